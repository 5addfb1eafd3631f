"""The total time on test, and psi."""

from typing import TYPE_CHECKING, Any

import numpy as np

from shapebridge._base import Array
from shapebridge.drawing import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_total_time_on_test(
    failed: Array, height: Array, ax: "Axes | None", **style: Any
) -> "Axes":
    """Draw the transform beside the diagonal, as far as follow-up goes."""
    ax = canvas.axes(ax)
    style["label"] = canvas.plain(style.get("label", "data"))
    seen = max(float(failed[-1]), ax.get_xlim()[1] if ax.lines else 0.0)
    ax.plot(
        [0, 1], [0, 1], color=canvas.GREY, ls="--", lw=1, label=canvas.once(ax, "constant hazard")
    )
    kept = np.unique(np.linspace(0, len(failed) - 1, canvas.MOST_KNOTS).astype(int))
    ax.plot(failed[kept], height[kept], **style)
    name = "share failed" + (", up to the end of follow-up" if seen < 1 else "")
    ax.set(xlabel=name, ylabel="scaled total time on test", xlim=(0, seen), ylim=(0, seen))
    ax.set_title("Above the diagonal: wear-out. Below: improvement.", fontsize="medium")
    ax.legend()
    return ax


def draw_psi(
    grid: Array,
    psi: Array,
    extreme: float,
    interval: tuple[float, float] | None,
    ax: "Axes | None",
    **style: Any,
) -> "Axes":
    """Draw psi with its extreme, and the interval around it if there is a transition."""
    ax = canvas.axes(ax)
    (line,) = ax.plot(grid, psi, **style)
    ax.axhline(0, color=canvas.GREY, ls="--", lw=1)
    name = "transition" if interval else "extreme (no transition found)"
    ax.plot(
        extreme,
        np.interp(extreme, grid, psi),
        "o",
        color=line.get_color(),
        label=name,
        clip_on=False,
    )
    if interval:
        ax.axvspan(*interval, color=line.get_color(), alpha=0.15, lw=0, label="confidence interval")
    ax.set(xlabel="share failed, p", ylabel="ψ(p)", xlim=(0, 1))
    ax.legend()
    return ax
