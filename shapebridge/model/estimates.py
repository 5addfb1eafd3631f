"""The numbers that people quote, with their limits and what those assume."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed, caution, muted, once
from shapebridge.data.columns.checks import (
    check_rng,
)
from shapebridge.data.tables import cautions
from shapebridge.estimators import crude_rates
from shapebridge.limits import widening
from shapebridge.limits.hazard_windows import Limits
from shapebridge.limits.pointwise import kaplan_meier_limits
from shapebridge.messages import Message, Prose, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.model.assumptions import doubts_of_population, past_the_data, within_the_data
from shapebridge.model.model import Model
from shapebridge.model.model_limits import model_limits
from shapebridge.model.question import Question
from shapebridge.model.safe_limits import SafeLimits
from shapebridge.samples.base import NotedLimits


def _cumulative_hazard(ask: Question, times: Array) -> Array:
    curve = ask.model.curve
    if ask.scenario is None:
        return curve.cumulative_hazard(times)
    return curve.cumulative_hazard(np.minimum(times, curve.end)) + ask.scenario.cumulative(times)[0]


def _quantile(ask: Question) -> Array:
    curve = ask.model.curve
    times = curve.quantile(1 - ask.at)
    if ask.scenario is None:
        return np.where(times < np.inf, times, np.nan)
    still_to_meet = -np.log1p(-ask.at) - curve.cumulative_hazard(curve.knots[-1:])
    return np.where(times < np.inf, times, ask.scenario.time_at(still_to_meet)[0])


def _hazard(ask: Question) -> Array:
    """The curve's own rate, or where it has none, the crude rate in a bin."""
    curve, times = ask.model.curve, ask.times
    deaths, exposure, _ = crude_rates.binned(ask.model.sample.outline, "hazard", times)
    crude = np.where(times >= curve.origin, deaths / exposure, 0.0)
    inside = crude
    if curve.rates_end is not None:
        inside = np.where(times <= curve.rates_end, curve.hazard(times), crude)
    later = np.nan if ask.scenario is None else ask.scenario.hazard(times)[0]
    return np.where(times > curve.end, later, inside)


def _mean(ask: Question) -> Array:
    curve, times = ask.model.curve, ask.times
    lived = curve.restricted_mean(np.minimum(times, curve.end))
    if ask.scenario is not None:
        return lived + curve.final_survival * ask.scenario.area(times)[0]
    if ask.model.sample.alive_at_end > 0:
        return np.where(times > curve.end, np.nan, lived)
    return lived


def point_estimate(ask: Question) -> Array:
    """The estimate; NaN where it would need a tail."""
    if ask.of == "survival":
        return np.exp(-_cumulative_hazard(ask, ask.times))
    if ask.of == "conditional_survival":
        at_age = _cumulative_hazard(ask, np.array([ask.age]))
        with np.errstate(invalid="ignore"):  # nobody reaches that age
            return np.exp(at_age - _cumulative_hazard(ask, ask.times))
    if ask.of == "quantile":
        return _quantile(ask)
    return _hazard(ask) if ask.of == "hazard" else _mean(ask)


def _safe_limits(ask: Question) -> NotedLimits:
    safe = SafeLimits(ask.model, ask.risk, ask.age, ask.population)
    if ask.of == "hazard":
        return safe.hazard_with_population(ask.at)
    if ask.of == "quantile":
        lower, upper = safe.quantiles(ask.at)
    elif ask.of in ("restricted_mean", "mean"):
        lower, upper = np.reshape([safe.area(stop) for stop in ask.at], (-1, 2)).T
    else:
        lower, upper = safe.lower(ask.times), safe.upper(ask.times)
    return NotedLimits(lower, upper, "", {})


def _limits(ask: Question, past: Array, rng: np.random.Generator) -> NotedLimits:
    if ask.method == "safe":
        return _safe_limits(ask)
    if ask.method == "model":
        lower, upper = model_limits(ask, rng)
    else:
        inside = np.minimum(ask.times, ask.model.curve.end)
        lower, upper = kaplan_meier_limits(ask.model.sample.risk_sets(), inside, ask.risk)
    unreached = np.isinf(upper) & (ask.of == "quantile")
    if not ask.trusts_tail and (past | unreached).any():  # these limits end with the data
        safe = _safe_limits(ask)
        upper = np.where(unreached, np.maximum(safe.upper, ask.model.curve.end), upper)
        lower, upper = np.where(past, safe.lower, lower), np.where(past, safe.upper, upper)
    return NotedLimits(lower, upper, "", {})


