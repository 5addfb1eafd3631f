"""What all fitted curves can do, given a few formulas for one piece."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shapebridge._base import Array, Index, running_sum

_ROUND_OFF = 1e-11

_MANY_KNOTS = 50_000  # and as many times, past which a search that keeps its place is quicker


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve(ABC):
    """A survival curve that is smooth between knots.

    Piece k runs from `knots[k]` up to but not including `knots[k + 1]`. Subclasses describe those
    who survive the origin; this class adds the atom there and the rules outside the knots.

    Attributes
    ----------
    knots : ndarray
        The origin, the points where the formula changes, and the last observed time.
    atom : float
        Cumulative hazard of the deaths at the origin.
    final_drop : float
        Jump in cumulative hazard at the last time; infinite if the curve ends at 0.
    tail_mean : float
        Mean residual life at the last time. 0 restricts means to that time.
    rates_close_right_until : float
        At knots up to here, a rate is that of the piece which ends there.
    slack : float
        Round-off in the knots: a time this close to one is taken to be at it.
    log_likelihood : float, optional
        The maximum, where the estimator maximises one.
    shortfall : float
        Where the maximum could not be certified, how much higher it may be.
    """

    knots: Array
    atom: float = 0.0
    final_drop: float = 0.0
    tail_mean: float = 0.0
    rates_close_right_until: float = -np.inf
    slack: float = 0.0
    log_likelihood: float | None = None
    shortfall: float = 0.0

    @abstractmethod
    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        """Cumulative hazard at `offset` from the start of each piece."""

    @abstractmethod
    def _hazard(self, piece: Index, offset: Array) -> Array:
        """Hazard at `offset` from the start of each piece."""

    @abstractmethod
    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        """Mean time lived between two offsets in each piece, by those alive at the first."""

    def _offset_at(self, piece: Index, level: Array) -> Array:
        """Offset at which the cumulative hazard reaches `level`; by bisection unless overridden."""
        low, high = np.zeros(len(piece)), self._widths[piece]
        for _ in range(80):
            middle = (low + high) / 2
            below = self._cumulative_hazard(piece, middle) < level
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return high

    @property
    def origin(self) -> float:
        """First knot."""
        return float(self.knots[0])

    @property
    def end(self) -> float:
        """Last observed time."""
        return float(self.knots[-1])

    @property
    def rates_end(self) -> float | None:
        """Time up to which there is a hazard; None if jumps leave none to report."""
        return self.end

    @cached_property
    def _widths(self) -> Array:
        return self.knots[1:] - self.knots[:-1]

    @cached_property
    def _ends(self) -> Array:
        """Cumulative hazard just before the end of each piece."""
        return self._cumulative_hazard(np.arange(len(self._widths)), self._widths)

    @cached_property
    def _log_areas(self) -> Array:
        """Log of the area under each piece. Survival can underflow ahead of a far outlier."""
        pieces, start = np.arange(len(self._widths)), np.zeros(len(self._widths))
        with np.errstate(divide="ignore"):
            lived = np.log(self._area(pieces, start, self._widths))
        return lived - self._cumulative_hazard(pieces, start)

    @cached_property
    def _areas_before(self) -> Array:
        return running_sum(np.exp(self._log_areas))

    @cached_property
    def _log_areas_after(self) -> Array:
        with np.errstate(divide="ignore"):
            beyond = np.log(self.tail_mean) - self._ends[-1] - self.final_drop
        return np.logaddexp.accumulate(np.append(self._log_areas[1:], beyond)[::-1])[::-1]

    @cached_property
    def final_survival(self) -> float:
        """Survival at the last observed time."""
        return float(self.survival(self.knots[-1:])[0])

    def _locate(self, times: Array, left: bool = False) -> tuple[Index, Array]:
        inside = np.minimum(np.maximum(times, self.knots[0]), self.knots[-1])
        probe = inside
        if self.slack:
            slack = np.minimum(self.slack, 1e-6 * (inside - self.knots[0]))
            probe = inside - slack if left else inside + slack
        if left or min(probe.size, len(self.knots)) < _MANY_KNOTS:
            piece = self.knots[1:-1].searchsorted(probe, "left" if left else "right")
        else:
            # interp starts each search from the last, which on ordered times is three times faster.
            places = np.interp(probe, self.knots[:-1], np.arange(len(self.knots) - 1.0))
            piece = np.fmin(places, len(self.knots) - 2).astype(np.intp)
            piece -= self.knots[piece] > probe  # it was rounded up
        return piece, inside - self.knots[piece]

    def at_edges(self, edges: Array) -> tuple[Array, Array]:
        """Survival past the atom just before and at increasing times, the last being `end`."""
        if self.slack or not self._widths.all():
            before = self._cumulative_hazard(*self._locate(edges, left=True))
            at = self._cumulative_hazard(*self._locate(edges))
        else:  # the same from one search, as simulations spend much of their time here
            piece = self.knots[1:-1].searchsorted(edges, "right")
            offset = edges - self.knots[piece]
            at = self._cumulative_hazard(piece, offset)
            before = np.where(offset > 0, at, self._ends[piece - 1])
        at[-1] += self.final_drop
        return np.exp(-before), np.exp(-at)

    def cumulative_hazard(self, times: Array, left: bool = False) -> Array:
        """Minus the log of survival, or its limit from the left; NaN where nothing is known."""
        values = self._cumulative_hazard(*self._locate(times, left))
        values += self.atom
        if not left:
            values[times == self.end] += self.final_drop
        values[times > self.end] = np.inf if self.final_drop == np.inf else np.nan
        values[times == self.origin] = 0.0 if left else self.atom
        values[times < self.origin] = 0.0
        return values

    def survival(self, times: Array, left: bool = False) -> Array:
        """Probability of outliving each time."""
        return np.exp(-self.cumulative_hazard(times, left))

    def hazard(self, times: Array) -> Array:
        """Failure rate; at the last time, its limit from the left."""
        piece, offset = self._locate(times)
        closed = times <= self.rates_close_right_until
        piece[closed], offset[closed] = self._locate(times[closed], left=True)
        values = self._hazard(piece, offset)
        values[times < self.origin] = 0.0
        values[times > self.end] = np.nan
        return values

    def _survival_before_atoms(self, times: Array) -> Array:
        return np.where(times == self.end, self.survival(times, left=True), self.survival(times))

    def density(self, times: Array) -> Array:
        """Density of the continuous part."""
        survival = self._survival_before_atoms(times)
        values = np.zeros(len(times))
        np.multiply(self.hazard(times), survival, out=values, where=survival != 0)
        return values

    def odds_rate(self, times: Array) -> Array:
        """Slope of the odds of failure."""
        rate = self.hazard(times)
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(rate, self._survival_before_atoms(times), out=rate, where=rate > 0)

    def restricted_mean(self, times: Array) -> Array:
        """Area under the curve from 0 to each time."""
        piece, offset = self._locate(times)
        start = np.zeros(len(piece))
        alive = np.exp(-self._cumulative_hazard(piece, start))
        area = self._areas_before[piece] + alive * self._area(piece, start, offset)
        values: Array = np.clip(times, 0.0, self.origin) + np.exp(-self.atom) * area
        if self.final_drop < np.inf:
            values[times > self.end] = np.nan
        return values

    def mean_residual_life(self, times: Array, left: bool = False) -> Array:
        """Expected further life of those alive at each time."""
        piece, offset = self._locate(times, left)
        hazard = self.cumulative_hazard(times, left) - self.atom
        alive = np.isfinite(hazard)
        piece, offset, values = piece[alive], offset[alive], np.where(np.isnan(hazard), np.nan, 0.0)
        # `hazard` differs from the piece's own where the curve drops at its very start or end.
        reached = np.exp(np.minimum(hazard[alive] - self._cumulative_hazard(piece, offset), 700))
        values[alive] = reached * self._area(piece, offset, self._widths[piece])
        values[alive] += np.exp(hazard[alive] + self._log_areas_after[piece])
        return values + np.maximum(self.origin - times, 0.0)

    def inverse_cumulative_hazard(self, hazard: Array) -> Array:
        """Times at which a curve with no atom or jump reaches values below its last."""
        piece = self._ends[:-1].searchsorted(hazard, "right")
        return self.knots[piece] + self._offset_at(piece, hazard)

    def quantile(self, levels: Array) -> Array:
        """First time at which survival is at or below each level; inf if there is none."""
        with np.errstate(divide="ignore"):
            target = -np.log(levels) - self.atom
        near = target - _ROUND_OFF
        last = len(self._ends) - 1
        piece = np.minimum(np.maximum.accumulate(self._ends).searchsorted(near), last)
        starts = self._cumulative_hazard(piece, np.zeros(len(piece)))
        times = np.where(starts >= near, self.knots[piece], self.knots[piece + 1])
        inside = (starts < near) & (target < self._ends[piece] - _ROUND_OFF)
        times[inside] = self.knots[piece[inside]] + self._offset_at(piece[inside], target[inside])
        times[near > self._ends[-1] + self.final_drop] = np.inf
        return times
