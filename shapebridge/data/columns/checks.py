"""Turn what users pass into clean arrays, or say exactly what is wrong with it."""

from collections.abc import Collection, Mapping, Set
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shapebridge._base import Array, Seed
from shapebridge.data.columns import words
from shapebridge.messages import Message, RefusalError, Terms, named, plain_scalar, refusal

_NUMERIC = {"integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty"}


class Lifetimes(NamedTuple):
    """Checked rows, in the caller's order. The arrays are our own copies."""

    durations: Array
    event_observed: NDArray[np.bool_]
    entry: Array | None = None
    weights: Array | None = None
    unit: str | None = None

    def take(self, rows: NDArray[Any]) -> "Lifetimes":
        """Select rows by mask or position."""
        entry = None if self.entry is None else self.entry[rows]
        weights = None if self.weights is None else self.weights[rows]
        return Lifetimes(self.durations[rows], self.event_observed[rows], entry, weights, self.unit)


class RowError(RefusalError):
    """A bad value in one row. A file reader rewords it with the file's own line and column."""

    def __init__(self, argument: str, row: int, value: str, remedy: str) -> None:
        super().__init__(argument, row, value, remedy)
        self.argument, self.row, self.value, self.remedy = argument, row, value, remedy

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        """The error with the row counted as each language counts."""
        return self.within("")

    def within(self, part: str | Terms) -> Message:
        """The same, for a row counted within some part of the data."""
        part = Terms(part, part, part) if isinstance(part, str) else part
        counted = f"in row {self.row + 1}{part.r}"
        where = Terms(f"in row {self.row}{part.python} (counting from 0)", counted, counted)
        return Message(
            "{name} has {value} {where}: {advice}",
            name=named(self.argument),
            value=self.value,
            where=where,
            advice=self.remedy,
        )


def refuse_rows(bad: NDArray[np.bool_], argument: str, values: Array, remedy: str) -> None:
    """Raise for the first row where `bad` holds."""
    if bad.any():
        row = int(bad.argmax())
        value = f"{values[row]:.15g}"
        if np.isnan(values[row]):
            value = Message("a missing value ({value!r})", value=np.nan)
        raise RowError(argument, row, value, remedy)


def one_column(argument: str, values: Any) -> Any:
    """A Series or a flat array, of any type."""
    if isinstance(values, Mapping | Set | str | bytes) or values is None:
        raise refusal(
            "{name} must be a list, array or Series; got {kind}.",
            name=named(argument),
            kind=type(values).__name__,
        )
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        return values.iloc[:, 0]
    if isinstance(values, pd.Series | pd.Index):
        return values
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError:
        raise refusal(
            "{name} must be one column of numbers, not nested lists.", name=named(argument)
        ) from None
    if array.dtype.kind in "US":
        array = np.atleast_1d(np.asarray(values, dtype=object))
    if array.ndim > 1 and array.size != len(array):
        raise refusal(
            "{name} must be one column; got shape {shape}.",
            "Select one.",
            name=named(argument),
            shape=array.shape,
        )
    return array.reshape(-1)


def as_numbers(argument: str, values: Any) -> tuple[Array, str | None]:
    """Copy one column to float64, by position. Timedeltas come back with the unit "days"."""
    column = one_column(argument, values)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return np.array(column, dtype=float), None
    series = pd.Series(column)
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind.startswith("timedelta") or series.dtype.kind == "m":
        days = pd.to_timedelta(series) / pd.Timedelta(days=1)
        return days.to_numpy(float, copy=True, na_value=np.nan), "days"
    if kind.startswith("date") or kind == "period" or series.dtype.kind == "M":
        remedy = "these are dates. Subtract the start date to get durations."
        raise RowError(argument, 0, str(series.iloc[0]), remedy)
    missing = series.isna().to_numpy()
    if kind not in _NUMERIC:
        for row, value in enumerate(series):
            if not (missing[row] or isinstance(value, Real | np.bool_)):
                raise RowError(argument, row, repr(value), "convert the column to numbers.")
    numbers = np.full(len(series), np.nan)
    numbers[~missing] = series[~missing].to_numpy(float)
    return numbers, None


def non_negative(argument: str, values: Any, rows: int | None = None) -> tuple[Array, str | None]:
    """Check a column of times or weights."""
    numbers, unit = as_numbers(argument, values)
    check_length(argument, numbers, rows)
    if len(numbers) and not (numbers.min() >= 0 and numbers.max() < np.inf):
        remedy = "values must be finite and not negative. Correct the row or remove it."
        refuse_rows(~((numbers >= 0) & (numbers < np.inf)), argument, numbers, remedy)
    numbers += 0.0  # turns -0.0 into 0.0
    return numbers, unit


def check_length(argument: str, values: Array, rows: int | None) -> None:
    """Check that a column is as long as the times."""
    if rows is not None and len(values) != rows:
        raise refusal(
            "{name} has {given} rows but the times have {rows}:",
            "give one value for each row.",
            name=named(argument),
            given=len(values),
            rows=rows,
        )


def _worded_events(column: Any) -> Any:
    """Turn words such as "dead" and "alive" into 1 and 0; leave any other column as it is."""
    if column.dtype.kind not in "OU":
        return column
    codes, distinct = pd.factorize(column)
    if not len(distinct) or not all(isinstance(value, str) for value in distinct):
        return column
    spelt = [words.word(value) for value in distinct]
    meanings = words.meanings_of(distinct)
    if None in meanings:
        code = meanings.index(None)
        remedy = (
            'its meaning is not known. Say which value is a failure, as in `status == "broke"`.'
        )
        raise RowError(
            "event_observed", int((codes == code).argmax()), repr(distinct[code]), remedy
        )
    if set(spelt) <= words.YES_OR_NO:
        words.doubt_direction(getattr(column, "name", None))
    return np.array([*meanings, np.nan], dtype=float)[codes]


