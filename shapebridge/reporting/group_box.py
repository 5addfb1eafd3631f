"""The groups' numbers and decisions, side by side in a page's box."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from shapebridge.fitters.groups import models_of
from shapebridge.model.model import Model
from shapebridge.reporting.compared import Compared
from shapebridge.reporting.comparison_words import joined
from shapebridge.reporting.findings import Findings
from shapebridge.reporting.frame import asked_for, decision_rows, number_row
from shapebridge.reporting.quoted import BY_TAIL, Quoted, quoted
from shapebridge.reporting.request import Request

_MOST_BOXED = 6  # groups, past which the box would be no summary


def _model_for(found: Findings | None, plain: Model) -> Model:
    """The curve of no shape, unless the user named a shape or asked for model limits.

    Fits that each group's data chose apart would add their own difference to the groups'.
    """
    if found is None:
        return plain
    is_assumed = found.model.shape is not None and found.model.basis != "chosen"
    return found.model if is_assumed or found.request.method == "model" else plain


def _numbers(found: Findings | None, model: Model) -> list[Quoted]:
    request = found.request if found else Request()
    terms = request.terms(model)
    if not request.at:  # a median from past the data was not asked for
        terms = terms._replace(tail=None, background=None)
    numbers = quoted(model, request.at, terms)
    within = [x for x in numbers if x.of == "survival"] if request.at else numbers[1:2]
    return within + [
        x for x in asked_for(found.numbers if found else [], request) if x.of == "mean"
    ]


def numbers_of_groups(groups: Mapping[Any, Findings | str], comparison: Compared) -> dict[str, Any]:
    """Those that were asked for, or else the medians, with a row to a group."""
    arms, models, rows = comparison.study.arms, [], []
    for key, plain in models_of(comparison.fits).items() if len(arms.keys) <= _MOST_BOXED else ():
        found = x if isinstance(x := groups.get(key), Findings) else None
        models.append(_model_for(found, plain))
        rows.append(_numbers(found, models[-1]))
    if all(np.isnan(x.estimate) and x.of == "quantile" for row in rows for x in row):
        return {}
    fullest, whose = max(rows, key=len), f"These are {arms.pooled.terms.curve}'s estimates"
    if not all(model.is_unconstrained for model in models):
        whose = "These are from each group's own fit"
    elif fullest[-1].of == "mean":
        whose += ", but the mean is from each group's own fit"
    levels = dict.fromkeys(x.level(comparison.study.alpha) for row in rows for x in row)
    note = f"{whose}. Under each are its {joined(list(levels))}."
    if len({model.curve.origin for model in models}) > 1:
        note += " The groups start at different times, and each is of those who reach its start."
    return {
        "columns": [x.name.removesuffix(BY_TAIL) for x in fullest],
        "rows": [
            (name, [number_row(model, x) for x in row])
            for name, model, row in zip(arms.names, models, rows, strict=True)
        ],
        "note": note,
    }


def decisions_of_groups(
    groups: Mapping[Any, Findings | str], names: Mapping[Any, str]
) -> dict[str, list[tuple[str, str]]]:
    """Each group's answer to each question."""
    answers: dict[str, list[tuple[str, str]]] = {}
    for key, found in groups.items() if len(groups) <= _MOST_BOXED else ():
        for row in decision_rows(found.decisions) if isinstance(found, Findings) else ():
            answers.setdefault(row["question"], []).append((names[key], row["answer"]))
    return answers
