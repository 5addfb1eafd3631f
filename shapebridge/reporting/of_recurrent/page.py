"""The figures and the page of a log of events."""

import numpy as np

from shapebridge._base import Array, muted
from shapebridge.drawing.panels import Axis, Panel, Trace, draw_panel
from shapebridge.messages import (
    PLAIN,
    Prose,
    Voice,
    amount,
    percent,
    rounded,
    singular,
    with_limits,
)
from shapebridge.recurrent.study import Study
from shapebridge.reporting.of_recurrent import words
from shapebridge.reporting.of_recurrent.findings import EventForecast, Repeated
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.images import image
from shapebridge.trends.scan import RISE

MOST_LINES, _MOST_MARKS, _MOST_LISTED = 40, 3000, 10


def _time_axis(study: Study, axis: str) -> Axis:
    origin, end = study.log.clock[1:3]
    return Axis.plain(axis, origin - 0.02 * (end - origin), end + 0.02 * (end - origin))


def _studies(found: Repeated) -> list[tuple[int, str, Study]]:
    """Each with its colour and name."""
    group = found.study.log.group
    if group is None:
        return [(0, "", found.study)]
    return [
        (at, name, found.groups[key])
        for at, (key, name) in enumerate(zip(group.keys, group.names, strict=True))
    ]


