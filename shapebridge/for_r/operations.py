"""One function for each thing that R can ask. R keeps only data and options, so each starts from those."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError, as_times, check_lifetimes
from shapebridge.data.columns.fates import Fate, refuse_groups_by_fate
from shapebridge.data.interval_table import IntervalTable
from shapebridge.data.rows.units import runs
from shapebridge.decisions.burn_in import burn_in
from shapebridge.decisions.difference import difference
from shapebridge.decisions.forecast import Forecast, forecast
from shapebridge.decisions.replacement import Replacement, optimal_replacement
from shapebridge.decisions.sensitivity import sensitivity
from shapebridge.drawing import canvas, pictures
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.for_r.assessments import assess_reply, trends_reply, turn_reply
from shapebridge.for_r.causes import causes_reply, difference_reply, incidence_reply
from shapebridge.for_r.comparisons import ask_comparison, comparison_reply
from shapebridge.for_r.fits import annotated, described, fitted, refitted
from shapebridge.for_r.regressions import ask_regression, regression_reply
from shapebridge.for_r.reliability import (
    accelerated_reply,
    ask_recurrent,
    factor_reply,
    recurrent_reply,
)
from shapebridge.for_r.rows import settled_reply, table_of
from shapebridge.hypotheses.exponentiality import exponentiality_test
from shapebridge.hypotheses.membership import shape_test
from shapebridge.hypotheses.parametric import parametric_test
from shapebridge.hypotheses.transform import total_time_on_test
from shapebridge.hypotheses.transition import transition_point
from shapebridge.messages import Message, Voice, refusal
from shapebridge.model import side_by_side
from shapebridge.model.curve_limits import curve_table
from shapebridge.model.estimates import estimate_without_cautions
from shapebridge.model.model import Model
from shapebridge.reporting.of_recurrent.recurrent import require_id
from shapebridge.reporting.of_sample.trends import hazard_trends

_COLUMNS = ("time", "status", "entry", "weights")
# Quantities whose limits follow from those of another.
_LIMITS_FROM: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "cumulative_density": ("survival", lambda limits: 1 - limits[::-1]),
    "cumulative_hazard": ("survival", lambda limits: -np.log(limits[::-1])),
    **{name: (name, lambda limits: limits) for name in ("survival", "hazard", "restricted_mean")},
}


def _check_units(data: dict[str, Any]) -> dict[str, Any]:
    """The first row that cannot be joined to its unit's others, counted from 1, and why."""
    try:
        runs(check_lifetimes(*map(data.get, _COLUMNS)), np.atleast_1d(data["id"]))
    except RowError as error:
        return {"row": error.row + 1, "text": f"{error.value}: {Voice('r')(error.remedy)}"}
    return {}


def _check_groups(name: str, labels: list[str], failed: Array, censored: Array) -> None:
    refuse_groups_by_fate([name], list(map(Fate, labels, failed, censored)))


def _check_causes(names: list[str], first: str | None = None, columns: Any = ()) -> None:
    """A factor's levels are in alphabetical order unless they are set, so the first may be a cause."""
    if first is None or not words.means_no_cause(words.word(first)):
        for name in filter(lambda name: words.means_no_cause(words.word(name)), names):
            raise refusal(
                "The status has a level {name!r}, which reads as censored, but only its first level is.",
                "Put that one first, with relevel(); join any others that mean the same to it.",
                name=name,
            )
        if first is not None:
            text = "The status's first level, {first!r}, is taken as censored."
            remedy = (
                "If another level is the censored one, put it first with relevel(). "
                'If none is, put a level before them, as in factor(x, c("censored", levels(x))).'
            )
            caution(Message(text, remedy, first=first))
    for column in columns if first == "0" else ():
        words.doubt_kinds_of_censoring(column)
    words.doubt_causes(names)


