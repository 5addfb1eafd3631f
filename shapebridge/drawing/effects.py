"""The effects of covariates, and survival by level of risk. These take frames, and know of no model."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge.drawing import canvas, report_figures
from shapebridge.messages import in_full, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN, _UNCLEAR = "#1f77b4", "0.4"
_SPREAD = 0.16  # of a panel's height
_WIDEST = 30.0  # the ratio past which an axis does not follow an estimate


class EffectPicture(NamedTuple):
    """`ratios` has `value`, `estimate`, `lower` and `upper`, and `spread` has bars: `left`, `right`, `units`.

    Separate values have `labels`. `note` says what is shown of the effect, and what is assumed.
    """

    name: str
    note: str
    is_shown: bool
    ratios: pd.DataFrame
    spread: pd.DataFrame
    labels: list[str] | None


def ratio_range(pictures: Sequence[EffectPicture]) -> tuple[float, float]:
    """One for all the panels, so that their slopes can be compared. It leaves room for the bars below."""
    frame = pd.concat([x.ratios for x in pictures])
    low = min(frame["estimate"].min() / 1.5, frame["lower"].quantile(0.1), 0.5)
    high = max(frame["estimate"].max() * 1.5, frame["upper"].quantile(0.9), 2.0)
    for bars in (x.ratios for x in pictures if x.labels is not None):  # one cut short looks whole
        low, high = min(low, bars["lower"].min()), max(high, 1.05 * bars["upper"].max())
    low, high = max(low, 1 / _WIDEST), min(high, _WIDEST)
    return low * (low / high) ** _SPREAD, high


def _draw_effect(ax: "Axes", picture: EffectPicture, limits: tuple[float, float]) -> None:
    from matplotlib import ticker

    colour, spread = _SHOWN if picture.is_shown else _UNCLEAR, picture.spread
    value, *ratios = picture.ratios.to_numpy().T
    estimate, lower, upper = np.clip(ratios, limits[0] / 2, limits[1] * 2)
    heights = _SPREAD * spread["units"] / spread["units"].max() * 0.85
    bars: dict[str, Any] = {
        "align": "edge",
        "color": "0.82",
        "transform": ax.get_xaxis_transform(),
        "zorder": 0,
    }
    ax.bar(spread["left"], heights, spread["right"] - spread["left"], **bars)
    ax.axhline(1, color="black", lw=0.6)
    if picture.labels is None:
        ax.plot(value, estimate, color=colour, lw=2)
        ax.fill_between(value, lower, upper, color=colour, alpha=0.18, lw=0)
        ax.set_xlim(value[[0, -1]])
        ax.locator_params("x", nbins=4, integer=bool(np.ptp(value) > 4))
        ax.xaxis.set_major_formatter(lambda x, _: in_full(round(x, 12)))  # a year has no comma
    else:
        ax.vlines(value, lower, upper, color=colour, lw=1.5)
        ax.plot(value, np.clip(estimate, *limits), "o", color=colour, ms=5, clip_on=False)
        labels = [
            canvas.plain(textwrap.shorten(x, 18, placeholder="…") if " " in x else x[:18])
            for x in picture.labels
        ]
        is_crowded = max(map(len, labels)) * len(labels) > 34
        turned: dict[str, Any] = (
            {"rotation": 60, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        )
        ax.set_xticks(value, labels, fontsize=min(9, 130 / len(labels)), **turned)
    ax.set(yscale="log", ylim=limits)
    steps = (1.0, 2.0, 5.0) if limits[1] / limits[0] < 300 else (1.0,)
    ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
    ax.yaxis.set_major_formatter(lambda ratio, _: rounded(ratio, 3))
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    ax.set_title(
        canvas.plain(f"{textwrap.fill(picture.name, 30)}\n{picture.note}"), fontsize="medium"
    )
    ax.spines[["top", "right"]].set_visible(False)


def panels_height(count: int, across: int = 2) -> float:
    """In inches."""
    return 2.3 * -(-count // across) + 0.2


def draw_effects(figure: "Figure", pictures: Sequence[EffectPicture], across: int = 2) -> None:
    """A panel to each covariate."""
    across, limits = min(across, len(pictures)), ratio_range(pictures)
    for place, picture in enumerate(pictures):
        ax = figure.add_subplot(-(-len(pictures) // across), across, place + 1)
        _draw_effect(ax, picture, limits)
        ax.set_ylabel("" if place % across else "hazard ratio")


def draw_by_risk(ax: "Axes", pictures: dict[str, pd.DataFrame], axis: str, surviving: str) -> None:
    """Each frame has `time`, `survival`, `lower` and `upper`, and perhaps `kaplan_meier`."""
    for (name, frame), colour in zip(
        pictures.items(), report_figures.palette(len(pictures)), strict=True
    ):
        ax.plot(frame["time"], frame["survival"], color=colour, lw=2, label=canvas.plain(name))
        ax.fill_between(
            frame["time"], frame["lower"], frame["upper"], color=colour, alpha=0.15, lw=0
        )
        if "kaplan_meier" in frame:
            ax.plot(
                frame["time"], frame["kaplan_meier"], color=colour, lw=0.8, drawstyle="steps-post"
            )
    lowest = min(frame["lower"].min() for frame in pictures.values())
    ax.set(
        xlim=frame["time"].iloc[[0, -1]],
        ylim=(0 if lowest < 0.7 else 1 - 1.1 * (1 - lowest), 1),
        ylabel=surviving,
    )
    ax.legend()
    report_figures.plain_numbers(ax.yaxis, 100, "%")
    report_figures.finish(ax, axis)
