"""Quick p-values against what a fit assumes, for a table or a page. NaN means that there is no test."""

from typing import Any

import numpy as np

from shapebridge.hypotheses.membership import membership_p_values
from shapebridge.hypotheses.parametric import family_p_value
from shapebridge.messages import RefusalError
from shapebridge.samples import Sample
from shapebridge.shapes import SHAPES, Shape
from shapebridge.simulation.engine import draws_for, least_draws

_PLAINLY_LARGE = 50  # draws as extreme as the data, after which a simulation stops


def _options(sample: Sample, alpha: float, seed: int) -> dict[str, Any]:
    usual = draws_for(None, sample.for_tests.recorded.total, 999)
    return {
        "n_resamples": max(usual, least_draws(alpha)),
        "rng": np.random.default_rng([seed, 3]),
        "n_jobs": None,
        "stop_after": _PLAINLY_LARGE,
    }


def weibull_p_value(sample: Sample, alpha: float, seed: int) -> float:
    """Against a Weibull law."""
    try:
        found, _, _ = family_p_value(sample.for_tests, "weibull", **_options(sample, alpha, seed))
    except RefusalError:
        return np.nan
    return found.p_value


def shape_p_value(sample: Sample, shape: Shape, alpha: float, seed: int) -> float:
    """Against a class, or if it has no test of its own, against the next wider one."""
    if shape.boundary is None:
        shape = SHAPES[shape.wider[0]]
    try:
        if not sample.has_exact_times:
            return sample.quick_scan(alpha).p_against(shape.rule.pattern)
        test = (shape.name, "ks")
        found, _ = membership_p_values(sample.for_tests, [test], **_options(sample, alpha, seed))
    except RefusalError:
        return np.nan
    return found[test].p_value
