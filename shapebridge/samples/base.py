"""What every kind of data gives: its facts, its likelihood, its own curve, its limits and its trends."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from shapebridge._base import Array, muted, running_sum
from shapebridge.curves.base import Curve
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.reading import Label, Reading
from shapebridge.data.tables.risk import InUse, RiskTable
from shapebridge.estimators import crude_rates
from shapebridge.estimators.parametric import Parametric
from shapebridge.estimators.smooth import HazardSpline
from shapebridge.limits.before_first_failure import NarrowedBetaProduct
from shapebridge.limits.hazard_windows import HazardWindows, average_limits
from shapebridge.limits.posterior import draw_coefficients
from shapebridge.limits.survival import Assumed, SurvivalLimits
from shapebridge.limits.weibull_region import Slice
from shapebridge.messages import Clock, RefusalError, refusal
from shapebridge.shapes import Shape
from shapebridge.simulation.matched_null import Observed
from shapebridge.trends.scan import Scan, require_level


class KindTerms(NamedTuple):
    """What is said differently of a kind of data."""

    censoring: str  # as lifelines names it
    curve: str  # whose the curve of no set shape is
    column: str  # the same, as a column's name
    usual_limits: str  # the `method` that curves are tabulated and drawn with by default
    difference_limits: str  # the `method` by which a comparison of groups gives their difference
    at_risk: str  # the heading of the counts under a plot
    test: str  # the function that tests a shape
    curve_note: str = ""  # on an estimate from the curve of no set shape
    peak_note: str = ""  # on a peak too sharp for a smooth curve
    only_limits: str = ""  # the `method` that is used whichever is asked for, if there is just one


class NotedLimits(NamedTuple):
    """Limits, what must be said of them, and any columns that go beside them."""

    lower: Array
    upper: Array
    note: str
    columns: dict[str, Array]


class Sample(ABC):
    """A table, with the methods that suit its kind."""

    data: Table
    terms: ClassVar[KindTerms]
    has_exact_times: ClassVar[bool]  # whether every failure's time is known
    has_risk_sets: ClassVar[bool]  # whether the number at risk of each failure is known

    is_whole: ClassVar[bool] = (
        False  # whether a law gives all of life, and `curves` gives its draws
    )
    source: Hashable = None  # samples with the same one have draws that go together

    # Facts

    def as_data(self) -> Table:
        """What another fit or a test is to take, when it is given this one's fit."""
        return self.data

    @property
    @abstractmethod
    def outline(self) -> RiskTable:
        """Counts whose Kaplan-Meier curve is `unconstrained`, to draw or describe.

        They may be shares of failures and not data, so no error or test may come from them.
        """

    @property
    def unit(self) -> str | None:
        """What the times are in."""
        return self.data.unit

    @property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        return Clock.of(self.outline)

    @property
    def units(self) -> float:
        """The number of units."""
        return self.outline.units

    @property
    def failures(self) -> float:
        """The number that failed, at the origin too."""
        return float(self.outline.observed.sum())

    @property
    def censored(self) -> float:
        """The number never seen to fail."""
        return self.outline.units_censored

    @property
    def reading(self) -> Reading:
        """How its rows were read; for a table that came as counts, what those add up to."""
        labels = Label("", self.failures, True), Label("", self.censored, False)
        return self.data.reading or Reading(None, (), self.units, labels, self.unit)

    @property
    def failed_at_origin(self) -> float:
        """The number that failed at once."""
        return float(self.outline.observed[0])

    @property
    def alive_at_end(self) -> float:
        """The share that outlive the last time, with no shape assumed."""
        return float(self.outline.survival[-1])

    @property
    @abstractmethod
    def is_coarse(self) -> bool:
        """Whether times that are taken as exact are so heavily tied that they cannot be."""

    @abstractmethod
    def numbers_at_risk(self, times: Array) -> Array:
        """The counts to write under a plot; `terms.at_risk` names them."""

    @abstractmethod
    def _censored_rows(self) -> InUse:
        """Their ages and weights."""

    def still_working(self) -> InUse:
        """The ages at which the units that have not failed were last seen, and how many have each."""
        if self.data.in_use is not None:
            ages, counts = self.data.in_use
            followed = ages >= self.data.time[0]
            return ages[followed], counts[followed]
        if self.data.returns:  # a table stored by 0.2.0 does not say which rows were the last
            raise refusal(
                "Some {#units} come back after a gap, so the {#ages} of those {#in use} are unknown."
            )
        return self._censored_rows()

    @abstractmethod
    def columns(self) -> dict[str, Array | None]:
        """The rows, under the names that a lifelines fitter gives them."""

    @abstractmethod
    def counts_by_time(self) -> dict[str, Array]:
        """The `time`s at which to list a curve, with any counts that are known there."""

    @abstractmethod
    def exact(self, otherwise: str) -> RiskTable:
        """The table of exact and right-censored times. Other kinds refuse, in these words."""

    @abstractmethod
    def risk_sets(self, otherwise: str = "") -> RiskTable:
        """The deaths and numbers at risk. A kind that has none refuses, in any words given."""

    # Curves that maximise its likelihood

    @property
    @abstractmethod
    def unconstrained(self) -> Curve:
        """The curve of no set shape."""

    @abstractmethod
    def unconstrained_survival(self, times: Array) -> Array:
        """Its values, as they are tabulated beside a fit."""

    @abstractmethod
    def plotting_positions(self) -> Array:
        """Survival past any atom, as probability paper shows it at each of `outline.failures`."""

    @abstractmethod
    def smooth_hazard(self, pattern: str | None = None) -> SmoothHazard:
        """The smooth fit of a pattern, or of none."""

    @property
    @abstractmethod
    def hazard_spline(self) -> HazardSpline:
        """The likelihood behind those fits."""

    @cached_property
    def _last_draws(self) -> dict[tuple[int, int], Array]:
        return {}

    def smooth_rates(self, count: int, rng: np.random.Generator) -> Array:
        """Smooth hazards that the data allow, at the spline's knots; one row to a draw.

        The last are kept, since a page asks many questions with one seed.
        """
        spline, key = self.hazard_spline, (count, int(rng.integers(2**63)))
        if (drawn := self._last_draws.get(key)) is None:
            drawn = draw_coefficients(
                spline.likelihood, spline.modes, self.failures, count, np.random.default_rng(key[1])
            )
            self._last_draws = {key: drawn}
        return spline.rates(drawn)

    def atoms(self, atom: float, count: int, rng: np.random.Generator) -> Array:
        """A column of draws. An atom of d failures has the relative error of Gamma(d) / d."""
        return atom * rng.standard_gamma(self.failed_at_origin, (count, 1)) / self.failed_at_origin

    @property
    def last_free_rate(self) -> float:
        """The hazard at the last time about which the draws vary."""
        return float(self.hazard_spline.curve(None, 0.0).rates[-1])

    def failures_by(self, times: Array) -> Array:
        """About how many failures had been seen by each time."""
        outline = self.outline
        return running_sum(outline.observed)[outline.time.searchsorted(times, "right")]

    @property
    @abstractmethod
    def weibull(self) -> Parametric:
        """The best Weibull law."""

    @abstractmethod
    def weibull_shapes(self, alpha: float, from_origin: bool) -> tuple[float, float]:
        """The likelihood interval for its shape, with time counted from 0 or from the origin."""

    @abstractmethod
    def weibull_slices(self) -> Slice:
        """The likelihood of every Weibull law."""

    # Limits

    @abstractmethod
    def survival_limits(self, age: float | None, assumed: Assumed) -> SurvivalLimits:
        """Limits within the data, given that any `age` is outlived."""

    @abstractmethod
    def hazard_limits(
        self, times: Array, risk: float, pattern: str | None, turn_alpha: float
    ) -> NotedLimits:
        """Limits within the data. A hump or bathtub turns where a scan at `turn_alpha` allows."""

    @abstractmethod
    def mean_errors(self, times: Array) -> dict[str, Array]:
        """The column of standard errors for the restricted mean, if there is one."""

    # Trends and tests

    @abstractmethod
    def scan(self, alpha: float, draws: int | None = None, seed: int = 0) -> Scan:
        """Check that the data can be tested, and search them for rises and falls."""

    @muted()
    def quick_scan(self, alpha: float) -> Scan:
        """The same without cautions, for a caller that can do without it and must not wait long."""
        require_level(alpha, 1e-4)
        return self.scan(alpha)

    def visits(self) -> Array:
        """The times of any visits at which failures were found, though they are recorded as exact."""
        return np.array([])

    @abstractmethod
    def can_test(self, shape: Shape) -> bool:
        """Whether there is a test of this class for such data."""

    @property
    @abstractmethod
    def for_tests(self) -> Observed:
        """The data as the simulated tests take them, without cautions; or an `UntestableError`."""


