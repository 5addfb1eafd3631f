"""A model in words."""

import textwrap
from functools import partial

import numpy as np

from shapebridge._base import Array
from shapebridge.messages import Message, amount, in_full, rounded, share
from shapebridge.model.curve_limits import curve_table, limits_name
from shapebridge.model.estimates import estimate_without_cautions
from shapebridge.model.model import Model
from shapebridge.model.question import checked_method


def description(model: Model) -> str:
    """What is assumed."""
    smooth = "; smooth" if model.is_smooth else ""
    if model.sample.is_whole:
        return "that of the test's law"
    if model.shape is None:
        return f"none assumed{smooth}"
    return Message("{a}: {b}{smooth}", a=model.shape.title, b=model.shape.meaning, smooth=smooth)


def facts(model: Model, method: str | None) -> dict[str, str]:
    """What was fitted, in words; with a kind of limits, also its median and means."""
    sample, curve = model.sample, model.curve
    start, stop = model.span
    rows = {
        "shape": description(model),
        "observations": Message(
            "{n:.12g} ({d:.10g} {#failed}, {c:.12g} censored)",
            n=sample.units,
            d=sample.failures,
            c=sample.censored,
        ),
        "times": f"{in_full(curve.origin)} to {amount(in_full(curve.end), model.unit)}",
    }
    if sample.is_whole:
        del rows["times"]
    if sample.terms.censoring == "interval":
        rows["times"] += ", known by inspection"
        shortfall = f"not certified; the log-likelihood may be up to {curve.shortfall:.2g} short"
        rows["maximum"] = (
            shortfall if curve.shortfall else "reached" if model.is_smooth else "certified"
        )
    if "horizon" in model.settings:
        rows["horizon"] = f"{amount(in_full(stop), model.unit)}; Kaplan-Meier from there on"
    if model.settings.get("between"):
        rows["shape imposed"] = f"from {in_full(start)} to {amount(in_full(stop), model.unit)}"
    for name in ("method", "bandwidth", "intervals"):
        if model.settings.get(name) is not None:
            value = model.settings[name]
            rows[name] = value if isinstance(value, str) else in_full(value)
    if rows.get("method") == "npmle":
        rows["method"] += " (biased at any sample size; the projection is more accurate)"
    if method is not None:
        rows |= _averages(model, method)
    if curve.log_likelihood is not None:
        rows["log-likelihood"] = in_full(curve.log_likelihood)
    if model.turn is not None:
        rows[model.turn_name] = model.clock.between(*model.turn)
    return rows


def _averages(model: Model, method: str) -> dict[str, str]:
    level, rows = limits_name(model, method), {}
    for name, of in (("median", "quantile"), ("restricted mean", "restricted_mean")):
        value, lower, upper = estimate_without_cautions(model, of, method=method).iloc[0, :3]
        top = f"to {rounded(upper, 4)}" if upper < np.inf else "upward"
        shown = "not reached" if np.isnan(value) else amount(rounded(value, 4), model.unit)
        rows[name] = f"{shown} ({level} {rounded(lower, 4)} {top})"
    if model.sample.is_whole:
        return {"median": rows["median"], "mean": rows["restricted mean"]}
    rows["restricted mean"] += f", restricted to {in_full(model.curve.end)}"
    if model.means_are is None or model.curve.tail_mean:
        how = f" ({model.means_are})" if model.means_are else ""
        rows["mean"] = amount(rounded(model.mean, 4), model.unit) + how
    return rows


def typical_times(model: Model) -> Array:
    """A few of the failure times, at which to tabulate a curve."""
    edges = model.sample.outline.failures.edges[1:]
    return np.unique(np.quantile(edges, (0.1, 0.25, 0.5, 0.75, 0.9), method="nearest"))


def table_note(model: Model, method: str) -> str:
    """What kind of limits a table of the curve has."""
    kind = checked_method(model, method)
    whose = "Kaplan-Meier's pointwise" if kind == "pointwise" else kind
    return f"The table's limits are {whose} {100 * (1 - model.alpha):g}% ones, widened to hold the fit."


def text(model: Model, decimals: int, method: str | None = None) -> str:
    """The facts, then the curve at a few times beside Kaplan-Meier."""
    of_table, of_numbers = method or "pointwise", "model" if method == "model" else "safe"
    shown = curve_table(model, typical_times(model), of_table).to_string(
        index=False,
        float_format=partial(share, decimals=decimals),
        formatters={"time": in_full},
    )
    terms = model.sample.terms
    lines = [
        *(f"  {name:<15} {value}" for name, value in facts(model, of_numbers).items()),
        f"\n{shown}",
        table_note(model, of_table),
        textwrap.fill(model.sample.reading.text, 92),
    ]
    if model.shape is not None:
        lines.append(f"The shape is assumed, not shown: see {terms.test}.")
    return "\n".join(lines)
