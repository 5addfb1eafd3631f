"""Trends and limits from inspections that share no grid, by likelihood ratios."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc, ndtri

from shapebridge._base import Array, Index, running_sum
from shapebridge.data.intervals import Intervals
from shapebridge.estimators.inspected import cones, turnbull
from shapebridge.estimators.inspected.likelihood import Cells
from shapebridge.inference.families import Parametric

_SHAPES = (0.01, 100.0)
_OVERALL = 0.6  # the share of the level that goes to the overall trend
_MOST_EXACT = 8  # times asked for at once, past which limits are read off a grid
_GRID = 24


class WeibullProfile:
    """The likelihood of a Weibull shape, with the scale at its best, for time counted from `zero`."""

    def __init__(self, data: Intervals, zero: float) -> None:
        self._cells = cells = Cells.of(data, "closing")
        self._end = data.time[-1] - zero
        self._edges = (data.time - zero) / self._end
        self._log_times = cells.exact_weight @ np.log(self._edges[cells.exact + 1])

    def _best(self, shape: float) -> tuple[float, float]:
        """The log-likelihood, but for a constant, and the log of the cumulative hazard at the last time."""
        cells, total = self._cells, self._edges**shape
        met = np.maximum(total[cells.last] - total[cells.first], 1e-300)
        lived, exact = max(cells.at_risk @ np.diff(total), 1e-300), cells.exact_weight.sum()
        rate = cells.failures / (lived + cells.weight @ met / 2)
        for _ in range(
            100
        ):  # Newton's method in the log of the rate, in which the likelihood is concave
            x = np.minimum(rate * met, 700)
            pull = x / np.expm1(x)
            step = (cells.weight @ pull + exact - rate * lived) / (
                cells.weight @ (pull * (pull + x - 1)) + rate * lived
            )
            rate *= np.exp(np.clip(step, -5, 5))
            if abs(step) < 1e-7 or rate > 1e290:
                break
        value = cells.weight @ np.log(-np.expm1(-rate * met)) - rate * lived
        return float(value + exact * np.log(rate * shape) + shape * self._log_times), float(
            np.log(rate)
        )

    @cached_property
    def _peak(self) -> tuple[float, float]:
        found = minimize_scalar(lambda x: -self._best(np.exp(x))[0], bounds=np.log(_SHAPES))
        return float(np.exp(found.x)), -float(found.fun)

    def deviance(self, shape: float) -> float:
        """Twice the shortfall from the best shape."""
        return max(2 * (self._peak[1] - self._best(shape)[0]), 0.0)

    def shapes(self, alpha: float) -> tuple[float, float]:
        """The likelihood interval."""
        cutoff = ndtri(alpha / 2) ** 2
        low, high = (
            brentq(lambda x: self.deviance(x) - cutoff, self._peak[0], end, rtol=1e-5)
            if self.deviance(end) > cutoff
            else end
            for end in _SHAPES
        )
        return low, high

    @cached_property
    def law(self) -> Parametric:
        """The best law."""
        shape, (low, high) = self._peak[0], self.shapes(0.3173)
        return Parametric(
            "weibull", shape, np.log(self._end) - self._best(shape)[1] / shape, (high - low) / 2
        )

    @property
    def rises(self) -> bool:
        """Whether the best shape is over 1."""
        return self._peak[0] > 1


def _stepped(cells: Cells, cuts: list[int]) -> tuple[float, Array]:
    """The log-likelihood and rates of the best hazard that is constant between some cuts."""
    start, stop = np.array(cuts[:-1]), np.array(cuts[1:])
    blocks = cones.Blocks(start, stop, cones.flat(cells).height.repeat(len(start)))
    found = cones.climb(cells, blocks, cones.among(start, stop))
    return found.value, found.blocks.hazard(len(cells.width))[start]


def contrasts(data: Intervals) -> list[tuple[float, float, bool, float]]:
    """Start, stop, whether the hazard rises, and the p-value, adjusted for asking all of these.

    One is the overall trend. The others compare neighbours among three periods of about equal failures.
    """
    weibull, cells = WeibullProfile(data, data.time[0]), Cells.of(data, "closing")
    found = [
        (data.time[0], data.time[-1], weibull.rises, chdtrc(1, weibull.deviance(1.0)) / _OVERALL)
    ]
    so_far = running_sum(cells.expected_deaths(cones.flat(cells).hazard(len(cells.width))))
    inner = so_far.searchsorted(so_far[-1] * (np.array([1, 2]) / 3 - 1e-9)).tolist()
    cuts = [0, *inner, len(cells.width)]
    if all(a < b for a, b in pairwise([0, *inner, cells.survived])):
        value, rates = _stepped(cells, cuts)
        for k in (1, 2):
            p_value = chdtrc(
                1, max(2 * (value - _stepped(cells, cuts[:k] + cuts[k + 1 :])[0]), 0.0)
            )
            found.append(
                (
                    *data.time[[cuts[k - 1], cuts[k + 1]]],
                    rates[k] > rates[k - 1],
                    2 * p_value / (1 - _OVERALL),
                )
            )
    return found


class Profile:
    """Limits for survival from the likelihood ratio of Turnbull's estimate, given that `age` is outlived.

    The cut-off is chi-square's. That is right where many share an inspection time, and cautious elsewhere.
    """

    probes = 1  # each limit is dear, so a search for a quantile asks for one at a time
    slack = 0.0

    def __init__(self, data: Intervals, age: float | None = None) -> None:
        self._cells, self._age = Cells.of(data, "atoms").cut(), age
        self._jumps = turnbull.maximise(self._cells)[0]
        self._value = self._cells.value(self._jumps / self._cells.width)
        self._known: dict[tuple[int, int, float, bool], float] = {}
        self.start, self.edges = data.time[0] if age is None else age, data.time
        self._atom = 1.0 if age is not None else np.exp(-self._cells.atom)

    def _pushed(self, first: int, last: int, weight: float, upper: bool, jumps: Array) -> Array:
        """The fit with made-up units who outlive these cells, or fail in them: a point on the profile."""
        cells = self._cells
        if upper:
            at_risk = cells.at_risk.copy()
            at_risk[first:last] += weight
            return turnbull.maximise(replace(cells, at_risk=at_risk), jumps, 1e-3)[0]
        more = replace(
            cells,
            first=np.append(cells.first, first),
            last=np.append(cells.last, last),
            weight=np.append(cells.weight, weight),
        )
        if not jumps[first:last].any():
            jumps = jumps.copy()
            jumps[last - 1] = np.log1p(weight / cells.at_risk[last - 1])
        return turnbull.maximise(more, jumps, 1e-3)[0]

    def _limit(self, first: int, last: int, risk: float, upper: bool) -> float:
        jumps, wanted = self._jumps, max(-ndtri(risk), 0.0)
        best = jumps[first:last].sum()
        if last <= first or (upper and best == 0) or wanted == 0:
            return float(np.exp(-best))
        if best == 0:
            wanted = np.sqrt(
                -2 * np.log(risk)
            )  # with no failure seen, this gives the exact binomial limit
        weight, near, far = 2.0, (0.0, 0.0, best), (np.inf, np.inf, 0.0 if upper else np.inf)
        for _ in range(25):
            jumps = self._pushed(first, last, weight, upper, jumps)
            root = max(2 * (self._value - self._cells.value(jumps / self._cells.width)), 0.0) ** 0.5
            point = weight, root, jumps[first:last].sum()
            if abs(root - wanted) < 0.02 * wanted:
                return float(np.exp(-max(best + (point[2] - best) * wanted / root, 0.0)))
            near, far = (point, far) if root < wanted else (near, point)
            if far[0] == np.inf:
                weight *= min(wanted / max(root, 1e-3), 10)
            else:
                weight = near[0] + (far[0] - near[0]) * np.clip(
                    (wanted - near[1]) / (far[1] - near[1]), 0.1, 0.9
                )
        return float(np.exp(-far[2]))

    def _at(self, first: int, lasts: Index, risk: float, upper: bool) -> Array:
        asked = np.unique(lasts)
        if len(asked) > _MOST_EXACT:  # each takes the nearest of a few on its cautious side
            grid = asked[np.unique(np.linspace(0, len(asked) - 1, _GRID).round().astype(int))]
            lasts = grid[
                grid.searchsorted(lasts, "right") - 1 if upper else grid.searchsorted(lasts)
            ]
        for last in np.unique(lasts).tolist():
            if (key := (first, last, risk, upper)) not in self._known:
                self._known[key] = self._limit(*key)
        return self._atom * np.array(
            [self._known[first, last, risk, upper] for last in lasts.tolist()]
        )

    def lower(self, times: Array, risk: float, extra: Array | float = 0.0) -> Array:
        """Every cell that the times touch counts against survival."""
        cells = self._cells
        first = 0 if self._age is None else int(cells.stop.searchsorted(self._age, "right"))
        lasts = np.maximum(cells.start.searchsorted(times), cells.stop.searchsorted(times, "right"))
        return self._at(first, lasts, risk, False) * (times <= cells.stop[-1])

    def upper(self, times: Array, risk: float) -> Array:
        """Only the cells that lie wholly between the times do."""
        cells = self._cells
        first = (
            0
            if self._age is None
            else int(
                max(
                    cells.start.searchsorted(self._age), cells.stop.searchsorted(self._age, "right")
                )
            )
        )
        return self._at(first, cells.stop.searchsorted(times, "right"), risk, True)

    def area(self, stop: float, risk: float, upper: bool, more: float = 0.0) -> float:
        """The area under the limits, which is cautious; plus `more` times the last of them."""
        edges = np.linspace(self.start, stop, 201)
        heights = self.upper(edges, risk) if upper else self.lower(edges, risk)
        return float(np.diff(edges) @ (heights[:-1] if upper else heights[1:]) + more * heights[-1])
