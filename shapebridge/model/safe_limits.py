"""Limits that assume a model's shape and nothing else. `docs/limits.md` has a section for each part.

Within the data they are the sample's own. Past the last time, Z, the shape bounds the hazard on one
side, and the other is open. With a population, the hazard there is at least the population's, and
a shape that falls is taken to speak of the excess over that.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import exprel

from shapebridge._base import Array
from shapebridge.limits.hazard_windows import Limits
from shapebridge.limits.search import first_time
from shapebridge.limits.survival import Assumed
from shapebridge.model.background import ExcessTail, Population
from shapebridge.model.model import Model
from shapebridge.samples.base import NotedLimits


class SafeLimits:
    """One-sided limits, each missed with chance `risk`; given that `age` is outlived, if there is one."""

    def __init__(
        self,
        model: Model,
        risk: float,
        age: float | None = None,
        population: Population | None = None,
    ) -> None:
        self._model, self._risk, self._population = model, risk, population
        self._origin = model.curve.origin
        self._end = min(model.curve.end, model.sample.clock.end)
        if age is not None and age < self._origin:
            age = None
        self._start = self._origin if age is None else age
        self._assumed = Assumed(model.pattern, self._average_hazard())
        self._within = model.sample.survival_limits(age, self._assumed)

    def _average_hazard(self) -> str | None:
        """Whether the average hazard since the start is assumed to rise, or to fall."""
        model = self._model
        if model.shape is None or model.settings.get("between"):
            return None
        if model.pattern in ("rises", "falls"):
            return model.pattern
        # IFRA and DFRA speak only of the average since new.
        if self._start > 0 or model.sample.failed_at_origin:
            return None
        if model.shape.lies_in("ifra"):
            return "rises"
        return "falls" if model.shape.lies_in("dfra") else None

    # The hazard

    def hazard(self, times: Array, risk: float | None = None) -> NotedLimits:
        """For the hazard, or with no pattern for its average in a window."""
        pattern = self._model.pattern
        found = self._model.sample.hazard_limits(
            np.minimum(times, self._end), risk or self._risk, pattern, min(2 * self._risk, 0.5)
        )
        before, past = times < self._origin, times > self._end
        # Past Z, a hazard that is rising keeps its lower limit, and one that is falling its upper.
        later = pattern if self._model.is_shaped_throughout else None
        keeps_lower, keeps_upper = later in ("rises", "bathtub"), later in ("falls", "hump")
        return found._replace(
            lower=np.where(before if keeps_lower else before | past, 0.0, found.lower),
            upper=np.where(before if keeps_upper else before | past, np.inf, found.upper),
        )

    # Past the last time. A guarantee rests on two limits, so each takes half of the risk.

    @cached_property
    def later_rates(self) -> tuple[float, float]:
        """Least and greatest hazard past Z; 0 and inf where that side is open."""
        if not self._model.is_shaped_throughout:
            return 0.0, np.inf
        if self._model.pattern is not None and self._model.sample.has_risk_sets:
            found = self.hazard(np.array([np.inf]), self._risk / 2)
            return float(found.lower[0]), float(found.upper[0])
        # Otherwise the bound is the average hazard from the start to Z: -log S(Z) / (Z - start).
        span = self._end - self._start
        with np.errstate(divide="ignore"):
            if span > 0 and self._assumed.average == "rises":
                return float(-np.log(self._most_at_end) / span), np.inf
            if span > 0 and self._assumed.average == "falls":
                return 0.0, float(-np.log(self._least_at_end) / span)
        return 0.0, np.inf

    @cached_property
    def _least_at_end(self) -> float:
        if self._start >= self._end:
            return 1.0
        return float(self._within.lower(np.array([self._end]), self._risk / 2)[0])

    @cached_property
    def _most_at_end(self) -> float:
        return float(self._within.upper(np.array([self._end]), self._risk / 2)[0])

    def _surviving(self, rate: float, times: Array) -> Array:
        """The chance of going on from Z, or from a later start, at a constant rate that may be inf."""
        spans = times - max(self._end, self._start)
        met = np.zeros(len(times))
        if rate > 0:
            with np.errstate(over="ignore"):
                met[spans > 0] = rate * spans[spans > 0]
        return np.exp(-met)

    @cached_property
    def _excess_tails(self) -> tuple[ExcessTail, ExcessTail | None] | None:
        """With a population: the kindest course past Z, and the harshest if the shape gives one."""
        if self._population is None:
            return None
        most = max(self.later_rates[1] - self._population.rate_at_end, 0.0)
        harshest = ExcessTail(self._population, np.array([[most]])) if most < np.inf else None
        return ExcessTail(self._population, np.zeros((1, 1))), harshest

    def _surviving_under(self, tail: ExcessTail | None, times: Array) -> Array:
        """As `_surviving`, along a tail; with none, all may fail at once."""
        if tail is None:
            return self._surviving(np.inf, times)
        met = tail.cumulative(np.append(self._start, times))[0]
        return np.exp(np.minimum(met[0] - met[1:], 0.0))

    def hazard_with_population(self, times: Array) -> NotedLimits:
        """For the hazard, past Z too."""
        found, past = self.hazard(times), times > self._end
        if self._excess_tails is None:
            return found
        kindest, harshest = self._excess_tails
        return found._replace(
            lower=np.where(past, np.maximum(found.lower, kindest.hazard(times)[0]), found.lower),
            upper=np.where(
                past, np.inf if harshest is None else harshest.hazard(times)[0], found.upper
            ),
        )

    # Survival

    def lower(self, times: Array) -> Array:
        """The lower limit for survival."""
        inside = np.clip(times, self._start, max(self._end, self._start))
        values = self._within.lower(inside, self._risk)
        past = times > self._end
        if past.any() and self._excess_tails is not None:
            values[past] = self._least_at_end * self._surviving_under(
                self._excess_tails[1], times[past]
            )
        elif past.any():
            _, greatest_rate = self.later_rates
            values[past] = self._least_at_end * self._surviving(greatest_rate, times[past])
        return np.where(times < self._start, 1.0, values)

    def upper(self, times: Array) -> Array:
        """The upper limit for survival. Whatever the shape, it cannot rise past Z."""
        values = self._within.upper(np.minimum(times, self._end), self._risk)
        past = times > self._end
        if past.any():
            if self._excess_tails is not None:
                values[past] *= self._surviving_under(self._excess_tails[0], times[past])
            least_rate, _ = self.later_rates
            if least_rate > 0:
                falling = self._most_at_end * self._surviving(least_rate, times[past])
                values[past] = np.minimum(values[past], falling)
        return values

    # Quantiles

    def quantiles(self, shares: Array) -> Limits:
        """Times by which these shares have failed: from when they may have, to when they must have."""
        levels = (1 - shares)[:, None]

        def may_have(times: Array) -> Array:
            return self.lower(times.ravel()).reshape(times.shape) <= levels

        def must_have(times: Array) -> Array:
            return self.upper(times.ravel()).reshape(times.shape) < levels

        return self._first_time(may_have, len(shares)), self._first_time(must_have, len(shares))

    def _first_time(self, holds: Callable[[Array], Array], count: int) -> Array:
        edges = self._within.edges
        times = first_time(holds, count, self._origin, self._within.probes, edges)
        # A limit that moves just after a censored time, or the start of a cell, is reported there.
        edge = edges[edges.searchsorted(times, "right") - 1]
        just_after = times - edge <= self._within.slack + 1e-15 * edge + 1e-300
        return np.where(just_after, edge, times)

    # Means

    def area(self, stop: float) -> tuple[float, float]:
        """For the mean, restricted to `stop`."""
        if stop <= self._origin:
            return max(stop, 0.0), max(stop, 0.0)
        if stop <= self._end:
            lower = self._within.area(stop, self._risk, upper=False)
            upper = self._within.area(stop, self._risk, upper=True)
        else:
            least_rate, greatest_rate = self.later_rates
            lower = self._area_past_end(stop - self._end, greatest_rate, upper=False)
            upper = self._area_past_end(stop - self._end, least_rate, upper=True)
            if self._excess_tails is not None:
                kindest, harshest = self._excess_tails
                lived = float(kindest.area(np.array([stop]))[0, 0])
                upper = min(upper, self._within.area(self._end, self._risk, True, lived))
                if harshest is not None:
                    lived = float(harshest.area(np.array([stop]))[0, 0])
                    lower = self._within.area(self._end, self._risk / 2, False, lived)
        return self._origin + lower, self._origin + upper

    def _area_past_end(self, span: float, rate: float, upper: bool) -> float:
        """The area up to Z, plus S(Z) times the mean time lived in `span` at a constant `rate`."""
        if not 0 < rate < np.inf:  # this side is open: all live on, or all fail at once
            lived, risk = (span if upper else 0.0), self._risk
        elif span == np.inf:
            lived, risk = 1 / rate, self._risk / 2
        else:
            lived, risk = (
                span * exprel(-rate * span),
                self._risk / 2,
            )  # (1 - exp(-rate span)) / rate
        return np.inf if lived == np.inf else self._within.area(self._end, risk, upper, lived)
