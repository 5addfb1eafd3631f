"""Regressions, as R stores them: the rows, and the options that fit them again."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import muted
from shapebridge.data.rows.labels import Labels
from shapebridge.drawing.effects import ratio_range
from shapebridge.fitters.base import ShapeFitter
from shapebridge.for_r.reliability import tested_of
from shapebridge.for_r.rows import frame_of, key_at, rows_of
from shapebridge.messages import Voice
from shapebridge.reporting.of_accelerated.accelerated import Accelerated
from shapebridge.reporting.of_groups.comparison import compared
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_regression import pictures, words
from shapebridge.reporting.of_regression.regression import Regression, found_of, regressed


def regression_of(data: dict[str, Any], options: dict[str, Any]) -> Regression:
    """Fit it. Each of the `terms` has a `name` and any `shape`; `layers` name the strata."""
    frame, layers = frame_of(data["columns"]), options.get("layers")
    shapes = {term["name"]: term.get("shape") for term in options["terms"]}
    rows = rows_of(
        [{"data": data}],
        covariates=frame[list(shapes)],
        **({"stratum": Labels.of(frame[layers])} if layers else {}),
    )
    given = options.get("shape"), options["alpha"], options["rng"]
    return Regression(regressed(rows, shapes, *given, {"weights": "(weights)", "id": "(id)"}))


refitted = muted()(regression_of)  # its cautions were given when it was first made


def curve_at(data: dict[str, Any], model: dict[str, Any]) -> ShapeFitter:
    """The curve that R's `at` stands for, or that of one group in an adjusted comparison."""
    if "law" in model["regression"]:
        test = Accelerated(muted()(tested_of)(data, model["regression"]))
        return test.at(frame_of(model["units"]), model.get("label"))
    if "comparison" in model["regression"]:
        found = muted()(compared_of)(**model["regression"]["comparison"])
        return list(found.fits.values())[model["group"] - 1]
    return refitted(data, model["regression"]).at(frame_of(model["units"]), model.get("label"))


def regression_reply(
    data: Any, options: Any, file: str | None = None, **page: Any
) -> dict[str, Any]:
    """All that R prints and draws; with `file`, the page is written too."""
    model = regression_of(data, options)
    if file is not None:
        model.to_html(file, **page)
    found = found_of(model)
    shown = list(map(pictures.effect_picture, found.terms))
    return {
        "verdict": model.verdict,
        "reading": model.reading,
        "summary": model.summary.reset_index(),
        "note": Voice("r")(words.footnote(found)),
        "levels": found.levels,
        "pictures": [x._asdict() for x in shown],
        "range": np.array(ratio_range(shown)),
        "n": found.study.reading.units,
        "events": found.study.design.sets.deaths.sum(),
    }


def _effect(model: Regression, **asked: Any) -> dict[str, Any]:
    frame = model.effect(**asked)
    return {"frame": frame.reset_index(), "assumes": Voice("r")(frame.attrs["assumes"])}


def _survival(model: Regression, units: pd.DataFrame, **asked: Any) -> dict[str, Any]:
    frame = model.predict_survival_function(units, **asked)
    return {"times": frame.index.to_numpy(), "values": frame.to_numpy().ravel()}


def _forecast(model: Regression, units: pd.DataFrame | None = None, **asked: Any) -> dict[str, Any]:
    found = dict(vars(model.forecast(units, None if units is None else "(age)", **asked)))
    return found | {
        "rows": found["chances"].index.to_numpy() + 1,
        "advice": Voice("r")(found["advice"]),
    }


_QUESTIONS: dict[str, Callable[..., Any]] = {
    "effect": _effect,
    "survival": _survival,
    "risk": lambda model, units: model.predict_partial_hazard(units),
    "median": lambda model, units, **asked: model.predict_median(units, **asked),
    "forecast": _forecast,
}


def ask_regression(data: Any, options: Any, question: str, units: Any = None, **asked: Any) -> Any:
    """One of its methods, for any `units`."""
    given = {} if units is None else {"units": frame_of(units)}
    return _QUESTIONS[question](refitted(data, options), **given, **asked)


def compared_of(
    fits: list[dict[str, Any]],
    alpha: float,
    rng: int,
    reference: Any = None,
    horizon: Any = None,
    adjust: Any = None,
) -> Compared:
    """`adjust` has the `terms`, and their `columns`, in which each group's data name their `row`s."""
    shapes, more = None, {}
    if adjust is not None:
        places = np.hstack([x["data"]["row"] for x in fits]).astype(np.intp) - 1
        shapes = {term["name"]: term.get("shape") for term in adjust["terms"]}
        more["covariates"] = frame_of(adjust["columns"]).iloc[places]
    rows = rows_of(fits, **more)
    return compared(rows, key_at(rows, reference), alpha, rng, horizon, shapes)
