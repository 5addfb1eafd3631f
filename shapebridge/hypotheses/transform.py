"""The total time on test as users see it, and Hawkins and Kochar's statistic from it."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.drawing import ageing
from shapebridge.estimators.time_on_test import Transform, scaled_to_follow_up
from shapebridge.hypotheses.result import reading_of_test

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIRECTIONS = {"nbue-nwue": 1.0, "nwue-nbue": -1.0}  # the sign of phi(u) - u before the transition


def transition_statistic(direction: str, table: RiskTable) -> float:
    """Root n times the extreme of psi."""
    rows = table.total - table.observed[0] - table.censored[0]
    return float(rows**0.5 * Transform(table).extreme(DIRECTIONS[direction]).value)


@takes_lives
def total_time_on_test(
    durations: Any,
    event_observed: Any = None,
    *,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
) -> pd.DataFrame:
    """Compute the scaled total time on test from Kaplan-Meier.

    Against the share failed it follows the diagonal for an exponential law, lies above it for
    NBUE and below it for NWUE, and is concave for IFR. It describes those who survive time 0.
    If some outlive the last time, both axes stop at the share that has failed by then.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`.

    Returns
    -------
    DataFrame
        Columns `time`, `probability` (the share failed) and `total_time_on_test` (the mean time
        lived by then, scaled to end at the same value), from the origin to the last time.
        `attrs["reading"]` says how the rows were read.

    Examples
    --------
    >>> sb.total_time_on_test([1, 3])
       time  probability  total_time_on_test
    0   0.0          0.0                 0.0
    1   1.0          0.5                 0.5
    2   3.0          1.0                 1.0
    """
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    failed, height = scaled_to_follow_up(table)
    frame = pd.DataFrame(
        {"time": table.failures.edges, "probability": failed, "total_time_on_test": height}
    )
    frame.attrs["reading"] = reading_of_test(table)
    return frame


@takes_lives
def plot_total_time_on_test(
    durations: Any,
    event_observed: Any = None,
    *,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    ax: "Axes | None" = None,
    **kwargs: Any,
) -> "Axes":
    """Plot the scaled total time on test beside the exponential's diagonal.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`.
    ax : matplotlib.axes.Axes, optional
    **kwargs
        Passed to `Axes.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = sb.plot_total_time_on_test(sb.datasets.load_aarset_devices()["time"])
    """
    frame = total_time_on_test(
        durations, event_observed, entry=entry, weights=weights, id=id, start_time=start_time
    )
    _, failed, height = frame.to_numpy().T
    return ageing.draw_total_time_on_test(failed, height, ax, **kwargs)
