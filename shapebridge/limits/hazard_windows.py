"""Limits for the hazard that assume only its shape.

The hazard met between one failure and the k-th after it, added over all at risk, is a Gamma(k)
variable. That bounds the hazard's average over the window. If the hazard rises, it is no more than
its average over any later window, and no less than over any earlier one.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaincinv

from shapebridge._base import Array
from shapebridge.data import grid
from shapebridge.data.risk import RiskTable
from shapebridge.estimators import crude_rates

Limits = tuple[Array, Array]
_DRAWS = 20_000
_MOST_WINDOWS = 2000  # of one length, in a band


def _lengths(failures: float) -> tuple[int, ...]:
    """Numbers of failures in steps of a half, up to the first that is more than there are."""
    count = int(np.log(max(failures, 1) + 1) / np.log(1.5)) + 2
    return tuple(np.unique(np.rint(1.5 ** np.arange(count))).astype(int).tolist())


@lru_cache(maxsize=256)
def _multipliers(lengths: tuple[int, ...], risk: float, upper: bool) -> Array:
    """Gamma quantiles that windows of all these lengths from one time pass with chance `risk` in all."""
    each = risk / len(lengths)
    if risk * _DRAWS >= 50:
        steps = np.random.default_rng(0).standard_gamma(
            np.diff(lengths, prepend=0), (_DRAWS, len(lengths))
        )
        below = gammainc(lengths, steps.cumsum(axis=1))
        each = float(np.quantile((1 - below if upper else below).min(axis=1), risk))
    return gammaincinv(lengths, 1 - each if upper else each)


class HazardWindows:
    """Exposure from any time to the failures before and after it."""

    def __init__(self, table: RiskTable) -> None:
        self._course, self.origin, self.end = grid.course_of(table), table.time[0], table.time[-1]
        self._lengths = _lengths(self._course.deaths[-1])

    def _outward(self, times: Array, later: bool) -> Array:
        """Move times out of any cell, within which failures have no known order."""
        time, deaths, _ = self._course
        cell = time.searchsorted(times).clip(1, len(time) - 1)
        inside = (deaths[cell] > deaths[cell - 1]) & (times > time[cell - 1]) & (times < time[cell])
        return np.where(inside, time[cell if later else cell - 1], times)

    def bound(
        self, times: Array, risk: float, upper: bool, later: bool, stop: float | None = None
    ) -> Array:
        """The tightest limit from windows that run later, or earlier, and not past `stop`."""
        time, deaths, exposure = self._course
        times, sign = self._outward(times, later), 1 if later else -1
        stop = (self.end if later else self.origin) if stop is None else stop
        after, before = (time.searchsorted(times, side) for side in ("right", "left"))
        passed = deaths[(after - 1).clip(0)]
        if not later:  # a failure at that very time starts the window, and so cannot end it
            passed = passed - np.minimum(passed - deaths[before.clip(0, len(time) - 1)], 1).clip(0)
        ranks = passed[:, None] + sign * np.array(self._lengths) + (not later)
        here = np.interp(times, time, exposure)[:, None]
        reached = sign * (self._course.places(ranks)[0] - here)
        room = np.maximum(sign * (np.interp(stop, time, exposure) - here), 0.0)
        whole = (ranks >= 1) & (ranks <= deaths[-1]) & (reached <= room)
        multipliers = _multipliers(self._lengths, risk, upper)
        with np.errstate(divide="ignore"):
            # A window cut short holds less hazard, so it still gives an upper limit, but no lower one.
            limits = multipliers / np.maximum(np.where(whole, reached, room), 0.0)
        return (
            limits.min(axis=1)
            if upper
            else np.where(whole & (reached > 0), limits, 0.0).max(axis=1)
        )

    def limits(self, times: Array, risk: float, pattern: str, turn: tuple[float, float]) -> Limits:
        """Limits at each time, each missed with chance `risk`, for a hazard that turns within `turn`.

        A monotone hazard is taken as a hump or a bathtub that never turns.
        """
        rises_first = pattern in ("rises", "hump")
        early, late = times <= turn[0], times >= turn[1]
        # Looking away from the turn bounds one side, and in between the worse of the two looks does.
        back, ahead = (self.bound(times, risk, not rises_first, later) for later in (False, True))
        worse = np.minimum(back, ahead) if rises_first else np.maximum(back, ahead)
        away = np.where(early, back, np.where(late, ahead, worse))
        toward = np.full(len(times), np.inf if rises_first else 0.0)
        toward[early] = self.bound(times[early], risk, rises_first, True, min(turn[0], self.end))
        toward[late] = self.bound(times[late], risk, rises_first, False, min(turn[1], self.end))
        return (away, toward) if rises_first else (toward, away)

    def band(self, times: Array, alpha: float, pattern: str) -> Limits:
        """Limits that hold at all times at once, by Bonferroni's rule over windows of doubling lengths."""
        failures = int(self._course.deaths[-1])
        lengths = [2**power for power in range(max(failures, 1).bit_length())]
        lengths = [length for length in lengths if 2 * failures <= length * _MOST_WINDOWS]
        firsts = [np.arange(0, failures + 1, max(length // 2, 1)) for length in lengths]
        first, length = np.concatenate(firsts), np.repeat(lengths, [len(x) for x in firsts])
        risk = np.concatenate(
            [np.full(len(x), alpha / (2 * len(x) * len(lengths))) for x in firsts]
        )
        (before, start, _), (after, _, stop) = (
            self._course.places(x) for x in (first, first + length)
        )
        whole, exposure = first + length <= failures, np.maximum(after - before, 1e-300)
        start, stop = np.where(first > 0, start, self.origin), np.where(whole, stop, self.end)
        with np.errstate(over="ignore"):
            low = gammaincinv(length, risk) / exposure * whole
            high = gammaincinv(length, 1 - risk) / exposure
        if pattern in ("rises", "hump"):
            return _unimodal(start, stop, low, high, times, pattern == "rises", 0.0, np.inf)
        floor, ceiling = _unimodal(
            start, stop, -high, -low, times, pattern == "falls", -np.inf, 0.0
        )
        return 0.0 - ceiling, 0.0 - floor


def _best(keys: Array, values: Array, at: Array, least: float) -> Array:
    """The greatest of the values whose key is at most each of `at`."""
    order = keys.argsort()
    return np.maximum.accumulate(np.append(least, values[order]))[
        keys[order].searchsorted(at, "right")
    ]


def _unimodal(
    start: Array,
    stop: Array,
    low: Array,
    high: Array,
    times: Array,
    rises: bool,
    least: float,
    most: float,
) -> Limits:
    """Limits for a function that rises, or rises and then falls, from limits for its averages."""
    floor_before = _best(stop, low, times, least)
    if rises:
        return floor_before, -_best(-start, -high, -times, -most)
    # A window that is beaten by a later one starts before the peak, and likewise in reverse.
    rising = np.where(_best(-start, low, -stop, least) > high, high, most)
    falling = np.where(_best(stop, low, start, least) > high, high, most)
    ceiling = np.minimum(
        -_best(-start, -rising, -times, -most), -_best(stop, -falling, times, -most)
    )
    return np.minimum(floor_before, _best(-start, low, -times, least)), ceiling


def average_limits(table: RiskTable, times: Array, risk: float, at_once: bool = False) -> Limits:
    """With no shape: Poisson limits for the average hazard in the bin that holds each time."""
    deaths, exposure, bins = crude_rates.binned(table, "hazard", times)
    risk /= bins if at_once else 1
    return np.nan_to_num(gammaincinv(deaths, risk)) / exposure, gammaincinv(
        deaths + 1, 1 - risk
    ) / exposure
