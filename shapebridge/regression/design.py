"""From settled rows to the columns of a regression, refusing what cannot be estimated."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from shapebridge._base import Array, caution
from shapebridge.data.rows.cuts import cut
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.data.tables.wholeness import require_sound
from shapebridge.messages import Message, counted, joined, refusal, rounded
from shapebridge.regression.climbing import Point
from shapebridge.regression.covariates import Covariate
from shapebridge.regression.effects import parts_of
from shapebridge.regression.partial import RiskOrder, gram
from shapebridge.regression.terms import Term, term_of
from shapebridge.samples import sample_of

MOST_COLUMNS, MOST_CELLS = 400, 200_000_000
_NONE_LEFT, _LITTLE_LEFT = 1e-9, 0.01  # of a column's information, once the others have had theirs
_FAILURES_EACH = 5
_UNEVEN = (
    "With uneven inspections it is not known who was at risk when each unit failed, and a regression "
    "needs that. It takes exact times, or one grid of inspections on which all times lie."
)


def _counted_rows(given: Rows) -> tuple[Rows, Table]:
    """The rows that are at risk. A unit's are not joined, since their covariates may differ."""
    given.joined()  # it refuses rows that cannot be one life's
    if given.id is not None and given.start and given.entry is not None:
        # A unit whose row ends at the origin, and whose next begins there, is at risk only once.
        resumes = np.isin(
            given.id, given.id[(given.entry == given.start) & (given.time > given.start)]
        )
        given = given.take(~(resumes & (given.time == given.start)))
    places = pd.DataFrame(index=pd.RangeIndex(len(given.time)))
    rows, table = cut(replace(given, id=None, covariates=places), require_sound)
    kept = rows.covariates.index  # type: ignore[union-attr]
    own = given if len(kept) == len(places) else given.take(kept.to_numpy())
    strata = rows.stratum and rows.stratum.compact()
    time = np.where(rows.failed, rows.exit, rows.time)
    return replace(
        rows, time=time, upper=None, id=own.id, covariates=own.covariates, stratum=strata
    ), table


def _shares(rows: Rows) -> Array | None:
    """The units that each row stands for. A unit's rows share it by their lengths."""
    if rows.id is None:
        return rows.weights
    length = rows.time - (0.0 if rows.entry is None else rows.entry) + 1e-300
    return rows.counts * length / np.bincount(rows.id, length)[rows.id]


@dataclass(frozen=True, eq=False)
class Design:
    """The rows as they are counted, in which a failure on a grid is at the end of its cell.

    `pooled` counts them all together. `values` has each term's, in the order of `sets`.
    """

    rows: Rows
    pooled: RiskTable
    sets: RiskOrder
    terms: list[Term]
    values: list[Array]

    @classmethod
    def of(cls, given: Rows, shapes: Mapping[Hashable, str | None]) -> "Design":
        """From settled rows whose covariates are these."""
        rows, table = _counted_rows(given)
        pooled = sample_of(table).risk_sets(_UNEVEN)
        if not rows.failed.any():
            raise refusal("No {#unit} {#failed}, so no effect can be estimated.")
        assert rows.covariates is not None
        entry = rows.entry
        if entry is not None:  # those who are there at the origin can fail at it
            entry = np.where(entry <= (rows.start or 0.0), -1.0, entry)
            entry = entry if (entry >= 0).any() else None
        strata = None if rows.stratum is None else rows.stratum.codes
        sets, shares = RiskOrder(rows.time, rows.failed, entry, rows.counts, strata), _shares(rows)
        terms, values = [], []
        for name, shape in shapes.items():
            covariate, x = Covariate.of(name, shape, rows.covariates[name], shares)
            terms.append(term_of(covariate))
            values.append(x[sets.order])
        size = sum(term.size for term in terms)
        if size > MOST_COLUMNS or size * len(rows.time) > MOST_CELLS:
            raise refusal(
                "This needs {size:,} columns for {rows:,} rows. The limits are {most} columns, and "
                "{cells:,} for rows times columns.",
                "A smooth effect takes 8, and a straight one 1. Or count equal rows once, with weights.",
                size=size,
                rows=len(rows.time),
                most=MOST_COLUMNS,
                cells=MOST_CELLS,
            )
        return cls(rows, pooled, sets, terms, values)

    @cached_property
    def columns(self) -> Array:
        """A row to each coefficient."""
        columns = np.empty((sum(term.size for term in self.terms), len(self.sets.order)))
        for term, part, x in zip(self.terms, parts_of(self.terms), self.values, strict=True):
            columns[part] = term.columns(x)
        return columns

    @cached_property
    def shares(self) -> Array:
        """The units that each row stands for, in the order of `sets`."""
        shares = _shares(self.rows)
        return self.sets.weights if shares is None else shares[self.sets.order]

    @cached_property
    def centre(self) -> Array:
        """The mean of each column among the units."""
        return self.columns @ self.shares / self.shares.sum()

    def start(self) -> Point:
        """No effects at all. Refuses terms that the data cannot tell apart, in their plainest forms."""
        point = Point(self.sets, self.columns, np.zeros(len(self.columns)))
        lines = block_diag(*(term.line for term in self.terms))
        owners = np.repeat(np.arange(len(self.terms)), [term.line.shape[1] for term in self.terms])
        names = np.array([repr(term.covariate.name) for term in self.terms])[owners]
        _count_failures(float(self.sets.deaths.sum()), len(owners), self.terms)
        information = lines.T @ point.information @ lines
        whole = (lines.T @ gram(self.columns, point.partial.expected) @ lines).diagonal()
        if (idle := information.diagonal() <= _NONE_LEFT * whole).any():
            raise refusal(
                "{name}, or one of its levels, never differs among those at risk together when there "
                "is {#a failure}{within}, so its effect cannot be estimated.",
                "Leave it out, or join that level to another.",
                name=names[idle.argmax()],
                within="" if self.rows.stratum is None else " in the same stratum",
            )
        spread = np.sqrt(information.diagonal())
        sizes, axes = np.linalg.eigh(information / np.outer(spread, spread))
        involved = list(dict.fromkeys(names[np.abs(axes[:, 0]) > 0.1 * np.abs(axes[:, 0]).max()]))
        if sizes[0] < _NONE_LEFT:
            raise refusal(
                "The effects of {names} cannot be told apart, since one follows from the others.",
                "Leave one out.",
                names=joined(involved, 20),
            )
        if sizes[0] < _LITTLE_LEFT and len(involved) > 1:
            caution(
                f"{joined(involved, 20)} say nearly the same thing, so the effect of each is poorly "
                "known, though predictions may be sound.",
                "Leave one out.",
            )
        return point


def _count_failures(failures: float, least: int, terms: list[Term]) -> None:
    """Refuse or warn if there are too few. A curve takes about two numbers more than a line."""
    numbers = least + sum(min(term.size - 1, 2) for term in terms if term.priors is not None)
    text = "There are {failures} for about {numbers} numbers to estimate, "
    fields = {"failures": counted(rounded(failures, 6), "failure"), "numbers": numbers}
    remedy = "Use fewer covariates, join rare levels, or make smooth effects straight."
    remedy += (
        ""
        if failures.is_integer()
        else " Weights count rows, so scale them to add up to their number."
    )
    if failures <= least:
        raise refusal(text + "which is too few.", remedy, **fields)
    if failures < _FAILURES_EACH * numbers:
        caution(
            Message(
                text + "so effects are likely to be overstated, and limits rough.", remedy, **fields
            )
        )
