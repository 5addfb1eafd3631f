"""How many of a fleet will fail in the coming period."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from shapebridge._base import Seed, caution
from shapebridge.data.columns.checks import (
    check_alpha,
    check_choice,
    check_rng,
)
from shapebridge.data.rows.frames import takes_frame
from shapebridge.data.tables import cautions
from shapebridge.decisions.evidence import doubt_of_widening, method_for
from shapebridge.decisions.fleet import (
    Fleet,
    expected_failures,
    prediction_interval,
    shares_by_cause,
)
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.limits import widening
from shapebridge.messages import (
    Message,
    Prose,
    amount,
    cause_in_prose,
    counted,
    percent,
    rounded,
    singular,
)
from shapebridge.model.model import Model
from shapebridge.model.tails import TAILS, doubt_of_tail, how_far, tail_name
from shapebridge.notebook import box

_FAR = 3  # times the oldest age seen, past which a fleet's ages may be in another unit


@dataclass(frozen=True, repr=False)
class Forecast:
    """The result of `forecast`.

    Attributes
    ----------
    expected : float
        The number of failures to expect. NaN if some units are `beyond` and no tail is named.
    lower, upper : int
        A prediction interval for the number that will fail. With no tail, it allows for none or all
        of those `beyond` to fail after they pass the oldest age seen.
    beyond : int
        Units that would pass the oldest age seen within the period.
    advice : str
        The same in words, with what it assumes.
    method : str
        The kind of interval: "safe", "model", or "mixed" if it has parts of both.
    by_cause : dict or None
        For a fit of several causes, the failures to expect from each.

    Examples
    --------
    >>> sb.forecast(sb.DFRFitter().fit([1, 3]), ages=[0, 2.5], period=0.5).beyond
    0
    """

    expected: float
    lower: int
    upper: int
    beyond: int
    advice: str
    method: str = ""
    by_cause: dict[Any, float] | None = None

    def _repr_html_(self) -> str:
        return box(self.advice)

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


@takes_frame("ages", "counts")
def forecast(
    fit: ShapeFitter,
    ages: Any,
    period: Any,
    counts: Any = None,
    tail: str | None = None,
    rng: Seed = 0,
    *,
    alpha: float | None = None,
    method: str | None = None,
) -> Forecast:
    """Predict the failures among working units in a coming period. Those that fail are not replaced.

    The interval carries both the fit's error and the chance in the count itself. It assumes no
    shape, except that a smooth fit or a tail is trusted at ages that few units were seen to reach.
    With inspections that share no grid it trusts a smooth hazard throughout.

    Parameters
    ----------
    fit : ShapeFitter
    ages : array-like
        The units' ages now.
    period : float
        How much older each will get.
    counts : array-like, optional
        The number of units at each age; by default one.
    tail : {"constant", "weibull"}, optional
        A scenario for units that would pass the oldest age seen; see `ShapeFitter.estimate`.
    rng : int or numpy.random.Generator, default 0
    alpha : float, optional
        By default the fit's.
    method : {"safe", "model"}, optional
        With "model", for a smooth fit, the interval trusts the smooth hazard at all ages, and is
        narrower. With "safe" it trusts none, unless a tail needs it.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> fit = sb.DFRFitter().fit([1, 3])  # a hazard of 0.5
    >>> round(sb.forecast(fit, ages=[0, 1], period=2, counts=[60, 40]).expected, 1)
    63.2
    """
    model, generator = model_of(fit), check_rng(rng)
    alpha = check_alpha(model.alpha if alpha is None else alpha)
    tail = None if tail is None else check_choice("tail", tail, TAILS)
    fleet = Fleet.checked(model, ages, period, counts)
    cautions.fractional_weights(model.data)
    expected = expected_failures(model, fleet, tail)
    fewest, most, method, assumed = prediction_interval(
        model, fleet, tail, method_for(model, method), alpha, generator
    )
    held = widening.hold_estimate(expected, fewest, most)
    lower, upper = int(np.floor(held.lower)), int(np.ceil(held.upper))
    interval = f"{percent(1 - alpha)} prediction interval {lower:,} to {upper:,}"
    said = _advice(model, fleet, tail, expected, interval)
    said.append(Message("The interval assumes {what} ({kind} limits).", what=assumed, kind=method))
    if fleet.beyond and tail is not None:
        said += ["It trusts that tail past the data.", how_far(model.clock, fleet.later_ages.max())]
    if held.widened and not fewest - 1 < expected < most + 1:
        said.append(doubt_of_widening("forecast", f"{fewest:,} to {most:,}"))
    if _is_far_older(fleet):
        caution(
            f"Most of the units are over {_FAR} times as old as any in the data. Check that their "
            f"ages are in {model.unit or 'the same unit'}."
        )
    if fleet.beyond and tail is None:
        caution(
            Message(
                "{beyond:,} unit(s) would pass the oldest age seen, {end}, so the expected number "
                "is {nan!r}.",
                "Name a scenario, such as {@tail='constant'}.",
                beyond=fleet.beyond,
                end=model.clock.at(model.curve.end, 4),
                nan=np.nan,
            )
        )
        expected = np.nan
    by_cause = None
    if model.parts:
        shares = shares_by_cause(model, fleet, tail)
        by_cause = {
            part.label: expected * x for part, x in zip(model.parts, shares.tolist(), strict=True)
        }
        if len(by_cause) > 1 and expected > 0:
            said += _on_causes(model, by_cause)
    advice = Prose(*said, model.caveat)
    return Forecast(expected, lower, upper, fleet.beyond, advice, method, by_cause)


def _is_far_older(fleet: Fleet) -> bool:
    return bool(fleet.counts[fleet.ages > _FAR * fleet.end].sum() > fleet.counts.sum() / 2)


def _advice(
    model: Model, fleet: Fleet, tail: str | None, expected: float, interval: str
) -> list[str]:
    span = amount(rounded(fleet.period, 6), model.unit or "units of time")
    passing = "{beyond:,} of them would pass the {#oldest age seen}, {oldest}"
    if _is_far_older(fleet):
        passing += " (most are already over {far} times that: are their {#ages} in {unit}?)"
    # The first part is the answer, and must not stand without what it rests on.
    texts = [
        "Expect {failures} among {units} in the next {span} ({interval}).",
        "{doubt}" if fleet.beyond else "",
    ]
    if fleet.beyond and tail is None:
        texts = [
            "For {units} in the next {span}, the data give only a range of {#failures} ({interval}). "
            f"{passing}, and the range lets all or none of those {{#fail}}.",
            "At the {#ages} that the data cover, expect {failures}." if expected > 0 else "",
        ]
    elif fleet.beyond:
        texts[0] += f" {passing}; past that this rests on an unchecked {{tail}} tail."
    if model.curve.atom and fleet.ages.min() == model.curve.origin:
        texts.append(
            "New {#units} are taken to be {#working}: the {atom} that {#fail} at once are not counted."
        )
    fields: dict[str, Any] = {
        "failures": counted(rounded(expected), "failure"),
        "units": counted(f"{fleet.counts.sum():,.0f}", "unit"),
        "span": singular(model.unit) if fleet.period == 1 and model.unit else span,
        "oldest": model.clock.at(model.curve.end, 4),
        "unit": model.unit or "the same terms as the data's",
        "tail": tail and tail_name(tail),
        "doubt": doubt_of_tail(model, tail),
        "atom": percent(-np.expm1(-model.curve.atom)),
    }
    return [Message(x, interval=interval, beyond=fleet.beyond, far=_FAR, **fields) for x in texts]


def _on_causes(model: Model, by_cause: dict[Any, float]) -> list[str]:
    parts = (f"{rounded(round(n, 2))} from {cause_in_prose(name)}" for name, n in by_cause.items())
    said = [f"That is {', '.join(parts)}."]
    if stepped := [cause_in_prose(part.label) for part in model.parts if not part.is_smooth]:
        text = "The share of {causes} follows single {#failures}, and is rough."
        said.append(Message(text, causes=" and ".join(stepped)))
    return said
