"""Fit one shape to many groups."""

from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from shapebridge._base import caution, collected_cautions, muted, once
from shapebridge.data.columns.checks import RowError, check_jobs
from shapebridge.data.rows.cuts import reading_of, table_of
from shapebridge.data.rows.frames import columns_in
from shapebridge.data.rows.labels import name_of
from shapebridge.data.rows.rows import Rows, taken
from shapebridge.data.rows.settling import settled
from shapebridge.data.tables import cautions
from shapebridge.data.tables.reading import LeftOut, Reading
from shapebridge.drawing import canvas
from shapebridge.fitters import for_lifelines
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.lookup import make_fitter
from shapebridge.messages import Message, RefusalError, message_of, of_group, refusal
from shapebridge.model import side_by_side
from shapebridge.model.model import Model
from shapebridge.notebook import box

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class GroupFits(dict[Hashable, ShapeFitter]):
    """The result of `fit_groups`: a dict from each group's key to its fit.

    Attributes
    ----------
    errors : dict
        For each group that could not be fitted, the reason.
    reading : str
        How the rows of all the groups were read.

    Examples
    --------
    >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
    >>> sb.fit_groups(data, "time", "event", by="cage", shape="ifr").errors
    {}
    """

    errors: dict[Hashable, str]
    reading: str = ""  # none was stored before 0.4.0

    def _repr_html_(self) -> str:
        try:
            with muted():
                table = self.summary()
        except RefusalError as error:  # they share no time
            return box(f"{len(self)} groups", note=str(error))
        return box(f"{len(self)} groups", table, note=f"{table.attrs['assumes']} {self.reading}")

    def summary(self, at: Any = None, *, method: str = "safe") -> pd.DataFrame:
        """The groups side by side, with limits and the log-rank test.

        Parameters
        ----------
        at : float, optional
            The time for survival and the restricted mean; by default the last that all groups reach.
        method : {"safe", "model"}
            The kind of limits, as for `ShapeFitter.estimate`.

        Returns
        -------
        DataFrame
            A row to a group: `n`, `failures` and `at`; `median`, `survival` and `restricted_mean`,
            each with its `_lower` and `_upper`; and `log_rank_p`, which is for all groups together.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> sb.fit_groups(data, "time", "event", by="cage", shape="ifr").summary(at=200)["n"].tolist()
        [36.0, 36.0]
        """
        return side_by_side.summary(models_of(self), at, method)

    def plot(self, ax: "Axes | None" = None, at_risk_counts: bool = False, **kwargs: Any) -> "Axes":
        """Overlay the survival curves, under the log-rank test; see `ShapeFitter.plot_survival_function`.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> ax = sb.fit_groups(data, "time", "event", by="cage", shape="ifr").plot()
        """
        ax = canvas.axes(ax)
        usual = {"ci_show": len(self) <= 3, "legend": len(self) <= 12, "ylim": (0, 1.02)}
        options = {**usual, "title": side_by_side.log_rank(models_of(self))[1], **kwargs}
        for fit in self.values():
            fit.plot_survival_function(ax, **options)
        if at_risk_counts:
            for_lifelines.add_risk_table(list(self.values()), ax)
        return ax


def models_of(fits: Mapping[Any, ShapeFitter]) -> dict[Any, Model]:
    """Each group's model."""
    return {key: model_of(fit) for key, fit in fits.items()}


Outcome = tuple[ShapeFitter | str, list[str]]


def _fit_group(key: Any, rows: Rows, shape: str, options: dict[str, Any]) -> Outcome:
    fitter = make_fitter(shape, {"label": name_of(key), **options})
    with collected_cautions() as messages:
        try:
            return fitter.fit(table_of(rows)), messages
        except RefusalError as error:
            return message_of(error), messages


def _fit_chunk(chunk: list[tuple[Any, Rows]], shape: str, options: dict[str, Any]) -> list[Outcome]:
    return [_fit_group(key, rows, shape, options) for key, rows in chunk]


