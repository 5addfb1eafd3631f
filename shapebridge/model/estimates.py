"""The numbers that people quote, with their limits and what those assume."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed, caution, collected_cautions
from shapebridge.data import cautions
from shapebridge.data.checks import (
    check_rng,
)
from shapebridge.estimators import crude_rates
from shapebridge.limits import greenwood
from shapebridge.limits.hazard_windows import Limits, average_limits
from shapebridge.limits.smooth_hazard import model_limits
from shapebridge.messages import Clock, Message, percent
from shapebridge.model.annotated import Annotated
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves
from shapebridge.model.question import Question
from shapebridge.model.safe_limits import SafeLimits
from shapebridge.model.tails import smooth_curve, tail_name


def _cumulative_hazard(ask: Question, times: Array) -> Array:
    curve = ask.model.curve
    if ask.scenario is None:
        return curve.cumulative_hazard(times)
    return curve.cumulative_hazard(np.minimum(times, curve.end)) + ask.scenario.cumulative(times)[0]


def _point(ask: Question) -> Array:
    """The estimate; NaN where it would need a tail."""
    model, times, tail = ask.model, ask.times, ask.scenario
    curve, past = model.curve, ask.times > model.curve.end
    if ask.of == "survival":
        return np.exp(-_cumulative_hazard(ask, times))
    if ask.of == "conditional_survival":
        total = _cumulative_hazard(ask, np.append(times, ask.age or 0.0))
        with np.errstate(invalid="ignore"):  # nobody reaches that age
            return np.exp(total[-1] - total[:-1])
    if ask.of == "quantile":
        values = curve.quantile(1 - ask.at)
        left = -np.log1p(-ask.at) - curve.cumulative_hazard(curve.knots[-1:])
        return np.where(values < np.inf, values, np.nan if tail is None else tail.time_at(left)[0])
    if ask.of == "hazard":
        crude = np.divide(*crude_rates.binned(model.table, "hazard", times)[:2])
        values = np.where(
            times <= (curve.rates_end or -1), curve.hazard(times), crude * (times >= curve.origin)
        )
        return np.where(past, np.nan if tail is None else tail.hazard(times)[0], values)
    lived = curve.restricted_mean(np.minimum(times, curve.end))
    if tail is not None:
        return lived + curve.final_survival * tail.area(times)[0]
    return np.where(past & (model.table.survival[-1] > 0), np.nan, lived)


def _safe_limits(ask: Question) -> Limits:
    model, safe = ask.model, SafeLimits(ask.model, ask.risk, ask.age)
    if ask.of == "quantile":
        return safe.quantiles(ask.at)
    if ask.of in ("restricted_mean", "mean"):
        lower, upper = np.reshape([safe.area(stop) for stop in ask.at], (-1, 2)).T
        return lower, upper
    if ask.of != "hazard":
        return safe.lower(ask.times), safe.upper(ask.times)
    lower, upper = (
        safe.hazard(ask.at)
        if model.pattern or model.is_uneven
        else average_limits(model.table, ask.at, ask.risk)
    )
    unknown = (ask.at < model.curve.origin) | ((ask.at > model.curve.end) & (model.pattern is None))
    return np.where(unknown, 0.0, lower), np.where(unknown, np.inf, upper)


def _model_limits(ask: Question, rng: np.random.Generator) -> Limits:
    model, levels = ask.model, [ask.risk, 1 - ask.risk]
    if ask.of == "hazard":
        lower, upper = model_limits(
            smooth_curve(model), model.pattern, ask.at, min(2 * ask.risk, 1), rng
        )
    draws = PlausibleCurves.smooth(model, rng, ask.tail)
    if ask.of == "hazard":
        if draws.tail is None:
            return lower, upper
        later = np.quantile(draws.tail.hazard(ask.at), levels, axis=0, method="nearest")
        return tuple(np.where(ask.at > model.curve.end, later, [lower, upper]))
    if ask.of == "quantile":
        values = draws.quantile(ask.at)
    elif ask.of in ("restricted_mean", "mean"):
        values = draws.restricted_mean(ask.at)
    else:
        before = 0.0 if ask.age is None else draws.cumulative_hazard(np.array([ask.age]))
        values = np.exp(before - draws.cumulative_hazard(ask.times))
    return tuple(np.quantile(values, levels, axis=0, method="nearest"))


def _assumptions(ask: Question, past: Array, widened: bool) -> str:
    model, clock = ask.model, Clock.of(ask.model.table)
    level = f"{percent(1 - ask.alpha)} {'limits' if ask.side == 'both' else ask.side + ' limits'}"
    shape = (
        None
        if model.shape is None
        else f"that {model.shape.meaning}".replace(" with age", " over time")
    )
    if ask.method == "model":
        notes = [f"The {level} assume a smooth hazard" + (f", and {shape}." if shape else ".")]
    else:
        notes = [f"The {level} assume only {shape}." if shape else f"The {level} assume no shape."]
    if model.is_inspected and model.name == "none":
        notes.append("Between inspections the estimate is only an interpolation.")
    if model.curve.origin > 0:
        notes.append(f"All is conditional on reaching {clock.at(model.curve.origin, 4)}.")
    if ask.of == "hazard" and ask.method == "safe":
        if model.is_uneven:
            notes.append(
                "Uneven inspections give the hazard no such limits, so both sides are open; a "
                "smooth fit's model has some."
            )
        elif model.pattern is None:
            notes.append(
                "They are for the average hazard from start to stop, not for the time itself."
            )
        elif model.pattern in ("hump", "bathtub"):
            notes.append("Where the turn may lie, one side is open.")
    if past.any():
        end = clock.at(model.curve.end, 4)
        if ask.tail is not None:
            whose = (
                "the estimate and limits rest" if ask.method == "model" else "the estimate rests"
            )
            notes.append(
                f"Past {end} {whose} on a {tail_name(ask.tail)} tail: a scenario, "
                "which the data cannot check."
            )
        if ask.tail is None or ask.method == "safe":
            notes.append(
                f"Past {end} the limits are what {'that shape' if shape else 'any curve'} allows, "
                "so a side may be open."
            )
    if widened:
        notes.append("They are widened to hold the estimate.")
    return " ".join(notes)


def answer(ask: Question, rng: Seed = 0) -> Annotated:
    """The estimate and its limits."""
    model, generator = ask.model, check_rng(rng)
    cautions.fractional_weights(model.data)
    point = _point(ask)
    past = ~(point <= model.curve.end) if ask.of == "quantile" else ask.times > model.curve.end
    lower, upper = _safe_limits(ask) if ask.method == "safe" else _model_limits(ask, generator)
    if ask.method == "model" and ask.tail is None and past.any():
        lower, upper = np.where(past, _safe_limits(ask), (lower, upper))
    averaged = (
        ask.of == "hazard"
        and ask.method == "safe"
        and model.pattern is None
        and not model.is_uneven
    )
    widened = bool(((point < lower * (1 - 1e-9)) | (point > upper * (1 + 1e-9))).any())
    lower, upper = np.fmin(lower, point), np.fmax(upper, point)
    if ask.side == "upper":
        lower = np.zeros(len(point))
    if ask.side == "lower":
        upper = np.full(len(point), 1.0 if "survival" in ask.of else np.inf)
        upper = ask.at.copy() if ask.of == "restricted_mean" else upper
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
    columns = {"estimate": point, "lower": lower, "upper": upper}
    if ask.of == "restricted_mean" and not model.is_inspected:
        columns["standard_error"] = greenwood.restricted_mean_errors(model.table, ask.at)
    if averaged:
        edges = crude_rates.bin_edges(model.table)
        place = edges[1:-1].searchsorted(ask.at)
        columns |= {"start": edges[place], "stop": edges[place + 1]}
    return Annotated.of(columns, pd.Index(ask.at, name="at"), _assumptions(ask, past, widened))


def estimate_without_cautions(model: Model, of: str, at: Any = None, **options: Any) -> Annotated:
    """The same without cautions, for a summary that shows the gaps in its own way."""
    with collected_cautions():
        return answer(Question.checked(model, of, at, **options))
