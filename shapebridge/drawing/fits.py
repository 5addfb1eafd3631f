"""A model's plots: these choose what to show, and `canvas` draws it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Seed
from shapebridge.data.columns.checks import as_time
from shapebridge.drawing import canvas, pictures
from shapebridge.drawing.pictures import beyond_picture
from shapebridge.estimators import crude_rates
from shapebridge.messages import RefusalError, in_full, refusal
from shapebridge.model import curve_limits
from shapebridge.model.model import Model
from shapebridge.model.tails import tail_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OF_SURVIVAL: dict[str, Callable[[Array], Array]] = {
    "survival": lambda survival: survival,
    "cumulative_density": lambda survival: 1 - survival,
    "cumulative_hazard": lambda survival: -np.log(survival),
    "log_cumulative_hazard": lambda survival: np.log(-np.log(survival)),
}


def _traces(
    model: Model, quantity: str, start: float, stop: float, logx: bool
) -> tuple[Array, Array, Array]:
    """Times to draw, with the fit and the unconstrained estimate at them."""
    reference = model.unconstrained
    times = canvas.times_to_draw(np.union1d(model.curve.knots, reference.knots), start, stop, logx)
    if quantity in _OF_SURVIVAL:
        fitted, convert = model.curve.survival(times), _OF_SURVIVAL[quantity]
        if quantity == "log_cumulative_hazard":
            # A continuous curve comes up from minus infinity, which would dwarf the data.
            fitted[1 - fitted < 0.2 / model.sample.outline.size] = 1.0
        with np.errstate(divide="ignore"):
            return times, convert(fitted), convert(reference.survival(times))
    if quantity == "mean_residual_life":
        return times, model.values(quantity, times), reference.mean_residual_life(times)
    return (
        times,
        model.values(quantity, times),
        np.divide(*crude_rates.binned(model.sample.outline, quantity, times)[:2]),
    )


def _reference_name(model: Model, quantity: str) -> str:
    if quantity in _OF_SURVIVAL:
        return model.sample.terms.curve
    return "unconstrained" if quantity == "mean_residual_life" else "crude rates"


def _limits(
    model: Model, quantity: str, times: Array, band: bool, method: str | None, rng: Seed
) -> tuple[Array, Array, str] | None:
    """The limits to shade, and their name."""
    of = "survival" if quantity in _OF_SURVIVAL else quantity
    if band and of not in ("survival", "mean_residual_life", "hazard"):
        raise RefusalError(f"band: there is none for the {quantity}; the hazard has one.")
    if band and method is not None:
        raise refusal("A band has one form, so {@band} takes no {@method}.")
    if band:
        limits = curve_limits.band(model, of, times, model.alpha, rng=rng)
        name = f"{100 * (1 - model.alpha):g}% band"
    elif (found := pictures.curve_limits_to_draw(model, of, times, method)) is not None:
        limits, name = found
    else:
        return None
    with np.errstate(divide="ignore"):
        lower, upper = map(_OF_SURVIVAL.get(quantity, np.asarray), limits)
    return np.minimum(lower, upper), np.maximum(lower, upper), name


def plot(
    model: Model,
    timeline: Array,
    quantity: str,
    ax: "Axes | None",
    *,
    band: bool = False,
    method: str | None = None,
    rng: Seed = None,
    unconstrained: bool = True,
    ci_show: bool = True,
    ci_alpha: float = 0.2,
    ci_legend: bool = False,
    ci_only_lines: bool = False,
    ci_force_lines: bool = False,
    ci_no_lines: bool = False,
    show_censors: bool = False,
    censor_styles: dict[str, Any] | None = None,
    loc: slice | None = None,
    iloc: slice | None = None,
    logx: bool = False,
    until: Any = None,
    tail: str | None = None,
    background: Any = None,
    **style: Any,
) -> "Axes":
    """Draw one quantity; `ShapeFitter.plot_survival_function` describes the options."""
    if quantity == "mean_residual_life":
        model.caution_on_means()
    if until is not None and not band:  # as past the data, so that the two parts meet
        method = method or "safe"
    if style.pop("loglog", False):
        logx = style["logy"] = True
    if quantity == "hazard" and model.curve.rates_end is None:
        return _plot_crude_rates(model, ax, ci_show, logx, style)
    start, stop = _range(model, timeline, quantity, loc, iloc)
    times, fitted, reference = _traces(model, quantity, start, stop, logx)
    limits = _limits(model, quantity, times, band, method, rng) if ci_show or band else None
    region = None
    if limits is not None:
        lower, upper, name = limits
        shaded = ci_no_lines or not (ci_only_lines or ci_force_lines)
        region = canvas.Region(
            times,
            lower,
            upper,
            name if band or method or ci_legend or quantity == "hazard" else None,
            ci_alpha,
            shaded,
        )
    layout = canvas.take_layout(style)
    layout.setdefault("xlabel", canvas.plain(model.clock.axis))
    restricted = quantity == "mean_residual_life" and model.means_are
    layout.setdefault(
        "ylabel", quantity.replace("_", " ") + (f"\n({restricted})" if restricted else "")
    )
    ax = canvas.axes(ax)
    colour = canvas.draw_estimate(
        ax,
        (times, fitted),
        (times, reference) if unconstrained and not np.array_equal(fitted, reference) else None,
        _reference_name(model, quantity),
        region,
        {time: name for time, name in model.marks.items() if start <= time <= stop},
        **{**style, "label": canvas.plain(style.get("label", model.label))},
    )
    if quantity in _OF_SURVIVAL and (unconstrained or model.name == "none"):
        _draw_undetermined(model, _OF_SURVIVAL[quantity], ax, colour, start, stop)
    if any(option is not None for option in (until, tail, background)):
        picture = beyond_picture(model, quantity, until, tail, method, background)
        allows = "the shape" if model.is_shaped_throughout else "any curve"
        allows = allows if background is None else "the population"
        _draw_beyond(
            ax, picture, "the tail" if tail and method == "model" else allows, tail, colour
        )
    if show_censors:
        outline = model.sample.outline
        lost = outline.time[outline.censored > 0]
        lost = lost[(lost >= times[0]) & (lost <= times[-1])]
        canvas.draw_censoring(
            ax, (lost, np.interp(lost, times, fitted)), colour, censor_styles or {}
        )
    canvas.lay_out(ax, logx=logx, **layout)
    return ax


def _plot_crude_rates(
    model: Model, ax: "Axes | None", has_limits: bool, logx: bool, style: dict[str, Any]
) -> "Axes":
    """What a curve that jumps has in the place of a hazard."""
    time, rates, lower, upper, _ = pictures.recommended_picture(model).to_numpy().T
    region = (
        canvas.Region(time, lower, upper, curve_limits.limits_name(model, "safe"), 0.2)
        if has_limits
        else None
    )
    layout: dict[str, Any] = {
        "xlabel": canvas.plain(model.clock.axis),
        "ylabel": "hazard, averaged over periods",
    } | canvas.take_layout(style)
    canvas.draw_estimate(
        ax := canvas.axes(ax),
        (time, rates),
        None,
        "",
        region,
        {},
        **style | {"label": canvas.plain(style.get("label", model.label))},
    )
    canvas.lay_out(ax, logx=logx, **layout)
    return ax


def _draw_undetermined(
    model: Model,
    convert: Callable[[Array], Array],
    ax: "Axes",
    colour: Any,
    start: float,
    stop: float,
) -> None:
    """Box each cell in which Turnbull's curve falls, as the data do not say where in it."""
    left, right, top, bottom = (
        pictures.undetermined(model)
        .loc[lambda box: (start <= box["left"]) & (box["right"] <= stop)]
        .to_numpy()
        .T
    )
    if not len(left):
        return
    with np.errstate(divide="ignore"):
        top, bottom = convert(top), convert(bottom)
    canvas.draw_boxes(ax, left, right, top, bottom, colour, "falls somewhere in the box")


