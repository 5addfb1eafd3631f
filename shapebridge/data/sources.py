"""From whatever a user passes as `durations` to a table."""

from typing import Any

import numpy as np

from shapebridge.data import adapters, counting
from shapebridge.data.checks import Lifetimes, as_time, check_lifetimes
from shapebridge.data.risk import RiskTable, checked_table
from shapebridge.data.rows import joined, reaching, unit_codes
from shapebridge.messages import refusal


def risk_table(
    durations: Any,
    event_observed: Any = None,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    unit: str | None = None,
) -> RiskTable:
    """Check and count right-censored data. `unit` names that of times which are plain numbers."""
    columns = durations, event_observed, entry, weights
    ours = isinstance(durations, RiskTable) or hasattr(type(durations), "__lifetimes__")
    adapter = None if ours else adapters.adapter_for(durations)
    if (ours or adapter) and any(column is not None for column in columns[1:]):
        raise refusal(
            "{@durations} is a {kind}, which holds its own data:",
            "leave out {@event_observed}, {@entry} and {@weights}.",
            kind=type(durations).__name__,
        )
    if not ours:
        rows = check_lifetimes(*(adapter(durations) if adapter else columns))
        return _counted(rows._replace(unit=_one_unit(rows.unit, unit)), id, start_time)
    table = durations if isinstance(durations, RiskTable) else durations.__lifetimes__()
    if id is not None:
        raise refusal(
            "{@id} must be given with the rows themselves, not with a fit or table made from them."
        )
    if _one_unit(table.unit, unit) != table.unit:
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