def _without_bad_groups(columns: dict[str, Any]) -> tuple[Rows, dict[Hashable, str]]:
    """The rows of the groups that have no bad value, and what is wrong with each of the others."""
    with suppress(RowError):
        return Rows.checked(**columns), {}
    group, errors = columns["group"], {}
    kept = np.ones(len(group.codes), dtype=bool)
    for key, chosen in zip(group.keys, group.members(), strict=True):
        try:
            Rows.checked(**{name: taken(x, chosen) for name, x in columns.items()})
        except RowError as error:
            errors[key], kept[chosen] = error.within(" of the group"), False
    if errors and len(errors) == len(group.keys):
        raise _none_fitted(errors)
    columns = {name: taken(x, kept) for name, x in columns.items()}
    rows = Rows.checked(**columns | {"group": columns["group"].compact()})
    gone = LeftOut("of groups with a bad value", int((~kept).sum()), None)
    return replace(rows, read=len(kept), left_out=(gone,)), dict(errors)


def _none_fitted(errors: Mapping[Hashable, str]) -> RefusalError:
    key, reason = next(iter(errors.items()))
    return refusal("No group could be fitted. Group {key!r}: {reason}", key=key, reason=reason)


@once
def fit_groups(
    df: Any,
    duration_col: str | None = None,
    event_col: str | None = None,
    *,
    by: Any,
    shape: str,
    entry_col: str | None = None,
    weights_col: str | None = None,
    id_col: str | None = None,
    lower_col: str | None = None,
    upper_col: str | None = None,
    start_time: Any = None,
    grouped: Any = False,
    unit: str | None = None,
    n_jobs: int | None = None,
    **fitter_options: Any,
) -> GroupFits:
    """Fit one shape to each group of a data frame.

    A group that cannot be fitted is named in a warning and in the result's `errors`, and the
    others are still returned. Rows with a missing key are left out, with a warning.

    Parameters
    ----------
    df : DataFrame
        From pandas, polars or Arrow.
    duration_col, event_col, entry_col, weights_col, id_col : str
        Column names; all but the first are optional.
    lower_col, upper_col : str, optional
        For inspection data, in place of the first two; see `IntervalTable.from_bounds`.
    by : str or list of str
        The columns that define the groups.
    shape, start_time, grouped, unit, **fitter_options
        As for `fit`. Each fit's label is its group's key.
    n_jobs : int, optional
        Number of joblib workers, which may be a Dask cluster's.

    Returns
    -------
    GroupFits
        A dict, in the order of the keys.

    Examples
    --------
    >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
    >>> list(sb.fit_groups(data, "time", "event", by="cage", shape="ifr"))
    [0, 1]
    """
    names = {"entry": entry_col, "weights": weights_col, "id": id_col, "group": by}
    columns = columns_in(df, duration_col, event_col, lower_col, upper_col, **names)
    rows, errors = _without_bad_groups(columns | {"unit": unit})
    return fit_each(settled(rows, start_time, grouped), shape, fitter_options, n_jobs, errors)


def reading_without(rows: Rows, unfitted: Collection[Hashable]) -> Reading:
    """The account of the rows, if these groups could not be fitted."""
    if rows.group is not None and unfitted:
        places = [at for at, key in enumerate(rows.group.keys) if key in unfitted]
        rows = rows.without(np.isin(rows.group.codes, places), "of groups that could not be fitted")
    return reading_of(rows)


def fit_each(
    rows: Rows,
    shape: str,
    options: dict[str, Any],
    n_jobs: int | None = None,
    errors: Mapping[Hashable, str] | None = None,
) -> GroupFits:
    """`fit_groups` on settled rows. `errors` are of groups that are already set aside."""
    groups = list(rows.split().items())
    make_fitter(shape, options)
    size = max(1, min(200, len(groups) // 16))
    chunks = Parallel(n_jobs=check_jobs(n_jobs))(
        delayed(_fit_chunk)(groups[start : start + size], shape, options)
        for start in range(0, len(groups), size)
    )
    fits, errors = GroupFits(), dict(errors or {})
    outcomes = (outcome for chunk in chunks for outcome in chunk)
    for (key, _), (result, messages) in zip(groups, outcomes, strict=True):
        for message in messages:
            caution(of_group(key, message))
        if isinstance(result, str):
            errors[key] = result
        else:
            fits[key] = result
    if not fits:
        raise _none_fitted(errors)
    for key, reason in errors.items():
        caution(Message("Group {key!r} could not be fitted: {reason}", key=key, reason=reason))
    fits.reading = str(reading_without(rows, errors).text)
    fits.errors = {key: str(reason) for key, reason in errors.items()}
    cautions.unequal_origins([model_of(result).curve.origin for result in fits.values()])
    return fits
