"""Find the table in a CSV, TSV or xlsx file, and return its cells as text."""

import codecs
import csv
import io
import itertools
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from shapebridge._base import caution

MAX_TEXT_BYTES = 4 * 2**30
MAX_ROWS = 50_000_000
MAX_WORKBOOK_BYTES = 2**30  # once unzipped
_TITLE_ROWS = 100
_BLANKS = " \t\r\n\xa0\u202f\u2009\u200b\ufeff\x1a"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def trimmed(cell: str) -> str:
    """A cell without the blanks around it, the invisible ones included."""
    return cell.strip(_BLANKS)


def folded(name: str) -> str:
    """A name as it is compared: in one letter case, with plain single spaces."""
    return " ".join(trimmed(name).casefold().split())


@dataclass(frozen=True)
class Sheet:
    """A header, and the rows below it in chunks indexed by record number from 0."""

    header: list[str]
    header_record: int
    chunks: Iterator[pd.DataFrame]
    place: Callable[[int], str]  # where a record is, in the user's terms
    delimiter: str | None = None


def open_sheet(
    path: Path, time: str, encoding: str | None, sheet: str | None, decimal: str | None
) -> Sheet:
    """Open the table whose header has the column `time`."""
    if not path.is_file():
        raise ValueError(f"{path} is not a file or a bundled data set; see `shapebridge datasets`.")
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(_too_large(path, f"{MAX_TEXT_BYTES / 2**30:g} GiB"))
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"PK\x03\x04"):
        return _workbook(path, time, sheet, decimal)
    if start.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise ValueError(f"{path} is an old, protected or compressed file: save it as CSV or xlsx.")
    if sheet is not None:
        raise ValueError(f"--sheet is for xlsx files, and {path} is text.")
    try:
        return _text(
            path, time, _checked_encoding(path, encoding or _marked_encoding(start), bool(encoding))
        )
    except csv.Error as error:
        raise ValueError(f"{path} is not a table ({error}): save it as CSV or xlsx.") from None


def _too_large(path: Path, limit: str) -> str:
    return (
        f"{path} is over the limit of {limit}. Use counts with --weights, or EventTable.from_dask."
    )


def _marked_encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _checked_encoding(path: Path, encoding: str, stated: bool) -> str:
    """Read the file through once, to try the encoding and count its lines."""
    lines = 0
    try:
        with path.open(encoding=encoding) as file:
            while block := file.read(2**24):
                if "\0" in block:
                    line = lines + block[: block.index("\0")].count("\n") + 1
                    raise ValueError(f"Line {line} of {path} is not text: save it as CSV or xlsx.")
                lines += block.count("\n")
                if lines > MAX_ROWS + _TITLE_ROWS:
                    raise ValueError(_too_large(path, f"{MAX_ROWS:,} rows"))
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown; try utf-8 or cp1252.") from None
    except UnicodeError:
        if stated or encoding != "utf-8":
            raise ValueError(
                f"{path} is not {encoding} text: name its encoding with --encoding."
            ) from None
        caution(
            "The file is not UTF-8, so it is read as Windows-1252. If names look wrong, use --encoding."
        )
        return _checked_encoding(path, "cp1252", True)
    return encoding


def _header_record(rows: Sequence[Sequence[str]], time: str) -> tuple[int, int] | None:
    """Number of named columns and position of the fullest row that names the time column."""
    found = [
        (sum(bool(trimmed(cell)) for cell in row), -record)
        for record, row in enumerate(rows)
        if folded(time) in map(folded, row)
    ]
    return (max(found)[0], -max(found)[1]) if found else None


def _no_header(path: Path, time: str, rows: Sequence[Sequence[str]]) -> ValueError:
    fullest = max(rows, key=lambda row: sum(bool(trimmed(cell)) for cell in row), default=[])
    if not any(map(trimmed, fullest)):
        return ValueError(f"{path} is empty.")
    seen = ", ".join(repr(trimmed(cell)[:40]) for cell in fullest[:12])
    return ValueError(
        f"{path} has no column {time!r}; its header seems to be {seen}. Name the column of times "
        "with --time, or add a header row."
    )


def _text(path: Path, time: str, encoding: str) -> Sheet:
    with path.open(encoding=encoding) as file:
        head = "".join(itertools.islice(iter(lambda: file.readline(2**20), ""), _TITLE_ROWS))
    # Tab comes first so that in a file of one column a comma is read as part of the number.
    readings = {
        mark: list(csv.reader(io.StringIO(head), delimiter=mark, skipinitialspace=True))
        for mark in "\t;,|"
    }
    headers = {
        mark: found for mark, rows in readings.items() if (found := _header_record(rows, time))
    }
    if not headers:
        raise _no_header(path, time, [row for rows in readings.values() for row in rows])
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    rows, record = readings[delimiter], headers[delimiter][1]

    def place(wanted: int) -> str:
        # A quoted cell may span lines, so records are counted again to find the line.
        with path.open(encoding=encoding) as file:
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            for _ in itertools.islice(reader, wanted):
                pass
            return f"line {reader.line_num + 1}"

    def chunks() -> Iterator[pd.DataFrame]:
        width = max(map(len, rows)) + 1  # the spare column catches a row with a cell too many
        try:
            with path.open(encoding=encoding) as file:
                for chunk in pd.read_csv(
                    file,
                    sep=delimiter,
                    names=range(width),
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    chunksize=max(1000, 2_000_000 // width),
                ):
                    yield chunk.loc[record + 1 :]
        except pd.errors.ParserError as error:
            detail = str(error).split("error: ")[-1].strip()
            raise ValueError(
                f"{path} is not an even table ({detail}): check its quotes and separators."
            ) from None

    return Sheet([trimmed(cell) for cell in rows[record]], record, chunks(), place, delimiter)


def _workbook(path: Path, time: str, name: str | None, decimal: str | None) -> Sheet:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return "" if cell != cell else repr(cell).replace(".", decimal or ".")
        return str(cell)

    def cells(book: pd.ExcelFile, sheet: str, rows: int | None = None) -> pd.DataFrame:
        return book.parse(sheet, header=None, dtype=object, na_filter=False, nrows=rows).map(text)

    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        book = pd.ExcelFile(path, engine="openpyxl") if size <= MAX_WORKBOOK_BYTES else None
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile or openpyxl
        raise ValueError(f"{path} is not a readable xlsx file ({error}): save it again.") from None
    if book is None:
        raise ValueError(_too_large(path, f"{MAX_WORKBOOK_BYTES / 2**30:g} GiB unzipped"))
    with book:
        sheets = [s for s in book.sheet_names if name is None or folded(s) == folded(name)]
        if not sheets:
            raise ValueError(f"--sheet {name!r} is not in {path}, which has {book.sheet_names}.")
        heads = {sheet: cells(book, sheet, _TITLE_ROWS).to_numpy().tolist() for sheet in sheets}
        found = {
            sheet: at[1] for sheet, rows in heads.items() if (at := _header_record(rows, time))
        }
        if not found:
            raise _no_header(path, time, [row for rows in heads.values() for row in rows])
        if len(found) > 1:
            raise ValueError(
                f"Sheets {list(found)} each have a column {time!r}: choose with --sheet."
            )
        ((sheet, record),) = found.items()
        frame = cells(book, sheet)
    header = [trimmed(cell) for cell in frame.iloc[record]]
    return Sheet(
        header,
        record,
        iter([frame.loc[record + 1 :]]),
        lambda row: f"line {row + 1} of sheet {sheet!r}",
    )
