"""The limits that a smooth hazard's own model gives it."""

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.limits import widening
from shapebridge.simulation.engine import draws_for_limits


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
    possible = np.append((upper >= lower.max()).nonzero()[0], turn)
    early, late = possible.min() + 1, possible.max()
    ceiling[:early] = np.minimum.accumulate(upper[:early][::-1])[::-1]
    ceiling[late:] = np.minimum.accumulate(upper[late:])
    return np.minimum(floor, np.maximum.accumulate(lower[::-1])[::-1]), ceiling


def model_limits(
    curve: SmoothHazard,
    pattern: str | None,
    times: Array,
    alpha: float,
    rng: np.random.Generator | None = None,
) -> tuple[Array, Array]:
    """Limits for the hazard at each time, which trust the smoothness as well as the shape."""
    draws = curve.draw_rates(rng or np.random.default_rng(0), draws_for_limits(alpha / 2))
    lower, upper = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
    turn = curve.rates.argmax() if pattern == "hump" else curve.rates.argmin()
    held = widening.hold_estimate(curve.rates, lower, upper)
    lower, upper = shaped(held.lower, held.upper, pattern, int(turn))
    return (
        np.interp(times, curve.knots, lower, left=0.0, right=np.nan),
        np.interp(times, curve.knots, upper, left=0.0, right=np.nan),
    )
