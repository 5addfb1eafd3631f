"""A population's death rates, from a life table as it is published.

The HMD's have a title, and `Year` and `Age` before either `mx` and `qx` or a rate for each sex. The
ONS's have a sheet to a period, with the sexes side by side under a heading each. The SSA's have
`Year`, `x` and `q(x)`. Any may be abridged, and then `qx` is for the whole of an age group.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns.checks import RowError, non_negative
from shapebridge.files.choosing import require_values, words_in
from shapebridge.files.columns import conditions
from shapebridge.files.reader import open_sheet
from shapebridge.files.sheets.tables import Key, Sheet, folded, positions_of, trimmed
from shapebridge.files.side_tables import require_unit
from shapebridge.files.values import cells
from shapebridge.messages import RefusalError, advice

_AGES = ("age", "ages", "x", "exact age", "age group", "age interval", "age_group", "years")
_RATE = re.compile(r"rate|hazard|(?<![a-z])(mux?|n?_?m_?\(?x\)?)(?![a-z])")
_CHANCE = re.compile(
    r"(?<![a-z])n?_?q(_?\(?x\)?)?(?![a-z])|(death|dying).*prob|prob.*(death|dying)"
)
_NO_DEATHS = re.compile(r"surviv|birth|fertil|growth|migra")
_SEXES = {"female", "male", "total", "females", "males"}
_PERIODS = {"daily|per.day": 365.25, "weekly|per.week": 365.25 / 7, "monthly|per.month": 12.0}
_WIDEST = 10  # years in an age group; past that, qx is of single years at a few ages
_FEW_LEFT = 95  # the age from which a published rate may be missing, 0 or wild


def _names(sheet: Sheet) -> list[str]:
    """The columns' names; where tables stand side by side, each after the heading above it."""
    header, record = [" ".join(x.split()) for x in sheet.header[: sheet.width]], sheet.header_record
    if len(set(filter(None, header))) == len(list(filter(None, header))):
        return header
    above = next((row for row in sheet.head[:record][::-1] if any(map(trimmed, row))), ())
    headings = [x for x in map(trimmed, above) if x and folded(x) not in _AGES]
    names = []
    for at, name in enumerate(header):
        nth, times = header[:at].count(name), header.count(name)
        heading = headings[nth] if len(headings) == times else str(nth + 1)
        names.append(f"{heading} {name}" if name and times > 1 else name)
    return names


def _rate_column(path: str, sheet: Sheet, names: list[str], wanted: str | None) -> int:
    header = list(map(folded, sheet.header))
    usable = [at for at in range(len(names)) if not _NO_DEATHS.search(header[at])]
    if "N(x)" in sheet.header:  # beside it, the SSA's M(x) is a commutation function
        usable = [at for at in usable if sheet.header[at] != "M(x)"]
    kinds = (_RATE.search, _CHANCE.search, _SEXES.__contains__)
    found = next(filter(None, ([at for at in usable if kind(header[at])] for kind in kinds)), [])
    if wanted is not None:  # by its whole name, or by its heading
        chosen = positions_of(wanted, names) or [
            at for at in found if folded(names[at]).startswith(f"{folded(wanted)} ")
        ]
        if len(chosen) != 1:
            raise RefusalError(f"--background-rate must name one of {list(filter(None, names))}.")
        return chosen[0]
    if not found:
        raise RefusalError(
            f"{path} has no column named as a death rate, a hazard, mx or qx; it has {names[:20]}. "
            "Name the one that has the rates with --background-rate."
        )
    if len(found) > 1:
        raise RefusalError(
            f"{path} has several columns of rates, {[names[at] for at in found]}. Choose one, as in "
            f"--background-rate {names[found[0]]!r}."
        )
    return found[0]


def _age(cell: str) -> float:
    """Where an age group starts, as in "110+", "1-4" or "<1"; NaN for a note."""
    if re.fullmatch(r"(<|under|less than) ?1( year)?", folded(cell)):
        return 0.0
    rest = r"( ?(\+|(and|or) (over|older|above)|([-–—]|to) ?\d+))?( years?)?"
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?)" + rest, folded(cell))
    return float(found[1].replace(",", ".")) if found else np.nan


def _require_one_table(path: str, sheet: Sheet, rows: pd.DataFrame, ages: Array) -> None:
    """Refuse several, naming the columns that tell them apart."""
    if len(set(ages)) == len(ages):
        return
    values = {at: pd.unique(rows[at].map(trimmed)) for at in range(sheet.width)}
    apart = [at for at, x in values.items() if 1 < len(x) <= len(ages) / len(set(ages))]
    flags = " ".join(
        f"--background-where {sheet.header[at] + '=' + values[at][-1]!r}" for at in apart[:3]
    )
    raise RefusalError(
        f"{path} has each age several times. Choose one table"
        + (f", as in {flags}." if apart else ", and save it alone.")
    )


