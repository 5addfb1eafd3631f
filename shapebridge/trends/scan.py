"""Evidence of a rise and of a fall in each of many stretches of time, and what it adds up to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shapebridge._base import Array, Index
from shapebridge.data.tables.course import Course, Riskiness, course_of, spread
from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import Message, UntestableError
from shapebridge.simulation.matched_null import Observed
from shapebridge.trends import multiscale
from shapebridge.trends.heaping import Heaping, find_heaping

RISE, FALL = 0, 1
# The directions that each class of hazards cannot show, in that order.
_FORBIDDEN = {"rises": [FALL], "falls": [RISE], "hump": [FALL, RISE], "bathtub": [RISE, FALL]}


@dataclass(frozen=True, eq=False)
class Scan:
    """P-values for a rise and for a fall in each stretch, adjusted for having looked at them all.

    `first` and `last` order the stretches' ends; `start` and `stop` are their times. `limit` says
    what the scan could not look for.
    """

    first: Index
    last: Index
    start: Array
    stop: Array
    p_values: Array
    alpha: float
    heaping: Heaping | None = None
    limit: str = ""

    @classmethod
    def untested(cls, start: float, stop: float, alpha: float) -> "Scan":
        """For a sample with too few failures to examine."""
        whole = np.array([0]), np.array([1]), np.array([start]), np.array([stop])
        return cls(*whole, np.full((2, 1), np.nan), alpha)

    @property
    def p_value(self) -> float:
        """Against a constant hazard."""
        return float(self.p_values.min())

    def p_against(self, pattern: str) -> float:
        """Against the class of hazards with this pattern."""
        if np.isnan(self.p_value):
            return np.nan
        *earlier, later = _FORBIDDEN[pattern]
        p_values = self.p_values[later]
        if earlier:
            best_by = np.ones(self.last.max() + 1)
            np.minimum.at(best_by, self.last, self.p_values[earlier[0]])
            p_values = np.maximum(p_values, np.minimum.accumulate(best_by)[self.first])
        return float(p_values.min())

    @cached_property
    def shown(self) -> Array:
        """Which rises and which falls are significant."""
        return self.p_values <= self.alpha

    @cached_property
    def order_is_shown(self) -> bool:
        """Whether some rise and some fall do not overlap."""
        return min(self.p_against("hump"), self.p_against("bathtub")) <= self.alpha

    @cached_property
    def pattern(self) -> str:
        """The simplest course of the hazard that has all that is shown."""
        rises, falls = map(np.any, self.shown)
        if not (rises and falls):
            return "rises" if rises else "falls" if falls else "unclear"
        if not self.order_is_shown:
            rise, fall = ((self.first + self.last)[shown].mean() for shown in self.shown)
            return "hump" if rise < fall else "bathtub"
        standing = [name for name in ("hump", "bathtub") if self.p_against(name) > self.alpha]
        return standing[0] if standing else "wavy"

    def turn_limits(self, pattern: str) -> tuple[float, float]:
        """If the hazard is a hump or a bathtub, where it turns.

        A peak lies after the start of every rising stretch, and before the end of every falling one.
        """
        before, after = self.shown if pattern == "hump" else self.shown[::-1]
        return float(self.start[before].max(initial=self.start.min())), float(
            self.stop[after].min(initial=np.inf)
        )

    def allows_turn(self, times: Array, rates: Array) -> bool:
        """Whether these rates have their peak or floor where that of the hump or bathtub is shown to lie."""
        low, high = self.turn_limits(self.pattern)
        return bool(
            low <= times[rates.argmax() if self.pattern == "hump" else rates.argmin()] <= high
        )

    def claims(self) -> list[tuple[int, float, float]]:
        """Direction, start and stop of significant stretches, as short and as many as fit side by side."""
        ways, found = self.shown.nonzero()
        order = np.lexsort((-self.first[found], self.last[found]))
        ways, found = ways[order], found[order]
        first, last = self.first[found], self.last[found]

        def chain(way: int) -> Iterator[int]:
            reached = 0
            while (free := (ways == way) & (first >= reached)).any():
                yield int(free.argmax())
                way, reached = 1 - way, last[free.argmax()]

        # First the longest alternating chain, which proves the pattern; then whatever fits between.
        chosen = max(list(chain(RISE)), list(chain(FALL)), key=len)
        chosen += [int((ways == way).argmax()) for way in set(ways) - set(ways[chosen])]
        free = (~((first[:, None] < last[chosen]) & (last[:, None] > first[chosen]))).all(axis=1)
        while free.any():
            chosen.append(int(free.argmax()))
            free &= first >= last[chosen[-1]]
        chosen.sort(key=lambda k: (first[k], last[k]))
        return [
            (int(ways[k]), float(self.start[found[k]]), float(self.stop[found[k]])) for k in chosen
        ]


def _around_lone_heaps(time: Array, start: Array, stop: Array, heaps: Index) -> tuple[Array, Array]:
    """Widen each heap's cell by a quarter of its time each way, but only halfway to the next heap.

    Cells that overlap are joined, so a run of heaps would otherwise blur the whole follow-up.
    """
    halfway = stop[(heaps[1:] + heaps[:-1]) // 2]
    start, stop = start.copy(), stop.copy()
    start[heaps] = np.minimum(start[heaps], np.maximum(0.75 * time[heaps], np.append(0, halfway)))
    stop[heaps] = np.maximum(
        stop[heaps], np.minimum(1.25 * time[heaps], np.append(halfway, np.inf))
    )
    return start, stop


def _readings(table: RiskTable, gridded: bool, heaping: Heaping) -> Iterator[Course]:
    """Each way in which the recorded times may have come about. A claim must hold under all."""
    time, deaths = (column[1:][table.observed[1:] > 0] for column in table.counts[:2])
    cells = [(time, time)]
    if deaths.max() > 1:
        # A tie may hold all who failed since the last visit, however fine the grid.
        previous = np.append(table.time[0], time[:-1])
        start = np.maximum(time - 1, previous) if gridded else time
        cells = [(np.where(deaths > 1, previous, start), time), (start, time)][: 1 + gridded]
    if heaping.period is not None:
        # Heaps may lie in the middles of their cells, as round numbers do, or close them, as visits
        # do. A visit may also come late, but only as far as the heaps are strong: otherwise the
        # first cell would be given failures that plainly came after it.
        periods = time / heaping.period - 1e-6
        late = np.maximum(np.ceil(periods - heaping.strength / 2), 1)
        stops = (np.ceil(periods), np.ceil(periods - 0.5) + 0.5, late)
        regrouped = [((stop - 1) * heaping.period, stop * heaping.period) for stop in stops]
        # Heaps too weak to have taken a standard error's worth from the first cell need only one.
        if heaping.strength * deaths[periods <= 1].sum() ** 0.5 < 1:
            regrouped = regrouped[1:2]
        cells = [*regrouped, cells[0]]  # visits at uneven times can look regular too
    lone = np.isin(time, heaping.spikes)
    if lone.any():
        cells.append(_around_lone_heaps(time, *cells[0], lone.nonzero()[0]))
    for start, stop in cells:
        yield spread(table, start, stop)
        if gridded and deaths.max() > 1 and not table.is_complete:
            yield spread(table, start, stop, lost_step=1.0)


def require_level(alpha: float, least: float) -> None:
    """Refuse a level whose critical value would take too many draws."""
    if alpha < least:
        raise UntestableError(
            Message("{@alpha} must be at least {least:g} for a search for trends.", least=least)
        )


def _multiscale(
    courses: list[Course], gaps: int, alpha: float, draws: int | None, seed: int
) -> Scan:
    """`gaps` counts the failures, and the end of follow-up too unless that is the last of them."""
    if draws is None:
        require_level(alpha, 1e-5)
    ranks, stretches = multiscale.ranks_for(gaps), multiscale.stretches_for(gaps)
    points, starts, stops = np.array([course.places(ranks) for course in courses]).transpose(
        1, 2, 0
    )
    statistics = multiscale.statistics(points, stretches)
    scores = np.array([statistics.min(axis=1), -statistics.max(axis=1)]) - stretches.penalty
    draws = draws or max(int(np.clip(1e6 // len(ranks), 2000, 10_000)), int(20 / alpha)) - 1
    p_values = 1 - multiscale.null_scores(gaps, draws, seed).searchsorted(scores - 1e-9) / (
        1 + draws
    )
    first, last = stretches.first, stretches.last
    return Scan(
        first, last, starts.min(axis=1)[first], stops.max(axis=1)[last], p_values.round(12), alpha
    )


def scanned(
    sample: Observed,
    alpha: float,
    draws: int | None = None,
    seed: int = 0,
    riskinesses: Sequence[Riskiness] = (),
) -> Scan:
    """Examine a sample at all scales. For unlike units, a claim must hold under all the `riskinesses`."""
    table, scale = sample.snapped, sample.step or np.ptp(sample.recorded.time)
    failed = table.observed > 0
    period, spikes, bunching, strength = heaping = find_heaping(
        table.time[failed], table.observed[failed], sample.step and 1.0
    )
    courses = list(_readings(table, sample.step is not None, heaping))
    courses = [
        x.weighed(of(sample.in_user_units(x.time))) for x in courses for of in riskinesses
    ] or courses
    found = _multiscale(courses, sample.failures + (not failed[-1]), alpha, draws, seed)
    return replace(
        found,
        start=sample.in_user_units(found.start),
        stop=sample.in_user_units(found.stop),
        heaping=Heaping(
            period and period * scale, spikes * scale, bunching and bunching * scale, strength
        ),
    )


def scan_of_cells(
    life_table: RiskTable,
    alpha: float,
    draws: int | None,
    seed: int,
    riskinesses: Sequence[Riskiness] = (),
) -> Scan:
    """Examine a life table at all scales longer than one cell."""
    failures = round(life_table.observed[1:].sum())
    course = course_of(life_table)
    courses = [course.weighed(of(course.time)) for of in riskinesses] or [course]
    found = _multiscale(courses, failures + 1, alpha, draws, seed)
    # Within one cell the failures' places are made up.
    edges = np.union1d(life_table.time, life_table.cells or [])
    cells = edges.searchsorted(found.stop) - edges.searchsorted(found.start)
    limit = "Changes between one inspection and the next cannot be seen."
    return replace(found, p_values=np.where(cells > 1, found.p_values, 1.0), limit=limit)
