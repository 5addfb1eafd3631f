"""The rows of one unit."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index
from shapebridge.data.columns.checks import Lifetimes, RowError, check_length, one_column
from shapebridge.messages import Message, Terms

_RECURRENT = Message(
    "these are recurrent events, and a survival curve takes one failure to a unit.",
    "For their rate and mean count, use {how}. For a curve, keep each unit's rows up to its first failure. "
    "Or, if a repair makes a unit as good as new, "
    "give the time since each repair as a row of its own, with no {@id}. Separate parts, such as "
    "two eyes, also take none.",
    how=Terms("`fit_recurrent`", "fit_recurrent()", "`report --recurrent`"),
)
_OVERLAP = Message(
    "a unit can be at risk only once at a time.",
    "Give the start of each row as {@entry}, or drop the extra rows. Separate parts, such as two "
    "eyes, take no {@id}.",
)


def unit_codes(ids: Any, rows: int) -> Index:
    """A number for each row's unit."""
    codes: Index = pd.factorize(one_column("id", ids))[0]
    check_length("id", codes, rows)
    if (codes < 0).any():
        raise RowError("id", int(codes.argmin()), "a missing value", "give every row its unit.")
    return codes


def _in_order(
    rows: Lifetimes, codes: Index
) -> tuple[Index, Array, Array, list[tuple[Array, str, Message]]]:
    """The rows by unit and time; their entries; which go on from the last; and which cannot, and why."""
    entry = np.zeros(len(codes)) if rows.entry is None else rows.entry
    order = np.lexsort((rows.event_observed, rows.durations, entry, codes))
    if rows.weights is not None:
        order = order[rows.weights[order] > 0]
    rows, entry, codes = rows.take(order), entry[order], codes[order]
    again = codes[1:] == codes[:-1]
    gap, round_off = entry[1:] - rows.durations[:-1], 1e-12 * entry[1:]
    faults = [
        (again & rows.event_observed[:-1], "a unit that has already failed", _RECURRENT),
        (again & (gap < -round_off), "a unit whose rows overlap", _OVERLAP),
    ]
    if rows.weights is not None:
        changes = again & (np.diff(rows.weights) != 0)
        faults.append((changes, "a unit whose weight changes", Message("give it one weight.")))
    return order, entry, again & (gap <= round_off), faults


def are_lives(rows: Lifetimes, codes: Index) -> bool:
    """Whether each unit's rows can be the periods of one life."""
    return not any(fault.any() for fault, _, _ in _in_order(rows, codes)[3])


def runs(rows: Lifetimes, codes: Index) -> tuple[Index, Array | None]:
    """For each run of a unit's rows that meet end to end: its last row, and when it began."""
    order, entry, goes_on, faults = _in_order(rows, codes)
    for fault, value, remedy in faults:
        if fault.any():
            raise RowError("id", int(order[1:][fault].min()), value, remedy)
    first, last = np.ones((2, len(order)), dtype=bool)
    first[1:] = last[:-1] = ~goes_on
    return order[last], entry[first] if entry[first].any() else None


def continued(codes: Index, durations: Array) -> Array:
    """Which rows are followed by a later one of the same unit."""
    last = np.zeros(codes.max(initial=0) + 1)
    np.maximum.at(last, codes, durations)
    return durations < last[codes]
