"""The censored likelihood of a piecewise log-linear density, with its derivatives.

The parameters are the log-density's values at the knots, not normalised. Masses are kept as logs,
so that an outlier many mean lives out does not underflow.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, Index
from shapebridge.curves.log_linear import log_mass, unit_moments


class Sample(NamedTuple):
    """Shares of the sample failing and censored at each age past the first failure."""

    age: Array
    deaths: Array
    censored: Array


class Remainder(NamedTuple):
    """The density past some ages, split at the next knot."""

    piece: Index
    log_survival: Array
    within: Array  # chance of ending in this piece
    mean: Array  # of the further life, given that it does
    variance: Array


class Density:
    """Log-linear between knots. With `tail`, the last piece goes on for ever."""

    def __init__(self, knots: Array, values: Array, tail: bool) -> None:
        self.knots, self.values, self.tail = knots, values, tail
        self.widths = knots[1:] - knots[:-1]
        self.slopes = (values[1:] - values[:-1]) / self.widths

    def _to_next_knot(self, piece: Index, age: Array) -> tuple[Array, Array, Array]:
        slope, length = self.slopes[piece], self.knots[piece + 1] - age
        start = self.values[piece] + slope * (age - self.knots[piece])
        mass = log_mass(start, slope, length)
        mean, variance = unit_moments(slope * length)
        mean, variance = mean * length, variance * length**2
        if self.tail:
            last, life = piece == len(self.widths) - 1, -1 / self.slopes[-1]
            mass[last], mean[last], variance[last] = start[last] + np.log(life), life, life**2
        return mass, mean, variance

    @cached_property
    def pieces(self) -> tuple[Array, Array, Array]:
        """Log mass of each piece, and the mean and variance of the offset within it."""
        return self._to_next_knot(np.arange(len(self.widths)), self.knots[:-1])

    @cached_property
    def log_survival(self) -> Array:
        """Log of the mass past each knot."""
        return np.append(np.logaddexp.accumulate(self.pieces[0][::-1])[::-1], -np.inf)

    @property
    def log_total(self) -> float:
        """Log of the whole mass."""
        return float(self.log_survival[0])

    @cached_property
    def onward(self) -> Array:
        """Chance of ending in piece l, given alive at the end of piece k."""
        count = len(self.widths)
        later = np.arange(count)[:, None] < np.arange(count)
        return np.exp(np.where(later, self.pieces[0] - self.log_survival[1:, None], -np.inf))

    def remainder(self, age: Array) -> Remainder:
        """Describe the density past each age."""
        piece = self.knots[1:-1].searchsorted(age, "right")
        mass, mean, variance = self._to_next_knot(piece, age)
        log_survival = np.logaddexp(mass, self.log_survival[piece + 1])
        with np.errstate(invalid="ignore"):  # nothing is left at the end of the support
            within = np.where(log_survival > -np.inf, np.exp(mass - log_survival), 1.0)
        return Remainder(piece, log_survival, within, mean, variance)

    def residual_life(self, age: Array) -> tuple[Array, Array]:
        """Log survival and mean residual life at each age."""
        rest = self.remainder(age)
        later_mean = (self.onward @ (self.knots[:-1] + self.pieces[1]))[rest.piece]
        return rest.log_survival, rest.within * rest.mean + (1 - rest.within) * (later_mean - age)


class Likelihood:
    """Log-likelihood per subject, for densities on one set of knots."""

    def __init__(self, sample: Sample, knots: Array) -> None:
        # Knots are observed ages, so each piece's deaths are one run of the sample.
        runs = sample.age.searchsorted(knots[:-1])
        offset = sample.age - knots[:-1].repeat(np.append(runs[1:], len(sample.age)) - runs)
        right = np.add.reduceat(sample.deaths * offset, runs) / (knots[1:] - knots[:-1])
        self.deaths = np.append(np.add.reduceat(sample.deaths, runs) - right, 0.0)
        self.deaths[1:] += right
        # Normalising the density is one more censored time, at age 0 with weight -1.
        lost = sample.censored > 0
        self.age = np.append(0.0, sample.age[lost])
        self.weight = np.append(-1.0, sample.censored[lost])

    def value(self, density: Density) -> float:
        """The log-likelihood; minus infinity if the tail does not decay."""
        if density.tail and density.slopes[-1] >= 0:
            return -np.inf
        if len(self.age) == 1:
            return float(self.deaths @ density.values - density.log_total)
        log_survival = density.remainder(self.age).log_survival
        return float(self.deaths @ density.values + self.weight @ log_survival)

    def derivatives(self, density: Density) -> tuple[float, Array, Array]:
        """Value, gradient and Hessian.

        Those of a log survival are the mean and covariance of the knots' hat functions, given
        survival to that age.
        """
        if len(self.age) == 1:
            return self._uncensored_derivatives(density)
        rest, count = density.remainder(self.age), len(density.knots)
        pieces = np.arange(count - 1)
        onward = 1 - rest.within
        reaching = np.bincount(rest.piece, self.weight * onward, count - 1) @ density.onward
        # Every stretch on which the hats are averaged: the rest of each age's piece, then whole ones.
        piece = np.append(rest.piece, pieces)
        weight = np.append(self.weight * rest.within, reaching)
        offset = np.append(self.age - density.knots[rest.piece] + rest.mean, density.pieces[1])
        right = offset / density.widths[piece]
        spread = np.append(rest.variance, density.pieces[2]) / density.widths[piece] ** 2
        left = 1 - right
        gradient = self.deaths + _to_knots(piece, weight * left, weight * right, count)
        squares = _to_knots(piece, weight * (left**2 + spread), weight * (right**2 + spread), count)
        products = np.bincount(piece, weight * (left * right - spread), count - 1)
        hessian = np.diag(squares) + np.diag(products, 1) + np.diag(products, -1)

        # Each age's mean hats mix three vectors: its piece's two knots, and the mean further on.
        ages = len(self.age)
        basis = np.zeros((3, count - 1, count))
        basis[0, pieces, pieces] = basis[1, pieces, pieces + 1] = 1.0
        basis[2, :, :-1] = density.onward * left[ages:]
        basis[2, :, 1:] += density.onward * right[ages:]
        mix = (rest.within * left[:ages], rest.within * right[:ages], onward)
        moments = np.array(
            [[np.bincount(rest.piece, self.weight * a * b, count - 1) for a in mix] for b in mix]
        )
        mixed = np.einsum("ijk,jkl->ikl", moments, basis)
        hessian -= basis.reshape(-1, count).T @ mixed.reshape(-1, count)
        value = float(self.deaths @ density.values + self.weight @ rest.log_survival)
        return value, gradient, hessian

    def _uncensored_derivatives(self, density: Density) -> tuple[float, Array, Array]:
        """The same where the only age is 0, in a fifth of the steps."""
        log_masses, mean, variance = density.pieces
        mass, right = np.exp(log_masses - density.log_total), mean / density.widths
        products = mass * (right * (1 - right) - variance / density.widths**2)
        hats, count = np.append(mass * (1 - right), 0.0), len(density.knots)
        hats[1:] += mass * right
        hessian = np.outer(hats, hats)
        # Two neighbouring hats add up to 1, so a hat's square is itself less its products.
        entries, squares = hessian.reshape(-1), hats.copy()
        squares[:-1] -= products
        squares[1:] -= products
        entries[:: count + 1] -= squares
        entries[1 :: count + 1] -= products
        entries[count :: count + 1] -= products
        return self.value(density), self.deaths - hats, hessian


def _to_knots(piece: Index, left: Array, right: Array, count: int) -> Array:
    total: Array = np.bincount(piece, left, count) + np.bincount(piece + 1, right, count)
    return total
