"""The age at which to replace a working unit."""

import textwrap
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from shapebridge._base import Array, caution
from shapebridge.data.checks import check_positive
from shapebridge.fitted.model import Model
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.inference import spacings
from shapebridge.inference.null import MAX_ROWS
from shapebridge.inference.transform import follow_up_is_short
from shapebridge.messages import percent


@dataclass(frozen=True, repr=False)
class Replacement:
    """The result of `optimal_replacement`.

    Attributes
    ----------
    age : float
        Replace just before this age; inf means "do not replace early". NaN means that follow-up
        ends too soon: the best age is the last observed time or later, perhaps never.
    cost_rate : float
        Long-run cost per unit of time under that policy. Where that needs ages past the data, it
        is the cost of replacing at the last observed time.
    relative_saving : float
        Share of the cost of running to failure that it saves. If the curve stops above 0, the
        comparison is with replacing at the last observed time.
    advice : str
        The same in words.

    Examples
    --------
    >>> sb.optimal_replacement(sb.DFRFitter().fit([1, 3]), planned_cost=1, failure_cost=10).age
    inf
    """

    age: float
    cost_rate: float
    relative_saving: float
    advice: str

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


def _never_pays(model: Model) -> bool:
    """Whether the assumed class itself, at all ages, makes a used unit no worse than a new one."""
    return bool(model.shape and model.shape.lies_in("nwue") and not model.settings.get("between"))


def optimal_replacement(
    fit: ShapeFitter, *, planned_cost: float, failure_cost: float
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
            f"Failures before the earliest entry, {curve.origin:g}, are unknown and not priced."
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
        baseline, rival = at_end, f"replacing at {curve.end:g}, past which nothing is known"
    # Any curve ends at the longest life. Only several failures there are a reason to stop short of it.
    artefact = age >= curve.end * (1 - 1e-6) and table.observed[-1] <= 1
    if artefact or rate >= baseline * (1 - 1e-9) or planned >= failure:
        if planned < failure and follow_up_is_short(table) and not _never_pays(model):
            advice = (
                f"Follow-up is too short to find the best age. It is not before {curve.end:g}, the "
                "last observed time, and may be later or never. The cost rate of replacing at "
                f"that time is {at_end:.4g}."
            )
            caution(advice)
            return Replacement(np.nan, at_end, 0.0, advice)
        advice = (
            f"Do not replace early: no earlier age beats {rival}. The cost rate of that is "
            f"{baseline:.4g}."
        )
        return Replacement(np.inf, baseline, 0.0, advice)
    testable = table.has_whole_weights and 2 <= table.observed[1:].sum() <= MAX_ROWS
    if testable and spacings.nbue(table) < 1.645:
        caution("These data do not clearly show wear-out, so the saving may be chance. See assess.")
    saving = 1 - rate / baseline
    advice = (
        f"Replace at age {age:.4g}{' ' + table.unit if table.unit else ''}. The cost rate is then "
        f"{rate:.4g}, "
        f"an estimated {percent(saving, 1)} less than {rival}."
    )
    return Replacement(age, rate, saving, advice)
