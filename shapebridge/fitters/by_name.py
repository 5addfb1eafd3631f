"""Fit a shape given by name, to one sample or to many groups."""

import inspect
from collections.abc import Hashable
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from shapebridge._base import caution, collected_cautions
from shapebridge.data.checks import RowError, check_choice, check_columns, check_jobs
from shapebridge.fitters.base import FITTERS, ShapeFitter, model_of
from shapebridge.messages import Message, fitter_terms, listed, message_of, named, refusal
from shapebridge.shapes import SHAPES


def make_fitter(shape: str, options: dict[str, Any]) -> ShapeFitter:
    """The fitter for a shape's name, naming its own options if it is given another's."""
    fitter = FITTERS[check_choice("shape", shape, dict.fromkeys([*SHAPES, *FITTERS]))]
    allowed = inspect.signature(fitter).parameters
    for name in options:
        if name not in allowed:
            raise refusal(
                "{name} is not an option of {fitter}, which takes {allowed}.",
                name=named(name),
                fitter=fitter_terms(fitter.__name__, shape),
                allowed=listed([named(option) for option in allowed]),
            )
    return fitter(**options)


def fit(
    durations: Any,
    event_observed: Any = None,
    *,
    shape: str,
    entry: Any = None,
    weights: Any = None,
    **fitter_options: Any,
) -> ShapeFitter:
    """Fit a survival curve of the named shape.

    Parameters
    ----------
    durations, event_observed, entry, weights
        The data, as for `EventTable.from_lifetimes`.
    shape : str
        "ifr", "dfr", "ifra", "dfra", "nbu", "nwu", "dmrl", "imrl", "nbue", "nwue", "ior", "dor",
        "bathtub" or "log-concave". Also "none" for `MeanResidualLifeFitter`, whose curve is
        Kaplan-Meier's, and "interpolated" for `InterpolatedHazardFitter`.
    **fitter_options
        Passed to that shape's fitter, such as `alpha`, `label` or `horizon`.

    Returns
    -------
    ShapeFitter

    Examples
    --------
    >>> sb.fit(sb.datasets.load_guinea_pigs()["time"], shape="ifra", horizon=400).horizon_
    400.0
    """
    fitter = make_fitter(shape, fitter_options)
    return fitter.fit(durations, event_observed, entry=entry, weights=weights)


class GroupFits(dict[Hashable, ShapeFitter]):
    """The result of `fit_groups`: a dict from each group's key to its fit.

    Attributes
    ----------
    errors : dict
        For each group that could not be fitted, the reason.

    Examples
    --------
    >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
    >>> sb.fit_groups(data, "time", by="cage", shape="ifr").errors
    {}
    """

    errors: dict[Hashable, str]


Outcome = tuple[ShapeFitter | str, list[str]]


def _fit_group(key: Any, columns: list[Any], shape: str, options: dict[str, Any]) -> Outcome:
    durations, failed, entry, weights = columns
    label = ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)
    with collected_cautions() as messages:
        try:
            result = fit(
                durations,
                failed,
                shape=shape,
                entry=entry,
                weights=weights,
                **{"label": label, **options},
            )
        except RowError as error:
            return error.within(" of the group"), messages
        except ValueError as error:
            return message_of(error), messages
    return result, messages


def _fit_chunk(
    chunk: list[tuple[Any, list[Any]]], shape: str, options: dict[str, Any]
) -> list[Outcome]:
    return [_fit_group(key, columns, shape, options) for key, columns in chunk]


def fit_groups(
    df: pd.DataFrame,
    duration_col: str,
    event_col: str | None = None,
    *,
    by: Any,
    shape: str,
    entry_col: str | None = None,
    weights_col: str | None = None,
    n_jobs: int | None = None,
    **fitter_options: Any,
) -> GroupFits:
    """Fit one shape to each group of a data frame.

    A group that cannot be fitted is named in a warning and in the result's `errors`, and the
    others are still returned. Rows with a missing key form a group of their own.

    Parameters
    ----------
    df : DataFrame
    duration_col, event_col, entry_col, weights_col : str
        Column names; all but the first are optional.
    by : str or list of str
        The columns that define the groups.
    shape, **fitter_options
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
    if not isinstance(df, pd.DataFrame):
        raise ValueError(f"df must be a pandas DataFrame; got {type(df).__name__}.")
    names = (duration_col, event_col, entry_col, weights_col)
    check_columns(df.columns, [*names, *(by if isinstance(by, list) else [by])])
    make_fitter(shape, fitter_options)
    if by is None or df.empty:
        raise ValueError("fit_groups needs some rows in df, and a column to group them by.")
    columns = [None if name is None else df[name].to_numpy() for name in names]
    positions = pd.Series(range(len(df)), index=df.index)
    keys = [df[name] for name in by] if isinstance(by, list) else df[by]
    groups = [
        (key, [None if column is None else column[rows.to_numpy()] for column in columns])
        for key, rows in positions.groupby(keys, dropna=False, observed=True)
    ]
    size = max(1, min(200, len(groups) // 16))
    chunks = Parallel(n_jobs=check_jobs(n_jobs))(
        delayed(_fit_chunk)(groups[start : start + size], shape, fitter_options)
        for start in range(0, len(groups), size)
    )
    fits = GroupFits()
    fits.errors = {}
    outcomes = (outcome for chunk in chunks for outcome in chunk)
    for (key, _), (result, messages) in zip(groups, outcomes, strict=True):
        for message in messages:
            caution(Message("Group {key!r}: {message}", key=key, message=message))
        if isinstance(result, str):
            fits.errors[key] = str(result)
            caution(Message("Group {key!r} could not be fitted: {reason}", key=key, reason=result))
        else:
            fits[key] = result
    if not fits:
        key, reason = groups[0][0], chunks[0][0][0]
        raise refusal("No group could be fitted. Group {key!r}: {reason}", key=key, reason=reason)
    origins = [model_of(result).curve.origin for result in fits.values()]
    if min(origins) < max(origins):
        caution(
            f"The groups' earliest entries run from {min(origins):g} to {max(origins):g}. Each curve "
            "is conditional on reaching its own, so to compare them give them one origin."
        )
    return fits
