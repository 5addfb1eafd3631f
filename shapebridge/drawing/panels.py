"""A plot as data, from which Python and R draw the same. Any change of scale has been made already."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.drawing import canvas, report_figures
from shapebridge.messages import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLES: dict[str, dict[str, Any]] = {
    "line": {"lw": 2},
    "thin": {"lw": 0.9},
    "dashed": {"lw": 1.5, "ls": "--"},
    "bar": {"lw": 4, "solid_capstyle": "butt"},
    "dots": {"ls": "none", "marker": "o", "ms": 3.5, "alpha": 0.75},
    "open": {"ls": "none", "marker": "^", "ms": 6, "mfc": "none"},
}


class Trace(NamedTuple):
    """Of a `kind` in `_STYLES`, or a "band" from `y` to `top`.

    A `colour` of -1 is grey, and NaN breaks a line.
    """

    kind: str
    x: Array
    y: Array
    colour: int = 0
    label: str = ""
    top: Array | None = None


class Axis(NamedTuple):
    """Its title, its ends, and the places and texts of its ticks."""

    title: str
    ends: Array
    ticks: Array
    texts: list[str]

    @classmethod
    def plain(cls, title: str, low: float, high: float) -> "Axis":
        """With round ticks."""
        from matplotlib.ticker import MaxNLocator

        ticks = np.array(
            [
                x
                for x in MaxNLocator(6, steps=[1, 2, 5]).tick_values(low, high)
                if max(low, 0) <= x <= high
            ]
        )
        return cls(title, np.array([low, high]), ticks, [rounded(round(x, 12), 6) for x in ticks])

    @classmethod
    def logarithmic(cls, title: str, logs: Array) -> "Axis":
        """One that holds these logs."""
        ends = np.array([logs.min(), logs.max()]) + np.array([-0.04, 0.04]) * np.ptp(logs)
        first, last = np.floor(ends / np.log(10))
        steps = (
            [1] if last - first > 2 else [1, 2, 5] if np.ptp(ends) > 1.5 else [1, 1.5, 2, 3, 5, 7]
        )
        values = np.outer(10 ** np.arange(first, last + 1, (last - first) // 6 + 1), steps).ravel()
        values = values[(np.log(values) >= ends[0]) & (np.log(values) <= ends[1])]
        return cls(title, ends, np.log(values), [rounded(x) for x in values])


class Panel(NamedTuple):
    """One pair of axes."""

    x: Axis
    y: Axis
    traces: list[Trace]

    def record(self) -> dict[str, Any]:
        """For R."""
        return {
            "x": self.x._asdict(),
            "y": self.y._asdict(),
            "traces": [x._asdict() for x in self.traces],
        }


def draw_panel(ax: "Axes", panel: Panel) -> None:
    """With its legend below."""
    colours = [*report_figures.palette(max(x.colour for x in panel.traces) + 1), canvas.GREY]
    for kind, x, y, colour, label, top in panel.traces:
        style: dict[str, Any] = {
            "color": colours[colour],
            "label": canvas.once(ax, canvas.plain(label) or None),
        }
        if top is None:
            ax.plot(x, y, **_STYLES[kind], **style)
        else:
            ax.fill_between(x, y, top, alpha=0.18, lw=0, **style)
    for side, axis in (("x", panel.x), ("y", panel.y)):
        getattr(ax, f"set_{side}ticks")(axis.ticks, list(map(canvas.plain, axis.texts)))
        ax.set(**{f"{side}lim": tuple(axis.ends), f"{side}label": canvas.plain(axis.title)})
    ax.spines[["top", "right"]].set_visible(False)
    if any(x.label for x in panel.traces):
        ax.legend()
        canvas.legend_below(ax, 36)


def figure_of(panels: Sequence[Panel]) -> "Figure":
    """A new one, with them one above another."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(7, 4.4 * len(panels)), layout="constrained")
    for ax, panel in zip(np.ravel(figure.subplots(len(panels))), panels, strict=True):
        draw_panel(ax, panel)
    return figure
