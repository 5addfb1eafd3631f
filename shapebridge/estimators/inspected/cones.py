"""Maximise the likelihood over hazards that are sums of blocks, by support reduction.

A block is 1 on a range of cells and 0 elsewhere. Rising hazards are the sums of blocks that run to
the end; falling ones, of blocks that run from the start; humps, of blocks that hold the peak. Few
blocks are needed at the maximum. So each round adds the blocks along which the likelihood rises
most, takes one Newton step with no negative weight, and drops those left at 0.

The likelihood is concave, so its slopes along all blocks also bound how far off the maximum is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, Index, running_sum
from shapebridge.estimators.inspected.likelihood import Cells
from shapebridge.estimators.least_squares import non_negative_fit

# From the running sum of a score, and the blocks in hand: the start and stop of blocks that score above 0.
Search = Callable[[Array, "Blocks"], tuple[Index, Index]]
_MAX_ROUNDS = 200
_ROWS_AT_ONCE = 4096


class Blocks(NamedTuple):
    """Ranges of cells, and the height that each adds."""

    start: Index
    stop: Index
    height: Array

    def hazard(self, count: int) -> Array:
        """Their sum. It is added up in whole blocks, so that round-off cannot spoil the shape."""
        edges = np.unique(np.concatenate(([0, count], self.start, self.stop)))
        inside = (self.start <= edges[:-1, None]) & (edges[:-1, None] < self.stop)
        return (inside @ self.height).repeat(np.diff(edges))

    def with_more(self, start: Index, stop: Index, height: Array | float = 0.0) -> "Blocks":
        """Add blocks, joining any that are the same."""
        base = int(max(self.stop.max(initial=0), stop.max(initial=0))) + 1
        codes, place = np.unique(
            np.append(self.start * base + self.stop, start * base + stop), return_inverse=True
        )
        return Blocks(
            codes // base,
            codes % base,
            np.bincount(place, np.append(self.height, height + np.zeros(len(start)))),
        )


class Summit(NamedTuple):
    """The blocks reached, their log-likelihood, and a value that no hazard in the cone can pass."""

    blocks: Blocks
    value: float
    bound: float


def flat(cells: Cells) -> Blocks:
    """A constant hazard of about the right size."""
    lived = (
        cells.exposure.sum()
        + cells.weight @ (cells.position[cells.last] - cells.position[cells.first]) / 2
    )
    return Blocks(np.array([0]), np.array([len(cells.width)]), np.array([cells.failures / lived]))


def _newton_target(cells: Cells, blocks: Blocks, hazard: Array, slope: Array, bend: Array) -> Array:
    """The heights, none negative, that maximise the likelihood's quadratic form."""
    position, total = cells.position, running_sum(slope)
    start, stop, curvature = (
        position[blocks.start],
        position[blocks.stop],
        np.zeros((len(blocks.start),) * 2),
    )
    for first in range(0, len(bend), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        overlap = np.minimum(position[cells.last[rows], None], stop)
        overlap -= np.maximum(position[cells.first[rows], None], start)
        np.maximum(overlap, 0.0, out=overlap)
        overlap *= np.sqrt(bend[rows, None])
        curvature += overlap.T @ overlap
    if len(cells.exact):
        sharp = running_sum(
            np.bincount(cells.exact, cells.exact_weight / hazard[cells.exact] ** 2, len(hazard))
        )
        shared = (
            sharp[np.minimum.outer(blocks.stop, blocks.stop)]
            - sharp[np.maximum.outer(blocks.start, blocks.start)]
        )
        curvature += np.maximum(shared, 0.0)
    # A block that no failure touches has no curvature, and blocks can add up to one another.
    lived = running_sum(cells.exposure)
    least = 1e-9 * (lived[blocks.stop] - lived[blocks.start]) ** 2 / cells.failures
    scale = 1 / np.sqrt(curvature.diagonal() + least + 1e-300)
    scaled = curvature * scale * scale[:, None]
    np.fill_diagonal(scaled, 1 + 1e-10)
    root = np.linalg.cholesky(scaled)
    aim = root.T @ (blocks.height / scale) + np.linalg.solve(
        root, (total[blocks.stop] - total[blocks.start]) * scale
    )
    return non_negative_fit(root.T, aim)[0] * scale


def climb(cells: Cells, blocks: Blocks, search: Search, to_beat: float = -np.inf) -> Summit:
    """Climb until the maximum is certified, or is shown to lie below `to_beat`."""
    count, hazard = len(cells.width), blocks.hazard(len(cells.width))
    value = cells.value(hazard)
    for _ in range(_MAX_ROUNDS):
        slope, bend = cells.derivatives(hazard)
        # If no block's slope is over `rate` times its exposure, nothing in the cone passes `bound`.
        bound = max(value, to_beat) + cells.tolerance
        rate = (bound - value + slope @ hazard) / cells.failures
        start, stop = search(running_sum(slope - rate * cells.exposure), blocks)
        if not len(start):
            return Summit(blocks, value, bound)
        blocks = blocks.with_more(start, stop)
        step = _newton_target(cells, blocks, hazard, slope, bend) - blocks.height
        for _ in range(50):
            trial = blocks._replace(height=np.maximum(blocks.height + step, 0.0))
            hazard = trial.hazard(count)
            if (reached := cells.value(hazard)) >= value - 1e-13 * (1 + abs(value)):
                break
            step /= 2
        else:
            break
        blocks, value = Blocks(*(part[trial.height > 0] for part in trial)), reached
    return Summit(blocks, value, np.inf)


def best_in_each_gap(scores: Array, offset: int, held: Index) -> Index:
    """Where positive scores peak between the places already held. `scores[0]` is for place `offset`."""
    places = (scores > 0).nonzero()[0]
    places = places[np.argsort(-scores[places])] + offset
    return places[np.unique(np.sort(held).searchsorted(places), return_index=True)[1]]


def from_either_end(low: int, high: int) -> Search:
    """Blocks from the start that stop by `high`, blocks to the end that start from `low`, and the whole."""

    def search(total: Array, blocks: Blocks) -> tuple[Index, Index]:
        count = len(total) - 1
        stops = best_in_each_gap(total[1 : high + 1], 1, blocks.stop)
        starts = best_in_each_gap(total[-1] - total[low:count], low, blocks.start)
        stops = np.append(stops, count) if total[-1] > 0 else stops
        return np.append(0 * stops, starts), np.append(stops, 0 * starts + count)

    return search


def around_a_peak(low: int, high: int) -> Search:
    """Blocks that hold some cell from `low` to `high`."""

    def search(total: Array, blocks: Blocks) -> tuple[Index, Index]:
        places = np.arange(len(total))
        least = np.minimum.accumulate(total[: high + 1])
        lowest = np.maximum.accumulate(np.where(total[: high + 1] == least, places[: high + 1], 0))
        most = np.maximum.accumulate(total[::-1])[::-1]
        highest = np.minimum.accumulate(np.where(total == most, places, places[-1])[::-1])[::-1]
        # Each start is paired with its best stop, and each stop with its best start.
        stop_for, start_for = (
            highest[np.maximum(places[: high + 1], low) + 1],
            lowest[np.minimum(places[low + 1 :] - 1, high)],
        )
        starts = best_in_each_gap(total[stop_for] - total[: high + 1], 0, blocks.start)
        stops = best_in_each_gap(total[low + 1 :] - total[start_for], low + 1, blocks.stop)
        return np.append(starts, start_for[stops - low - 1]), np.append(stop_for[starts], stops)

    return search


def among(start: Index, stop: Index) -> Search:
    """Only these blocks."""
    return lambda total, blocks: (start[rising := total[stop] > total[start]], stop[rising])
