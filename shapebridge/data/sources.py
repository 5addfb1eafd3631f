"""From whatever a user passes as `durations` to a table."""

from typing import Any

import numpy as np

from shapebridge.data import counting
from shapebridge.data.checks import check_lifetimes
from shapebridge.data.risk import RiskTable, checked_table
from shapebridge.messages import refusal


def risk_table(
    durations: Any, event_observed: Any = None, entry: Any = None, weights: Any = None
) -> RiskTable:
    """Check and count right-censored data."""
    ours = isinstance(durations, RiskTable) or hasattr(durations, "__lifetimes__")
    if ours or hasattr(durations, "fit_right_censoring"):
        if not (event_observed is None and entry is None and weights is None):
            raise refusal(
                "{@durations} is a {kind}, which holds its own data:",
                "leave out {@event_observed}, {@entry} and {@weights}.",
                kind=type(durations).__name__,
            )
        if isinstance(durations, RiskTable):
            return durations
        return durations.__lifetimes__() if ours else _from_fitter(durations)
    rows = check_lifetimes(durations, event_observed, entry, weights)
    rows, left_out = counting.informative(rows)
    counting.warn_left_out(left_out)
    return checked_table(counting.count(rows), rows.unit, rows)


def _from_fitter(fitter: Any) -> RiskTable:
    name = type(fitter).__name__
    censoring = getattr(getattr(fitter, "_censoring_type", None), "value", None)
    if censoring in ("left", "interval"):
        raise refusal(
            "{@durations} is a {name} fitted to {censoring}-censored data; only "
            "right-censored data can be used.",
            name=name,
            censoring=censoring,
        )
    if not hasattr(fitter, "durations") or not hasattr(fitter, "event_table"):
        raise refusal(
            "{@durations} is a {name} that holds no sample:",
            "pass a fitted Kaplan-Meier.",
            name=name,
        )
    # Its curve may be tabulated on a coarse timeline, so go back to its rows.
    weights = None if np.all(np.asarray(fitter.weights) == 1) else fitter.weights
    return risk_table(fitter.durations, fitter.event_observed, fitter.entry, weights)
