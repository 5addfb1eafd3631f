"""The frames of a fit, laid out as lifelines lays them out and built on first use."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter
from lifelines.exceptions import StatisticalWarning

from shapebridge._base import Array, caution
from shapebridge.data import cautions
from shapebridge.fitters.evaluation import Evaluation
from shapebridge.inference import pointwise
from shapebridge.messages import Message


class Frames(Evaluation):
    """The attributes of a fitter that tabulate its curve."""

    timeline: Array
    _alpha: float
    _ci_labels: list[Any]

    def _frame(self, columns: dict[Any, Array]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=pd.Index(self.timeline, name="timeline"))

    def _interval(self, times: Array) -> tuple[Array, Array]:
        """Kaplan-Meier's interval, widened to hold the fit.

        Centred on the fit instead, it would miss at the exponential, where the fits are biased.
        """
        cautions.fractional_weights(self._table)
        lower, upper = pointwise.log_log_interval(self._table, times, self._alpha)
        fitted = self._curve.survival(times)
        return np.minimum(lower, fitted), np.maximum(upper, fitted)

    def _curve_table(self, times: Array) -> pd.DataFrame:
        """The fit beside its interval and Kaplan-Meier, for the command line and R."""
        survival = self._values("survival", times)
        lower, upper = self._interval(times)
        unconstrained = pointwise.step_values(self._table, self._table.survival, times, 1.0)
        return pd.DataFrame(
            {
                "time": times,
                "survival": survival,
                "lower": lower,
                "upper": upper,
                "kaplan_meier": np.where(np.isnan(survival), np.nan, unconstrained),
            }
        )

    def _beside(self, other: Any) -> tuple[pd.Series, Array]:
        # lifelines carries tabulated values forward, which is right only for step functions.
        times = np.union1d(self.timeline, other.timeline)
        theirs = other.survival_function_at_times(times).to_numpy()
        return self.survival_function_at_times(times), theirs

    def subtract(self, other: Any) -> pd.DataFrame:
        """Subtract another fitter's survival curve, on both timelines.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).subtract(sb.DORFitter().fit([1], timeline=[0.25])).shape
        (3, 1)
        """
        ours, theirs = self._beside(other)
        return (ours - theirs).to_frame("diff")

    def divide(self, other: Any) -> pd.DataFrame:
        """Divide by another fitter's survival curve, on both timelines.

        Examples
        --------
        >>> steps = sb.MeanResidualLifeFitter().fit([1], timeline=[0.25])
        >>> sb.DORFitter().fit([1], timeline=[0]).divide(steps)["ratio"].round(6).tolist()
        [1.0, 0.8]
        """
        ours, theirs = self._beside(other)
        return (ours / theirs).to_frame("ratio")

    @cached_property
    def survival_function_(self) -> pd.DataFrame:
        """Survival on the timeline."""
        return self._frame({self._label: self._values("survival", self.timeline)})

    @cached_property
    def cumulative_density_(self) -> pd.DataFrame:
        """Probability of failure on the timeline."""
        return 1 - self.survival_function_

    @cached_property
    def cumulative_hazard_(self) -> pd.DataFrame:
        """Minus the log of survival on the timeline."""
        return self._frame({self._label: self._values("cumulative_hazard", self.timeline)})

    @cached_property
    def mean_residual_life_(self) -> pd.DataFrame:
        """Mean residual life on the timeline; the column's name says if it is restricted."""
        values = self.mean_residual_life_at_times(self.timeline)
        return self._frame({values.name: values.to_numpy()})

    @cached_property
    def confidence_interval_(self) -> pd.DataFrame:
        """Pointwise limits for survival: Kaplan-Meier's log-log ones, widened to hold the fit."""
        return self._frame(dict(zip(self._ci_labels, self._interval(self.timeline), strict=True)))

    @property
    def confidence_interval_survival_function_(self) -> pd.DataFrame:
        """The same as `confidence_interval_`."""
        return self.confidence_interval_

    @cached_property
    def confidence_interval_cumulative_density_(self) -> pd.DataFrame:
        """Pointwise limits for the probability of failure."""
        return (1 - self.confidence_interval_.iloc[:, ::-1]).set_axis(self._ci_labels, axis=1)

    @cached_property
    def conditional_time_to_event_(self) -> pd.DataFrame:
        """Median further life of those alive at each time of the timeline."""
        alive = self._curve.survival(self.timeline)
        remaining = self._curve.quantile(np.nan_to_num(alive) / 2) - self.timeline
        name = f"{self._label} - Conditional median duration remaining to event"
        return self._frame({name: np.where(alive > 0, remaining, alive)})

    @cached_property
    def event_table(self) -> pd.DataFrame:
        """Counts at each distinct time. Those entering at a time are not yet at risk at it."""
        return self._table.to_frame()

    @cached_property
    def kaplan_meier_(self) -> KaplanMeierFitter:
        """The Kaplan-Meier fitter of lifelines, on the same data."""
        rows = self._table.rows
        # lifelines changes NumPy's error state as it fits; leaving errstate puts it back.
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", StatisticalWarning)
            fitter = KaplanMeierFitter(alpha=self._alpha).fit(
                rows.durations, rows.event_observed, entry=rows.entry, weights=rows.weights
            )
        if not np.allclose(
            fitter.predict(self._table.time), self._table.survival, rtol=0, atol=1e-9
        ):
            caution(
                Message(
                    "Round-off in these weights upsets lifelines' Kaplan-Meier.",
                    "Use {@shape='none'} instead.",
                )
            )
        return fitter

    @cached_property
    def _cumulative_sq_(self) -> pd.Series:
        """Greenwood's sum, which lifelines' fixed-point test reads."""
        return pd.Series(pointwise.greenwood(self._table), self._table.time)
