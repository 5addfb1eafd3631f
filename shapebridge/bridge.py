"""The only module that R calls.

Everything crosses as built-in types, because reticulate before 1.38 corrupts NumPy 2 data without
an error. Numeric vectors travel as the raw bytes of little-endian doubles.
"""

import dataclasses
import os
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from shapebridge import plotting
from shapebridge._base import collected_cautions
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data import words
from shapebridge.data.checks import RowError, check_lifetimes
from shapebridge.data.risk import RiskTable
from shapebridge.data.rows import joined
from shapebridge.data.sources import risk_table
from shapebridge.decisions.replacement import optimal_replacement
from shapebridge.fitted import summary
from shapebridge.fitted.intervals import curve_table
from shapebridge.fitters import by_name
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.inference import rates
from shapebridge.inference.exponentiality import exponentiality_test
from shapebridge.inference.membership import shape_test
from shapebridge.inference.transform import total_time_on_test
from shapebridge.inference.transition import TransitionPoint, psi_curve, transition_point
from shapebridge.inference.trends import HazardTrends, hazard_picture, hazard_trends
from shapebridge.messages import message_of, worded
from shapebridge.reporting.assessment import assess

_COLUMNS = ("time", "status", "entry", "weights")
_WHOLE = ("n_resamples", "n_jobs", "rng", "intervals")


def _decoded(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _decoded(key, item) for key, item in value.items()}
    if isinstance(value, bytes | bytearray):
        return np.frombuffer(value, "<f8")
    # R writes whole numbers as doubles.
    return (
        int(value) if name in _WHOLE and isinstance(value, float) and value.is_integer() else value
    )


def _encoded(value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, dict | pd.DataFrame):
        return {str(key): _encoded(item) for key, item in value.items()}
    array = np.atleast_1d(value)
    if array.dtype.kind in "OU" or (isinstance(value, list) and not value):
        return [str(item) for item in array]
    return bytearray(array.astype("<f8").tobytes())


def _table(data: dict[str, Any]) -> RiskTable:
    return risk_table(*map(data.get, (*_COLUMNS, "id", "start_time")))


def _check_units(data: dict[str, Any]) -> dict[str, Any]:
    """The first row that cannot be joined to its unit's others, counted from 1, and why."""
    try:
        joined(check_lifetimes(*map(data.get, _COLUMNS)), data["id"])
    except RowError as error:
        return {"row": error.row + 1, "text": f"{error.value}: {worded(error.remedy, 'r')}"}
    return {}


def _refit(data: dict[str, Any], model: dict[str, Any]) -> ShapeFitter:
    """R keeps only data and options, since a Python object would not survive saveRDS."""
    with collected_cautions():  # given when the fit was first made
        return by_name.fit(_table(data), **model)


def _describe(fit: ShapeFitter) -> dict[str, Any]:
    model, optional = (
        model_of(fit),
        ("log_likelihood", "bandwidth", "knots", "valley", "turning_point"),
    )
    return {
        "n": model.table.units,
        "events": model.table.observed.sum(),
        "median": fit.median_survival_time_,
        "mean": model.mean,
        "mean_is": model.means_are,
        "origin": model.curve.origin,
        "end": model.curve.end,
        "horizon": fit.horizon_,
        "marks": np.array(list(model.marks)),
        "description": summary.facts(model)["shape"],
        **{name: getattr(fit, f"{name}_", None) for name in optional},
    }


def _predict(data: Any, model: Any, type: str, times: Any = None, to_draw: bool = False) -> Any:
    fit = _refit(data, model)
    fitted = model_of(fit)
    if times is None:
        times = fit.timeline
    if to_draw:
        knots = np.union1d(times, fitted.curve.knots)
        times = plotting.times_to_draw(knots, fitted.curve.origin, fitted.known_until(type))
    if type == "survival":
        return curve_table(fitted, times)
    if to_draw and type == "hazard" and isinstance(fitted.curve, SmoothHazard):
        lower, upper = rates.model_limits(fitted.curve, fitted.pattern, times, fitted.alpha)
        return {"time": times, type: fitted.values(type, times), "lower": lower, "upper": upper}
    if type == "restricted_mean":
        return {"time": times, type: fitted.values(type, times)}
    return {"time": times, type: getattr(fit, f"{type}_at_times")(times)}