def _per_year(name: str, ages: Array, values: Array, title: str) -> Array:
    """Deaths per person-year, from a column of this name; NaN where a chance of 1 closes the table."""
    is_chance, widths = bool(_CHANCE.search(name)), np.diff(ages)
    is_abridged = 1 < widths.max(initial=0) <= _WIDEST
    if is_abridged and not (is_chance or _RATE.search(name) or "death rates" in title):
        raise RefusalError(
            f"{name!r} could hold yearly rates, or the chance of dying within each age group. Put "
            "'mx' in its name for the first, or 'qx' for the second."
        )
    span = re.search(r"(?<![\d.,/-])([2-9]|10)(.?(?:year|yr)|_?q)", name)
    if span and not is_chance:
        raise RefusalError(
            f"{name!r} names a period of {span[1]} years. If it holds yearly rates, call it 'mx'; "
            f"if the chance of dying within {span[1]} years, '{span[1]}qx'."
        )
    spelt = re.sub(r"(?<=\d) ?(k|thousand)\b", "000", name).replace("thousand", "1000")
    per = re.search(r"per[ _]?1[0,. _]+0|/ ?10*[,.]?000", spelt)
    scale = int(re.sub(r"\D", "", per[0])) if per else 1
    values = values / (100 if re.search("%(?! ?(ci|conf))|percent|pct", name) else scale)
    if is_chance:
        if (values > 1).any():
            raise RefusalError(
                f"{name!r} must be a chance from 0 to 1. If it is per 1,000, say so in its name."
            )
        closes = (values == 1) & (ages == ages[-1]) & (ages < _FEW_LEFT) & (len(ages) > 1)
        values = np.where(closes, np.nan, -np.log1p(-np.minimum(values, 0.99)))
        if span and not is_abridged:
            values /= int(span[1])
        elif is_abridged and not re.search("annual|yearly|one.year", name):
            caution(
                advice(
                    f"{name!r} is taken as the chance of dying within each age group. If it is for "
                    "one year, put 'yearly' in its name."
                )
            )
            values /= np.append(widths, widths[-1])
    return values * next((x for period, x in _PERIODS.items() if re.search(period, name)), 1.0)


def _carried_on(ages: Array, rates: Array) -> tuple[Array, Array]:
    """All die in an open last age group, which says nothing of how fast. Gompertz's law stands in."""
    caution(
        f"The table has no rate from age {ages[-1]:g}, so its last one is taken to rise by a tenth "
        "each year from then on."
    )
    later = np.arange(ages[-1], 111)
    risen = rates[-2] * 1.1 ** (later + 0.5 - ages[-2:].mean())
    return np.append(ages[:-1], later), np.append(rates[:-1], np.minimum(risen, 5))


def read_rates(
    path: str, where: Sequence[str] | None = None, rate: str | None = None
) -> tuple[Array, Array]:
    """Ages, and deaths per person-year from each. `where` chooses rows or a sheet, and `rate` the column."""
    if not Path(path).is_file():
        raise RefusalError(f"{path} is not a file.")
    sheets = [x.partition("=")[2] for x in where or () if folded(x).startswith("sheet=")]
    where = [x for x in where or () if not folded(x).startswith("sheet=")]
    key = _AgeKey(_AGES, "", "--background-where sheet=NAME")
    sheet = open_sheet(Path(path), key, next(iter(sheets), None))
    names = _names(sheet)
    column = _rate_column(path, sheet, names, rate)
    places = next(filter(None, (positions_of(name, sheet.header) for name in _AGES)))
    age = max((at for at in places if at < column), default=places[0])
    require_unit(path, sheet.header[age], "years")
    rows, allowed = pd.concat(list(sheet.chunks)), conditions(sheet, where, "background-where")
    require_values(
        sheet, allowed, {at: set(words_in(rows[at])) for at in allowed}, "background-where"
    )
    for at, words in allowed.items():
        rows = rows[np.isin(words_in(rows[at]), list(words))]
    ages, is_blank = rows[age].map(_age).to_numpy(float), cells.are_blank(rows[column].to_numpy())
    is_row = ~(np.isnan(ages) & is_blank)  # the others are blank lines, headings and footnotes
    _require_one_table(path, sheet, rows[is_row], ages[is_row & ~np.isnan(ages)])
    is_row &= ~(is_blank & (ages >= _FEW_LEFT))
    rows, ages, text = rows[is_row], ages[is_row], rows[column].to_numpy()[is_row]
    if rows.empty:
        raise RefusalError(f"{path} has no rows with an age and a rate.")
    try:
        if np.isnan(ages).any():
            row = int(np.isnan(ages).argmax())
            raise RowError("age", row, cells.shown(rows[age].iloc[row]), "it is not an age.")
        mark = cells.decimal_mark({"rate": text}, sheet.delimiter)
        values, _ = non_negative("rate", cells.numbers("rate", text, mark, False))
    except RowError as error:
        at = age if error.argument == "age" else column
        raise cells.at_its_cell(error, path, sheet, rows.index[error.row], at) from None
    name = folded(sheet.header[column])
    title = folded(" ".join(map(" ".join, sheet.head[: sheet.header_record])))
    title = " ".join(title.split())
    rates = _per_year(name, ages, values, title)
    if np.isnan(rates[-1]):
        ages, rates = _carried_on(ages, rates)
    kept = (ages < _FEW_LEFT) | ((rates > 0) & (rates <= 5))
    return ages[kept], rates[kept]


class _AgeKey(Key):
    def not_found(self, path: Path, rows: Sequence[Sequence[str]]) -> RefusalError:
        return RefusalError(f"{path} must be a table with a column 'age' or 'x'.")
