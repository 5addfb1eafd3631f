"""Scenarios for life past the data."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaln

from shapebridge._base import Array
from shapebridge.model.model import Model

TAILS = ("constant", "weibull")


class Tail(NamedTuple):
    """Past `end`, a hazard that starts at `rate` and grows as time to the power `shape` less 1.

    `rate` and `shape` are columns, with a row to each draw.
    """

    end: float
    rate: Array
    shape: Array

    @property
    def _size(self) -> Array:
        return self.rate * self.end / self.shape

    def cumulative(self, times: Array) -> Array:
        """Hazard met since the end."""
        with np.errstate(over="ignore"):
            return self._size * np.expm1(self.shape * np.log(np.maximum(times / self.end, 1.0)))

    def hazard(self, times: Array) -> Array:
        """The hazard itself."""
        with np.errstate(over="ignore"):
            return self.rate * np.maximum(times / self.end, 1.0) ** (self.shape - 1)

    def time_at(self, hazard: Array) -> Array:
        """When so much hazard has been met since the end."""
        with np.errstate(over="ignore"):
            return self.end * np.exp(np.log1p(np.maximum(hazard, 0.0) / self._size) / self.shape)

    def area(self, times: Array) -> Array:
        """Mean time lived from the end to each time, by those alive at the end."""
        met = np.minimum(self.cumulative(times), 700)
        return self._mean_life(np.zeros(self.rate.shape)) - np.exp(-met) * self._mean_life(met)

    def _mean_life(self, met: Array) -> Array:
        """Expected further life once so much hazard is met: an incomplete gamma function, or its series."""
        x, power = self._size + met, 1 / self.shape
        near = np.minimum(x, 500.0)
        with np.errstate(over="ignore", divide="ignore"):
            exact = near + gammaln(power) + np.log(gammaincc(power, near))
            series = (power - 1) * np.log(x) + np.log1p(np.maximum((power - 1) / x, -0.5))
            log_integral = np.where(x < 500, exact, series)
            return self.end * power * np.exp(log_integral - power * np.log(self._size))


def tail_name(kind: str | None) -> str:
    """A tail's name as it is written in a sentence."""
    return "Weibull" if str(kind).lower() == "weibull" else "constant"


def tail_of(
    model: Model, kind: str, last: Array | None = None, rng: np.random.Generator | None = None
) -> Tail:
    """The named tail, from the smooth hazard at the last time, as a step fit spikes or vanishes there.

    With draws of that hazard as `last`, the Weibull shape is drawn too.
    """
    rate = (model.smooth_curve.rates[-1:] if last is None else last)[:, None]
    shape = np.ones(rate.shape)
    if kind == "weibull":
        law = model.sample.weibull
        noise = 0.0 if rng is None else rng.standard_normal(rate.shape)
        shape *= law.shape * np.exp(noise * min(law.shape_error / law.shape, 1.0))
    return Tail(model.curve.end, rate, shape)
