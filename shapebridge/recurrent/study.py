"""The numbers of one log. Each is worked out when it is first needed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri, stdtrit
from scipy.stats import nbinom

from shapebridge._base import Array
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.decisions.fleet import Fleet
from shapebridge.estimators.smooth import HazardSpline, Layout, spline_of
from shapebridge.limits import widening
from shapebridge.limits.posterior import draw_coefficients
from shapebridge.limits.smooth_hazard import hazard_limits
from shapebridge.model.plausible_curves import PlausibleCurves, integrated
from shapebridge.model.tails import Tail
from shapebridge.recurrent.counts import FEW_UNITS, MeanCount, freedom
from shapebridge.recurrent.log import Log
from shapebridge.recurrent.trend import p_of_power, scan_of
from shapebridge.simulation.engine import draws_for_limits
from shapebridge.trends.scan import Scan

SHAPED = ("rises", "falls", "hump", "bathtub")
_FEW = 10  # events, over their dispersion
_SLOPES = np.log([0.02, 50.0])  # between which that of a power law is sought


class PowerLaw(NamedTuple):
    """The mean count as a power of age: its slope with limits, and the p-value against it."""

    slope: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    p_value: float = np.nan


class Outlook(NamedTuple):
    """Events to come: in all, and for each unit that is alive. `ages` are theirs now."""

    total: Array
    each: Array
    ages: Array


def _count_law(mean: Array, variance: Array) -> Any:
    """The negative binomial, which is Poisson's in the limit."""
    mean = np.maximum(mean, 1e-12)  # a drawn rate can fall to nothing
    chance = np.minimum(mean / np.maximum(variance, mean), 1 - 1e-9)
    return nbinom(mean * chance / (1 - chance), chance)


