"""Curves whose hazard is continuous: linear between knots too close to be seen."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import BSpline

from shapebridge._base import Array, Index, running_sum
from shapebridge.curves.base import Curve

_NODES, _WEIGHTS = legendre.leggauss(24)
_NEGLIGIBLE = 36.0  # cumulative hazard past which survival adds nothing to an area


@lru_cache
def rising_basis(terms: int, points: int, middles: bool = False) -> Array:
    """Cubic B-splines on equal steps, added up from the right, at equally spaced points.

    A spline is then a level and the differences between neighbouring coefficients, whose signs
    are those of its slope. With `middles`, the points are the middles of that many equal cells.
    """
    at = (np.arange(points) + 0.5) / points if middles else np.linspace(0, 1, points)
    splines = BSpline.design_matrix(at, np.arange(-3, terms + 1) / (terms - 3), 3).toarray()
    return np.ascontiguousarray(splines[:, ::-1].cumsum(axis=1)[:, ::-1])


class Uncertainty(NamedTuple):
    """What a smooth fit stored by 0.2.0 holds of its error. It is loaded, and no longer used."""

    weights: Array
    offsets: Array
    roots: Array  # square roots of the covariances


@dataclass(frozen=True, eq=False, kw_only=True)
class SmoothHazard(Curve):
    """A hazard of `rates[k]` at knot k, where it is the exponential of a spline.

    `misfit` is a stretch in which the data reject it: start, stop, and failures seen and expected.
    """

    rates: Array
    misfit: tuple[float, float, float, float] | None = None

    @cached_property
    def _slopes(self) -> Array:
        return np.diff(self.rates) / self._widths

    @cached_property
    def _starts(self) -> Array:
        return running_sum((self.rates[1:] + self.rates[:-1]) / 2 * self._widths)

    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        return self._starts[piece] + offset * (self.rates[piece] + self._slopes[piece] * offset / 2)

    def _hazard(self, piece: Index, offset: Array) -> Array:
        return np.maximum(self.rates[piece] + self._slopes[piece] * offset, 0.0)

    def _offset_at(self, piece: Index, level: Array) -> Array:
        rate, rise = self.rates[piece], level - self._starts[piece]
        root = np.sqrt(np.maximum(rate * rate + 2 * self._slopes[piece] * rise, 0.0))
        return 2 * rise / (rate + root)

    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        before = self._cumulative_hazard(piece, start)
        length = np.minimum(stop, self._offset_at(piece, before + _NEGLIGIBLE)) - start
        rate, slope, total = self._hazard(piece, start), self._slopes[piece], np.zeros(len(piece))
        for node, weight in zip((1 + _NODES) / 2, _WEIGHTS / 2, strict=True):
            total += weight * np.exp(-node * length * (rate + slope * node * length / 2))
        return total * length
