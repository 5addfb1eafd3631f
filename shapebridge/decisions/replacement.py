"""The age at which to replace a working unit."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from shapebridge._base import Array, Seed, caution
from shapebridge.data.checks import check_positive, check_rng
from shapebridge.decisions.evidence import doubts, is_shown
from shapebridge.estimators.time_on_test import follow_up_is_short
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.messages import Clock, in_full, percent, rounded
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves

_NEARLY = 1.02  # times the least cost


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

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


def _never_pays(model: Model) -> bool:
    """Whether the assumed class itself, at all ages, makes a used unit no worse than a new one."""
    return bool(model.shape and model.shape.lies_in("nwue") and not model.settings.get("between"))


def _saving_limits(model: Model, age: float, planned: float, failure: float, rng: Seed) -> Array:
    """The saving over going on to the last time, on curves that the data allow."""
    generator, ends = check_rng(rng), np.array([age, model.curve.end])
    draws = PlausibleCurves.of(model, generator)
    alive, lived = np.exp(-draws.cumulative_hazard(ends, "left")), draws.restricted_mean(ends)
    if model.curve.final_survival == 0 or model.curve.tail_mean:
        alive[:, 1] = 0.0

    def saving(spared: Array | float) -> Array:
        # `spared` is the share that escape one more failure just before the age.
        reached = lived + (spared - 1) * (lived - lived[:, :1])
        rates = (failure - (failure - planned) * alive * spared) / reached
        return 1 - rates[:, 0] / rates[:, 1]

    lower = np.quantile(saving(1.0), model.alpha / 2)
    if draws.watched is not None:
        # A step curve's best age is the luckiest of many, so its lower limit takes a tenth of the risk.
        spared = generator.random((len(alive), 1)) ** (1 / draws.watched(ends[:1]))
        lower = np.quantile(saving(spared), model.alpha / 20)
    return np.array([lower, np.quantile(saving(1.0), 1 - model.alpha / 2)])


def _nearly_best(
    cost_rate: Callable[[Array], Array], ages: Array, age: float, rate: float
) -> tuple[float, float]:
    """The stretch around the best age in which the cost stays near its least."""
    ages = np.unique(
        np.concatenate((ages, np.linspace(0, ages[-1], 1001)[1:], age * np.linspace(0.2, 1, 801)))
    )
    dear = ages[cost_rate(ages) > _NEARLY * rate]
    inside = ages[
        (ages > dear[dear < age].max(initial=0)) & (ages < dear[dear > age].min(initial=np.inf))
    ]
    return float(inside[0]), float(inside[-1])


def optimal_replacement(
    fit: ShapeFitter, *, planned_cost: float, failure_cost: float, rng: Seed = 0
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

    Returns
    -------
    Replacement

    Examples
    --------
    >>> fit = sb.LogConcaveFitter().fit(sb.datasets.load_guinea_pigs()["time"])
    >>> round(sb.optimal_replacement(fit, planned_cost=1, failure_cost=10).age)
    70
    """
    model = model_of(fit)
    planned = check_positive("planned_cost", planned_cost)
    failure = check_positive("failure_cost", failure_cost)
    curve, table = model.curve, model.table
    if curve.origin > 0:
        caution(
            f"Failures before the earliest entry, {in_full(curve.origin)}, are unknown and not "
            "priced."
        )

    def cost_rate(ages: Array) -> Array:
        # A unit is replaced just ahead of any drop in the curve at that age.
        alive = curve.survival(ages, left=True)
        return (failure - (failure - planned) * alive) / curve.restricted_mean(ages)

    # Where the hazard is a step function the best age is a knot; the grid is for smooth curves.
    ages = np.union1d(curve.knots, np.minimum(curve.quantile(np.linspace(0, 1, 501)), curve.end))
    ages = ages[ages > 0]
    best = int(cost_rate(ages).argmin())
    bounds = ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)]
    refined = minimize_scalar(
        lambda age: cost_rate(np.array([age]))[0],
        bounds=bounds,
        options={"xatol": 1e-10 * bounds[1]},
    ).x
    both = np.array([ages[best], refined])
    rates = cost_rate(both)
    pick = int(rates[1] < rates[0] * (1 - 1e-12))
    age, rate = float(both[pick]), float(rates[pick])

    at_end = (failure - (failure - planned) * curve.final_survival) / fit.restricted_mean()
    open_ended = curve.final_survival > 0 and not curve.tail_mean
    baseline, rival = failure / model.mean, "running to failure"
    if open_ended:
        baseline, rival = (
            at_end,
            f"replacing at {rounded(curve.end, 4)}, the last time seen",
        )
    # Any curve ends at the longest life. Only several failures there are a reason to stop short of it.
    artefact = age >= curve.end * (1 - 1e-6) and table.observed[-1] <= 1
    if artefact or rate >= baseline * (1 - 1e-9) or planned >= failure:
        if planned < failure and follow_up_is_short(table) and not _never_pays(model):
            advice = (
                "Follow-up is too short to find the best age. It is not before "
                f"{in_full(curve.end)}, the last observed time, and may be later or never. The "
                f"cost rate of replacing at that time is {rounded(at_end, 4)}."
            )
            caution(advice)
            return Replacement(np.nan, at_end, 0.0, advice)
        why = f"no earlier age beats {rival}"
        if planned >= failure:
            why = "a planned replacement costs no less than a failure"
        advice = f"Do not replace early: {why}. The cost rate is {rounded(baseline, 4)}."
        return Replacement(np.inf, baseline, 0.0, advice)
    if curve.origin > age / 2:
        # The curve takes life before the origin as safe, which makes the origin itself look cheap.
        advice = (
            "The data start too late to find the best age. They say nothing of failures before "
            f"{in_full(curve.origin)}, the earliest entry, and the best age may lie on either side "
            "of that."
        )
        caution(advice)
        return Replacement(np.nan, np.nan, np.nan, advice)
    saving, clock = 1 - rate / baseline, Clock.of(table)._replace(name="age")
    near = _nearly_best(cost_rate, ages, age, rate)
    low, high = _saving_limits(model, age, planned, failure, rng)
    if not (shown := is_shown(model, "rise")):
        # A constant risk is then not ruled out, and under that replacing early only costs.
        least = (
            (1 - curve.final_survival)
            / fit.restricted_mean()
            * np.exp(ndtri(model.alpha / 2) / table.observed.sum() ** 0.5)
        )
        alive = np.exp(-least * np.array([age, curve.end]))
        costs = (failure - (failure - planned) * alive) / (1 - alive)
        low = min(low, 1 - costs[0] / (costs[1] if open_ended else failure))
    limits = float(min(low, saving)), float(max(high, saving))
    advice = (
        f"Replace at {clock.at(age, 3)}; any age from {clock.number(near[0], 3)} to "
        f"{clock.number(near[1], 3)} costs nearly as little. The cost rate is then "
        f"{rounded(rate)}, an estimated {percent(saving)} less than {rival} "
        f"({percent(1 - model.alpha)} limits {round(limits[0], 2) + 0.0:.0%} to "
        f"{percent(limits[1])})."
    )
    if curve.origin > 0:
        advice += " Failures before the earliest entry are not priced, which overstates the saving."
    return Replacement(
        age, rate, saving, advice + doubts(model, shown, "rise", "saving"), near, limits
    )
