"""From a file as people save it to checked lifetimes."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data import bundled, words
from shapebridge.data.checks import RowError, check_lifetimes
from shapebridge.data.intervals import check_bounds
from shapebridge.data.rows import joined, unit_codes
from shapebridge.files import cells, dates, guards, tables
from shapebridge.files.columns import Layout, find_columns
from shapebridge.files.tables import Sheet, folded, name_and_unit, trimmed
from shapebridge.files.text import open_text
from shapebridge.files.workbooks import open_workbook
from shapebridge.messages import RefusalError, worded

MAX_BYTES = 4 * 2**30
_SPELLINGS = {
    "seconds": "s sec secs", "minutes": "min mins", "hours": "h hr hrs", "days": "d", "weeks": "wk wks",
    "months": "mo", "years": "yr yrs", "cycles": "", "miles": "", "km": "kilometres kilometers",
}  # fmt: skip
_UNITS = {
    spelling: unit
    for unit, others in _SPELLINGS.items()
    for spelling in (unit, unit.removesuffix("s"), *others.split())
}
_NUMBERS = ("durations", "upper", "entry", "weights")
_TIMES = {"durations", "upper", "entry"}
_OPEN = {*words.MISSING, "inf", "infinity", "∞"}
_DATES = ("start", "end", "entry")


class Data(NamedTuple):
    """What a file holds.

    `rows` has `durations`, and those of `event_observed`, `entry`, `weights`, `id` and `by` that
    apply; with `upper`, the first are lower bounds.
    `name` is that of the column of times, and `unit` is theirs if the file states it.
    """

    rows: pd.DataFrame
    name: str
    unit: str | None


def plain_unit(name: str) -> str:
    """A unit's usual name, such as "hours" for "hr"."""
    return _UNITS.get(folded(name), name)


def _open(path: Path, layout: Layout) -> Sheet:
    if not path.is_file():
        raise RefusalError(
            f"{path} is not a file or a bundled data set; see `shapebridge datasets`."
        )
    if path.stat().st_size > MAX_BYTES:
        raise tables.too_large(path, f"{MAX_BYTES / 2**30:g} GiB")
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if layout.encoding is not None:
            caution("--encoding is not used, since a workbook states its own.")
        return open_workbook(path, layout.key, layout.sheet, layout.decimal)
    if start.startswith((b"\x1f\x8b", b"%PDF")):
        raise RefusalError(f"{path} is a PDF or a compressed file: save the table as CSV or xlsx.")
    if layout.sheet is not None:
        raise RefusalError(f"--sheet is for workbooks, and {path} is text.")
    return open_text(path, layout.key, layout.encoding, start)


def read_lifetimes(source: str, layout: Layout) -> Data:
    """Read a file or bundled data set."""
    path = Path(source)
    unit = None
    if source in bundled.CATALOGUE and not path.is_file():
        path, unit = bundled.path(source), bundled.CATALOGUE[source].unit
        if layout.weights is None and "count" in bundled.load(source):
            layout = replace(layout, weights="count")
    sheet = _open(path, layout)
    positions = find_columns(sheet, layout)
    units, skipped = _units(sheet, positions)
    ids = {
        n: i
        for i, n in enumerate(sheet.header)
        if words.may_be_id(n) and i not in positions.values()
    }
    records, text = _gather(sheet, positions, {} if "id" in positions else ids, skipped)
    if not len(records):
        raise RefusalError(f"{source} has a header but no rows below it.")
    try:
        columns = _parsed(sheet, layout, positions, text, units)
    except RowError as error:
        remedy = worded(error.remedy, "command")
        if error.argument == "until":
            raise RefusalError(f"--until is {error.value}: {remedy}") from None
        column = positions.get(error.argument, positions.get("durations", 0))
        where = f"{sheet.place(int(records[error.row]), column)}, column {sheet.header[column]!r}"
        if sheet.delimiter is None and error.value == cells.NOTHING:
            remedy += " Of merged cells only the first holds the value."
        raise RefusalError(f"{source}, {where} has {error.value}: {remedy}") from None
    name = (
        name_and_unit(sheet.header[positions["durations"]])[0]
        if "durations" in positions and "upper" not in positions
        else "time"
    )
    return Data(
        pd.DataFrame(columns, copy=False),
        name,
        plain_unit(units["durations"])
        if "durations" in units
        else unit or _UNITS.get(folded(name)),
    )


