"""Critical values for the bands of Kolmogorov, and of Hall and Wellner."""

from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import kstwo

_TERMS = np.arange(-200, 201)
_SIGNS = (-1.0) ** _TERMS


@lru_cache
def kolmogorov_quantile(level: float, rows: int) -> float:
    """Exact quantile of the largest error of an empirical distribution function."""
    return float(kstwo.ppf(level, rows))


@lru_cache
def brownian_motion_quantile(level: float) -> float:
    """Quantile of the largest absolute value of Brownian motion on [0, 1]."""

    def shortfall(bound: float) -> float:
        inside = ndtr((2 * _TERMS + 1) * bound) - ndtr((2 * _TERMS - 1) * bound)
        return float(_SIGNS @ inside) - level

    return float(brentq(shortfall, 0.05, 40))


def brownian_bridge_quantile(level: float, end: float) -> float:
    """Quantile of the largest absolute value of a Brownian bridge on [0, end], end below 1."""

    def shortfall(bound: float) -> float:
        reflected, scale = 2 * _TERMS * (1 - end), bound / np.sqrt(end * (1 - end))
        inside = ndtr(scale * (reflected + 1)) - ndtr(scale * (reflected - 1))
        return float(_SIGNS @ (np.exp(-2 * (_TERMS * bound) ** 2) * inside)) - level

    return float(brentq(shortfall, 0.05 * end**0.5, 40 * end**0.5))
