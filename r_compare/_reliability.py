"""Check an accelerated test, or a log of recurrent events, against R."""

from typing import Any

import numpy as np
import pandas as pd

import shapebridge as sb
from r_compare._several import table_of
from shapebridge._base import muted

_SCALES: dict[str, Any] = {
    "arrhenius": lambda x: 11604.52 / (x + 273.15),
    "arrhenius-kelvin": lambda x: 11604.52 / x,
    "power": np.log,
    "exponential": lambda x: 1.0 * x,
    "factor": lambda x: 1.0 * pd.factorize(x, sort=True)[0],
}


def compare_accelerated(
    df: pd.DataFrame,
    duration_col: str | None = None,
    event_col: str | None = None,
    *,
    stresses: dict[str, str],
    **options: Any,
) -> pd.DataFrame:
    """Check `shapebridge.fit_accelerated` against `survreg`, under each named law.

    The arguments are that function's, with events as 1 and 0. The result is as for `compare_groups`.

    Examples
    --------
    >>> import r_compare
    >>> rows, heat = sb.datasets.load_motorettes(), {"celsius": "arrhenius"}
    >>> set(r_compare.compare_accelerated(rows, "time", "event", stresses=heat)["verdict"])
    {'agrees'}
    """
    lower = df[duration_col or options["lower_col"]]
    upper = (
        lower.where(df[event_col] == 1)
        if event_col
        else df[options.get("upper_col") or duration_col]
    )
    rows = {
        "lower": lower,
        "upper": upper.fillna(np.inf),
        "weight": df.get(options.get("weights_col"), np.ones(len(df))),
    }
    rows |= {f"x{at}": _SCALES[x](df[name]) for at, (name, x) in enumerate(stresses.items())}
    terms = " + ".join(
        f"factor(x{at})" if x == "factor" else f"x{at}" for at, x in enumerate(stresses.values())
    )
    tables = []
    for law in ("weibull", "lognormal"):
        with muted():  # one of the laws may well be rejected
            test = sb.fit_accelerated(df, duration_col, event_col, stresses, law, **options)
        ours = np.append(
            test.summary.iloc[:, :3].to_numpy().T, test.laws.loc[law, ["sigma", "log_likelihood"]]
        )
        check = (
            f"{law}: coefficients, limits, spread and likelihood",
            "survival",
            "test_by_survreg",
            ours,
        )
        ask = {"law": law, "terms": terms, "alpha": options.get("alpha", 0.05)}
        tables.append(
            table_of([check], {name: np.asarray(x, float) for name, x in rows.items()}, ask)
        )
    return pd.concat(tables, ignore_index=True)


def compare_recurrent(
    df: pd.DataFrame,
    duration_col: str,
    event_col: str,
    *,
    id_col: str,
    entry_col: str,
    by: str | None = None,
) -> pd.DataFrame:
    """Check `shapebridge.fit_recurrent` against `survfit` with `id`, and `coxph` with `cluster`.

    It takes start-stop rows, with events as 1 and 0. The result is as for `compare_groups`.

    Examples
    --------
    >>> import r_compare
    >>> rows = sb.datasets.load_valve_seats().drop_duplicates()
    >>> rows["start"] = rows.groupby("engine")["time"].shift(fill_value=0)
    >>> found = r_compare.compare_recurrent(rows, "time", "event", id_col="engine", entry_col="start")
    >>> set(found["verdict"])
    {'agrees'}
    """
    found = sb.fit_recurrent(df, duration_col, event_col, id_col, entry_col, by=by)
    times = np.quantile(df.loc[df[event_col] == 1, duration_col], [0.1, 0.5, 0.9])
    rows = {
        "time": df[duration_col],
        "status": df[event_col],
        "entry": df[entry_col],
        "id": pd.factorize(df[id_col])[0],
    }
    counts = found.mean_count(times)[["nelson", "standard_error"]].to_numpy().T.ravel()
    checks = [("Nelson's count and its robust error", "survival", "count_by_survfit", counts)]
    if by is not None:
        rows["group"] = pd.factorize(df[by], sort=True)[0]
        checks.append(
            (
                "rate ratios and their limits",
                "survival",
                "rates_by_coxph",
                found.summary.iloc[:, :3].to_numpy().T.ravel(),
            )
        )
    return table_of(
        checks,
        {name: np.asarray(x, float) for name, x in rows.items()},
        {"times": times, "alpha": 0.05},
    )
