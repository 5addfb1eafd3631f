"""From a file as people save it to checked lifetimes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data import bundled
from shapebridge.data.checks import RowError, check_lifetimes
from shapebridge.files import cells
from shapebridge.files.sheets import Sheet, folded, open_sheet, trimmed

_MAY_BE_EVENTS = re.compile(
    r"status|cens|cnsr|alive|event|dead|death|died|fail|suspen|outcome|^delta$|^state$"
)
_UNFLAGGED = {
    "entry": re.compile(r"^(?!.*date).*(entry|entered|start|trunc)"),
    "weights": re.compile(
        r"weight|freq|qty|quantity|(?<![a-z])counts?(?![a-z])|^(n|num|number|#)($|[ _])|^no\.? of"
    ),
}
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg|median|mt[bt]f)\b[:.]?")
_NUMERIC = ("durations", "entry", "weights")


@dataclass(frozen=True)
class Layout:
    """What the user has said about a file; each field is a flag of the command line."""

    time: str = "time"
    event: str | None = None
    entry: str | None = None
    weights: str | None = None
    by: str | None = None
    failed: Sequence[str] | None = None
    all_failed: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_lifetimes(source: str, layout: Layout) -> pd.DataFrame:
    """Read a file or bundled data set.

    The result has `durations`, and those of `event_observed`, `entry`, `weights` and `by` that apply.
    """
    path = Path(source)
    if source in bundled.CATALOGUE and not path.is_file():
        path = bundled.path(source)
    sheet = open_sheet(path, layout.time, layout.encoding, layout.sheet, layout.decimal)
    positions = _find_columns(sheet, layout)
    records, text = _gather(sheet, positions)
    if not len(records):
        raise ValueError(f"{source} has a header but no rows below it.")
    try:
        numeric = {name: text[name] for name in _NUMERIC if name in text}
        mark = layout.decimal or cells.decimal_mark(numeric, sheet.delimiter)
        columns = {
            name: cells.numbers(name, text[name], mark, bool(layout.decimal)) for name in numeric
        }
        if (name := "event_observed") in text:
            columns[name] = cells.events(
                name, sheet.header[positions[name]], text[name], layout.failed
            )
        if "by" in text:
            columns["by"] = cells.labels("by", text["by"])
        check_lifetimes(columns["durations"], None, columns.get("entry"), columns.get("weights"))
    except RowError as error:
        where = f"{sheet.place(int(records[error.row]))}, column {sheet.header[positions[error.argument]]!r}"
        merged = sheet.delimiter is None and error.value == cells.NOTHING
        hint = " Of merged cells only the first holds the value." if merged else ""
        raise ValueError(f"{source}, {where} has {error.value}: {error.remedy}{hint}") from None
    return pd.DataFrame(columns)


def _find_columns(sheet: Sheet, layout: Layout) -> dict[str, int]:
    names = [folded(name) for name in sheet.header]
    where = f"The header, on {sheet.place(sheet.header_record)},"

    def position(flag: str, wanted: str) -> int:
        matches = [i for i, name in enumerate(names) if name == folded(wanted)]
        if len(matches) > 1:
            raise ValueError(f"{where} has {wanted!r} {len(matches)} times: rename the others.")
        if not matches:
            raise ValueError(
                f"{where} has no column {wanted!r} for --{flag}; it has {sheet.header[:20]}."
            )
        return matches[0]

    if layout.all_failed and (layout.event or layout.failed):
        raise ValueError("--all-failed cannot go with --event or --failed.")
    event = layout.event or ("event" if "event" in names and not layout.all_failed else None)
    flags = {
        "durations": ("time", layout.time),
        "event_observed": ("event", event),
        "entry": ("entry", layout.entry),
        "weights": ("weights", layout.weights),
        "by": ("by", layout.by),
    }
    positions = {
        key: position(flag, name) for key, (flag, name) in flags.items() if name is not None
    }
    unused = [name for i, name in enumerate(sheet.header) if i not in positions.values()]
    if event is None and not layout.all_failed:
        for name in unused:
            if _MAY_BE_EVENTS.search(folded(name)):
                raise ValueError(
                    f"{where} has a column {name!r}, which may mark failures or censoring. Use it "
                    f"with --event {name!r} (and --failed VALUE), or ignore it with --all-failed."
                )
        if layout.failed:
            raise ValueError("--failed needs a column of events: name it with --event.")
        caution("There is no event column, so every row is taken as a failure.")
    for flag, likely in _UNFLAGGED.items():
        for name in unused:
            if flag not in positions and likely.search(folded(name)):
                caution(f"Column {name!r} is not used. If it should be, pass --{flag} {name!r}.")
    return positions


def _gather(sheet: Sheet, positions: dict[str, int]) -> tuple[Array, dict[str, Array]]:
    """Record numbers and wanted cells of the rows that are not blank."""
    width = max(i for i, name in enumerate(sheet.header) if name) + 1
    kept = []
    for chunk in sheet.chunks:
        if sheet.delimiter is not None:
            # An unquoted decimal comma would shift the cells along, and change their meaning.
            beyond = chunk.iloc[:, width:].to_numpy()
            for row, column in zip(*(beyond != "").nonzero(), strict=True):
                if trimmed(beyond[row, column]):
                    raise ValueError(
                        f"There are more cells on {sheet.place(chunk.index[row])} than the header "
                        f"has names: name every column, and quote cells that hold {sheet.delimiter!r}."
                    )
        times = chunk[positions["durations"]].to_numpy()
        no_time = chunk[~np.fromiter(map(bool, map(trimmed, times)), bool, len(times))]
        blank = [record for record, *row in no_time.itertuples() if not any(map(trimmed, row))]
        kept.append(chunk[sorted(set(positions.values()))].drop(blank))
        if len(kept[-1]):
            last = chunk.loc[kept[-1].index[-1000:]]
    frame = pd.concat(kept)
    if len(frame):
        _refuse_totals(sheet, last)
    return frame.index.to_numpy(), {name: frame[at].to_numpy() for name, at in positions.items()}


def _refuse_totals(sheet: Sheet, rows: pd.DataFrame) -> None:
    """Stop at a label such as "Total" that only the last few rows have."""
    for place, (_, column) in enumerate(rows.map(folded).items()):
        # Only in the first column does "Total hours" count: elsewhere it may be a remark.
        matches = _TOTAL.fullmatch if place else _TOTAL.match
        for record, cell in column.iloc[-4:].items():
            if matches(cell) and (column == cell).sum() == 1:
                raise ValueError(
                    f"There is {cell!r} on {sheet.place(record)}, which looks like a summary and "
                    "not a lifetime: delete the row, or reword the cell."
                )
