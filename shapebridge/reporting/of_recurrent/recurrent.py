"""One call that says what the rate of repeated events does."""

import os
import textwrap
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed, caution, cautions_so_far, muted, once
from shapebridge.data.columns import words as labels
from shapebridge.data.columns.checks import (
    as_times,
    check_alpha,
    check_choice,
    may_count,
    seed_from,
)
from shapebridge.data.rows.frames import frame_with, unused_outcome
from shapebridge.data.rows.labels import place_of
from shapebridge.drawing.panels import figure_of
from shapebridge.files.output import write_whole
from shapebridge.fitters.choice import PATTERN_OF
from shapebridge.messages import Prose, RefusalError, Terms, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.notebook import box
from shapebridge.recurrent.reading import DEATH, EVENT, Read, log_of
from shapebridge.recurrent.study import Study
from shapebridge.reporting.of_recurrent import page, words
from shapebridge.reporting.of_recurrent.findings import EventForecast, Repeated
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for
from shapebridge.trends.scan import RISE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_GROUPS = 20


class Recurrent:
    """The result of `fit_recurrent`. With `by`, all but `summary` and `groups` is of the groups together.

    Examples
    --------
    >>> repairs = sb.fit_recurrent(sb.datasets.load_valve_seats(), "time", "event", "engine")
    >>> repairs.mean_count(400)["nelson"].round(3).tolist()
    [0.659]
    """

    def __init__(self, found: Repeated) -> None:
        self._found, self._study = found, found.study

    @property
    def verdict(self) -> str:
        """A few sentences for a report.

        The first says what the rate does; with `by`, how the groups compare.
        """
        return READER(words.said_of(self._found)[0])

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(self._found.read.reading.text)

    @property
    def pattern(self) -> str:
        """What the rate is shown to do, in the words of `hazard_trends`. "unclear" does not mean steady."""
        return self._study.scan.pattern

    @property
    def p_value(self) -> float:
        """Against a steady rate."""
        return self._study.scan.p_value

    @property
    def stretches(self) -> pd.DataFrame:
        """Those in which the rate is shown to move somewhere: columns `direction`, `start` and `stop`."""
        rows = [
            ("rises" if way == RISE else "falls", *span) for way, *span in self._study.scan.claims()
        ]
        return pd.DataFrame(rows, columns=["direction", "start", "stop"]).astype(
            {"start": float, "stop": float}
        )

    @property
    def power_law(self) -> pd.Series:
        """Crow's `slope`, with `lower` and `upper` limits, and the `p_value` against his law."""
        return pd.Series(self._study.power_law._asdict(), name="power_law")

    @property
    def summary(self) -> pd.DataFrame:
        """With `by`, a row to each group but the reference: `rate_ratio`, `lower`, `upper` and `p_value`.

        Without it, one row that has the `units`, `events`, `pattern`, `p_value` and power law's `slope`.
        """
        if (log := self._study.log).group is not None:
            return self._found.compared[0].copy()
        row = {
            "units": log.units,
            "events": len(log.time),
            "pattern": self.pattern,
            "p_value": self.p_value,
        }
        return pd.DataFrame([row | {"slope": self._study.power_law.slope}], ["all"])

    @property
    def groups(self) -> dict[Hashable, "Recurrent"]:
        """With `by`, each group by itself."""
        return {
            key: Recurrent(Repeated(x, self._found.read.of_part(x.log)))
            for key, x in self._found.groups.items()
        }

    def _repr_html_(self) -> str:
        return box(Prose(*words.said_of(self._found)), self.summary, note=self.reading)

    def __repr__(self) -> str:
        table = self.summary.to_string(float_format=lambda x: f"{x:.3g}")
        return "\n\n".join(
            (
                textwrap.fill(Prose(*words.said_of(self._found)), 92),
                table,
                textwrap.fill(self.reading, 92),
            )
        )

    def _frame(
        self, at: Any, work_out: Callable[[Array], dict[str, Array]], assumed: str, method: str
    ) -> pd.DataFrame:
        clock = self._study.log.clock
        times = as_times("at", at, clock.unit)
        inside = self._found.within(times)
        columns = {
            name: np.where(inside, x, np.nan)
            for name, x in work_out(times.clip(clock.origin, clock.end)).items()
        }
        is_held = (columns["estimate"] > 0) & (
            columns["estimate"] == [columns["lower"], columns["upper"]]
        )
        since = (
            f"Counts are from {clock.at(clock.origin, 4)}, when the first watch began."
            if clock.origin
            else ""
        )
        whose = (
            "These are of all the groups together; `groups` has each one's."
            if self._study.log.group
            else ""
        )
        note = Prose(
            f"The {percent(1 - self._study.alpha)} limits assume {assumed}.",
            "They are widened to hold the estimate." if is_held.any() else "",
            since,
            whose,
            words.on_units(self._study),
            *words.doubts(self._found),
        )
        return Annotated.of(columns, pd.Index(times, name="at"), note, method)

    @once
    def mean_count(self, at: Any) -> pd.DataFrame:
        """The mean number of events to a unit, by some ages.

        Returns
        -------
        DataFrame
            The smooth `estimate`, its `lower` and `upper` limits, and `nelson`'s count with its robust
            `standard_error`.
        """
        return self._frame(at, self._study.mean_count, "no shape", "safe")

    @once
    def rate(self, at: Any) -> pd.DataFrame:
        """The events per unit of time, to a unit, at some ages: `estimate`, `lower` and `upper`."""
        return self._frame(at, self._study.rate, "a smooth rate", "model")

    @once
    def forecast(
        self, period: Any, tail: str | None = None, *, alpha: float | None = None
    ) -> EventForecast:
        """The events to come, as each unit that has not died goes on from the end of its watch.

        Parameters
        ----------
        period : float
            How much older each will get.
        tail : {"constant", "weibull"}, optional
            Past the oldest age seen, the rate stays as it ends, or goes on by the power law. With
            none named it stays, and you are warned.
        alpha : float, optional

        Returns
        -------
        Forecast
            It also has `units`: a frame of each one's `age`, `expected`, `lower` and `upper`.

        Examples
        --------
        >>> repairs = sb.fit_recurrent(sb.datasets.load_valve_seats(), "time", "event", "engine")
        >>> repairs.forecast(100, "constant").units.shape
        (41, 4)
        """
        return self._found.forecast(
            period, tail, check_alpha(self._study.alpha if alpha is None else alpha)
        )

    def plot(self) -> "Figure":
        """Draw the events on each unit's line, the mean count and the rate."""
        return figure_of(page.panels_of(self._found, self._study.log.clock.axis))

    @once
    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str | None = None,
        *,
        wording: str = "time",
        at: Any = None,
        forecast: Any = None,
        tail: str | None = None,
    ) -> str:
        """Return the result as one self-contained HTML page, and write it to any `path`.

        `at` are ages at which to give the mean count, and `forecast` is a period.
        """
        found, request = (
            self._found,
            Request.checked(self._study.log.unit, at, None, None, forecast, tail),
        )
        with muted():  # its advice says the same
            counted = None if forecast is None else self.forecast(forecast, tail)
        call = "shapebridge.fit_recurrent(...).to_html(path)"
        frame = Frame(
            title, call, self._study.seed, voice_for(wording), found.read.reading, found.notes
        )
        text = page.render(frame, found, request.at, counted)
        if path is not None:
            write_whole(path, text.encode())
        return text


