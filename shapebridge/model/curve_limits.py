"""A model's pointwise interval and simultaneous bands."""

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed, caution
from shapebridge.data import cautions
from shapebridge.data.checks import check_rng
from shapebridge.limits import bands, greenwood
from shapebridge.limits.beta_product import BetaProduct
from shapebridge.limits.hazard_windows import HazardWindows, average_limits
from shapebridge.messages import RefusalError
from shapebridge.model.model import Model
from shapebridge.model.safe_limits import SafeLimits
from shapebridge.simulation.engine import draws_for
from shapebridge.simulation.matched_null import require_whole_weights

_BAND_TIMES = 16


def pointwise_interval(model: Model, times: Array) -> tuple[Array, Array]:
    """Kaplan-Meier's interval, widened to hold the fit.

    Centred on the fit instead, it would miss at the exponential, where the fits are biased.
    """
    cautions.fractional_weights(model.data)
    if model.is_inspected:
        return _safe_interval(model, times, model.alpha / 2)
    lower, upper = greenwood.log_log_interval(model.table, times, model.alpha)
    # Where Kaplan-Meier is 0 or 1 that interval has no width, and the beta product's stands in.
    known = (times >= model.curve.origin) & (lower == upper)
    limits, inside = BetaProduct(model.table), np.minimum(times, model.curve.end)
    before, after = known & (lower == 1), known & (upper == 0)
    lower[before] = limits.lower(inside[before], model.alpha / 2)
    upper[after] = limits.upper(inside[after], model.alpha / 2)
    fitted = model.curve.survival(times)
    return np.minimum(lower, fitted), np.maximum(upper, fitted)


def _safe_interval(model: Model, times: Array, risk: float) -> tuple[Array, Array]:
    safe, fitted = SafeLimits(model, risk), model.curve.survival(times)
    return np.minimum(safe.lower(times), fitted), np.maximum(safe.upper(times), fitted)


def _inspected_band(model: Model, at: Array, alpha: float) -> tuple[Array, Array]:
    """Limits at a few times by Bonferroni's rule. Survival cannot rise, which carries them between."""
    time = model.data.time
    nodes = time[np.unique(np.linspace(1, len(time) - 1, _BAND_TIMES).round().astype(int))]
    lower, upper = _safe_interval(model, nodes, alpha / (2 * len(nodes)))
    return np.append(lower, 0.0)[nodes.searchsorted(at)], np.append(1.0, upper)[
        nodes.searchsorted(at, "right")
    ]


def curve_table(model: Model, times: Array) -> pd.DataFrame:
    """The fit beside its interval and Kaplan-Meier, for the command line and R."""
    survival = model.values("survival", times)
    lower, upper = pointwise_interval(model, times)
    if model.is_inspected:
        name, unconstrained = "turnbull", model.unconstrained.survival(times)
    else:
        name, unconstrained = (
            "kaplan_meier",
            greenwood.step_values(model.table, model.table.survival, times, 1.0),
        )
    return pd.DataFrame(
        {
            "time": times,
            "survival": survival,
            "lower": lower,
            "upper": upper,
            name: np.where(np.isnan(survival), np.nan, unconstrained),
        }
    )


def band(
    model: Model, of: str, at: Array, alpha: float, n_resamples: int | None = None, rng: Seed = None
) -> tuple[Array, Array]:
    """Limits that hold at all times at once."""
    table, generator = model.table, check_rng(rng)
    require_whole_weights(model.data)
    if model.is_inspected and of == "survival":
        return _inspected_band(model, at, alpha)
    if model.is_uneven or (model.is_inspected and of != "hazard"):
        raise RefusalError(
            f"There is no sound band for the {of.replace('_', ' ')} from these inspection data."
        )
    draws = draws_for(n_resamples, len(table.time), 999)
    if of == "hazard":
        return _hazard_band(model, at, alpha)
    fitted = model.values(of, at)
    if of == "survival":
        uncut, cut = bands.survival_band(table, model.shape, model.span, at, alpha)
    else:
        model.caution_on_means()
        uncut, cut = bands.residual_life_band(
            table, model.shape, model.span, at, alpha, draws, generator
        )
    # The cut gives way to the fit, as far as the uncut band allows.
    held = np.clip(fitted, *uncut)
    lower, upper = np.minimum(cut[0], held), np.maximum(cut[1], held)
    if of != "survival" and model.curve.tail_mean > 0 and table.censored[1:].any():
        upper[~np.isnan(upper)] = np.inf
    return lower, upper


def _hazard_band(model: Model, at: Array, alpha: float) -> tuple[Array, Array]:
    lower, upper = average_limits(model.table, at, alpha / 2, at_once=True)
    if model.pattern is not None:
        windows = HazardWindows(model.table)
        floor, ceiling = windows.band(
            np.append(at, model.table.failures.edges), alpha, model.pattern
        )
        if (floor <= ceiling).all():
            lower, upper = floor[: len(at)], ceiling[: len(at)]
        else:
            caution(
                "No hazard of this shape fits inside its band, so the data contradict the shape. The "
                "band returned is for the average hazard in bins, with no shape."
            )
    unknown = (at < model.curve.origin) | (at > model.curve.end)
    return np.where(unknown, 0.0, lower), np.where(unknown, np.inf, upper)
