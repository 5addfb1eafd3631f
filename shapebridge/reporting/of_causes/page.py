"""The page of several causes."""

from typing import Any, NamedTuple

import numpy as np

from shapebridge._base import Array, muted
from shapebridge.drawing.causes import draw_by_group, draw_hazards, draw_incidence
from shapebridge.messages import Prose, Voice, p_value_text, percent, rounded
from shapebridge.reporting.of_causes.by_group import Incidences
from shapebridge.reporting.of_causes.findings import CausesFound, Overall
from shapebridge.reporting.of_causes.words import course_of, on_shares
from shapebridge.reporting.of_groups.page import comparison_part
from shapebridge.reporting.pages.frame import Frame, number_rows
from shapebridge.reporting.pages.images import image, panels
from shapebridge.reporting.pages.quoted import LimitTerms, Quoted, quoted, quoted_survival
from shapebridge.reporting.pages.request import Request
from shapebridge.reporting.pages.scenarios import IF_SO


def _cells(shares: Any) -> list[tuple[str, str]]:
    """From estimates, lower limits and upper."""
    row = Quoted("", "survival", 0.0, 0.0, 0.0, 0.0, "")
    return [
        row._replace(estimate=x, lower=low, upper=high).texts(None)
        for x, low, high in zip(*shares, strict=True)
    ]


def _weibull_text(shape: float, is_poor: bool) -> str:
    return "" if np.isnan(shape) else "no such law fits" if is_poor else rounded(shape, 2)


class _Share(NamedTuple):
    """An incidence in words. If it is a scenario, `sure` are the limits that hold without one."""

    value: str
    limits: str
    sure: str = ""


def _shares(
    found: CausesFound, times: Array, tail: str | None, plain: Any = None
) -> list[list[_Share]]:
    """By cause and time. `plain` are any estimates and limits to quote within the data."""
    fitted = found.fitted
    sure = np.swapaxes(fitted.incidence(times, fitted.alpha / 2)[:3], 0, 1)
    shares = np.array(sure if plain is None else plain)
    is_past = np.isnan(shares[0, 0])
    if is_past.any() and fitted.counts.deaths.any():
        shares[..., is_past] = np.swapaxes(found.in_scenario(times[is_past], tail)[:3], 0, 1)
    return [
        [
            _Share(*cell, safe[1] if past else "")
            for cell, safe, past in zip(_cells(own), _cells(bounds), is_past, strict=True)
        ]
        for own, bounds in zip(shares, sure, strict=True)
    ]


def _incidences(
    found: CausesFound, times: Array, tail: str | None, with_weibull: bool
) -> list[dict[str, Any]]:
    """A row to a cause."""
    fitted, shares = found.fitted, _shares(found, times, tail)
    return [
        {
            "name": name,
            "failures": rounded(fitted.counts.deaths[place].sum(), 9),
            "course": course_of(fitted.scans[place]),
            "weibull": with_weibull and _weibull_text(*found.weibull_shapes[place]),
            "cells": shares[place],
        }
        for place, name in enumerate(found.names)
    ]


def _of_groups(
    found: CausesFound, groups: Incidences, times: Array, tail: str
) -> list[list[list[_Share]]]:
    """By group, cause and time."""
    places, risk, shares = range(len(found.names)), groups.alpha / 2, []
    for group in range(len(groups.names)):
        plain = np.array([groups.shares(group, cause, times, risk) for cause in places])
        if np.isnan(plain).any():  # only then are the group's own fits needed
            shares.append(_shares(list(found.of_groups.values())[group], times, tail, plain))
        else:
            shares.append([[_Share(*x) for x in _cells(own)] for own in plain])
    return shares


def in_terminal(found: CausesFound, request: Request, voice: Voice) -> str:
    """The incidences at any times that were asked for, as the page has them."""
    if not request.at:
        return ""
    times, tail, clock = np.array(request.at), request.tail or "constant", found.clock
    if groups := found.incidences:
        names, cells = [f", {x}" for x in groups.names], _of_groups(found, groups, times, tail)
    else:
        names, cells = [""], [_shares(found, times, tail)]
    lines = [
        f"Incidence of {cause} by {clock.at(time, 6)}{name}"
        + (
            f", {voice(IF_SO[tail])}: {value} (limits {limits}; guaranteed: {sure})"
            if sure
            else f": {value} (limits {limits})"
        )
        for place, cause in enumerate(found.names)
        for name, own in zip(names, cells, strict=True)
        for time, (value, limits, sure) in zip(times, own[place], strict=True)
    ]
    if clock.origin > 0:
        lines.append(f"These are of those who reach {clock.at(clock.origin, 4)}.")
    return "\n".join(lines)


