"""The report's figures. Each keeps its legend below the data and its numbers free of exponents."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge.drawing import canvas, fits, pictures
from shapebridge.drawing.ageing import draw_total_time_on_test
from shapebridge.drawing.weibull_paper import plot_weibull
from shapebridge.estimators.time_on_test import scaled_to_follow_up
from shapebridge.messages import PLAIN, RefusalError, Voice, amount, rounded, singular
from shapebridge.model.curve_limits import limits_name
from shapebridge.model.model import Model
from shapebridge.samples import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_NAMED, _MOST_COUNTED = 20, 6  # groups in a legend, and in the numbers at risk
_FEWEST_AT_RISK = 10  # for a mean residual life
_MOST_UNSEEN = 0.05  # of those whose residual life is averaged, the share that may outlive the data
_ALIKE = 3  # the factor within which hazards are drawn to one height
_LINE = 13  # points


def _plot(model: Model, quantity: str, ax: "Axes", **options: Any) -> None:
    fits.plot(model, model.data.time, quantity, ax, **options)


def plain_numbers(axis: Any, scale: float = 1, suffix: str = "") -> None:
    """Label an axis with no exponents."""
    axis.set_major_formatter(lambda value, _: rounded(round(value * scale, 12), 8) + suffix)


def finish(ax: "Axes", axis: str, gap: float = 36) -> None:
    """Name the axis of time, and put the legend below it."""
    ax.set_xlabel(canvas.plain(axis))
    if ax.get_xscale() == "linear":
        ax.locator_params("x", nbins=6)
        plain_numbers(ax.xaxis)
    ax.spines[["top", "right"]].set_visible(False)
    canvas.legend_below(ax, gap)


def label_hazard(ax: "Axes", unit: str | None, voice: Voice, top: float | None = None) -> None:
    """Give a hazard per as many units of time as make the top of its axis, or `top`, a plain number."""
    scale = 10.0 ** max(0, math.ceil(-math.log10((top or ax.get_ylim()[1]) / 5)))
    name = unit or "units of time"
    if scale > 1 or unit:
        per = amount(rounded(scale), name) if scale > 1 else singular(name)
        ax.set_ylabel(canvas.plain(f"hazard: {voice.word('failures')} per\n{per} at risk"))
    plain_numbers(ax.yaxis, scale)


def note_peak(ax: "Axes") -> None:
    """Say that the axis is cut."""
    style: dict[str, Any] = {"color": canvas.GREY, "fontsize": "small", "va": "top"}
    ax.text(0.08, 0.99, "the early peak runs off the top", transform=ax.transAxes, **style)


def hazard(
    ax: "Axes",
    model: Model,
    picture: pd.DataFrame,
    stretches: pd.DataFrame,
    axis: str,
    voice: Voice = PLAIN,
    tops: Sequence[float] = (),
) -> None:
    """The recommended hazard in its limits, above the stretches in which it is shown to move.

    `tops` are the heights of all the hazards on its page. They share a unit, and if alike a range.
    """
    time, top = picture["time"], pictures.hazard_top(picture)
    top = max([top, *tops]) if max(tops, default=0) <= _ALIKE * top else top
    name = canvas.plain(model.label) if model.is_smooth else "crude rates"
    (line,) = ax.plot(time, picture["hazard"], lw=2, label=name)
    if model.is_smooth:
        ax.plot(
            time, picture["crude"], color=line.get_color(), lw=0.8, alpha=0.7, label="crude rates"
        )
    if picture["upper"].notna().any():
        name = limits_name(model, "model" if model.is_smooth else "safe")
        ax.fill_between(
            time,
            picture["lower"],
            picture["upper"],
            color=line.get_color(),
            alpha=0.2,
            lw=0,
            label=name,
        )
    if picture["hazard"].max() > top:
        note_peak(ax)
    ax.set_ylim(0, top)
    canvas.draw_stretches(ax, stretches.itertuples(index=False))
    ax.legend()
    label_hazard(ax, model.unit, voice, min(tops, default=None))
    finish(ax, axis)


def count_at_risk(
    ax: "Axes",
    samples: Sequence[Sample],
    colours: Sequence[Any],
    names: Sequence[str],
    voice: Voice,
) -> float:
    """Write a row of counts for each sample under the axis' label; return the points that they reach."""
    low, high = ax.get_xlim()
    ticks = np.array([tick for tick in ax.get_xticks() if max(low, 0) <= tick <= high])
    style: dict[str, Any] = {"textcoords": "offset points", "va": "top", "fontsize": "small"}
    title = voice(samples[0].terms.at_risk)
    ax.annotate(title, (0, 0), (0, -36), xycoords="axes fraction", weight="bold", **style)
    for row, (sample, colour) in enumerate(zip(samples, colours, strict=True), 1):
        for tick, count in zip(ticks, sample.numbers_at_risk(ticks), strict=True):
            place, where = (0, -36 - _LINE * row), ("data", "axes fraction")
            ax.annotate(
                f"{count:,.0f}", (tick, 0), place, where, ha="center", color=colour, **style
            )
    for row, name in enumerate(names, 1):
        ax.annotate(
            canvas.plain(name),
            (0, 0),
            (-8, -36 - _LINE * row),
            "axes fraction",
            ha="right",
            **style,
        )
    return 36 + _LINE * (len(samples) + 1)


