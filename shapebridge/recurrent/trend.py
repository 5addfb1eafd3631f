"""Where the rate of events is shown to rise or fall, whether or not units differ or events come in bursts."""

import numpy as np
from scipy.special import fdtrc

from shapebridge._base import Array, running_sum
from shapebridge.recurrent.log import Log
from shapebridge.trends.blocks import BLOCKS, FIRST, LAST, PENALTY
from shapebridge.trends.scan import Scan, require_level

MOST_SHUFFLED = 2000  # events, past which the scores are taken as normal
_CELLS = 8 * BLOCKS  # of equal time watched
_PLACES = (np.arange(_CELLS)[:, None] + 0.5) * BLOCKS / _CELLS
_WEIGHTS = (_PLACES - (FIRST + LAST) / 2) * ((_PLACES > FIRST) & (_PLACES < LAST))
_LEAST_SPREAD = 0.25  # of a stretch's score under shuffling; with less it says nothing
_FEWEST = 3  # events


def _scores(counts: Array) -> Array:
    """Laplace's, in each stretch; with the variance that the events there give it."""
    return counts @ _WEIGHTS / np.sqrt(counts @ _WEIGHTS**2 + 1e-12)


def _in_cells(times: Array, edges: Array) -> Array:
    cells = edges[1:-1].searchsorted(times) + _CELLS * np.arange(len(times))[:, None]
    return np.bincount(cells.ravel(), minlength=_CELLS * len(times)).reshape(-1, _CELLS)


def _are_poisson(log: Log, rng: np.random.Generator) -> bool:
    """Whether the events seem to come at random: neither in bursts nor at set intervals."""
    spell, gaps = log.relative_gaps
    first = np.flatnonzero(np.append(True, np.diff(spell) > 0))
    sizes = np.diff(np.append(first, len(spell)))
    drawn = rng.standard_exponential((199, len(gaps)))
    drawn *= (sizes / np.add.reduceat(drawn, first, axis=1)).repeat(sizes, axis=1)
    return bool(
        0.01 < (np.sqrt(drawn).sum(axis=1) > np.sqrt(np.maximum(gaps, 0)).sum()).mean() < 0.95
    )


def _shuffled(log: Log, keeps_ends: bool, draws: int, rng: np.random.Generator) -> Array:
    """Times of the events, with each spell's gaps in a new order; a row to a draw."""
    spell, gaps = log.gaps()
    is_last = np.append(np.diff(spell) > 0, True)
    is_first, keys = np.roll(is_last, 1), rng.random((draws, len(gaps)))
    if keeps_ends:
        keys[:, is_first], keys[:, is_last] = -0.1, 1.1
    so_far = gaps[(keys + 2 * spell).argsort(axis=1)].cumsum(axis=1)
    before = running_sum(gaps)[:-1][is_first].repeat(log.counts[log.counts > 0] + 1)
    return (so_far - before + log.start[spell])[:, ~is_last]


def _cells_of(log: Log) -> tuple[Array, Array]:
    """Their edges, and the events in each."""
    times, exposure = log.exposure()
    edges = np.interp(np.linspace(0, exposure[-1], _CELLS + 1), exposure, times)
    counts = np.diff(log.ordered.searchsorted(edges[1:], "right"), prepend=0)
    counts[-1] += len(log.time) - counts.sum()
    return edges, counts


def _if_even(log: Log, edges: Array, weights: Array) -> tuple[Array, Array]:
    """If each spell's events came evenly: each cell's count, and each weight's mean in each spell."""
    lengths = np.where(log.counts, log.stop - log.start, 1.0)
    expected = np.diff(np.interp(edges, *log.exposure(log.counts / lengths)))
    areas = np.vstack((0 * weights[0], (weights * np.diff(edges)[:, None]).cumsum(axis=0)))
    sums = [np.interp(log.stop, edges, x) - np.interp(log.start, edges, x) for x in areas.T]
    return expected, np.array(sums) / lengths


def _normal_law(log: Log, edges: Array, counts: Array) -> tuple[Array, Array]:
    """The scores' mean and spread if each spell's events came evenly."""
    expected, means = _if_even(log, edges, _WEIGHTS)
    within = 1 - means**2 @ log.counts / (expected @ _WEIGHTS**2 + 1e-12)
    return expected @ _WEIGHTS / np.sqrt(counts @ _WEIGHTS**2 + 1e-12), np.sqrt(
        np.maximum(within, 0)
    )


def scan_of(log: Log, alpha: float, rng: np.random.Generator) -> Scan:
    """Each unit is set against itself, so one that always has more events makes no trend.

    Unless the gaps look random, a spell's first and last keep their places, since they are unlike the others.
    """
    require_level(alpha, 1e-3)
    draws = max(1000, int(20 / alpha)) - 1
    untested = Scan.untested(log.clock.origin, log.clock.end, alpha)
    if len(log.time) < _FEWEST:
        return untested
    edges, counts = _cells_of(log)
    if len(log.time) <= MOST_SHUFFLED:
        drawn = _scores(_in_cells(_shuffled(log, not _are_poisson(log, rng), draws, rng), edges))
        mean, spread = drawn.mean(axis=0), drawn.std(axis=0)
        null = (drawn - mean) / np.maximum(spread, _LEAST_SPREAD)
    else:
        mean, spread = _normal_law(log, edges, counts)
        spread *= np.sqrt(log.dispersion)
        null = (
            rng.standard_normal((4 * draws + 3, _CELLS))
            @ _WEIGHTS
            / np.linalg.norm(_WEIGHTS, axis=0)
        )
    if not (used := spread > _LEAST_SPREAD).any():
        return untested
    seen, ways = _scores(counts)[used], np.array([[1], [-1]])
    scores = np.where(
        ways * seen > 1, ways * (seen - mean[used]) / spread[used], 0.0
    )  # the fleet must move that way too
    largest = np.sort((np.abs(null) - PENALTY)[:, used].max(axis=1))
    p_values = 1 - largest.searchsorted(scores - PENALTY[used] - 1e-9) / (1 + len(largest))
    first, last = FIRST[used], LAST[used]
    return Scan(
        first,
        last,
        edges[first * _CELLS // BLOCKS],
        edges[last * _CELLS // BLOCKS],
        p_values.round(12),
        alpha,
    )


def p_of_power(log: Log) -> float:
    """Against a rate that is a power of time, in a log whose scale makes the best such rate steady.

    It is the score test for adding a parabola to the log rate, given each spell's count.
    """
    if (freedom := len(log.time) - 3) < 1:
        return np.nan
    edges, counts = _cells_of(log)
    places = np.linspace(-1, 1, _CELLS)
    weights = np.column_stack((np.log((edges[1:] + edges[:-1]) / 2), places, places**2))
    expected, means = _if_even(log, edges, weights)
    scores = (counts - expected) @ weights
    variance = (weights.T * expected) @ weights - (means * log.counts) @ means.T
    if np.linalg.matrix_rank(variance, 1e-9) < 3:  # the spells are too short to show a course
        return np.nan
    beyond_slope = scores @ np.linalg.solve(variance, scores) - scores[0] ** 2 / variance[0, 0]
    return float(fdtrc(2, freedom, beyond_slope / 2 / log.dispersion))
