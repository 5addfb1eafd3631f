"""The report as one HTML page."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from shapebridge import __version__
from shapebridge._base import collected_cautions
from shapebridge.drawing import report_figures
from shapebridge.messages import p_value_text, percent
from shapebridge.model import side_by_side, summary
from shapebridge.reporting.findings import Findings
from shapebridge.reporting.quoted import assumptions
from shapebridge.shapes import SHAPES

TITLE = "Ageing assessment"
# The risk, by its pattern: in a table, and in a sentence on several groups.
_PATTERNS = {
    "rises": ("rises", "rises"),
    "falls": ("falls", "falls"),
    "hump": ("rises, then falls", "rises and then falls"),
    "bathtub": ("falls, then rises", "falls and then rises"),
    "wavy": ("turns more than once", "turns more than once"),
    "unclear": ("no trend shown", "shows no clear trend"),
}
_TRANSITIONS = {
    "nbue-nwue": "used is worse than new, then better",
    "nwue-nbue": "used is better than new, then worse",
}


def _image(draw: Callable[..., None], height: float = 3.9) -> str:
    """What a function draws on fresh axes, as a data URI."""
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(6.2, height), layout="constrained"), io.BytesIO()
    with collected_cautions():  # these repeat the assessment's own
        draw(figure.subplots())
    figure.savefig(buffer, format="png", dpi=180, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _doubt_of_hazard(found: Findings) -> str:
    """What to say where the smooth hazard is drawn, but is not the recommended curve."""
    if found.model.is_smooth or not found.model.sample.failures:
        return ""
    if found.model.smooth_curve.misfit is not None:
        return "A smooth curve misses these data in places: trust the crude rates and the bars."
    return "Take this smooth curve as a sketch only."


def _sensitivity(found: Findings) -> dict[str, Any]:
    """The table of what each assumption buys, without the rows that add nothing."""
    model, rows = found.model, []
    names = {
        "none": "Nothing",
        "shape": model.shape and model.shape.meaning.capitalize(),
        "smooth": "That, and a smooth hazard" if model.pattern else "A smooth hazard",
        "weibull": "A Weibull law",
    }
    for key, (estimate, lower, upper, p_value) in found.sensitivity.iterrows():
        if names[key] and not np.isnan(lower):
            row = found.headline._replace(estimate=estimate, lower=lower, upper=upper)
            test = "rejected" if p_value <= model.alpha else "not rejected"
            test = "" if np.isnan(p_value) else f"{test} ({p_value_text(p_value)})"
            rows.append((names[key], *row.texts(model.unit), test))
    return {"name": found.headline.name.removesuffix(", by the assumed tail"), "rows": rows}


def _section(found: Findings, axis: str) -> dict[str, Any]:
    model = found.model
    headline, rest = found.sentences
    method = found.headline.method
    lives = report_figures.residual_life_until(model) is not None
    return {
        "headline": headline,
        "rest": rest,
        "n": f"{model.sample.units:,.0f}",
        "failures": f"{model.sample.failures:,.0f}",
        "pattern": _PATTERNS[found.trends.pattern][0],
        "level": percent(1 - model.alpha),
        "cautions": found.cautions,
        "limits": found.headline.level(model.alpha),
        "sensitivity": _sensitivity(found),
        "hazard": model.sample.failures > 0
        and _image(
            partial(report_figures.hazard, model=model, stretches=found.trends.stretches, axis=axis)
        ),
        "doubt": _doubt_of_hazard(found),
        "is_shaped": model.is_smooth and model.pattern is not None,
        "is_chosen": model.basis == "chosen",
        "has_stretches": len(found.trends.stretches) > 0,
        "survival": _image(
            partial(report_figures.survival, models=[model], axis=axis, method=method), 4.0
        ),
        "reference": None if model.name == "none" else model.sample.terms.curve,
        "numbers": [(row, *row.texts(model.unit)) for row in found.numbers],
        "assumes": assumptions(found.numbers),
        "weibull": found.weibull,
        "starts_late": model.curve.origin > 0,
        "paper": found.weibull.numbers
        and _image(partial(report_figures.weibull, model=model, axis=axis, method=method), 3.5),
        "decisions": list(found.decisions.values()),
        "facts": {
            name: text
            for name, text in summary.facts(model, method).items()
            if "mean" not in name and name != "median"
        },
        "life": lives
        and _image(
            partial(report_figures.residual_life, model=model, axis=axis, seed=found.seed), 3.3
        ),
        "tests": found.tests.to_dict("records"),
    }


def _overview(groups: Mapping[Any, Findings], axis: str) -> dict[str, Any]:
    """What opens a page of several groups."""
    by_pattern: dict[str, list[str]] = {}
    for name, found in groups.items():
        by_pattern.setdefault(found.trends.pattern, []).append(str(name))

    def whose(names: list[str]) -> str:
        if len(names) == len(groups) > 1:
            return "any group" if "unclear" in by_pattern else "every group"
        return " and ".join(names) if len(names) <= 2 else f"{len(names)} groups"

    parts = [f"{_PATTERNS[pattern][1]} in {whose(names)}" for pattern, names in by_pattern.items()]
    models = {key: x.model for key, x in groups.items()}
    first = next(iter(groups.values()))
    draw = partial(
        report_figures.survival,
        models=list(models.values()),
        axis=axis,
        names=list(map(str, groups)),
        method=first.request.method or "safe",
    )
    return {
        "headline": f"The risk {'; it '.join(parts)}.",
        "log_rank": side_by_side.log_rank(models)[1],
        "unequal_origins": len({model.curve.origin for model in models.values()}) > 1,
        "unnamed": len(groups) > report_figures.MOST_NAMED,
        "image": _image(draw, 3.9 + 0.17 * min(len(groups), 8)),
        "columns": [
            row.name.removesuffix(", by the assumed tail")
            for row in first.numbers[: 2 + len(first.request.at)]
        ],
    }


def render(
    title: str,
    groups: Mapping[Any, Findings | str],
    made_by: str,
    seed: int | None,
    notes: Sequence[str] = (),
    axis: str | None = None,
) -> str:
    """The page for one sample, under the key None, or for groups; a string is a group's error."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    assessed = {name: found for name, found in groups.items() if isinstance(found, Findings)}
    axis = axis or next(iter(assessed.values())).model.clock.axis
    sections = [
        {"name": name, "error": found}
        if isinstance(found, str)
        else {"name": name, "error": None, **_section(found, axis)}
        for name, found in groups.items()
    ]
    loader = PackageLoader("shapebridge.reporting", ".")
    environment = Environment(
        loader=loader, autoescape=True, keep_trailing_newline=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        title=title,
        overview=None if None in groups else _overview(assessed, axis),
        sections=sections,
        notes=notes,
        titles={name: shape.title for name, shape in SHAPES.items()},
        meanings={name: shape.meaning for name, shape in SHAPES.items()} | _TRANSITIONS,
        version=__version__,
        made_by=made_by,
        seed=seed,
    )
