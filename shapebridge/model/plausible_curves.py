"""Curves that the data allow, for model limits and for "Decisions" in `docs/limits.md`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shapebridge._base import Array
from shapebridge.model.background import ExcessTail, Population
from shapebridge.model.model import Model
from shapebridge.model.tails import Tail, excess_tail, tail_of

_UNSEEN = 0.3  # of a failure
_SOON = 0.1  # of the time to the first failure


@dataclass(frozen=True, eq=False)
class PlausibleCurves:
    """Cumulative hazards at increasing times from the origin on, one row to a draw.

    Between two times the hazard is taken as constant. Areas are finer: the fall in survival between
    two times is put at its mean time, which is `falls_at` of the way along.

    Curves that assume no shape have `watched`: among how many one more failure would be, at any time.
    """

    time: Array
    hazard: Array
    tail: Tail | ExcessTail | None = None
    falls_at: Array | float = 0.5
    watched: Callable[[Array], Array] | None = None

    def _interpolated(self, values: Array, times: Array) -> Array:
        piece = np.clip(self.time.searchsorted(times, "right") - 1, 0, len(self.time) - 2)
        along = (times - self.time[piece]) / (self.time[piece + 1] - self.time[piece])
        along = np.clip(along, 0, 1)  # outside the data, the value at their nearer end
        return values[:, piece] * (1 - along) + values[:, piece + 1] * along

    def cumulative_hazard(self, times: Array) -> Array:
        """At each time. Without a tail it stops rising at the last time."""
        values = self._interpolated(self.hazard, times)
        values[:, times < self.time[0]] = 0.0
        return values if self.tail is None else values + self.tail.cumulative(times)

    @cached_property
    def _areas(self) -> Array:
        return integrated(np.exp(-self.hazard), self.time, self.falls_at)

    def restricted_mean(self, times: Array) -> Array:
        """Area under survival from 0 to each time."""
        before_origin = np.clip(times, 0, self.time[0])
        area = before_origin + self._interpolated(self._areas, times)
        if self.tail is None:
            return area
        return area + np.exp(-self.hazard[:, -1:]) * self.tail.area(times)

    def quantile(self, shares: Array) -> Array:
        """Time by which each share has failed; without a tail, inf if that is past the data."""
        wanted = -np.log1p(-shares)
        inside = np.array([np.interp(wanted, row, self.time) for row in self.hazard])
        left = wanted - self.hazard[:, -1:]
        return np.where(left <= 0, inside, np.inf if self.tail is None else self.tail.time_at(left))


def integrated(heights: Array, time: Array, changes_at: Array | float = 0.5) -> Array:
    """The integral of each row up to each time, if it changes so far along each piece."""
    means = changes_at * heights[:, :-1] + (1 - changes_at) * heights[:, 1:]
    integral = np.zeros(heights.shape)
    integral[:, 1:] = (means * np.diff(time)).cumsum(axis=1)
    return integral


def _unseen_early_failures(model: Model, count: int, rng: np.random.Generator) -> Array:
    """A share of one more failure, soon after the origin, as a cumulative hazard at the knots.

    A small sample can miss early failures altogether, and the spline then rules them out. Only a
    shape whose hazard is lowest at the start may do that.
    """
    outline, knots = model.sample.outline, model.smooth_curve.knots
    first = 1 + int((outline.observed[1:] > 0).argmax())
    so_far = -np.expm1(-(knots - knots[0]) / (_SOON * (outline.time[first] - knots[0])))
    return rng.standard_gamma(_UNSEEN, (count, 1)) / outline.at_risk[first] * so_far


def smooth_curves(
    model: Model,
    count: int,
    rng: np.random.Generator,
    tail: str | None = None,
    population: Population | None = None,
) -> PlausibleCurves:
    """Curves drawn from the spline's likelihood. They are not held to the shape, which would bias them."""
    if model.sample.is_whole:
        return model.sample.curves(count)  # type: ignore[attr-defined]
    curve, rates = model.smooth_curve, model.smooth_rates(count, rng)
    hazard = integrated(rates, curve.knots)
    if model.pattern not in ("rises", "hump"):
        hazard += _unseen_early_failures(model, count, rng)
    if curve.atom:
        hazard += model.sample.atoms(curve.atom, count, rng)
    if tail is None:
        return PlausibleCurves(curve.knots, hazard)
    last = _last_rates(model, rates)
    if population is None:
        return PlausibleCurves(curve.knots, hazard, tail_of(model, tail, last, rng))
    return PlausibleCurves(curve.knots, hazard, excess_tail(model, tail, population, last))


def _last_rates(model: Model, rates: Array) -> Array:
    """Each draw's hazard at the last time, for a tail to start from.

    The shape matters there, as few are left at risk. So the draws vary about the fit's own value.
    """
    return rates[:, -1] * model.smooth_curve.rates[-1] / model.last_free_rate
