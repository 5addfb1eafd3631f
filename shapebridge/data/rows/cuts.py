"""From settled rows, or any part of them, to a table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from shapebridge._base import muted
from shapebridge.data.rows import units
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables import counting, grouping, intervals
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.reading import Reading
from shapebridge.data.tables.risk import InUse, NoRowsError, RiskTable
from shapebridge.data.tables.wholeness import NO_ROWS, require_curve
from shapebridge.messages import Message, refusal

INSTANT = "with no time at risk"
_EARLY = "that end before the origin"


def at_risk(rows: Rows, tell: bool = False) -> Rows:
    """Those with some weight and some time at risk."""
    if rows.weights is not None:
        rows = rows.without(rows.weights == 0, "of no weight")
    if rows.entry is None:
        return rows
    instant = (rows.entry == rows.exit) & (rows.entry > 0)
    if tell:
        counting.warn_left_out(int(instant.sum()))
    return rows.without(instant, INSTANT)


def followed(rows: Rows) -> Rows:
    """Each stretch for which a unit is at risk, from the origin on. Failures at the origin count."""
    rows, start = at_risk(rows.joined(), tell=True), rows.start
    if start is None:
        return rows
    if (rows.failed & (rows.time < start) & (start < rows.exit)).any():
        raise refusal(
            "{@start_time} lies inside some rows' intervals, so it is not known who reached it.",
            "Use a time at which all were inspected.",
        )
    entry = np.maximum(np.zeros(len(rows.time)) if rows.entry is None else rows.entry, start)
    return replace(rows, entry=entry).without(rows.time < start, _EARLY)


def _in_use(rows: Rows) -> InUse | None:
    """The last rows of the units that have not failed, if those are not all the censored rows."""
    if rows.goes_on is None or not rows.goes_on.any():
        return None
    last = rows.take(~rows.failed & ~rows.goes_on)
    return last.time, last.counts


def _in_cells(rows: Rows, whole: RiskTable) -> Rows:
    if rows.start:  # a cell that ends at the origin lies before it
        rows = rows.without(rows.time == rows.start, _EARLY)
    lower, upper = grouping.bounds(rows.lives, whole, rows.grouped)
    return at_risk(replace(rows, time=lower, upper=upper), tell=True)


@muted()  # each part's own table gives them
def reading_of(given: Rows) -> Reading:
    """The account of all the groups together."""
    # An id that is in several groups at once, as two eyes are, is a unit in each.
    is_one_life = given.id is None or units.are_lives(given.lives, given.id)
    rows = followed(given if is_one_life else given.apart())
    if rows.grouped and len(rows.time):
        rows = _in_cells(rows, RiskTable(counting.count(rows.lives)))
    return rows.reading


def cut(given: Rows, check: Callable[[Table], Any] = require_curve) -> tuple[Rows, Table]:
    """The rows as they are counted, and their table, which must pass `check`."""
    rows, in_use, returns = followed(given), _in_use(given), 0.0
    if rows.id is not None:  # the rows on which a unit comes back after a gap
        returns = float(rows.counts[1:] @ (rows.id[1:] == rows.id[:-1]))
    if not len(rows.time):
        text = "No row reaches {@start_time}." if rows.start else NO_ROWS
        raise NoRowsError(Message(text))
    table: Table
    if rows.upper is None:
        table = RiskTable(counting.count(rows.lives), rows.unit, rows.lives, returns)
        table.in_use, table.reading = in_use, None if rows.grouped else rows.reading
        check(table)
        if not rows.grouped:
            return rows, table
        rows = _in_cells(rows, rows.schedule or table)
    entry = np.zeros(len(rows.time)) if rows.entry is None else rows.entry
    table = intervals.distinct(rows.time, rows.exit, entry, rows.counts, rows.unit)
    check(table)
    if not (rows.grouped and table.failures):
        check(table := intervals.simplest(table, keep_origin=rows.start is not None))
    vars(table).update(returns=returns, in_use=in_use, reading=rows.reading)
    return rows, table


def table_of(rows: Rows) -> Table:
    """The table of rows that must give a whole curve."""
    return cut(rows)[1]
