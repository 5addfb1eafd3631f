"""Curves that the data allow, for model limits and for "Decisions" in `docs/limits.md`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from shapebridge._base import Array
from shapebridge.data import grid
from shapebridge.limits.beta_product import BetaProduct
from shapebridge.limits.smooth_hazard import MODEL_DRAWS
from shapebridge.model.model import Model
from shapebridge.model.tails import Tail, tail_of

_MOST_STEPS = 400


@dataclass(frozen=True, eq=False)
class PlausibleCurves:
    """Cumulative hazards, one row to a draw, that are linear between some times. A time repeats at a jump.

    Draws that assume no shape have `watched`: among how many one more failure would be, at any time.
    """

    time: Array
    hazard: Array
    tail: Tail | None = None
    watched: Callable[[Array], Array] | None = None

    def _locate(self, times: Array, side: Literal["left", "right"]) -> tuple[Array, Array]:
        """The piece that holds each time, and how far along it the time lies, from 0 to 1."""
        piece = np.clip(self.time.searchsorted(times, side) - 1, 0, len(self.time) - 2)
        width = self.time[piece + 1] - self.time[piece]
        along = np.divide(times - self.time[piece], width, out=np.ones(len(times)), where=width > 0)
        return piece, np.clip(along, 0, 1)

    def _interpolated(self, values: Array, times: Array, side: Literal["left", "right"]) -> Array:
        piece, along = self._locate(times, side)
        return values[:, piece] * (1 - along) + values[:, piece + 1] * along

    def cumulative_hazard(self, times: Array, side: Literal["left", "right"] = "right") -> Array:
        """At each time, or just before it. Without a tail it stops rising at the last time."""
        values = self._interpolated(self.hazard, times, side)
        values[:, times < self.time[0]] = 0.0
        return values if self.tail is None else values + self.tail.cumulative(times)

    @cached_property
    def _areas(self) -> Array:
        return _trapezoids(np.exp(-self.hazard), self.time)

    def restricted_mean(self, times: Array) -> Array:
        """Area under survival from 0 to each time."""
        before_origin = np.clip(times, 0, self.time[0])
        area = before_origin + self._interpolated(self._areas, times, "right")
        if self.tail is None:
            return area
        return area + np.exp(-self.hazard[:, -1:]) * self.tail.area(times)

    def quantile(self, shares: Array) -> Array:
        """Time by which each share has failed; without a tail, inf if that is past the data."""
        wanted = -np.log1p(-shares)
        inside = np.array([np.interp(wanted, row, self.time) for row in self.hazard])
        left = wanted - self.hazard[:, -1:]
        return np.where(left <= 0, inside, np.inf if self.tail is None else self.tail.time_at(left))


def _trapezoids(heights: Array, time: Array) -> Array:
    """The integral of each row up to each time."""
    integral = np.zeros(heights.shape)
    integral[:, 1:] = ((heights[:, 1:] + heights[:, :-1]) / 2 * np.diff(time)).cumsum(axis=1)
    return integral


def smooth_curves(
    model: Model, rng: np.random.Generator, tail: str | None = None
) -> PlausibleCurves:
    """Curves that vary as the smooth fit's own error does."""
    curve = model.smooth_curve
    rates = curve.draw_rates(rng, MODEL_DRAWS)
    hazard = _trapezoids(rates, curve.knots)
    if curve.atom:
        # The atom rests on d failures, so its relative error is that of Gamma(d) / d.
        failed = model.sample.failed_at_origin
        hazard += curve.atom * rng.standard_gamma(failed, (MODEL_DRAWS, 1)) / failed
    later = None if tail is None else tail_of(model, tail, rates[:, -1], rng)
    return PlausibleCurves(curve.knots, hazard, later)


def shape_free_curves(
    model: Model, rng: np.random.Generator, tail: str | None = None
) -> PlausibleCurves:
    """The beta product's curves: at each failure time, survival is scaled by Beta(alive + 1, deaths)."""
    table = model.sample.risk_sets()
    rows = np.union1d(table.observed.nonzero()[0], [0])  # the origin, and each failure time
    deaths, alive = table.observed[rows], (table.at_risk - table.observed)[rows]

    # Minus the log of that beta variable has very nearly this mean and variance.
    means = np.log1p(deaths / (alive + 0.5))
    variances = 1 / (alive + 0.5) - 1 / (alive + 0.5 + deaths)

    # Neighbouring failure times are joined into steps, each a gamma variable with their moments.
    first = np.unique(np.linspace(0, len(rows), _MOST_STEPS, endpoint=False).astype(np.intp))
    last = np.append(first[1:], len(rows)) - 1
    mean = np.add.reduceat(means, first) + 1e-300
    variance = np.add.reduceat(variances, first) + 1e-300
    jumps = rng.standard_gamma(mean**2 / variance, (MODEL_DRAWS, len(first))) * (variance / mean)

    # A step rises from its first failure, or the start of that one's cell, to its last.
    cells = grid.coarse_cells(table)
    starts = table.time[rows] if cells is None else np.append(table.time[0], cells[0])
    ends = np.column_stack((starts[first], table.time[rows[last]]))
    time = np.append(ends.ravel(), table.time[-1])
    hazard = np.zeros((MODEL_DRAWS, len(time)))
    hazard[:, 1:] = jumps.cumsum(axis=1).repeat(2, axis=1)

    limits = BetaProduct(table)
    later = None if tail is None else smooth_curves(model, rng, tail).tail
    return PlausibleCurves(time, hazard, later, lambda at: np.maximum(limits.watched(at), 0.5))


def curves_for(model: Model) -> list["Source"]:
    """The kinds of curve behind a model's decisions. The last is the one that suits it best."""
    if not model.sample.has_risk_sets:
        return [smooth_curves]
    if model.is_smooth:
        return [shape_free_curves, smooth_curves]
    return [shape_free_curves]


Source = Callable[[Model, np.random.Generator, str | None], PlausibleCurves]
