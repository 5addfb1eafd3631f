"""Ratios of hazards, over time and side by side, drawn from frames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge.drawing import canvas
from shapebridge.messages import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICKS = np.array([0.001, 0.01, 0.03, 0.1, 0.25, 0.5, 0.7, 1, 1.4, 2, 4, 10, 30, 100, 1000])


def draw_ratios(
    ax: "Axes", curves: Mapping[str, tuple[pd.DataFrame, float, Any]], reference: str, level: str
) -> None:
    """For each named group: its smooth ratio in its limits, its overall ratio, and its colour."""
    for name, (frame, overall, colour) in curves.items():
        ax.plot(frame["time"], frame["estimate"], color=colour, lw=2, label=canvas.plain(name))
        if len(curves) <= 3:
            limits = frame["time"], frame["lower"], frame["upper"]
            label = canvas.once(ax, f"{level} model limits")
            ax.fill_between(*limits, color=colour, alpha=0.18, lw=0, label=label)
        ends = frame["time"].iloc[[0, -1]]
        ax.plot(
            ends, [overall] * 2, color=colour, lw=1, ls="--", label=canvas.once(ax, "overall ratio")
        )
    ax.axhline(1, color="0.2", lw=0.8)
    estimates = pd.concat([frame["estimate"] for frame, _, _ in curves.values()])
    low, high = min(estimates.min() / 2, 0.45), max(estimates.max() * 2, 2.2)
    ticks = _TICKS if high / low < 40 else _TICKS[~np.isin(_TICKS, [0.7, 1.4])]
    ax.set_yscale("log")
    ax.set_yticks(ticks, [rounded(tick) for tick in ticks])
    ax.minorticks_off()
    ax.set(ylim=(low, high), ylabel="hazard ratio")
    style: dict[str, Any] = {"transform": ax.transAxes, "color": canvas.GREY, "fontsize": "small"}
    ax.text(
        0.99, 0.98, canvas.plain(f"higher risk than {reference}"), ha="right", va="top", **style
    )
    ax.text(0.99, 0.02, canvas.plain(f"lower risk than {reference}"), ha="right", **style)
    ax.legend()


def draw_forest(
    ax: "Axes", ratios: Mapping[str, Sequence[float]], reference: str, level: str
) -> None:
    """Each named ratio, with the lowest at the top. An open limit runs off the side."""
    rows = {name: x for name, x in ratios.items() if not np.isnan(x[0])} | {
        reference: (1.0, 1.0, 1.0)
    }
    names = sorted(rows, key=lambda name: -rows[name][0])
    values = np.array([rows[name] for name in names])
    known = values[(values > 0) & (values < np.inf)]
    low, high = max(min(known.min() / 1.2, 0.6), 0.005), min(max(known.max() * 1.2, 1.6), 200)
    estimate, lower, upper = values.clip(low, high).T
    places = np.arange(len(names))
    ax.axvline(1, color="0.2", lw=0.8)
    ax.hlines(places, lower, upper, lw=1.5)
    ax.plot(np.where(estimate == values[:, 0], estimate, np.nan), places, "o", ms=5)
    ax.set_xscale("log")
    ticks = _TICKS if high / low < 40 else _TICKS[~np.isin(_TICKS, [0.7, 1.4])]
    ax.set_xticks(ticks, [rounded(tick) for tick in ticks])
    ax.set_yticks(places, list(map(canvas.plain, names)))
    ax.minorticks_off()
    ax.set(xlim=(low, high), ylim=(-0.7, len(names) - 0.3))
    ax.set_xlabel(canvas.plain(f"hazard ratio to {reference}, with {level} limits"))
    ax.spines[["top", "right"]].set_visible(False)
