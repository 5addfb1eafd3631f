"""Duembgen and Walther's (2008) multiscale statistic, for points that are uniform under the null.

On the scale of total time at risk, failures arrive at a rate equal to the hazard. So a stretch
whose failures crowd toward its end shows a hazard that rises somewhere in it.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, Index

_MOST_GAPS = 600  # past this, failures are taken in blocks
_SHORTEST, _GROWTH, _STARTS = 4, 1.25, 8
_CELLS_AT_ONCE = 2**16


class Stretches(NamedTuple):
    """The stretches that are examined, as positions among the points, and what each is charged."""

    first: Index
    last: Index
    scale: Array
    centre: Array
    penalty: Array


def ranks_for(gaps: int) -> Index:
    """Ranks of the points that are used, from 0 for the origin to `gaps` for the last."""
    return np.rint(np.linspace(0, gaps, min(gaps, _MOST_GAPS) + 1)).astype(np.intp)


def _lengths(count: int) -> Iterator[int]:
    length = float(min(_SHORTEST, count))
    while length < count:
        yield int(length)
        length = max(length * _GROWTH, length + 1)
    yield count


@lru_cache(maxsize=256)
def stretches_for(gaps: int) -> Stretches:
    """Lengths grow by a quarter, and starts lie an eighth of a length apart."""
    ranks = ranks_for(gaps)
    count, starts, ends = len(ranks) - 1, [], []
    for length in _lengths(count):
        stride = max(length // _STARTS, 2)
        starts.append(np.append(np.arange(0, count - length, stride), count - length))
        ends.append(starts[-1] + length)
    return stretches_between(np.concatenate(starts), np.concatenate(ends), ranks)


def stretches_between(first: Index, last: Index, ranks: Index) -> Stretches:
    """Stretches with these ends, among points of these ranks."""
    length, spanned, totals = last - first, ranks[last] - ranks[first], ranks.cumsum()
    scale = np.sqrt(3 * (spanned + 1) / ((length - 1) * (length + 1)))
    centre = (totals[last - 1] - totals[first] - (length - 1) * ranks[first]) / spanned
    return Stretches(first, last, 2 * scale, centre, _penalty(first, last, len(ranks) - 1))


def _penalty(first: Index, last: Index, count: int) -> Array:
    """The paper's charge for the number of stretches of a length, with less for those at an end.

    Only two of each length touch an end, and they are the ones that show burn-in and wear-out.
    Any charge keeps the level; this one was chosen for its power in simulations.
    """
    rivals = np.log(np.e * count / (last - first))
    return np.sqrt(2 * np.where((first == 0) | (last == count), 0.25 + np.log(rivals), rivals))


def statistics(points: Array, stretches: Stretches) -> Array:
    """T for each stretch: about standard normal, and positive if the points crowd to its end.

    `points` increase along their first axis.
    """
    first, last, scale, centre, _ = stretches
    column = (slice(None), *[None] * (points.ndim - 1))
    totals, start = points.cumsum(axis=0), points[first]
    inner = totals[last - 1] - totals[first]
    inner -= (last - first - 1)[column] * start
    inner /= np.maximum(points[last] - start, 1e-300)
    inner -= centre[column]
    inner *= scale[column]
    return inner


@lru_cache(maxsize=256)
def null_scores(gaps: int, draws: int, seed: int) -> Array:
    """Sorted draws of the largest penalised |T| under a constant hazard, which depend on `gaps` alone."""
    rng, stretches = np.random.default_rng(seed), stretches_for(gaps)
    blocks, size = (
        np.diff(ranks_for(gaps), prepend=0),
        max(_CELLS_AT_ONCE // len(stretches.first), 16),
    )
    largest = []
    for done in range(0, draws, size):
        points = rng.standard_gamma(blocks[:, None], (len(blocks), min(size, draws - done))).cumsum(
            axis=0
        )
        largest.append(
            (np.abs(statistics(points, stretches)) - stretches.penalty[:, None]).max(axis=0)
        )
    return np.sort(np.concatenate(largest))
