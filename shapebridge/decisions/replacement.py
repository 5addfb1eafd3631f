"""The age at which to replace a working unit."""

import textwrap
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shapebridge._base import Seed, caution
from shapebridge.data.columns.checks import check_alpha, check_positive, check_rng
from shapebridge.decisions.cost_rate import (
    Costs,
    cheapest_age,
    is_open_ended,
    nearly_cheapest,
    rate_at_end,
    saving_at_constant_risk,
    saving_limits,
)
from shapebridge.decisions.evidence import Support, doubt_of_widening, method_for
from shapebridge.estimators.time_on_test import follow_up_is_short
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.limits import widening
from shapebridge.messages import Clock, Message, Prose, amount, percent, rounded, singular
from shapebridge.model.model import Model
from shapebridge.notebook import box

_WORTH_HAVING = 0.01  # a saving
_AT_THE_END = 0.98  # of the last time


@dataclass(frozen=True, repr=False)
class Replacement:
    """The result of `optimal_replacement`.

    Attributes
    ----------
    age : float
        Replace just before this age; inf means "do not replace early". NaN means that follow-up
        ends too soon: the best age is the last observed time or later, perhaps never. With delayed
        entry it can also mean that the data start too late, and then all the numbers are NaN.
    cost_rate : float
        Long-run cost per unit of time under that policy. Where that needs ages past the data, it
        is the cost of replacing at the last observed time.
    relative_saving : float
        Share of the cost of running to failure that it saves. If the curve stops above 0, the
        comparison is with replacing at the last observed time.
    advice : str
        The same in words.
    age_range : tuple of float
        The ages around `age` that cost at most 2% more, by the fit. NaN unless an age is advised.
    saving_interval : tuple of float
        Limits for the saving at `age`, likewise. If no rise in risk is shown, they reach down to the
        loss that a constant risk would bring.
    method : str
        The kind of those limits, "safe" or "model"; empty if there are none.

    Examples
    --------
    >>> sb.optimal_replacement(sb.DFRFitter().fit([1, 3]), planned_cost=1, failure_cost=10).age
    inf
    """

    age: float
    cost_rate: float
    relative_saving: float
    advice: str
    age_range: tuple[float, float] = (np.nan, np.nan)
    saving_interval: tuple[float, float] = (np.nan, np.nan)
    method: str = ""

    def _repr_html_(self) -> str:
        return box(self.advice)

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


def _never_pays(model: Model) -> bool:
    """Whether the assumed class itself, at all ages, makes a used unit no worse than a new one."""
    return bool(model.shape and model.shape.lies_in("nwue") and model.is_shaped_throughout)


class _Rival(NamedTuple):
    """The policy over which a saving is measured."""

    rate: float
    name: str


def _clock(model: Model) -> Clock:
    return model.clock._replace(name="age")


def _cost(model: Model, rate: float) -> str:
    """A cost rate with its unit."""
    return f"{rounded(rate)} per {singular(model.unit) if model.unit else 'unit of time'}"


def _rival(model: Model, costs: Costs) -> _Rival:
    if is_open_ended(model.curve):
        last = _clock(model).at(model.curve.end, 4)
        name = f"replacing at {last}, the last time seen"
        if model.sample.alive_at_end == 0:  # a smooth curve stops above 0 though all have failed
            name = Message(
                "running to {#failure}, or to the longest {#life} seen, {last}", last=last
            )
        return _Rival(rate_at_end(model.curve, costs), name)
    return _Rival(costs.failure / model.mean, Message("running to {#failure}"))


def _no_early_age(model: Model, costs: Costs, rival: _Rival) -> Replacement:
    """The result where no age within the data beats the rival."""
    if costs.planned >= costs.failure:
        why = Message("a planned replacement costs no less than {#a failure}")
    elif follow_up_is_short(model.sample.outline) and not (
        model.sample.is_whole or _never_pays(model)
    ):
        at_end = rate_at_end(model.curve, costs)
        advice = Prose(
            f"By this curve, replacing does not pay before {_clock(model).at(model.curve.end, 6)}, "
            "where the data end.",
            "Follow-up is too short to find the best age, which may be later or never.",
            f"The cost rate of replacing at the end is {_cost(model, at_end)}.",
        )
        caution(advice)
        return Replacement(np.nan, at_end, 0.0, Prose(advice, model.caveat))
    else:
        why = Message("no earlier age beats {rival}", rival=rival.name)
    cost = f"The cost rate is {_cost(model, rival.rate)}."
    advice = Prose(Message("Do not replace early: {why}.", why=why), cost, model.caveat)
    return Replacement(np.inf, rival.rate, 0.0, advice)


