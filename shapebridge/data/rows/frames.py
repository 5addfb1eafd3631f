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
    df, available = adapters.as_frame(
        df, lambda name: name in used or name == "event" or words.may_be_id(name)
    )
    check_columns(available, used)
    if not names.keys() & {"group", "covariates"} or df.empty:
        raise RefusalError("There must be some rows in df, and a column to group them by.")
    if twice := [name for name in df.columns[df.columns.duplicated()] if name in used]:
        raise RefusalError(f"df has several columns called {twice[0]!r}: rename the others.")
    if "id" not in names:
        for name in filter(words.may_be_id, df.columns):
            if name not in used and 1 < df[name].nunique() < df[name].count():
                words.doubt_rows_are_units(name)
    columns = {argument: df[name] for argument, name in names.items()}
    if event is not None and df[event].dtype == bool:  # a column's own name says what True means
        columns["event_observed"] = df[event].astype("int8")
    if upper is not None:
        _use_events(columns, df)
    labels = {x: Labels.of(columns[x]) for x in columns.keys() & {"group", "stratum"}}
    for column in (x for x in labels.values() if "" in x.keys):
        caution(
            f"In {column.titles[0]!r}, empty text is taken as a label.",
            "If it is a missing value, replace it with None.",
        )
    return columns | labels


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
            options = {aliases.get(key, key): x for key, x in options.items()}
            bound = signature.bind(*arguments[:place], *rest, **options)
            wanted = {key: x for key in columns if isinstance(x := bound.arguments.get(key), str)}
            frame, available = adapters.as_frame(first, list(wanted.values()).__contains__)
            check_columns(available, list(wanted.values()))
            bound.arguments.update({key: frame[name] for key, name in wanted.items()})
            return function(*bound.args, **bound.kwargs)

        return cast(F, call)

    return decorate


takes_lives = takes_frame("durations", "event_observed", "entry", "weights", "id")