def _predict(
    data: Any,
    model: Any,
    type: str,
    limits: bool = False,
    method: str | None = None,
    **options: Any,
) -> Any:
    fit = refitted(data, model)
    found = _values(fit, type, method=method, **options)
    if options.get("to_draw") or not (limits or method):
        return found
    if type not in _LIMITS_FROM:
        raise refusal(
            "There are no limits for {type!r}, only for {others!r}.",
            type=type,
            others=list(_LIMITS_FROM),
        )
    of, convert = _LIMITS_FROM[type]
    frame = estimate_without_cautions(
        model_of(fit), of, np.maximum(found["time"], 0.0), method=method or "safe"
    )
    with np.errstate(divide="ignore"):
        lower, upper = convert(frame[["lower", "upper"]].to_numpy().T)
    if "start" in frame:
        caution("These limits are for the average hazard in a window around each time.")
    return {**found, "lower": lower, "upper": upper}


def _values(
    fit: ShapeFitter, type: str, times: Any = None, to_draw: bool = False, method: str | None = None
) -> Any:
    model = model_of(fit)
    if to_draw and type == "hazard" and model.curve.rates_end is None:
        return pictures.recommended_picture(model).drop(columns="crude")
    times = fit.timeline if times is None else as_times("times", times, None)
    if to_draw:
        knots = np.union1d(times, model.curve.knots)
        times = canvas.times_to_draw(knots, model.curve.origin, model.known_until(type))
    if type == "survival":
        return curve_table(model, times, method or "pointwise")
    if (
        to_draw
        and type == "hazard"
        and (found := pictures.curve_limits_to_draw(model, type, times, method))
    ):
        (lower, upper), _ = found
        return {"time": times, type: model.values(type, times), "lower": lower, "upper": upper}
    if type == "restricted_mean":
        return {"time": times, type: model.values(type, times)}
    return {"time": times, type: getattr(fit, f"{type}_at_times")(times)}


def _on_fit(
    function: Callable[..., Any], convert: Callable[[Any], Any] = lambda result: result
) -> Callable[..., Any]:
    return lambda data, model, **options: convert(function(refitted(data, model), **options))


def _on_model(function: Callable[..., Any]) -> Callable[..., Any]:
    return _on_fit(lambda fit, **options: function(model_of(fit), **options))


def _replacement(plan: Replacement) -> dict[str, Any]:
    found = dataclasses.asdict(plan)
    names = ("age_lower", "age_upper", "saving_lower", "saving_upper")
    limits = (*found.pop("age_range"), *found.pop("saving_interval"))
    return found | dict(zip(names, limits, strict=True))


def _forecast(found: Forecast) -> dict[str, Any]:
    fields = dataclasses.asdict(found)
    by_cause = fields.pop("by_cause") or {}
    return fields | {f"expected_{name}": count for name, count in by_cause.items()}


def _labelled(fit: ShapeFitter) -> dict[str, Any]:
    return {"summary": described(fit), "label": fit.label}


def _compare(fits: list[Any], at: Any = None, method: str = "safe") -> dict[str, Any]:
    models = {place: model_of(refitted(**fit)) for place, fit in enumerate(fits)}
    return annotated(side_by_side.summary(models, at, method), "group")


def _test(function: Callable[..., Any]) -> Callable[..., Any]:
    def run(data: Any, **options: Any) -> dict[str, Any]:
        result = function(table_of(data), **options)
        names = "p_value test_statistic test_name null_hypothesis alternative method n_resamples"
        fitter = getattr(result, "fitter", None)
        parameters = {} if fitter is None else fitter.params_.to_dict()
        return {"parameters": parameters, **{name: getattr(result, name) for name in names.split()}}

    return run


def _tidy(model: Model, method: str = "pointwise") -> pd.DataFrame:
    """The curve at each time in the data, with the counts there."""
    counts = model.sample.counts_by_time()
    curve = curve_table(model, counts["time"], method)
    return pd.DataFrame(counts).join(curve[["survival", "upper", "lower"]])


