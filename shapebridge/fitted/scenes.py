"""What plots show besides the fit: life past follow-up, Weibull paper, and what inspections leave open."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge import plotting
from shapebridge.data.checks import as_time
from shapebridge.fitted.draws import tail_name
from shapebridge.fitted.estimates import quietly
from shapebridge.fitted.model import Model
from shapebridge.inference.families import Parametric
from shapebridge.inference.pointwise import step_values
from shapebridge.messages import Clock, percent, refusal, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 200


def beyond_picture(model: Model, quantity: str, until: Any, tail: str | None) -> pd.DataFrame:
    """Limits for survival from the last time to `until`, and the estimate under any tail."""
    end = model.curve.end
    stop = end if until is None else as_time("until", until, model.table.unit)
    if quantity != "survival" or not end < stop < np.inf:
        raise refusal(
            "{@until} and {@tail} are for survival, with {@until} past the last time, {end:g}.",
            end=end,
        )
    return (
        quietly(model, "survival", np.linspace(end * (1 + 1e-9), stop, 200), tail=tail)
        .rename_axis("time")
        .reset_index()
    )


def draw_beyond(
    model: Model, quantity: str, ax: "Axes", until: Any, tail: str | None, colour: Any
) -> None:
    """Add the region past the data to a plot of survival."""
    time, estimate, lower, upper = beyond_picture(model, quantity, until, tail).to_numpy().T
    allowed = "the shape allows" if model.shape else "any curve allows"
    ax.fill_between(
        time,
        lower,
        upper,
        facecolor="none",
        edgecolor=colour,
        hatch="///",
        alpha=0.4,
        lw=0.5,
        label=f"past the data: what {allowed}",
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


def weibull_picture(model: Model) -> tuple[pd.DataFrame, pd.DataFrame, Parametric]:
    """Shares failed by the fit, its limits and the Weibull law; the data's points; and that law."""
    steps, law = model.table.failures, model.weibull
    failed = steps.deaths[1:] > 0
    # Each failure is drawn halfway up its step, as is usual on probability paper. An inspection
    # shows all that had failed by then.
    before = steps.survival[1:] if model.is_inspected else steps.survival[:-1]
    middles = np.minimum(
        1 - np.exp(-steps.atom) * (steps.survival[1:] + before)[failed] / 2,
        1 - 0.5 / max(model.table.size, 1),
    )
    kept = (
        np.unique(np.geomspace(1, failed.sum(), _MOST_POINTS).round().astype(int) - 1)
        if failed.sum() > _MOST_POINTS
        else slice(None)
    )
    points = pd.DataFrame({"time": steps.edges[1:][failed][kept], "failed": middles[kept]})
    start = model.curve.origin + (points["time"].iloc[0] - model.curve.origin) / 2
    time = plotting.times_to_draw(points["time"].to_numpy(), start, model.curve.end, logx=True)
    found = quietly(model, "survival", time).rsub(1)
    hazard = law.cumulative_hazard(time) - law.cumulative_hazard(model.curve.knots[:1]) + steps.atom
    columns = {
        "fit": found["estimate"],
        "lower": found["upper"],
        "upper": found["lower"],
        "weibull": -np.expm1(-hazard),
    }
    return pd.DataFrame(columns).rename_axis("time").reset_index(), points, law


def plot_weibull(model: Model, ax: "Axes | None", **style: Any) -> "Axes":
    """Draw them where a Weibull law is a straight line."""
    lines, points, law = weibull_picture(model)
    ax, layout = plotting.axes(ax), plotting.take_layout(style)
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
        **{"lw": 2, **style, "label": plotting.plain(style.get("label", model.label))},
    )
    colour, level = line.get_color(), f"{percent(1 - model.alpha)} limits"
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
        "xlabel": Clock.of(model.table).axis,
        "ylabel": "share failed",
        "ylim": height([bottom, top]),
    }
    plotting.lay_out(ax, logx=True, **{**names, **layout})
    plotting.plain_log_ticks(ax)
    return ax


def undetermined(model: Model) -> pd.DataFrame:
    """The cells within which Turnbull's curve falls, with survival at their two ends."""
    table = model.table
    left, right = table.cells or (table.time[:0], table.time[:0])
    top, bottom = (step_values(table, table.survival, times, 1.0) for times in (left, right))
    return pd.DataFrame({"left": left, "right": right, "top": top, "bottom": bottom})[left < right]
