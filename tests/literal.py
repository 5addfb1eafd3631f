"""Slow, literal versions of the definitions. They use nothing from the package."""

from itertools import pairwise

import numpy as np
from scipy.optimize import minimize


class Sample:
    """Kaplan-Meier for those who survive time 0, with ages measured from the earliest entry."""

    def __init__(self, durations, event_observed, entry=None, weights=None):
        n = len(durations)
        entry = np.zeros(n) if entry is None else entry
        weights = np.ones(n) if weights is None else weights
        failed = np.asarray(event_observed, bool)
        self.origin = entry.min()
        at_zero = weights[(durations == 0) & failed].sum()
        self.atom = 1 - at_zero / weights[entry == 0].sum() if at_zero else 1.0
        kept = durations > 0
        self.exit, self.entry = durations[kept] - self.origin, entry[kept] - self.origin
        self.failed, self.weights = failed[kept], weights[kept]
        self.times, self.end = np.unique(self.exit[self.failed]), self.exit.max()
        self.deaths = np.array(
            [self.weights[self.failed & (self.exit == t)].sum() for t in self.times]
        )
        self.factors = 1 - self.deaths / [self.at_risk(t) for t in self.times]

    def at_risk(self, t):
        return self.weights[(self.entry < t) & (t <= self.exit)].sum()

    def exposure(self, a, b):
        return self.weights @ np.maximum(np.minimum(self.exit, b) - np.maximum(self.entry, a), 0)

    def survival(self, t):
        return self.factors[self.times <= t].prod()

    def hazard(self, t):
        return -np.log(self.survival(t))

    def area(self, a):
        cuts = np.array([a, *self.times[self.times > a], self.end])
        return np.diff(cuts) @ [self.survival(t) for t in cuts[:-1]]

    def default_horizon(self):
        times = np.unique(self.exit)
        risk = np.array([self.at_risk(t) for t in times])
        share = max(0.1, max(self.weights.sum(), len(times)) ** -0.5)
        return times[risk >= share * risk.max() - 1e-9].max()


def _around(points):
    return np.concatenate([np.asarray(points) + nudge for nudge in (-1e-11, 0, 1e-11)])


def wang(sample, shape, t):
    end, hazard = sample.default_horizon(), sample.hazard
    if t >= end:
        return sample.survival(t)
    if shape in ("ifra", "dfra"):
        values = [t * hazard(s) / s for s in _around([t, *sample.times, end]) if t <= s < end]
    else:
        starts = _around([0, *sample.times, *(sample.times - t), end - t])
        values = [hazard(s + t) - hazard(s) for s in starts if s >= 0 and s + t < end - 1e-12]
    return np.exp(-(min(values) if shape in ("ifra", "nbu") else max(values)))


def residual_life(sample, shape, t, between=(0, np.inf)):
    left, tail = sample.survival(sample.end), 0
    if shape in ("imrl", "nwue") and left > 0:
        tail = left * max(
            sample.area(y) / (sample.survival(y) - left) for y in (0, *sample.times[:-1])
        )

    def free(y):
        return (sample.area(y) + tail) / sample.survival(y)

    a, b = between
    if shape in ("nbue", "nwue"):
        return (min if shape == "nbue" else max)(free(t), free(0))
    if shape == "none" or t < a or (shape == "dmrl" and t >= b):
        return free(t)
    past = [free(y) for y in _around([a, t, *sample.times]) if a <= y <= t and y < b]
    return min(past) if shape == "dmrl" else max(max(past) - max(t - b, 0), free(t))


def isotonic(deaths, exposure, increasing):
    """By the max-min formula."""
    sign, count = (1 if increasing else -1), len(deaths)

    def pooled(i, j):
        return sign * sum(deaths[i : j + 1]) / sum(exposure[i : j + 1])

    return [
        sign * max(min(pooled(i, j) for j in range(k, count)) for i in range(k + 1))
        for k in range(count)
    ]


def _integral(edges, rates, t):
    return np.maximum(np.minimum(edges[1:], t) - edges[:-1], 0) @ rates


def odds(sample, increasing):
    """Edges and rates of the monotone odds rate."""
    edges = np.unique([0, *sample.times, sample.end])
    deaths = [*sample.deaths, 0][: len(edges) - 1]
    weights = [sample.survival(a) * sample.exposure(a, b) for a, b in pairwise(edges)]
    return edges, np.array(isotonic(deaths, weights, increasing))


def odds_survival(sample, increasing, times):
    edges, rates = odds(sample, increasing)
    return np.array([1 / (1 + _integral(edges, rates, t)) for t in times])


def split_hazard(sample, k):
    """Log-likelihood and survival function when the hazard falls over the first k deaths, then rises."""
    edges = np.unique([0, *sample.times, sample.end])
    exposure = [sample.exposure(a, b) for a, b in pairwise(edges)]
    early, late = sample.deaths[:k], sample.deaths[k:][sample.times[k:] < sample.end]
    falling, rising = isotonic(early, exposure[:k], False), isotonic(late, exposure[k + 1 :], True)
    rates = np.array([*falling, 0, *rising][: len(exposure)])
    value = early @ np.log(falling) + late @ np.log(rising) - rates @ exposure
    return value, lambda times: np.exp([-_integral(edges, rates, t) for t in times])


def hump_hazard(sample):
    """Edges and rates of the best rise-then-fall fit, with each death closing its interval."""
    edges = np.unique([0, *sample.times, sample.end])
    exposure = [sample.exposure(a, b) for a, b in pairwise(edges)]
    deaths = np.array([*sample.deaths, 0][: len(exposure)])
    fits = [
        np.array(
            isotonic(deaths[:k], exposure[:k], True) + isotonic(deaths[k:], exposure[k:], False)
        )
        for k in range(len(exposure) + 1)
    ]
    return edges, max(fits, key=lambda rates: deaths[deaths > 0] @ np.log(rates[deaths > 0]))


def multiscale(points, j, k):
    inner = (points[j + 1 : k] - points[j]) / (points[k] - points[j])
    return (3 / (k - j - 1)) ** 0.5 * (2 * inner - 1).sum()


def inspected_maximum(lower, upper, entry, weights, signs):
    """A general optimiser's best log-likelihood, over steps between cells that have these signs."""
    edges = np.unique([*entry, *lower, *upper[upper < np.inf]])

    def inside(start, stop):
        return (np.minimum(stop[:, None], edges[1:]) - np.maximum(start[:, None], edges[:-1])).clip(
            0
        )

    fails = upper < np.inf
    lived, within = weights @ inside(entry, lower), inside(lower, upper)[fails]

    def cost(hazard):
        met = np.maximum(within @ hazard, 1e-12)
        slope = lived - weights[fails] / np.expm1(np.minimum(met, 500)) @ within
        return lived @ hazard - weights[fails] @ np.log(-np.expm1(-met)), slope

    count = len(edges) - 1
    order = np.diff(np.eye(count), axis=0) * np.reshape(signs(count - 1), (-1, 1))
    rule = {"type": "ineq", "fun": lambda hazard: order @ hazard, "jac": lambda hazard: order}
    options = {
        "bounds": [(0, 200)] * count,
        "constraints": rule,
        "tol": 1e-12,
        "options": {"maxiter": 999},
    }
    return -minimize(cost, np.full(count, 0.3), jac=True, method="SLSQP", **options).fun
