"""Kaplan-Meier's pointwise log-log interval, which also serves the constrained fits."""

import numpy as np
from scipy.special import ndtri

from shapebridge._base import Array
from shapebridge.data.risk import RiskTable


def greenwood(table: RiskTable) -> Array:
    """Variance of minus the log of Kaplan-Meier, at each time of the table."""
    product = table.at_risk * (table.at_risk - table.observed)
    terms = np.zeros(len(product))
    np.divide(table.observed, product, out=terms, where=product > 0)
    return terms.cumsum()


def step_values(table: RiskTable, values: Array, times: Array, before: float) -> Array:
    """Read a right-continuous step function given at the table's times."""
    return np.append(before, values)[table.time.searchsorted(times, "right")]


def log_log_interval(table: RiskTable, times: Array, alpha: float) -> tuple[Array, Array]:
    """Lower and upper limits for survival. Where Kaplan-Meier is 0 or 1, so are both."""
    survival = step_values(table, table.survival, times, 1.0)
    inside = (survival > 0) & (survival < 1)
    error = np.sqrt(step_values(table, greenwood(table), times, 0.0)[inside])
    power = np.ones(len(times))
    with np.errstate(over="ignore", under="ignore"):
        power[inside] = np.exp(ndtri(1 - alpha / 2) * error / -np.log(survival[inside]))
        return survival**power, survival ** (1 / power)