def _advice(model: Model, plan: Replacement, rival: _Rival, alpha: float) -> str:
    """An order only if the saving is shown, is worth having, and is not at the end of the data."""
    clock, (low, high) = _clock(model), plan.saving_interval
    saving = Message(
        "an estimated {size} less than {rival} ({limits})",
        size=percent(plan.relative_saving),
        rival=rival.name,
        limits=f"{percent(1 - alpha)} {plan.method} limits {round(low, 2) + 0.0:.0%} to {percent(high)}",
    )
    age, rate = clock.at(plan.age, 3), _cost(model, plan.cost_rate)
    guess = Message("At the best guess, {age}, the cost is {saving}.", age=age, saving=saving)
    if plan.age >= _AT_THE_END * model.curve.end and model.sample.outline.observed[-1] <= 1:
        return Prose(
            "The data give no best age for replacement: the cheapest is where they end.", guess
        )
    if low <= 0 or plan.relative_saving < _WORTH_HAVING:
        return Prose("The data do not show that replacing early pays.", guess)
    cost = Message("The cost rate is then {rate}, {saving}.", rate=rate, saving=saving)
    around = model.curve.survival(plan.age * np.array([1 - 1e-6, 1 + 1e-6]))
    if around[0] - around[1] > 1e-4:  # the rate is that of missing the failures at this very age
        return Prose(
            Message("Replace before {age}, when {#failures} are recorded.", age=age),
            cost,
            Message("If those {#failures} came earlier than they were found, the saving is less."),
        )
    first, last = (clock.number(age, 3) for age in plan.age_range)
    near = f"any age from {first} to {amount(last, model.unit)} costs nearly as little"
    return Prose(f"Replace at {age}; {near}.", cost)


def optimal_replacement(
    fit: ShapeFitter,
    *,
    planned_cost: float,
    failure_cost: float,
    rng: Seed = 0,
    alpha: float | None = None,
    method: str | None = None,
) -> Replacement:
    """Find the replacement age with the least long-run cost per unit of time.

    The cost rate at age t is (planned_cost S(t) + failure_cost F(t)) / (area under S up to t).
    The saving is optimistic, as the age is chosen on the curve that also prices it.

    Parameters
    ----------
    fit : ShapeFitter
        A fitted curve.
    planned_cost, failure_cost : float
        The whole cost of a planned replacement, and of one after a failure.
    rng : int or numpy.random.Generator, default 0
        For the limits of the saving.
    alpha : float, optional
        For those limits, and for the test of a rise in the risk; by default the fit's.
    method : {"safe", "model"}, optional
        Their kind. By default "model" for a smooth fit, and otherwise "safe".

    Returns
    -------
    Replacement

    Examples
    --------
    >>> fit = sb.LogConcaveFitter().fit(sb.datasets.load_guinea_pigs()["time"])
    >>> round(sb.optimal_replacement(fit, planned_cost=1, failure_cost=10).age)
    70
    """
    model, generator = model_of(fit), check_rng(rng)
    costs = Costs(
        check_positive("planned_cost", planned_cost), check_positive("failure_cost", failure_cost)
    )
    curve, alpha = model.curve, check_alpha(model.alpha if alpha is None else alpha)
    is_smooth = model.is_smooth or not model.sample.has_risk_sets
    method = method_for(model, method) or ("model" if is_smooth else "safe")
    if curve.origin > 0:
        text = "{#Failures} before the earliest entry, {origin:g}, are unknown and not priced."
        caution(Message(text, origin=curve.origin))
    age, rate = cheapest_age(curve, costs)
    rival = _rival(model, costs)
    # Any curve ends at the longest life. Only several failures there are a reason to stop short of it.
    is_artefact = age >= curve.end * (1 - 1e-6) and model.sample.outline.observed[-1] <= 1
    if is_artefact or rate >= rival.rate * (1 - 1e-9) or costs.planned >= costs.failure:
        return _no_early_age(model, costs, rival)
    if curve.origin > age / 2:
        # The curve takes life before the origin as safe, which makes the origin itself look cheap.
        text = (
            "They say nothing of {#failures} before {origin:g}, the earliest entry, and the best age "
            "may lie on either side of that."
        )
        advice = Prose(
            "The data start too late to find the best age.", Message(text, origin=curve.origin)
        )
        caution(advice)
        return Replacement(np.nan, np.nan, np.nan, advice)

    saving, rise = 1 - rate / rival.rate, Support.of(model, "rise", alpha)
    low, high = saving_limits(model, costs, age, method, alpha, generator)
    if not (rise.is_shown or rise.obstacle):
        low = min(low, saving_at_constant_risk(model, costs, age, alpha))
    held = widening.hold_estimate(saving, low, high)
    limits = float(held.lower), float(held.upper)
    near = nearly_cheapest(curve, costs, age, rate)
    plan = Replacement(age, rate, saving, "", near, limits, method)
    said = [_advice(model, plan, rival, alpha)]
    if curve.origin > 0:
        text = "{#Failures} before the earliest entry are not priced, which overstates the saving."
        said.append(Message(text))
    if held.widened:
        said.append(doubt_of_widening("saving", f"{low:.0%} to {high:.0%}"))
    return replace(plan, advice=Prose(*said, rise.doubts(model, "saving"), model.caveat))
