"""Newton's method on the partial likelihood, less a quadratic penalty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shapebridge._base import Array, ConvergenceError
from shapebridge.regression.partial import Partial, RiskOrder

_MAX_STEPS = 60
_FLAT, _FAR = 1e-3, 0.3  # a step this long that promises so little is on its way to infinity


class SeparationError(ConvergenceError):
    """The likelihood keeps rising as the coefficients that are `running` grow without end."""

    def __init__(self, running: Array) -> None:
        super().__init__("The effects did not converge on these data. Use fewer covariates.")
        self.running = running


@dataclass(frozen=True, eq=False)
class Point:
    """Some coefficients, and the likelihood there."""

    sets: RiskOrder
    columns: Array
    x: Array

    @cached_property
    def partial(self) -> Partial:
        """Its value, and its derivatives for any columns."""
        return Partial(self.sets, self.x @ self.columns)

    @cached_property
    def information(self) -> Array:
        """Minus its Hessian."""
        return self.partial.information(self.columns)[0]

    @cached_property
    def pull(self) -> Array:
        """Near here the log-likelihood of b is b @ pull, less half of b @ information @ b."""
        return self.partial.score(self.columns) + self.information @ self.x


def climb(point: Point, penalty: Array, tolerance: float, centre: Array | float = 0.0) -> Point:
    """A point from which one more step would promise less than `tolerance`."""

    def height(at: Point) -> float:
        return float(at.partial.value - (at.x - centre) @ penalty @ (at.x - centre) / 2)

    was_far = np.zeros(len(point.x), dtype=bool)
    for _ in range(_MAX_STEPS):
        gradient = point.pull - point.information @ point.x - penalty @ (point.x - centre)
        step = np.linalg.solve(point.information + penalty, gradient)
        promised, is_far = float(gradient @ step), np.abs(step) > _FAR
        if promised < tolerance and not is_far.any():
            return point
        if promised < _FLAT and (is_far & was_far).any():
            raise SeparationError(is_far & was_far)
        was_far, start = is_far & (promised < 10 * _FLAT), height(point)
        for length in 0.5 ** np.arange(30):
            tried = Point(point.sets, point.columns, point.x + length * step)
            if start + 0.1 * length * promised - 1e-13 * abs(start) <= height(tried):
                break
        else:  # the risks are too far apart to be added up
            break
        point = tried
    raise SeparationError(np.abs(point.x) >= np.abs(point.x).max() / 3)
