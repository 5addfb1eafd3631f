"""The columns of a data frame, by the names that a user gives."""

from typing import Any

from shapebridge._base import caution
from shapebridge.data.columns import adapters, words
from shapebridge.data.columns.checks import check_columns
from shapebridge.data.rows.labels import Labels
from shapebridge.messages import RefusalError


def columns_in(
    df: Any, duration: Any, event: Any, lower: Any, upper: Any, **names: Any
) -> dict[str, Any]:
    """The arguments of `Rows.checked`. `names` has the columns for its others, among them `group`."""
    if (duration is None) == (lower is None) or (lower is None) != (upper is None):
        raise RefusalError(
            "Give duration_col, or for inspection data both lower_col and upper_col."
        )
    if upper is not None and event is not None:
        raise RefusalError(
            "With a column of upper bounds, the bounds say who failed: leave out the events."
        )
    names |= {"durations": lower if duration is None else duration, "upper": upper}
    names = {k: name for k, name in (names | {"event_observed": event}).items() if name is not None}
    used = [x for name in names.values() for x in (name if isinstance(name, list) else [name])]
    df, available = adapters.as_frame(df, lambda name: name in used or words.may_be_id(name))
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
    labels = {x: Labels.of(columns[x]) for x in columns.keys() & {"group", "stratum"}}
    for column in (x for x in labels.values() if "" in x.keys):
        caution(
            f"In {column.titles[0]!r}, empty text is taken as a label.",
            "If it is a missing value, replace it with None.",
        )
    return columns | labels


def arrays_or_names(
    first: Any, second: Any, third: Any, *others: Any
) -> tuple[Any, Any, Any, Any, Any]:
    """Times, events, entry, weights and id; from those themselves, or from a frame and their names."""
    if not isinstance(second, str):
        if third is not None:
            raise RefusalError("Give times and events; or a data frame and the names of both.")
        return (first, second, *others)
    names = [second, third, *others]
    wanted = [name for name in names if isinstance(name, str)]
    df, available = adapters.as_frame(first, wanted.__contains__)
    check_columns(available, wanted)
    return tuple(df[name] if isinstance(name, str) else name for name in names)
