"""The columns of a data frame, by the names that a user gives."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from shapebridge._base import caution
from shapebridge.data.columns import adapters, words
from shapebridge.data.columns.checks import check_columns
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.messages import RefusalError

_USUAL = {"duration_col": "durations", "event_col": "event_observed"}
F = TypeVar("F", bound=Callable[..., Any])

_MOST_CODES = 20  # with more values, a column of large numbers is a measurement


def _use_events(columns: dict[str, Any], df: Any) -> None:
    """Beside bounds, a row that is called censored has no upper one."""
    is_named = "event_observed" in columns
    if (events := columns.pop("event_observed", df.get("event"))) is None:
        return
    labels = Labels.of(events)
    is_censored = np.array(
        [x is False for x in words.meanings_of(list(map(name_of, labels.keys)))] + [False]
    )[labels.codes]
    lower, upper = (np.asarray(columns[x], dtype=object) for x in ("durations", "upper"))
    is_open, is_point = pd.isna(upper) | (upper == np.inf), lower == upper
    if not is_named:
        if (is_censored & is_point).any():
            caution(
                "Column 'event' calls some rows censored, but their equal bounds are taken as failures.",
                "To use it, give event_col='event'.",
            )
    elif (is_censored & ~is_open & ~is_point).any() or (~is_censored & is_open).any():
        raise RefusalError(
            "Some events are at odds with their bounds. A censored row has one time, "
            "and a failure has an upper bound."
        )
    else:
        columns["upper"] = columns["upper"].mask(is_censored, np.inf)


def frame_with(df: Any, used: list[Any]) -> pd.DataFrame:
    """The columns in use, and any others that may say what a row is."""
    df, available = adapters.as_frame(
        df, lambda x: x in used or words.may_be_id(x) or words.may_mark_events(x)
    )
    check_columns(available, used)
    if twice := [name for name in df.columns[df.columns.duplicated()] if name in used]:
        raise RefusalError(f"df has several columns called {twice[0]!r}: rename the others.")
    return df if df.columns.is_unique else df.loc[:, ~df.columns.duplicated()]


def _doubt_ids(df: pd.DataFrame, used: list[Any]) -> None:
    for name in filter(words.may_be_id, df.columns):
        if name not in used and 1 < df[name].nunique() < df[name].count():
            words.doubt_rows_are_units(name)


def _may_say_otherwise(column: pd.Series) -> bool:
    """Whether it has labels or codes, and not all of them mean a failure."""
    is_numeric = pd.api.types.is_numeric_dtype(column)
    values = pd.Series((column if is_numeric else column.astype(str)).unique())
    if is_numeric and column.dropna().isin(range(-1, 10)).mean() < 0.9:
        return len(values) <= _MOST_CODES and column.isin((0, 1)).mean() >= 0.05
    means_failure = words.meanings_of(list(map(name_of, values[:2]))) == [True]
    return words.marks_survivors(column.name) or not means_failure


def unused_outcome(df: pd.DataFrame, used: list[Any]) -> str | None:
    """What to say, when no event is named, of a column that may be one."""
    for name in filter(words.may_mark_events, df.columns):
        if name not in used and _may_say_otherwise(df[name]):
            return (
                f"No column of events is named, so every row counts as a failure; but there is {name!r}. "
                "Name it as event_col, or drop it from the frame."
            )
    return None


def _as_events(column: pd.Series) -> pd.Series:
    """A column's own name says what True means, as a comparison's does not."""
    return column.astype("int8") if column.dtype == bool else column


def columns_in(
    df: Any, duration: Any, event: Any, lower: Any, upper: Any, **names: Any
) -> dict[str, Any]:
    """The arguments of `Rows.checked`. `names` has the columns for its others, among them `group`."""
    if (duration is None) == (lower is None) or (lower is None) != (upper is None):
        raise RefusalError(
            "Give duration_col, or for inspection data both lower_col and upper_col."
        )
    names |= {"durations": lower if duration is None else duration, "upper": upper}
    names = {k: name for k, name in (names | {"event_observed": event}).items() if name is not None}
    used = [x for name in names.values() for x in (name if isinstance(name, list) else [name])]
    df = frame_with(df, used)
    if not names.keys() & {"group", "covariates"} or df.empty:
        raise RefusalError("There must be some rows in df, and a column to group them by.")
    if "id" not in names:
        _doubt_ids(df, used)
    if not names.keys() & {"event_observed", "upper"} and (text := unused_outcome(df, used)):
        caution(text)
    columns = {argument: df[name] for argument, name in names.items()}
    if event is not None:
        columns["event_observed"] = _as_events(df[event])
    if upper is not None:
        _use_events(columns, df)
    labels = {x: Labels.of(columns[x]) for x in columns.keys() & {"group", "stratum"}}
    for column in (x for x in labels.values() if "" in x.keys):
        caution(
            f"In {column.titles[0]!r}, empty text is taken as a label.",
            "If it is a missing value, replace it with None.",
        )
    return columns | labels


def _named(df: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The columns for those arguments that are names."""
    wanted = {key: x for key, x in given.items() if isinstance(x, str)}
    used = list(wanted.values())
    df, all_fail = (
        frame_with(df, used),
        "durations" in given and given.get("event_observed", "") is None,
    )
    if all_fail and (text := unused_outcome(df, used)):
        raise RefusalError(text)
    if given.get("id", "") is None:
        _doubt_ids(df, used)
    return {
        key: _as_events(df[x]) if key == "event_observed" else df[x] for key, x in wanted.items()
    }


def takes_frame(*columns: str) -> Callable[[F], F]:
    """Let a function that takes these arguments as arrays take a frame first, and then their names.

    The usual ones may also be given as `duration_col`, `event_col` and so on.
    """

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        place = list(signature.parameters).index(columns[0])
        aliases = {f"{x}_col": x for x in columns} | (_USUAL if "durations" in columns else {})

        @wraps(function)
        def call(*arguments: Any, **options: Any) -> Any:
            first, *rest = arguments[place:] or [None]
            names = [
                *rest[:1],
                *(x for key, x in options.items() if key in aliases or key == columns[0]),
            ]
            if not (adapters.is_frame(first) and any(isinstance(x, str) for x in names)):
                return function(*arguments, **options)
            if twice := [key for key in options if aliases.get(key) in options]:
                raise TypeError(f"{twice[0]} and {aliases[twice[0]]} are the same: give one.")
            options = {aliases.get(key, key): x for key, x in options.items()}
            bound = signature.bind(*arguments[:place], *rest, **options)
            bound.arguments.update(_named(first, {x: bound.arguments.get(x) for x in columns}))
            return function(*bound.args, **bound.kwargs)

        return cast(F, call)

    return decorate


takes_lives = takes_frame("durations", "event_observed", "entry", "weights", "id")
