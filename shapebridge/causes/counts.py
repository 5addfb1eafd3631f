"""Failures by cause, and the table of any set of causes with the others censored."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from shapebridge._base import Array, caution
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables import counting, intervals
from shapebridge.data.tables.counting import Counts
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.data.tables.wholeness import require_curve
from shapebridge.messages import RefusalError
from shapebridge.samples import sample_of

_UNEVEN = (
    "With uneven inspections the causes cannot be fitted one at a time, since it is not known who "
    "was at risk. They need exact times, or one grid of inspections on which all times lie."
)


@dataclass(frozen=True, eq=False)
class CauseCounts:
    """`data` has the failures of all causes. `deaths` divides them among a row to each cause."""

    names: list[Hashable]
    data: Table
    deaths: Array

    @classmethod
    def of(cls, rows: Rows, data: Table) -> "CauseCounts":
        """From a table, and the rows that were counted in it."""
        assert rows.cause is not None
        times, failed = sample_of(data).risk_sets(_UNEVEN).time, rows.take(rows.failed)
        cells = rows.cause.codes[rows.failed] * len(times) + times.searchsorted(failed.exit)
        deaths = np.bincount(cells, failed.weights, len(rows.cause.keys) * len(times))
        return cls(rows.cause.keys, data, deaths.reshape(-1, len(times)).astype(float))

    @classmethod
    def of_aalen_johansen(cls, fitter: Any) -> "CauseCounts":
        """From lifelines' fitter, which keeps its own cause apart and all the others as one."""
        if not hasattr(fitter, "label_cmprisk"):
            raise RefusalError("This AalenJohansenFitter holds no sample: fit it first.")
        frame = fitter.event_table
        columns = (frame.index, frame["observed"], frame["censored"], frame["entrance"])
        table = require_curve(RiskTable(Counts(*(np.array(x, dtype=float) for x in columns))))
        own = frame[fitter.label_cmprisk].fillna(0).to_numpy(float)
        if not own.any() or (own > table.observed * (1 + 1e-9)).any():
            raise RefusalError(
                "This AalenJohansenFitter has lost its causes: pass the times and causes."
            )
        name = int(fitter.label_cmprisk.removeprefix("observed_"))
        caution(
            f"An AalenJohansenFitter keeps only cause {name} apart, and moves tied times a little. If "
            "there are several others, or ties, pass the times and causes themselves."
        )
        return cls([name, "other"], table, np.array([own, table.observed - own]))

    @cached_property
    def table(self) -> RiskTable:
        """The risk sets."""
        return sample_of(self.data).risk_sets()

    def __reduce__(self) -> tuple[Any, ...]:
        return CauseCounts, (self.names, self.data, self.deaths)

    def table_of(self, causes: Sequence[int]) -> Table:
        """The data in which only these causes are failures."""
        whole, own = self.table, self.deaths[list(causes)].sum(axis=0)
        others = np.delete(self.deaths, list(causes), axis=0).sum(axis=0)
        counts = Counts(whole.time, own, whole.censored + others, whole.entered)
        # Those who failed of another cause are censored here, but are no longer in use.
        in_use = self.data.in_use or (whole.time, whole.censored)
        if whole.cells is None:
            table = RiskTable(counts, whole.unit, None, whole.returns)
            table.in_use = in_use
            return table
        inspected = _in_cells(whole, counts, others)
        if isinstance(inspected, RiskTable):
            inspected.in_use = in_use
            return inspected
        return replace(inspected, in_use=in_use, returns=whole.returns)


def _in_cells(whole: RiskTable, counts: Counts, others: Array) -> Table:
    """As in a life table, those lost to another cause are at risk for half of their cell."""
    start, stop = whole.cells or (whole.time[:0], whole.time[:0])
    rows = whole.time.searchsorted(stop)
    early = (others[rows] // 2 if whole.has_whole_weights else others[rows] / 2) * (start < stop)
    censored = counts.censored.copy()
    censored[rows] -= early
    moved = counting.merge(
        [counts._replace(censored=censored), Counts(start, 0 * early, early, 0 * early)]
    )
    lives = counting.as_rows(counting.without_empty(moved), whole.unit)
    cell = stop[:-1].searchsorted(lives.durations)
    is_inside = lives.event_observed & (lives.durations == stop[cell])
    lower = np.where(is_inside, start[cell], lives.durations)
    entry = np.zeros(len(lower)) if lives.entry is None else lives.entry
    upper = np.where(lives.event_observed, lives.durations, np.inf)
    weights = np.ones(len(lower)) if lives.weights is None else lives.weights
    data = intervals.distinct(np.maximum(lower, entry), upper, entry, weights, whole.unit)
    return intervals.simplest(data)
