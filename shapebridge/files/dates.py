"""Lifetimes from dates. The order of day and month is proved by the file or stated, never guessed."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.checks import RowError
from shapebridge.data.words import MISSING
from shapebridge.files.cells import shown
from shapebridge.files.tables import DATE_CELL, folded
from shapebridge.messages import RefusalError

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:[t ,:]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
_DAYS = [
    re.compile(day + _CLOCK.pattern)
    for day in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second_part>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)[-/. ]*(?P<name>[a-z]{3,9})[-/., ]*(?P<year>\d{4}|\d\d)",
        r"(?P<name>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_ORDERS = "Say which with --day-first or --month-first."
_CENTURY_TURNS = 69  # as in POSIX


class _Cell(NamedTuple):
    """The first cell of a column that has a given text."""

    column: str
    row: int
    text: str
    parts: dict[str, str]

    def refused(self, remedy: str) -> RowError:
        return RowError(self.column, self.row, shown(self.text.removeprefix(DATE_CELL)), remedy)


def _split(column: str, row: int, text: str) -> _Cell:
    plain = folded(text.removeprefix(DATE_CELL))
    match = next(filter(None, (pattern.fullmatch(plain) for pattern in _DAYS)), None)
    cell = _Cell(
        column, row, text, {k: v for k, v in match.groupdict().items() if v} if match else {}
    )
    if not match and plain not in MISSING:
        raise cell.refused(
            "it is not a date. Write dates as 2024-01-31, or format the cells as dates."
        )
    if not match and plain:
        caution(f"{plain!r} is taken as no date.")
    return cell


def _day_comes_first(cells: list[_Cell], stated: bool | None) -> bool:
    open_cells = [cell for cell in cells if "first" in cell.parts]
    typed = [cell.parts for cell in cells if cell.text.startswith(DATE_CELL)]
    written = [cell for cell in open_cells if cell.column != "until"]
    if written and typed and all(int(parts["day"]) <= 12 for parts in typed):
        raise written[0].refused(
            "it is text among date cells, which is how a spreadsheet leaves dates after swapping "
            "the day and month of the others. Import them again, in their own order."
        )
    if stated is not None or not open_cells:
        return bool(stated)
    # With two digits to the year, a large first number may be the year and proves nothing.
    by_day = [c for c in open_cells if int(c.parts["first"]) > 12 and len(c.parts["year"]) == 4]
    by_month = [c for c in open_cells if int(c.parts["second_part"]) > 12]
    if by_day and by_month:
        raise by_month[0].refused(
            f"its month comes first, but in {by_day[0].text!r} the day does. Use one order."
        )
    proof = by_day or by_month
    if proof and proof[0].column != "until":
        return bool(by_day)
    for cell in open_cells:
        if cell not in proof and cell.parts["first"].lstrip("0") != cell.parts[
            "second_part"
        ].lstrip("0"):
            raise cell.refused(f"the day or the month could come first. {_ORDERS}")
    return bool(by_day)


def _as_days(cell: _Cell, day_first: bool) -> float:
    """Days since the year 1; NaN for an empty cell."""
    parts = cell.parts
    if not parts:
        return np.nan
    day, month, year = parts.get("day"), parts.get("month"), int(parts["year"])
    if "first" in parts:
        day, month = (parts["first"], parts["second_part"])[:: 1 if day_first else -1]
    if len(parts["year"]) == 2:
        caution(f"Years of two digits are read as 19{_CENTURY_TURNS} to 20{_CENTURY_TURNS - 1}.")
        year += 1900 if year >= _CENTURY_TURNS else 2000
    if "name" in parts:
        named = (n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(parts["name"]))
        month = str(next(named, 0))
    hour, minute = int(parts.get("hour", 0)), int(parts.get("minute", 0))
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    try:
        moment = dt.datetime(year, int(str(month)), int(str(day)), hour, minute)
    except ValueError:
        raise cell.refused(
            "there is no such date. Correct it, or the order of day and month."
        ) from None
    zone = re.sub(r"[a-z:]", "", parts.get("zone", "")).ljust(5, "0")
    offset = 60 * int(zone[:3]) + int(zone[0] + zone[3:])
    minutes = 60 * hour + minute - offset + float(parts.get("second", 0)) / 60
    return moment.toordinal() + minutes / 1440


def read_dates(columns: dict[str, Array], day_first: bool | None) -> dict[str, Array]:
    """Columns of dates as days from one fixed origin. They are taken to share one order."""
    codes, cells = {}, {}
    for name, texts in columns.items():
        codes[name], distinct = pd.factorize(texts)
        rows = np.unique(codes[name], return_index=True)[1].tolist()
        cells[name] = [_split(name, row, text) for row, text in zip(rows, distinct, strict=True)]
    everything = [cell for column in cells.values() for cell in column]
    clocked = [cell for cell in everything if "hour" in cell.parts]
    for cell in clocked:
        if ("zone" in cell.parts) != ("zone" in clocked[0].parts):
            raise cell.refused("some times have a zone and some do not. Give them all one.")
    order = _day_comes_first(everything, day_first)
    return {
        name: np.array([_as_days(cell, order) for cell in cells[name]])[codes[name]]
        for name in columns
    }


def lifetimes_from(
    text: dict[str, Array], failed: Array | None, day_first: bool | None
) -> dict[str, Array]:
    """Days from `start` to `end` or `until`, with who failed, and any `entry`.

    Without `failed`, a row with an end has failed then, and one without was working at `until`.
    """
    days = read_dates(text, day_first)
    start, end, until = days["start"], days["end"], days.get("until", [np.inf])[0]
    running = np.isnan(end)
    faults = [
        ("start", np.isnan(start), "every row needs a start."),
        (
            "start",
            start <= dt.date(1900, 1, 1).toordinal(),
            "it looks like a stand-in for a missing date.",
        ),
        ("end", end < start, "it is before the start."),
        ("start", start > until, "it is after --until. Correct one, or delete the row."),
    ]
    if np.isnan(until):
        raise RefusalError("--until needs a date, such as 2024-12-31.")
    if until == np.inf:
        advice = (
            "If such units were still working when the data were taken, give that date as --until."
        )
        faults.append(("end", running, advice.replace("If", "if")))
        faults.append(
            ("end", end > dt.date(2900, 1, 1).toordinal(), f"it looks like a stand-in. {advice}")
        )
    if failed is not None:
        faults.append(
            ("end", running & failed, "the row is marked as a failure, so it needs a date.")
        )
    for name, bad, remedy in faults:
        if bad.any():
            raise RowError(
                name,
                int(bad.argmax()),
                shown(text[name][bad.argmax()].removeprefix(DATE_CELL)),
                remedy,
            )
    # A bare date as --until takes in the whole of that day.
    later = end >= until + 1 if until == np.floor(until) else end > until
    if later.any():
        caution(f"{later.sum():,} row(s) end after --until, and are censored there.")
    ended = ~running & ~later
    rows = {
        "durations": np.where(ended, end, until) - start,
        "event_observed": ended if failed is None else ended & failed,
    }
    if "entry" in days:  # a unit that started after its record began was watched from new
        rows["entry"] = np.maximum(days["entry"] - start, 0.0)
    # Rounded to the millisecond or so, that equal lifetimes may tie.
    return {name: x if x.dtype == bool else x.round(8) for name, x in rows.items()}
