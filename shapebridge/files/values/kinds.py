"""Bounds beside a column that says what kind of row each is."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError
from shapebridge.files.sheets.tables import trimmed
from shapebridge.files.values.cells import shown

LEFT, RIGHT, INTERVAL, EXACT, FAILED = "left", "right", "interval", "exact", "failed"
_SPELLINGS = {
    LEFT: "left l lc",
    RIGHT: "right r rc",
    INTERVAL: "interval int i ic",
    EXACT: "exact e uncensored observed complete",
}
_KINDS = {word: kind for kind, spellings in _SPELLINGS.items() for word in spellings.split()}
_SURV_CODES = {
    "0": RIGHT,
    "1": EXACT,
    "2": LEFT,
    "3": INTERVAL,
}  # as in R's Surv(type = "interval")


def _kinds_of(spelt: Sequence[str]) -> list[str | None]:
    """The kind that each of a column's distinct words means; None where that is not known."""
    if "3" in spelt and set(spelt) <= _SURV_CODES.keys():
        return [_SURV_CODES[word] for word in spelt]
    by_meaning = {True: FAILED, False: RIGHT, None: None}
    meanings = words.meanings([*spelt, "s"] if set(spelt) & _KINDS.keys() else spelt)
    return [
        _KINDS.get(re.sub(r"[ _-]?cens(ored|oring)?$", "", word) if word != "uncensored" else word)
        or by_meaning[meaning]
        for word, meaning in zip(spelt, meanings, strict=False)
    ]


def kinds_in(cells: Iterable[str]) -> set[str | None]:
    """The kinds that some cells name."""
    return set(_kinds_of(sorted({words.word(trimmed(cell)) for cell in set(cells)})))


def are_kinds(cells: Iterable[str]) -> bool:
    """Whether every cell names a kind of row."""
    return None not in kinds_in(cells)


def _kind_of_each(cells: Array) -> Array:
    codes, distinct = pd.factorize(cells)
    kinds = _kinds_of([words.word(trimmed(cell)) for cell in distinct])
    if None in kinds:
        row = int((codes == kinds.index(None)).argmax())
        remedy = (
            "it is no kind of row. Write left, interval, right or exact; or name what means failure "
            "with --failed; or pass over the column, with --ignore in place of any --event."
        )
        raise RowError("event_observed", row, shown(trimmed(cells[row])), remedy)
    return np.array(kinds)[codes]


def bounds_by_kind(cells: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The bounds that each row means. An open lower bound is -inf, and an open upper one inf."""
    kind = _kind_of_each(cells)
    is_open, is_equal = upper == np.inf, lower == upper
    has_one_time = is_open | is_equal | (lower == -np.inf)
    if (
        set(kind) == {FAILED, RIGHT}
        and words.word(cells[(kind == FAILED).argmax()]) in words.YES_OR_NO
    ):
        # lifelines marks just the exact rows with 1, and others mark the survivors so.
        for marked in (is_equal, is_open):
            if np.array_equal(kind == FAILED, marked):
                return lower, upper
    for bad, remedy in (
        (
            (kind == RIGHT) & ~has_one_time,
            "it was still working, yet has two different bounds. Give the last time at which it was "
            "seen as the lower one, and leave the upper one empty.",
        ),
        (
            (kind == LEFT) & ~has_one_time & (lower > 0),
            "it had failed when first seen, yet has a lower bound above 0. Correct one of them.",
        ),
        ((kind == EXACT) & ~has_one_time, "its time is exact, yet it has two different bounds."),
        (
            ((kind == FAILED) | (kind == INTERVAL)) & is_open,
            "it failed, yet has no upper bound. If its time is exact, give that as both bounds.",
        ),
    ):
        if bad.any():
            row = int(bad.argmax())
            raise RowError("event_observed", row, shown(trimmed(cells[row])), remedy)
    time = np.where(is_open, lower, upper)
    lower = np.select([kind == LEFT, (kind == RIGHT) | (kind == EXACT)], [-np.inf, time], lower)
    return lower, np.where(kind == RIGHT, np.inf, time)
