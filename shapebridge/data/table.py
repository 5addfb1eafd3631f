"""The event table: the one form in which data reach estimators and tests."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, sum_from_right
from shapebridge.data import counting
from shapebridge.data.checks import Lifetimes, check_lifetimes, non_negative
from shapebridge.data.counting import Counts
from shapebridge.data.failures import Failures
from shapebridge.data.partitions import count_partitions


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

    def __init__(self, counts: Counts, unit: str | None = None, rows: Lifetimes | None = None):
        self.time, self.observed, self.censored, self.entered = self._counts = counts
        self.unit = unit
        self._given_rows = rows
        self._has_late_entry = bool(np.count_nonzero(self.entered[1:]))
        removed = self.observed + self.censored
        self.at_risk = sum_from_right(removed)
        if self._has_late_entry:
            round_off = 1e-13 * self.at_risk
            self.at_risk[1:] -= sum_from_right(self.entered[1:])
            self.at_risk[0] = self.entered[0]
            # Fractional weights leave round-off where in truth nobody stays at risk.
            emptied = np.abs(self.at_risk - removed) < round_off
            self.at_risk[emptied] = removed[emptied]

    @classmethod
    def from_lifetimes(
        cls, durations: Any, event_observed: Any = None, entry: Any = None, weights: Any = None
    ) -> "EventTable":
        """Count one row to a subject.

        Parameters
        ----------
        durations : array-like, KaplanMeierFitter or EventTable
            Time of failure or censoring. A fitted lifelines or shapebridge fitter, or a table,
            brings its own events, entries and weights.
        event_observed : array-like, optional
            1 or True for a failure, 0 or False for a censored time. By default all failed.
        entry : array-like, optional
            Time at which each row came under observation. By default 0.
        weights : array-like, optional
            Frequencies: weight 3 is the same as three rows.

        Returns
        -------
        EventTable

        Examples
        --------
        >>> sb.EventTable.from_lifetimes([3, 5, 8], [1, 0, 1], weights=[2, 1, 1])
        <EventTable: 4 observations, 3 failures, times 0 to 8>
        """
        if isinstance(durations, EventTable) or hasattr(durations, "fit_right_censoring"):
            if not (event_observed is None and entry is None and weights is None):
                raise ValueError(
                    f"durations is a {type(durations).__name__}, which holds its own data: "
                    "leave out event_observed, entry and weights."
                )
            return durations if isinstance(durations, EventTable) else _from_fitter(durations)
        rows = check_lifetimes(durations, event_observed, entry, weights)
        rows, left_out = counting.informative(rows)
        counting.warn_left_out(left_out)
        return _checked(counting.count(rows), rows.unit, rows)

    @classmethod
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
                raise ValueError(
                    f"entered adds up to {arrived.sum():g} but observed and censored to {total:g}: "
                    "count every subject's entry, with a row at time 0 for those who start there."
                )
            parts = [Counts(times, failed, lost, arrived)]
        return _checked(counting.without_empty(counting.merge(parts)), unit)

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
        return _checked(*count_partitions(ddf, columns, resolution))

    @cached_property
    def survival(self) -> Array:
        """The Kaplan-Meier estimate at each time."""
        return ((self.at_risk - self.observed) / self.at_risk).cumprod()

    def to_frame(self) -> pd.DataFrame:
        """Lay the counts out as lifelines' `event_table`.

        Examples
        --------
        >>> list(sb.EventTable.from_lifetimes([1, 2]).to_frame())
        ['removed', 'observed', 'censored', 'entrance', 'at_risk']
        """
        columns = {
            "removed": self.observed + self.censored,
            "observed": self.observed,
            "censored": self.censored,
            "entrance": self.entered,
            "at_risk": self.at_risk,
        }
        frame = pd.DataFrame(columns, index=pd.Index(self.time, name="event_at"))
        return frame.astype(np.int64) if self._has_whole_weights else frame

    def __repr__(self) -> str:
        return (
            f"<EventTable: {self._total:.12g} observations, {self.observed.sum():.12g} failures, "
            f"times {self.time[0]:g} to {self.time[-1]:g}{' days' if self.unit else ''}>"
        )

    # The members below serve the rest of the package and are not public.

    @cached_property
    def _failures(self) -> Failures:
        return Failures.from_counts(self._counts, self.at_risk)

    @cached_property
    def _rows(self) -> Lifetimes:
        return self._given_rows or counting.as_rows(self._counts, self.unit)

    @property
    def _total(self) -> float:
        return float(self.entered.sum() if self._has_late_entry else self.entered[0])

    @cached_property
    def _size(self) -> float:
        """Sample size for rules of thumb, past the atom at 0; safe under very small weights."""
        removed = self.observed[1:] + self.censored[1:]
        return float(max(removed.sum(), np.count_nonzero(removed)))

    @cached_property
    def _has_whole_weights(self) -> bool:
        return all((column == np.rint(column)).all() for column in self._counts[1:])

    @property
    def _is_complete(self) -> bool:
        return not (self._has_late_entry or self.censored[1:].any())

    def _first_gap(self) -> int | None:
        """Row after which Kaplan-Meier cannot go on, though there are later exits."""
        if not self._has_late_entry:
            return None
        stays = (self.at_risk - self.observed - self.censored)[:-1]
        nobody = self.at_risk[1:] <= 1e-13 * self._total
        broken = (stays < 0) | nobody | (self.at_risk == self.observed)[:-1]
        return int(broken.argmax()) if broken.any() else None


def _checked(counts: Counts, unit: str | None, rows: Lifetimes | None = None) -> EventTable:
    if not counts.entered.any():
        raise ValueError("durations has no rows with positive weight and time at risk: pass some.")
    table = EventTable(counts, unit, rows)
    if not table.observed.any():
        raise ValueError(
            "event_observed marks every row as censored, so there are no failures to give a "
            "shape to. Check how failures are coded."
        )
    if not table.observed[1:].any() and table.time[0] == 0:
        raise ValueError(
            "durations has every failure at time 0, so there are no failures to give a shape to. "
            "Record times in a finer unit."
        )
    swamped = not table._has_late_entry and (table.at_risk == table.observed)[:-1].any()
    if swamped or table._total > 2**53:
        raise ValueError(
            "weights are too large, or too unequal, to be added up in floating point: rescale them, "
            "or leave out the negligible rows."
        )
    removed = table.observed + table.censored
    early = removed > table.at_risk
    early[0] |= table.time[0] > 0 and removed[0] > 0
    if early.any():
        raise ValueError(
            f"entered is too small: more leave at time {table.time[early.argmax()]:g} than had "
            "entered before it. Each subject must enter before leaving."
        )
    gap = table._first_gap()
    if gap is not None:
        resume = table.time[gap:][table.entered[gap:] > 0][0]
        fault = (
            f"Kaplan-Meier reaches 0 at time {table.time[gap]:g}, before the last exit"
            if 0 < table.at_risk[gap] == table.observed[gap]
            else f"nobody is at risk between times {table.time[gap]:g} and {table.time[gap + 1]:g}"
        )
        raise ValueError(
            f"entry leaves a gap: {fault}, so survival across it cannot be estimated. Use a later "
            f"origin: keep the rows that exit after {resume:g} and raise earlier entries to it."
        )
    for column in (*counts, table.at_risk):
        column.flags.writeable = False
    return table


def _from_fitter(fitter: Any) -> EventTable:
    name = type(fitter).__name__
    censoring = getattr(getattr(fitter, "_censoring_type", None), "value", None)
    if censoring in ("left", "interval"):
        raise ValueError(
            f"durations is a {name} fitted to {censoring}-censored data; "
            "only right-censored data can be used."
        )
    if isinstance(vars(fitter).get("_table"), EventTable):
        table: EventTable = fitter._table
        return table
    if not hasattr(fitter, "durations") or not hasattr(fitter, "event_table"):
        raise ValueError(f"durations is a {name} that holds no sample: pass a fitted Kaplan-Meier.")
    # Its curve may be tabulated on a coarse timeline, so go back to its rows.
    weights = None if np.all(np.asarray(fitter.weights) == 1) else fitter.weights
    return EventTable.from_lifetimes(fitter.durations, fitter.event_observed, fitter.entry, weights)
