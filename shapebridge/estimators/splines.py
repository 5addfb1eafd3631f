"""Penalised likelihood for a log hazard that is a spline, with the signs of its slopes fixed.

The coefficients are a level and its steps from knot to knot. The penalty is on changes between
neighbouring steps, and so shrinks toward a straight line. No one weight is chosen for it: the fits
at all weights are averaged, by their Laplace marginal likelihoods.
"""

from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from shapebridge._base import Array, ConvergenceError
from shapebridge.estimators.least_squares import non_negative_fit

_PENALTY_WEIGHTS = 10.0 ** np.arange(-1.5, 2.6, 0.5)
_RIDGE = 0.003  # on the steps themselves, so that one failure cannot make the slope infinite
_MAX_STEPS = 200


class Likelihood(Protocol):
    """A log-likelihood, taken at several rows of coefficients at once."""

    terms: int

    def value(self, coefficients: Array) -> Array:
        """The log-likelihood of each row."""

    def derivatives(self, coefficients: Array) -> tuple[Array, Array]:
        """Its gradient, and a positive matrix at or near minus its Hessian."""


@lru_cache
def _penalties(terms: int) -> Array:
    steps = np.eye(terms)[1:]
    bends = np.diff(steps, axis=0)
    return _PENALTY_WEIGHTS[:, None, None] * (bends.T @ bends) + _RIDGE * steps.T @ steps


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _objective(likelihood: Likelihood, penalties: Array, x: Array) -> Array:
    return likelihood.value(x) - (x * _times(penalties, x)).sum(axis=1) / 2


def _nearest(root: Array, free: Array, signs: Array) -> tuple[Array, float]:
    """The point nearest to `free` whose steps have these signs, and its distance in this metric."""
    if (free[1:] * signs >= 0).all():
        return free, 0.0
    # The level is free, and the root is triangular, so the level can cancel the first row.
    sizes, distance = non_negative_fit(root[1:, 1:] * signs, root[1:, 1:] @ free[1:])
    steps = sizes * signs
    return np.append(free[0] - root[0, 1:] @ (steps - free[1:]) / root[0, 0], steps), distance


def _climb(
    likelihood: Likelihood, penalties: Array, x: Array, signs: Array | None = None
) -> tuple[Array, Array, Array]:
    """Newton's method for each penalty, from a start that has the signs: maxima, values, curvatures."""
    value = _objective(likelihood, penalties, x)
    for _ in range(_MAX_STEPS):
        gradient, information = likelihood.derivatives(x)
        gradient, curvature = gradient - _times(penalties, x), information + penalties
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        if signs is not None:
            step = _projected(x + step, curvature, signs) - x
        promised, length = (gradient * step).sum(axis=1), np.ones(len(x))
        allowance = 1e-12 * (1 + np.abs(value))
        if (promised < 1e-7 + allowance).all():
            return x + step, value, curvature
        for _ in range(60):
            reached = _objective(likelihood, penalties, x + length[:, None] * step)
            short = ~(reached >= value + 0.1 * length * promised - allowance)
            if not short.any():
                break
            length[short] /= 2
        x, value = x + length[:, None] * step, reached
    raise ConvergenceError("The smooth fit did not converge on these data. Use a step fit.")


def _projected(x: Array, curvature: Array, signs: Array) -> Array:
    roots = np.linalg.cholesky(curvature).swapaxes(1, 2)
    return np.array([_nearest(root, row, signs)[0] for root, row in zip(roots, x, strict=True)])


def _posterior(value: Array, curvature: Array, penalties: Array) -> Array:
    logs = (
        value + (np.linalg.slogdet(penalties[:, 1:, 1:])[1] - np.linalg.slogdet(curvature)[1]) / 2
    )
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def _signs(pattern: str, x: Array, curvature: Array, weights: Array) -> Array:
    """The sign of each step. A turn is tried at every place, on the likelihood's quadratic form."""
    count, first = x.shape[1] - 1, 1.0 if pattern in ("rises", "hump") else -1.0
    if pattern in ("rises", "falls"):
        return np.full(count, first)
    middle = weights.cumsum().searchsorted(0.5)
    root = np.linalg.cholesky(curvature[middle]).T
    choices = np.where(np.arange(count) < np.arange(count + 1)[:, None], first, -first)
    distances = np.array([_nearest(root, x[middle], signs)[1] for signs in choices])
    return choices[(distances <= distances.min() + 1e-7).argmax()]


class Modes(NamedTuple):
    """The best coefficients at each weight of the penalty, with the curvature there.

    `weights` are the chances that the data give to each.
    """

    weights: Array
    coefficients: Array
    curvature: Array
    penalties: Array


def free_modes(likelihood: Likelihood) -> Modes:
    """With no signs imposed. The likelihood is scaled so that 0 is a fair start."""
    penalties = _penalties(likelihood.terms)
    x, value, curvature = _climb(likelihood, penalties, np.zeros(penalties.shape[:2]))
    return Modes(_posterior(value, curvature, penalties), x, curvature, penalties)


def maximise(likelihood: Likelihood, free: Modes, pattern: str | None) -> Array:
    """Coefficients of the fit that has this pattern, or none."""
    weights, x, curvature, penalties = free
    if pattern is not None:
        signs = _signs(pattern, x, curvature, weights)
        if not (x[:, 1:] * signs >= 0).all():
            start = _projected(x, curvature, signs)
            flat = _objective(likelihood, penalties, np.zeros(x.shape))
            start[~(_objective(likelihood, penalties, start) > flat)] = 0.0
            x, value, curvature = _climb(likelihood, penalties, start, signs)
            weights = _posterior(value, curvature, penalties)
    return weights @ x
