"""Several groups side by side."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shapebridge.data.columns.checks import as_time, check_rng
from shapebridge.data.tables import cautions
from shapebridge.messages import p_value_text, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.model.assumptions import assumed
from shapebridge.model.estimates import estimate_and_limits
from shapebridge.model.log_rank import log_rank_p_value
from shapebridge.model.model import Model
from shapebridge.model.question import Question, checked_method

Models = Mapping[Any, Model]


def log_rank(models: Models) -> tuple[float, str]:
    """The p-value of the log-rank test, NaN where it does not apply, and the same in words."""
    if len(models) < 2:
        return np.nan, ""
    if any(model.stand_in for model in models.values()):
        return (
            np.nan,
            "These curves are predictions, and the counts are those of their whole model.",
        )
    if not all(model.sample.has_exact_times for model in models.values()):
        return np.nan, "No log-rank test, as the failure times are not exact."
    tables = [model.sample.risk_sets() for model in models.values()]
    tables = [table.cut_from or table for table in tables]
    if not all(table.has_whole_weights for table in tables):
        return np.nan, "No log-rank test, as the weights are not counts."
    p_value = log_rank_p_value(tables)
    if np.isnan(p_value):
        return np.nan, "No log-rank test, as the groups are never at risk together."
    return p_value, f"Log-rank test of equal survival: {p_value_text(p_value)}."


def common_follow_up(models: Iterable[Model]) -> float:
    """The last time at which all groups have a known survival. One that has died out always has."""
    goes_on = (x for x in models if x.sample.alive_at_end > 0 or has_gap(x))
    return min((model.curve.end for model in goes_on), default=np.inf)


def has_gap(model: Model) -> bool:
    """Whether its curve stops at a gap, after which others of its group are followed."""
    return getattr(model.data, "cut_from", None) is not None


def _assumed(models: Models, method: str) -> str:
    """What the limits assume; group by group, if their shapes differ."""
    groups: dict[str, list[str]] = {}
    for model in models.values():
        text = assumed(model, method if model.is_smooth else "safe")
        groups.setdefault(text, []).append(str(model.label))
    if len(groups) == 1:
        return next(iter(groups))
    return "; ".join(f"{text}, for {' and '.join(names)}" for text, names in groups.items())


def summary(models: Models, at: Any = None, method: str = "safe") -> Annotated:
    """A row to a group. All means are restricted to one time, which every group reaches."""
    first = next(iter(models.values()))
    horizon = min(model.curve.end for model in models.values())
    method = first.sample.terms.only_limits or method
    if at is not None:
        known = common_follow_up(models.values())
        horizon = as_time("at", at, first.unit)
        if not 0 <= horizon <= known:
            raise refusal(
                "{@at} must lie within the follow-up of every group, which ends at {known:g}.",
                known=known,
            )
    rows = []
    for model in models.values():
        cautions.fractional_weights(model.data)
        kind = checked_method(model, method, ("safe", "model"))
        row = {"n": model.sample.units, "failures": model.sample.failures, "at": horizon}
        for name, of, point in (
            ("median", "quantile", 0.5),
            ("survival", "survival", horizon),
            ("restricted_mean", "restricted_mean", horizon),
        ):
            ask = Question(model, of, np.array([point]), None, "both", kind, None, model.alpha)
            found = estimate_and_limits(ask, check_rng(0))
            row[name] = found.estimate[0]
            row[f"{name}_lower"], row[f"{name}_upper"] = found.lower[0], found.upper[0]
        rows.append(row)
    p_value, test = log_rank(models)
    for model in models.values():
        if has_gap(model):
            test += f" The row for {model.label} is only of those who enter before its gap."
    note = (
        "Survival is at, and every mean is restricted to, "
        f"{first.clock.at(horizon, 6)}. The {percent(1 - first.alpha)} limits assume "
        f"{_assumed(models, method)} ({method} limits). A missing median is not reached. {test}"
    ).strip()
    columns = pd.DataFrame(rows).assign(log_rank_p=p_value).to_dict("list")
    return Annotated.of(columns, pd.Index(list(models)), note, method)
