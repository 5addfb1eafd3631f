"""Read columns of text as numbers or events, refusing whatever could mean two things."""

import re
import shlex
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words as known
from shapebridge.data.columns.checks import RowError
from shapebridge.files.sheets.tables import DATE_CELL, UNCALCULATED, Sheet, folded, trimmed
from shapebridge.messages import Message, RefusalError, Voice

_GROUPING = " '’\xa0\u202f\u2009"
NOTHING = "an empty cell"
_GAPS = known.MISSING | known.WITHHELD
EMPTY = "fill it in, or leave out such rows with --drop-missing."


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUPING),
    ",": str.maketrans(",", ".", "." + _GROUPING),
}


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(number.fullmatch(cell) for number in _NUMBER.values())


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return (
        UNCALCULATED[1:]
        if cell == UNCALCULATED
        else repr(cell.removeprefix(DATE_CELL)[:60])
        if cell
        else NOTHING
    )


def at_its_cell(
    error: RowError, source: str, sheet: Sheet, record: int, column: int
) -> RefusalError:
    """An error in a row, reworded with the file's own line and column."""
    remedy = Voice("command")(error.remedy)
    if sheet.delimiter is None and error.value == NOTHING:
        remedy += " Of merged cells only the first holds the value."
    name = sheet.header[column].removeprefix(DATE_CELL)
    where = f"{sheet.place(int(record), column)}, column {name!r}"
    return RefusalError(f"{source}, {where} has {error.value}: {remedy}")


def refuse_errors(name: str, cells: Array) -> None:
    """Stop at a spreadsheet's error, or at a formula that it never calculated."""
    if "#" in "".join(cells):
        for row, cell in enumerate(cells):
            if cell == UNCALCULATED:
                raise RowError(
                    name, row, shown(cell), "open the file in a spreadsheet and save it."
                )
            if re.fullmatch(r"#(N/A|[A-Z][A-Z/0_]+[!?]|#+)", trimmed(cell)):
                raise RowError(
                    name, row, f"the error {cell}", "mend its formula, or delete the row."
                )


def decimal_mark(columns: dict[str, Array], delimiter: str | None) -> str:
    """The mark that some cell proves, provided that none is left in doubt."""
    doubt = None
    joined = {name: "".join(cells) for name, cells in columns.items()}
    has_commas = any("," in text for text in joined.values())
    points_may_group = delimiter == ";" or not (has_commas or delimiter in (",", None))
    for name, cells in columns.items():
        if not ("," in joined[name] or (points_may_group and "." in joined[name])):
            continue
        for row, cell in enumerate(map(trimmed, cells)):
            if "," in cell or "." in cell:
                marks = [mark for mark, number in _NUMBER.items() if number.fullmatch(cell)]
                if len(marks) == 1:
                    return marks[0]
                if marks and doubt is None:
                    remedy = "it could be a decimal or thousands. Say which with --decimal . or --decimal ,"
                    doubt = RowError(name, row, shown(cell), remedy)
    if doubt is not None and (has_commas or delimiter == ";"):
        raise doubt
    if doubt is not None:
        caution(
            f"The point in {doubt.value} is read as a decimal.", "For thousands, use --decimal ,"
        )
    return "."


def numbers(
    name: str,
    cells: Array,
    mark: str,
    stated: bool,
    if_empty: str = "fill it in, or delete the row.",
) -> Array:
    """Parse a column, written with the given decimal mark. `if_empty` is the remedy for a gap."""
    joined = "".join(cells)
    if "_" not in joined and (mark == "." or "." not in joined):
        with suppress(ValueError):  # the common case, at speed
            plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
            return np.fromiter(map(float, plain), float, len(cells))
    values = np.empty(len(cells))
    for row, cell in enumerate(map(trimmed, cells)):
        remedy = None
        if not _NUMBER[mark].fullmatch(cell):
            remedy = "it is not a number. Correct it or delete the row."
            if is_number(cell):
                remedy = f"the decimal mark is {mark!r} elsewhere. Correct the cell, or --decimal."
            if re.match(rf"{DATE_CELL}|\d+[-/.]\w+[-/.]\d+", cell):
                remedy = "this is a date. Name the columns of dates with --start and --end."
            elif re.match(r"(\d+ days?, )?\d+:\d\d", cell):
                remedy = "this may be a clock time. Give elapsed time as a plain number."
        elif mark == "," and not stated and "." in cell and "," not in cell:
            remedy = (
                "other cells have decimal commas. If this point marks thousands, use --decimal ,"
            )
        if remedy is not None:
            raise RowError(name, row, shown(cell), if_empty if folded(cell) in _GAPS else remedy)
        values[row] = float(cell.translate(_PLAIN[mark]))
    return values


def are_blank(cells: Array) -> Array:
    """Which cells are empty, or hold a mark for nothing."""
    codes, distinct = pd.factorize(cells)
    return np.array([folded(cell) in known.MISSING for cell in distinct], dtype=bool)[codes]


