"""Deaths and exposure so far, with tied failures spread back over their cells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, running_sum
from shapebridge.data.tables.grid import failure_times, recorded_cells
from shapebridge.data.tables.risk import RiskTable

# From some times, the mean risk of those at risk between each two, where the units are unlike.
Riskiness = Callable[[Array], Array]


class Course(NamedTuple):
    """Deaths and exposure so far, both linear between some times. A time may repeat, at a jump."""

    time: Array
    deaths: Array
    exposure: Array

    def weighed(self, risks: Array) -> "Course":
        """The same if the exposure between each two times counts so many times over."""
        return self._replace(exposure=running_sum(np.diff(self.exposure) * risks))

    def places(self, ranks: Array) -> tuple[Array, Array, Array]:
        """Exposure up to the failures of these ranks, and the start and stop of each one's cell.

        Rank 0 is the origin, and a rank past the last failure is the end.
        """
        cell = self.deaths.searchsorted(ranks - 0.5).clip(1, len(self.time) - 1)
        (before, after), (start, stop) = (x[[cell - 1, cell]] for x in (self.deaths, self.exposure))
        within = ((ranks - 0.5 - before) / np.maximum(after - before, 1e-300)).clip(0, 1)
        exposure = np.where(
            ranks - 0.5 > self.deaths[-1], self.exposure[-1], start + within * (stop - start)
        )
        return exposure, self.time[cell - 1], self.time[cell]


def exposure_so_far(table: RiskTable, lost_step: float = 0.0) -> Array:
    """Total time at risk up to each time of the table.

    With `lost_step`, those who are censored or enter late lose half of that, as in a life table.
    """
    widths = np.diff(table.time)
    exposure = table.at_risk[1:] * widths
    if lost_step:
        partial = table.censored[1:] + np.append(0.0, table.entered[1:-1])
        exposure -= np.minimum(partial, table.at_risk[1:]) * np.minimum(widths, lost_step) / 2
    return running_sum(exposure)


def spread(table: RiskTable, start: Array, stop: Array, lost_step: float = 0.0) -> Course:
    """Let the deaths at each failure time after the origin fall anywhere in a cell around it.

    The hazard is taken as constant within a cell, and cells that overlap are joined.
    """
    rows = 1 + table.observed[1:].nonzero()[0]
    time, deaths, (origin, end) = table.time[rows], table.observed[rows], table.time[[0, -1]]
    if not len(rows):
        return Course(table.time[[0, -1]], np.zeros(2), exposure_so_far(table, lost_step)[[0, -1]])
    start = np.minimum.accumulate(np.maximum(start, origin)[::-1])[::-1]
    stop = np.maximum.accumulate(np.minimum(stop, end))
    first = np.append(True, start[1:] >= stop[:-1] - 1e-9 * (stop - start)[1:]).nonzero()[0]
    start, stop = start[first], stop[np.append(first[1:], len(time)) - 1]
    start[1:] = np.maximum(start[1:], stop[:-1])
    nodes = np.concatenate(([origin], np.column_stack((start, stop)).ravel(), [end]))
    exposure = np.diff(np.interp(nodes, table.time, exposure_so_far(table, lost_step)))
    # As in a life table: first as if the dead had stayed to the end of the cell, then shortened.
    unlived = np.add.reduceat(
        deaths * (stop.repeat(np.diff(first, append=len(time))) - time), first
    )
    died, whole = np.add.reduceat(deaths, first), exposure[1::2] + unlived
    share = np.minimum(died * (stop - start) / np.maximum(whole, 1e-300), died / (died + 0.5))
    exposure[1::2] = whole * np.divide(
        share, -np.log1p(-share), np.ones(len(share)), where=share > 0
    )
    return Course(nodes, running_sum(died).repeat(2), running_sum(exposure))


def course_of(table: RiskTable) -> Course:
    """Deaths and exposure so far, with any ties on a grid spread over their cells."""
    cells = (
        recorded_cells(table) if table.cells is not None or table.observed[1:].max() > 1 else None
    )
    return spread(table, *(cells or [failure_times(table)] * 2))
