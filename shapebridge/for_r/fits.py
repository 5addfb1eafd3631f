"""From the data and options that R keeps to a fit, and from a fit to what R stores of it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import muted
from shapebridge.data.rows.cuts import cut
from shapebridge.data.tables.wholeness import require_sound, unbroken
from shapebridge.fitters import lookup
from shapebridge.fitters.base import ShapeFitter, fitter_of, model_of, with_basis
from shapebridge.for_r.regressions import curve_at
from shapebridge.for_r.rows import key_at, rows_of, table_of
from shapebridge.model import summary
from shapebridge.reporting.of_causes.causes import Causes, causes_in


def causes_of(data: dict[str, Any], model: dict[str, Any]) -> Causes:
    """With groups, the model keeps the rows of them all, as a group alone may lack a cause."""
    rows, options = rows_of(model.get("whole") or [{"data": data}]), dict(model["causes"])
    seen = rows.cause.keys if rows.cause else ()  # a factor may have levels that no row has
    shapes = {name: x for name, x in dict(options.pop("shapes", ())).items() if name in seen}
    return causes_in(rows, shapes, key_at(rows, options.pop("reference", None)), **options)


def _part_of_causes(data: dict[str, Any], model: dict[str, Any]) -> ShapeFitter:
    causes = causes_of(data, model)
    if (group := model.get("group")) is not None:
        groups = causes.groups
        causes = groups[list(groups)[group - 1] if isinstance(group, int) else group]
    if "only" in model:
        return causes[model["only"]]
    return causes.without(model["without"]) if "without" in model else causes.overall


def fitted(data: dict[str, Any], model: dict[str, Any]) -> ShapeFitter:
    """Fit for the first time."""
    if "regression" in model:
        return curve_at(data, model)
    if "causes" in model:
        part = _part_of_causes(data, model)
        is_of_group = "group" in model and "label" in model
        return fitter_of(replace(model_of(part), label=model["label"])) if is_of_group else part
    options = dict(model)
    basis = options.pop("basis", "given")
    if options.pop("unbroken", False):  # a group's curve in a comparison
        table = unbroken(cut(rows_of([{"data": data}]), require_sound)[1])
    else:
        table = table_of(data)
    return with_basis(lookup.fit(table, **options), basis)


@muted()  # given when the fit was first made
def refitted(data: dict[str, Any], model: dict[str, Any]) -> ShapeFitter:
    """R keeps only data and options, since a Python object would not survive saveRDS."""
    return fitted(data, model)


def described(fit: ShapeFitter) -> dict[str, Any]:
    """What R can print without Python."""
    model, optional = (
        model_of(fit),
        ("log_likelihood", "bandwidth", "knots", "valley", "turning_point"),
    )
    return {
        "n": model.sample.units,
        "events": model.sample.failures,
        "median": fit.median_survival_time_,
        "mean": model.mean,
        "mean_is": model.means_are,
        "origin": model.curve.origin,
        "end": model.curve.end,
        "horizon": fit.horizon_,
        "marks": np.array(list(model.marks)),
        "times": None if model.sample.has_exact_times else summary.typical_times(model),
        "certified": fit.certified_,
        "description": summary.description(model),
        **{name: getattr(fit, f"{name}_", None) for name in optional},
    }


def annotated(frame: pd.DataFrame, index: str = "at") -> dict[str, Any]:
    """A frame with its note."""
    return {
        "frame": (frame if frame.index.nlevels > 1 else frame.rename_axis(index)).reset_index(),
        "assumes": frame.attrs.get("assumes", ""),
    }
