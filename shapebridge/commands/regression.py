"""`shapebridge report --covariate`."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import caution, cautions_so_far, muted
from shapebridge.commands.files import Result, layout_of
from shapebridge.data.rows.rows import Rows
from shapebridge.decisions.forecast import Forecast
from shapebridge.files.columns import covariates_named
from shapebridge.files.covariates import UnitsFile
from shapebridge.messages import RefusalError, in_full
from shapebridge.reporting.of_regression import page, words
from shapebridge.reporting.of_regression.regression import Regression, found_of, regressed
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
    study, age = found_of(model).study, arguments.time
    file = UnitsFile(arguments.predict, str(study.covariates[0].name), layout_of(arguments))
    kinds = {
        x.name: "number"
        if x.levels is None
        else "label"
        if isinstance(x.levels[0], str)
        else "either"
        for x in study.covariates
    }
    units = file.read(kinds | ({arguments.strata: "label"} if arguments.strata else {}))
    scores = {"hazard_ratio": model.predict_partial_hazard(units)}
    scores["median"] = model.predict_median(units).replace(np.inf, np.nan)
    if request.at:
        survival = model.predict_survival_function(units, request.at, tail=request.tail)
        scores |= {f"survival_at_{in_full(time)}": row for time, row in survival.iterrows()}
    if request.forecast is None:
        return file.with_scores(pd.DataFrame(scores)), None
    if not file.has(age):
        raise RefusalError(
            f"For a forecast, {arguments.predict} needs a column {age!r} with each unit's age now, in "
            f"{study.design.pooled.unit or 'the same unit as the data'}."
        )
    if file.has(arguments.event or "event"):
        caution(f"Every row of {arguments.predict} is taken as still working, whatever its event.")
    amounts = file.read(
        {x: "amount" for x in (age, *study.asked.names.values()) if file.has(str(x))}
    )
    forecast = model.forecast(units.assign(**amounts), age, request.forecast, request.tail)
    scores[f"chance_in_next_{in_full(request.forecast)}"] = forecast.chances  # type: ignore[attr-defined]
    return file.with_scores(pd.DataFrame(scores)), forecast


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
    counts = arguments.weights or "count"  # their column, in a file of units
    names = {} if counts in covariates_named(arguments.covariate) else {"weights": counts}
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
    thirds = page.survival_by_risk(found, request)
    more["regression"]["survival"] = {
        name: [x.record() for x in row] for name, row in thirds.items()
    }
    lines = [
        "{}, {}: {} (limits {})".format(frame.voice(x.title), name, *x.texts(None))
        for name, row in thirds.items()
        for x in row
    ]
    texts += ["\n".join(lines)] if lines else []
    if forecast:
        texts.append(frame.voice(forecast.advice))
        more["forecast"] = {
            x: getattr(forecast, x) for x in ("expected", "lower", "upper", "beyond")
        } | {"advice": texts[-1]}
    return Result(page.render(frame, found, request, forecast), texts, {}, more, outputs)
