"""The hazard over time of a unit whose covariates are at their means, in one stratum.

Each row's time at risk counts as many times as its own risk is greater. The smooth fit and the
search for trends of a plain sample then apply.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from shapebridge._base import Array, muted, running_sum
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.columns.checks import Lifetimes
from shapebridge.data.tables import counting
from shapebridge.data.tables.counting import Counts
from shapebridge.data.tables.course import Riskiness, exposure_so_far
from shapebridge.data.tables.grid import failure_times, recorded_cells
from shapebridge.data.tables.intervals import require_whole_weights
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators import misfit
from shapebridge.estimators.smooth import (
    KNOTS_TO_A_CELL,
    HazardSpline,
    counts_between,
    hazard_spline,
)
from shapebridge.limits.posterior import draw_coefficients
from shapebridge.messages import RefusalError, message_of
from shapebridge.simulation.matched_null import Observed
from shapebridge.trends.scan import Scan, scan_of_cells, scanned

_COSTLY = 2.0  # log-likelihood lost to a direction, past which it may not be the whole story
_SUREST = 30.0  # the greatest step in cumulative hazard that still leaves some at risk


def table_of(lives: Lifetimes) -> RiskTable:
    """Counts in which a row that ends as another begins leaves no trace."""
    time, observed, censored, entered = counting.count(lives)
    both = np.append(0.0, np.minimum(censored, entered)[1:])
    counts = Counts(time, observed, censored - both, entered - both)
    return RiskTable(counting.without_empty(counts), lives.unit)


def outline_of(table: RiskTable, hazard: Array) -> RiskTable:
    """The table's failures among so many that Kaplan-Meier has this cumulative hazard at them."""
    rows = table.observed.nonzero()[0]
    lost = -np.expm1(-np.clip(np.diff(hazard, prepend=0.0), 1e-100, _SUREST))
    times = table.observed[rows] / lost / table.at_risk[rows]
    at_risk = table.at_risk * times[rows[:-1].searchsorted(np.arange(len(table.time)))]
    at_risk = np.where(table.at_risk > 0, np.maximum(at_risk, table.observed), 1e-100)
    entered, censored = np.zeros((2, len(at_risk)))
    entered[0], censored[-1] = at_risk[0], at_risk[-1] - table.observed[-1]
    outline = RiskTable(Counts(table.time, table.observed, censored, entered), table.unit)
    outline.at_risk, outline.cells = at_risk, table.cells
    return outline


