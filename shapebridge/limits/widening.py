"""The one place where limits are widened to hold their estimate.

Limits and estimates often come from different methods. Safe limits assume no shape within the data,
so a fit whose shape is wrong can lie outside them, and a step fit spikes at its ends. A reader
takes an estimate outside its own limits for a mistake, and widening loses no coverage.

It would also hide a wrong estimate or a wrong limit. So the tests watch what comes in here, and a
limit that is missing stays missing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shapebridge._base import Array


class Held(NamedTuple):
    """Limits that hold their estimate, and whether that took more than round-off."""

    lower: Array
    upper: Array
    widened: bool


def hold_estimate(estimate: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Held:
    """Move each limit out to its estimate if need be. A missing estimate moves nothing."""
    estimate, lower, upper = (np.asarray(x, dtype=float) for x in (estimate, lower, upper))
    below = estimate < lower * (1 - 1e-9 * np.sign(lower))
    above = estimate > upper * (1 + 1e-9 * np.sign(upper))
    return Held(
        np.where(estimate < lower, estimate, lower),
        np.where(estimate > upper, estimate, upper),
        bool((below | above).any()),
    )
