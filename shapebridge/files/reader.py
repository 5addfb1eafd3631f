"""From a file as people save it to checked lifetimes."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data import bundled
from shapebridge.data.columns.checks import RowError
from shapebridge.data.rows.labels import Labels
from shapebridge.data.tables.reading import LeftOut
from shapebridge.files.charts import read_chart
from shapebridge.files.choosing import Choice
from shapebridge.files.columns import Layout, find_columns
from shapebridge.files.parsing import parsed
from shapebridge.files.sheets import frames, tables
from shapebridge.files.sheets.gathering import gather
from shapebridge.files.sheets.tables import Key, Sheet, name_and_unit
from shapebridge.files.sheets.text import open_text
from shapebridge.files.sheets.workbooks import open_workbook
from shapebridge.files.unused import question_unused
from shapebridge.files.values import cells
from shapebridge.files.values.causes import is_one_of_several
from shapebridge.files.values.units import is_unit, plain_unit, stated_units, unit_in_name
from shapebridge.messages import Message, RefusalError, advice

MAX_BYTES = 4 * 2**30


class Data(NamedTuple):
    """What a file holds.

    `rows` has `durations`, and those of `event_observed`, `entry`, `weights`, `id` and `by` that
    apply; with `upper`, the first are lower bounds.
    `name` is that of the column of times, and `unit` is theirs if the file states it.
    `likely_unit` is one that it only suggests. With `is_one_cause`, failures of other causes are censored.
    `labels` are the cells of the causes or events. The file had `read` rows, of which some are `left_out`.
    """

    rows: pd.DataFrame
    name: str
    unit: str | None
    likely_unit: str | None = None
    is_one_cause: bool = False
    labels: Labels | None = None
    read: int | None = None
    left_out: tuple[LeftOut, ...] = ()


def open_sheet(
    path: Path,
    key: Key,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Sheet:
    """The table in a file of any kind. `name` is that of a workbook's sheet."""
    if not path.is_file():
        raise RefusalError(
            f"{path} is not a file or a bundled data set; see `shapebridge datasets`."
        )
    if path.stat().st_size > MAX_BYTES:
        raise tables.too_large(path, f"{MAX_BYTES / 2**30:g} GiB")
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if encoding is not None:
            caution(advice("--encoding is not used, since a workbook states its own."))
        return open_workbook(path, key, name, decimal)
    if (reader := frames.reader_for(path, start)) is not None:
        return frames.open_frame(path, reader, key, encoding, decimal)
    if start.startswith((b"\x1f\x8b", b"%PDF")):
        raise RefusalError(f"{path} is a PDF or a compressed file: save the table as CSV or xlsx.")
    if name is not None:
        raise RefusalError(f"--sheet is for workbooks, and {path} is text.")
    return open_text(path, key, encoding, start)


def _labels(cells: Array | None, rows: int) -> Labels | None:
    """As they are written, unless the rows were laid out anew."""
    if cells is None or len(cells) != rows:
        return None
    codes, distinct = pd.factorize(cells)
    places, keys = pd.factorize(np.array([tables.trimmed(x) or "blank" for x in distinct], object))
    return Labels(places[codes], list(keys), [])


def read_lifetimes(source: str, layout: Layout) -> Data:
    """Read a file or bundled data set."""
    path = Path(source)
    unit = None
    if source in bundled.CATALOGUE and not path.is_file():
        path, unit = bundled.path(source), bundled.CATALOGUE[source].unit
        if layout.weights is None and "count" in bundled.load(source):
            layout = replace(layout, weights="count")
    sheet = open_sheet(path, layout.key, layout.sheet, layout.encoding, layout.decimal)
    if layout.nevada:
        choice = Choice(sheet, layout, {}, None)
        columns, unit = read_chart(source, choice.sheet, layout)
        return Data(pd.DataFrame(columns), "time", None, unit, left_out=choice.left_out)
    positions = find_columns(sheet, layout)
    units, skipped = stated_units(sheet, positions)
    choice = Choice(sheet, layout, positions, skipped)
    rows = gather(sheet := choice.sheet, positions, skipped)
    if choice.left_out and not len(rows.records):
        raise RefusalError(f"No row of {source} is left by --where and --drop-missing.")
    if not len(rows.records):
        raise RefusalError(f"{source} has a header but no rows below it.")
    question_unused(sheet, layout, positions, rows)
    try:
        columns = parsed(sheet, layout, positions, rows.text, units)
    except RowError as error:
        if error.argument == "until":
            raise RefusalError(f"--until is {error.value}: {error.remedy}") from None
        column = positions.get(error.argument, positions.get("durations", 0))
        raise cells.at_its_cell(error, source, sheet, rows.records[error.row], column) from None
    name = name_and_unit(sheet.header[positions.get("durations", 0)])[0]
    if "durations" in units:
        unit = plain_unit(units["durations"])
    elif unit is None and is_unit(name):
        unit = plain_unit(name)
    events = rows.text.get("event_observed")
    is_one_cause = (
        events is not None
        and not layout.cause
        and is_one_of_several(
            sheet.header[positions["event_observed"]], events, layout.failed, layout.censored
        )
    )
    if is_one_cause:
        caution(
            Message(
                "If some of those {#failed} through other causes, this curve is not the share still "
                "{#working}, and 1 less it overstates the share who {#fail} through this cause.",
                "For those shares, use --cause in place of --event and --failed.",
            )
        )
    is_time = "durations" in positions and "upper" not in positions
    return Data(
        pd.DataFrame(columns, copy=False),
        name if is_time else "time",
        unit,
        unit_in_name(name),
        is_one_cause,
        _labels(rows.text.get("cause", events), len(columns["durations"])),
        None if layout.withdrawn else len(rows.records) + sum(x.rows for x in choice.left_out),
        choice.left_out,
    )
