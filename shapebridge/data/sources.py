"""From whatever a user passes as `durations` to a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from shapebridge.data import adapters, counting, intervals
from shapebridge.data.checks import Lifetimes, as_time, check_lifetimes
from shapebridge.data.intervals import Intervals, Table
from shapebridge.data.risk import RiskTable, checked_table
from shapebridge.data.rows import joined, reaching, unit_codes
from shapebridge.messages import refusal


def any_table(
    durations: Any,
    event_observed: Any = None,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    unit: str | None = None,
    grouped: Any = False,
    upper: Any = None,
) -> Table:
    """Check and count data of either kind.

    `unit` names that of times which are plain numbers. With `upper`, `durations` are lower bounds.
    """
    columns = durations, event_observed, entry, weights
    ours = isinstance(durations, RiskTable | Intervals) or hasattr(type(durations), "__lifetimes__")
    adapter = None if ours else adapters.adapter_for(durations)
    if (ours or adapter) and any(column is not None for column in columns[1:]):
        raise refusal(
            "{@durations} is a {kind}, which holds its own data:",
            "leave out {@event_observed}, {@entry} and {@weights}.",
            kind=type(durations).__name__,
        )
    columns = (
        adapter(durations)
        if adapter
        else columns
        if upper is None
        else adapters.Bounds(durations, upper, weights, entry)
    )
    table: Table
    if not (ours or isinstance(columns, adapters.Bounds)):
        rows = check_lifetimes(*columns)
        table = _counted(rows._replace(unit=_one_unit(rows.unit, unit)), id, start_time)
    elif id is not None:
        raise refusal(
            "{@id} is for rows of exact or right-censored times, not for a fit, a table or intervals."
        )
    elif ours:
        table = _restarted(
            durations
            if isinstance(durations, RiskTable | Intervals)
            else durations.__lifetimes__(),
            start_time,
            unit,
        )
    else:
        table = _restarted(
            intervals.simplest(intervals.counted(*intervals.check_bounds(*columns))),
            start_time,
            unit,
        )
    if grouped is None or grouped is False:
        return table
    if isinstance(table, Intervals):
        raise refusal("{@grouped} is for recorded times, and these data are already intervals.")
    return intervals.grouped_in_cells(table, grouped)


def risk_table(*data: Any, **options: Any) -> RiskTable:
    """The same, for what needs exact or right-censored times."""
    table = any_table(*data, **options)
    if isinstance(table, Intervals):
        raise refusal(
            "These data are interval-censored or left-censored, and this has no sound form for them.",
            "Use hazard_trends or assess for what the risk does, and estimate for limits.",
        )
    return table


def _restarted(table: Table, start_time: Any, unit: str | None) -> Table:
    unit = _one_unit(table.unit, unit)
    if isinstance(table, Intervals):
        table = table if unit == table.unit else replace(table, unit=unit)
        return (
            table
            if start_time is None
            else intervals.simplest(table.starting_at(as_time("start_time", start_time, unit)))
        )
    if unit != table.unit:
        table = RiskTable(table.counts, unit, table.rows._replace(unit=unit), table.returns)
    return table if start_time is None else _counted(table.rows, None, start_time)


def _one_unit(known: str | None, stated: str | None) -> str | None:
    if not isinstance(stated, str | None) or (
        known and stated and known.casefold() != stated.casefold()
    ):
        raise refusal(
            "{@unit} is {stated!r}, but it only names the unit, and these times are in {known}.",
            stated=stated,
            known=known or "none that is known",
        )
    return known or stated


def _counted(rows: Lifetimes, id: Any, start_time: Any) -> RiskTable:
    codes = None
    if id is not None:
        rows, codes = joined(rows, unit_codes(id, len(rows.durations)))
    rows, kept, left_out = counting.informative(rows)
    counting.warn_left_out(left_out)
    codes = codes if codes is None or kept is None else codes[kept]
    if start_time is not None and len(rows.durations):
        rows, kept = reaching(rows, as_time("start_time", start_time, rows.unit))
        codes = None if codes is None else codes[kept]
    returns = 0.0  # rows on which a unit comes back after a gap
    if codes is not None and len(codes):
        again = np.append(False, codes[1:] == codes[:-1])
        returns = float(again.sum() if rows.weights is None else rows.weights[again].sum())
    return checked_table(counting.count(rows), rows.unit, rows, returns)
