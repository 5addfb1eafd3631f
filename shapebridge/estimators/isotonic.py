"""Monotone occurrence/exposure rates."""

import numpy as np
from scipy.optimize import isotonic_regression

from shapebridge._base import Array, Index


def monotone_rate(deaths: Array, exposure: Array, increasing: bool) -> tuple[Index, Array]:
    """Pool neighbouring intervals until deaths / exposure is monotone.

    Returns the bounds of the pools, as indices into the intervals' edges, and each pool's rate.
    """
    if not len(deaths):
        return np.zeros(1, dtype=np.intp), deaths
    pooled = isotonic_regression(deaths / exposure, weights=exposure, increasing=increasing)
    bounds = pooled["blocks"]
    return bounds, pooled["x"][bounds[:-1]]