def with_unchosen(cells: Array, unchosen: Collection[str]) -> tuple[Array, list[str]]:
    """Each cell's place among the column's labels, which include those of rows that are left out."""
    codes, distinct = pd.factorize(cells)
    others = {x for x in unchosen if folded(x) not in _GAPS and not x.startswith("#")}
    return codes, [*distinct, *sorted(others - set(distinct))]


def _failures_among(header: str, others: list[str], censored: set[str]) -> set[str]:
    """Of the words that the user has not named as censored, those that mean a failure."""
    if censored & known.YES_OR_NO:  # as with `--censored 1`, where 0 is the failure
        return set(others)
    meanings = dict(zip(others, known.meanings(others), strict=True))
    if unknown := [word for word in others if meanings[word] is None]:
        text = "In column {name!r} these are taken as {#failures}: {words}."
        caution(Message(text, name=header, words=", ".join(unknown[:20])))
    return {word for word in others if meanings[word] is not False}


def events(
    name: str,
    header: str,
    cells: Array,
    failed: Sequence[str] | None,
    censored: Sequence[str] | None,
    unchosen: Collection[str] = (),
) -> Array:
    """True where a row failed. `failed` and `censored` are the user's word, if any.

    `unchosen` are the labels of rows that are left out, without which a coding could be misjudged.
    """
    codes, distinct = with_unchosen(cells, unchosen)
    words = [known.word(trimmed(cell)) for cell in distinct]

    def refuse(word: str, remedy: str) -> RefusalError:
        code = words.index(word)
        if code not in codes:
            text = "Among the rows left out, column {name!r} has {word!r}: {why}"
            return RefusalError(Message(text, name=header, word=word, why=remedy))
        return RowError(name, int((codes == code).argmax()), shown(trimmed(distinct[code])), remedy)

    meaning_failed = set(map(known.word, failed or ()))
    meaning_censored = {known.word(word) for word in censored or ()}
    if "blank" in meaning_censored - set(words):
        meaning_censored = meaning_censored - {"blank"} | {""}
    for flag, named in (("--failed", meaning_failed), ("--censored", meaning_censored - {""})):
        if absent := named - set(words):
            raise RefusalError(
                f"{flag} {min(absent)} is not in column {header!r}, which has {words[:8]}."
            )
    if both := meaning_failed & meaning_censored:
        raise RefusalError(f"{min(both)!r} is given to both --failed and --censored.")
    for word in words:
        is_missing = word in _GAPS - {"none"} or word.startswith("#")
        if is_missing and word not in meaning_censored:
            flag = f"--censored={shlex.quote(word)}" if word else "--censored blank"
            raise refuse(word, f"if that means still working, pass {flag}. If not, {EMPTY}")
    others = sorted(set(words) - meaning_failed - meaning_censored)
    if failed:
        if others:
            caution(f"In column {header!r} these are taken as censored: {', '.join(others[:20])}.")
    elif censored:
        meaning_failed = _failures_among(header, others, meaning_censored)
    else:
        meanings = known.meanings_of(list(map(trimmed, distinct)))
        coded = set(words) <= known.YES_OR_NO or all(word.isdigit() for word in words)
        coded |= None not in meanings and set(known.meanings(words)) == {None}  # as in "1:Ongoing"
        if coded and known.MAY_MARK_SURVIVORS.search(folded(header)):
            no = next(
                (w for w, meaning in zip(words, meanings, strict=True) if meaning is False), None
            )
            hint = (
                f"If so, pass --failed {no}."
                if no and known.marks_survivors(header)
                else "Say which value is a failure with --failed."
            )
            raise refuse(words[0], f"by that name it may mark those who did not fail. {hint}")
        if None in meanings:
            remedy = (
                "its meaning is not known. Name what means failure with --failed, or what means "
                "still working with --censored."
            )
            if all(word.isdigit() for word in words):
                remedy = known.advice_on_codes(header, [int(word) for word in words])
            raise refuse(words[meanings.index(None)], remedy)
        if coded and not known.MARKS_FAILURES.search(folded(header)):
            caution(
                Message(
                    "",
                    "In column {name!r}, 1 or yes is taken as {#a failure}. If that is wrong, use --failed.",
                    name=header,
                )
            )
        meaning_failed = {word for word, meaning in zip(words, meanings, strict=True) if meaning}
    return np.array([word in meaning_failed for word in words])[codes]


def labels(name: str, cells: Array) -> Array:
    """Group names, kept as text."""
    codes, distinct = pd.factorize(cells)
    spelt = [trimmed(cell) for cell in distinct]
    for label in spelt if name != "id" else ():
        if label and folded(label) in known.NOT_KNOWN:
            caution(
                f"{label!r} is taken as a label.", "If it is a missing value, use --drop-missing."
            )
    names = np.array(spelt, dtype=object)[codes]
    if (names == "").any():
        remedy = EMPTY
        if name == "by":
            remedy = f"{EMPTY} If it is a cause, known only at failure, it cannot make groups."
        raise RowError(name, int((names == "").argmax()), shown(""), remedy)
    return names
