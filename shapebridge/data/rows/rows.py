"""The one checked object of rows. Groups, strata and causes are all cut from it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, caution
from shapebridge.data.columns.checks import Lifetimes, check_length, check_lifetimes, one_column
from shapebridge.data.rows import units
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.data.tables.intervals import check_bounds
from shapebridge.data.tables.reading import Label, LeftOut, Reading
from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import RefusalError, plain_scalar, refusal


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row was followed from `entry` until `time`. With `upper`, that is a lower bound.

    `id` numbers the units, and `goes_on` marks a row whose unit has a later one, perhaps in
    another group. `label` is what each row's event was called. `read` counts the rows that were
    given, and `left_out` accounts for those that are gone. The last three are what `settled` has
    decided for all the rows at once: a later origin; whether times are the ends of cells, or of how
    wide ones; and the times that show the grid.
    """

    time: Array
    failed: Array
    entry: Array | None = None
    weights: Array | None = None
    unit: str | None = None
    upper: Array | None = None
    id: Index | None = None
    goes_on: Array | None = None
    cause: Labels | None = None
    group: Labels | None = None
    stratum: Labels | None = None
    covariates: pd.DataFrame | None = None
    label: Labels | None = None
    read: int | None = None
    left_out: tuple[LeftOut, ...] = ()
    start: float | None = None
    grouped: bool | float = False
    schedule: RiskTable | None = None

    @classmethod
    def checked(
        cls,
        durations: Any,
        event_observed: Any = None,
        entry: Any = None,
        weights: Any = None,
        id: Any = None,
        upper: Any = None,
        unit: str | None = None,
        covariates: pd.DataFrame | None = None,
        **labels: Labels | None,
    ) -> "Rows":
        """Check a user's columns. With a `cause`, the rows that have one are the failures."""
        if upper is None:
            rows = cls(*check_lifetimes(durations, event_observed, entry, weights))
        elif id is not None:
            raise refusal("{@id} is for rows of exact or right-censored times, not for intervals.")
        else:
            time, upper, entry, weights, known = check_bounds(durations, upper, weights, entry)
            rows = cls(time, upper < np.inf, entry, weights, known, upper)
        for name, column in labels.items():
            if column is not None:
                check_length("by" if name == "group" else name, column.codes, len(rows.time))
        rows = replace(
            rows,
            unit=one_unit(rows.unit, unit),
            covariates=covariates,
            read=len(rows.time),
            **labels,  # type: ignore[arg-type]
        )
        if rows.label is None and event_observed is not None:
            rows = replace(rows, label=_event_labels(event_observed, rows.failed))
        if rows.cause is not None:
            rows = rows._failing(rows.cause.codes >= 0)
        if id is not None:
            codes = units.unit_codes(id, len(rows.time))
            rows = replace(rows, id=codes, goes_on=units.continued(codes, rows.time))
            if rows.group is not None:
                rows.apart().joined()
                if not units.are_lives(rows.lives, codes):
                    caution(
                        "Some ids are in several groups at once, as two eyes may be. Each part is "
                        "taken as a separate unit, so limits and tests ignore the pairing."
                    )
        return rows

    def _failing(self, failed: Array) -> "Rows":
        if self.upper is None:
            return replace(self, failed=failed)
        # A survivor was seen until its lower bound, or until both if they are equal.
        if (self.failed != failed)[self.upper != self.time].any():
            raise RefusalError(
                "Each row with a finite upper bound needs a cause, and no other row may have one."
            )
        return replace(self, failed=failed, upper=np.where(failed, self.upper, np.inf))

    @property
    def lives(self) -> Lifetimes:
        """The columns of an exact table."""
        return Lifetimes(self.time, self.failed, self.entry, self.weights, self.unit)

    @property
    def exit(self) -> Array:
        """The last time that each row names; inf for a survivor among bounds."""
        return self.time if self.upper is None else self.upper

    @property
    def counts(self) -> Array:
        """The weights, which are 1 unless they are given."""
        return np.ones(len(self.time)) if self.weights is None else self.weights

    def take(self, rows: Array) -> "Rows":
        """Select rows by mask or position."""
        return Rows(**{name: taken(column, rows) for name, column in vars(self).items()})

    def without(self, gone: Array, reason: str) -> "Rows":
        """Leave rows out, and keep account of them. No row may go in any other way."""
        if not gone.any():
            return self
        weights = self.counts[gone]
        count, failures = len(weights), float(self.failed[gone] @ weights)
        if self.read is None:  # these rows were laid out from counts, and are not the user's
            count, reason = round(weights.sum()), f"units {reason}"
        account = {x.reason: x for x in self.left_out}
        _, before, theirs = account.get(reason, LeftOut(reason, 0, 0.0))
        if count:
            account[reason] = LeftOut(reason, before + count, (theirs or 0) + failures)
        return replace(self.take(~gone), left_out=tuple(account.values()))

    @property
    def reading(self) -> Reading:
        """The account of these rows, once they are as they are counted."""
        none = Labels(self.failed.view(np.int8), ["", ""], [])
        codes, keys = (self.label or self.cause or none)[:2]
        if self.weights is None and len(keys) == 2 and codes.dtype == np.int8:  # a code is an event
            failures = np.count_nonzero(self.failed)
            counts = np.array([[0, 0], [len(codes) - failures, 0], [0, failures]])
        else:
            cells = 2 * (codes.astype(np.intp) + 1) + self.failed
            counts = np.bincount(cells, self.weights, 2 * len(keys) + 2).reshape(-1, 2)
        names = ["", *map(name_of, keys)]
        labels = [
            Label(name, float(counts[row, failed]), bool(failed))
            for failed in (1, 0)
            for row, name in enumerate(names)
            if counts[row, failed]
        ]
        units = float(counts.sum())
        if self.id is not None:
            first = np.unique(self.id, return_index=True)[1]
            units = float(self.counts[first].sum())
        return Reading(self.read, self.left_out, units, tuple(labels), self.unit)

    def split(self, by: str = "group") -> dict[Hashable, "Rows"]:
        """The rows of each group, or stratum. If there are none, all are under the key None."""
        labels: Labels | None = getattr(self, by)
        if labels is None:
            return {None: self}
        rest = replace(self, left_out=(), **{by: None})  # type: ignore[arg-type]
        parts = zip(labels.keys, labels.members(), strict=True)
        return {
            key: replace(rest.take(chosen), read=self.read and len(chosen)) for key, chosen in parts
        }

    def apart(self) -> "Rows":
        """The same with each unit's rows in each group and stratum as a unit of their own."""
        codes = self.id
        for labels in filter(None, (self.group, self.stratum)):
            codes = None if codes is None else codes * (len(labels.keys) + 1) + labels.codes + 1
        return replace(self, id=codes)

    def joined(self) -> "Rows":
        """One row for each run of a unit's rows that meet end to end."""
        if self.id is None:
            return self
        rows = self if self.weights is None else self.without(self.weights == 0, "of no weight")
        last, entry = units.runs(self.lives, self.id)
        return replace(self.take(last), entry=entry, left_out=rows.left_out)


def _event_labels(events: Any, failed: Array) -> Labels:
    column = one_column("event_observed", events)
    if column.dtype.kind in "biuf":  # these are checked, and need no search
        return Labels(failed.view(np.int8), [False, True] if column.dtype == bool else [0, 1], [])
    codes, keys = pd.factorize(column)
    return Labels(codes, list(keys), [])


def taken(column: Any, rows: Array) -> Any:
    """Some rows of a column of any kind. What is no column is the same for them all."""
    if isinstance(column, Labels):
        return column.take(rows)
    if isinstance(column, pd.Series | pd.DataFrame):
        return column.iloc[rows]
    return column[rows] if isinstance(column, np.ndarray) else column


def one_unit(known: str | None, stated: Any) -> str | None:
    """The unit of the times, from their own type or else as the user names it."""
    stated = plain_scalar(stated)
    if not isinstance(stated, str | None) or (
        known and stated and known.casefold() != stated.casefold()
    ):
        raise refusal(
            "{@unit} is {stated!r}, but it only names the unit, and these times are in {known}.",
            stated=stated,
            known=known or "none that is known",
        )
    return known or stated
