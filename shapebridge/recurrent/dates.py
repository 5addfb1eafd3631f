"""A log's dates as ages, and the refusal of dates that are given as if they were ages."""

import re
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index
from shapebridge.data.columns.checks import refuse_rows
from shapebridge.messages import Terms, refusal

AS_ENTRY = Terms("as `entry_col`", "first in Surv(start, time, event)", "as --entry")
_YEARS = 1700, 2100


def are_dates(column: Any) -> bool:
    """Whether it has dates, or text such as 2024-01-31."""
    kind, first = str(pd.api.types.infer_dtype(column)), next(iter(column))
    return kind.startswith("date") or (
        kind == "string" and bool(re.match(r"\d{4}-\d\d-\d\d", first))
    )


def _days(column: Any) -> Array:
    try:
        dates = pd.to_datetime(pd.Series(column), utc=True, format="ISO8601")
    except ValueError:
        raise refusal("Some dates cannot be read.", "Write them as 2024-01-31.") from None
    return ((dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(float)


def ages_of_dates(
    rows: pd.DataFrame, owner: Index, is_start: Array, until: Any
) -> tuple[Array, Array | None, Array, str]:
    """For a log of dates: times, entries and each unit's closing age, in days; and where they count from."""
    time = _days(rows["time"])
    if "entry" in rows and not are_dates(rows["entry"]):
        raise refusal("The times are dates, so {@entry} must be too.")
    entry = _days(rows["entry"]) if "entry" in rows else np.where(is_start, time, np.inf)
    for name, column in (("durations", time), ("entry", entry)):
        refuse_rows(np.isnan(column), name, column, "every row needs its date.")
    first, note = (
        pd.Series(entry).groupby(owner).min().to_numpy(),
        "Ages count from each unit's own start.",
    )
    if np.isinf(first).any():
        first = np.where(np.isinf(first), time.min(), first)
        note = (
            "With no start given, a unit is taken to be watched from the log's first date, "
            f"{pd.Timestamp(time.min(), unit='D'):%Y-%m-%d}."
        )
    refuse_rows(
        time < first[owner],
        "durations",
        time - first[owner],
        "that is so many days from its unit's start. Correct the date.",
    )
    if until is not None and not are_dates([until]):
        raise refusal("The times are dates, so {@until} must be too.", "Write it as 2024-12-31.")
    last = np.nan if until is None else _days([until])[0]
    last += (1 - 1e-9) * (
        last % 1 == 0 and (time % 1 > 0).any()
    )  # a bare date takes in its whole day
    return (
        time - first[owner],
        entry - first[owner] if "entry" in rows else None,
        last - first,
        note,
    )


def refuse_digits(time: Array) -> None:
    """Dates such as 20240131 or 202401 are not evenly spaced as numbers."""
    months = time // 100 if time.min() > 1e7 else time
    are_months = _YEARS[0] * 100 < months.min() and months.max() < _YEARS[1] * 100
    if are_months and np.isin(months % 100, range(1, 13)).all() and len(np.unique(months)) >= 4:
        text = "Times such as {first:.0f} look like dates, but would be taken as numbers."
        raise refusal(text, "Write them as 2024-01-31.", first=time[0])


def require_ages(time: Array, events: float, closing: Array) -> None:
    """Calendar years, or dates as numbers, would put a long quiet spell before the log."""
    low, high = time.min(), time.max()
    is_late = low > 0.9 * np.nanmax(np.append(closing, high))
    if events >= 5 and low < high and (is_late or _YEARS[0] < low < high < _YEARS[1]):
        raise refusal(
            "The times run only from {low:g} to {high:g}, as calendar years or dates would, "
            "but they are taken as ages from 0.",
            "Give a column for when the watch began {how}, even if that is 0. "
            "For counts by year, give the year before the first, and the last as {@until}.",
            how=AS_ENTRY,
            low=low,
            high=high,
        )
