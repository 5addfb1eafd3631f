"""The public face of inspection data."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge.data import intervals
from shapebridge.data.checks import check_lifetimes
from shapebridge.data.intervals import Intervals, Table
from shapebridge.messages import in_full


class IntervalTable:
    """Lifetimes that are known only to lie between two times, with equal rows counted once.

    Build one with `from_bounds` or `from_inspections`. It can stand wherever `durations` does.
    Exact, left-censored, right-censored and interval-censored rows may be mixed.

    Attributes
    ----------
    lower, upper, entry, weights : ndarray
        The distinct rows. A failure lies after `lower` and by `upper`.
    unit : str or None
        "days" if the times were timedeltas.

    Examples
    --------
    >>> table = sb.IntervalTable.from_bounds([0, 1, 2], [1, 2, float("inf")], weights=[2, 2, 6])
    >>> sb.fit(table, shape="ifr").predict([1, 2]).round(6).tolist()
    [0.8, 0.6]
    """

    def __init__(self, data: Intervals) -> None:
        self._data = data

    lower = property(lambda self: self._data.lower)
    upper = property(lambda self: self._data.upper)
    entry = property(lambda self: self._data.entry)
    weights = property(lambda self: self._data.weight)
    unit = property(lambda self: self._data.unit)

    @classmethod
    def from_bounds(
        cls, lower: Any, upper: Any, weights: Any = None, entry: Any = None
    ) -> "IntervalTable":
        """Take the last time at which each unit was known to work, and the first at which it had failed.

        Parameters
        ----------
        lower : array-like
            0 if the unit had failed at its first inspection.
        upper : array-like
            inf if it never failed; for timedeltas, NaT. Equal to `lower` if the time is exact.
        weights : array-like, optional
            Frequencies: weight 3 is the same as three rows.
        entry : array-like, optional
            Time at which each row came under observation, still working. By default 0.

        Returns
        -------
        IntervalTable

        Examples
        --------
        >>> parts = sb.datasets.load_turbine_parts()
        >>> sb.IntervalTable.from_bounds(parts["lower"], parts["upper"], parts["count"])
        <IntervalTable: 167 observations, 94 failures, times 0 to 1932>
        """
        return cls(intervals.counted(*intervals.check_bounds(lower, upper, weights, entry)))

    @classmethod
    def from_inspections(cls, time: Any, failed: Any, weights: Any = None) -> "IntervalTable":
        """Take units that were each looked at once.

        Parameters
        ----------
        time : array-like
            The unit's age when it was inspected.
        failed : array-like
            1 or True if it had failed by then.
        weights : array-like, optional

        Returns
        -------
        IntervalTable

        Examples
        --------
        >>> sb.IntervalTable.from_inspections([1, 2, 3], [0, 1, 1]).upper
        array([ 2.,  3., inf])
        """
        rows = check_lifetimes(time, failed, None, weights)
        return cls(intervals.from_rows(rows, np.zeros(len(rows.durations))))

    def to_frame(self) -> pd.DataFrame:
        """The distinct rows.

        Examples
        --------
        >>> list(sb.IntervalTable.from_bounds([1], [2]).to_frame())
        ['lower', 'upper', 'entry', 'weights']
        """
        return pd.DataFrame(
            {name: getattr(self, name) for name in ("lower", "upper", "entry", "weights")}
        )

    def __repr__(self) -> str:
        data = self._data
        return (
            f"<IntervalTable: {data.units:.12g} observations, "
            f"{data.weight[data.fails].sum():.12g} failures, times {in_full(data.time[0])} to "
            f"{in_full(data.time[-1])}{' ' + data.unit if data.unit else ''}>"
        )

    def __lifetimes__(self) -> Table:
        return intervals.simplest(self._data)
