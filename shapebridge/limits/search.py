"""Find exactly where a step function of time first meets a condition."""

from collections.abc import Callable

import numpy as np

from shapebridge._base import Array


def first_time(holds: Callable[[Array], Array], count: int, start: float, probes: int) -> Array:
    """For each of `count` conditions, the first time from `start` on at which it holds, or inf.

    `holds` takes a row of times for each condition, and must stay true once it is. Doubles are
    ordered as their bits are, so searching among those ends exactly at any jump, and in few rounds.
    """
    rows, steps = np.arange(count), np.arange(1, probes + 1)
    # Throughout, a condition fails at `low` and holds at `high`.
    low = np.full(count, start).view(np.int64)
    high = np.full(count, np.inf).view(np.int64)
    at_once = holds(low.view(float)[:, None])[:, 0]
    while (high - low).max(initial=0) > 1:
        stride = np.maximum((high - low) // (probes + 1), 1)
        tried = np.minimum(low[:, None] + stride[:, None] * steps, high[:, None])
        found = holds(tried.view(float)) | (tried == high[:, None])
        failing = (~found).cumprod(axis=1).sum(axis=1)  # how many come before the first that holds
        ends = np.column_stack((low, tried, high))
        low, high = ends[rows, failing], ends[rows, failing + 1]
    return np.where(at_once, start, high.view(float))
