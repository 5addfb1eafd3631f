"""A covariate's cells, which are all numbers or all labels."""

import re

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError
from shapebridge.files.sheets.tables import DATE_CELL, folded, trimmed
from shapebridge.files.values import cells

GAPS = words.NOT_KNOWN | (words.MISSING - {"none"})  # "None" may be a treatment
_FEW = 10  # numbers; with more, a word among them is a fault and not a level


def covariate_in(
    name: str,
    text: Array,
    decimal: str | None,
    delimiter: str | None,
    may_lack: bool = False,
    is_label: bool = False,
) -> Array:
    """Numbers if they are, and otherwise labels. A gap is refused, unless it `may_lack` some."""
    cells.refuse_errors(name, text)
    codes, distinct = pd.factorize(text)
    spelt = np.array(list(map(trimmed, distinct)), dtype=object)
    is_gap = np.isin(list(map(folded, spelt)), list(GAPS))
    is_date = np.array([bool(re.match(rf"{DATE_CELL}|\d+[-/]\w+[-/]\d+$", x)) for x in spelt])
    for bad, remedy in (
        (is_gap & (not may_lack), cells.EMPTY),
        (is_date & (not is_label), "this is a date. Turn it into a number, such as a year."),
    ):
        if bad.any():
            raise RowError(name, int(bad[codes].argmax()), cells.shown(spelt[bad.argmax()]), remedy)
    are_numbers = np.array(list(map(cells.is_number, spelt)))
    if is_label or not ((are_numbers | is_gap).all() or are_numbers.sum() > _FEW):
        return np.where(is_gap, np.array(None), spelt)[codes]
    filled = np.where(is_gap, "0", spelt)[codes]
    mark = decimal or cells.decimal_mark({name: filled}, delimiter)
    return np.where(is_gap[codes], np.nan, cells.numbers(name, filled, mark, bool(decimal)))
