"""Check a comparison of groups, or a fit of several causes, against R."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

import shapebridge as sb
from r_compare._comparison import COLUMNS, run_in_r
from shapebridge._base import Array

_TOLERANCE = 1e-6
# What is checked, R's package, the function in `several.R`, and our values.
Check = tuple[str, str, str, Array]


def _table(checks: Iterable[Check], rows: dict[str, Any], ask: dict[str, Any]) -> pd.DataFrame:
    found = []
    for quantity, package, function, ours in checks:
        version, theirs, verdict = run_in_r(package, function, rows, ask)
        difference = np.nan
        if theirs is not None:
            difference = float((np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1e-9)).max())
            verdict = "agrees" if difference <= _TOLERANCE else "MISMATCH"
        found.append((quantity, package, version, difference, _TOLERANCE, verdict))
    return pd.DataFrame(found, columns=COLUMNS)


def compare_groups(
    df: pd.DataFrame, duration_col: str, event_col: str, *, by: str, **options: Any
) -> pd.DataFrame:
    """Check `shapebridge.compare_groups` against `coxph` and `survdiff`, which start from the same rows.

    The arguments are that function's, for exact or right-censored times with whole weights. The
    result is as for `compare`, with relative differences.

    Examples
    --------
    >>> import r_compare
    >>> from lifelines.datasets import load_leukemia
    >>> set(r_compare.compare_groups(load_leukemia(), "t", "status", by="Rx")["verdict"])
    {'agrees'}
    """
    result = sb.compare_groups(df, duration_col, event_col, by=by, **options)
    if options.get("start_time") or options.get("grouped"):
        raise ValueError("R is given the rows as they are: leave out start_time and grouped.")

    def column(option: str, default: float) -> Any:
        return np.full(len(df), default) if options.get(option) is None else df[options[option]]

    strata = options.get("strata_col")
    rows = {
        "time": df[duration_col],
        "status": df[event_col],
        "entry": column("entry_col", 0),
        "weight": column("weights_col", 1),
        "group": pd.Index([result.reference, *result.summary.index]).get_indexer(df[by]),
        "stratum": np.zeros(len(df)) if strata is None else df.groupby(strata).ngroup(),
    }
    ratios = result.summary[["hazard_ratio", "lower", "upper"]].to_numpy().T.ravel()
    checks = [
        ("hazard ratios and their limits", "survival", "ratios_by_coxph", ratios),
        ("log-rank p-value", "survival", "log_rank_by_survdiff", np.array([result.log_rank_p])),
    ]
    rows = {name: np.asarray(values, dtype=float) for name, values in rows.items()}
    return _table(checks, rows, {"alpha": options.get("alpha", 0.05)})


def compare_causes(
    durations: Any, cause: Any, censored: Any = 0, entry: Any = None, weights: Any = None
) -> pd.DataFrame:
    """Check the incidences that assume no shape against multi-state `survfit` and cmprsk.

    The arguments are those of `shapebridge.fit_causes`, with whole weights. The result is as for
    `compare_groups`. cmprsk takes no entry times, and is left out if there are any.

    Examples
    --------
    >>> import r_compare
    >>> data = sb.datasets.load_mgus()
    >>> set(r_compare.compare_causes(data["time"], data["cause"])["verdict"])
    {'agrees'}
    """
    causes = sb.fit_causes(durations, cause, censored, "none", entry, weights)
    time = np.asarray(durations, dtype=float)
    rows = {
        "time": time,
        "status": pd.Index(list(causes)).get_indexer(pd.Series(cause, dtype=object)) + 1.0,
        "entry": np.zeros(len(time)) if entry is None else np.asarray(entry, dtype=float),
        "weight": np.ones(len(time)) if weights is None else np.asarray(weights, dtype=float),
    }
    times = np.unique(np.quantile(time, np.linspace(0, 1, 21)))
    ours = causes.incidence(times)["aalen_johansen"].to_numpy()
    checks = [
        ("Aalen-Johansen incidence", "survival", "incidence_by_survfit", ours),
        ("Aalen-Johansen incidence", "cmprsk", "incidence_by_cmprsk", ours),
    ]
    return _table(checks[: 1 if rows["entry"].any() else 2], rows, {"times": times})
