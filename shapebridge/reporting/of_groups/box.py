"""The groups' numbers and decisions, side by side in a page's box."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from shapebridge.data.rows.sources import any_table
from shapebridge.fitters.base import model_of
from shapebridge.fitters.choice import unshaped_fit
from shapebridge.fitters.groups import models_of
from shapebridge.groups.horizon import supported
from shapebridge.messages import Message, Prose, RefusalError
from shapebridge.model.model import Model
from shapebridge.model.tails import how_far
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_sample.findings import Findings
from shapebridge.reporting.pages.frame import asked_for, number_row
from shapebridge.reporting.pages.quoted import Quoted, mark_of, quoted
from shapebridge.reporting.pages.request import Request
from shapebridge.reporting.pages.scenarios import SCENARIO

MOST_BOXED = 6  # groups, past which the box would be no summary


def _is_assumed(model: Model) -> bool:
    return model.shape is not None and model.basis != "chosen"


def _models(
    curve: str, plain: list[Model], found: list[Findings | None], is_restarted: bool
) -> tuple[list[Model], str]:
    """The curves to quote, and whose they are.

    They have no shape unless the user named one or asked for model limits. Fits that each group's
    data chose apart would add their own difference to the groups'.
    """
    own = [x.model for x in found if x is not None]
    whose = f"These are {curve}'s estimates"
    if plain[0].stand_in:
        return plain, "These are from the adjusted curves"
    if is_restarted:
        origin = max(model.curve.origin for model in plain)
        tables = [any_table(model.data, start_time=origin) for model in plain]
        among = (
            f", among those who reach {plain[0].clock.at(origin, 4)}, where the last group starts"
        )
        return [model_of(unshaped_fit(x, plain[0].alpha)) for x in tables], whose + among
    if any(model.basis == "contradicted" for model in own):
        return plain, Message(
            "{a}, as the data contradict the assumption {b}", a=whose, b=own[0].assumption
        )
    if own and _is_assumed(own[0]):
        return own, Message(
            "These are from each group's own fit, which assumes {x}", x=own[0].assumption
        )
    if any(x is not None and x.request.method == "model" for x in found):
        return own, "These are from each group's own fit"
    return plain, whose


def _numbers(
    found: Findings | None, model: Model, request: Request, is_restarted: bool
) -> list[Quoted]:
    """Those within the data are the model's. Past the data, they are the group's own fit's."""
    terms = request.terms(model)._replace(background=None)
    numbers = quoted(model, request.at, terms._replace(tail=None) if found else terms)
    within = [x for x in numbers if x.of == "survival"] if request.at else numbers[1:2]
    if found is None or is_restarted:  # the own fits are then not from one origin
        return within
    past = [x for x in asked_for(found.numbers, found.request) if x.at > model.curve.end]
    survivals = {x.at: x for x in past if x.of == "survival"}
    within = [survivals.get(x.at, x) for x in within] if request.at else within
    return within + [x for x in past if x.of == "mean"]


def numbers_of_groups(
    groups: Mapping[Any, Findings | str], comparison: Compared, asked: Request
) -> dict[str, Any]:
    """A row to a group: what was asked for; or else the medians, or survival if some have none."""
    arms = comparison.study.arms
    plain = list(models_of(comparison.fits).values())
    found = [x if isinstance(x := groups.get(key), Findings) else None for key in arms.keys]
    is_restarted = arms.start_apart
    try:
        models, whose = _models(arms.pooled.terms.curve, plain, found, is_restarted)
    except RefusalError:  # some group has nobody left when the last one starts
        return {}
    requests = [x.request if x else asked for x in found]
    rows = [_numbers(*each, is_restarted) for each in zip(found, models, requests, strict=True)]
    if any(
        x.of == "quantile" and not x.estimate <= model.curve.end
        for model, (x, *_) in zip(models, rows, strict=True)
    ):
        late = (supported([x.sample.outline for x in plain]),)
        if late[0] <= max(x.curve.origin for x in models):
            return {}
        requests = [x._replace(at=late) for x in requests]
        rows = [_numbers(*each, is_restarted) for each in zip(found, models, requests, strict=True)]
    numbers = [x.scenario or x for row in rows for x in row]
    cells = [[number_row(model, x) for x in row] for model, row in zip(models, rows, strict=True)]
    is_one_kind, notes = len({x.method for x in numbers}) == 1, [Message("{x}.", x=whose), ""]
    level = numbers[0].level(comparison.study.alpha, is_one_kind)
    if not is_one_kind:
        for cell, number in zip(chain.from_iterable(cells), numbers, strict=True):
            cell["limits"] += f" ({number.method})"
    if models is plain and any(found) and any(x.by_tail or x.scenario for row in rows for x in row):
        is_unsafe = any(x is not None and x.model.basis == "contradicted" for x in found)
        source = "still rests on it, and is unsafe" if is_unsafe else "is from the group's own fit"
        notes.append(f"Any number past the data {source}.")
    past = [x.scenario for row in rows for x in row if x.scenario]
    for cell, number in zip(chain.from_iterable(cells), chain.from_iterable(rows), strict=True):
        if number.scenario:
            cell["note"] = mark_of(number, requests[0].tail)
    if past:
        far = how_far(min((x.clock for x in models), key=lambda x: x.end), max(x.at for x in past))
        notes += [SCENARIO, far]
    return {
        "is_boxed": len(rows) <= MOST_BOXED,
        "asked": {(x.of, x.at) for row in rows for x in row},
        "columns": [x.name for x in max(rows, key=len)],
        "rows": list(zip(arms.names, cells, strict=True)),
        "note": Prose(*notes, f"Each has its {level} under it."),
    }


def decisions_of_groups(
    groups: Mapping[Any, Findings | str], names: Mapping[Any, str]
) -> dict[str, list[tuple[str, str]]]:
    """Each group's answer to each question."""
    answers: dict[str, list[tuple[str, str]]] = {}
    for key, found in groups.items() if len(groups) <= MOST_BOXED else ():
        for row in found.decisions.values() if isinstance(found, Findings) else ():
            answers.setdefault(row.question, []).append((names[key], row.answer))
    return answers
