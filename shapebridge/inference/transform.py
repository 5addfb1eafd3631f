"""The scaled total time on test, and Hawkins and Kochar's functional psi of it."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge import plotting
from shapebridge._base import Array, running_sum
from shapebridge.data.risk import RiskTable
from shapebridge.data.sources import risk_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIRECTIONS = {"nbue-nwue": 1.0, "nwue-nbue": -1.0}  # the sign of phi(u) - u before the transition


class Extreme(NamedTuple):
    """Where psi is largest or smallest. `edge` indexes the first time with that much failed."""

    value: float
    probability: float
    edge: int


class Transform:
    """phi is `height[j]` on (`failed[j - 1]`, `failed[j]`]; mass left at the end is put there."""

    def __init__(self, table: RiskTable) -> None:
        steps = table.failures
        self.failed = 1 - steps.survival
        self.failed[-1] = 1.0
        area = running_sum(steps.areas)
        self.mean = float(area[-1])
        self.height = area / area[-1]
        self._integral = running_sum(self.height[1:] * (self.failed[1:] - self.failed[:-1]))

    def psi(self, probability: Array) -> Array:
        """Area between phi and the diagonal up to each probability, less the area after it."""
        integral = np.interp(probability, self.failed, self._integral)
        values: Array = 2 * integral - self._integral[-1] + 0.5 - probability**2
        return values

    def extreme(self, sign: float) -> Extreme:
        """The maximum of psi if `sign` is positive, otherwise the minimum."""
        # On each step psi is a parabola that opens downward and peaks where phi meets the diagonal.
        places = self.failed
        if sign > 0:
            places = np.minimum(np.maximum(self.height[1:], places[:-1]), places[1:])
        values = sign * self.psi(places)
        best = (values >= values.max() - 1e-14).argmax()
        edge = self.failed.searchsorted(places[best])
        return Extreme(float(sign * values[best]), float(places[best]), int(edge))


def follow_up_is_short(table: RiskTable) -> bool:
    """Whether over 5% outlive the last time, which is enough to fake a transition."""
    return bool(table.failures.survival[-1] > 0.05 + 1e-12)


def transition_statistic(direction: str, table: RiskTable) -> float:
    """Root n times the extreme of psi."""
    rows = table.total - table.observed[0] - table.censored[0]
    return float(rows**0.5 * Transform(table).extreme(DIRECTIONS[direction]).value)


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

    Examples
    --------
    >>> sb.total_time_on_test([1, 3])
       time  probability  total_time_on_test
    0   0.0          0.0                 0.0
    1   1.0          0.5                 0.5
    2   3.0          1.0                 1.0
    """
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    # Scaled to end at the share that was seen to fail, so that a constant hazard stays on the
    # diagonal however early follow-up stops.
    failed = 1 - table.failures.survival
    height = Transform(table).height * failed[-1]
    return pd.DataFrame(
        {"time": table.failures.edges, "probability": failed, "total_time_on_test": height}
    )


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
    return plotting.draw_total_time_on_test(failed, height, ax, **kwargs)
