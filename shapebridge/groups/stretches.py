"""In which stretches one of two groups does better, and in which their ratio moves.

Given who is at risk, a failure is from the second group with odds θ Y₁ / Y₀. With r the number seen
less that expected, and v its variance, a stretch scores Σ w r / √(Σ w² v). To find an advantage,
expect under θ = 1 and take w = 1. To find a change, expect under the best constant θ, and let w
grow in step with Σ v. Over the whole span these are the log-rank test and a test of a linear trend.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from shapebridge._base import Array, Index
from shapebridge.groups.risk_sets import RiskSets
from shapebridge.trends.blocks import BLOCKS, FIRST, LAST, PENALTY
from shapebridge.trends.scan import Scan

_MOST_DRAWN = 300  # failure times, past which each block's sums are drawn from a normal law
_LEAST_VARIANCE = 2.0  # in a stretch short of the whole; with less, its score is far from normal


class _Residuals(NamedTuple):
    """At each failure time: the chance that a failure is the second group's, and what follows."""

    chance: Array
    excess: Array
    variance: Array

    @classmethod
    def under(cls, pair: RiskSets, log_ratio: float) -> "_Residuals":
        died = pair.deaths.sum(axis=0)
        chance = expit(log_ratio + np.log(pair.at_risk[1] / pair.at_risk[0]))
        variance = died * chance * (1 - chance) * pair.tie_factor
        return cls(chance, pair.deaths[1] - died * chance, variance)


def _best_constant(pair: RiskSets) -> float:
    died, odds = pair.deaths.sum(axis=0), np.log(pair.at_risk[1] / pair.at_risk[0])
    seen = pair.deaths[1].sum()
    return float(brentq(lambda log: seen - died @ expit(log + odds), -80, 80, xtol=1e-8))


def _null_sums(
    pair: RiskSets,
    found: _Residuals,
    parts: Array,
    block: Index,
    draws: int,
    rng: np.random.Generator,
) -> Array:
    """Draws of each block's sums of r times each of `parts`."""
    if len(block) > _MOST_DRAWN:
        products = parts[:, None] * parts * found.variance
        covariance = np.array([[np.bincount(block, x, BLOCKS) for x in row] for row in products])
        sizes, axes = np.linalg.eigh(covariance.transpose(2, 0, 1))
        roots = axes * np.sqrt(np.maximum(sizes, 0))[:, None]
        return (roots @ rng.standard_normal((BLOCKS, len(parts), draws))).T
    died = np.rint(pair.deaths.sum(axis=0)).astype(np.int64)
    counts = (rng.random((draws, len(block))) < found.chance).astype(float)
    counts[:, died > 1] = rng.binomial(
        died[died > 1], found.chance[died > 1], (draws, (died > 1).sum())
    )
    excess = (counts - died * found.chance) * np.sqrt(pair.tie_factor)
    return np.stack([excess @ (np.eye(BLOCKS)[block] * part[:, None]) for part in parts], axis=1)


def _over_stretches(by_block: Array) -> Array:
    totals = np.concatenate((np.zeros_like(by_block[..., :1]), by_block.cumsum(axis=-1)), axis=-1)
    return totals[..., LAST] - totals[..., FIRST]


def _scan(
    pair: RiskSets,
    found: _Residuals,
    of_change: bool,
    alpha: float,
    draws: int,
    rng: np.random.Generator,
    trust: float = 1.0,
) -> Scan:
    total = found.variance.sum()
    if not total > 0:
        return Scan.untested(0.0, np.inf, alpha)
    # Strata that share a failure time share its place, which is the middle of its part of Σ v.
    _, tie = np.unique(pair.time, return_inverse=True)
    share = np.bincount(tie, found.variance) / total
    place = (share.cumsum() - share / 2)[tie]
    block = np.minimum(place * BLOCKS, BLOCKS - 1).astype(np.intp)
    parts = np.array([np.ones(len(place)), place])
    mass, first, second = (
        _over_stretches(np.bincount(block, found.variance * place**power, BLOCKS))
        for power in range(3)
    )
    centre = first / np.maximum(mass, 1e-300)
    variance = second - centre * first if of_change else mass
    used = (variance > 1e-9 * total) & ((mass >= _LEAST_VARIANCE) | (PENALTY == 0))
    if not used.any():
        return Scan.untested(0.0, np.inf, alpha)

    def scores(sums: Array) -> Array:
        plain, weighted = np.moveaxis(_over_stretches(sums), -2, 0)
        return (weighted - centre * plain if of_change else plain)[..., used] / np.sqrt(
            variance[used]
        )

    seen = trust * scores(
        np.array([np.bincount(block, found.excess * part, BLOCKS) for part in parts])
    )
    null = np.abs(scores(_null_sums(pair, found, parts, block, draws, rng))) - PENALTY[used]
    exceeded = np.sort(null.max(axis=1)).searchsorted(
        np.array([seen, -seen]) - PENALTY[used] - 1e-9
    )
    begins, ends = block.searchsorted(FIRST[used]), block.searchsorted(LAST[used]) - 1
    p_values = (1 - exceeded / (1 + draws)).round(12)
    return Scan(FIRST[used], LAST[used], pair.time[begins], pair.time[ends], p_values, alpha)


def advantages(
    pair: RiskSets, alpha: float, draws: int, rng: np.random.Generator, trust: float = 1.0
) -> Scan:
    """A "rise" is a stretch in which the second group's risk is the higher, and a "fall" the lower.

    The scores are multiplied by `trust`, which is under 1 if the numbers at risk are estimates.
    """
    return _scan(pair, _Residuals.under(pair, 0.0), False, alpha, draws, rng, trust)


def changes(pair: RiskSets, alpha: float, draws: int, rng: np.random.Generator) -> Scan:
    """Stretches in which the second group's hazard over the first's rises, or falls."""
    if not pair.deaths.any(axis=1).all():
        return Scan.untested(0.0, np.inf, alpha)
    return _scan(pair, _Residuals.under(pair, _best_constant(pair)), True, alpha, draws, rng)
