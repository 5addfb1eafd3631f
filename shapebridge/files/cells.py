"""Read columns of text as numbers or events, refusing whatever could mean two things."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.checks import RowError
from shapebridge.files.sheets import folded, trimmed

_FAILED = {"1", "true", "yes", "y", "dead", "died", "death", "failed", "failure", "fail", "event"}
_CENSORED = {"0", "false", "no", "n", "alive", "censored", "suspended", "suspension", "survived"}
_YES_OR_NO = {"0", "1", "true", "false", "yes", "no", "y", "n", "t", "f"}
_MARKS_FAILURES = re.compile("event|fail|dead|death|died|status|observed")
_MARKS_SURVIVORS = re.compile(
    "cens|cnsr|surviv|alive|living|suspen|running|working|free|"
    rf"(not|never|without|n['’]t|(?<![a-z])(no|non|un))(\W|_|yet|an?)*({_MARKS_FAILURES.pattern})"
)
_GROUPING = " '’\xa0\u202f\u2009"
NOTHING = "an empty cell"
_EMPTY = "fill it in or delete the row."


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUPING),
    ",": str.maketrans(",", ".", "." + _GROUPING),
}


def _shown(cell: str) -> str:
    return repr(cell[:60]) if cell else NOTHING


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
                    doubt = RowError(name, row, _shown(cell), remedy)
    if doubt is not None and (has_commas or delimiter == ";"):
        raise doubt
    if doubt is not None:
        caution(f"The point in {doubt.value} is read as a decimal. For thousands, use --decimal ,")
    return "."


def numbers(name: str, cells: Array, mark: str, stated: bool) -> Array:
    """Parse a column, written with the given decimal mark."""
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
            if any(number.fullmatch(cell) for number in _NUMBER.values()):
                remedy = f"the decimal mark is {mark!r} elsewhere. Correct the cell, or --decimal."
            if re.match(r"\d+[-/.]\d+[-/.]\d+|(\d+ days?, )?\d+:\d\d", cell):
                remedy = (
                    "this is a date or clock time. Subtract the start, and give a plain number."
                )
        elif mark == "," and not stated and "." in cell and "," not in cell:
            remedy = (
                "other cells have decimal commas. If this point marks thousands, use --decimal ,"
            )
        if remedy is not None:
            raise RowError(name, row, _shown(cell), remedy if cell else _EMPTY)
        values[row] = float(cell.translate(_PLAIN[mark]))
    return values


def _word(cell: str) -> str:
    return re.sub(r"^\+?0*(\d+)([.,]0+)?$", r"\1", folded(cell))


def events(name: str, header: str, cells: Array, failed: Sequence[str] | None) -> Array:
    """True where a row failed. `failed` lists the values that mean so, if the user has."""
    codes, distinct = pd.factorize(cells)
    words = [_word(cell) for cell in distinct]

    def refuse(word: str, remedy: str) -> RowError:
        code = words.index(word)
        return RowError(
            name, int((codes == code).argmax()), _shown(trimmed(distinct[code])), remedy
        )

    for word in words:
        if word in ("", "na", "n/a", "nan", "null", "?", "-", ".") or word.startswith("#"):
            raise refuse(word, _EMPTY)
    if failed is not None:
        meaning_failed = set(map(_word, failed))
        if absent := meaning_failed - set(words):
            raise ValueError(
                f"--failed {min(absent)} is not in column {header!r}, which has {words[:8]}."
            )
        if others := sorted(set(words) - meaning_failed):
            caution(f"In column {header!r} these are taken as censored: {', '.join(others[:20])}.")
    else:
        if set(words) <= _YES_OR_NO and _MARKS_SURVIVORS.search(folded(header)):
            remedy = "by that name it may mark those who did not fail. Say which value does with --failed."
            raise refuse(words[0], remedy)
        if set(words) <= _YES_OR_NO and not _MARKS_FAILURES.search(folded(header)):
            caution(
                f"In column {header!r}, 1 or yes is taken as a failure. If that is wrong, use --failed."
            )
        # F is false beside T, but failed beside S or C.
        letters = {"t"} if "t" in words else {"f"} if {"s", "c"} & set(words) else set()
        known = (
            _FAILED
            | _CENSORED
            | ({"t", "f"} if "t" in words else {"f", "s", "c"} if letters else set())
        )
        meaning_failed = _FAILED | letters
        for word in words:
            if word not in known:
                hint = ", such as --failed 2 for R's 1/2 coding" if word == "2" else ""
                raise refuse(
                    word, f"its meaning is not known. Name what means failure with --failed{hint}."
                )
    return np.array([word in meaning_failed for word in words])[codes]


def labels(name: str, cells: Array) -> Array:
    """Group names, kept as text."""
    codes, distinct = pd.factorize(cells)
    spelt = [trimmed(cell) for cell in distinct]
    first: dict[str, str] = {}
    for label in spelt:
        if (other := first.setdefault(folded(label), label)) != label:
            caution(f"{other!r} and {label!r} are taken as different groups.")
            break
    names = np.array(spelt, dtype=object)[codes]
    if (names == "").any():
        raise RowError(name, int((names == "").argmax()), _shown(""), _EMPTY)
    return names
