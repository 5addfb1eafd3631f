"""Curves that vary as a fit's own error does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shapebridge._base import Array
from shapebridge.data import grid
from shapebridge.limits.beta_product import BetaProduct
from shapebridge.limits.smooth_hazard import MODEL_DRAWS
from shapebridge.model.model import Model
from shapebridge.model.tails import Tail, smooth_curve, tail_of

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

    @staticmethod
    def are_smooth(model: Model) -> bool:
        """Whether the draws for a model trust a smooth hazard."""
        return model.is_smooth or model.is_uneven

    @classmethod
    def of(
        cls, model: Model, rng: np.random.Generator, tail: str | None = None
    ) -> "PlausibleCurves":
        """The kind that suits the model."""
        return (cls.smooth if cls.are_smooth(model) else cls.steps)(model, rng, tail)

    @classmethod
    def smooth(
        cls, model: Model, rng: np.random.Generator, tail: str | None = None
    ) -> "PlausibleCurves":
        """From the error of the smooth fit."""
        curve = smooth_curve(model)
        rates = curve.draw_rates(rng, MODEL_DRAWS)
        hazard = np.zeros(rates.shape)
        hazard[:, 1:] = ((rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(curve.knots)).cumsum(axis=1)
        if curve.atom:
            hazard += (
                curve.atom
                * rng.standard_gamma(model.table.observed[0], (MODEL_DRAWS, 1))
                / model.table.observed[0]
            )
        return cls(
            curve.knots, hazard, None if tail is None else tail_of(model, tail, rates[:, -1], rng)
        )

    @classmethod
    def steps(
        cls, model: Model, rng: np.random.Generator, tail: str | None = None
    ) -> "PlausibleCurves":
        """With no shape: each failure adds an exponential variable over the number at risk."""
        table = model.table
        rows = np.union1d(table.observed.nonzero()[0], [0])
        first = np.unique(np.linspace(0, len(rows), _MOST_STEPS, endpoint=False).astype(np.intp))
        # The mean and variance of minus the log of Beta(alive + 1, deaths), nearly.
        alive = (table.at_risk - table.observed)[rows] + 0.5
        means = np.log1p(table.observed[rows] / alive)
        variances = 1 / alive - 1 / (alive + table.observed[rows])
        mean, variance = (np.add.reduceat(values, first) + 1e-300 for values in (means, variances))
        jumps = rng.standard_gamma(mean**2 / variance, (MODEL_DRAWS, len(first))) * (
            variance / mean
        )
        last = np.append(first[1:], len(rows)) - 1
        cells = grid.coarse_cells(table)
        start = (table.time[rows] if cells is None else np.append(table.time[0], cells[0]))[first]
        time = np.append(np.column_stack((start, table.time[rows[last]])).ravel(), table.time[-1])
        hazard = np.pad(jumps.cumsum(axis=1).repeat(2, axis=1), ((0, 0), (1, 0)))
        later, limits = (
            None if tail is None else cls.smooth(model, rng, tail).tail,
            BetaProduct(table),
        )
        return cls(time, hazard, later, lambda times: np.maximum(limits.watched(times), 0.5))

    def _locate(self, times: Array, side: str) -> tuple[Array, Array]:
        piece = (self.time.searchsorted(times, side) - 1).clip(0, len(self.time) - 2)  # type: ignore[call-overload]
        width = self.time[piece + 1] - self.time[piece]
        share = np.divide(times - self.time[piece], width, out=np.ones(len(times)), where=width > 0)
        return piece, share.clip(0, 1)

    def cumulative_hazard(self, times: Array, side: str = "right") -> Array:
        """At each time, or just before it. Without a tail it stops rising at the last time."""
        piece, share = self._locate(times, side)
        values = (self.hazard[:, piece] * (1 - share) + self.hazard[:, piece + 1] * share) * (
            times >= self.time[0]
        )
        return values if self.tail is None else values + self.tail.cumulative(times)

    @cached_property
    def _areas(self) -> Array:
        alive = np.exp(-self.hazard)
        return np.pad(
            ((alive[:, 1:] + alive[:, :-1]) / 2 * np.diff(self.time)).cumsum(axis=1),
            ((0, 0), (1, 0)),
        )

    def restricted_mean(self, times: Array) -> Array:
        """Area under survival from 0 to each time."""
        piece, share = self._locate(times, "right")
        inside = self._areas[:, piece] * (1 - share) + self._areas[:, piece + 1] * share
        later = 0.0 if self.tail is None else np.exp(-self.hazard[:, -1:]) * self.tail.area(times)
        return times.clip(0, self.time[0]) + inside + later

    def quantile(self, shares: Array) -> Array:
        """Time by which each share has failed; without a tail, inf if that is past the data."""
        wanted = -np.log1p(-shares)
        inside = np.array([np.interp(wanted, row, self.time) for row in self.hazard])
        left = wanted - self.hazard[:, -1:]
        return np.where(left <= 0, inside, np.inf if self.tail is None else self.tail.time_at(left))
