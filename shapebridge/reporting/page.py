"""The report as one HTML page."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from shapebridge import __version__
from shapebridge.drawing import report_figures
from shapebridge.messages import p_value_text, percent, with_limits
from shapebridge.model import summary
from shapebridge.reporting.compared import Compared
from shapebridge.reporting.comparison_words import COURSES, ratio_texts
from shapebridge.reporting.findings import Findings
from shapebridge.reporting.images import image
from shapebridge.reporting.quoted import assumptions
from shapebridge.samples import sample_of
from shapebridge.shapes import SHAPES

TITLE = "Ageing assessment"
_TRANSITIONS = {
    "nbue-nwue": "used is worse than new, then better",
    "nwue-nbue": "used is better than new, then worse",
}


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
        "pattern": COURSES.get(found.trends.pattern, "no trend shown"),
        "level": percent(1 - model.alpha),
        "cautions": found.cautions,
        "limits": found.headline.level(model.alpha),
        "sensitivity": _sensitivity(found),
        "hazard": model.sample.failures > 0
        and image(
            partial(report_figures.hazard, model=model, stretches=found.trends.stretches, axis=axis)
        ),
        "doubt": _doubt_of_hazard(found),
        "is_shaped": model.is_smooth and model.pattern is not None,
        "is_chosen": model.basis == "chosen",
        "has_stretches": len(found.trends.stretches) > 0,
        "survival": image(
            partial(report_figures.survival, models=[model], axis=axis, method=method), 4.0
        ),
        "reference": None if model.name == "none" else model.sample.terms.curve,
        "numbers": [(row, *row.texts(model.unit)) for row in found.numbers],
        "assumes": assumptions(found.numbers),
        "weibull": found.weibull,
        "starts_late": model.curve.origin > 0,
        "paper": found.weibull.numbers
        and image(partial(report_figures.weibull, model=model, axis=axis, method=method), 3.5),
        "decisions": list(found.decisions.values()),
        "facts": {
            name: text
            for name, text in summary.facts(model, method).items()
            if "mean" not in name and name != "median"
        },
        "life": lives
        and image(
            partial(report_figures.residual_life, model=model, axis=axis, seed=found.seed), 3.3
        ),
        "tests": found.tests.to_dict("records"),
    }


def _comparison(found: Compared, axis: str) -> dict[str, Any]:
    """The sentence, the curves, the ratio over time and the table."""
    study, arms = found.study, found.study.arms
    rows = []
    for place, (name, table) in enumerate(zip(arms.names, arms.tables, strict=True)):
        sample = sample_of(table)
        row: dict[str, Any] = {
            "name": name,
            "count": f"{sample.failures:,.0f} of {sample.units:,.0f}",
        }
        if (pair := study.pairs.get(place)) is not None:
            more = found.differences.get(place)
            tested = not np.isnan(pair.changes.p_value)
            row |= {
                "ratio": ratio_texts(pair.ratio),
                "course": COURSES.get(pair.pattern, "no change shown" if tested else "not tested"),
                "difference": more and with_limits(*more[1:]),
                "p_value": pair.advantages.p_value,
            }
        rows.append(row)
    return {
        "headline": found.sentences[0],
        "rest": " ".join(found.sentences[1:]),
        "curves": image(partial(found.draw_curves, axis=axis), 3.9 + 0.17 * min(len(rows), 8)),
        "curve": arms.pooled.terms.curve,
        "ratios": found.ratio_pictures and image(partial(found.draw_ratios, axis=axis), 3.3),
        "has_ratios": study.sets is not None,
        "reference": arms.names[arms.reference],
        "rows": rows,
        "level": percent(1 - study.alpha),
        "until": arms.clock.at(found.horizon, 3),
        "unit": arms.clock.unit,
        "log_rank": not np.isnan(study.log_rank_p) and p_value_text(study.log_rank_p),
        "unequal_origins": len({table.time[0] for table in arms.tables}) > 1,
        "unnamed": len(rows) > report_figures.MOST_NAMED,
    }


def _columns(first: Findings) -> list[str]:
    """The headings of the numbers that every group has."""
    shared = first.numbers[: 2 + len(first.request.at)]
    return [row.name.removesuffix(", by the assumed tail") for row in shared]


def render(
    title: str,
    groups: Mapping[Any, Findings | str],
    made_by: str,
    seed: int | None,
    notes: Sequence[str] = (),
    axis: str | None = None,
    comparison: Compared | str = "",
) -> str:
    """The page for one sample, under the key None, or for groups; a string is a group's error.

    Groups open with their `comparison`, or with why there is none.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    assessed = {name: found for name, found in groups.items() if isinstance(found, Findings)}
    first = next(iter(assessed.values()), None)
    if isinstance(comparison, Compared):
        axis = axis or comparison.study.arms.clock.axis
    axis = axis or (first.model.clock.axis if first else "")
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
        is_grouped=None not in groups,
        comparison=isinstance(comparison, Compared) and _comparison(comparison, axis),
        no_comparison=comparison if isinstance(comparison, str) else "",
        columns=first and _columns(first),
        sections=sections,
        notes=notes,
        titles={name: shape.title for name, shape in SHAPES.items()},
        meanings={name: shape.meaning for name, shape in SHAPES.items()} | _TRANSITIONS,
        version=__version__,
        made_by=made_by,
        seed=seed,
    )