def _glance(model: Model, horizon: float | None = None, method: str = "safe") -> dict[str, Any]:
    """In broom's names for a survfit."""
    median = estimate_without_cautions(model, "quantile", method=method).iloc[0]
    mean = estimate_without_cautions(model, "restricted_mean", horizon).iloc[0]
    likelihood = model.curve.log_likelihood
    return {
        "shape": model.name,
        "nobs": model.sample.units,
        "events": model.sample.failures,
        "rmean": mean["estimate"],
        "rmean.std.error": mean.get("standard_error", np.nan),
        "rmean.time": mean.name,
        "median": median["estimate"],
        "conf.low": median["lower"],
        "conf.high": median["upper"],
        "logLik": np.nan if likelihood is None else likelihood,
    }


OPERATIONS: dict[str, Callable[..., Any]] = {
    "available": lambda: True,
    "settle": settled_reply,
    "check_units": _check_units,
    "check_groups": _check_groups,
    "check_causes": _check_causes,
    "life_table": lambda **columns: IntervalTable.from_life_table(**columns).to_frame(),
    "nevada": lambda **chart: IntervalTable.from_nevada(**chart).to_frame(),
    "advice_on_codes": lambda name=None: Voice("r")(words.advice_on_codes(name, range(3))),
    "meanings": lambda levels: np.array(words.meanings_of(levels), float),
    "doubt_direction": words.doubt_direction,
    "possible_ids": lambda names: list(filter(words.may_be_id, names)),
    "doubt_units": words.doubt_rows_are_units,
    "fit": lambda data, model: described(fitted(data, model)),
    "predict": _predict,
    "quantile": lambda data, model, levels: refitted(data, model).percentile(levels),
    "confidence_band": _on_fit(ShapeFitter.confidence_band, lambda band: annotated(band, "time")),
    "shape_test": _test(shape_test),
    "exponentiality_test": _test(exponentiality_test),
    "transition_point": lambda data, **options: turn_reply(
        transition_point(table_of(data), **options)
    ),
    "total_time_on_test": lambda data: total_time_on_test(table_of(data)),
    "hazard_trends": lambda data, **options: trends_reply(hazard_trends(table_of(data), **options)),
    "assess": assess_reply,
    "parametric_test": _test(parametric_test),
    "estimate": _on_fit(ShapeFitter.estimate, annotated),
    "sensitivity": _on_fit(sensitivity, lambda frame: annotated(frame, "assumption")),
    "quantile_limits": _on_model(
        lambda model, at, **options: estimate_without_cautions(
            model, "quantile", np.clip(at, 1e-300, 1 - 1e-16), **options
        )
    ),
    "beyond": _on_model(pictures.beyond_picture),
    "weibull": _on_model(
        lambda model, **options: dict(
            zip(("lines", "points"), pictures.weibull_picture(model, **options), strict=False)
        )
    ),
    "undetermined": _on_model(pictures.undetermined),
    "tidy": _on_model(_tidy),
    "glance": _on_model(_glance),
    "compare": _compare,
    "fit_causes": causes_reply,
    "incidence": incidence_reply,
    "incidence_difference": difference_reply,
    "background": lambda **checked: None,  # one is checked as it is decoded
    "at_risk": _on_model(lambda model, times: model.sample.numbers_at_risk(np.atleast_1d(times))),
    "fit_regression": regression_reply,
    "fit_accelerated": accelerated_reply,
    "acceleration": factor_reply,
    "require_id": lambda others: require_id(others or {}),
    "fit_recurrent": recurrent_reply,
    "ask_recurrent": ask_recurrent,
    "ask_regression": ask_regression,
    "curve_at": lambda data, model: _labelled(fitted(data, model)),
    "compare_groups": comparison_reply,
    "ask_comparison": ask_comparison,
    "difference": lambda fits, **options: annotated(
        difference(refitted(**fits[0]), refitted(**fits[1]), **options)
    ),
    "optimal_replacement": _on_fit(optimal_replacement, _replacement),
    "burn_in": _on_fit(burn_in, dataclasses.asdict),
    "forecast": _on_fit(forecast, _forecast),
}
