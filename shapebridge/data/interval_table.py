"""The public face of inspection data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.data.columns.checks import as_numbers, check_lifetimes, non_negative
from shapebridge.data.rows.cuts import at_risk
from shapebridge.data.rows.frames import takes_frame
from shapebridge.data.rows.layouts import chart_rows, life_table_rows
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.data.tables import intervals
from shapebridge.data.tables.intervals import Intervals, Table
from shapebridge.data.tables.wholeness import require_curve
from shapebridge.messages import in_full, refusal
from shapebridge.notebook import box


def _counted(
    lower: Array,
    upper: Array,
    entry: Array,
    weight: Array,
    unit: str | None,
    are_rows: bool = False,
) -> Intervals:
    """`are_rows` if they are the user's own, and not laid out from a table or a chart."""
    rows = Rows(lower, upper < np.inf, entry, weight, unit, upper, read=len(lower))
    rows = at_risk(settled(rows), tell=True)
    data = intervals.distinct(rows.time, rows.exit, rows.entry, rows.weights, unit)  # type: ignore[arg-type]
    return require_curve(replace(data, reading=rows.reading if are_rows else None))


class IntervalTable:
    """Lifetimes that are known only to lie between two times, with equal rows counted once.

    Build one with `from_bounds`, `from_inspections`, `from_life_table` or `from_nevada`. It can
    stand wherever `durations` does. Exact, left-censored, right-censored and
    interval-censored rows may be mixed.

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
    @takes_frame("lower", "upper", "weights", "entry")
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
        lower, upper, entry, weights, unit = intervals.check_bounds(lower, upper, weights, entry)
        return cls(_counted(lower, upper, entry, weights, unit, are_rows=True))

    @classmethod
    @takes_frame("time", "failed", "weights")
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
        lower = np.where(rows.event_observed, 0.0, rows.durations)
        upper = np.where(rows.event_observed, rows.durations, np.inf)
        weights = np.ones(len(lower)) if rows.weights is None else rows.weights
        return cls(_counted(lower, upper, 0 * lower, weights, rows.unit, are_rows=True))

    @classmethod
    @takes_frame("lower", "upper", "deaths", "withdrawn")
    def from_life_table(
        cls, lower: Any, upper: Any, deaths: Any, withdrawn: Any
    ) -> "IntervalTable":
        """Take the deaths and withdrawals in each period.

        Those withdrawn are taken to be at risk for half of their period, as in the actuarial
        method: half leave at its start, and half, with any odd one, at its end. Give those known
        to outlive the last period a row of their own, whose `upper` is inf.

        Parameters
        ----------
        lower, upper : array-like
            The start and end of each period. Results are conditional on reaching the first start.
        deaths : array-like
            The number that failed in it.
        withdrawn : array-like
            The number that were last seen in it, still working.

        Returns
        -------
        IntervalTable

        Examples
        --------
        >>> table = sb.IntervalTable.from_life_table([0, 1, 2], [1, 2, 3], [10, 8, 5], [5, 6, 66])
        >>> round(sb.fit(table, shape="none").predict(2), 2)
        0.81
        """
        lower, upper, _, _, unit = intervals.check_bounds(lower, upper, None, None)
        deaths, _ = non_negative("deaths", deaths, len(lower))
        withdrawn, _ = non_negative("withdrawn", withdrawn, len(lower))
        if not len(lower):
            raise refusal("{@lower} has no periods:", "pass some.")
        return cls(_counted(*life_table_rows(lower, upper, deaths, withdrawn)[:4], unit))

    @classmethod
    def from_nevada(cls, shipped: Any, returns: Any) -> "IntervalTable":
        """Take a warranty chart, also called a Nevada chart. Times are then ages, in periods.

        Parameters
        ----------
        shipped : array-like
            The number of units in each shipment, one to a period and oldest first. Give 0 for a
            period with none.
        returns : 2-D array-like
            `returns[i][j]` came back from shipment i in calendar period j. Shipment i is in its
            first period in column i, and the cells before that are 0 or missing.

        Returns
        -------
        IntervalTable

        Examples
        --------
        >>> chart = sb.IntervalTable.from_nevada([200, 250, 300], [[4, 6, 9], [0, 5, 7], [0, 0, 6]])
        >>> sb.fit(chart, shape="none").predict([1, 2, 3]).round(5).tolist()
        [0.98, 0.95111, 0.90606]
        """
        shipped, _ = non_negative("shipped", shipped)
        rows = returns.to_numpy(object) if isinstance(returns, pd.DataFrame) else returns
        rows = [as_numbers("returns", row)[0] for row in rows] if np.iterable(rows) else []
        if len(rows) != len(shipped) or len({len(row) for row in rows}) != 1:
            raise refusal(
                "{@returns} must have a row for each of the {count} shipments, and in every row a "
                "cell for each calendar period.",
                "Fill the cells before a shipment with 0.",
                count=len(shipped),
            )
        laid = chart_rows(shipped, np.array(rows), np.arange(len(shipped)))
        return cls(_counted(*laid[:4], None))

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

    def _repr_html_(self) -> str:
        return box(repr(self).strip("<>"), self.to_frame())

    def __repr__(self) -> str:
        data = self._data
        return (
            f"<IntervalTable: {data.units:.12g} observations, "
            f"{data.weight[data.fails].sum():.12g} failures, times {in_full(data.time[0])} to "
            f"{in_full(data.time[-1])}{' ' + data.unit if data.unit else ''}>"
        )

    def __lifetimes__(self) -> Table:
        table = intervals.simplest(self._data)
        vars(table).update(reading=self._data.reading)
        return table if table is self._data else require_curve(table)
