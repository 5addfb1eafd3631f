"""Other libraries' objects, as plain columns. None of those libraries is imported."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import caution, sum_from_right
from shapebridge.data.columns.checks import check_lifetimes
from shapebridge.messages import RefusalError, refusal

Columns = tuple[Any, Any, Any, Any]  # durations, event_observed, entry and weights


def _lineage(value: Any) -> set[str]:
    return {f"{kind.__module__.split('.')[0]}.{kind.__name__}" for kind in type(value).__mro__}


class Bounds(NamedTuple):
    """The columns of inspection data."""

    lower: Any
    upper: Any
    weights: Any = None
    entry: Any = None


def left_censored(durations: Any, event_observed: Any, weights: Any, entry: Any) -> Bounds:
    """As in lifelines: a row that was not observed had already failed by its time."""
    rows = check_lifetimes(durations, event_observed, entry, weights)
    columns = (
        np.where(rows.event_observed, rows.durations, 0.0 if rows.entry is None else rows.entry),
        rows.durations,
        rows.entry,
    )
    lower, upper, entry = (
        x if x is None or rows.unit is None else pd.to_timedelta(x, "D") for x in columns
    )
    return Bounds(lower, upper, rows.weights, entry)


def _from_lifelines(fitter: Any) -> Columns:
    name = type(fitter).__name__
    if "lifelines.AalenJohansenFitter" in _lineage(fitter):
        raise refusal(
            "{@durations} is an AalenJohansenFitter, and this takes no competing risks.",
            "Pass it to `fit_causes`.",
        )
    censoring = getattr(vars(fitter).get("_censoring_type"), "value", None)
    if censoring == "interval" and hasattr(fitter, "lower_bound"):
        _doubt_ticks(np.asarray(fitter.lower_bound), name)
        # Turnbull's fit takes no entry, so any that the fitter has is left from an earlier fit.
        takes_entry = "lifelines.KaplanMeierFitter" not in _lineage(fitter)
        entry = getattr(fitter, "entry", None) if takes_entry else None
        return Bounds(fitter.lower_bound, fitter.upper_bound, fitter.weights, entry)
    if censoring == "left" and hasattr(fitter, "durations"):
        _doubt_ticks(np.asarray(fitter.durations), name)
        return left_censored(fitter.durations, fitter.event_observed, fitter.weights, fitter.entry)
    if not hasattr(fitter, "durations") or not hasattr(fitter, "event_table"):
        raise refusal(
            "{@durations} is a {name} that holds no sample:",
            "pass a fitted Kaplan-Meier.",
            name=name,
        )
    _doubt_ticks(np.asarray(fitter.durations), name)
    # Its curve may be tabulated on a coarse timeline, so go back to its rows.
    weights = None if np.all(np.asarray(fitter.weights) == 1) else fitter.weights
    return fitter.durations, fitter.event_observed, fitter.entry, weights


def _doubt_ticks(times: Any, name: str) -> None:
    """Lifelines turns timedeltas and dates into whole numbers of ticks, and keeps no trace of it."""
    if times.dtype.kind == "i" and (times.max() >= 1e9 or not (times % 86400).any()):
        caution(
            f"This {name}'s times look like nanoseconds, or other clock ticks, which is what "
            "lifelines makes of timedeltas and dates. They are used as they are. For days, pass "
            "the timedeltas themselves; from dates, subtract the start first."
        )


def _from_scikit_survival(array: Any) -> Columns:
    fields = sorted((array[name] for name in array.dtype.names), key=lambda x: x.dtype.kind != "b")
    if len(fields) != 2 or [field.dtype.kind == "b" for field in fields] != [True, False]:
        raise refusal(
            "{@durations} is a structured array, which must have one Boolean field and one of "
            "times, as in scikit-survival; it has {names}.",
            "Pass its columns one by one.",
            names=array.dtype,
        )
    return fields[1], fields[0], None, None


def _from_scipy(data: Any) -> Columns:
    # CensoredData offers no public way to read its values back.
    exact, left, right, interval = (
        vars(data)[f"_{part}"] for part in ("uncensored", "left", "right", "interval")
    )
    if len(left) or len(interval):
        lower = np.concatenate((exact, np.zeros(len(left)), right, interval[:, 0]))
        return Bounds(
            lower, np.concatenate((exact, left, np.full(len(right), np.inf), interval[:, 1]))
        )
    return np.append(exact, right), np.arange(len(exact) + len(right)) < len(exact), None, None


def _from_statsmodels(curve: Any) -> Columns:
    if getattr(curve, "exog", None) is not None or not hasattr(curve, "n_risk"):
        raise refusal(
            "{@durations} is a SurvfuncRight adjusted for covariates, which cannot be carried over.",
            "Make it without exog.",
        )
    time, weights = np.asarray(curve.time), getattr(curve, "freq_weights", None)
    order = time.argsort()
    from_birth = sum_from_right(
        np.ones(len(time)) if weights is None else np.asarray(weights)[order]
    )
    if not np.allclose(from_birth[time[order].searchsorted(curve.surv_times)], curve.n_risk):
        raise refusal(
            "{@durations} is a SurvfuncRight with delayed entry, and it does not keep the entry "
            "times.",
            "Pass the columns themselves, with {@entry}.",
        )
    return time, curve.status, None, weights


_ADAPTERS: dict[str, Callable[[Any], Columns]] = {
    "lifelines.BaseFitter": _from_lifelines,
    "scipy.CensoredData": _from_scipy,
    "statsmodels.SurvfuncRight": _from_statsmodels,
}


def adapter_for(value: Any) -> Callable[[Any], Columns] | None:
    """The function that unpacks an object which holds a whole sample, if this is one."""
    if isinstance(value, np.ndarray):
        return _from_scikit_survival if value.dtype.names else None
    if isinstance(value, pd.Series | list):
        return None
    return next((_ADAPTERS[name] for name in _lineage(value) & _ADAPTERS.keys()), None)


def is_frame(value: Any) -> bool:
    """Whether it is a pandas, polars or Arrow one."""
    return isinstance(value, pd.DataFrame) or bool(
        _lineage(value) & {"polars.DataFrame", "pyarrow.Table", "pyarrow.RecordBatch"}
    )


def as_frame(frame: Any, wanted: Callable[[str], bool]) -> tuple[pd.DataFrame, Collection[Any]]:
    """At least the wanted columns of a pandas, polars or Arrow frame, and the names of all."""
    kinds = _lineage(frame)
    if isinstance(frame, pd.DataFrame):
        return frame, frame.columns
    if "polars.DataFrame" in kinds:
        names, method = frame.columns, "to_numpy"
    elif kinds & {"pyarrow.Table", "pyarrow.RecordBatch"}:
        names, method = frame.column_names, "to_pandas"
    else:
        raise RefusalError(
            f"df must be a pandas, polars or Arrow data frame in memory; got {type(frame).__name__}."
        )
    return pd.DataFrame(
        {name: getattr(frame[name], method)() for name in names if wanted(name)}
    ), names
