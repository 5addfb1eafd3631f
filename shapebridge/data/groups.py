"""Split the columns of a data frame into groups."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from shapebridge.data import adapters, words
from shapebridge.data.checks import check_columns, check_events
from shapebridge.messages import RefusalError

Group = tuple[Hashable, dict[str, Any]]  # its key, and the arguments that give its data


def split(df: Any, names: dict[str, Any], by: Any) -> list[Group]:
    """Groups in the order of their keys. `names` says which column is which argument."""
    names = {argument: name for argument, name in names.items() if name is not None}
    used = [*names.values(), *(by if isinstance(by, list) else [by])]
    df, available = adapters.as_frame(df, lambda name: name in used or words.may_be_id(name))
    check_columns(available, used)
    if by is None or df.empty:
        raise RefusalError("fit_groups needs some rows in df, and a column to group them by.")
    keys = [df[name] for name in by] if isinstance(by, list) else df[by]
    columns = {argument: df[name].to_numpy() for argument, name in names.items()}
    if "upper" in names and "event_observed" in names:
        raise RefusalError(
            "With a column of upper bounds, the bounds say who failed: leave out the events."
        )
    if "event_observed" in names:
        _doubt_events(df[names["event_observed"]])
    if "id" not in names:
        for name in filter(words.may_be_id, df.columns):
            if name not in used and 1 < df[name].nunique() < df[name].count():
                words.doubt_rows_are_units(name)
    positions = pd.Series(range(len(df)), index=df.index)
    return [
        (key, {argument: column[rows.to_numpy()] for argument, column in columns.items()})
        for key, rows in positions.groupby(keys, dropna=False, observed=True)
    ]


def _doubt_events(column: pd.Series) -> None:
    """Check a column that is named for survivors whole, since its groups will not know the name."""
    if words.marks_survivors(column.name):
        check_events(column.astype(int) if column.dtype == bool else column, len(column))
