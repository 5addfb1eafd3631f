"""`shapebridge report --covariate`."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import caution, cautions_so_far, muted
from shapebridge.commands.files import Result
from shapebridge.data.rows.rows import Rows
from shapebridge.decisions.forecast import Forecast
from shapebridge.files.columns import covariates_named
from shapebridge.files.covariates import read_units
from shapebridge.files.output import inert
from shapebridge.files.sheets.tables import positions_of
from shapebridge.messages import RefusalError, in_full
from shapebridge.reporting.of_regression import page, words
from shapebridge.reporting.of_regression.regression import Regression, regressed
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request

_INSTEAD = {
    "by": "Name that column with --covariate or --strata.",
    "cause": "For one cause's hazard, use --event and --failed.",
    "fleet": "Give the units with --predict.",
    **dict.fromkeys(
        ("costs", "mission", "background", "start_age"),
        "It is for one kind of unit, whose curve `at` gives in Python and R.",
    ),
}


def check_flags(arguments: argparse.Namespace) -> None:
    """Refuse those that do not go together."""
    if arguments.predict and not arguments.covariate:
        raise RefusalError("--predict scores units by their covariates: add --covariate.")
    for name, remedy in _INSTEAD.items() if arguments.covariate else ():
        if getattr(arguments, name) is not None:
            raise RefusalError(f"--{name.replace('_', '-')} cannot go with --covariate. {remedy}")


def _scored(
    model: Regression, arguments: argparse.Namespace, request: Request
) -> tuple[bytes, Forecast | None]:
    """The file of units with its predictions, and any forecast for them."""
    names, age = (
        list(covariates_named(arguments.covariate)),
        "time" if arguments.lower else arguments.time,
    )
    strata, wants_age = [arguments.strata] if arguments.strata else [], request.forecast is not None
    written, units = read_units(
        arguments.predict,
        [*names, *([age] if wants_age else [])],
        strata,
        arguments.decimal,
        arguments.encoding,
    )
    scores: dict[str, Any] = {"hazard_ratio": model.predict_partial_hazard(units)}
    scores["median"] = model.predict_median(units).replace(np.inf, np.nan)
    if request.at:
        survival = model.predict_survival_function(units, request.at, tail=request.tail)
        scores |= {f"survival_at_{in_full(time)}": row for time, row in survival.iterrows()}
    forecast = None
    if wants_age:
        header = list(written.columns)
        if positions_of(arguments.event or "event", header):
            caution(
                f"Every row of {arguments.predict} is taken as still working, whatever its event."
            )
        if arguments.weights and (places := positions_of(arguments.weights, header)):
            units[arguments.weights] = pd.to_numeric(written.iloc[:, places[0]], errors="coerce")
        forecast = model.forecast(units, age, request.forecast, request.tail)
        scores[f"chance_in_next_{in_full(request.forecast or 0)}"] = forecast.chances  # type: ignore[attr-defined]
    table = pd.concat([written.map(inert).rename(columns=inert), pd.DataFrame(scores)], axis=1)
    return table.to_csv(index=False, float_format="%.6g").encode(), forecast


def result_of(rows: Rows, arguments: argparse.Namespace, frame: Frame) -> Result:
    """Fit the regression, and score any file."""
    request = Request.checked(
        None,
        arguments.at,
        None,
        None,
        arguments.forecast,
        arguments.tail,
        arguments.side,
        None,
        arguments.age,
    )
    names = {"weights": arguments.weights} if arguments.weights else {}
    found = regressed(
        rows,
        covariates_named(arguments.covariate),
        arguments.assume,
        arguments.alpha,
        arguments.seed,
        names,
    )
    model, frame, outputs = Regression(found), frame._replace(notes=cautions_so_far()), {}
    if arguments.predict:
        outputs[arguments.predictions], forecast = _scored(model, arguments, request)
    else:
        with muted():  # its advice says the same
            period = request.forecast
            forecast = None if period is None else model.forecast(period=period, tail=request.tail)
    for baseline in found.baselines.values():
        for doubt in words.doubts_of_baseline(baseline):
            caution(doubt)
    texts = [frame.voice(words.verdict(found)), *words.tables(found)]
    more: dict[str, Any] = {"regression": {"verdict": texts[0], **found.record()}}
    if forecast:
        texts.append(frame.voice(forecast.advice))
        more["forecast"] = {
            x: getattr(forecast, x) for x in ("expected", "lower", "upper", "beyond")
        } | {"advice": texts[-1]}
    return Result(page.render(frame, found, request, forecast), texts, {}, more, outputs)
