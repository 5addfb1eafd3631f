"""The assessment's figure and HTML page."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from shapebridge._base import collected_cautions
from shapebridge.fitted import summary
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.inference.transform import plot_total_time_on_test
from shapebridge.inference.transition import TransitionPoint
from shapebridge.inference.trends import HazardTrends
from shapebridge.shapes import SHAPES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE: dict[str, Any] = {"figsize": (10, 7.5), "layout": "constrained"}


class Section(NamedTuple):
    """What the page shows of one sample."""

    verdict: str
    finding: str
    summary: pd.DataFrame
    not_rejected: list[str]
    fit: ShapeFitter
    transition: TransitionPoint | None
    cautions: list[str]
    seed: int
    trends: HazardTrends


def draw(result: Section, figure: "Figure") -> "Figure":
    """Draw the four panels."""
    (transform, survival), (hazard, life) = figure.subplots(2, 2)
    plot_total_time_on_test(result.fit, ax=transform)
    result.fit.plot_survival_function(survival, band=True, title="Survival")
    with collected_cautions():  # these repeat the assessment's own
        result.trends.plot(hazard, title="Hazard")
        result.fit.plot_mean_residual_life(
            life, band=True, rng=result.seed, title="Mean residual life"
        )
    return figure


def _png(figure: "Figure") -> str:
    """A figure as a data URI."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def render(title: str, groups: Mapping[Any, Section | str], notes: Sequence[str] = ()) -> str:
    """The page for one assessment, under the key None, or for groups; a string is a group's error."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from matplotlib.figure import Figure

    sections: list[dict[str, Any]] = []
    for name, result in groups.items():
        if isinstance(result, str):
            sections.append({"name": name, "error": result})
            continue
        with collected_cautions() as cautions:
            image = _png(draw(result, Figure(**FIGURE)))
        sections.append(
            {
                "name": name,
                "error": None,
                "verdict": result.verdict,
                "facts": summary.facts(model_of(result.fit)),
                "cautions": [*result.cautions, *cautions],
                "image": image,
                "tests": result.summary.to_dict("records"),
            }
        )
    loader = PackageLoader("shapebridge.reporting", ".")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    template = environment.get_template("report.html")
    return template.render(title=title, sections=sections, notes=notes, shapes=SHAPES)
