"""Fit a shape given by name."""

import inspect
from typing import Any

from shapebridge.data.columns.checks import check_choice
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import any_table
from shapebridge.fitters.base import FITTERS, ShapeFitter
from shapebridge.messages import fitter_terms, listed, named, refusal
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


@takes_lives
def fit(
    durations: Any,
    event_observed: Any = None,
    *,
    shape: str,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    grouped: Any = False,
    unit: str | None = None,
    **fitter_options: Any,
) -> ShapeFitter:
    """Fit a survival curve of the named shape.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. An `IntervalTable` also serves.
    grouped : bool or float, default False
        Read each failure time as the end of a cell in which the failure came, as inspection data.
        True finds the cells from the times; a number gives their width.
    unit : str, optional
        What the times are in, such as "hours", for sentences and axes. Nothing is converted.
    shape : str
        "ifr", "dfr", "ifra", "dfra", "nbu", "nwu", "dmrl", "imrl", "nbue", "nwue", "ior", "dor",
        "bathtub", "hump" or "log-concave". Also "smooth" for `SmoothHazardFitter`; "none" for
        `MeanResidualLifeFitter`, whose curve is Kaplan-Meier's; and "interpolated" for
        `InterpolatedHazardFitter`.
    **fitter_options
        Passed to that shape's fitter, such as `alpha`, `label`, `smooth` or `horizon`.

    Returns
    -------
    ShapeFitter

    Examples
    --------
    >>> sb.fit(sb.datasets.load_guinea_pigs()["time"], shape="ifra", horizon=400).horizon_
    400.0
    """
    fitter = make_fitter(shape, fitter_options)
    return fitter.fit(
        any_table(durations, event_observed, entry, weights, id, start_time, unit, grouped)
    )
