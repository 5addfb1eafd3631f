"""Limits that trust a smooth hazard. See "Model limits" in `docs/limits.md`."""

import numpy as np

from shapebridge._base import Array
from shapebridge.limits.hazard_windows import Limits
from shapebridge.limits.smooth_hazard import cautious_risk, hazard_limits, quantiles_of
from shapebridge.model.plausible_curves import PlausibleCurves, smooth_curves
from shapebridge.model.question import Question
from shapebridge.simulation.engine import draws_for_limits


def _for_hazard(ask: Question, count: int, rng: np.random.Generator) -> Limits:
    model = ask.model
    draws = model.smooth_rates(count, rng)
    inside = hazard_limits(model.smooth_curve, model.pattern, draws, ask.at, ask.risk)
    tail = (
        None
        if ask.tail is None
        else smooth_curves(model, count, rng, ask.tail, ask.population).tail
    )
    if tail is None:
        return inside
    later = [quantiles_of(tail.hazard(ask.at), level) for level in (ask.risk, 1 - ask.risk)]
    lower, upper = np.where(ask.at > model.curve.end, later, inside)
    return lower, upper


def _values(ask: Question, curves: PlausibleCurves) -> Array:
    """The quantity under each curve. More failures make every one of these smaller."""
    if ask.of == "quantile":
        return curves.quantile(ask.at)
    if ask.of in ("restricted_mean", "mean"):
        return curves.restricted_mean(ask.at)
    before = 0.0 if ask.age is None else curves.cumulative_hazard(np.array([ask.age]))
    return np.exp(before - curves.cumulative_hazard(ask.times))


def paired_limits(first: Question, second: Question, seed: int) -> Limits:
    """For one value less another, where the two models' draws go together."""
    count, values, floors = draws_for_limits(first.risk), [], []
    for ask in (first, second):
        curves = smooth_curves(
            ask.model, count, np.random.default_rng(seed), ask.tail, ask.population
        )
        values.append(_values(ask, curves))
        # A quantile that a curve does not reach is known only to lie past its end.
        floors.append(np.where(np.isinf(values[-1]), ask.model.curve.end, values[-1]))
    lower = quantiles_of(floors[0] - values[1], first.risk)
    return lower, quantiles_of(values[0] - floors[1], 1 - first.risk)


def model_limits(ask: Question, rng: np.random.Generator) -> Limits:
    """The middle of the values that plausible curves give."""
    count, sample = draws_for_limits(ask.risk), ask.model.sample
    if ask.of == "hazard":
        return _for_hazard(ask, count, rng)
    values = _values(ask, smooth_curves(ask.model, count, rng, ask.tail, ask.population))
    seen = sample.failures_by(quantiles_of(values, ask.risk) if ask.of == "quantile" else ask.times)
    if ask.age is not None:
        seen = seen - sample.failures_by(np.array([ask.age]))
    return quantiles_of(values, cautious_risk(ask.risk, seen)), quantiles_of(values, 1 - ask.risk)
