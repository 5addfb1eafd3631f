"""Least squares with no negative coefficient."""

import numpy as np
from scipy.optimize import lsq_linear, nnls

from shapebridge._base import Array


def non_negative_fit(matrix: Array, target: Array) -> tuple[Array, float]:
    """The coefficients, and the length of what they leave unexplained."""
    try:
        return nnls(matrix, target, maxiter=100 * (len(target) + 1))
    except (RuntimeError, ValueError):  # SciPy before 1.15 gives up on nearly singular problems
        found = lsq_linear(matrix, target, (0, np.inf), "bvls", tol=1e-14)
        return np.maximum(found.x, 0.0), float(np.linalg.norm(found.fun))
