"""Whether a smooth hazard misses the data. See "Smooth fits" in `docs/hazard.md`."""

from functools import lru_cache

import numpy as np

from shapebridge._base import Array, running_sum
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.tables.counting import deviance
from shapebridge.data.tables.risk import RiskTable

Misfit = tuple[float, float, float, float]  # start, stop, and failures seen and expected

# In standard errors: of the counts in the worst of many windows, and of survival.
_BY_COUNTS_ALONE, _BY_COUNTS, _BY_SURVIVAL = 4.0, 3.5, 1.75
_MATERIAL = 0.1  # a smaller relative gap in the counts is not worth a warning at any sample size
_LARGE, _ENOUGH = 0.08, 10  # a gap in survival that always matters, while so many are at risk
_SLIGHT = 0.005  # of all that fail: the least that an error in survival is taken to be
_BLOCKS = 2000


@lru_cache
def _windows(cells: int) -> Array:
    """Start, middle and stop of windows whose lengths double."""
    halves = [2**power for power in range(max(cells // 2, 1).bit_length())]
    return np.hstack(
        [np.arange(-h, cells, max(h // 4, 1)) + h * np.arange(3)[:, None] for h in halves]
    ).clip(0, cells)


def _worst(edges: Array, seen: Array, expected: Array) -> tuple[float, Misfit]:
    """How plainly counts reject their fitted means, in standard errors, and where they do so most.

    Neighbouring windows are judged together, since a fit that smooths over a jump is too high on
    one side of it and too low on the other.
    """
    bounds = _windows(len(seen))
    found, due = (np.diff(running_sum(counts)[bounds], axis=0) for counts in (seen, expected))
    each = deviance(found, due) * (np.abs(found - due) > _MATERIAL * due)
    window = int(each.sum(axis=0).argmax())
    side = int(each[:, window].argmax())
    start, stop = edges[bounds[side : side + 2, window]]
    where = float(start), float(stop), float(found[side, window]), float(due[side, window])
    return float(np.sqrt(max(each[:, window].sum(), 0.0))), where


def _is_close(table: RiskTable, curve: SmoothHazard) -> bool:
    """A quick proof that it is not far: both curves fall, so a block's ends bound the gap inside it."""
    ends = np.append(np.arange(0, len(table.time) - 1, len(table.time) // _BLOCKS + 1), -1)
    shares = 1 - table.observed[1:] / table.at_risk[1:]
    seen = np.append(1.0, np.multiply.reduceat(shares, ends[:-1]).cumprod())
    fitted = np.append(1.0, curve.survival(table.time[ends[1:]]) / np.exp(-curve.atom))
    gap = max((seen[:-1] - fitted[1:]).max(), (fitted[:-1] - seen[1:]).max())
    return bool(gap < _BY_SURVIVAL * _SLIGHT * (1 - seen[-1]))


def _is_far(table: RiskTable, curve: SmoothHazard) -> bool:
    """Whether the curve strays from Kaplan-Meier's steps, by their errors or by eye."""
    steps = table.failures
    fitted = curve.survival(steps.edges[1:]) / np.exp(-curve.atom)
    distance = np.maximum(steps.survival[1:] - fitted, fitted - steps.survival[:-1])
    errors = (steps.survival * np.sqrt(steps.greenwood_terms.cumsum()))[1:]
    # Early errors are tiny, and so are the gaps that they would flag: the middle one is their floor.
    middle = steps.deaths[1:].cumsum().searchsorted(steps.deaths.sum() / 2)
    least = max(errors[middle], _SLIGHT * (1 - steps.survival[-1]))
    is_large = (distance >= _LARGE) & (steps.at_risk[1:] >= _ENOUGH)
    return bool((is_large | (distance >= _BY_SURVIVAL * np.maximum(errors, least))).any())


def of_counts(edges: Array, seen: Array, expected: Array) -> Misfit | None:
    """The stretch in which counts most plainly reject their fitted means, if any does."""
    plainness, where = _worst(edges, seen, expected)
    return where if plainness >= _BY_COUNTS_ALONE else None


def of_survival(
    table: RiskTable, curve: SmoothHazard, edges: Array, seen: Array, expected: Array
) -> Misfit | None:
    """The same, but only if survival is off too. Small clumps of failures leave it as it is."""
    plainness, where = _worst(edges, seen, expected)
    is_sound = plainness < _BY_COUNTS or _is_close(table, curve) or not _is_far(table, curve)
    return None if is_sound else where
