"""A smooth hazard above the stretches in which it is shown to move."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge.drawing import canvas
from shapebridge.messages import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_trends(
    picture: pd.DataFrame, stretches: pd.DataFrame, alpha: float, ax: "Axes | None", **style: Any
) -> "Axes":
    """Draw a `trends_picture`, with a bar under each stretch."""
    ax, layout = canvas.axes(ax), canvas.take_layout(style)
    time, hazard, lower, upper, crude = picture.to_numpy().T
    limits = canvas.Region(time, lower, upper, f"{percent(1 - alpha)} limits at each time", 0.2)
    style = {"label": "smooth fit", **style}
    canvas.draw_estimate(ax, (time, hazard), (time, crude), "crude rates", limits, {}, **style)
    canvas.draw_stretches(ax, stretches.itertuples(index=False))
    canvas.lay_out(
        ax, **{"xlabel": canvas.plain(picture.attrs["axis"]), "ylabel": "hazard", **layout}
    )
    canvas.legend_below(ax)
    return ax
