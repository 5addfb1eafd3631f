"""The ratio of two hazards as a smooth function of time.

Its log is a spline in the share of failures so far, and which group each failure is from is a
logistic regression on that, with the log odds of those at risk as its offset.
"""

from functools import cached_property

import numpy as np
from scipy.special import expit

from shapebridge._base import Array
from shapebridge.curves.smooth import rising_basis
from shapebridge.estimators import splines
from shapebridge.groups.risk_sets import RiskSets
from shapebridge.limits import widening
from shapebridge.limits.posterior import draw_coefficients
from shapebridge.limits.smooth_hazard import shaped
from shapebridge.simulation.engine import draws_for_limits

_TERMS, _CELLS = 8, 60
_CLOSE = 0.1  # failures of one cell whose offsets are this close are taken together


class _Logistic:
    terms = _TERMS

    def __init__(self, cell: Array, offset: Array, seen: Array, died: Array) -> None:
        step = np.rint((offset - offset.min()) / _CLOSE).astype(np.intp)
        keys, row = np.unique(step * _CELLS + cell, return_inverse=True)
        self._died, self._seen = np.bincount(row, died), np.bincount(row, seen)
        self._offset = np.bincount(row, died * offset) / self._died
        self._basis = rising_basis(_TERMS, _CELLS, True)[keys % _CELLS]

    def value(self, coefficients: Array) -> Array:
        odds = coefficients @ self._basis.T + self._offset
        return odds @ self._seen - np.logaddexp(0, odds) @ self._died

    def derivatives(self, coefficients: Array) -> tuple[Array, Array]:
        chance = expit(coefficients @ self._basis.T + self._offset)
        spread = self._died * chance * (1 - chance)
        information = self._basis.T @ (spread[:, :, None] * self._basis)
        return (self._seen - self._died * chance) @ self._basis, information


class SmoothRatio:
    """The second group's hazard over the first's, both of which must have failures."""

    more_reach = 0.0  # on the log scale, for an error in the level that is independent of its own

    def __init__(self, pair: RiskSets, seed: int) -> None:
        died = pair.deaths.sum(axis=0)
        self._failures = float(died.sum())
        self._times, tie = np.unique(pair.time, return_inverse=True)
        share = np.bincount(tie, died) / died.sum()
        self._shares, self._seed = share.cumsum() - share / 2, seed
        # Past most of the failures the spline barely moves, which would look like a finding.
        self.well_seen_until = float(
            self._times[min(self._shares.searchsorted(0.98), len(share) - 1)]
        )
        # As in Efron's rule, a tied failure sees on average half of the others as already gone.
        left = pair.at_risk - pair.deaths * np.maximum(died - 1, 0) / (2 * died)
        cell = (self._shares[tie] * _CELLS).astype(np.intp)
        self._likelihood = _Logistic(cell, np.log(left[1] / left[0]), pair.deaths[1], died)

    @cached_property
    def _modes(self) -> splines.Modes:
        return splines.free_modes(self._likelihood)

    def at(self, times: Array, pattern: str | None, alpha: float) -> tuple[Array, Array, Array]:
        """The estimate and limits. Before the first failure and after the last they stay as there."""
        basis, count = rising_basis(_TERMS, 4 * _CELLS + 1), draws_for_limits(alpha / 2)
        fitted = basis @ splines.maximise(self._likelihood, self._modes, pattern)
        draws = draw_coefficients(
            self._likelihood, self._modes, self._failures, count, np.random.default_rng(self._seed)
        )
        held = widening.hold_estimate(
            fitted, *np.quantile(draws @ basis.T, [alpha / 2, 1 - alpha / 2], axis=0)
        )
        lower, upper = (
            fitted + way * np.hypot(x - fitted, self.more_reach)
            for way, x in ((-1, held.lower), (1, held.upper))
        )
        shares, grid = np.interp(times, self._times, self._shares), np.linspace(0, 1, len(basis))
        estimate, lower, upper = (
            np.exp(np.interp(shares, grid, logs))
            for logs in (fitted, *shaped(lower, upper, pattern, 0))
        )
        return estimate, lower, upper