def palette(count: int) -> list[Any]:
    """A colour for each of so many groups."""
    from matplotlib import colormaps

    colours = colormaps["tab10" if count <= 10 else "tab20"]
    return [colours(number % colours.N) for number in range(count)]


def survival(
    ax: "Axes",
    models: Sequence[Model],
    axis: str,
    names: Sequence[str] = (),
    method: str = "safe",
    voice: Voice = PLAIN,
    crude: Sequence[Model] = (),
    counted: Sequence[Sample] = (),
) -> None:
    """One survival curve with its limits, or several by name, over the numbers at risk.

    Adjusted curves are drawn over the `crude` ones. Those who are `counted` may outlast a curve.
    """
    colours = palette(len(models))
    for number, model in enumerate(models):
        named = {"label": names[number], "unconstrained": False} if names else {"ci_legend": True}
        _plot(
            model,
            "survival",
            ax,
            color=colours[number],
            ci_show=len(models) <= 3,
            method=method if model.is_smooth else "safe",
            legend=len(models) <= MOST_NAMED,
            **named,
        )
    # With few failures the curve would hug the top of a whole axis, even if its last limit is low.
    for model, colour in zip(crude if len(crude) <= 3 else (), colours, strict=False):
        style = {"color": colour, "lw": 0.9, "ls": ":", "label": canvas.once(ax, "not adjusted")}
        times = canvas.times_to_draw(model.curve.knots, model.curve.origin, model.curve.end)
        ax.plot(times, model.curve.survival(times), **style)
        ax.legend()
    bottom, failed = ax.get_ylim()[0], 1 - min(x.sample.alive_at_end for x in models)
    bottom = bottom if bottom > 0.6 else 0.6 if 0 < failed < 0.1 else 0.0
    ax.set(
        ylim=(bottom, 1 + 0.02 * (1 - bottom)),
        ylabel=voice.word("surviving")
        + (", adjusted" if crude else "")
        + (" (axis cut)" if bottom else ""),
    )
    plain_numbers(ax.yaxis, 100, "%")
    finish(ax, axis)
    if len(models) <= _MOST_COUNTED:
        counted = counted or [x.sample for x in models]
        canvas.legend_below(
            ax, count_at_risk(ax, counted, colours if names else ["black"], names, voice)
        )


def weibull(ax: "Axes", model: Model, axis: str, method: str = "safe") -> None:
    """The fit and the best Weibull law, on paper where that law is a straight line."""
    plot_weibull(model, ax, method)
    finish(ax, axis)


def residual_life_until(model: Model) -> float | None:
    """The last time at which follow-up supports a mean residual life, if that is past the first third."""
    if not model.sample.has_exact_times:
        return None
    table = model.sample.risk_sets()
    supported = (table.at_risk >= _FEWEST_AT_RISK) & (
        table.survival[-1] <= _MOST_UNSEEN * table.survival
    )
    supported[-1] = False
    if not (supported & (table.survival <= 2 / 3)).any():
        return None
    until = float(table.time[supported][-1])
    return until if until > table.time[0] else None


def residual_life(ax: "Axes", model: Model, axis: str, seed: int, voice: Voice = PLAIN) -> None:
    """Mean residual life with its band, as far as follow-up supports it."""
    until = residual_life_until(model)
    _plot(model, "mean_residual_life", ax, band=True, rng=seed, loc=slice(None, until))
    ax.set_ylim(bottom=0)
    how = f"\n({model.means_are})" if model.means_are else ""
    ax.set_ylabel(f"mean residual {voice.word('life')}{how}")
    plain_numbers(ax.yaxis)
    finish(ax, axis)


def overview(figure: "Figure", model: Model, stretches: pd.DataFrame, axis: str, seed: int) -> None:
    """Four panels. Those that the data cannot support give way to others."""
    (first, second), (third, fourth) = figure.subplots(2, 2)
    if not model.sample.failures:
        raise RefusalError(
            "No unit failed, so there is only survival to draw: plot the fit itself."
        )
    if not model.sample.has_exact_times:
        _plot(model, "cumulative_hazard", first, title="Cumulative hazard")
        finish(first, axis)
    else:
        draw_total_time_on_test(*scaled_to_follow_up(model.sample.outline), first)
        canvas.legend_below(first)
    survival(second, [model], axis)
    hazard(third, model, pictures.recommended_picture(model), stretches, axis)
    if residual_life_until(model) is None:
        weibull(fourth, model, axis)
    else:
        residual_life(fourth, model, axis, seed)
    second.set_title("Survival")
    third.set_title("Hazard")
