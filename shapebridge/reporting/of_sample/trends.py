"""Where the risk is shown to rise, and where to fall."""

import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge._base import Seed, caution
from shapebridge.data.columns.checks import check_alpha, check_count, check_rng
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import any_table
from shapebridge.data.tables.grid import JITTER, Grid
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.drawing.pictures import trends_picture
from shapebridge.drawing.trends import plot_trends
from shapebridge.messages import Clock, Message, Prose, amount, percent, plain_scalar, setting
from shapebridge.notebook import box
from shapebridge.samples import sample_of
from shapebridge.simulation.engine import require_enough_draws
from shapebridge.trends.heaping import Heaping
from shapebridge.trends.scan import Scan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOVED = 0.05  # of a typical time: by about how much heaps must move failures
_LARGE_HEAP = 0.08  # of all failures
_ON_GRID = 0.9  # of all failures
_AS_INTERVALS = Message(
    "If those {#failures} are known only roughly, give them as intervals. Check too for repeated rows."
)
COURSES = {
    "rises": "rises",
    "falls": "falls",
    "hump": "rises and then falls",
    "bathtub": "falls and then rises",
    "wavy": "turns more than once",
}
_CONCLUSIONS = {
    "rises": "The risk is shown to rise. No fall is shown, which does not rule one out.",
    "falls": "The risk is shown to fall. No rise is shown, which does not rule one out.",
    "hump": "The risk is shown to rise, then fall.",
    "bathtub": "The risk is shown to fall, then rise.",
    "wavy": "The risk is shown to turn more than once.",
    "unclear": "No rise or fall in the risk is shown, which does not show it to be constant.",
}


