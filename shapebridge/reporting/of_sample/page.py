"""The page of one sample, and the same as a section of another."""

from typing import Any

import numpy as np

from shapebridge._base import muted
from shapebridge.drawing import report_figures
from shapebridge.messages import Message, Prose, Voice, p_value_text, percent
from shapebridge.model import summary
from shapebridge.reporting.of_sample.findings import Findings, is_rejected
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.images import image
from shapebridge.shapes import SHAPES

_FAR = 1000  # times the follow-up, past which a time is not worth printing
_QUESTIONS = {"wear-out?": Message("{#Wear-out}?"), "improvement?": Message("{#Improvement}?")}
_MEANINGS = {name: shape.meaning for name, shape in SHAPES.items()} | {
    "nbue-nwue": Message("{#a used unit} does worse than a new {#unit}, then better"),
    "nwue-nbue": Message("{#a used unit} does better than a new {#unit}, then worse"),
}


def _sensitivity(found: Findings) -> dict[str, Any]:
    """The table of what each assumption buys, without the rows that add nothing."""
    model, rows = found.model, []
    names = {
        "none": "Nothing",
        "shape": model.shape and Message("That {x}", x=model.shape.meaning),
        "smooth": "That, and a smooth hazard" if model.pattern else "A smooth hazard",
        "weibull": "A Weibull law",
    }
    for key, (estimate, lower, upper, p_value) in found.sensitivity.iterrows():
        if names[key] and not np.isnan(lower):
            row = found.headline._replace(estimate=estimate, lower=lower, upper=upper)
            if row.of == "quantile" and upper > (far := _FAR * model.curve.end):
                row = row._replace(
                    estimate=estimate if estimate < far else np.nan,
                    lower=min(lower, far),
                    upper=np.inf,
                )
            test = "rejected" if p_value <= model.alpha else "not rejected"
            test = "" if np.isnan(p_value) else f"{test} ({p_value_text(p_value)})"
            if (
                key == "shape"
                and not p_value <= model.alpha
                and is_rejected(model, found.not_rejected)
            ):
                test = "rejected by a further test"
            rows.append((names[key], *row.texts(model.unit), test))
    return {"name": found.headline.name, "rows": rows}


def _test(row: dict[str, Any]) -> dict[str, Any]:
    shape, question = row["shape"], _QUESTIONS.get(row["question"], row["question"].capitalize())
    title = SHAPES[shape].title if shape in SHAPES else shape.upper()
    return {**row, "question": question, "title": title, "meaning": _MEANINGS[shape]}


def section(found: Findings, axis: str, voice: Voice, tops: list[float]) -> dict[str, Any]:
    """What the templates say of one sample. `tops` are the heights of the hazards beside it."""
    model, method, stretches = found.model, found.headline.method, found.trends.stretches
    headline, *rest = found.verdict.parts
    drawn: dict[str, Any] = {"axis": axis, "voice": voice}
    has_life = report_figures.residual_life_until(model) is not None
    has_paper = bool(found.weibull.numbers) and not voice.audience.is_of_people
    hazard: dict[str, Any] = {"picture": found.hazard, "stretches": stretches, "tops": tops}
    return {
        "headline": headline,
        "rest": Prose(*rest),
        "advice": Prose(*(x for x in rest if READER(x) != x)),
        "n": f"{model.sample.units:,.0f}",
        "failures": f"{model.sample.failures:,.0f}",
        "pattern": COURSES.get(found.trends.pattern, "no trend shown"),
        "level": percent(1 - model.alpha),
        "cautions": [*found.cautions, *filter(None, [found.doubt])],
        "on_lifetime": found.on_lifetime,
        "numbers": found.number_rows,
        "sensitivity": _sensitivity(found),
        "decisions": found.decisions.values(),
        "hazard": found.hazard is not None
        and image(report_figures.hazard, model=model, **hazard, **drawn),
        "is_smooth": model.is_smooth,
        "is_shaped": model.is_smooth and model.pattern is not None,
        "is_chosen": model.basis == "chosen",
        "has_stretches": len(stretches) > 0,
        "survival": image(report_figures.survival, 4.0, models=[model], method=method, **drawn),
        "reference": None if model.is_unconstrained else model.sample.terms.curve,
        "weibull": found.weibull,
        "starts_late": model.curve.origin > 0,
        "paper": has_paper
        and image(report_figures.weibull, 3.5, model=model, method=method, axis=axis),
        "facts": summary.facts(model, None),
        "life": has_life
        and image(report_figures.residual_life, 3.3, model=model, seed=found.seed, **drawn),
        "tests": list(map(_test, found.tests.to_dict("records"))),
    }


@muted()  # the page has the assessment's own, and says the rest beside each number
def render(frame: Frame, found: Findings) -> str:
    """The whole page."""
    part = section(found, frame.axis or found.model.clock.axis, frame.voice, [])
    return frame.filled("of_sample/page.html", "{#Ageing} assessment", section=part)
