"""What a prediction has in the place of a sample of its own."""

from abc import abstractmethod
from functools import cache, cached_property
from typing import Any, NoReturn

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.estimators.parametric import Parametric
from shapebridge.limits.smooth_hazard import quantiles_of
from shapebridge.limits.survival import Assumed, SurvivalLimits
from shapebridge.messages import UntestableError
from shapebridge.model.plausible_curves import PlausibleCurves
from shapebridge.samples.base import NotedLimits, Sample
from shapebridge.simulation.engine import draws_for_limits

_NO_DATA = "This curve is a regression's prediction, and has no data of its own."


class _DrawnLimits:
    """Limits for survival from plausible curves, given that any `age` is outlived."""

    slack, probes = 0.0, 16

    def __init__(self, sample: "StandIn", age: float | None) -> None:
        self._curves, self._age, self.edges = cache(sample.curves), age, sample.knots[[0, -1]]

    def _survival(self, times: Array, risk: float) -> Array:
        curves = self._curves(draws_for_limits(risk))
        before = 0.0 if self._age is None else curves.cumulative_hazard(np.array([self._age]))
        return np.exp(np.minimum(before - curves.cumulative_hazard(times), 0.0))

    def lower(self, times: Array, risk: float) -> Array:
        return quantiles_of(self._survival(times, risk), risk)

    def upper(self, times: Array, risk: float) -> Array:
        return quantiles_of(self._survival(times, risk), 1 - risk)

    def area(self, stop: float, risk: float, upper: bool, more: float = 0.0) -> float:
        curves, at = self._curves(draws_for_limits(risk)), np.array([stop])
        areas = curves.restricted_mean(at) - curves.time[0] + more * self._survival(at, risk)
        return float(np.quantile(areas, 1 - risk if upper else risk))


class StandIn(Sample):
    """All its limits come from draws of a larger model, whatever generator is given."""

    has_exact_times = has_risk_sets = is_coarse = False
    knots: Array

    @property
    @abstractmethod
    def curve(self) -> SmoothHazard:
        """The prediction."""

    @abstractmethod
    def curves(self, count: int) -> PlausibleCurves:
        """Those that the data allow."""

    @property
    def units(self) -> float:
        """Those of the whole model."""
        return self.reading.units

    @property
    def censored(self) -> float:
        """Those of the whole model."""
        return self.units - self.failures

    def columns(self) -> dict[str, Array | None]:
        """None."""
        return {}

    def counts_by_time(self) -> dict[str, Array]:
        """Only the times."""
        return {"time": self.data.time}

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise UntestableError(_NO_DATA)

    as_data = exact = risk_sets = _censored_rows = still_working = _refuse
    weibull_shapes = weibull_slices = _refuse
    for_tests = hazard_spline = property(_refuse)

    def unconstrained_survival(self, times: Array) -> Array:
        """The values of the curve of no set shape."""
        return self.unconstrained.survival(times)

    def plotting_positions(self) -> Array:
        """Halfway down each of its steps."""
        survival = self.outline.failures.survival
        return (survival[1:] + survival[:-1]) / 2

    def smooth_hazard(self, pattern: str | None = None) -> SmoothHazard:
        """The prediction."""
        return self.curve

    @cached_property
    def weibull(self) -> Parametric:
        """The Weibull law nearest to the curve of no set shape."""
        return Parametric.fit(self.outline, "weibull")

    def survival_limits(self, age: float | None, assumed: Assumed) -> SurvivalLimits:
        """From the draws."""
        return _DrawnLimits(self, age)

    def hazard_limits(
        self, times: Array, risk: float, pattern: str | None, turn_alpha: float
    ) -> NotedLimits:
        """From the draws."""
        rates = self.smooth_rates(draws_for_limits(risk), np.random.default_rng(0))
        lower, upper = (
            np.interp(times, self.knots, x) for x in np.quantile(rates, [risk, 1 - risk], axis=0)
        )
        return NotedLimits(lower, upper, "", {})

    def mean_errors(self, times: Array) -> dict[str, Array]:
        """None is given."""
        return {}

    def can_test(self, shape: Any) -> bool:
        """None."""
        return False
