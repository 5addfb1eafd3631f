"""The decisions that a report is asked for."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shapebridge._base import muted
from shapebridge.decisions.burn_in import burn_in
from shapebridge.decisions.fleet import Fleet
from shapebridge.decisions.forecast import Forecast, forecast
from shapebridge.decisions.replacement import optimal_replacement
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.messages import (
    Clock,
    Message,
    Prose,
    RefusalError,
    amount,
    counted,
    message_of,
    percent,
    refusal,
    rounded,
)
from shapebridge.model.tails import how_far
from shapebridge.reporting.pages.quoted import quoted_survival
from shapebridge.reporting.pages.request import Request
from shapebridge.reporting.pages.scenarios import GOES_ON, IF_SO

Answer = tuple[str, str, dict[str, Any]]


class Decision(NamedTuple):
    """A decision's question, its answer in a sentence or two, the rest of its advice, and its numbers."""

    question: str
    answer: str
    rest: str
    numbers: dict[str, Any]

    @property
    def advice(self) -> Prose:
        """All that it says."""
        return Prose(self.answer, self.rest)

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return {**self.numbers, "advice": self.advice}


def _method(fit: ShapeFitter, request: Request) -> str | None:
    """The kind of limits asked for, where this fit has a choice."""
    return request.method if model_of(fit).is_smooth else None


def _replacement(fit: ShapeFitter, request: Request) -> Answer:
    planned, failure = request.costs or ()
    plan = optimal_replacement(
        fit, planned_cost=planned, failure_cost=failure, method=_method(fit, request)
    )
    text = "A planned replacement costs {planned}, and {#a failure} {failure}."
    given = Message(text, planned=rounded(planned, 6), failure=rounded(failure, 6))
    early = False if plan.age == np.inf else True if plan.saving_interval[0] > 0 else None
    first, *rest = Prose(plan.advice).parts
    return first, Prose(*rest, given), {"replace_early": early, **dataclasses.asdict(plan)}


def _mission(fit: ShapeFitter, request: Request) -> Answer:
    model, mission, age = model_of(fit), request.mission or 0.0, request.age
    clock, origin = model.clock, model.curve.origin
    if (mission if age is None else np.nextafter(age, np.inf)) <= origin:
        raise refusal("The data say nothing of {#failures} before {x}.", x=clock.at(origin, 4))
    row = quoted_survival(model, mission, request.terms(model), age)
    text, span = "The chance of {#lasting} to {span}", clock.at(mission, 6)
    if age is not None:
        text = "For a {#unit} that has reached {age}, the chance of {#lasting} another {span}"
        span = amount(rounded(mission, 6), clock.unit or "units of time")
    elif origin > 0:
        text += ", for a {#unit} that has reached {age},"
    shown = row.scenario or row
    is_known, (value, limits) = not np.isnan(shown.estimate), shown.texts(None)
    text = text.removesuffix(",") + ", {if_so}," if row.scenario else text
    text += (
        " is {value} ({level} {limits})."
        if is_known
        else " has no estimate; its {level} are {limits}."
    )
    reached, level = (
        clock.at(origin, 4) if age is None else clock.at(age, 6),
        shown.level(model.alpha),
    )
    fields: dict[str, Any] = {
        "span": span,
        "age": reached,
        "if_so": IF_SO.get(request.tail or "constant"),
    }
    chance = Prose(
        Message(text, value=value, level=level, limits=limits, **fields),
        row.scenario.assumes if row.scenario else "",
    )
    numbers: dict[str, Any] = {"survival": row.record(), "age": age}
    if age is not None or not is_known:
        return chance, row.assumes, numbers
    if origin > 0 or mission > model.curve.end:
        return chance, Prose(row.assumes, "These data cannot judge a burn-in."), numbers
    plan = burn_in(fit, mission, method=_method(fit, request) or "safe")
    first, *rest = Prose(plan.advice if plan.lost else "Burn-in does not help.").parts
    return Prose(chance, first), Prose(*rest), {**numbers, "burn_in": dataclasses.asdict(plan)}


def forecast_answer(
    ask: Callable[[str | None], Forecast],
    tail: str | None,
    fleet: Fleet,
    clock: Clock,
    alpha: float,
) -> Answer:
    """If some would pass the end of the data, a scenario comes before the range that holds without one."""
    found = scenario = ask(tail)
    numbers = {x.name: getattr(found, x.name) for x in dataclasses.fields(Forecast)}
    with suppress(RefusalError):  # no hazard can be carried on
        if found.beyond:
            found, scenario = (ask(None), found) if tail else (found, ask("constant"))
    far = how_far(clock, fleet.later_ages.max())
    first, *rest = (x for x in Prose(scenario.advice).parts if x != far)
    if scenario is found:
        return Prose(first, far), Prose(*rest), numbers
    numbers["scenario"] = {x: getattr(scenario, x) for x in ("expected", "lower", "upper")}
    lead = Message(
        "{if_so}, expect {failures} among {units} in the next {span} "
        "({level} prediction interval {lower:,} to {upper:,}). "
        "That is a scenario, as {beyond:,} of them would pass the {#oldest age seen}.",
        failures=counted(rounded(scenario.expected), "failure"),
        units=counted(f"{fleet.counts.sum():,.0f}", "unit"),
        span=amount(rounded(fleet.period, 6), clock.unit or "units of time"),
        level=percent(1 - alpha),
        beyond=found.beyond,
        if_so=Message(f"If the {{#risk}} {GOES_ON[tail or 'constant']}"),
        **numbers["scenario"],
    )
    sure = f"With nothing assumed past the data, the range is {found.lower:,} to {found.upper:,}."
    return Prose(lead, far, sure), Prose(*rest), numbers


def _forecast(fit: ShapeFitter, request: Request) -> Answer:
    model, whose = model_of(fit), "That is for the {#units} that were given."
    if request.fleet is not None:
        ages, counts = request.fleet
    elif not model.sample.censored:
        raise refusal("Every {#unit} in the data has {#failed}, so there are none to forecast.")
    else:
        ages, counts = model.sample.still_working()
        whose = "Every censored {#unit} is taken to be still {#in use}, as when last seen."
    if not counts.any():
        none = Message(
            "No {#unit} is still {#in use} here: each has {#failed}, or has moved on to another group."
        )
        return none, "", dataclasses.asdict(Forecast(0.0, 0, 0, 0, none))
    if request.background is not None and request.tail is not None:
        raise RefusalError("A forecast takes no background, so it cannot use this tail.")
    tail = request.terms(model).tail
    ask = partial(forecast, fit, ages, request.forecast, counts, method=_method(fit, request))
    fleet = Fleet.checked(model, ages, request.forecast, counts)
    answer, rest, numbers = forecast_answer(ask, tail, fleet, model.clock, model.alpha)
    return answer, Prose(Message(whose), rest), numbers


@muted()  # the advice repeats them
def decisions_for(fit: ShapeFitter, request: Request) -> dict[str, Decision]:
    """Those asked for. One that these data cannot settle says why, and has no numbers."""
    found = {}
    for name, asked, question, decide in (
        ("replacement", request.costs, "When should a {#unit} be replaced?", _replacement),
        ("mission", request.mission, "Will a {#unit} {#last} {#the mission}?", _mission),
        ("forecast", request.forecast, "How many more will {#fail}?", _forecast),
    ):
        if asked is not None:
            try:
                found[name] = Decision(Message(question), *decide(fit, request))
            except RefusalError as error:
                answer = Prose("That cannot be answered.", message_of(error))
                found[name] = Decision(Message(question), answer, "", {})
    return found