def repeated(read: Read, shape: str | None, reference: Any, alpha: float, rng: Seed) -> Repeated:
    """Study a log, and give the cautions."""
    log, group = read.log, read.log.group
    if not len(log.time):
        raise refusal(
            "No row is {#a failure}, so there is no rate to estimate.",
            "If a label was misread, name it with {@failed}.",
        )
    if group is None and reference is not None:
        raise refusal("{@reference} names one of the groups: give {@by} too.")
    if group is not None:
        if not 1 < len(group.keys) <= _MOST_GROUPS:
            raise refusal(
                "{@by} makes {count} group(s), and takes from 2 to {most}.",
                count=len(group.keys),
                most=_MOST_GROUPS,
            )
        for at in np.flatnonzero(np.bincount(group.codes, log.by_unit(log.counts)) == 0):
            raise refusal(
                "There is no {#failure} in {name}, so it has no rate to compare.",
                "Leave it out, or join it to another.",
                name=group.names[at],
            )
    named = None if shape is None else PATTERN_OF[check_choice("shape", shape, PATTERN_OF)]
    place = 0 if group is None or reference is None else place_of(reference, group.keys)
    found = Repeated(
        Study(log, named, check_alpha(alpha), seed_from(rng)), read, place, tuple(cautions_so_far())
    )
    for doubt in words.doubts(found):
        caution(doubt)
    return found


