"""Draws of a spline's coefficients from its penalised likelihood. See "Model limits" in `docs/limits.md`.

A normal law about the fit will not do. Where nothing has failed, the likelihood is a wall on one
side and flat on the other, and normal draws go through the wall.
"""

import numpy as np

from shapebridge._base import Array
from shapebridge.estimators.splines import Likelihood, Modes

_BURN_IN, _GAP, _KEPT = 16, 4, 4  # steps before a chain's first draw; between draws; and draws
_STEPS = (0.9, 0.5)  # in turn, the share of each proposal that is fresh


def draw_coefficients(
    likelihood: Likelihood, modes: Modes, failures: float, count: int, rng: np.random.Generator
) -> Array:
    """One row to a draw, from many short Metropolis chains that each keep one weight of the penalty.

    A proposal leaves the normal law about the chain's mode unchanged (Cotter and others, 2013). So
    it is judged only by how far the likelihood departs from that law, and in a large sample is
    nearly always taken.
    """
    chains = -(-count // _KEPT)
    # Few failures choose the smoothness poorly, so their evidence for each counts for less.
    weights = modes.weights ** ((failures + 25) / (failures + 75))
    chosen = (weights.cumsum() / weights.sum())[:-1].searchsorted(
        (np.arange(chains) + 0.5) / chains
    )
    roots = np.linalg.inv(np.linalg.cholesky(modes.curvature)).swapaxes(1, 2)[chosen]
    information = (modes.curvature - modes.penalties)[chosen]
    pull = np.einsum("kij,kj->ki", modes.penalties, modes.coefficients)[chosen]
    mode = modes.coefficients[chosen]

    def departure(error: Array) -> Array:
        """The log of the penalised likelihood over the normal density, less a constant."""
        bent = (information @ error[..., None])[..., 0]
        with np.errstate(divide="ignore"):  # an impossible proposal is simply not taken
            return likelihood.value(mode + error) + (error * (bent / 2 - pull)).sum(axis=1)

    error, kept = np.zeros(mode.shape), []
    value = departure(error)
    for step in range(1, _BURN_IN + _GAP * (_KEPT - 1) + 1):
        fresh = 1.0 if step <= 2 else _STEPS[step % len(_STEPS)]
        noise = (roots @ rng.standard_normal((*mode.shape, 1)))[..., 0]
        proposal = np.sqrt(1 - fresh**2) * error + fresh * noise
        proposed = departure(proposal)
        taken = proposed > value - rng.standard_exponential(chains)
        error[taken], value[taken] = proposal[taken], proposed[taken]
        if step >= _BURN_IN and (step - _BURN_IN) % _GAP == 0:
            kept.append(mode + error)
    return np.vstack(kept)[:count]
