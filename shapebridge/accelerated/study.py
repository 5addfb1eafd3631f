"""An accelerated test's numbers. Each is worked out when it is first needed."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri, softmax

from shapebridge._base import Array, Index, muted
from shapebridge.accelerated.laws import MIXED, NAMED, Law
from shapebridge.accelerated.likelihood import Fit, Logs, best_fit
from shapebridge.accelerated.stresses import Stress
from shapebridge.data.rows.cuts import at_risk
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables.reading import Reading
from shapebridge.limits import widening
from shapebridge.messages import RefusalError, counted, refusal, rounded
from shapebridge.simulation.engine import draws_for_limits

LAWS = ("smooth", *NAMED)


class Asked(NamedTuple):
    """All that a test is made from, and all that is stored of it."""

    rows: Rows
    relations: Mapping[Hashable, str]
    law: str
    alpha: float
    seed: int


class Draws(NamedTuple):
    """A row to a draw. `members` are the rows that have each law."""

    coefficients: Array
    spreads: Array
    members: dict[Law, Index]


def _counted(rows: Rows) -> Rows:
    if (
        (rows.entry is not None and rows.entry.any())
        or rows.id is not None
        or rows.start
        or rows.grouped
    ):
        raise RefusalError(
            "An accelerated test follows each unit from new, at one stress, so it takes no entry, "
            "id or later origin. Give any inspections as lower and upper bounds."
        )
    rows = at_risk(rows)
    if (rows.failed & (rows.exit == 0)).any():
        raise refusal(
            "Some {#units} {#failed} at time 0, which no stress can have hastened.",
            "Leave them out; or if they were found at a first inspection, give that as an upper bound.",
        )
    return rows.without(~rows.failed & (rows.time == 0), "with no time at risk")


class Study:
    """The columns are centred and scaled within it, so that the steps of a fit are well conditioned."""

    def __init__(self, asked: Asked) -> None:
        self.asked, self.alpha, self.rows = asked, asked.alpha, _counted(asked.rows)
        rows, frame = self.rows, self.rows.covariates
        if not rows.failed.any() or frame is None:
            raise refusal("No {#unit} {#failed}, so the effect of stress cannot be estimated.")
        self.stresses = [Stress.of(name, x, frame[name]) for name, x in asked.relations.items()]
        self.values = np.column_stack([x.coded(frame[x.name]) for x in self.stresses])
        plain = self._plain_columns(self.values)
        self._centre = np.average(plain, 0, rows.counts)
        self._scale = np.sqrt(np.average((plain - self._centre) ** 2, 0, rows.counts))
        self.columns = self.columns_at(self.values)
        with np.errstate(divide="ignore"):
            self.logs = Logs(
                np.log(rows.time), np.log(np.where(rows.failed, rows.exit, np.inf)), rows.counts
            )
        self.failures = float(rows.counts @ rows.failed)
        self._require_levels()
        self._fits: dict[Law, Fit] = {}
        self._drawn: dict[tuple[str, int], Draws] = {}
        self.mix(asked.law)

    def __reduce__(self) -> tuple[Any, ...]:
        return restudied, (self.asked,)

    def _plain_columns(self, values: Array) -> Array:
        return np.hstack([x.columns(own) for x, own in zip(self.stresses, values.T, strict=True)])

    def columns_at(self, values: Array) -> Array:
        """For some rows of values of the stresses."""
        return np.insert((self._plain_columns(values) - self._centre) / self._scale, 0, 1.0, axis=1)

    def _require_levels(self) -> None:
        failed, size = self.rows.failed, self.columns.shape[1]
        for stress, own in zip(self.stresses, self.values[failed].T, strict=True):
            if own.min() == own.max():
                raise refusal(
                    "Only at {where} did any {#fail}, so the data cannot say how much that "
                    "stress shortens {#life}.",
                    "It takes {#failures} at two levels or more: run a lower one for longer.",
                    where=stress.text(own[0]),
                )
            if spared := set(range(len(stress.levels or ()))) - set(own):
                text = "None {#failed} with {where}, so its effect cannot be estimated."
                raise refusal(text, "Leave those rows out.", where=stress.text(min(spared)))
        if np.linalg.matrix_rank(self.columns[failed], 1e-7) < size:
            text = (
                "Among the {#failures} the stresses always go together, "
                "so their effects cannot be told apart."
            )
            raise refusal(text, "Leave one out.")
        if self.failures < size + 2:
            text = "There are {failures} for {count} numbers to estimate, which is too few."
            raise refusal(
                text, failures=counted(rounded(self.failures, 6), "failure"), count=size + 1
            )

    @cached_property
    def reading(self) -> Reading:
        """The account of the rows."""
        return replace(self.rows, covariates=None).reading

    def fit(self, law: Law) -> Fit:
        """The best of one law."""
        if law not in self._fits:
            self._fits[law] = best_fit(law, self.logs, self.columns)
        return self._fits[law]

    def mix(self, name: str) -> list[tuple[float, Fit]]:
        """The fits that one of `LAWS` averages, each after its weight."""
        if name in NAMED:
            return [(1.0, self.fit(NAMED[name]))]
        fits = list(map(self.fit, MIXED))
        weights = softmax([x.evidence + np.log(MIXED[x.law]) for x in fits])
        return list(zip(weights.tolist(), fits, strict=True))

    @property
    def leading(self) -> Fit:
        """The fit that has the most weight."""
        return max(self.mix(self.asked.law), key=lambda pair: pair[0])[1]

    def coefficients(self, name: str | None = None) -> Array:
        """Their average under a law; by default the one that was asked for."""
        return np.sum(
            [weight * x.coefficients for weight, x in self.mix(name or self.asked.law)], axis=0
        )

    def errors_at(self, hazards: Array, name: str) -> tuple[Array, Array]:
        """The error's quantile at some cumulative hazards, and its slope against their log."""
        each = [
            weight * x.spread * np.array([x.law.quantile(hazards), x.law.slope(hazards)])
            for weight, x in self.mix(name)
        ]
        quantiles, slopes = np.sum(each, axis=0)
        return quantiles, slopes

    def draws(self, name: str, count: int) -> Draws:
        """They are always the same, so that all answers go together."""
        if (name, count) not in self._drawn:
            mix, rng = self.mix(name), np.random.default_rng(self.asked.seed)
            ends = np.rint(count * np.cumsum([weight for weight, _ in mix])).astype(np.intp)
            members = dict(
                zip((x.law for _, x in mix), np.split(np.arange(count), ends[:-1]), strict=True)
            )
            each = zip(*(x.draws(len(members[x.law]), rng) for _, x in mix), strict=True)
            coefficients, spreads = map(np.concatenate, each)
            self._drawn[name, count] = Draws(coefficients, spreads, members)
        return self._drawn[name, count]

    def contrasts(self, rows: Array, name: str | None = None) -> Array:
        """Estimates and limits for some sums of the coefficients. For a named law the limits are Wald's."""
        name, risk = name or self.asked.law, self.alpha / 2
        estimates = rows @ self.coefficients(name)
        if name in NAMED:
            reach = -ndtri(risk) * np.sqrt((rows @ self.fit(NAMED[name]).errors * rows).sum(axis=1))
            return np.array([estimates, estimates - reach, estimates + reach])
        drawn = rows @ self.draws(name, draws_for_limits(risk)).coefficients.T
        held = widening.hold_estimate(estimates, *np.quantile(drawn, [risk, 1 - risk], axis=1))
        return np.array([estimates, held.lower, held.upper])

    def effects(self, name: str | None = None) -> Array:
        """The same for each stress's own coefficients."""
        return self.contrasts(np.insert(np.diag(1 / self._scale), 0, 0.0, axis=1), name)

    def p_of_law(self, name: str) -> float:
        """Against a named law: the likelihood ratio test within those that the smooth one averages."""
        if name not in NAMED or (self.rows.counts % 1).any():
            return np.nan
        best = max(self.fit(law).log_likelihood for law in MIXED)
        return float(chdtrc(1, 2 * (best - self.fit(NAMED[name]).log_likelihood)))


@muted()  # given when it was first made
def restudied(asked: Asked) -> Study:
    """A stored one is fitted again."""
    return Study(asked)
