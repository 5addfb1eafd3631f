"""Curves whose log-density is piecewise linear."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from shapebridge._base import Array, Index
from shapebridge.curves.base import Curve


def log_mass(log_density: Array, slope: Array, length: Array) -> Array:
    """Log of the mass on a stretch with this starting log-density, slope and finite length."""
    rise = slope * length
    with np.errstate(divide="ignore"):
        mass: Array = log_density + np.maximum(rise, 0.0) + np.log(length * exprel(-np.abs(rise)))
    return mass


def unit_moments(rise: Array) -> tuple[Array, Array]:
    """Mean and variance of the density on [0, 1] whose log rises by `rise`."""
    # The closed forms cancel as the density flattens, so there the series take over.
    square = rise * rise
    mean = 0.5 + rise * (1 / 12 - square * (1 / 720 - square * (1 / 30240 - square / 1209600)))
    variance = 1 / 12 - square * (1 / 240 - square * (1 / 6048 - square / 172800))
    steep = (square > 0.01).nonzero()[0]
    size = np.abs(rise[steep])
    odds = np.exp(-size) / -np.expm1(-size)
    mean[steep] = np.where(rise[steep] < 0, 1 / size - odds, 1 - 1 / size + odds)
    variance[steep] = 1 / (size * size) - odds * (1 + odds)
    return mean, variance


@dataclass(frozen=True, eq=False, kw_only=True)
class LogLinearDensity(Curve):
    """Log-density `starts[k]` at the start of piece k, changing at `slopes[k]` along it.

    `log_beyond` is the log of the mass past the last knot.
    """

    starts: Array
    slopes: Array
    log_beyond: float

    @cached_property
    def _log_survival_after(self) -> Array:
        masses = np.append(log_mass(self.starts, self.slopes, self._widths)[1:], self.log_beyond)
        return np.logaddexp.accumulate(masses[::-1])[::-1]

    def _log_density(self, piece: Index, offset: Array) -> Array:
        return self.starts[piece] + self.slopes[piece] * offset

    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        rest = np.maximum(self._widths[piece] - offset, 0.0)
        own = log_mass(self._log_density(piece, offset), self.slopes[piece], rest)
        values = np.maximum(-np.logaddexp(own, self._log_survival_after[piece]), 0.0)
        return np.where((piece == 0) | ((piece == 1) & (offset == 0)), 0.0, values)

    def _hazard(self, piece: Index, offset: Array) -> Array:
        return np.exp(self._log_density(piece, offset) + self._cumulative_hazard(piece, offset))

    def density(self, times: Array) -> Array:
        """The density, which stays finite at the end of its support though the hazard does not."""
        values = np.exp(self._log_density(*self._locate(times)) - self.atom)
        values[times < self.origin] = 0.0
        values[times > self.end] = 0.0 if self.final_drop == np.inf else np.nan
        return values

    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        length, slope = np.maximum(stop - start, 0.0), self.slopes[piece]
        before = self._cumulative_hazard(piece, start)
        failing = np.exp(log_mass(self._log_density(piece, start), slope, length) + before)
        mean, _ = unit_moments(slope * length)
        return length * (np.exp(before - self._cumulative_hazard(piece, stop)) + failing * mean)

    def _offset_at(self, piece: Index, level: Array) -> Array:
        width, slope = self._widths[piece], self.slopes[piece]
        log_wanted = np.log(-np.expm1(self._log_survival_after[piece] + level)) - level
        # How far back from the piece's end that mass reaches if the density is flat, then as it is.
        log_flat = log_wanted - self._log_density(piece, width)
        with np.errstate(all="ignore"):
            log_bend = log_flat + np.log(np.abs(slope))
            bent = np.where(slope < 0, np.logaddexp(0, log_bend), np.log1p(-np.exp(log_bend)))
            back = np.where(slope == 0, np.exp(log_flat), -bent / slope)
        return width - np.fmin(back, width)
