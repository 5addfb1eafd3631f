"""From the columns that R keeps for each stratum to rows.

A group is a dict of its `data` and any `label`. The data's `key` has the names of the formula's
variables, and this group's level of each.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shapebridge.causes.labels import numbered
from shapebridge.data.rows import cuts
from shapebridge.data.rows.labels import Labels, names_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.data.rows.sources import any_table
from shapebridge.data.tables.counting import Counts
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.reading import LeftOut
from shapebridge.data.tables.risk import RiskTable

_COLUMNS = {"time": "durations", "lower": "durations", "status": "event_observed"}
_COLUMNS |= {name: name for name in ("upper", "entry", "weights", "id")}


def table_of(data: dict[str, Any]) -> Table:
    """The table of one stratum."""
    if "schedule" in data:
        return cuts.table_of(rows_of([{"data": data}]))
    columns = {argument: data[name] for name, argument in _COLUMNS.items() if name in data}
    return any_table(**columns, **{x: data.get(x) for x in ("start_time", "unit", "grouped")})


def _size(group: dict[str, Any]) -> int:
    return np.size(group["data"].get("time", group["data"].get("lower")))


def _labels(groups: list[dict[str, Any]]) -> Labels:
    keys = [x["data"].get("key") or {"titles": "", "levels": x["label"]} for x in groups]
    titles = tuple(np.atleast_1d(keys[0]["titles"]).tolist())
    names = names_of([x["levels"] for x in keys], titles)
    labels = [group.get("label", name) for group, name in zip(groups, names, strict=True)]
    if len(set(labels)) < len(labels):  # survival's own labels may differ only in their padding
        labels = names = [f"{name} ({at})" for at, name in enumerate(names, 1)]
    return Labels(np.arange(len(groups)).repeat(list(map(_size, groups))), labels, names, titles)


def rows_of(groups: list[dict[str, Any]], **more: Any) -> Rows:
    """All the groups' rows together, settled."""
    first = groups[0]["data"]

    def whole(name: str) -> Any:
        return np.hstack([group["data"][name] for group in groups])

    columns = {argument: whole(name) for name, argument in _COLUMNS.items() if name in first}
    if isinstance(first.get("cause"), pd.Categorical):
        causes = pd.api.types.union_categoricals([group["data"]["cause"] for group in groups])
        columns["cause"] = numbered(Labels.of(causes), ())
    if "label" in first:
        labels = pd.api.types.union_categoricals([group["data"]["label"] for group in groups])
        columns["label"] = Labels(labels.codes.astype(np.intp), list(labels.categories), [])
    if "stratum" in first:
        columns["stratum"] = Labels.of(whole("stratum"))
    group = _labels(groups) if len(groups) > 1 else None
    rows = Rows.checked(**columns, unit=first.get("unit"), group=group, **more)
    gone = tuple(
        LeftOut(x["reason"], x["rows"], x.get("failures")) for x in first.get("left_out", ())
    )
    read = None if first.get("counted") else len(rows.time) + sum(x.rows for x in gone)
    rows = replace(rows, read=read, left_out=gone)
    rows = settled(rows, first.get("start_time"), first.get("grouped"), are_groups_sound=True)
    if "schedule" not in first:
        return rows
    return replace(rows, schedule=RiskTable(Counts(**first["schedule"])))


def key_at(rows: Rows, wanted: Any) -> Hashable:
    """R names a group by its place, from 1, or by its label."""
    return rows.group.keys[wanted - 1] if rows.group and isinstance(wanted, int) else wanted


def settled_reply(fits: list[dict[str, Any]]) -> dict[str, Any]:
    """What R must keep with each stratum, so that it is later read alone as it is among the others."""
    sizes = list(map(_size, fits))
    places = pd.DataFrame({"row": np.hstack([np.arange(size) + 1 for size in sizes])})
    rows, strata = rows_of(fits, covariates=places), []
    for own, fit in zip(rows.split().values(), fits, strict=True):
        times = {"time": own.time, "lower": own.time, "entry": own.entry}
        times["upper"] = np.where(own.failed, own.exit, np.inf)
        times = {name: x for name, x in times.items() if name in fit["data"]}
        is_same = all(np.array_equal(x, np.atleast_1d(fit["data"][k])) for k, x in times.items())  # type: ignore[arg-type]
        strata.append(None if is_same else {"kept": own.covariates["row"], "times": times})  # type: ignore[index]
    return {
        "strata": strata,
        "schedule": rows.schedule and rows.schedule.counts._asdict(),
        "left_out": [x._asdict() for x in rows.left_out] or None,
        "reading": cuts.reading_of(rows).text,
    }


def frame_of(columns: list[dict[str, Any]]) -> pd.DataFrame:
    """Each has its `name` and `values`; for a factor those count its `levels` from 1."""

    def column(name: str, values: Any, levels: Any = None, ordered: bool = False) -> Any:
        if levels is None:
            return values
        return pd.Categorical.from_codes(np.nan_to_num(values).astype(int) - 1, levels, ordered)

    return pd.DataFrame({x["name"]: column(**x) for x in columns})