def on_one_side(ask: Question, lower: Array, upper: Array) -> Limits:
    """Put the most extreme value possible in place of a limit that is not wanted."""
    if ask.side == "both":
        return lower, upper
    if ask.side == "upper":
        return np.zeros(len(lower)), upper
    if ask.of == "restricted_mean":
        return lower, ask.at.copy()
    return lower, np.full(len(lower), 1.0 if "survival" in ask.of else np.inf)


class Found(NamedTuple):
    """Estimates and their limits, with any further columns, and what the limits assume."""

    estimate: Array
    lower: Array
    upper: Array
    columns: dict[str, Array]
    assumes: Prose
    is_past: bool


def estimate_and_limits(ask: Question, rng: np.random.Generator) -> Found:
    """The answer to a question, as arrays."""
    model, point = ask.model, point_estimate(ask)
    past = ~(point <= model.curve.end) if ask.of == "quantile" else ask.times > model.curve.end
    past &= not model.sample.is_whole
    limits = _limits(ask, past, rng)
    held = widening.hold_estimate(point, limits.lower, limits.upper)
    notes = [*within_the_data(ask), limits.note]
    if past.any():
        notes += past_the_data(ask)
    if held.widened:
        notes.append("They are widened to hold the estimate.")
    lower, upper = on_one_side(ask, held.lower, held.upper)
    return Found(point, lower, upper, limits.columns, Prose(*notes), bool(past.any()))


def _bounds(ask: Question) -> dict[str, Array]:
    """The quantity under a model's two bounding curves, which say nothing past the data."""
    if ask.model.bounds is None or ask.of not in ("survival", "quantile", "restricted_mean"):
        return {}
    points = 1 - ask.at if ask.of == "quantile" else ask.at
    lower, upper = (getattr(curve, ask.of)(points) for curve in ask.model.bounds)
    return {
        "bound_lower": np.minimum(lower, ask.model.curve.end) if ask.of == "quantile" else lower,
        "bound_upper": upper,
    }


def answer(ask: Question, rng: Seed = 0) -> Annotated:
    """The same as a frame, with any cautions."""
    model = ask.model
    cautions.fractional_weights(model.data)
    point, lower, upper, more, assumes, is_past = estimate_and_limits(ask, check_rng(rng))
    if np.isnan(point).any():
        caution(
            Message(
                "The data end at {end:g}, so there is no estimate past that, and the value is "
                "{nan!r}. The limits still hold.",
                "For an estimate, name a scenario such as {@tail='constant'}.",
                end=model.curve.end,
                nan=np.nan,
            )
        )
    if ask.population is not None and is_past:
        for doubt in doubts_of_population(model, ask.population):
            caution(doubt)
    columns = {"estimate": point, "lower": lower, "upper": upper, **more}
    if ask.of == "restricted_mean":
        columns |= model.sample.mean_errors(ask.at)
    columns |= _bounds(ask)
    return Annotated.of(columns, pd.Index(ask.at, name="at"), assumes, ask.method)


@muted()
def estimate_without_cautions(model: Model, of: str, at: Any = None, **options: Any) -> Annotated:
    """The same without cautions, for a summary that shows the gaps in its own way."""
    return answer(Question.checked(model, of, at, **options))


@once
def at_ages(asks: Sequence[Question], rng: Seed) -> Annotated:
    """The answers to questions that differ in their age, one above another."""
    if not asks:
        raise refusal("{@age} holds no age.")
    frames = [answer(ask, rng) for ask in asks]
    whole = pd.concat(
        [pd.DataFrame(dict(x)) for x in frames], keys=[x.age for x in asks], names=["age"]
    )
    notes = Prose(*(x.attrs["assumes"] for x in frames)).once_each()
    return Annotated.of(
        {name: x.to_numpy() for name, x in whole.items()}, whole.index, notes, asks[0].method
    )