class WithRiskSets(Sample):
    """The kinds whose `outline` is data: true deaths among true numbers at risk."""

    has_risk_sets = True

    def risk_sets(self, otherwise: str = "") -> RiskTable:
        """The deaths and numbers at risk."""
        return self.outline

    def survival_limits(self, age: float | None, assumed: Assumed) -> SurvivalLimits:
        """The beta product's, which the shape narrows before the first failure."""
        return NarrowedBetaProduct(self.outline, age, assumed)

    @cached_property
    def _windows(self) -> HazardWindows:
        return HazardWindows(self.outline)

    def hazard_limits(
        self, times: Array, risk: float, pattern: str | None, turn_alpha: float
    ) -> NotedLimits:
        """From windows on each side of a time; or with no pattern, for the average in its bin."""
        if pattern is None:
            edges = crude_rates.bin_edges(self.outline)
            place = edges[1:-1].searchsorted(times)
            return NotedLimits(
                *average_limits(self.outline, times, risk),
                "They are for the average hazard from start to stop, not for the time itself.",
                {"start": edges[place], "stop": edges[place + 1]},
            )
        if pattern in ("rises", "falls"):
            turn, note = (np.inf, np.inf), ""
        else:
            try:
                turn = self.quick_scan(turn_alpha).turn_limits(pattern)
            except RefusalError:  # with no test, it may turn anywhere
                turn = self.data.time[0], np.inf
            note = "Where the turn may lie, one side is open."
        return NotedLimits(*self._windows.limits(times, risk, pattern, turn), note, {})