def _parsed(
    sheet: Sheet,
    layout: Layout,
    positions: dict[str, int],
    text: dict[str, Array],
    units: dict[str, str],
) -> dict[str, Array]:
    """Turn the cells into checked columns, adding to `units` what they state."""
    for name, column in text.items():
        cells.refuse_errors(name, column)
    dated = {name: text[name] for name in _DATES if layout.start and name in text}
    numeric = {name: text[name] for name in _NUMBERS if name in text and name not in dated}
    open_ends = _open_ends(numeric) if "upper" in numeric else None
    _without_elapsed_marks(numeric, units)
    mark = layout.decimal or cells.decimal_mark(numeric, sheet.delimiter)
    columns = {
        name: cells.numbers(name, numeric[name], mark, bool(layout.decimal)) for name in numeric
    }
    if open_ends is not None:
        columns["durations"][open_ends[0]], columns["upper"][open_ends[1]] = -np.inf, np.inf
    if (name := "event_observed") in text:
        columns[name] = cells.events(name, sheet.header[positions[name]], text[name], layout.failed)
    if dated:
        dated |= {"until": np.array([layout.until], object)} if layout.until is not None else {}
        columns |= dates.lifetimes_from(dated, columns.get("event_observed"), layout.day_first)
        units["durations"] = "days"
    columns |= {name: cells.labels(name, text[name]) for name in ("by", "id") if name in text}
    if layout.inspected:
        if "event_observed" not in columns:
            raise RefusalError(
                "--inspected needs a column that says which had failed: name it with --event."
            )
        time, failed = check_lifetimes(
            columns["durations"], columns.pop("event_observed"), None, None
        )[:2]
        columns |= {
            "durations": np.where(failed, 0.0, time),
            "upper": np.where(failed, time, np.inf),
        }
    if "upper" in columns:
        columns["durations"] = check_bounds(
            *map(columns.get, ("durations", "upper", "weights", "entry"))
        )[0]
        return columns
    rows = check_lifetimes(*map(columns.get, ("durations", "event_observed", "entry", "weights")))
    if "id" in columns:
        joined(rows, unit_codes(columns["id"], len(rows.durations)))
    return columns


def _units(sheet: Sheet, positions: dict[str, int]) -> tuple[dict[str, str], int | None]:
    """Units that the header or a row just below it states, and that row's record if there is one."""
    record = sheet.header_record + 1
    row = dict(enumerate(map(trimmed, sheet.head[record]))) if record < len(sheet.head) else {}
    above: dict[str, str] = {}
    below: dict[str, str] = {}
    for name in positions.keys() & _TIMES:
        if unit := name_and_unit(sheet.header[positions[name]])[1]:
            above[name] = unit
        label, unit = name_and_unit(cell := row.get(positions[name], ""))
        if (unit and not label) or folded(cell).removeprefix("in ") in _UNITS:
            below[name] = unit or cell.removeprefix("in ")
    event = words.word(row.get(positions.get("event_observed", -1), ""))
    is_data = any(map(guards.is_value, row.values())) or None not in words.meanings([event])
    return (above | below, record) if "durations" in below and not is_data else (above, None)


def _open_ends(numeric: dict[str, Array]) -> list[Array]:
    """Which lower and upper bounds are left open. Their cells are filled with the other's, to be parsed."""
    lower, upper = found = [
        np.array([folded(cell).lstrip("+-") in _OPEN for cell in numeric[name]])
        for name in ("durations", "upper")
    ]
    if (lower & upper).any():
        raise RowError(
            "upper",
            int((lower & upper).argmax()),
            "no bound",
            "nor has the lower. Fill one in, or delete the row.",
        )
    numeric["durations"], numeric["upper"] = (
        np.where(lower, numeric["upper"], numeric["durations"]),
        np.where(upper, numeric["durations"], numeric["upper"]),
    )
    return found


def _without_elapsed_marks(numeric: dict[str, Array], units: dict[str, str]) -> None:
    """Turn a workbook's elapsed times into numbers of hours, and check that the units agree."""
    timed = numeric.keys() & _TIMES
    elapsed = {
        name for name in timed if all(cell.endswith(tables.ELAPSED) for cell in numeric[name])
    }
    for name in elapsed:
        numeric[name] = np.array(
            [cell.removesuffix(tables.ELAPSED) for cell in numeric[name]], object
        )
        units[name] = "hours"
    if (elapsed and timed - units.keys()) or len(set(map(plain_unit, units.values()))) > 1:
        raise RefusalError(
            "The columns of times and of entry are not in the same unit: convert one."
        )


def _gather(
    sheet: Sheet, positions: dict[str, int], ids: dict[str, int], skipped: int | None
) -> tuple[Array, dict[str, Array]]:
    """Record numbers and wanted cells of the rows that are not blank."""
    key = positions.get("durations", positions.get("start", 0))
    width = max(i for i, name in enumerate(sheet.header) if name) + 1
    guards.refuse_table_above(sheet, key)
    kept: dict[Any, list[Array]] = {name: [] for name in ("records", *positions)}
    hashes: dict[str, list[Array]] = {name: [] for name in ids}
    last = None
    for chunk in sheet.chunks:
        no_key = chunk[
            ~np.fromiter(map(bool, map(trimmed, chunk[key].to_numpy())), bool, len(chunk))
        ]
        blank = [record for record, *row in no_key.itertuples() if not any(map(trimmed, row))]
        chunk = chunk.drop([*blank, skipped], errors="ignore")
        if sheet.delimiter is not None:
            guards.refuse_shifted_cells(sheet, chunk, width)
            guards.refuse_swallowed_rows(sheet, chunk, key, max(positions.values()))
        kept["records"].append(chunk.index.to_numpy())
        for name, at in positions.items():
            kept[name].append(chunk[at].to_numpy(copy=True))
        for name, at in ids.items():
            hashes[name].append(
                np.fromiter(map(hash, filter(None, map(trimmed, chunk[at].to_numpy()))), np.int64)
            )
        last = chunk.iloc[-1000:] if len(chunk) else last
    if last is not None:
        guards.refuse_totals(sheet, last)
    for name, parts in hashes.items():
        if 1 < len(pd.unique(np.concatenate(parts))) < sum(map(len, parts)):
            words.doubt_rows_are_units(name)
    text = {name: np.concatenate(parts) for name, parts in kept.items()}
    return text.pop("records"), text
