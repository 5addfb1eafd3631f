"""A fit on the paper where a Weibull law is a straight line."""

from typing import TYPE_CHECKING, Any

import numpy as np

from shapebridge.drawing import canvas
from shapebridge.drawing.pictures import weibull_picture
from shapebridge.messages import rounded
from shapebridge.model.curve_limits import limits_name
from shapebridge.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_weibull(model: Model, ax: "Axes | None", method: str = "safe", **style: Any) -> "Axes":
    """Draw them where a Weibull law is a straight line."""
    lines, points, law = weibull_picture(model, method)
    ax, layout = canvas.axes(ax), canvas.take_layout(style)
    bottom, top = (
        points["failed"].min() / 4,
        1 - (1 - min(lines["upper"].max(), points["failed"].max())) / 4,
    )
    top = min(top, max(4 * points["failed"].max(), 0.02))

    def height(shares: Any) -> Any:
        return np.log(-np.log1p(-np.clip(shares, 1e-15, 1 - 1e-15)))

    time, shown = lines["time"], lines["fit"].where(lines["fit"].between(bottom / 10, 1, "neither"))
    (line,) = ax.plot(
        time,
        height(shown),
        **{"lw": 2, **style, "label": canvas.plain(style.get("label", model.label))},
    )
    colour, level = line.get_color(), limits_name(model, method)
    ax.fill_between(
        time,
        height(lines["lower"]),
        height(lines["upper"]),
        color=colour,
        alpha=0.15,
        lw=0,
        label=level,
    )
    ax.plot(points["time"], height(points["failed"]), "o", ms=3.5, color=colour, label="failures")
    ax.plot(
        time,
        height(lines["weibull"]),
        color="0.2",
        ls="--",
        lw=1.2,
        label=f"Weibull, shape {law.shape:.2f}",
    )
    ticks = np.array(
        [1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999]
    )
    if height(top) - height(bottom) > 6:  # their labels would touch
        ticks = ticks[~np.isin(ticks, [0.75, 0.999])]
    ax.set_yticks(height(ticks), [f"{rounded(100 * tick)}%" for tick in ticks])
    names = {
        "xlabel": canvas.plain(model.clock.axis),
        "ylabel": "share failed",
        "ylim": height([bottom, top]),
    }
    canvas.lay_out(ax, logx=True, **{**names, **layout})
    canvas.plain_log_ticks(ax)
    return ax
