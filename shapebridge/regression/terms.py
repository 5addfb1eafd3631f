"""A term gives its own columns and priors, so that the fit knows no kinds of term."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from shapebridge._base import Array
from shapebridge.regression.covariates import Covariate

_PIECES = 6  # of a cubic spline, which then has 8 steps
_FENCE = 1.5  # times the range of the middle nine tenths
_RANK = 0.4  # the part of the scale that is the rank, and not the value
_STIFFNESS = 10.0 ** np.arange(-2.5, 1.6, 0.5)
_STRAIGHT = 10.0 ** np.array([0.5, 1.0, 1.5])  # the same, about a straight line in the value itself
# The variance of the log ratio over the whole range. Estimates gain by being drawn toward no effect,
# but limits must not be.
_SLOPES, _WIDE = (1.0, 6.0), (16.0,)


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """One covariate's part in the log hazard."""

    covariate: Covariate

    @property
    @abstractmethod
    def line(self) -> Array:
        """The coefficients of its plainest forms, one to a column: a straight line, or each level."""

    @property
    def size(self) -> int:
        """The number of its coefficients."""
        return len(self.line)

    @property
    def priors(self) -> Array | None:
        """The penalties among which the data choose, if it has any."""
        return None

    @property
    def wide_priors(self) -> Array | None:
        """The same for its limits."""
        return None

    @abstractmethod
    def columns(self, x: Array) -> Array:
        """A row to each coefficient, and a column to each value."""

    def bends(self, x: Array) -> Array:
        """Columns that bend a straight line at the terciles. They are bounded, to silence outliers."""
        covariate = self.covariate
        if covariate.levels is not None:
            return np.empty((0, len(x)))
        cuts = np.unique([covariate.quantile(share) for share in (0.05, 0.335, 0.665, 0.95)])
        cuts = cuts[:3] if len(cuts) > 2 else np.array(covariate.typical_pair)
        return (np.clip(x, cuts[:-1, None], cuts[1:, None]) - cuts[:-1, None]) / np.diff(cuts)[
            :, None
        ]


class Straight(Term):
    """Each step in the covariate multiplies the risk by the same ratio."""

    @property
    def line(self) -> Array:
        """Itself."""
        return np.ones((1, 1))

    def columns(self, x: Array) -> Array:
        """The value, in units of its usual spread."""
        low, high = self.covariate.typical_pair
        return (x[None] - low) / (high - low)


class Factor(Term):
    """Each level but the first has a ratio of its own."""

    @property
    def line(self) -> Array:
        """All of them."""
        return np.eye(len(self.covariate.levels or ()) - 1)

    def columns(self, x: Array) -> Array:
        """Whether it is that level."""
        return 1.0 * (x == np.arange(1, self.size + 1)[:, None])


class Steps(Term):
    """A spline, written as the steps between its coefficients, so that a direction is a sign on each.

    Few values are joined by straight pieces. Past the values that were seen, the effect stays level.
    """

    def _drawn_in(self, x: Array) -> Array:
        """The value itself; but far from the bulk only its log, or a few would squeeze all the others."""
        low, high = self.covariate.quantile(0.05), self.covariate.quantile(0.95)
        x = np.clip(x, *self.covariate.ends)
        if low == high or self.covariate.values is not None:
            return x
        near, step = (
            np.clip(x, low - _FENCE * (high - low), high + _FENCE * (high - low)),
            (high - low) / 4,
        )
        return near + np.sign(x - near) * step * np.log1p(np.abs(x - near) / step)

    @cached_property
    def _marks(self) -> tuple[Array, Array, Array]:
        return np.unique(
            self._drawn_in(self.covariate.marks), return_index=True, return_counts=True
        )

    def _scale(self, x: Array, rank: float) -> Array:
        """From 0 to 1. Rank alone hurts where the effect is straight, and value alone where it is skewed."""
        marks, first, count = self._marks
        middles = first + (count - 1) / 2
        ranks = np.interp(x, marks, middles - middles[0]) / np.ptp(middles)
        return rank * ranks + (1 - rank) * (x - marks[0]) / np.ptp(marks)

    @cached_property
    def _spline(self) -> BSpline:
        knots, degree = self.covariate.values, 1
        if knots is None:
            marks, degree = self._marks[0], 3
            knots = np.interp(np.linspace(0, 1, _PIECES + 1), self._scale(marks, _RANK), marks)
            knots[[0, -1]] = marks[[0, -1]]
        size = len(knots) + degree - 2
        return BSpline(np.pad(knots, degree, "edge"), np.tri(size + 1, size, -1), degree)

    @cached_property
    def _places(self) -> Array:
        """Greville's: coefficients that equal these give the value itself."""
        knots, degree = self._spline.t, self._spline.k
        return np.convolve(knots[1:-1], np.ones(degree) / degree, "valid")

    @property
    def line(self) -> Array:
        """The straight line that goes from 0 to 1."""
        return np.diff(self._places)[:, None] / np.ptp(self._places)

    def columns(self, x: Array) -> Array:
        """Each rises from 0 to 1 in its own stretch."""
        return self._spline(self._drawn_in(x)).T

    @cached_property
    def priors(self) -> Array:
        """On the changes in slope, and lightly on the slope itself."""
        return self._priors(_SLOPES)

    @cached_property
    def wide_priors(self) -> Array:
        """More lightly still."""
        return self._priors(_WIDE)

    @cached_property
    def _penalties(self) -> Array:
        """For each stiffness, that on the changes in slope and that on the slope."""
        found = []
        for rank, weights in ((_RANK, _STIFFNESS), (0.0, _STRAIGHT)):
            widths = np.diff(self._scale(self._places, rank))
            changes = np.diff(ridge := np.diag(1 / widths), axis=0)
            bending = changes.T @ (changes / (4 * (widths[1:] + widths[:-1]))[:, None])
            found += [(weight * bending, ridge) for weight in weights]
        return np.swapaxes(found, 0, 1)

    def _priors(self, slopes: Sequence[float]) -> Array:
        bending, ridge = self._penalties
        return np.concatenate([bending + ridge / slope for slope in slopes])


def term_of(covariate: Covariate) -> Term:
    """The kind that its shape needs."""
    return {"linear": Straight, "factor": Factor}.get(covariate.shape, Steps)(covariate)
