"""The page of an accelerated test."""

from typing import Any, NamedTuple

import numpy as np

from shapebridge._base import muted
from shapebridge.accelerated.at_stress import AtStress
from shapebridge.accelerated.study import LAWS
from shapebridge.drawing.panels import draw_panel
from shapebridge.fitters.base import fitter_of
from shapebridge.messages import Clock, Prose, named, percent, refusal, rounded, with_limits
from shapebridge.model.model import Model
from shapebridge.reporting.of_accelerated import pictures, words
from shapebridge.reporting.of_accelerated.findings import Tested
from shapebridge.reporting.pages.decided import Decision, decisions_for
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.images import image
from shapebridge.reporting.pages.quoted import LimitTerms, Quoted, quote, quoted_survival
from shapebridge.reporting.pages.request import Request

_SHARES = {"B1 (1% failed)": 0.01, "B10 (10% failed)": 0.1, "Median": 0.5}


class InUse(NamedTuple):
    """What a report says of life in use. `by_law` has some quantiles under each law."""

    model: Model
    by_law: dict[str, list[Quoted]]
    survival: list[Quoted]
    decisions: dict[str, Decision]

    @classmethod
    @muted()
    def of(cls, found: Tested, request: Request) -> "InUse | None":
        """Answer a request, if there is a use."""
        if found.use is None:
            if asked := request.given():
                raise refusal(
                    "{name} is for {#life} in use: give {@use} too.", name=named(next(iter(asked)))
                )
            return None
        if request.tail or request.background or (request.forecast and request.fleet is None):
            raise refusal(
                "A test's law gives all of {#life}, so it takes no {@tail} or {@background}; "
                "and a {@forecast} needs a {@fleet}."
            )
        model, terms = (
            words.model_at(found, found.use),
            LimitTerms(side=request.side, method="model"),
        )
        rivals = {x: AtStress(found.study, found.use, x).model(x, "") for x in LAWS}
        by_law = {
            x: [quote(own, name, "quantile", at, terms) for name, at in _SHARES.items()]
            for x, own in rivals.items()
        }
        survival = [quoted_survival(model, time, terms) for time in request.at]
        return cls(
            model,
            by_law,
            survival,
            decisions_for(fitter_of(model), request._replace(method="model")),
        )


def _cells(found: Tested) -> list[dict[str, Any]]:
    study, rows = found.study, []
    for cell in found.checks.cells:
        own, row = found.checks.own_fits.get(cell.name), {"name": cell.name, "factor": None}
        if found.use is not None and not np.ptp(study.values[cell.rows], axis=0).any():
            row["factor"] = with_limits(
                *found.factors(study.values[cell.rows[:1]], found.use)[:, 0]
            )  # type: ignore[assignment]
        spread = "" if own is None else rounded(own.spread / study.leading.spread, 2)
        rows.append(
            row
            | {
                "count": f"{rounded(cell.failures, 9)} of {rounded(cell.units, 9)}",
                "spread": spread,
            }
        )
    return rows


@muted()
def render(frame: Frame, found: Tested, in_use: InUse | None) -> str:
    """The verdict, life against stress, the probability plot, and what the choice of law does."""
    study, unit = found.study, found.study.rows.unit
    (headline, *rest), more = (x.parts for x in words.said_of(found))
    *lives, paper = (
        image(draw_panel, 4.1 + 0.04 * len(x.traces), panel=x)
        for x in pictures.panels_of(found, frame.axis or Clock(unit, 0, 1).axis, frame.voice)
    )
    laws = [
        {
            "name": words.LAW_NAMES[name],
            "cells": [x.texts(None) for x in in_use.by_law[name]] if in_use else [],
            "effects": [rounded(x, 3) for x in study.effects(name)[0]],
            "p_value": study.p_of_law(name),
        }
        for name in LAWS
    ]
    return frame._replace(
        notes=[x for x in frame.notes if x not in (*rest, *more, headline)]
    ).filled(
        "of_accelerated/page.html",
        "Accelerated life test",
        headline=headline,
        rest=Prose(*rest),
        more=Prose(*more),
        level=percent(1 - study.alpha),
        survival=[(x.name, *x.texts(None), x.level(study.alpha)) for x in in_use.survival]
        if in_use
        else [],
        decisions=in_use.decisions.values() if in_use else [],
        caveat=Prose(*(x for x in Prose(in_use.model.caveat).parts if x not in (*rest, *more)))
        if in_use
        else "",
        lives=lives,
        others=len(study.stresses) > 1 and found.name_of(pictures.usual_setting(found)),
        is_inspected=bool((study.logs.lower < study.logs.upper)[study.logs.failed].any()),
        paper=paper,
        paper_name=words.LAW_NAMES[pictures.paper_of(found)],
        cells=_cells(found),
        checks=found.checks,
        laws=laws,
        law=words.LAW_NAMES[study.asked.law],
        shares=list(_SHARES) if in_use else [],
        unit=unit,
        terms=found.summary["meaning"].to_dict(),
    )
