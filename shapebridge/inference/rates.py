"""Crude rates in bins, and the limits that a smooth hazard's own model gives it."""

import numpy as np

from shapebridge._base import Array, Index
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.risk import RiskTable
from shapebridge.estimators.odds import odds_exposure
from shapebridge.estimators.smooth import counts_between

MODEL_DRAWS = 2000


def _bounds(table: RiskTable) -> Index:
    """The bins hold about equal deaths. Rates between single deaths would be all noise."""
    count = len(table.failures.exposure)
    bins = min(int(max(count, table.observed.sum()) ** 0.5), count, 60)
    return np.unique(np.linspace(0, count, bins + 1).round().astype(int))


def bin_edges(table: RiskTable) -> Array:
    """The times between the bins."""
    return table.failures.edges[_bounds(table)]


def binned(table: RiskTable, quantity: str, times: Array) -> tuple[Array, Array, int]:
    """Numerator and denominator of the crude rate at each time, and the number of bins."""
    steps, bounds = table.failures, _bounds(table)
    if quantity == "hazard":
        events, over = counts_between(table, steps.edges[bounds])
    else:
        parts = {
            "odds_rate": (steps.deaths[1:] * np.exp(steps.atom), odds_exposure(steps)),
            "density": (-np.diff(steps.survival) * np.exp(-steps.atom), steps.widths),
        }
        events, over = (np.add.reduceat(values, bounds[:-1]) for values in parts[quantity])
    bins = steps.edges[bounds[1:-1]].searchsorted(times)
    return events[bins], over[bins], len(bounds) - 1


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
    draws = curve.draw_rates(rng or np.random.default_rng(0), MODEL_DRAWS)
    lower, upper = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
    turn = curve.rates.argmax() if pattern == "hump" else curve.rates.argmin()
    lower, upper = shaped(
        np.minimum(lower, curve.rates), np.maximum(upper, curve.rates), pattern, int(turn)
    )
    return (
        np.interp(times, curve.knots, lower, left=0.0, right=np.nan),
        np.interp(times, curve.knots, upper, left=0.0, right=np.nan),
    )
