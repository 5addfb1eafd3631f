"""What lifelines' own fitter and helpers need from a model."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter
from lifelines.exceptions import StatisticalWarning
from lifelines.plotting import add_at_risk_counts

from shapebridge._base import caution
from shapebridge.drawing import canvas
from shapebridge.messages import Message
from shapebridge.model.model import Model


def kaplan_meier_fitter(model: Model) -> KaplanMeierFitter:
    """The Kaplan-Meier fitter of lifelines, on the same data."""
    table = model.sample.exact(
        "Inspection data have no Kaplan-Meier curve. For Turnbull's, fit with shape='none'."
    )
    rows = table.rows
    # lifelines changes NumPy's error state as it fits; leaving errstate puts it back.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", StatisticalWarning)
        fitter = KaplanMeierFitter(alpha=model.alpha).fit(
            rows.durations, rows.event_observed, entry=rows.entry, weights=rows.weights
        )
    if not np.allclose(fitter.predict(table.time), table.survival, rtol=0, atol=1e-9):
        caution(
            Message(
                "Round-off in these weights upsets lifelines' Kaplan-Meier.",
                "Use {@shape='none'} instead.",
            )
        )
    return fitter


def event_table(model: Model) -> pd.DataFrame:
    """The counts as lifelines' risk tables read them: `at_risk` less `removed` go on from each time."""
    frame = model.sample.risk_sets().to_frame()
    frame.iloc[1:, frame.columns.get_loc("at_risk")] += frame["entrance"].iloc[1:]
    return frame


def add_risk_table(fitters: list[Any], ax: Any) -> None:
    """Put lifelines' table of numbers at risk under a plot."""
    add_at_risk_counts(
        *fitters, ax=ax, fig=ax.figure, labels=[canvas.plain(fit.label) for fit in fitters]
    )
    ax.figure.tight_layout()
