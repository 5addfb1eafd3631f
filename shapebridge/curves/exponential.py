"""Piecewise exponential curves with jumps, which serve most shapes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import exprel

from shapebridge._base import Array, Index, running_sum
from shapebridge.curves.base import Curve


@dataclass(frozen=True, eq=False, kw_only=True)
class PiecewiseExponential(Curve):
    """Cumulative hazard `starts[k]` at the start of piece k, rising at `rates[k]` along it.

    `continuous_until` marks a first stretch whose hazard is reported although jumps follow it.
    """

    starts: Array
    rates: Array
    continuous_until: float | None = None

    @classmethod
    def from_hazard(cls, knots: Array, rates: Array, **fields: Any) -> "PiecewiseExponential":
        """The continuous curve with these rates between the knots."""
        starts = running_sum(rates[:-1] * (knots[1:-1] - knots[:-2]))
        return cls(knots=knots, starts=starts, rates=rates, **fields)

    @cached_property
    def _jumps(self) -> bool:
        before = np.append(0.0, self._ends[:-1])
        return bool((self.starts - before > 1e-12 * (1 + before)).any())

    @property
    def rates_end(self) -> float | None:
        """Time up to which there is a hazard; None if jumps leave none to report."""
        return self.continuous_until if self._jumps else self.end

    def _cumulative_hazard(self, piece: Index, offset: Array) -> Array:
        return self.starts[piece] + self.rates[piece] * offset

    def _hazard(self, piece: Index, offset: Array) -> Array:
        return self.rates[piece]

    def _area(self, piece: Index, start: Array, stop: Array) -> Array:
        return (stop - start) * exprel(-self.rates[piece] * (stop - start))

    def _offset_at(self, piece: Index, level: Array) -> Array:
        return (level - self.starts[piece]) / self.rates[piece]
