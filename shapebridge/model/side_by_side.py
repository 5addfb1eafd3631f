"""Several groups side by side."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from lifelines.statistics import multivariate_logrank_test

from shapebridge.data import cautions
from shapebridge.data.checks import as_time
from shapebridge.messages import p_value_text, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.model.estimates import estimate_without_cautions
from shapebridge.model.model import Model

Models = Mapping[Any, Model]


def log_rank(models: Models) -> tuple[float, str]:
    """The p-value of lifelines' log-rank test, NaN where it does not apply, and the same in words."""
    if len(models) < 2:
        return np.nan, ""
    if not all(model.sample.has_exact_times for model in models.values()):
        return np.nan, "No log-rank test, as the failure times are not exact."
    tables = [model.sample.risk_sets() for model in models.values()]
    for unfit, reason in (
        (
            any(t.has_late_entry or t.time[0] != tables[0].time[0] for t in tables),
            "lifelines' takes no delayed entry",
        ),
        (not all(table.has_whole_weights for table in tables), "the weights are not counts"),
    ):
        if unfit:
            return np.nan, f"No log-rank test, as {reason}."
    time = np.concatenate([np.tile(table.time, 2) for table in tables])
    failed = np.concatenate([np.repeat([1, 0], len(table.time)) for table in tables])
    weights = np.concatenate([np.append(table.observed, table.censored) for table in tables])
    groups, used = (
        np.repeat(np.arange(len(tables)), [2 * len(table.time) for table in tables]),
        weights > 0,
    )
    with np.errstate(all="ignore"):
        p_value = float(
            multivariate_logrank_test(time[used], groups[used], failed[used], weights[used]).p_value
        )
    return p_value, f"Log-rank test of equal survival: {p_value_text(p_value)}."


def common_follow_up(models: Iterable[Model]) -> float:
    """The last time at which all groups have a known survival. One that has died out always has."""
    return min(model.curve.end if model.sample.alive_at_end > 0 else np.inf for model in models)


def summary(models: Models, at: Any = None) -> Annotated:
    """A row to a group. All means are restricted to one time, which every group reaches."""
    first = next(iter(models.values()))
    horizon = min(model.curve.end for model in models.values())
    if at is not None:
        known = common_follow_up(models.values())
        horizon = as_time("at", at, first.unit)
        if horizon > known:
            raise refusal(
                "{@at} must lie within the follow-up of every group, which ends at {known:g}.",
                known=known,
            )
    rows = []
    for model in models.values():
        cautions.fractional_weights(model.data)
        row = {"n": model.sample.units, "failures": model.sample.failures, "at": horizon}
        for name, of, point in (
            ("median", "quantile", 0.5),
            ("survival", "survival", horizon),
            ("restricted_mean", "restricted_mean", horizon),
        ):
            row |= dict(
                zip(
                    (name, f"{name}_lower", f"{name}_upper"),
                    estimate_without_cautions(model, of, point).iloc[0],
                    strict=False,
                )
            )
        rows.append(row)
    p_value, test = log_rank(models)
    shape = f"only that {first.shape.meaning}" if first.shape else "no shape"
    note = (
        "Survival is at, and every mean is restricted to, "
        f"{first.clock.at(horizon, 6)}. The {percent(1 - first.alpha)} limits assume "
        f"{shape}. A missing median is not reached. {test}"
    ).strip()
    columns = pd.DataFrame(rows).assign(log_rank_p=p_value).to_dict("list")
    return Annotated.of(columns, pd.Index(list(models)), note)