def check_events(values: Any, rows: int) -> NDArray[np.bool_]:
    """True where a row failed; by default, everywhere."""
    if values is None:
        return np.ones(rows, dtype=bool)
    column, name = one_column("event_observed", values), getattr(values, "name", None)
    status, _ = as_numbers("event_observed", _worded_events(column))
    check_length("event_observed", status, rows)
    failed: NDArray[np.bool_] = status == 1
    bad = ~failed & (status != 0)
    if bad.any():
        remedy: str = "use 1 for a failure and 0 for a censored time."
        if np.isfinite(status[bad.argmax()]):
            remedy = words.advice_on_codes(name, np.unique(status[np.isfinite(status)])[:20])
        refuse_rows(bad, "event_observed", status, remedy)
    if column.dtype.kind in "iuf":  # a comparison, which keeps the name, gives Booleans
        words.doubt_direction(name)
    return failed


def check_lifetimes(durations: Any, event_observed: Any, entry: Any, weights: Any) -> Lifetimes:
    """Check each row on its own. What needs the whole sample is checked by the event table."""
    time, unit = non_negative("durations", durations)
    failed = check_events(event_observed, len(time))
    if entry is not None:
        entry, entry_unit = non_negative("entry", entry, len(time))
        if entry_unit != unit:
            raise refusal("{@entry} and {@durations} must both be timedeltas, or both be numbers.")
        remedy = "entry is after exit. Measure both from the same origin."
        refuse_rows(entry > time, "entry", entry, remedy)
    if weights is not None:
        weights, _ = non_negative("weights", weights, len(time))
    return Lifetimes(time, failed, entry, weights, unit)


def as_times(argument: str, values: Any, unit: str | None) -> Array:
    """Check times at which to evaluate a fit: any order or sign, but not missing."""
    times, given = as_numbers(argument, values)
    if given is not None and given != unit:
        raise refusal(
            "{name} holds timedeltas but the data were numbers:",
            "pass numbers.",
            name=named(argument),
        )
    refuse_rows(np.isnan(times), argument, times, "give a time.")
    return times


def as_time(argument: str, value: Any, unit: str | None) -> float:
    """Check one time."""
    times = as_times(argument, value, unit)
    if len(times) != 1:
        raise refusal(
            "{name} must be one time; got {given}.", name=named(argument), given=len(times)
        )
    return float(times[0])


def check_alpha(alpha: Any) -> float:
    """Check a significance level."""
    alpha = plain_scalar(alpha)
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise refusal(
            "{@alpha} must lie strictly between 0 and 1, such as 0.05; got {alpha!r}.", alpha=alpha
        )
    return float(alpha)


def check_count(argument: str, value: Any, least: int = 1) -> int:
    """Check a whole number."""
    value = plain_scalar(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(
            "{name} must be a whole number, at least {least}; got {value!r}.",
            name=named(argument),
            least=least,
            value=value,
        )
    return int(value)


def check_positive(argument: str, value: Any) -> float:
    """Check a finite number above zero."""
    value = plain_scalar(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise refusal(
            "{name} must be a finite number above 0; got {value!r}.",
            name=named(argument),
            value=value,
        )
    return float(value)


def check_choice(argument: str, value: Any, choices: Collection[str]) -> str:
    """Match a name in any letter case, with `_` or `-`."""
    for choice in choices:
        if str(value).lower().replace("_", "-") == choice.replace("_", "-"):
            return choice
    raise refusal(
        "{name} must be one of {choices}; got {value!r}.",
        name=named(argument),
        choices=", ".join(choices),
        value=value,
    )


def may_count(column: Array, ids: Array | None) -> bool:
    """Whether it has whole numbers that change within a unit, and do not seem to number or date its rows."""
    if column.dtype.kind in "mM":
        return False
    values = pd.to_numeric(pd.Series(column), errors="coerce").dropna().astype(float)
    if 2 * len(values) < len(column) or (values % 1 > 0).any() or values.min() < 0:
        return False
    steps = (values if ids is None else values.groupby(ids[values.index])).diff()
    if (steps > 0).any() and (steps < 0).any():
        return True
    is_numbering = any((x.dropna() == 1).all() for x in (steps, values.diff()))
    return bool(steps.abs().gt(0).any() and values.min() < 100 and not is_numbering)


def check_columns(available: Collection[Any], wanted: Collection[Any]) -> None:
    """Check that a frame has the named columns; None stands for a column not asked for."""
    for name in wanted:
        if name is not None and name not in available:
            raise RefusalError(f"There is no column {name!r}; the columns are {list(available)}.")


def check_rng(rng: Any) -> np.random.Generator:
    """Check a seed or generator."""
    try:
        return np.random.default_rng(plain_scalar(rng))
    except (TypeError, ValueError):
        raise refusal(
            "{@rng} must be a whole number from 0 up, a NumPy Generator or left out; got {rng!r}.",
            rng=rng,
        ) from None


def check_jobs(n_jobs: Any) -> int | None:
    """Check joblib's number of workers."""
    n_jobs = plain_scalar(n_jobs)
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise refusal(
            "{@n_jobs} must be a number of workers, or -1 for all; got {n_jobs!r}.", n_jobs=n_jobs
        )
    return None if n_jobs is None else int(n_jobs)


def seed_from(rng: Seed) -> int:
    """One whole number that stands for a source of randomness: itself, if it is one."""
    generator, rng = check_rng(rng), plain_scalar(rng)
    return rng if isinstance(rng, int) else int(generator.integers(2**32))
