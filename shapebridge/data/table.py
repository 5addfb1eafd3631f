"""The public face of a risk table."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge.data.columns.checks import non_negative
from shapebridge.data.rows.frames import takes_frame, takes_lives
from shapebridge.data.rows.partitions import count_partitions
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables import counting
from shapebridge.data.tables.counting import Counts
from shapebridge.data.tables.risk import RiskTable
from shapebridge.data.tables.wholeness import require_curve
from shapebridge.messages import RefusalError, in_full
from shapebridge.notebook import box


class EventTable:
    """Right-censored lifetimes, counted at their distinct times.

    Build one with `from_lifetimes`, `from_counts` or `from_dask`. It can stand wherever
    `durations` does, which saves checking and sorting the same data again.

    Attributes
    ----------
    time : ndarray
        Distinct times of entry or exit, increasing. The first is the origin: 0, or the
        earliest entry.
    observed, censored, entered : ndarray
        Weight that fails, is censored, or enters at each time.
    at_risk : ndarray
        Weight at risk at each time. A row is at risk after its entry, up to and including its exit.
    survival : ndarray
        The Kaplan-Meier estimate at each time.
    unit : str or None
        "days" if the times were timedeltas.

    Examples
    --------
    >>> table = sb.EventTable.from_lifetimes([1, 2, 2, 4], [1, 1, 0, 1])
    >>> table.at_risk
    array([4., 4., 3., 1.])
    >>> table.survival
    array([1.  , 0.75, 0.5 , 0.  ])
    """

    def __init__(self, table: RiskTable) -> None:
        self._table = table

    time = property(lambda self: self._table.time)
    observed = property(lambda self: self._table.observed)
    censored = property(lambda self: self._table.censored)
    entered = property(lambda self: self._table.entered)
    at_risk = property(lambda self: self._table.at_risk)
    survival = property(lambda self: self._table.survival)
    unit = property(lambda self: self._table.unit)

    @classmethod
    @takes_lives
    def from_lifetimes(
        cls,
        durations: Any,
        event_observed: Any = None,
        entry: Any = None,
        weights: Any = None,
        *,
        id: Any = None,
        start_time: Any = None,
    ) -> "EventTable":
        """Count rows of lifetimes.

        Parameters
        ----------
        durations : array-like, or an object that holds a sample
            Time of failure or censoring. These bring their own events, entries and weights: a
            table, a fitted lifelines or shapebridge fitter, scikit-survival's structured array,
            SciPy's `CensoredData` and statsmodels' `SurvfuncRight`.
        event_observed : array-like, optional
            1 or True for a failure, 0 or False for a censored time; or words such as "dead" and
            "alive". By default all failed.
        entry : array-like, optional
            Time at which each row came under observation. By default 0.
        weights : array-like, optional
            Frequencies: weight 3 is the same as three rows.
        id : array-like, optional
            The unit to which each row belongs. Rows that meet end to end are joined, and units
            are counted as units. A unit that fails twice, or whose rows overlap, is refused.
        start_time : float, optional
            A later origin, like `start.time` in R's `survfit`: everything is then conditional
            on reaching this time. Times keep their values.

        Returns
        -------
        EventTable

        Examples
        --------
        >>> sb.EventTable.from_lifetimes([3, 5, 8], [1, 0, 1], weights=[2, 1, 1])
        <EventTable: 4 observations, 3 failures, times 0 to 8>
        """
        return cls(risk_table(durations, event_observed, entry, weights, id, start_time))

    @classmethod
    @takes_frame("time", "observed", "censored", "entered")
    def from_counts(
        cls, time: Any, observed: Any, censored: Any, entered: Any = None
    ) -> "EventTable":
        """Take counts by time, as from SQL's GROUP BY.

        Parameters
        ----------
        time : array-like
            Times, in any order. Counts at a repeated time are added.
        observed, censored : array-like
            Number failing and number censored at each time.
        entered : array-like, optional
            Number entering at each time, those who start at 0 included. By default all start at 0.

        Returns
        -------
        EventTable

        Examples
        --------
        >>> sb.EventTable.from_counts([1, 2], observed=[10, 30], censored=[0, 60]).survival
        array([1. , 0.9, 0.6])
        """
        times, unit = non_negative("time", time)
        failed, _ = non_negative("observed", observed, len(times))
        lost, _ = non_negative("censored", censored, len(times))
        total = failed.sum() + lost.sum()
        if entered is None:
            start = Counts(np.zeros(1), np.zeros(1), np.zeros(1), np.array([total]))
            parts = [start, Counts(times, failed, lost, np.zeros(len(times)))]
        else:
            arrived, _ = non_negative("entered", entered, len(times))
            if abs(arrived.sum() - total) > 1e-12 * total:
                raise RefusalError(
                    f"entered adds up to {in_full(arrived.sum())} but observed and censored to "
                    f"{in_full(total)}: count every subject's entry, with a row at time 0 for "
                    "those who start there."
                )
            parts = [Counts(times, failed, lost, arrived)]
        return cls(require_curve(RiskTable(counting.without_empty(counting.merge(parts)), unit)))

    @classmethod
    def from_dask(
        cls,
        ddf: Any,
        duration_col: str,
        event_col: str | None = None,
        entry_col: str | None = None,
        weights_col: str | None = None,
        *,
        resolution: Any = None,
    ) -> "EventTable":
        """Reduce a Dask data frame to counts, partition by partition.

        Parameters
        ----------
        ddf : dask.dataframe.DataFrame
            One row to a subject. The checks are those of `from_lifetimes`.
        duration_col, event_col, entry_col, weights_col : str
            Column names; all but the first are optional.
        resolution : float or timedelta, optional
            Round exits up and entries down to multiples of this, which bounds the table at
            one row to a multiple. Without it, continuous times give one row to a subject.

        Returns
        -------
        EventTable

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> ddf = dd.from_pandas(sb.datasets.load_generator_fans(), npartitions=3)
        >>> sb.EventTable.from_dask(ddf, "time", "event")
        <EventTable: 70 observations, 12 failures, times 0 to 11500>
        """
        columns = (duration_col, event_col, entry_col, weights_col)
        return cls(require_curve(RiskTable(*count_partitions(ddf, columns, resolution))))

    def to_frame(self) -> pd.DataFrame:
        """Lay the counts out in the columns of lifelines' `event_table`, with this table's `at_risk`.

        Examples
        --------
        >>> list(sb.EventTable.from_lifetimes([1, 2]).to_frame())
        ['removed', 'observed', 'censored', 'entrance', 'at_risk']
        """
        return self._table.to_frame()

    def _repr_html_(self) -> str:
        return box(repr(self).strip("<>"), self.to_frame())

    def __repr__(self) -> str:
        return (
            f"<EventTable: {self._table.units:.12g} observations, {self.observed.sum():.12g} "
            f"failures, times {in_full(self.time[0])} to "
            f"{in_full(self.time[-1])}{' ' + self.unit if self.unit else ''}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "format": 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("format", None) is None:
            self._table = RiskTable(state["_counts"], state["unit"], state["_given_rows"])
            state = {k: v for k, v in state.items() if k[0] != "_" and not hasattr(EventTable, k)}
        vars(self).update(state)

    def __lifetimes__(self) -> RiskTable:
        """How an object of ours that stands for `durations` hands over its data."""
        return self._table
