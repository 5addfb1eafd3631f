"""Each cause's hazard, and the incidences stacked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.curves.competing import Competing
from shapebridge.drawing import canvas, pictures, report_figures
from shapebridge.estimators import crude_rates
from shapebridge.messages import PLAIN, Voice
from shapebridge.model.curve_limits import limits_name
from shapebridge.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def hazard_picture(model: Model) -> pd.DataFrame:
    """A smooth hazard in its limits; for a curve of steps, crude rates and no limits."""
    curve = model.curve
    time = np.linspace(curve.origin, curve.end, 301)[1:]
    if not model.is_smooth:
        deaths, exposure, _ = crude_rates.binned(model.sample.outline, "hazard", time)
        return pd.DataFrame(
            {"time": time, "hazard": deaths / exposure, "lower": np.nan, "upper": np.nan}
        )
    lower, upper = pictures.smooth_limits(
        model, model.smooth_curve, model.pattern, time, model.alpha
    )
    return pd.DataFrame(
        {"time": time, "hazard": curve.hazard(time), "lower": lower, "upper": upper}
    )


def incidence_picture(models: Sequence[Model]) -> tuple[Array, Array]:
    """Times to draw, and each cause's incidence at them."""
    curve = models[0].curve
    steps = np.concatenate([curve.knots[:1], *(x.curve.knots for x in models if not x.is_smooth)])
    time = canvas.times_to_draw(np.unique(steps), curve.origin, curve.end)
    return time, Competing([model.curve for model in models], time).incidence(time)


def draw_hazards(
    ax: "Axes", models: Sequence[Model], names: Sequence[str], axis: str, voice: Voice = PLAIN
) -> None:
    """One line to a cause."""
    frames, is_shaded = [hazard_picture(model) for model in models], len(models) <= 4
    for frame, model, name, colour in zip(
        frames, models, names, report_figures.palette(len(names)), strict=True
    ):
        label = canvas.plain(name if model.is_smooth else f"{name} (crude rates)")
        ax.plot(
            frame["time"],
            frame["hazard"],
            color=colour,
            lw=2 if model.is_smooth else 1,
            label=label,
        )
        if is_shaded:
            ax.fill_between(
                frame["time"], frame["lower"], frame["upper"], color=colour, alpha=0.15, lw=0
            )
    highest = max(frame["hazard"].iloc[6:].max() for frame in frames)  # past any first spike
    ax.set(xlim=(models[0].curve.origin, models[0].curve.end), ylim=(0, 1.4 * highest))
    if max(frame["hazard"].max() for frame in frames) > 1.4 * highest:
        report_figures.note_peak(ax)
    if is_shaded and (smooth := next((x for x in models if x.is_smooth), None)):
        ax.fill_between([], [], color="grey", alpha=0.15, label=limits_name(smooth, "model"))
    ax.legend()
    report_figures.label_hazard(ax, models[0].unit, voice)
    report_figures.finish(ax, axis)


def draw_incidence(
    ax: "Axes", models: Sequence[Model], names: Sequence[str], axis: str, voice: Voice = PLAIN
) -> None:
    """The shares failed of each cause, one above another. What is left above them is survival."""
    time, shares = incidence_picture(models)
    colours = report_figures.palette(len(names))
    ax.stackplot(time, shares, labels=list(map(canvas.plain, names)), colors=colours, alpha=0.75)
    total = shares[:, -1].sum()
    ax.set(
        xlim=time[[0, -1]],
        ylim=(0, 1 if total > 0.3 else 1.3 * total),
        ylabel=f"share that have {voice.word('failed')},\nstacked by cause",
    )
    ax.legend()
    report_figures.plain_numbers(ax.yaxis, 100, "%")
    report_figures.finish(ax, axis)
    canvas.legend_below(
        ax, report_figures.count_at_risk(ax, [models[0].sample], ["black"], (), voice)
    )


def draw_by_group(
    figure: "Figure",
    pictures: Sequence[dict[str, pd.DataFrame]],
    causes: Sequence[str],
    axis: str,
    voice: Voice = PLAIN,
) -> None:
    """A panel to each cause, with each group's incidence as steps. All have one scale."""
    top = max(frame["incidence"].max() for groups in pictures for frame in groups.values())
    across = min(len(causes), 2)
    for place, (cause, groups) in enumerate(zip(causes, pictures, strict=True)):
        ax = figure.add_subplot(-(-len(causes) // across), across, place + 1)
        for (name, frame), colour in zip(
            groups.items(), report_figures.palette(len(groups)), strict=True
        ):
            ax.step(
                frame["time"],
                frame["incidence"],
                where="post",
                color=colour,
                label=canvas.plain(name),
            )
        ax.set(title=canvas.plain(cause), ylim=(0, min(1.1 * top, 1.0)))
        ax.set_ylabel("" if place % across else f"share that have {voice.word('failed')}")
        report_figures.plain_numbers(ax.yaxis, 100, "%")
        report_figures.finish(ax, axis)
        ax.locator_params("x", nbins=4)
    if len(groups) <= report_figures.MOST_NAMED:
        figure.legend(
            *ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
        )