def lines_panel(found: Repeated, axis: str, voice: Voice) -> Panel:
    """A line to each of some units, for as long as it was watched, with its events."""
    log, traces = found.study.log, []
    colours = np.zeros(log.units, np.intp) if log.group is None else log.group.codes
    order = np.lexsort((log.by_unit(log.stop - log.start), colours))
    shown = order[np.unique(np.linspace(0, log.units - 1, MOST_LINES).round().astype(np.intp))]
    height = np.full(log.units, np.nan)
    height[shown] = np.arange(len(shown), 0, -1)
    for colour, name, _ in _studies(found):
        own = np.where(colours == colour, height, np.nan)[log.owner]
        spells, events = ~np.isnan(own), np.flatnonzero(~np.isnan(own[log.spell]))
        x, y = (
            np.column_stack((*ends, np.full(len(own), np.nan)))[spells].ravel()
            for ends in ((log.start, log.stop), (own, own))
        )
        events = events[:: len(events) // _MOST_MARKS + 1]
        traces += [
            Trace("thin", x, y, colour, name),
            Trace("dots", log.time[events], own[log.spell[events]], colour),
        ]
    named = shown if 1 < len(shown) <= MOST_LINES / 2 else shown[:0]
    side = Axis(
        voice.word("units") if log.units > 1 else "",
        np.array([0.3, len(shown) + 0.7]),
        height[named],
        list(map(str, log.ids[named])),
    )
    return Panel(_time_axis(found.study, axis), side, traces)


def _banded(
    study: Study, times: Array, values: dict[str, Array], colour: int, name: str, has_band: bool
) -> list[Trace]:
    band = Trace(
        "band",
        times,
        values["lower"],
        colour,
        f"{percent(1 - study.alpha)} limits",
        values["upper"],
    )
    return [Trace("line", times, values["estimate"], colour, name), *([band] if has_band else [])]


def count_panel(found: Repeated, axis: str, voice: Voice) -> Panel:
    """The smooth mean count, in its limits, over Nelson's steps."""
    traces, studies = [], _studies(found)
    for colour, name, study in studies:
        origin, end = study.log.clock[1:3]
        times, steps = (
            np.linspace(origin, end, 50),
            study.nelson.times[:: len(study.nelson.times) // _MOST_MARKS + 1],
        )
        traces += _banded(
            study, times, study.mean_count(times), colour, name or "smooth", len(studies) <= 3
        )
        corners = np.hstack((origin, steps.repeat(2), end))
        traces.append(
            Trace(
                "thin",
                corners,
                np.append(0.0, study.nelson.at(steps)).repeat(2),
                colour,
                "Nelson's",
            )
        )
    top = max(
        (
            x.y if x.top is None else np.minimum(x.top, 1.5 * x.y.max() + x.top[len(x.top) // 2])
        ).max()
        for x in traces
    )
    title = (
        voice.word("failures")
        + " so far"
        + (f", per {voice.word('unit')}" if found.study.log.units > 1 else "")
    )
    return Panel(_time_axis(found.study, axis), Axis.plain(title, 0, 1.03 * top), traces)


def rate_panel(found: Repeated, axis: str, voice: Voice) -> Panel:
    """The smooth rate, over a bar for each stretch in which it is shown to move."""
    traces, studies, clock = [], _studies(found), found.study.log.clock
    for colour, name, study in studies:
        times = np.linspace(*study.log.clock[1:3], 200)[1:]
        traces += _banded(
            study, times, study.rate(times), colour, name or "smooth", len(studies) <= 3
        )
    top = 1.6 * max(x.y[3:].max() for x in traces if x.top is None)
    scale = 10.0 ** max(0, np.ceil(-np.log10(top / 2)))
    traces = [
        x._replace(y=x.y * scale, top=None if x.top is None else x.top * scale) for x in traces
    ]
    for way, start, stop in found.study.scan.claims() if len(studies) == 1 else ():
        label, colour = ("rises", 1) if way == RISE else ("falls", 2)
        traces.append(
            Trace(
                "bar",
                np.array([start, stop]),
                np.full(2, -0.035 * colour * top * scale),
                colour,
                f"{label} somewhere here",
            )
        )
    per = (
        amount(rounded(scale), clock.unit or "units of time")
        if scale > 1
        else singular(clock.unit or "unit of time")
    )
    return Panel(
        _time_axis(found.study, axis),
        Axis.plain(f"{voice.word('failures')} per {per}", -0.1 * top * scale, top * scale),
        traces,
    )


def panels_of(found: Repeated, axis: str, voice: Voice = PLAIN) -> list[Panel]:
    """All three."""
    return [draw(found, axis, voice) for draw in (lines_panel, count_panel, rate_panel)]


@muted()
def render(
    frame: Frame, found: Repeated, at: tuple[float, ...], forecast: EventForecast | None
) -> str:
    """The verdict, the three figures, and the units of which most is expected."""
    study, log = found.study, found.study.log
    (headline, *rest), more = (x.parts for x in words.said_of(found))
    heights = 1.4 + 0.09 * min(log.units, MOST_LINES), 3.9, 3.6
    panels = panels_of(found, frame.axis or log.clock.axis, frame.voice)
    lines, count, rate = (
        image(draw_panel, height, panel=x) for x, height in zip(panels, heights, strict=True)
    )
    counts = []
    for _, name, own in _studies(found):
        for time in at:
            values = (
                own.mean_count(np.array([time]))
                if own.log.clock.origin <= time <= own.log.clock.end
                else None
            )
            texts = values and with_limits(*(values[x][0] for x in ("estimate", "lower", "upper")))
            counts.append((log.clock.at(time, 6), name, texts))
    ratios = {} if log.group is None else dict(found.compared[0].iterrows())
    groups = [
        (
            name,
            f"{own.log.units:,}",
            f"{len(own.log.time):,}",
            with_limits(*ratios[key].iloc[:3]) if key in ratios else None,
        )
        for (_, name, own), key in zip(_studies(found), found.groups, strict=False)
    ]
    worst = (
        forecast.units.nlargest(_MOST_LISTED, "expected")
        if forecast and len(forecast.units) > 1
        else None
    )
    return frame._replace(notes=[x for x in frame.notes if x not in (*rest, *more)]).filled(
        "of_recurrent/page.html",
        "Repeated {#failures}",
        headline=headline,
        rest=Prose(*rest),
        more=Prose(*more),
        level=percent(1 - study.alpha),
        counts=counts,
        forecast=forecast and forecast.advice,
        lines=lines,
        some=log.units > MOST_LINES and f"{MOST_LINES} of the {log.units:,}",
        count=count,
        rate=rate,
        has_bars=log.group is None and study.scan.pattern != "unclear",
        groups=groups,
        worst=[]
        if worst is None
        else [
            (
                x.Index,
                rounded(x.age, 4),
                rounded(x.expected, 2),
                f"{x.lower:,.0f} to {x.upper:,.0f}",
            )
            for x in worst.itertuples()
        ],
    )