def _by_group(
    found: CausesFound, times: Array, tail: str, frame: Frame, axis: str
) -> dict[str, Any] | None:
    """Each cause's incidence in each group."""
    if (groups := found.incidences) is None:
        return None
    places = range(len(found.names))
    drawn = {
        "pictures": list(map(groups.picture, places)),
        "causes": found.names,
        "axis": axis,
        "voice": frame.voice,
    }
    shares = _of_groups(found, groups, times, tail)
    return {
        "image": panels(
            draw_by_group, 0.5 + 0.1 * len(groups.names) + 2.7 * -(-len(places) // 2), **drawn
        ),
        "scenario": any(x.sure for own in shares for x in own[0]) and IF_SO[tail],
        "causes": [
            {
                "name": found.names[cause],
                "p_value": "" if np.isnan(p_value) else p_value_text(p_value),
                "rows": {name: own[cause] for name, own in zip(groups.names, shares, strict=True)},
            }
            for cause, p_value in enumerate(groups.for_reader[0])
        ],
    }


def _removals(found: CausesFound, terms: LimitTerms, time: float) -> list[dict[str, Any]]:
    """Survival with each cause gone, and the bounds that need no assumption."""
    rows, places = [], range(len(found.names))
    for place in places if len(places) > 1 else ():
        model = found.fitted.joined([x for x in places if x != place])
        number = quoted_survival(
            model,
            time,
            terms._replace(tail=None, method=terms.method if model.is_smooth else "safe"),
        )
        lower, upper = (curve.survival(np.array([time]))[0] for curve in model.bounds or ())
        bounds = f"{percent(lower)} to {percent(upper)}"
        b10 = quoted(model, (), LimitTerms(terms.tail if terms.tail in IF_SO else None))[0]
        row = {"name": found.names[place], "texts": number.texts(None), "bounds": bounds}
        rows.append(
            row | {"b10": b10.texts(model.unit), "b10_name": b10.name, "by_tail": b10.by_tail}
        )
    return rows


@muted()  # the page has the fit's own, and says the rest beside each number
def render(frame: Frame, found: CausesFound, request: Request, overall: Overall) -> str:
    """The answers, the hazards, the incidences and their table; then any groups."""
    fitted, clock = found.fitted, found.clock
    axis, model = frame.axis or clock.axis, overall.model
    times = np.array(
        request.at or [found.incidences.horizon if found.incidences else found.horizon]
    )
    hazards, incidence = (
        image(draw, models=fitted.models, names=found.names, axis=axis, voice=frame.voice)
        for draw in (draw_hazards, draw_incidence)
    )
    until, (headline, *lead) = min(times.max(), clock.end), found.sentences.parts
    usual = on_shares(fitted, clock, found.horizon)
    asked = [on_shares(fitted, clock, x) for x in request.at if clock.origin < x <= clock.end]
    if (
        found.incidences is None
    ):  # the shares at the times asked for take the place of the usual ones
        lead = [x for x in lead if not (asked and x == usual)] + asked
    return frame.filled(
        "of_causes/page.html",
        "{#Causes of failure}",
        headline=headline,
        lead=Prose(*lead),
        rest=Prose(*(x for x in found.said[1].parts if x != usual)),
        by_group=_by_group(
            found, times, request.tail if request.tail in IF_SO else "constant", frame, axis
        ),
        level=percent(1 - fitted.alpha),
        hazards=hazards,
        incidence=incidence,
        times=[clock.at(time, 4) for time in times],
        scenarios=[
            IF_SO.get(request.tail or "constant") if time > clock.end else "" for time in times
        ],
        doubt=found.doubt_of_tail(request.tail),
        shares=_incidences(
            found,
            times,
            request.tail if request.tail in IF_SO else None,
            not frame.voice.audience.is_of_people,
        ),
        numbers=number_rows(model, overall.numbers, request, only_asked=bool(found.incidences)),
        decisions=overall.decisions.values(),
        until=clock.at(until, 4),
        removals=_removals(found, request.terms(model), until),
        comparisons=[comparison_part(x, axis, frame.voice) for x in found.comparisons.values()],
    )
