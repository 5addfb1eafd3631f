"""Turn the cells of the columns in use into checked rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError, check_lifetimes, non_negative
from shapebridge.data.rows.layouts import Laid, life_table_rows
from shapebridge.data.rows.units import runs, unit_codes
from shapebridge.data.tables.intervals import check_bounds
from shapebridge.files.columns import COVARIATE, Layout
from shapebridge.files.sheets import tables
from shapebridge.files.sheets.tables import Sheet, folded, trimmed
from shapebridge.files.values import cells
from shapebridge.files.values.causes import read_causes
from shapebridge.files.values.covariates import covariate_in
from shapebridge.files.values.dated_lives import lifetimes_from
from shapebridge.files.values.kinds import EXACT, FAILED, LEFT, RIGHT, bounds_by_kind, kinds_in
from shapebridge.files.values.units import TIMES, plain_unit
from shapebridge.messages import RefusalError

_NUMBERS = ("durations", "upper", "last_seen", "entry", "weights", "withdrawn", "start_age")
_DATES = ("start", "end", "last_seen", "entry")
_LABELS = ("by", "stratum", "id")
_OPEN = {*words.MISSING, "inf", "infinity", "∞"}
Columns = dict[str, Array]


def _are_open(bounds: Array) -> Array:
    """Which bounds are left empty, or are given as inf or -1."""
    codes, distinct = pd.factorize(bounds)
    spelt = map(folded, distinct)
    is_open = [x.lstrip("+-") in _OPEN or bool(re.fullmatch(r"-1([.,]0*)?", x)) for x in spelt]
    return np.array(is_open, dtype=bool)[codes]


def _numbers(
    text: Columns, layout: Layout, delimiter: str | None, units: dict[str, str]
) -> Columns:
    """The numeric columns. Where a cell may be left empty, it stands for a value of its own."""
    numeric = {name: text[name] for name in _NUMBERS if name in text}
    empty: dict[str, tuple[Array, float]] = {}
    if "upper" in text:
        empty["durations"] = _are_open(text["durations"]), -np.inf
        empty["upper"] = _are_open(text["upper"]), np.inf
    elif "last_seen" in text:
        empty = {name: (cells.are_blank(text[name]), np.nan) for name in ("durations", "last_seen")}
    if "withdrawn" in text:
        if cells.are_blank(text["withdrawn"]).all():
            remedy = "so is the whole column. If nobody left, write 0."
            raise RowError("withdrawn", 0, "an empty cell", remedy)
        empty |= {name: (cells.are_blank(text[name]), 0.0) for name in ("weights", "withdrawn")}
    for name, (blank, _) in empty.items():
        is_elapsed = any(cell.endswith(tables.ELAPSED) for cell in numeric[name][:1000])
        numeric[name] = np.where(blank, "0" + tables.ELAPSED * is_elapsed, numeric[name])
    _without_elapsed_marks(numeric, units)
    mark = layout.decimal or cells.decimal_mark(numeric, delimiter)
    columns = {
        x: cells.numbers(x, numeric[x], mark, bool(layout.decimal), cells.EMPTY) for x in numeric
    }
    for name, (blank, value) in empty.items():
        columns[name][blank] = value
    return columns


def _without_elapsed_marks(numeric: dict[str, Array], units: dict[str, str]) -> None:
    """Turn a workbook's elapsed times into numbers of hours, and check that the units agree."""
    timed = numeric.keys() & TIMES
    elapsed = {
        name for name in timed if all(cell.endswith(tables.ELAPSED) for cell in numeric[name])
    }
    for name in elapsed:
        numeric[name] = np.array(
            [cell.removesuffix(tables.ELAPSED) for cell in numeric[name]], object
        )
        units[name] = "hours"
    if (elapsed and timed - units.keys()) or len(set(map(plain_unit, units.values()))) > 1:
        raise RefusalError(
            "The columns of times and of entry are not in the same unit: convert one."
        )


def _refuse(bad: Array, name: str, value: str, remedy: str) -> None:
    if bad.any():
        raise RowError(name, int(bad.argmax()), value, remedy)


def _use_last_seen(columns: Columns) -> None:
    """A row with no time of failure was still working when it was last seen."""
    seen, time = columns.pop("last_seen"), columns["durations"]
    failed = columns.setdefault("event_observed", ~np.isnan(time))
    _refuse(np.isnan(time) & failed, "durations", cells.NOTHING, "a failure needs its time.")
    _refuse(np.isnan(time) & np.isnan(seen), "last_seen", cells.NOTHING, "nor has the row a time.")
    columns["durations"] = np.where(np.isnan(time), seen, time)


def _use_inspections(columns: Columns) -> None:
    """Each unit was looked at once, and had failed by then or had not."""
    if "event_observed" not in columns:
        raise RefusalError(
            "--inspected needs a column that says which had failed: name it with --event."
        )
    time, failed = check_lifetimes(columns["durations"], columns.pop("event_observed"), None, None)[
        :2
    ]
    columns["durations"] = np.where(failed, 0.0, time)
    columns["upper"] = np.where(failed, time, np.inf)