@dataclass(frozen=True, repr=False, eq=False)
class HazardTrends:
    """The result of `hazard_trends`.

    Attributes
    ----------
    pattern : str
        "rises", "falls", "hump", "bathtub", "wavy" or "unclear". It names what is shown, so "rises"
        leaves open a fall that the data are too few to show.
    stretches : DataFrame
        Columns `direction` ("rises" or "falls"), `start` and `stop`. The risk goes that way
        somewhere in each stretch, not necessarily throughout. All these claims hold at once.
    turn_interval : tuple of float or None
        For a hump, where its peak lies; for a bathtub, its floor.
    p_value : float
        Against a constant hazard.
    alpha : float
        The chance that any claim is false.
    conclusion : str
        The pattern in words.

    Examples
    --------
    >>> sb.hazard_trends(sb.datasets.load_aarset_devices()["time"]).pattern
    'bathtub'
    """

    pattern: str
    stretches: pd.DataFrame
    turn_interval: tuple[float, float] | None
    p_value: float
    alpha: float
    conclusion: str
    _table: Table = field(kw_only=True)

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(sample_of(self._table).reading.text)

    def _repr_html_(self) -> str:
        return box(
            self.conclusion,
            self.stretches.rename(columns={"start": "somewhere after", "stop": "and before"}),
            note=f"P-value against a constant risk: {self.p_value:.2g}. {self.reading}",
        )

    def __repr__(self) -> str:
        return f"{text_of(self)}\n{textwrap.fill(self.reading, 92)}"

    def plot(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot a smooth hazard of no set shape and crude rates, with a bar under each stretch.

        Examples
        --------
        >>> ax = sb.hazard_trends(sb.datasets.load_aarset_devices()["time"]).plot()
        """
        options = {"title": textwrap.fill(_CONCLUSIONS[self.pattern], 60), **kwargs}
        return plot_trends(hazard_picture(self), self.stretches, self.alpha, ax, **options)


def text_of(trends: HazardTrends) -> str:
    """What is shown, a line to each claim."""
    clock = Clock.of(trends._table)
    lines = [*textwrap.wrap(trends.conclusion, 92)]
    for direction, start, stop in trends.stretches.itertuples(index=False):
        lines.append(f"  {direction} somewhere {clock.between(start, stop, 3)}")
    if trends.turn_interval is not None:
        lines.append(f"It turns {clock.between(*trends.turn_interval, 3)}.")
    if len(trends.stretches):
        lines.append(f"These claims hold together, with {percent(1 - trends.alpha)} confidence.")
    lines.append(f"P-value against a constant risk: {trends.p_value:.2g}")
    return "\n".join(lines)


def hazard_picture(trends: HazardTrends) -> pd.DataFrame:
    """What the plot of the trends draws."""
    return trends_picture(sample_of(trends._table), trends.alpha)


def _on_heaping(heaping: Heaping, pattern: str, table: RiskTable, clock: Clock) -> str:
    """What the search did about heaps. They draw a warning only if so strong that they are worth mending."""
    period, spikes, bunching, strength = heaping
    median = table.time[table.observed.cumsum().searchsorted(table.observed.sum() / 2)]
    if bunching is not None and pattern == "wavy":
        caution(
            Message(
                "{#Failure} times look heaped near multiples of {every}. If those are visits, the waves "
                "are in the records and not in the risk.",
                "{how}",
                every=clock.number(bunching),
                how=on_grouping(table, bunching),
            )
        )
    if period is None and not len(spikes):
        return ""
    if period is None:
        where = amount(", ".join(clock.number(x, 3) for x in spikes[:6]), clock.unit)
        effect = "A rise or fall that rests on such a heap alone is not claimed."
        remedy = _AS_INTERVALS
        is_strong = table.observed.max() >= _LARGE_HEAP * table.observed.sum()
    else:
        where = f"multiples of {amount(clock.number(period, 3), clock.unit)}"
        effect = "Only changes over longer times than that are looked for."
        remedy = on_grouping(table, period)
        is_strong = strength * period >= _MOVED * median
    text = Message("{#Failure} times look heaped at {x}, as with round numbers or visits.", x=where)
    if is_strong:
        caution(Prose(text, effect), remedy)
    return Prose(text, effect)


def on_grouping(table: RiskTable, width: float) -> Message:
    """Offer to read each time as the end of a step of this width, if the times lie on that grid."""
    grid = Grid(float(f"{width:.4g}"), jitter=JITTER)
    steps = grid.in_steps(table.time)
    if table.observed @ (grid.holds(steps) & (steps > 0.5)) < _ON_GRID * table.observed[1:].sum():
        return _AS_INTERVALS
    text = "If each {#failure} came in the step before its record, use {grouped}."
    return Message(text, grouped=setting("grouped", grid.step))


def trends_from(found: Scan, table: Table) -> HazardTrends:
    """Put a scan into the user's terms, with a warning of any heaping."""
    pattern, clock = found.pattern, Clock.of(table)
    conclusion = _CONCLUSIONS[pattern]
    if pattern in ("hump", "bathtub") and not found.order_is_shown:
        conclusion = (
            "The risk is shown both to rise and to fall. The stretches overlap, so their order is "
            "likely but not shown."
        )
    heaps = found.heaping and _on_heaping(found.heaping, pattern, sample_of(table).outline, clock)
    claims = [(("rises", "falls")[way], start, stop) for way, start, stop in found.claims()]
    stretches = pd.DataFrame(claims, columns=["direction", "start", "stop"])
    return HazardTrends(
        pattern,
        stretches.astype({"start": float, "stop": float}),
        found.turn_limits(pattern) if pattern in ("hump", "bathtub") else None,
        found.p_value,
        found.alpha,
        str(Prose(conclusion, heaps or "", found.limit)),
        _table=table,
    )


@takes_lives
def hazard_trends(
    durations: Any,
    event_observed: Any = None,
    *,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    grouped: Any = False,
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: Seed = 0,
) -> HazardTrends:
    """Find the stretches of time in which the risk is shown to rise or to fall.

    It assumes no shape, and allows for having searched at all places and scales. Where times are
    rounded, or heaped on round numbers or visits, a claim must hold however that came about.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
        An `IntervalTable` also serves.
    grouped : bool or float
        As for `fit`.
    alpha : float
        The chance that any claim is false.
    n_resamples : int, optional
        Draws behind the critical value; by default 1,999 to 9,999.
    rng : int or numpy.random.Generator, default 0
        With the default, the same data always give the same answer.

    Returns
    -------
    HazardTrends

    Examples
    --------
    >>> cancer = sb.datasets.load_breast_cancer()
    >>> sb.hazard_trends(cancer["time"], cancer["event"]).pattern
    'hump'
    """
    alpha, generator = check_alpha(alpha), check_rng(rng)
    if n_resamples is not None:
        require_enough_draws(check_count("n_resamples", n_resamples), alpha)
    table = any_table(durations, event_observed, entry, weights, id, start_time, None, grouped)
    rng = plain_scalar(rng)
    seed = rng if isinstance(rng, int) else int(generator.integers(2**63))
    return trends_from(sample_of(table).scan(alpha, n_resamples, seed), table)