def require_id(others: dict[Any, Any]) -> None:
    """With no id, refuse if one of the other columns looks like it."""
    for name, column in others.items():
        if labels.may_be_id(name) and 1 < len(set(column)) < len(column):
            how = Terms(f"id_col={name!r}", f"id = {name}", f"--id {name!r}")
            raise refusal(
                "Column {name!r} seems to tell units apart, but all the rows would be taken as one unit's.",
                "Use {how}; or if they are, leave that column out.",
                how=how,
                name=name,
            )


@once
def fit_recurrent(
    df: Any,
    duration_col: str,
    event_col: str | None = None,
    id_col: str | None = None,
    entry_col: str | None = None,
    weights_col: str | None = None,
    by: str | None = None,
    shape: str | None = None,
    unit: str | None = None,
    rng: Seed = 0,
    *,
    reference: Any = None,
    until: Any = None,
    failed: Any = None,
    died: Any = None,
    alpha: float = 0.05,
) -> Recurrent:
    """Say whether the rate of repeated events rises, falls or turns, and how many are to come.

    Parameters
    ----------
    df : DataFrame
        A row is an event, or the end of a unit's watch. A unit with no event needs that row too.
    duration_col : str
        Each row's age, counted from new and not from the last event; or its date.
    event_col : str, optional
        1 for an event and 0 for an end, or words such as "repair", "start", "end" and "death".
    id_col : str, optional
        Whose row it is. Without it, all are of one unit.
    entry_col : str, optional
        When the row's period, or the unit's watch, began. With dates, ages count from a unit's first.
    weights_col : str, optional
        The number of events at that time. If the rows that are no event have weights over 1 too, and
        each unit has just one weight, it is the number of such units.
    by : str, optional
        Groups, whose rates are compared.
    shape : {"rises", "falls", "hump", "bathtub", "smooth"}, optional
        That of the rate. By default the data choose.
    unit : str, optional
        The unit of the times.
    rng : int or numpy.random.Generator, default 0
        For the simulated p-values and limits.
    reference : optional
        The group that the others are compared with; by default the first.
    until : float or date, optional
        The end of every watch that has no row for its end.
    failed, died : optional
        The labels in `event_col` that are events, and those that are deaths; one or a list.
    alpha : float
        The chance of a false claim, and 1 less the confidence of the limits.

    Returns
    -------
    Recurrent

    Examples
    --------
    >>> sb.fit_recurrent(sb.datasets.load_valve_seats(), "time", "event", "engine").summary["events"].item()
    48
    """
    names = {
        "time": duration_col,
        "event": event_col,
        "id": id_col,
        "entry": entry_col,
        "weights": weights_col,
        "by": by,
    }
    names = {key: name for key, name in names.items() if name is not None}
    frame = frame_with(df, used := list(names.values()))
    if event_col is None and (text := unused_outcome(frame, used)):
        raise RefusalError(text)
    ids = None if id_col is None else frame[id_col].to_numpy()
    for name in (x for x in frame if x not in used and weights_col is None):
        is_named = (
            str(name).casefold() in labels.COUNTS_IN_A_LOG and not frame[name].isin((0, 1)).all()
        )
        if is_named or (event_col is None and may_count(frame[name].to_numpy(), ids)):
            text = f"A row is taken as at most one event, and column {name!r} is not used."
            caution(text, "If it counts them, name it as weights_col.")
    if id_col is None:
        require_id({x: frame[x] for x in frame if x not in names.values()})
    rows = pd.DataFrame({key: frame[name].array for key, name in names.items()})
    read = log_of(rows, {EVENT: failed, DEATH: died}, until, unit, by or "")
    return Recurrent(repeated(read, shape, reference, alpha, rng))
