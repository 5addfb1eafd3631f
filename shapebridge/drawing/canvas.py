"""Lines, bands, boxes and legends, from arrays. Nothing here knows of a model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from shapebridge._base import Array
from shapebridge.messages import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Trace = tuple[Array, Array]
MOST_KNOTS = 4000
GREY = "0.45"


def plain(text: Any) -> str:
    """Make a label safe from mathtext, and from the rule that hides those that start with `_`."""
    escaped = str(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def axes(ax: "Axes | None") -> "Axes":
    """The axes given, or pyplot's current ones."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def times_to_draw(knots: Array, start: float, stop: float, logx: bool = False) -> Array:
    """A fine grid with a point on each side of every knot, so that jumps come out upright."""
    knots = knots[(knots >= start) & (knots <= stop)]
    if logx and start <= 0:
        start = knots[knots > 0].min(initial=stop) / 2
    knots = knots[:: len(knots) // MOST_KNOTS + 1]  # more could not be told apart
    grid = (np.geomspace if logx else np.linspace)(start, stop, 400)
    beside = knots[:, None] * (1 + 1e-9 * np.array([-1, 0, 1]))
    return np.unique(
        np.clip(np.concatenate((grid, beside.ravel(), [start + stop * 1e-12])), start, stop)
    )


@dataclass(frozen=True)
class Region:
    """Lower and upper limits around a curve, and how to show them."""

    times: Array
    lower: Array
    upper: Array
    label: str | None = None
    alpha: float = 0.25
    shaded: bool = True


def draw_estimate(
    ax: "Axes",
    fit: Trace,
    reference: Trace | None,
    reference_label: str,
    region: Region | None,
    marks: dict[float, str],
    **style: Any,
) -> Any:
    """Draw a fit with its unconstrained estimate, limits and marked times; return its colour."""
    from matplotlib import colormaps

    style.setdefault("zorder", 3)
    if "lw" not in style:
        style.setdefault("linewidth", 2)
    if (colours := style.pop("colormap", None)) is not None:
        style.setdefault("color", colormaps.get_cmap(colours)(0.0))
    (line,) = ax.plot(fit[0], _finite(fit[1]), *np.atleast_1d(style.pop("style", [])), **style)
    colour = line.get_color()
    if reference is not None:
        name = once(ax, reference_label)
        ax.plot(reference[0], _finite(reference[1]), color=colour, lw=0.8, alpha=0.7, label=name)
    if region is not None and not np.isnan(region.upper).all():
        _draw_region(ax, region, colour)
    for time, name in marks.items():
        ax.axvline(time, color=colour, linestyle=":", linewidth=1.2, label=once(ax, name))
    return colour


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def once(ax: "Axes", label: str | None) -> str | None:
    """Keep a key that several groups share to one line of the legend."""
    return None if label in ax.get_legend_handles_labels()[1] else label


def _draw_region(ax: "Axes", region: Region, colour: Any) -> None:
    # Limits that run off to infinity must not set the scale.
    ax.autoscale_view()
    top = ax.get_ylim()[1]
    reach = (
        np.median(region.upper[np.isfinite(region.upper)])
        if np.isfinite(region.upper).any()
        else top
    )
    top = max(top, min(float(np.nanmax(region.upper)), 1.5 * float(reach), 3 * top))
    lower, upper = np.minimum(region.lower, top), np.minimum(region.upper, top)
    label = once(ax, region.label)
    if region.shaded:
        patch = ax.fill_between(
            region.times, lower, upper, color=colour, alpha=region.alpha, lw=0, label=label
        )
        if (region.upper > top).any():
            patch.sticky_edges.y.append(top)
    else:
        ax.plot(region.times, lower, color=colour, lw=1, ls="--", label=label)
        ax.plot(
            region.times, np.where(region.upper > top, np.nan, upper), color=colour, lw=1, ls="--"
        )


def draw_boxes(
    ax: "Axes", left: Array, right: Array, top: Array, bottom: Array, colour: Any, label: str
) -> None:
    """Outline rectangles."""
    gaps = np.full(len(left), np.nan)
    x, y = (
        np.column_stack((*corners, gaps)).ravel()
        for corners in ((left, right, right, left, left), (top, top, bottom, bottom, top))
    )
    ax.plot(x, _finite(y), color=colour, lw=0.7, ls=":", label=once(ax, label))


def draw_censoring(ax: "Axes", points: Trace, colour: Any, style: dict[str, Any]) -> None:
    """Tick the curve at censored times."""
    (ticks,) = ax.plot(*points, ls="none", marker="|", ms=9, color=colour)
    ticks.set(**style)


def take_layout(style: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the keywords of pandas' `plot` that concern the axes and not the line."""
    names = [
        "title",
        "figsize",
        "legend",
        "grid",
        "logy",
        "xlim",
        "ylim",
        "xlabel",
        "ylabel",
        "xticks",
        "yticks",
        "fontsize",
        "rot",
    ]
    return {name: style.pop(name) for name in names if name in style}


def lay_out(
    ax: "Axes",
    logx: bool = False,
    logy: bool = False,
    legend: bool = True,
    grid: bool | None = None,
    figsize: tuple[float, float] | None = None,
    fontsize: float | None = None,
    rot: float | None = None,
    **properties: Any,
) -> None:
    """Apply those keywords."""
    if logx:
        ax.set_xscale("log")
    if logy:
        ax.set_yscale("log")
    if grid is not None:
        ax.grid(grid)
    if figsize is not None:
        ax.figure.set(size_inches=figsize)
    # Ticks first, since setting them can move the limits.
    ax.set(**dict(sorted(properties.items(), key=lambda item: "ticks" not in item[0])))
    if fontsize is not None:
        ax.tick_params(labelsize=fontsize)
    if rot is not None:
        ax.tick_params("x", labelrotation=rot)
    if legend:
        ax.legend()


def draw_stretches(ax: "Axes", stretches: Iterable[tuple[str, float, float]]) -> None:
    """Put a bar below zero for each stretch in which the risk is shown to rise or fall."""
    top = ax.get_ylim()[1]
    for direction, start, stop in stretches:
        colour, marker, depth = {
            "rises": ("#c2410c", "^", 0.035),
            "falls": ("#0f766e", "v", 0.075),
        }[direction]
        label = once(ax, f"{direction} somewhere here")
        places = [start, (start + stop) / 2, stop]
        ax.plot(
            places,
            [-depth * top] * 3,
            color=colour,
            lw=3,
            marker=marker,
            markevery=[1],
            label=label,
            solid_capstyle="butt",
        )
    ax.axhline(0, color=GREY, lw=0.6)
    ax.set_ylim(-0.11 * top, top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top])


def plain_log_ticks(ax: "Axes") -> None:
    """Label a logarithmic time axis with ordinary numbers."""
    from matplotlib import ticker

    decades = np.ptp(np.log10(ax.get_xlim()))
    steps = (1.0,) if decades > 2.5 else (1.0, 2.0, 5.0)
    ax.xaxis.set_major_locator(
        ticker.LogLocator(subs=steps) if decades > 0.8 else ticker.MaxNLocator(5)
    )
    ax.xaxis.set_major_formatter(lambda value, _: rounded(value, 6))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def legend_below(ax: "Axes", gap: float = 34) -> None:
    """Move the legend, if there is one, `gap` points under the axes, where it hides no data."""
    from matplotlib.transforms import offset_copy

    if ax.get_legend() is not None:
        below = offset_copy(ax.transAxes, ax.figure, y=-gap, units="points")  # type: ignore[arg-type]
        longest = max(map(len, ax.get_legend_handles_labels()[1]), default=0)
        columns = 3 if ax.bbox.width > 4.5 * ax.figure.dpi and longest < 27 else 2
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=columns,
            frameon=False,
            fontsize="small",
        )
        if ax.figure.get_layout_engine() is None:
            ax.figure.tight_layout()  # type: ignore[union-attr]
