"""A covariate's cells, which are all numbers or all labels."""

import re

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError
from shapebridge.files.sheets.tables import DATE_CELL, folded, trimmed
from shapebridge.files.values import cells

GAPS = words.NOT_KNOWN | (words.MISSING - {"none"})  # "None" may be a treatment
_FEW = 10  # numbers; with more, a word among them is a fault and not a level


def _doubt_labels(header: str, labels: Array, are_numbers: Array) -> None:
    """Warn if they look like numbers with a slip, or with a unit."""
    have_digits = len(labels) > _FEW and all(re.search(r"\d", x) for x in labels)
    if not are_numbers.all() and (are_numbers.mean() > 0.5 or have_digits):
        caution(
            f"Column {header!r} is read as labels, since {labels[~are_numbers][0]!r} is not a number.",
            "If it should hold numbers, correct such cells.",
        )


def covariate_in(
    name: str,
    header: str,
    text: Array,
    decimal: str | None,
    delimiter: str | None,
    kind: str | None = None,
) -> Array:
    """Numbers if they are, and otherwise labels. A gap is refused.

    For new units the `kind` is known, as "number", "label" or "either"; and they may have gaps.
    """
    cells.refuse_errors(name, text)
    codes, distinct = pd.factorize(text)
    spelt = np.array(list(map(trimmed, distinct)), dtype=object)
    is_gap = np.isin(list(map(folded, spelt)), list(GAPS))
    is_date = np.array([bool(re.match(rf"{DATE_CELL}|\d+[-/]\w+[-/]\d+$", x)) for x in spelt])
    for bad, remedy in (
        (is_gap & (kind is None), cells.EMPTY),
        (is_date & (kind != "label"), "this is a date. Turn it into a number, such as a year."),
    ):
        if bad.any():
            raise RowError(name, int(bad[codes].argmax()), cells.shown(spelt[bad.argmax()]), remedy)
    are_numbers = np.array(list(map(cells.is_number, spelt)))
    is_numeric = (are_numbers | is_gap).all() or are_numbers.sum() > _FEW or kind == "number"
    if kind == "label" or not is_numeric:
        if kind is None:
            _doubt_labels(header, spelt, are_numbers)
        return np.where(is_gap, np.array(None), spelt)[codes]
    filled = np.where(is_gap, "0", spelt)[codes]
    mark = decimal or cells.decimal_mark({name: filled}, delimiter)
    return np.where(is_gap[codes], np.nan, cells.numbers(name, filled, mark, bool(decimal)))
