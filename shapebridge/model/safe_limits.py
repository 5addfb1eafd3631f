"""Limits that assume a model's shape and nothing else.

Within the data they are the beta product's. The shape narrows them before the first failure, and
past the last time, where it bounds one side only.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import exprel

from shapebridge._base import Array
from shapebridge.data import grid
from shapebridge.limits.hazard_windows import HazardWindows, Limits
from shapebridge.model.model import Model
from shapebridge.trends.scan import scan_if_possible


class SafeLimits:
    """One-sided limits, each missed with chance `risk`; given that `age` is outlived, if there is one."""

    def __init__(self, model: Model, risk: float, age: float | None = None) -> None:
        self._model, self._table, self._risk = model, model.table, risk
        self._origin, self._end = (
            model.curve.origin,
            float(min(model.curve.end, model.table.time[-1])),
        )
        self._age = None if age is None or age < self._origin else age
        self._start = self._origin if self._age is None else self._age
        self._inner = model.limits(self._age)

    def _average_hazard_is(self, pattern: str) -> bool:
        """Whether the average hazard since the start is assumed to rise, or to fall."""
        model = self._model
        if model.shape is None or model.settings.get("between"):
            return False
        from_new = self._start == 0 and self._table.observed[0] == 0
        by_class = from_new and model.shape.lies_in("ifra" if pattern == "rises" else "dfra")
        return model.pattern == pattern or by_class

    @cached_property
    def _turn(self) -> tuple[float, float]:
        if self._model.pattern in ("rises", "falls"):
            return np.inf, np.inf
        scan = scan_if_possible(self._model.data, min(2 * self._risk, 0.5))
        return (
            (self._origin, np.inf) if scan is None else scan.turn_limits(str(self._model.pattern))
        )

    @cached_property
    def _windows(self) -> HazardWindows:
        return HazardWindows(self._table)

    def hazard(self, times: Array, risk: float | None = None) -> Limits:
        """For a model whose class says how the hazard behaves."""
        pattern = str(self._model.pattern)
        if self._model.is_uneven:
            return np.zeros(len(times)), np.full(len(times), np.inf)
        lower, upper = self._windows.limits(
            np.minimum(times, self._end), risk or self._risk, pattern, self._turn
        )
        # Past the data, only the side that the shape holds back stays closed.
        lower[(times > self._end) & (pattern in ("falls", "hump"))] = 0.0
        upper[(times > self._end) & (pattern in ("rises", "bathtub"))] = np.inf
        return lower, upper

    def _later_rate(self, upper: bool) -> float:
        """A hazard that bounds survival past the last time from above or below, at half the risk."""
        if self._model.pattern is not None and not self._model.is_uneven:
            rate = self.hazard(np.array([np.inf]), self._risk / 2)[0 if upper else 1][0]
            return float(rate)
        if not self._average_hazard_is("rises" if upper else "falls") or self._start >= self._end:
            return 0.0 if upper else np.inf
        limit = (self._inner.upper if upper else self._inner.lower)(
            np.array([self._end]), self._risk / 2
        )
        with np.errstate(divide="ignore"):
            return float(-np.log(limit[0]) / (self._end - self._start))

    @cached_property
    def later_rates(self) -> tuple[float, float]:
        """Least and greatest hazard past the last time; 0 and inf where that side is open."""
        return self._later_rate(True), self._later_rate(False)

    @cached_property
    def _first_failure(self) -> float:
        """The earliest that the first failure after the start can have been."""
        table = self._table
        later = table.time[(table.observed > 0) & (table.time > self._start)]
        if not len(later):
            return self._end
        cells = grid.recorded_cells(table) if self._model.shape else None
        return float(later[0] if cells is None else cells[0][cells[1].searchsorted(later[0])])

    def _early(self, times: Array) -> Array:
        atom = self._age is None and self._table.observed[0] > 0
        return (times < self._first_failure) & (not (atom or self._model.is_uneven))

    def lower(self, times: Array) -> Array:
        """For survival."""
        inside, extra = (
            np.clip(times, self._start, max(self._end, self._start)),
            np.zeros(len(times)),
        )
        early = self._early(inside)
        as_from_new = self._model.pattern == "rises" or not self._table.has_late_entry
        if early.any() and as_from_new and self._average_hazard_is("rises"):
            # The hazard met so far would be met again, at least, in each such span of later life.
            exposure = np.interp(
                np.append(inside[early], self._first_failure), self._table.time, self._exposure
            )
            with np.errstate(divide="ignore", over="ignore"):
                extra[early] = np.minimum(
                    (exposure[-1] - exposure[:-1]) / (inside[early] - self._start), 1e100
                )
        values = self._inner.lower(inside, self._risk, extra)
        past = times > self._end
        if past.any():
            last = (
                self._inner.lower(np.array([self._end]), self._risk / 2)
                if self._start < self._end
                else 1.0
            )
            values[past] = last * self._decay(self.later_rates[1], times[past])
        return np.where(times < self._start, 1.0, values)

    def upper(self, times: Array) -> Array:
        """For survival."""
        values = self._inner.upper(np.minimum(times, self._end), self._risk)
        early = self._early(times) & (times > self._start)
        if early.any() and not self._table.has_late_entry and self._average_hazard_is("falls"):
            table = self._table
            first = table.time[(table.observed > 0) & (table.time > self._start)][:1]
            if len(first):
                # At least a proportional share of the hazard up to the first failure has been met.
                share = (times[early] - self._start) / (first - self._start)
                values[early] = (1 - self._risk) ** (
                    share / table.at_risk[table.time > self._start][0]
                )
        past = times > self._end
        if past.any() and self.later_rates[0] > 0:
            last = self._inner.upper(np.array([self._end]), self._risk / 2)
            values[past] = np.minimum(
                values[past], last * self._decay(self.later_rates[0], times[past])
            )
        return values

    @cached_property
    def _exposure(self) -> Array:
        return grid.exposure_so_far(self._table)

    def _decay(self, rate: float, times: Array) -> Array:
        with np.errstate(over="ignore"):
            spans = times - max(self._end, self._start)
            return np.exp(
                -np.multiply(rate, spans, out=np.zeros(len(spans)), where=(spans > 0) & (rate > 0))
            )

    def quantiles(self, shares: Array) -> Limits:
        """Times by which these shares have failed: from when they may have, to when they must have."""
        levels = (1 - shares)[:, None]
        return (
            self._first_time(
                lambda times: self.lower(times.ravel()).reshape(times.shape) <= levels, len(shares)
            ),
            self._first_time(
                lambda times: self.upper(times.ravel()).reshape(times.shape) < levels, len(shares)
            ),
        )

    def _first_time(self, holds: Callable[[Array], Array], count: int) -> Array:
        # Doubles are ordered as their bits are, so a search among those ends exactly at any jump.
        low, high = (np.full(count, bound).view(np.int64) for bound in (self._origin, np.inf))
        at_once = holds(low.view(float)[:, None])[:, 0]
        while (high - low).max(initial=0) > 1:
            steps = np.arange(1, self._inner.probes + 1)
            probes = np.minimum(
                low[:, None] + ((high - low)[:, None] // (len(steps) + 1)).clip(1) * steps,
                high[:, None],
            )
            found = holds(probes.view(float)) | (probes == high[:, None])
            ends, place = np.column_stack((low, probes, high)), (~found).cumprod(axis=1).sum(axis=1)
            low, high = ends[np.arange(count), place], ends[np.arange(count), place + 1]
        # A limit that moves just after a censored time, or the start of a cell, is reported there.
        edges, times = self._inner.edges, high.view(float)
        before = edges[edges.searchsorted(times, "right") - 1]
        times = np.where(
            times - before <= self._inner.slack + 1e-15 * before + 1e-300, before, times
        )
        return np.where(at_once, self._origin, times)

    def area(self, stop: float) -> tuple[float, float]:
        """For the mean, restricted to `stop`."""
        if stop <= self._origin:
            return max(stop, 0.0), max(stop, 0.0)
        limits = []
        for upper in (False, True):
            more, risk = 0.0, self._risk
            if stop > self._end:
                rate, span = self.later_rates[not upper], stop - self._end
                closed = 0 < rate < np.inf
                more = (
                    (1 / rate if span == np.inf else span * exprel(-rate * span))
                    if closed
                    else span
                    if upper
                    else 0.0
                )
                risk /= 1 + closed
            reached = min(stop, self._end)
            limits.append(
                np.inf
                if more == np.inf
                else self._origin + self._inner.area(reached, risk, upper, more)
            )
        return limits[0], limits[1]