@dataclass(frozen=True, eq=False)
class Baseline:
    """`risks` are those of the `lives`, and `error` is the relative one in the overall size of their logs.

    `steps` is Breslow's cumulative hazard at each failure time, and `cells` are those of any grid.
    `pattern` is what the user assumes, or None to let the data choose.
    """

    lives: Lifetimes
    risks: Array
    error: float
    steps: Array
    cells: tuple[Array, Array] | None
    pattern: str | None
    alpha: float
    seed: int

    @cached_property
    def table(self) -> RiskTable:
        """The plain counts."""
        table = table_of(self.lives)
        if self.cells is not None:
            used = np.isin(self.cells[1], failure_times(table))
            table.cells = np.maximum(self.cells[0][used], table.time[0]), self.cells[1][used]
        return table

    @cached_property
    def _lived(self) -> Lifetimes:
        """The rows, with a failure on a grid at the middle of its cell."""
        lives, table = self.lives, self.table
        is_tied = table.cells is not None or table.observed[1:].max() > 1
        if (cells := recorded_cells(table) if is_tied else None) is None:
            return lives
        middles = np.interp(lives.durations, failure_times(table), np.mean(cells, axis=0))
        inside = np.clip(middles, 0.0 if lives.entry is None else lives.entry, lives.durations)
        return lives._replace(durations=np.where(lives.event_observed, inside, lives.durations))

    def _riskiness(self, power: float) -> Riskiness:
        """If the effects were so many times as strong."""
        lived = self._lived
        assert lived.weights is not None
        tables = [
            RiskTable(counting.count(lived._replace(weights=lived.weights * self.risks**x)))
            for x in (0.0, power)
        ]
        courses = [(x.time, exposure_so_far(x)) for x in tables]

        def mean(times: Array) -> Array:
            plain, counted = (np.diff(np.interp(times, *course)) for course in courses)
            return np.divide(np.abs(counted), plain, np.ones(len(plain)), where=plain > 0)

        return mean

    @cached_property
    def riskiness(self) -> Riskiness:
        """The mean risk of those at risk, between each two times."""
        return self._riskiness(1.0)

    @muted()  # the doubts are of the times, and a plain assessment gives them
    def _scanned(self, *powers: float) -> Scan:
        table, riskiness = self.table, list(map(self._riskiness, powers))
        try:
            if table.cells is None:
                return scanned(Observed.of(table), self.alpha, None, self.seed, riskiness)
            require_whole_weights(table)
            return scan_of_cells(table, self.alpha, None, self.seed, riskiness)
        except RefusalError as error:
            return replace(
                Scan.untested(table.time[0], table.time[-1], self.alpha), limit=message_of(error)
            )

    @cached_property
    def scan(self) -> Scan:
        """Where the risk of like units is shown to rise or fall.

        The riskiest go first, so effects that are overstated would fake a rise. A claim must hold
        with them all one standard error weaker, and one stronger.
        """
        return self._scanned(1 - self.error, 1 + self.error)

    @cached_property
    def crude_scan(self) -> Scan:
        """The same for all the units together, whose riskiest go first."""
        return self._scanned()

    @cached_property
    def spline(self) -> HazardSpline:
        """The likelihood of the smooth hazard."""
        return hazard_spline(self.table, self.riskiness)

    @cached_property
    def _at_origin(self) -> Array:
        """The weight of each row among those at risk at the origin."""
        entry = 0.0 if self.lives.entry is None else self.lives.entry
        return self.lives.weights * (entry <= self.table.time[0])

    @cached_property
    def atom(self) -> float:
        """The cumulative hazard that accounts for any failures at the origin."""
        if not (failed := self.table.observed[0]):
            return 0.0
        log = brentq(
            lambda x: failed + self._at_origin @ np.expm1(-np.exp(x) * self.risks), -200, 200
        )
        return float(np.exp(log))

    def _fit(self, pattern: str | None) -> SmoothHazard:
        curve, edges = self.spline.curve(pattern, self.atom), self.spline.layout.edges
        deaths, exposure = counts_between(self.table, edges)
        rates = np.diff(curve.cumulative_hazard(edges)) / np.diff(edges)
        expected = rates * exposure * self.riskiness(edges)
        return replace(
            curve,
            log_likelihood=float(-counting.deviance(deaths, expected).sum() / 2),
            misfit=misfit.of_survival(
                outline_of(self.table, self.steps), curve, edges, deaths, expected
            ),
        )

    @cached_property
    def fitted(self) -> tuple[str | None, SmoothHazard]:
        """The pattern that is imposed, if any, and the curve."""
        pattern = self.pattern or self.scan.pattern
        if pattern not in ("rises", "falls", "hump", "bathtub"):
            return None, self._fit(None)
        shaped = self._fit(pattern)
        if self.pattern is None and pattern in ("rises", "falls"):
            free = self._fit(None)
            if (free.log_likelihood or 0) - (shaped.log_likelihood or 0) > _COSTLY:
                return None, free
        elif self.pattern is None and not self.scan.allows_turn(shaped.knots, shaped.rates):
            return None, self._fit(None)
        return pattern, shaped

    @property
    def curve(self) -> SmoothHazard:
        """The fit."""
        return self.fitted[1]

    @property
    def is_contradicted(self) -> bool:
        """Whether the data reject the pattern that the user assumes."""
        is_named = self.pattern not in (None, "smooth")
        return is_named and self.scan.p_against(str(self.pattern)) <= self.alpha

    def response(self, columns: Array) -> Array:
        """By how much the spline's coefficients fall as each effect grows; a column to an effect."""
        spline, lived = self.spline, self._lived
        knots, modes = spline.layout.knots, spline.modes
        heights = spline.basis.T * spline.curve(None, 0.0).rates
        entry = np.zeros(1) if lived.entry is None else lived.entry
        moved = []
        for height in heights:
            met = running_sum((height[1:] + height[:-1]) / 2 * np.diff(knots))
            own = np.interp(lived.durations, knots, met) - np.interp(entry, knots, met)
            moved.append(columns @ (lived.weights * self.risks * own))
        return np.tensordot(modes.weights, np.linalg.inv(modes.curvature), 1) @ np.array(moved)

    def draws(
        self, columns: Array, errors: Array, level: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Rates at the ends of the cells, and atoms, for each row of `errors` in these columns' effects.

        `level` is a further fall in the log of each.
        """
        spline, count, failed = self.spline, len(errors), self.table.observed
        drawn = draw_coefficients(spline.likelihood, spline.modes, failed.sum(), count, rng)
        drawn -= errors @ self.response(columns).T
        drawn[:, 0] -= level
        atoms = np.zeros(count)
        if self.atom:
            shares = self._at_origin * self.risks
            shift = errors @ (columns @ shares) / shares.sum() + level
            atoms = self.atom * rng.standard_gamma(failed[0], count) / failed[0] * np.exp(-shift)
        logs = drawn @ spline.basis[::KNOTS_TO_A_CELL].T
        return spline.rate * np.exp(np.minimum(logs, 300)), atoms