@dataclass(frozen=True, eq=False)
class Study:
    """`named` is the rate's pattern: None to let the data choose, or "smooth" for none."""

    log: Log
    named: str | None
    alpha: float
    seed: int

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (self.log, self.named, self.alpha, self.seed)

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def scan(self) -> Scan:
        """The rises and falls that are shown."""
        return scan_of(self.log.for_test(), self.alpha, self._rng(0))

    @cached_property
    def nelson(self) -> MeanCount:
        """The mean count of no set shape."""
        return MeanCount(self.log)

    @cached_property
    def _spline(self) -> HazardSpline:
        """Counts and exposure are divided by the dispersion, so that a burst is not taken for a rise."""
        log, (origin, end) = self.log, self.log.clock[1:3]
        times = log.for_rate.ordered
        middle = max(times[len(times) // 2], origin + 1e-3 * (end - origin))
        layout = Layout.over(origin, end, middle, len(times) / log.dispersion, even=1.0)
        events = np.diff(times.searchsorted(layout.edges[1:], "right"), prepend=0)
        return spline_of(
            layout,
            events / log.dispersion,
            np.diff(np.interp(layout.edges, *log.exposure())) / log.dispersion,
        )

    @cached_property
    def pattern(self) -> str | None:
        """That of the curve.

        One that the data chose gives way if the curve would then stray from Nelson's.
        """
        if self.named is not None or self.scan.pattern not in SHAPED or self.is_steady:
            return self.named if self.named in SHAPED else None
        shaped, free = (
            self._spline.curve(x, 0.0).cumulative_hazard(self._spline.layout.edges)
            for x in (self.scan.pattern, None)
        )
        return (
            self.scan.pattern
            if np.abs(shaped - free).max()
            <= free[-1] * np.sqrt(self.log.dispersion / len(self.log.time))
            else None
        )

    @cached_property
    def curve(self) -> SmoothHazard:
        """Its hazard is the rate, and its cumulative hazard the mean count."""
        if self.is_steady:
            rate = max(len(self.log.for_rate.time), 0.5) / self.log.exposure()[1][-1]
            return SmoothHazard(knots=np.array(self.log.clock[1:3]), rates=np.full(2, rate))
        return self._spline.curve(self.pattern, 0.0)

    @property
    def is_steady(self) -> bool:
        """Whether the events are too few for any curve, so that the rate is taken as constant."""
        count = len(self.log.for_rate.time)
        return count < 3 or (
            count < _FEW * self.log.dispersion
            and self.named is None
            and self.scan.pattern == "unclear"
        )

    def _drawn_rates(self, risk: float) -> Array:
        if self.is_steady:
            log = self.log
            counts = self._rng(1).standard_gamma(
                len(log.for_rate.time) / log.dispersion + 0.5, (draws_for_limits(risk), 1)
            )
            return (counts * log.dispersion / log.exposure()[1][-1]).repeat(2, axis=1)
        spline, events = self._spline, len(self.log.time) / self.log.dispersion
        return spline.rates(
            draw_coefficients(
                spline.likelihood, spline.modes, events, draws_for_limits(risk), self._rng(1)
            )
        )

    @cached_property
    def _records(self) -> tuple[Array, Array]:
        """Each unit's events, and those that the curve expects of it."""
        log, met = self.log, self.curve.cumulative_hazard
        return log.by_unit(log.for_rate.counts), log.by_unit(met(log.stop) - met(log.start))

    @cached_property
    def unevenness(self) -> float:
        """The variance among units of their own rate over the mean one."""
        seen, expected = self._records
        excess = ((seen - expected) ** 2).sum() * len(seen) / max(
            len(seen) - 1, 1
        ) - self.log.dispersion * expected.sum()
        return max(float(excess / (expected**2).sum()), 0.0)

    def mean_count(self, times: Array) -> dict[str, Array]:
        """Within the data."""
        estimate, errors = self.curve.cumulative_hazard(times), self.nelson.errors(times)
        lower, upper = self.nelson.limits(times, errors, self.alpha / 2)
        if self.log.lacks_ends and self.log.units > 1:
            # The truth lies between the counts with and without their last events.
            fewer = MeanCount(self.log.for_rate)
            lower = fewer.limits(times, fewer.errors(times), self.alpha / 2)[0]
        held = widening.hold_estimate(estimate, lower, upper)
        errors = errors if self.log.units > 1 else np.full(len(times), np.nan)
        return {
            "estimate": estimate,
            "lower": held.lower,
            "upper": held.upper,
            "nelson": self.nelson.at(times),
            "standard_error": errors,
        }

    def rate(self, times: Array) -> dict[str, Array]:
        """Within the data. The limits also allow for those who are watched being a sample of unlike units."""
        log, risk, estimate = self.log, self.alpha / 2, self.curve.hazard(times)
        limits = np.array(
            hazard_limits(self.curve, self.pattern, self._drawn_rates(risk), times, risk)
        )
        more = (
            np.sqrt(self.unevenness / np.maximum(log.watched_at(times), 1))
            if log.units >= FEW_UNITS
            else 0.0
        )
        reach = np.hypot(np.log(limits / estimate), stdtrit(max(log.units - 1, 1), risk) * more)
        return {
            "estimate": estimate,
            "lower": estimate * np.exp(-reach[0]),
            "upper": estimate * np.exp(reach[1]),
        }

    @cached_property
    def power_law(self) -> PowerLaw:
        """Crow's. If it holds, the rate is steady on the scale of that power, and that is its test."""
        log = self.log
        if len(log.free.time) < 3 or log.free.ordered[0] == 0:
            return PowerLaw()
        # Crow's estimate for one machine counts the failure at which its test stopped.
        used = log.is_free if log.lacks_ends and log.units > 1 else slice(None)
        bounds = (
            np.array([log.time] * 2 if log.bounds is None else log.bounds)[:, used] / log.clock.end
        )
        is_exact, ends = bounds[0] == bounds[1], np.array([log.start, log.stop]) / log.clock.end
        total, (rough, counts) = (
            np.log(bounds[1, is_exact]).sum(),
            np.unique(bounds[:, ~is_exact], axis=1, return_counts=True),
        )

        def loss(value: float) -> float:
            slope = np.exp(value)
            within = slope * np.log(rough[1]) + np.log1p(-((rough[0] / rough[1]) ** slope))
            expected = np.log(np.diff(ends**slope, axis=0).sum())
            return float(
                len(is_exact) * expected - is_exact.sum() * value - slope * total - counts @ within
            )

        best = minimize_scalar(loss, bounds=_SLOPES, options={"xatol": 1e-9}).x
        if not _SLOPES[0] + 0.01 < best < _SLOPES[1] - 0.01 or not np.isfinite(total):
            return PowerLaw()
        slope, information = (
            float(np.exp(best)),
            (loss(best - 0.01) - 2 * loss(best) + loss(best + 0.01)) / 1e-4,
        )
        reach = -stdtrit(freedom(log), self.alpha / 2) * np.sqrt(log.dispersion / information)
        return PowerLaw(
            slope,
            slope * float(np.exp(-reach)),
            slope * float(np.exp(reach)),
            p_of_power(log.for_test(slope)),
        )

    def _tail(self, tail: str, rates: Array, is_drawn: bool) -> Tail:
        shape = np.ones((len(rates), 1))
        if tail == "weibull":
            law = self.power_law
            noise = self._rng(3).standard_normal(shape.shape) * is_drawn / -ndtri(self.alpha / 2)
            shape = law.slope * (law.upper / law.slope) ** noise
        return Tail(self.curve.end, rates[:, -1:], shape)

    def outlook(self, period: float, tail: str, alpha: float) -> Outlook:
        """Each unit's rate is the mean one times its own factor, which its record shows in part."""
        log, knots, alive = self.log, self.curve.knots, ~self.log.died
        ages = log.ends[alive]
        seen, expected = (x[alive] / log.dispersion for x in self._records)
        factors = (1 + self.unevenness * seen) / (1 + self.unevenness * expected)
        doubt = self.unevenness / (1 + self.unevenness * seen)

        def met(rates: Array, now: Array, is_drawn: bool) -> Array:
            curves = PlausibleCurves(
                knots, integrated(rates, knots), self._tail(tail, rates, is_drawn)
            )
            return curves.cumulative_hazard(now + period) - curves.cumulative_hazard(now)

        means, groups = (
            factors * met(self.curve.rates[None], ages, False)[0],
            Fleet(ages, factors, period, knots[-1]).grouped(),
        )
        drawn = met(self._drawn_rates(alpha / 2), groups.ages, True) @ groups.counts
        # Centred on the estimate; the half event keeps two counts near 0 from giving a vast factor.
        totals = drawn * (means.sum() + 0.5) / (np.median(drawn) + 0.5)
        ratios = totals / means.sum()
        counts = _count_law(totals, log.dispersion * totals + ratios**2 * (means**2 @ doubt)).rvs(
            (5, len(totals)), self._rng(4)
        )
        levels = np.array([alpha / 2, 1 - alpha / 2])
        spread = (np.ptp(np.quantile(ratios, levels)) / (2 * ndtri(levels[1]))) ** 2
        each = _count_law(means, log.dispersion * means + means**2 * (doubt + spread)).ppf(
            levels[:, None]
        )
        limits = (
            np.quantile(counts, levels[0], method="lower"),
            np.quantile(counts, levels[1], method="higher"),
        )
        return Outlook(np.array([means.sum(), *limits]), np.vstack((means, each)), ages)
