"""Trends and assessments, as R stores them."""

from dataclasses import replace
from typing import Any

import numpy as np

from shapebridge.data.rows.cuts import reading_of
from shapebridge.drawing.pictures import recommended_picture
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import model_of
from shapebridge.for_r.fits import described
from shapebridge.for_r.rows import key_at, rows_of
from shapebridge.hypotheses.transition import TransitionPoint, psi_curve
from shapebridge.reporting.of_groups import page
from shapebridge.reporting.of_groups.assessed import assess_each, compare_followed
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_sample.assessment import Assessment, in_full
from shapebridge.reporting.of_sample.findings import doubt_of_shape
from shapebridge.reporting.of_sample.trends import HazardTrends, hazard_picture, text_of
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for


def turn_reply(turn: TransitionPoint) -> dict[str, Any]:
    """A transition, with what its plot needs."""
    grid, psi = psi_curve(turn)
    public = {name: value for name, value in vars(turn).items() if not name.startswith("_")}
    del public["reading"]  # R has its own, which knows what its `na.action` left out
    return {
        **public,
        "text": repr(replace(turn, reading="")),
        "psi": {"probability": grid, "psi": psi},
    }


def trends_reply(trends: HazardTrends) -> dict[str, Any]:
    """Trends, with what their plot needs."""
    public = {name: value for name, value in vars(trends).items() if not name.startswith("_")}
    if not np.isfinite(trends.p_value):  # too few failures for a smooth hazard
        return {**public, "text": text_of(trends), "axis": "time"}
    picture = hazard_picture(trends)
    return {**public, "text": text_of(trends), "picture": picture, "axis": picture.attrs["axis"]}


def assessment_reply(result: Assessment) -> dict[str, Any]:
    """An assessment, with its recommended fit."""
    model = model_of(result.fit)
    return {
        **{
            name: getattr(result, name)
            for name in ("verdict", "finding", "summary", "not_rejected")
        },
        "model": {"shape": model.name, **model.settings, "basis": model.basis},
        "label": model.label,
        "said": in_full(result),
        "doubt": doubt_of_shape(model, result.not_rejected),
        "trends": trends_reply(result.trends),
        "picture": recommended_picture(model) if model.sample.failures else None,
        "fit": described(result.fit),
        "transition": result.transition and turn_reply(result.transition),
    }


def assess_reply(
    fits: list[dict[str, Any]],
    file: str | None = None,
    made_by: str = "",
    compare: bool = False,
    reference: Any = None,
    **options: Any,
) -> Any:
    """The assessment of each stratum, or None where it has none; and the verdict on them all."""
    backgrounds = options.pop("background", [None] * len(fits))
    asked = {name: options.pop(name) for name in Request()._asdict() if name in options}
    requests = [Request.checked(None, **asked, background=x) for x in backgrounds]
    title, rows = options.pop("title", None), rows_of(fits)
    groups, voice = rows.split(), voice_for(options.get("wording", "time"), "r")
    results, found = assess_each(groups, dict(zip(groups, requests, strict=True)), **options)
    comparison: Compared | str = ""
    if len(fits) > 1 and (compare or file is not None):
        level = options.get("alpha", 0.05)
        comparison = compare_followed(rows, key_at(rows, reference), level, options["rng"])
    if file is not None:
        frame = Frame(title, made_by, options["rng"], voice, reading_of(rows))
        write_whole(file, page.render(frame, found, comparison).encode())
    reply = {"results": [assessment_reply(results[x]) if x in results else None for x in groups]}
    if compare and isinstance(comparison, Compared):
        return {
            **reply,
            "comparison": {"verdict": voice.for_reader(comparison.sentences)},
        }
    return reply
