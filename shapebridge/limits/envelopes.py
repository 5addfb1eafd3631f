"""Bounds on a function, sharpened by knowing its shape.

Each takes bounds `low <= g <= high` at increasing ages, the first of which is 0, and returns what
they imply at the ages `at`. Only what no function of the shape can reach is cut away.
"""

from collections.abc import Callable

import numpy as np

from shapebridge._base import Array
from shapebridge.estimators.isotonic import monotone_rate

Bounds = tuple[Array, Array]
Envelope = Callable[[Array, Array, Array, Array], Bounds]
_TIMES_AT_ONCE = 4096
_SUPPORTS = 128  # any subset of the lower bounds gives a valid cut, and more gain little


def increasing(age: Array, low: Array, high: Array, at: Array) -> Bounds:
    """For a nondecreasing function."""
    floor = np.append(-np.inf, np.maximum.accumulate(low))
    ceiling = np.append(np.minimum.accumulate(high[::-1])[::-1], np.inf)
    return floor[age.searchsorted(at, "right")], ceiling[age.searchsorted(at)]


def star_shaped(age: Array, low: Array, high: Array, at: Array) -> Bounds:
    """For a function whose ratio to age is nondecreasing."""
    floor, ceiling = increasing(age[1:], low[1:] / age[1:], high[1:] / age[1:], at)
    scale = np.where(at > 0, at, 1.0)
    return np.where(at > 0, floor * scale, -np.inf), np.where(at > 0, ceiling * scale, np.inf)


def convex(age: Array, low: Array, high: Array, at: Array) -> Bounds:
    """For a convex function."""
    x, y = age[np.isfinite(high)], high[np.isfinite(high)]
    floor = np.full(len(at), -np.inf)
    if len(x) < 2:
        return floor, -floor
    corners, _ = monotone_rate(np.diff(y), np.diff(x), increasing=True)
    x, y = x[corners], y[corners]
    # The function is above `low` at a support and below the hull at a corner, so on the far
    # side of the support it stays above the line through the two.
    usable = np.isfinite(low).nonzero()[0]
    supports = usable[:: len(usable) // _SUPPORTS + 1]
    start, level = age[supports, None], low[supports, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (level - y) / np.abs(start - x)
        rightward, leftward = (
            np.where(behind, slopes, -np.inf).max(axis=1, keepdims=True)
            for behind in (x < start, x > start)
        )
        for first in range(0, len(at), _TIMES_AT_ONCE):
            gap = at[first : first + _TIMES_AT_ONCE] - start
            lines = level + np.where(gap > 0, rightward, leftward) * np.abs(gap)
            floor[first : first + _TIMES_AT_ONCE] = np.fmax.reduce(lines, axis=0, initial=-np.inf)
    return floor, np.interp(at, x, y, left=np.inf, right=np.inf)


def mirrored(envelope: Envelope) -> Envelope:
    """The envelope for functions whose negative has the given shape."""

    def dual(age: Array, low: Array, high: Array, at: Array) -> Bounds:
        floor, ceiling = envelope(age, -high, -low, at)
        return -ceiling, -floor

    return dual
