"""Limits and tests where a ratio would be infinite, so that Wald's have no meaning."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, ndtri

from shapebridge._base import Array
from shapebridge.regression.climbing import climb
from shapebridge.regression.effects import Effects

_FIRM = 1e7


def _deviance(effects: Effects, contrasts: Array, value: float) -> float:
    """Twice what the fit loses if each of these contrasts must have this value."""
    centre = np.linalg.pinv(contrasts) @ np.full(len(contrasts), value)
    firm = _FIRM * contrasts.T @ contrasts
    penalty = effects.penalty + firm
    point = climb(effects.peak, penalty, 1e-6, np.linalg.lstsq(penalty, firm @ centre, None)[0])
    best, found = (
        at.partial.value - at.x @ effects.penalty @ at.x / 2 for at in (effects.peak, point)
    )
    return max(2 * float(best - found), 0.0)


def p_of_none(effects: Effects, at: int) -> float:
    """That a term has no effect, by the likelihood ratio."""
    contrasts = np.eye(len(effects.penalty))[effects.parts[at]]
    return float(chdtrc(len(contrasts), _deviance(effects, contrasts, 0.0)))


def one_limit(effects: Effects, contrast: Array, alpha: float) -> tuple[float, float]:
    """For a log ratio: the profile limit on the side toward 0, while the other is open."""
    estimate, size = float(contrast @ effects.peak.x), float(np.linalg.norm(contrast))
    way = 1.0 if estimate > 0 else -1.0

    def excess(back: float) -> float:
        lost = _deviance(effects, contrast[None] / size, estimate / size - way * back)
        return float(np.sqrt(lost) + ndtri(alpha / 2))

    far = 1.0
    while excess(far) < 0:
        far *= 1.5
    limit = estimate - way * size * brentq(excess, 0, far, xtol=1e-3)
    return (limit, np.inf) if way > 0 else (-np.inf, limit)
