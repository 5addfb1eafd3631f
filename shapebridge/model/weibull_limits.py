"""A question's answer if the law is Weibull, with likelihood ratio limits."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from shapebridge._base import Array
from shapebridge.limits.weibull_region import Laws, best_and_edge
from shapebridge.model.question import Question
from shapebridge.model.safe_limits import SafeLimits


@cache
def _quadrature() -> tuple[Array, Array]:
    """Nodes and weights, which take too long to work out on import."""
    return legendre.leggauss(400)


def _mean(ask: Question, laws: Laws, start: Array) -> Array:
    """The time lived past the origin, up to the time asked, as an integral over the log of time."""
    curve, (shape, level) = ask.model.curve, laws
    # Time times survival is negligible outside these two times.
    first = np.maximum(curve.origin, curve.end * np.exp(np.minimum(-level / shape, 0) - 25))
    last = np.minimum(
        ask.at,
        curve.end * np.exp(np.minimum((np.log(start + 40 + 4 / shape) - level) / shape, 600)),
    )
    nodes, weights = _quadrature()
    span = np.log(np.maximum(last / first, 1.0))
    times = first * np.exp(span * (1 + nodes) / 2)
    alive = np.exp(start - np.exp(level) * (times / curve.end) ** shape)
    return (span / 2 * times * alive) @ weights[:, None]


def _values(ask: Question, laws: Laws, atom: float) -> Array:
    """Under each law. As for any fit, it is conditional on the origin, where it meets the hazard `atom`."""
    curve, (shape, level) = ask.model.curve, laws

    def met(times: Array | float) -> Array:
        return np.exp(level) * (np.maximum(times, curve.origin) / curve.end) ** shape

    start = met(curve.origin)
    if ask.of == "quantile":
        wanted = np.maximum(-np.log1p(-ask.at) - atom, 0.0) + start
        return curve.end * (wanted / np.exp(level)) ** (1 / shape)
    if ask.of == "hazard":
        return (
            np.exp(level)
            * shape
            / curve.end
            * (ask.at / curve.end) ** (shape - 1)
            * (ask.at >= curve.origin)
        )
    if ask.of == "conditional_survival":
        return np.exp(met(ask.age or 0.0) - met(ask.times))
    if ask.of == "survival":
        return np.exp(start - met(ask.at) - atom * (ask.at >= curve.origin))
    return np.minimum(ask.at, curve.origin) + np.exp(-atom) * _mean(ask, laws, start)


def _atom_limits(ask: Question) -> Array:
    """A Weibull law says nothing of the share that fails at the origin, so that has its own limits."""
    curve = ask.model.curve
    if not curve.atom:
        return np.zeros(1)
    safe, origin = SafeLimits(ask.model, ask.risk), np.array([curve.origin])
    return -np.log(np.concatenate((safe.lower(origin), safe.upper(origin))))


def weibull_answer(ask: Question) -> tuple[float, float, float]:
    """The estimate and both limits, for a question about one time or share."""
    best, edge = best_and_edge(ask.model.sample.weibull_slices(), ask.risk)
    with np.errstate(over="ignore", divide="ignore"):  # with few failures, some laws are extreme
        estimate = _values(ask, best, ask.model.curve.atom)
        values = np.array([_values(ask, edge, atom) for atom in _atom_limits(ask)])
    return float(estimate.item()), float(values.min()), float(values.max())
