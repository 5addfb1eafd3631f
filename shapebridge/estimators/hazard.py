"""Maximum likelihood estimates of monotone and bathtub hazards."""

import numpy as np
from scipy.special import xlogy

from shapebridge._base import Array
from shapebridge.curves.exponential import PiecewiseExponential
from shapebridge.data.failures import Failures
from shapebridge.data.risk import RiskTable
from shapebridge.estimators.isotonic import monotone_rate


def increasing_failure_rate(table: RiskTable) -> PiecewiseExponential:
    """Maximum likelihood estimate of a nondecreasing hazard (Marshall and Proschan, 1965)."""
    return _falling_then_rising(table.failures, 0)


def decreasing_failure_rate(table: RiskTable) -> PiecewiseExponential:
    """Maximum likelihood estimate of a nonincreasing hazard (Marshall and Proschan, 1965)."""
    return _falling_then_rising(table.failures, len(table.failures.exposure))


def bathtub(table: RiskTable) -> PiecewiseExponential:
    """Maximum likelihood estimate of a hazard that falls and then rises."""
    steps = table.failures
    # Deaths at the last time are always an atom. Were they allowed a density instead, the
    # choice between the two would depend on the unit of time.
    deaths = steps.deaths[1:-1]
    exposure = steps.exposure / steps.exposure.sum()
    falling = _prefix_likelihoods(deaths, exposure[:-1])
    rising = _prefix_likelihoods(deaths[::-1], exposure[:0:-1])[::-1]
    total = falling + rising
    # Take the first of splits that tie but for round-off, so that rescaling changes nothing.
    best = total >= total.max() - 1e-13 * (abs(total.max()) + deaths.sum())
    return _falling_then_rising(steps, int(best.argmax()))


def _falling_then_rising(steps: Failures, valley: int) -> PiecewiseExponential:
    """Hazard that falls over the intervals before `valley`, is 0 in it, and rises after it."""
    # A death counts toward the interval it closes while the hazard falls, and toward the one it
    # opens while the hazard rises: the side on which the hazard may be higher.
    rises = valley < len(steps.exposure)
    early, late = steps.exposure[:valley], steps.exposure[valley + 1 :]
    early_bounds, early_rates = monotone_rate(steps.deaths[1 : valley + 1], early, False)
    bounds, rates = early_bounds, early_rates
    if rises:
        late_bounds, late_rates = monotone_rate(steps.deaths[valley + 1 : -1], late, True)
        bounds = np.concatenate((early_bounds, valley + 1 + late_bounds))
        rates = np.concatenate((early_rates, [0.0], late_rates))
    deaths = rates * np.add.reduceat(steps.exposure, bounds[:-1])
    return PiecewiseExponential.from_hazard(
        steps.edges[bounds],
        rates,
        atom=steps.atom,
        final_drop=steps.final_drop if rises else 0.0,
        rates_close_right_until=steps.edges[valley],
        log_likelihood=float((xlogy(deaths, rates) - deaths).sum()),
    )


def _prefix_likelihoods(deaths: Array, exposure: Array) -> Array:
    """Sum of deaths * log(rate) for the decreasing fit to each prefix, the empty one first.

    One pass of pool-adjacent-violators: after each interval the stack holds that prefix's fit.
    """
    parents, pool_deaths, pool_exposure = [0], [1.0], [0.0]  # an infinite rate is never pooled
    for top, (count, time) in enumerate(zip(deaths.tolist(), exposure.tolist(), strict=True)):
        while count * pool_exposure[top] >= pool_deaths[top] * time and top:
            count += pool_deaths[top]
            time += pool_exposure[top]
            top = parents[top]
        parents.append(top)
        pool_deaths.append(count)
        pool_exposure.append(time)
    pooled, parent = np.array(pool_deaths[1:]), np.array(parents)
    total = np.append(0.0, pooled * np.log(pooled / np.array(pool_exposure[1:])))
    while parent.any():  # add up each chain of pools, doubling the stride
        total += total[parent]
        parent = parent[parent]
    return total