def _band(data: Any, model: Any, **options: Any) -> Any:
    return _refit(data, model).confidence_band(**options).rename_axis("time").reset_index()


def _test(function: Callable[..., Any]) -> Callable[..., Any]:
    def run(data: Any, **options: Any) -> dict[str, Any]:
        result = function(_table(data), **options)
        names = "p_value test_statistic test_name null_hypothesis alternative method n_resamples"
        return {name: getattr(result, name) for name in names.split()}

    return run


def _turn(turn: TransitionPoint) -> dict[str, Any]:
    grid, psi = psi_curve(turn)
    public = {name: value for name, value in vars(turn).items() if not name.startswith("_")}
    return {**public, "text": repr(turn), "psi": {"probability": grid, "psi": psi}}


def _trends(trends: HazardTrends) -> dict[str, Any]:
    public = {name: value for name, value in vars(trends).items() if not name.startswith("_")}
    picture = hazard_picture(trends)
    return {**public, "text": repr(trends), "picture": picture, "axis": picture.attrs["axis"]}


def _assess(data: Any, file: str | None = None, **options: Any) -> dict[str, Any]:
    result = assess(_table(data), **options)
    model = model_of(result.fit)
    if file is not None:
        result.to_html(file)
    return {
        **{
            name: getattr(result, name)
            for name in ("verdict", "finding", "summary", "not_rejected")
        },
        "model": {"shape": model.name, **model.settings},
        "label": model.label,
        "trends": _trends(result.trends),
        "fit": _describe(result.fit),
        "transition": result.transition and _turn(result.transition),
    }


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "available": lambda: True,
    "check_units": _check_units,
    "advice_on_codes": lambda name=None: worded(words.advice_on_codes(name, range(3)), "r"),
    "meanings": lambda **levels: np.array(
        words.meanings([words.word(x) for x in levels.values()]), float
    ),
    "doubt_direction": words.doubt_direction,
    "possible_ids": lambda names: list(filter(words.may_be_id, names.split("\n"))),
    "doubt_units": words.doubt_rows_are_units,
    "fit": lambda data, model: _describe(by_name.fit(_table(data), **model)),
    "predict": _predict,
    "quantile": lambda data, model, levels: _refit(data, model).percentile(levels),
    "band": _band,
    "shape_test": _test(shape_test),
    "exponentiality_test": _test(exponentiality_test),
    "transition_point": lambda data, **options: _turn(transition_point(_table(data), **options)),
    "total_time_on_test": lambda data: total_time_on_test(_table(data)),
    "hazard_trends": lambda data, **options: _trends(hazard_trends(_table(data), **options)),
    "assess": _assess,
    "optimal_replacement": lambda data, model, **costs: dataclasses.asdict(
        optimal_replacement(_refit(data, model), **costs)
    ),
}


@contextmanager
def _own_libpython_first() -> Iterator[None]:
    """R puts the system's libraries first, where a worker would find another Python's."""
    path, own = os.environ.get("LD_LIBRARY_PATH"), sysconfig.get_config_var("LIBDIR")
    if not (path and own):
        yield
        return
    os.environ["LD_LIBRARY_PATH"] = f"{own}:{path}"
    try:
        yield
    finally:
        os.environ["LD_LIBRARY_PATH"] = path


def call(operation: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Run one operation. The reply has `value` or `error`, and `warnings`, worded for R."""
    reply: dict[str, Any] = {}
    with collected_cautions() as messages, _own_libpython_first():
        try:
            reply["value"] = _encoded(_OPERATIONS[operation](**_decoded("", arguments or {})))
        except ValueError as error:
            reply["error"] = worded(message_of(error), "r")
        except Exception as error:  # R should get a condition, never a Python traceback
            reply["error"] = f"{type(error).__name__}: {error}"
    return {**reply, "warnings": [worded(message, "r") for message in messages]}
