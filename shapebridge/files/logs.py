"""A file in which a row is an event, or the start or end of a unit's watch."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data import bundled
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError, may_count
from shapebridge.files.choosing import Choice
from shapebridge.files.columns import Layout, ignored, position_of
from shapebridge.files.reader import open_sheet
from shapebridge.files.sheets.gathering import gather
from shapebridge.files.sheets.tables import (
    DATE_CELL,
    Key,
    folded,
    name_and_unit,
    positions_of,
    trimmed,
)
from shapebridge.files.values import cells
from shapebridge.files.values.dates import read_dates
from shapebridge.files.values.units import is_unit, plain_unit, stated_units, unit_in_name
from shapebridge.messages import RefusalError

_ARGUMENTS = {"time": "durations", "event": "event_observed"}
_LIKELY = {
    "weights": words.COUNTS_IN_A_LOG,
    "entry": ("start", "tstart", "entry", "installed", "commissioned"),
}
_EPOCH = 719163  # the ordinal of 1970-01-01


class LogFile:
    """`rows` has the columns that the `flags` name, under those flags.

    `others` are the unused that may be ids.
    """

    def __init__(
        self, source: str, layout: Layout, flags: dict[str, str], dated: dict[str, Any]
    ) -> None:
        is_bundled = source in bundled.CATALOGUE and not Path(source).is_file()
        path, key = (
            bundled.path(source) if is_bundled else Path(source),
            Key((flags["time"],), "--time"),
        )
        self._source, self._sheet = (
            source,
            open_sheet(path, key, layout.sheet, layout.encoding, layout.decimal),
        )
        sheet, unused = self._sheet, set(range(self._sheet.width)) - ignored(self._sheet, layout)
        if "event" not in flags and set(positions_of("event", sheet.header)) & unused:
            flags = flags | {"event": "event"}
        self._places = {
            _ARGUMENTS.get(flag, flag): position_of(sheet, flag, name)
            for flag, name in flags.items()
        }
        unused -= set(self._places.values())
        for name in (sheet.header[at] for at in unused):
            for flag in (
                x for x, names in _LIKELY.items() if x not in flags and folded(name) in names
            ):
                raise RefusalError(
                    f"Column {name!r} is not used. Pass --{flag} {name!r}, or --ignore it."
                )
            if "event" not in flags and words.may_be_outcome(name):
                raise RefusalError(
                    f"Column {name!r} may say which rows are events. Pass --event {name!r}, or --ignore it."
                )
        ids = {
            sheet.header[at]: at
            for at in unused
            if "id" not in flags and words.may_be_id(sheet.header[at])
        }
        others = (
            {sheet.header[at]: at for at in unused}
            if not {"event", "weights"} & flags.keys()
            else ids
        )
        stated, skipped = stated_units(sheet, self._places)
        choice = Choice(sheet, layout, self._places, skipped, keeps_ids=True)
        self._gathered = gather(
            choice.sheet, self._places | {f"other {x}": at for x, at in others.items()}, skipped
        )
        if not len(self._gathered.records):
            raise RefusalError(f"{source} has no rows to use.")
        text, name = self._gathered.text, name_and_unit(sheet.header[self._places["durations"]])[0]
        self.others, self.left_out = {x: text[f"other {x}"] for x in ids}, choice.left_out
        for other in sorted(others.keys() - ids.keys()):
            if may_count(column := text[f"other {other}"], text.get("id")):
                said = f"Column {other!r} may count each row's events."
                remedy = f"Pass --weights {other!r}, or --ignore it."
                if np.nanmin(pd.to_numeric(column, errors="coerce")) <= 1:
                    raise RefusalError(f"{said} {remedy}")
                caution(said, remedy)  # it is as likely to be a cost
        if "id" in text and (parted := choice.ids_outside.intersection(text["id"])):
            raise RefusalError(
                f"--where keeps only some rows of unit {min(parted)!r}, so part of its watch would be lost. "
                "To count only some events, leave out --where, and give as --weights a column with 1 "
                "for those and 0 for all other rows. To choose units, fill in the column on every row."
            )
        if choice.ids_outside and "event" not in flags:
            caution(
                f"--where leaves out {len(choice.ids_outside):,} whole unit(s). If it chooses a kind of "
                "event, those had none of that kind, and counts to a unit are too high without them.",
                "Then leave out --where, and give as --weights a column with 1 for that kind, else 0.",
            )
        with self.at_cells():
            self.rows, self.until = self._parsed(
                {x: text[_ARGUMENTS.get(x, x)] for x in flags}, layout, **dated
            )
        known = stated.get("durations") or (name if is_unit(name) else None)
        self.unit = (
            bundled.CATALOGUE[source].unit
            if is_bundled
            else plain_unit(known)
            if known
            else unit_in_name(name)
        )

    @contextmanager
    def at_cells(self) -> Iterator[None]:
        """Say in which cell any fault of a row is."""
        try:
            yield
        except RowError as error:
            if error.argument == "until":
                raise RefusalError(f"--until is {error.value}: {error.remedy}") from None
            column = self._places.get(
                _ARGUMENTS.get(error.argument, error.argument), self._places["durations"]
            )
            raise cells.at_its_cell(
                error, self._source, self._sheet, self._gathered.records[error.row], column
            ) from None

    def _parsed(
        self, text: dict[str, Array], layout: Layout, until: str | None, **order: Any
    ) -> tuple[pd.DataFrame, Any]:
        for name, column in text.items():
            cells.refuse_errors(name, column)
        first = trimmed(text["time"][0])
        is_dated = (
            order.pop("is_dated") or first.startswith(DATE_CELL) or not cells.is_number(first)
        )
        numeric = {
            x: text[x] for x in ("weights", *(() if is_dated else ("time", "entry"))) if x in text
        }
        mark = layout.decimal or cells.decimal_mark(numeric, self._sheet.delimiter)
        columns: dict[str, Any] = {
            x: cells.numbers(x, numeric[x], mark, bool(layout.decimal), cells.EMPTY)
            for x in numeric
        }
        columns |= {x: cells.labels(x, text[x]) for x in ("id", "by", "event") if x in text}
        if not is_dated:
            if until is not None and not cells.is_number(until):
                raise RefusalError("The times are ages, so --until must be one too.")
            return pd.DataFrame(columns), until and float(until)
        dates = {x: text[x] for x in ("time", "entry") if x in text} | (
            {"until": np.array([until], object)} if until else {}
        )
        read = {
            x: pd.to_datetime(found.days - _EPOCH, unit="D").round("ms")
            for x, found in read_dates(dates, **order).items()
        }
        last = read.pop("until", [None])[0]
        rows = pd.DataFrame(columns | read)
        if (
            last is not None and "entry" in rows and (is_spared := rows["time"].isna()).any()
        ):  # a unit with no event
            kinds = (
                rows["event"].mask(is_spared, "start")
                if "event" in rows
                else np.where(is_spared, "start", "event")
            )
            rows = rows.assign(time=rows["time"].fillna(rows["entry"]), event=kinds)
        return rows, last