def _range(
    model: Model, timeline: Array, quantity: str, loc: slice | None, iloc: slice | None
) -> tuple[float, float]:
    if loc is not None and iloc is not None:
        raise RefusalError("Give loc or iloc, not both.")
    if not all(part is None or isinstance(part, slice) for part in (loc, iloc)):
        raise RefusalError("loc and iloc must be slices, as in loc=slice(0, 100).")
    start, stop = model.curve.origin, model.known_until(quantity)
    span = f"{in_full(start)} to {in_full(stop)}"
    if iloc is not None:
        loc = slice(timeline[iloc].min(initial=np.inf), timeline[iloc].max(initial=0))
    if loc is not None and loc.start is not None:
        start = max(start, as_time("loc", loc.start, model.unit))
    if loc is not None and loc.stop is not None:
        stop = min(stop, as_time("loc", loc.stop, model.unit))
    elif timeline.max(initial=start) > start:
        stop = min(stop, timeline[-1])
    if start >= stop:
        raise RefusalError(f"loc or iloc must select some of the times from {span}.")
    return start, stop


def _draw_beyond(
    ax: "Axes", picture: pd.DataFrame, allows: str, tail: str | None, colour: Any
) -> None:
    """Add the region past the data to a plot of survival."""
    time, estimate, lower, upper = picture.to_numpy().T[:4]
    ax.fill_between(
        time,
        lower,
        upper,
        facecolor="none",
        edgecolor=colour,
        hatch="///",
        alpha=0.4,
        lw=0.5,
        label=f"past the data: what {allows} allows",
    )
    if tail is not None:
        ax.plot(
            time,
            estimate,
            color=colour,
            ls="--",
            lw=2,
            label=f"{tail_name(tail)} tail (a scenario)",
        )
