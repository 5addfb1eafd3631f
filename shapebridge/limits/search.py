"""Find exactly where a step function of time first meets a condition."""

from collections.abc import Callable

import numpy as np

from shapebridge._base import Array


def first_time(
    holds: Callable[[Array], Array], count: int, start: float, probes: int, jumps: Array
) -> Array:
    """For each of `count` conditions, the first time from `start` on at which it holds, or inf.

    `holds` takes a row of times for each condition, and must stay true once it is. Doubles are
    ordered as their bits are, so searching among those ends exactly at any jump, and in few rounds.
    If the likely `jumps` are few, the doubles around them are tried first, which is often enough.
    """
    # Throughout, a condition fails at `low` and holds at `high`.
    low = np.full(count, start).view(np.int64)
    high = np.full(count, np.inf).view(np.int64)
    at_once = holds(low.view(float)[:, None])[:, 0]

    def narrowed(tried: Array) -> tuple[Array, Array]:
        tried = np.clip(tried, low[:, None] + 1, high[:, None])
        found = holds(tried.view(float)) | (tried == high[:, None])
        failing = (~found).cumprod(axis=1).sum(axis=1)  # how many come before the first that holds
        ends, rows = np.column_stack((low, tried, high)), np.arange(count)
        return ends[rows, failing], ends[rows, failing + 1]

    if len(jumps) <= 4 * probes:
        around = np.append(jumps, np.inf).view(np.int64)[:, None] + np.arange(-1, 2)
        low, high = narrowed(np.sort(around.ravel()))
    while (high - low).max(initial=0) > 1:
        stride = np.maximum((high - low) // (probes + 1), 1)
        low, high = narrowed(low[:, None] + stride[:, None] * np.arange(1, probes + 1))
    return np.where(at_once, start, high.view(float))
