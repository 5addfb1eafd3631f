"""Unused columns that could say whose a row is, for how many, in what unit, or from when."""

import re

import numpy as np

from shapebridge._base import caution
from shapebridge.data.columns import words
from shapebridge.data.columns.histories import histories, is_one_history
from shapebridge.files.sheets.tables import folded, trimmed
from shapebridge.files.unused.glimpse import Column, Glimpse
from shapebridge.files.values.cells import are_blank
from shapebridge.files.values.units import is_unit, plain_unit
from shapebridge.messages import RefusalError, advice

_WEIGHTS = re.compile(
    r"^(?!b\.?w|birth|body).*weight(?!.*(kg|lb|g$))|"
    r"freq|qty|quantity|(?<![a-z])counts?(?![a-z])|^(n|num|number|#)($|[ _])|"
    r"^no\.? of"
)
_ENTRY = re.compile(r"^(?!.*(date|year$|dose|clerk)).*(entry|entered|start|trunc)")
_FEW_ROWS = 10  # to a value; a column named like an id with more may only be a grouping


def _holds_units(column: Column) -> bool:
    return all(len(value) > 1 and is_unit(value) for value in column.values)


def column_per_group(file: Glimpse) -> None:
    """Prism gives each group a column of 0 and 1, and fills just one of them in each row."""
    events = file.used.get("cause") or file.used.get("event_observed")
    if events and not {""} <= set(events.values) <= {"", "0", "1"}:
        return
    coded = [
        x for x in (*file.used.values(), *file.unused) if {""} < set(x.values) <= {"", "0", "1"}
    ]
    if len(coded) > 1 and (np.sum([~are_blank(x.text) for x in coded], axis=0) == 1).all():
        raise RefusalError(
            f"{file.sheet.where} has a column to each group, as Prism saves it, so an empty cell is "
            f"another group's row. For one group, pass --event {coded[0].name!r} --failed 1 "
            "--drop-missing. To compare them, make one column of events and one of groups."
        )


def unit_of_time(file: Glimpse) -> None:
    """Words such as "days" and "months", which differ from row to row."""
    for column in file.unused if "start" not in file.used else ():
        if _holds_units(column) and len(set(map(plain_unit, column.values))) > 1:
            file.stop(
                column, "may give the rows different units", "If so, convert the times to one."
            )


def _tells_apart(file: Glimpse, ids: Column) -> Column | None:
    """A column of a few labels, such as endpoints, under each of which a unit has one row.

    Numbers may only count a unit's periods, unless every unit has them all.
    """
    for column in file.unused:
        is_few = 1 < len(column.values) <= _FEW_ROWS
        if is_few and column.numbers is not None:
            is_full = len(set(ids.text)) * len(column.values) == len(ids.text)
            is_few = is_full and "entry" not in file.used and not column.is_ordinary
        if is_few and len(set(zip(ids.text, column.text, strict=True))) == len(ids.text):
            return column
    return None


def name_of_unit(file: Glimpse) -> None:
    """A label whose repeats may be one unit's several failures."""
    if "id" in file.used or "withdrawn" in file.used or file.rows is None:
        return
    for column in file.unused:
        rows_each = file.repeats.get(column.position, 1.0)
        is_settled = rows_each == 1 and (words.may_be_id(column.name) or column.is_ordinary)
        if words.may_be_id(column.name) and len(column.values) == 1 and is_one_history(file.rows):
            use = "A survival curve takes one failure to a unit: for repairs, use `report --recurrent`."
            file.stop(column, "has one value, so the rows may be one unit's repairs", use)
        if is_settled or _holds_units(column):
            continue
        if rows_each > 1 and (table := _tells_apart(file, column)):
            use = f"If so, choose one, as in --where {table.name + '=' + trimmed(table.text[0])!r}."
            file.stop(table, f"may give several outcomes for each {column.name!r}", use)
        found = histories(column.text, file.rows)
        if (found.end_like_units or 1 < rows_each <= _FEW_ROWS) and not found.are_periods:
            use = "If so, keep one row to a unit."
            if not (file.has_bounds or file.layout.inspected):
                use = f"If so, use `report --recurrent --id {column.name!r}`; or --id alone checks them."
            file.stop(column, "repeats, so the rows may be recurrent events of the same units", use)
        if rows_each > 1:
            words.doubt_rows_are_units(column.name)


def _could_be_weights(column: Column) -> bool:
    if not column.is_named(_WEIGHTS) or column.numbers is None:
        return False
    return not column.numbers_the_rows and bool((column.numbers != 1).any())


def weights_and_entry(file: Glimpse) -> None:
    """These only warn, since a weight or a start is as often something else. Stata's is sure."""
    for column in file.unused:
        if column.name == "_t0" and "entry" not in file.used and column.values != ["0"]:
            file.stop(column, "is Stata's time of entry", "Pass --entry _t0.")
        for flag, could_be in (
            ("weights", _could_be_weights(column)),
            ("entry", column.is_named(_ENTRY)),
        ):
            if could_be and flag not in file.used:
                name = column.name
                caution(
                    advice(f"Column {name!r} is not used. If it should be, pass --{flag} {name!r}.")
                )
    if not file.has_bounds and {"lower", "upper"} <= {folded(x.name) for x in file.unused}:
        caution(
            advice(
                "Columns 'lower' and 'upper' are not used. For inspection data, pass --lower and "
                "--upper in place of the flags for times."
            )
        )
