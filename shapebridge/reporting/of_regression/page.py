"""The page of a regression."""

from typing import Any

import numpy as np

from shapebridge._base import muted
from shapebridge.drawing import effects
from shapebridge.drawing.causes import draw_hazards
from shapebridge.groups.horizon import late_time
from shapebridge.messages import Prose, listed, percent, rounded
from shapebridge.model.model import Model
from shapebridge.model.tails import doubt_of_tail
from shapebridge.regression.fleet import middling
from shapebridge.reporting.of_regression import pictures, words
from shapebridge.reporting.of_regression.findings import Regressed, TermFound
from shapebridge.reporting.pages.decided import Decision
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.images import image, panels
from shapebridge.reporting.pages.quoted import LimitTerms, Quoted, mark_of, quoted_survival
from shapebridge.reporting.pages.request import Request
from shapebridge.reporting.pages.scenarios import SCENARIO, on_reach


def _check(p_value: float, is_shown: bool, alpha: float, shown: str, doubted: str) -> str:
    return (
        ""
        if np.isnan(p_value)
        else shown
        if is_shown
        else doubted
        if p_value <= alpha
        else "not rejected"
    )


def _term(term: TermFound) -> dict[str, Any]:
    study, at, is_many = term.study, term.at, len(term.quoted) > 1
    return {
        "name": term.covariate.name,
        "ratios": [
            (term.covariate.text(x.value) if is_many else term.name_of(x), *words.ratio_texts(x))
            for x in term.quoted
        ],
        "course": words.course_of(term),
        "assumed": f"against {term.covariate.text(term.base)}"
        if is_many
        else words.assumption_of(term),
        "straight": _check(study.p_linear[at], term.bends, study.alpha, "no", "in doubt"),
        "steady": _check(study.p_constant[at], term.changes, study.alpha, "no", "in doubt"),
        "usual": (term.contrast_name, *(rounded(x, 5) for x in term.usual[2:])),
        "p_values": (study.p_values[at], study.p_linear[at], study.p_constant[at]),
    }


@muted()
def survival_by_risk(found: Regressed, request: Request) -> dict[str, list[Quoted]]:
    """That of each third of the units, at the times asked for or at a late one."""
    models = {name: model for name, (model, _) in pictures.by_risk(found).items()}
    ends = [model.curve.end for model in models.values()]
    times = request.at or [min([late_time(found.study.design.pooled), *ends])]
    terms = LimitTerms(request.tail, request.side, "model")
    return {name: [quoted_survival(x, time, terms) for time in times] for name, x in models.items()}


def _on_scenarios(
    found: Regressed, models: dict[str, Model], numbers: dict[str, list[Quoted]], tail: str
) -> Prose:
    """What holds of those in a table, and how far the farthest reaches."""
    past = [(models[name], x.at) for name, row in numbers.items() for x in row if x.scenario]
    if not past:
        return Prose()
    clock, time = min((x.clock for x, _ in past), key=lambda x: x.end), max(x for _, x in past)
    far = on_reach(clock, time)
    if clock.end < found.clock.end:
        name = min(found.baselines, key=lambda x: found.baselines[x].table.time[-1])
        far += f" That is for {name} alone, but an average must stop there too."
    return Prose(SCENARIO, far, *(doubt_of_tail(x, tail) for x, _ in past)).once_each()


def _of_survival(
    found: Regressed, request: Request, frame: Frame, axis: str
) -> dict[str, Any] | None:
    if not (curves := pictures.by_risk(found)):
        return None
    drawn = {name: pictures.risk_picture(*each) for name, each in curves.items()}
    (first, table), numbers = next(iter(curves.values())), survival_by_risk(found, request)
    tail = request.tail or "constant"
    return {
        "image": image(
            effects.draw_by_risk, pictures=drawn, axis=axis, surviving=frame.voice.word("surviving")
        ),
        "names": [x.name for x in next(iter(numbers.values()))],
        "asides": _on_scenarios(found, {name: x for name, (x, _) in curves.items()}, numbers, tail),
        "rows": {
            name: [(*(x.scenario or x).texts(None), mark_of(x, tail)) for x in row]
            for name, row in numbers.items()
        },
        "has_check": table is not None,
        "origin": first.curve.origin > 0 and found.clock.at(first.curve.origin, 4),
    }


@muted()  # the page says them in its own places
def render(frame: Frame, found: Regressed, request: Request, forecast: Decision | None) -> str:
    """The verdict, each effect, survival by level of risk, and the risk over time."""
    study, axis = found.study, frame.axis or found.clock.axis
    (headline, *rest), more = (x.parts for x in words.said_of(found))
    doubts = [
        x for baseline in found.baselines.values() for x in words.doubts_of_baseline(baseline)
    ]
    strata = study.design.rows.stratum
    models = [
        middling(study, strata.names.index(name) if strata else 0) for name in found.baselines
    ]
    names = [name or f"a typical {frame.voice.word('unit')}" for name in found.baselines]
    on_time = words.on_time(found)
    timed = listed(on_time.parts, " ")
    shown = [pictures.effect_picture(term) for term in found.terms]
    return frame._replace(
        notes=[x for x in Prose(*frame.notes, *doubts).once_each().parts if x not in (*rest, *more)]
    ).filled(
        "of_regression/page.html",
        "{#Survival} and its covariates",
        headline=headline,
        rest=Prose(*rest),
        forecast=forecast
        and Prose(*(x for x in forecast.advice.parts if x not in (*rest, *more, *doubts))),
        more=Prose(*(x for x in more if not (models and x == timed))),
        timed=timed if timed in more else "",
        level=percent(1 - study.alpha),
        effects=panels(effects.draw_effects, effects.panels_height(len(shown)), pictures=shown),
        terms=list(map(_term, found.terms)),
        strata=strata and " and ".join(strata.titles),
        survival=_of_survival(found, request, frame, axis),
        hazard=models
        and image(draw_hazards, models=models, names=names, axis=axis, voice=frame.voice),
        on_time=on_time,
    )
