"""Scenarios for life past the data."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from shapebridge._base import Array
from shapebridge.estimators.parametric import Parametric
from shapebridge.messages import Clock, rounded
from shapebridge.model.background import ExcessTail, Population
from shapebridge.model.model import Model

TAILS = ("constant", "weibull")
EXCESS_TAILS = ("constant", "cured")  # with a background, they are scenarios for the excess
_NODES, _WEIGHTS = legendre.leggauss(24)
_FAR = 1.25  # times the follow-up
_PANELS = 16
_NEGLIGIBLE = 40.0  # hazard met, past which survival adds nothing to an area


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
        """Mean time lived from the end to each time, by those alive at the end.

        With v = log(t / end) that is the integral of t S(t) over v, taken by Gauss's rule on equal
        panels up to where it has died away. The closed form would subtract two vast means.
        """
        # t S(t) peaks where the hazard met is about 1 / shape, and is negligible far past that.
        last = np.log1p((_NEGLIGIBLE + 4 / self.shape) / self._size) / self.shape
        reach = np.minimum(np.log(np.maximum(times / self.end, 1.0)), last)
        total = np.zeros(reach.shape)
        with np.errstate(over="ignore"):  # a mean can be too large for a double
            for panel in range(_PANELS):
                v = reach[..., None] * (panel + (1 + _NODES) / 2) / _PANELS
                met = self._size[..., None] * np.expm1(self.shape[..., None] * v)
                total += np.exp(v - met) @ _WEIGHTS
            return self.end * total * reach / (2 * _PANELS)


def tail_name(kind: str | None) -> str:
    """A tail's name as it is written in a sentence."""
    return "Weibull" if kind == "weibull" else str(kind)


def _weibull(model: Model) -> Parametric:
    """The law whose shape a Weibull tail takes. Each cause counts by its share of the last hazard."""
    if not (model.parts and model.is_smooth):
        return model.sample.weibull
    laws = [part.sample.weibull for part in model.parts]
    shares = (
        np.array([part.smooth_curve.rates[-1] for part in model.parts])
        / model.smooth_curve.rates[-1]
    )
    error = np.linalg.norm(shares * [law.shape_error for law in laws])
    return replace(laws[0], shape=shares @ [law.shape for law in laws], shape_error=float(error))


def doubt_of_tail(model: Model, kind: str | None) -> str:
    """What to say if a Weibull tail goes one way, and the fit's own shape ends going the other."""
    ends = {"rises": "rises", "bathtub": "rises", "falls": "falls", "hump": "falls"}
    if kind != "weibull" or model.pattern not in ends or not model.sample.failures:
        return ""
    way = "rises" if _weibull(model).shape > 1 else "falls"
    if way == ends[model.pattern]:
        return ""
    return f"In that tail the risk {way}, though in the fit it {ends[model.pattern]} at the end."


def excess_tail(
    model: Model, kind: str, population: Population, last: Array | None = None
) -> ExcessTail:
    """The population's hazard, and either the excess over it that the fit has at the last time, or none."""
    if kind == "cured":
        return ExcessTail(population, np.zeros((1 if last is None else len(last), 1)))
    rate = model.smooth_curve.rates[-1:] if last is None else last
    return ExcessTail(population, np.maximum(rate - population.rate_at_end, 0.0)[:, None])


def tail_of(
    model: Model, kind: str, last: Array | None = None, rng: np.random.Generator | None = None
) -> Tail:
    """The named tail, from the smooth hazard at the last time, as a step fit spikes or vanishes there.

    With draws of that hazard as `last`, the Weibull shape is drawn too.
    """
    rate = (model.smooth_curve.rates[-1:] if last is None else last)[:, None]
    shape = np.ones(rate.shape)
    if kind == "weibull":
        law = _weibull(model)
        noise = 0.0 if rng is None else rng.standard_normal(rate.shape)
        shape *= law.shape * np.exp(noise * min(law.shape_error / law.shape, 1.0))
    return Tail(model.curve.end, rate, shape)


def how_far(clock: Clock, time: float) -> str:
    """What to say of a time that lies far past the data."""
    times = (time - clock.origin) / (clock.end - clock.origin)
    if not _FAR <= times < np.inf:
        return ""
    return (
        f"That reaches {rounded(times, 2)} times as far as the data, "
        f"which end at {clock.at(clock.end, 4)}."
    )
