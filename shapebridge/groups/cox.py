"""Cox's hazard ratio, with Efron's rule for ties, from counts by group."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtri

from shapebridge._base import Array, ConvergenceError, Index
from shapebridge.groups.risk_sets import RiskSets

_MOST_TIED = 1000  # past this, Efron's sum over a tie is taken at so many points


class Ratio(NamedTuple):
    """A hazard ratio and its limits."""

    estimate: float
    lower: float
    upper: float


def efron_steps(died: Array) -> tuple[Index, Array, Array]:
    """The j-th of d tied failures sees j / d of them as already gone.

    For each step: which failure time it belongs to, the share that has gone, and its weight.
    """
    tied = np.maximum(np.rint(died), 1)  # fractional weights are taken at face value
    terms = np.minimum(tied, _MOST_TIED).astype(np.intp)
    column = np.arange(len(terms)).repeat(terms)
    step = np.arange(len(column)) - (terms.cumsum() - terms)[column]
    return column, (step + 0.5) / terms[column] - 0.5 / tied[column], (died / terms)[column]


class _Efron:
    """The partial likelihood."""

    def __init__(self, sets: RiskSets) -> None:
        died = sets.deaths.sum(axis=0)
        self._seen, self._left, self._weight = sets.deaths.sum(axis=1), sets.at_risk, died
        if died.max() >= 1.5:
            column, gone, self._weight = efron_steps(died)
            self._left = sets.at_risk[:, column] - gone * sets.deaths[:, column]

    def value(self, logs: Array) -> float:
        return float(self._seen @ logs - self._weight @ np.log(np.exp(logs) @ self._left))

    def derivatives(self, logs: Array) -> tuple[Array, Array]:
        shares = np.exp(logs)[:, None] * self._left
        shares /= shares.sum(axis=0)
        expected = shares @ self._weight
        return self._seen - expected, np.diag(expected) - (shares * self._weight) @ shares.T


def _maximum(sets: RiskSets) -> tuple[Array, Array]:
    """The logs of the ratios to the first group, and their standard errors, by Newton's method."""
    likelihood, logs = _Efron(sets), np.zeros(len(sets.deaths))
    for _ in range(200):
        score, information = likelihood.derivatives(logs)
        covariance = np.linalg.inv(information[1:, 1:])
        step = np.append(0.0, covariance @ score[1:])
        if np.abs(step).max() < 1e-9:
            return logs[1:], np.sqrt(covariance.diagonal())
        step /= max(np.abs(step).max() / 2, 1)
        while np.abs(step).max() > 0.1 and likelihood.value(logs + step) < likelihood.value(logs):
            step /= 2
        logs += step
    raise ConvergenceError("The hazard ratio did not converge on these data.")


def _one_sided(pair: RiskSets, alpha: float) -> Ratio:
    """Where only one of two groups fails: the limit is the ratio at which that has chance `alpha`."""
    failed = pair.deaths.sum(axis=1) > 0
    if not failed.any():
        return Ratio(np.nan, 0.0, np.inf)
    likelihood, way = _Efron(pair), 1.0 if failed[1] else -1.0

    def shortfall(log: float) -> float:
        return likelihood.value(np.array([0, way * 60])) - likelihood.value(np.array([0, log]))

    limit = float(np.exp(brentq(lambda log: shortfall(log) + np.log(alpha), -60, 60)))
    return Ratio(np.inf, limit, np.inf) if failed[1] else Ratio(0.0, 0.0, limit)


def hazard_ratios(sets: RiskSets, reference: int, alpha: float) -> dict[int, Ratio]:
    """Each other group's, with Wald's limits; or 0 or inf with one limit, where it has no maximum."""
    # A ratio is finite if each of the two groups has failures while the other is at risk, perhaps
    # by way of a third.
    fails_beside = (sets.deaths > 0).astype(float) @ (sets.at_risk > 0).T > 0
    _, component = connected_components(fails_beside, connection="strong")
    others = [place for place in range(len(component)) if place != reference]
    finite = [place for place in others if component[place] == component[reference]]
    ratios = {x: _one_sided(sets.among([reference, x]), alpha) for x in others if x not in finite}
    if finite:
        logs, errors = _maximum(sets.among([reference, *finite]))
        reach = -ndtri(alpha / 2) * errors
        found = np.exp([logs, logs - reach, logs + reach]).T.tolist()
        ratios |= {place: Ratio(*row) for place, row in zip(finite, found, strict=True)}
    return {place: ratios[place] for place in others}
