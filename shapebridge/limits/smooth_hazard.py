"""The limits that a smooth hazard's own model gives it."""

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.limits import widening

_CAUTION = 1.9  # chosen in simulations, for the cover of B10 from 20 units


def shaped(lower: Array, upper: Array, pattern: str | None, turn: int) -> tuple[Array, Array]:
    """Cut limits at increasing times down to a pattern that turns at position `turn`."""
    if pattern in ("falls", "bathtub"):
        low, high = shaped(-upper, -lower, "rises" if pattern == "falls" else "hump", turn)
        return -high, -low
    if pattern is None:
        return lower, upper
    floor, ceiling = np.maximum.accumulate(lower), upper.copy()
    if pattern == "rises":
        return floor, np.minimum.accumulate(upper[::-1])[::-1]
    # The peak may be anywhere that the limits allow, so the ceiling is cut only outside those places.
    # The peak is at least the highest lower limit, and no dip below that can lie between the two.
    stretch = (upper < lower.max()).cumsum()
    possible = np.append(
        ((upper >= lower.max()) & (stretch == stretch[lower.argmax()])).nonzero()[0], turn
    )
    early, late = possible.min() + 1, possible.max()
    ceiling[:early] = np.minimum.accumulate(upper[:early][::-1])[::-1]
    ceiling[late:] = np.minimum.accumulate(upper[late:])
    return np.minimum(floor, np.maximum.accumulate(lower[::-1])[::-1]), ceiling


def cautious_risk(risk: float, failures: Array) -> Array:
    """The chance of missing that is allowed on the side of more failures, where so many were seen.

    Where few have failed, the spline extrapolates, and nearly all of its misses are on that side.
    """
    return risk * (failures + 2) / (failures + 2 + _CAUTION)


def quantiles_of(values: Array, levels: Array | float) -> Array:
    """In each column of draws, the one nearest to a level, which may differ by column."""
    ranks = np.rint(np.broadcast_to(levels, values.shape[1]) * (len(values) - 1)).astype(np.intp)
    return np.sort(values.T)[np.arange(len(ranks)), ranks]


def hazard_limits(
    curve: SmoothHazard, pattern: str | None, draws: Array, times: Array, risk: float
) -> tuple[Array, Array]:
    """Limits for the hazard at each time, from draws of it at the knots, cut down to the shape."""
    lower, upper = np.quantile(draws, [risk, 1 - risk], axis=0)
    turn = curve.rates.argmax() if pattern == "hump" else curve.rates.argmin()
    held = widening.hold_estimate(curve.rates, lower, upper)
    lower, upper = shaped(held.lower, held.upper, pattern, int(turn))
    return (
        np.interp(times, curve.knots, lower, left=0.0, right=np.nan),
        np.interp(times, curve.knots, upper, left=0.0, right=np.nan),
    )
