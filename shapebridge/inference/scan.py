"""Evidence of a rise and of a fall in each of many stretches of time, and what it adds up to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shapebridge._base import Array, Index, collected_cautions
from shapebridge.data import grid
from shapebridge.data.risk import RiskTable
from shapebridge.inference import multiscale
from shapebridge.inference.heaping import Heaping, find_heaping
from shapebridge.inference.null import Observed

RISE, FALL = 0, 1
# The directions that each class of hazards cannot show, in that order.
_FORBIDDEN = {"rises": [FALL], "falls": [RISE], "hump": [FALL, RISE], "bathtub": [RISE, FALL]}


@dataclass(frozen=True, eq=False)
class Scan:
    """Scores for a rise and a fall in each stretch, and draws of the largest under a constant hazard.

    `first` and `last` order the stretches' ends; `start` and `stop` are their times.
    """

    first: Index
    last: Index
    start: Array
    stop: Array
    scores: Array
    null: Array
    alpha: float
    heaping: Heaping | None = None

    def p_of(self, score: Array | float) -> Array:
        """The chance that a constant hazard gives such a score anywhere, in either direction."""
        return (1 + len(self.null) - self.null.searchsorted(score - 1e-9)) / (1 + len(self.null))

    @property
    def p_value(self) -> float:
        """Against a constant hazard."""
        return float(self.p_of(self.scores.max()))

    def p_against(self, pattern: str) -> float:
        """Against the class of hazards with this pattern."""
        *earlier, later = _FORBIDDEN[pattern]
        scores = self.scores[later]
        if earlier:
            best_by = np.full(self.last.max() + 1, -np.inf)
            np.maximum.at(best_by, self.last, self.scores[earlier[0]])
            scores = np.minimum(scores, np.maximum.accumulate(best_by)[self.first])
        return float(self.p_of(scores.max()))

    @cached_property
    def shown(self) -> Array:
        """Which rises and which falls are significant."""
        return self.p_of(self.scores) <= self.alpha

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


def _readings(table: RiskTable, gridded: bool, heaping: Heaping) -> Iterator[grid.Course]:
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
        # do; and a visit may come a little late.
        periods = time / heaping.period - 1e-6
        nearest = np.ceil(periods - 0.5)
        stops = (np.ceil(periods), nearest + 0.5, np.maximum(nearest, 1))
        cells = [((stop - 1) * heaping.period, stop * heaping.period) for stop in stops]
    lone = np.isin(time, heaping.spikes)
    if lone.any():
        start, stop = cells[0]
        cells.append(
            (
                np.where(lone, np.minimum(0.75 * time, start), start),
                np.where(lone, 1.25 * time, stop),
            )
        )
    for start, stop in cells:
        yield grid.spread(table, start, stop)
        if gridded and deaths.max() > 1 and not table.is_complete:
            yield grid.spread(table, start, stop, lost_step=1.0)


def scanned(sample: Observed, alpha: float, draws: int | None = None, seed: int = 0) -> Scan:
    """Examine a sample at all scales."""
    table = sample.snapped
    failed = table.observed > 0
    heaping = find_heaping(table.time[failed], table.observed[failed], sample.step and 1.0)
    # The end of follow-up is one more point, unless it is the last failure.
    gaps = sample.failures + (not failed[-1])
    ranks, stretches = multiscale.ranks_for(gaps), multiscale.stretches_for(gaps)
    points, starts, stops = np.array(
        [course.places(ranks) for course in _readings(table, sample.step is not None, heaping)]
    ).transpose(1, 2, 0)
    statistics = multiscale.statistics(points, stretches)
    draws = draws or max(int(np.clip(1e6 // len(ranks), 2000, 10_000)), int(20 / alpha)) - 1
    scale = sample.step or np.ptp(sample.recorded.time)
    return Scan(
        stretches.first,
        stretches.last,
        sample.in_user_units(starts.min(axis=1))[stretches.first],
        sample.in_user_units(stops.max(axis=1))[stretches.last],
        np.array([statistics.min(axis=1), -statistics.max(axis=1)]) - stretches.penalty,
        multiscale.null_scores(gaps, draws, seed),
        alpha,
        Heaping(*(None if part is None else part * scale for part in heaping)),  # type: ignore[arg-type]
    )


def scan_if_possible(table: RiskTable, alpha: float) -> Scan | None:
    """The scan, without its cautions; None for a table that cannot be tested."""
    with collected_cautions():
        try:
            sample = Observed.of(table)
        except ValueError:
            return None
    return scanned(sample, alpha)
