"""Curves given by their odds of failure, F / S."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from shapebridge._base import Array, Index, running_sum
from shapebridge.curves.base import Curve

_NODES, _WEIGHTS = legendre.leggauss(20)


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearOdds(Curve):
    """Continuous odds that rise at `rates[k]` along piece k."""

    rates: Array

    @cached_property
    def _starts(self) -> Array:
        return running_sum(self.rates * (self.knots[1:] - self.knots[:-1]))

    def at_edges(self, edges: Array) -> tuple[Array, Array]:
        """As for any curve, but quicker, since this one has no jumps before its end."""
        before = 1 / (1 + np.interp(edges, self.knots, self._starts))
        at = before.copy()
        at[-1] *= math.exp(-self.final_drop)
        return before, at

    def _odds(self, piece: Index, offset: Array) -> Array:
        return self._starts[piece] + self.rates[piece] * offset

    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        return np.log1p(self._odds(piece, offset))

    def _hazard(self, piece: Index, offset: Array) -> Array:
        return self.rates[piece] / (1 + self._odds(piece, offset))

    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        growth = (stop - start) * self._hazard(piece, start)
        shrink = np.ones(len(piece))
        np.divide(np.log1p(growth), growth, out=shrink, where=growth > 0)
        return (stop - start) * shrink

    def _offset_at(self, piece: Index, level: Array) -> Array:
        return (np.expm1(level) - self._starts[piece]) / self.rates[piece]


@dataclass(frozen=True, eq=False, kw_only=True)
class PolynomialOdds(Curve):
    """Continuous odds whose rate along piece k is the polynomial `coefficients[:, k]`.

    The polynomial's argument is the fraction of the piece covered. Areas use Gauss-Legendre
    quadrature: the partial fractions of a quartic lose all accuracy where its roots nearly meet.
    They are exact to round-off provided that survival at most halves along a piece.
    """

    coefficients: Array

    @cached_property
    def _integrals(self) -> Array:
        integrals: Array = polynomial.polyint(self.coefficients) * self._widths
        integrals[0] = running_sum(integrals.sum(axis=0))[:-1]
        return integrals

    def _evaluate(self, coefficients: Array, piece: Index, offset: Array) -> Array:
        fraction = offset / self._widths[piece]
        values: Array = polynomial.polyval(fraction, coefficients[:, piece], tensor=False)
        return np.maximum(values, 0.0)

    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        return np.log1p(self._evaluate(self._integrals, piece, offset))

    def _hazard(self, piece: Index, offset: Array) -> Array:
        odds = self._evaluate(self._integrals, piece, offset)
        return self._evaluate(self.coefficients, piece, offset) / (1 + odds)

    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        half = (stop - start) / 2
        total = np.zeros(len(piece))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            total += weight / (
                1 + self._evaluate(self._integrals, piece, start + half * (1 + node))
            )
        return total * half * (1 + self._evaluate(self._integrals, piece, start))
