"""The assessment's figure and HTML page."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import collected_cautions
from shapebridge.fitted import summary
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.by_name import fit
from shapebridge.inference.transform import plot_total_time_on_test
from shapebridge.inference.transition import TransitionPoint
from shapebridge.shapes import SHAPES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE: dict[str, Any] = {"figsize": (10, 7.5), "layout": "constrained"}
_HAZARD_SHAPES = {"wear-out": "ifr", "improvement": "dfr", "transition": "bathtub"}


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


def _hazard_fit(result: Section) -> ShapeFitter:
    """The hazard that the finding points to, or one with no shape."""
    shape, table, alpha = (
        _HAZARD_SHAPES.get(result.finding),
        model_of(result.fit).table,
        result.fit.alpha,
    )
    humped = result.transition is not None and result.transition.direction == "nbue-nwue"
    if shape in result.not_rejected and not humped:
        return fit(table, shape=shape, alpha=alpha, label=f"{SHAPES[shape].title} fit")
    smooth = fit(table, shape="interpolated", alpha=alpha, label="average over equal intervals")
    if model_of(smooth).curve.rates_end is None:  # too few at risk for the default horizon
        return fit(table, shape="bathtub", alpha=alpha, label="bathtub fit (not shown to hold)")
    return smooth


def draw(result: Section, figure: "Figure") -> "Figure":
    """Draw the four panels."""
    (transform, survival), (hazard, life) = figure.subplots(2, 2)
    plot_total_time_on_test(result.fit, ax=transform)
    result.fit.plot_survival_function(survival, band=True, title="Survival")
    with collected_cautions():  # these repeat the assessment's own
        rates = _hazard_fit(result)
        # A spike at either end would flatten all the rest.
        values = rates.hazard_at_times(np.linspace(*model_of(rates).span, 1000))
        spiked = bool(values.max() > 15 * values[values > 0].median())
        rates.plot_hazard(hazard, band=True, title="Hazard", logy=spiked)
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