def _use_withdrawn(columns: Columns) -> Columns:
    """Make rows of each row's failures and of its survivors."""
    deaths, _ = non_negative("weights", columns["weights"])
    withdrawn, _ = non_negative("withdrawn", columns["withdrawn"])
    if "upper" not in columns:
        time, _ = non_negative("durations", columns["durations"])
        return {
            **{name: np.tile(columns[name], 2) for name in ("by",) if name in columns},
            "durations": np.tile(time, 2),
            "event_observed": np.repeat([True, False], len(time)),
            "weights": np.append(deaths, withdrawn),
        }
    lower, upper = check_bounds(columns["durations"], columns["upper"], None, None)[:2]
    if (withdrawn[(lower < upper) & (upper < np.inf)] > 0).any():
        caution(
            "Those withdrawn are taken to be at risk for half of their period: half leave at its "
            "start, and half at its end. Give any who outlived the last period a row of their own, "
            "with no upper bound."
        )
    groups, parts = columns.get("by", np.zeros(len(lower))), []
    for rows in pd.Series(groups).groupby(groups, sort=False).indices.values():
        try:
            laid = life_table_rows(lower[rows], upper[rows], deaths[rows], withdrawn[rows])
        except RowError as error:
            raise RowError(error.argument, rows[error.row], error.value, error.remedy) from None
        parts.append(laid._replace(source=rows[laid.source]))
    return laid_columns(Laid(*map(np.concatenate, zip(*parts, strict=True))), columns.get("by"))


def laid_columns(laid: Laid, groups: Array | None) -> Columns:
    """The columns of a life table's or a chart's rows."""
    columns = {
        "durations": laid.lower,
        "upper": laid.upper,
        "entry": laid.entry,
        "weights": laid.weights,
    }
    return columns if groups is None else {**columns, "by": groups[laid.source]}


def _says_kinds(columns: Columns, given: Array, header: str, layout: Layout) -> bool:
    """Whether a column of events says what kind each row is, and not merely who failed."""
    if layout.failed or layout.censored or layout.start or layout.inspected or layout.last_seen:
        return False
    distinct = pd.unique(given)
    kinds = kinds_in(distinct)
    if "upper" in columns:
        return not (kinds <= {FAILED, RIGHT} and words.marks_survivors(header))
    in_words = not any(trimmed(cell).isdigit() for cell in distinct)
    return in_words and None not in kinds and bool(kinds & {LEFT, EXACT})


def _use_events(columns: Columns, given: Array, sheet: Sheet, at: int, layout: Layout) -> None:
    header, unchosen = sheet.header[at], sheet.unchosen.get(at, ())
    if _says_kinds(columns, given, header, layout):
        lower = columns["durations"]
        upper = columns.get("upper", lower)
        columns["durations"], columns["upper"] = bounds_by_kind(given, lower, upper)
        return
    failed = cells.events("event_observed", header, given, layout.failed, layout.censored, unchosen)
    if "upper" in columns:
        lower, upper = columns["durations"], columns["upper"]
        remedy = "it is a failure, yet has no upper bound. If its time is exact, give that as both."
        _refuse(failed & (upper == np.inf), "event_observed", "a failure", remedy)
        columns["durations"] = np.where(failed | (lower > -np.inf), lower, upper)
        columns["upper"] = np.where(failed, upper, np.inf)
    else:
        columns["event_observed"] = failed


def _use_causes(columns: Columns, text: Columns, sheet: Sheet, at: int, layout: Layout) -> None:
    header, unchosen = sheet.header[at], sheet.unchosen.get(at, ())
    failed = columns.get("event_observed")
    if "upper" in columns and (columns["upper"] == np.inf).any():
        failed = columns["upper"] < np.inf
    columns["cause"] = read_causes(
        header, text["cause"], failed, layout.censored, layout.all_failed, unchosen
    )
    if "upper" not in columns:
        columns["event_observed"] = pd.notna(columns["cause"])


def parsed(
    sheet: Sheet, layout: Layout, positions: dict[str, int], text: Columns, units: dict[str, str]
) -> Columns:
    """The arguments of `any_table`, and `by`. Adds to `units` what the cells state."""
    for name, column in text.items():
        cells.refuse_errors(name, column)
    dated = {name: text[name] for name in _DATES if layout.start and name in text}
    columns = _numbers({x: text[x] for x in text if x not in dated}, layout, sheet.delimiter, units)
    if "upper" in columns:
        neither = (columns["durations"] == -np.inf) & (columns["upper"] == np.inf)
        _refuse(neither, "upper", "no bound", "nor has the lower. Fill one in, or delete the row.")
    if "event_observed" in text:
        own = replace(layout, censored=None) if layout.cause else layout  # it speaks of the causes
        _use_events(columns, text["event_observed"], sheet, positions["event_observed"], own)
    if "cause" in text:
        _use_causes(columns, text, sheet, positions["cause"], layout)
    if dated:
        columns |= lifetimes_from(dated, columns.get("event_observed"), layout)
        units["durations"] = "days"
    if "last_seen" in columns:
        _use_last_seen(columns)
    if "cause" in columns and "upper" not in columns:  # some may have been censored at --until
        columns["cause"] = np.where(columns["event_observed"], columns["cause"], np.array(None))
    columns |= {name: cells.labels(name, text[name]) for name in _LABELS if name in text}
    for name in (x for x in text if x.startswith(COVARIATE)):
        columns[name] = covariate_in(
            name, name.removeprefix(COVARIATE), text[name], layout.decimal, sheet.delimiter
        )
    if "withdrawn" in columns:
        columns = _use_withdrawn(columns)
    if layout.inspected:
        _use_inspections(columns)
    if "upper" in columns:
        bounds = map(columns.get, ("durations", "upper", "weights", "entry"))
        return {**columns, "durations": check_bounds(*bounds)[0]}
    rows = check_lifetimes(*map(columns.get, ("durations", "event_observed", "entry", "weights")))
    if "id" in columns:
        runs(rows, unit_codes(columns["id"], len(rows.durations)))
    return columns
