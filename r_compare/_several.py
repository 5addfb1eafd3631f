"""Check a comparison of groups, a fit of several causes or a regression against R."""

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


def table_of(checks: Iterable[Check], rows: dict[str, Any], ask: dict[str, Any]) -> pd.DataFrame:
    found = []
    for quantity, package, function, ours in checks:
        version, theirs, verdict = run_in_r(package, function, rows, ask)
        difference = np.nan
        if theirs is not None:
            difference = float((np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1e-9)).max())
            verdict = "agrees" if difference <= _TOLERANCE else "MISMATCH"
        found.append((quantity, package, version, difference, _TOLERANCE, verdict))
    return pd.DataFrame(found, columns=COLUMNS)


def _rows(
    df: pd.DataFrame, duration_col: str, event_col: str, options: dict[str, Any]
) -> dict[str, Array]:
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
        "stratum": np.zeros(len(df)) if strata is None else df.groupby(strata).ngroup(),
    }
    return {name: np.asarray(values, dtype=float) for name, values in rows.items()}


def compare_regression(
    df: pd.DataFrame, duration_col: str, event_col: str, covariates: Iterable[str], **options: Any
) -> pd.DataFrame:
    """Check `shapebridge.fit_regression` against `coxph` and `cox.zph`, with every effect straight.

    The arguments are that function's, for complete rows with whole weights. The result is as for
    `compare_groups`.

    Examples
    --------
    >>> import r_compare
    >>> from lifelines.datasets import load_rossi
    >>> set(r_compare.compare_regression(load_rossi(), "week", "arrest", ["fin", "age"])["verdict"])
    {'agrees'}
    """
    model = sb.fit_regression(
        df, duration_col, event_col, dict.fromkeys(covariates, "linear"), **options
    )
    rows, summary, ratios, kinds = (
        _rows(df, duration_col, event_col, options),
        model.summary,
        [],
        [],
    )
    for place, name in enumerate(summary.index):
        is_factor = not pd.api.types.is_numeric_dtype(df[name])
        levels = model.effect(name) if is_factor else summary.loc[[name], "hazard_ratio":"upper"]
        ratios.append(levels.to_numpy()[int(is_factor) :])
        rows[f"x{place}"] = 1.0 * (
            levels.index.get_indexer(df[name]) if is_factor else df[name].to_numpy()
        )
        kinds.append(f"factor(x{place})" if is_factor else f"x{place}")
    checks = [
        (
            "hazard ratios and their limits",
            "survival",
            "effects_by_coxph",
            np.vstack(ratios).T.ravel(),
        ),
        (
            "p-values of constant effects",
            "survival",
            "constancy_by_zph",
            summary["p_constant"].to_numpy(),
        ),
    ]
    return table_of(checks, rows, {"alpha": options.get("alpha", 0.05), "terms": " + ".join(kinds)})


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
    rows = _rows(df, duration_col, event_col, options)
    rows["group"] = 1.0 * pd.Index([result.reference, *result.summary.index]).get_indexer(df[by])
    ratios = result.summary[["hazard_ratio", "lower", "upper"]].to_numpy().T.ravel()
    checks = [
        ("hazard ratios and their limits", "survival", "ratios_by_coxph", ratios),
        ("log-rank p-value", "survival", "log_rank_by_survdiff", np.array([result.log_rank_p])),
    ]
    return table_of(checks, rows, {"alpha": options.get("alpha", 0.05)})


def compare_causes(
    durations: Any,
    cause: Any,
    censored: Any = 0,
    entry: Any = None,
    weights: Any = None,
    *,
    by: Any = None,
    strata: Any = None,
) -> pd.DataFrame:
    """Check the incidences that assume no shape against multi-state `survfit` and cmprsk.

    The arguments are those of `shapebridge.fit_causes`, with whole weights. The result is as for
    `compare_groups`. With `by`, Gray's test is checked too. cmprsk takes no entry times, and is left
    out if there are any.

    Examples
    --------
    >>> import r_compare
    >>> data = sb.datasets.load_mgus()
    >>> set(r_compare.compare_causes(data["time"], data["cause"])["verdict"])
    {'agrees'}
    """
    causes = sb.fit_causes(durations, cause, censored, "none", entry, weights, by=by, strata=strata)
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
    if by is not None:
        labels = {"group": by, "stratum": np.zeros(len(time)) if strata is None else strata}
        rows |= {name: 1.0 * pd.factorize(pd.Series(x))[0] for name, x in labels.items()}
        checks.append(("Gray's p-value", "cmprsk", "gray_by_cmprsk", causes.gray_p.to_numpy()))
    return table_of(checks[: 1 if rows["entry"].any() else 3], rows, {"times": times})
