"""Choose the curve that suits what the data show, or what the user assumes."""

import numpy as np

from shapebridge._base import muted
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.tables.intervals import Table
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.lookup import fit
from shapebridge.samples import sample_of
from shapebridge.shapes import Shape

SHAPE_OF = {"rises": "ifr", "falls": "dfr", "hump": "hump", "bathtub": "bathtub"}
# A pattern by either of its names, or "smooth" for none.
PATTERN_OF = {shape: x for x, shape in SHAPE_OF.items()} | {x: x for x in (*SHAPE_OF, "smooth")}
_LABELS = {"ifr": "rising", "dfr": "falling", "hump": "hump", "bathtub": "bathtub"}
_WELL_SEEN = (0.05, 0.9)  # shares of the failures, between which a smooth hazard is worth reading
_REVERSAL = 1.4  # the factor by which it must go the other way
_COSTLY = 2.0  # log-likelihood that one way may give up to the fit of no set shape


def shaped_fit(table: Table, shape: str, alpha: float) -> ShapeFitter:
    """The smooth fit of a class of hazards."""
    return fit(table, shape=shape, smooth=True, alpha=alpha, label=f"smooth {_LABELS[shape]} fit")


@muted()  # the verdict speaks of short follow-up
def unshaped_fit(table: Table, alpha: float) -> ShapeFitter:
    """Kaplan-Meier's curve, or Turnbull's."""
    return fit(table, shape="none", alpha=alpha, label=sample_of(table).terms.curve)


@muted()  # the verdict speaks of a misfit and of coarse times
def smooth_fit(table: Table, pattern: str, alpha: float) -> ShapeFitter:
    """The smooth fit that has this pattern; of no set shape if it is of no class, or may not be all."""
    if pattern not in ("hump", "bathtub"):
        free = fit(table, shape="smooth", alpha=alpha, label="smooth fit")
        if pattern not in SHAPE_OF or reversal(free, pattern) is not None:
            return free
    shaped = shaped_fit(table, SHAPE_OF[pattern], alpha)
    if pattern in ("rises", "falls") and not misses(free):
        cost = free.log_likelihood_ - shaped.log_likelihood_
        return free if misses(shaped) or cost > _COSTLY else shaped
    return shaped


def reversal(smooth: ShapeFitter, pattern: str, factor: float = _REVERSAL) -> float | None:
    """A time at which a smooth hazard goes by this factor against the one way that is shown, if any.

    Half of a hump is often all that a sample can show, and must not be passed off as a steady trend.
    """
    model = model_of(smooth)
    outline = model.sample.outline
    failed = outline.observed.cumsum()
    start, stop = outline.time[failed.searchsorted(failed[-1] * np.array(_WELL_SEEN))]
    times = np.linspace(start, stop, 200)
    logs = np.log(model.curve.hazard(times) + 1e-300) * (1 if pattern == "rises" else -1)
    against = np.maximum.accumulate(logs) - logs
    return float(times[against.argmax()]) if against.max() > np.log(factor) else None


def misses(smooth: ShapeFitter) -> bool:
    """Whether the data reject a smooth fit somewhere."""
    curve = model_of(smooth).curve
    return isinstance(curve, SmoothHazard) and curve.misfit is not None


@muted()
def assumed_fit(table: Table, shape: Shape, alpha: float) -> ShapeFitter:
    """Smooth, if the shape has such a fit and it does not miss."""
    if shape.rule.quantity == "hazard":
        smooth = shaped_fit(table, shape.name, alpha)
        if not misses(smooth):
            return smooth
    return fit(table, shape=shape.name, alpha=alpha, label=f"{shape.title} fit")
