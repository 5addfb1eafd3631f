"""How long to run a new unit before trusting it with a mission."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from shapebridge.data.columns.checks import as_time, check_alpha, check_positive
from shapebridge.decisions.evidence import Support
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.messages import Message, Prose, amount, percent, refusal, rounded
from shapebridge.model.estimates import estimate_without_cautions
from shapebridge.model.question import checked_method
from shapebridge.notebook import box


@dataclass(frozen=True, repr=False)
class BurnIn:
    """The result of `burn_in`.

    Attributes
    ----------
    age : float
        The burn-in after which a survivor is most likely to last the mission; 0 if none helps.
    reliability, reliability_without : float
        The chance of lasting the mission after that burn-in, and with none.
    lost : float
        The share of units that fail during it.
    advice : str
        The same in words.

    Examples
    --------
    >>> sb.burn_in(sb.IFRFitter().fit([1, 3, 4]), mission=2).age
    0.0
    """

    age: float
    reliability: float
    reliability_without: float
    lost: float
    advice: str

    def _repr_html_(self) -> str:
        return box(self.advice)

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


def burn_in(
    fit: ShapeFitter, mission: Any, *, alpha: float | None = None, method: str = "safe"
) -> BurnIn:
    """Find the burn-in that makes a unit most likely to last a mission.

    Burn-in and mission must together lie within the data, and burn-in may lose at most half of
    the units. The gain is optimistic, as the age is
    chosen on the curve that also measures it, and the cost of burn-in is not weighed against it.

    Parameters
    ----------
    fit : ShapeFitter
    mission : float
        The time that the unit must then last.
    alpha : float, optional
        For the limits in the advice, and for the test of a fall in the risk; by default the fit's.
    method : {"safe", "model"}
        The kind of those limits, as for `ShapeFitter.estimate`.

    Returns
    -------
    BurnIn

    Examples
    --------
    >>> fit = sb.BathtubFitter().fit(sb.datasets.load_aarset_devices()["time"])
    >>> plan = sb.burn_in(fit, mission=10)
    >>> plan.age, plan.reliability > plan.reliability_without
    (21.0, True)
    """
    model = model_of(fit)
    curve, clock = model.curve, model.clock
    alpha = check_alpha(model.alpha if alpha is None else alpha)
    method = checked_method(model, method, ("safe", "model"))
    mission = check_positive("mission", as_time("mission", mission, model.unit))
    if curve.origin > 0:
        text = "Burn-in concerns the earliest {#failures}, and these data start at {origin:g}."
        raise refusal(text, origin=curve.origin)
    if mission > curve.end:
        raise refusal(
            "{@mission} must be no longer than the last time, {end:g}; got {mission:g}.",
            end=curve.end,
            mission=mission,
        )
    # Late in the data a few long lives always look reliable, but nobody would scrap most units.
    latest = min(curve.end - mission, np.nextafter(curve.quantile(np.array([0.5]))[0], 0))
    ages = np.concatenate(
        (curve.knots, np.nextafter(curve.knots - mission, 0), np.linspace(0, latest, 2001))
    )
    ages = np.unique(ages.clip(0, latest))
    before = curve.cumulative_hazard(ages)
    ages, before = ages[before < np.inf], before[before < np.inf]
    met = curve.cumulative_hazard(np.minimum(ages + mission, curve.end)) - before
    best = int((met <= met.min() * (1 + 1e-9) + 1e-12).argmax())
    age, reliability, lost = (
        float(ages[best]),
        float(np.exp(-met[best])),
        float(-np.expm1(-before[best])),
    )
    without, span = (
        float(curve.survival(np.array([mission]))[0]),
        Message("{#a mission of} {span}", span=amount(rounded(mission, 6), clock.unit)),
    )
    if lost == 0 or reliability <= without:
        text = "Burn-in does not help: a new {#unit}'s chance of {#lasting} {span} is {chance}."
        advice = Message(text, span=span, chance=percent(without, 1))
        return BurnIn(0.0, without, without, 0.0, Prose(advice, model.caveat))
    _, low, high = estimate_without_cautions(
        model, "conditional_survival", mission, age=age, method=method, alpha=alpha
    ).iloc[0]
    effect = Message(
        "loses {lost} of the {#units}, and raises the chance of {#lasting} {span} from {change}.",
        lost=percent(lost, 1),
        span=span,
        change=f"{percent(without, 1)} to {percent(reliability, 1)} ({percent(1 - alpha)} {method} "
        f"limits {percent(low, 1)} to {percent(high, 1)})",
    )
    fall, until = Support.of(model, "fall", alpha), clock.at(age, 3)
    is_supported = fall.is_shown or (fall.obstacle and low > without)
    is_longest = age >= 0.99 * latest
    if not age:
        texts = ["Weed out the {#units} that {#fail} at once.", "That {effect}"]
    elif not is_supported or (is_longest and low <= without):
        texts = [
            "The data do not show that a burn-in pays.",
            "The best guess, until {until}, {effect}",
        ]
    elif is_longest:
        texts = [
            "A burn-in helps, but the data give no best length, as the gain still grows at the "
            "longest that they can judge: one until {until} {effect}"
        ]
    else:
        texts = ["{#Burn in until} {until}.", "That {effect}"]
    sentences = [Message(text, until=until, effect=effect) for text in texts]
    doubts = fall.doubts(model, "gain") if age else ""
    return BurnIn(age, reliability, without, lost, Prose(*sentences, doubts, model.caveat))
