"""A fitted curve's values at any times."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed, caution
from shapebridge.curves.base import Curve
from shapebridge.data import cautions
from shapebridge.data.checks import (
    as_numbers,
    as_time,
    as_times,
    check_count,
    check_rng,
    refuse_rows,
)
from shapebridge.data.risk import RiskTable
from shapebridge.messages import Message, Terms, refusal

_RATES = ("hazard", "density", "odds_rate")


class Evaluation:
    """The methods of a fitter that read its curve."""

    _table: RiskTable
    _curve: Curve
    _label: Any

    def survival_function_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Probability of outliving each time.

        Parameters
        ----------
        times : float or array-like
            In any order. Past the last observed time the result is NaN, with a warning, unless
            the curve has reached 0.
        label : str, optional
            Name of the result; by default the fitter's.

        Returns
        -------
        Series
            Exact values, indexed by `times`.

        Examples
        --------
        >>> fit = sb.NBUFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        >>> fit.survival_function_at_times([150, -1]).round(3).tolist()
        [0.5, 1.0]
        """
        return self._series("survival", times, label)

    def cumulative_density_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Probability of failure by each time; see `survival_function_at_times`.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).cumulative_density_at_times(1).tolist()
        [0.5]
        """
        return 1 - self._series("survival", times, label)

    def cumulative_hazard_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Minus the log of survival at each time; see `survival_function_at_times`.

        Examples
        --------
        >>> sb.DFRFitter().fit([1, 3]).cumulative_hazard_at_times([1, 3]).tolist()
        [0.5, 1.5]
        """
        return self._series("cumulative_hazard", times, label)

    def hazard_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Failure rate at each time; see `survival_function_at_times`.

        A curve that jumps before its end has none, and raises `ValueError`. Atoms at time 0 and
        at the last time are not part of the rate.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).hazard_at_times([0.5, 2, 3.5]).tolist()
        [0.0, 0.25, 1.0]
        """
        return self._series("hazard", times, label)

    def density_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Density at each time; see `hazard_at_times`.

        Examples
        --------
        >>> sb.LogConcaveFitter().fit([1, 3]).density_at_times(2).round(6).tolist()
        [0.5]
        """
        return self._series("density", times, label)

    def odds_rate_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Slope of the odds of failure, F / S, at each time; see `hazard_at_times`.

        Examples
        --------
        >>> sb.IORFitter().fit([1, 2]).odds_rate_at_times([0.5, 1.5]).round(6).tolist()
        [0.5, 2.0]
        """
        return self._series("odds_rate", times, label)

    def mean_residual_life_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Expected further life of those alive at each time; see `survival_function_at_times`.

        If the curve stops above 0 this is restricted to the last time, or for IMRL and NWUE
        extrapolated past it, and the Series' default name says so.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit([1, 3]).mean_residual_life_at_times([0, 1]).tolist()
        [2.0, 2.0]
        """
        self._caution_on_means()
        return self._series(
            "mean_residual_life", times, self._mean_label if label is None else label
        )

    def predict(self, times: Any, interpolate: bool = False) -> Any:
        """Survival: a float for one time, otherwise a Series.

        `interpolate` is accepted as in lifelines and has no effect, as the values are exact.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).predict(1)
        0.5
        """
        values = self._series("survival", times, None)
        return float(values.iloc[0]) if len(values) == 1 else values

    def percentile(self, p: Any) -> Any:
        """First time at which survival is at or below `p`; inf if there is none.

        As in lifelines, `p` is the survival level, so 0.9 gives the time by which 10% fail.
        Several levels give a Series.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit(range(1, 21)).percentile(0.5)
        10.0
        """
        levels, _ = as_numbers("p", p)
        refuse_rows(~((levels >= 0) & (levels <= 1)), "p", levels, "give a level from 0 to 1.")
        times = self._curve.quantile(levels)
        return float(times[0]) if np.ndim(p) == 0 else pd.Series(times, levels, name=self._label)

    def restricted_mean(self, t: Any = None) -> float:
        """Mean of the smaller of the lifetime and `t`, by default the last observed time.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit([1, 3]).restricted_mean(2)
        1.5
        """
        limit = self._curve.end if t is None else as_time("t", t, self._table.unit)
        return float(self._values("restricted_mean", np.array([limit]))[0])

    def sample(self, size: int, rng: Seed = None) -> pd.DataFrame:
        """Draw lifetimes from the fitted curve.

        Parameters
        ----------
        size : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        DataFrame
            Columns `time` and `event`. Draws that outlive the last observed time are censored there.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).sample(100, rng=0).shape
        (100, 2)
        """
        times = self._curve.quantile(check_rng(rng).random(check_count("size", size, 0)))
        failed = np.isfinite(times).astype(int)
        return pd.DataFrame({"time": np.minimum(times, self._curve.end), "event": failed})

    @property
    def _means_are(self) -> str | None:
        """How means treat the time past the last, where it matters."""
        if self._curve.final_survival == 0:
            return None
        return f"{'extrapolated past' if self._curve.tail_mean else 'restricted to'} {self._curve.end:g}"

    @property
    def _mean_label(self) -> Any:
        return self._label if self._means_are is None else f"{self._label} ({self._means_are})"

    def _caution_on_means(self) -> None:
        cautions.restricted_means(self._table, extrapolated=self._curve.tail_mean > 0)

    def _require_rates(self, quantity: str) -> float:
        end = self._curve.rates_end
        if end is None:
            raise refusal(
                "This curve jumps, so it has no {quantity}.",
                "{others} have one.",
                quantity=quantity.replace("_", " "),
                others=Terms(
                    "IFRFitter, DFRFitter, BathtubFitter, IORFitter and DORFitter",
                    *["The shapes ifr, dfr, bathtub, ior and dor"] * 2,
                ),
            )
        return end

    def _values(self, quantity: str, times: Array) -> Array:
        end = self._require_rates(quantity) if quantity in _RATES else self._curve.end
        values: Array = getattr(self._curve, quantity)(times)
        if end < self._curve.end:
            values[times > end] = np.nan
        if np.isnan(values).any():
            caution(
                Message(
                    "Nothing is estimated past time {end:g}, so values there are {nan!r}.",
                    end=end,
                    nan=np.nan,
                )
            )
        return values

    def _series(self, quantity: str, times: Any, label: Any) -> pd.Series:
        at = as_times("times", times, self._table.unit)
        return pd.Series(
            self._values(quantity, at), at, name=self._label if label is None else label
        )
