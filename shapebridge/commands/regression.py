"""`shapebridge report --covariate`."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import caution, cautions_so_far
from shapebridge.commands.files import Result, layout_of
from shapebridge.data.rows.rows import Rows
from shapebridge.files.columns import covariates_named
from shapebridge.files.covariates import UnitsFile
from shapebridge.fitters.groups import models_of
from shapebridge.messages import RefusalError, in_full
from shapebridge.reporting.of_groups import page as groups_page
from shapebridge.reporting.of_groups.assessed import control_among
from shapebridge.reporting.of_groups.comparison import compared
from shapebridge.reporting.of_regression import page, words
from shapebridge.reporting.of_regression.predictions import forecast_for_reader
from shapebridge.reporting.of_regression.regression import Regression, found_of, regressed
from shapebridge.reporting.pages.decided import Decision
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.quoted import Quoted, fit_record, quoted
from shapebridge.reporting.pages.request import Request

_INSTEAD = {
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
    for name in ("predict", "forecast", "assume") if arguments.covariate and arguments.by else ():
        if getattr(arguments, name) is not None:
            raise RefusalError(
                f"--{name} cannot go with an adjusted comparison. "
                "Name the --by column with --covariate or --strata."
            )
    for name, remedy in _INSTEAD.items() if arguments.covariate else ():
        if getattr(arguments, name) is not None:
            raise RefusalError(f"--{name.replace('_', '-')} cannot go with --covariate. {remedy}")


def _lines(numbers: dict[str, list[Quoted]], frame: Frame) -> list[str]:
    """A paragraph for the terminal, if there are any."""
    lines = [
        "{}, {}: {} (limits {})".format(frame.voice(x.title), name, *x.texts(None))
        for name, row in numbers.items()
        for x in (number.scenario or number for number in row)
    ]
    return ["\n".join(lines)] if lines else []


def adjusted_result(rows: Rows, arguments: argparse.Namespace, frame: Frame) -> Result:
    """Compare the groups, allowing for the covariates."""
    request = Request.checked(None, arguments.at, tail=arguments.tail, side=arguments.side)
    reference = arguments.reference or control_among(list(rows.split()))
    options = (
        arguments.alpha,
        arguments.seed,
        arguments.horizon,
        covariates_named(arguments.covariate),
    )
    found = compared(rows, reference, *options)
    models = models_of(found.fits)
    numbers = {key: quoted(x, request.at, request.terms(x)) for key, x in models.items()}
    records = {key: fit_record(x, numbers[key]) for key, x in models.items()}
    asked = {
        name: [x for x in row if x.of == "survival"]
        for name, row in zip(found.study.arms.names, numbers.values(), strict=True)
    }
    texts = [frame.voice(found.sentences), *_lines(asked, frame)]
    html = groups_page.render(frame._replace(notes=cautions_so_far()), {}, found, request)
    return Result(html, texts, records, {"comparison": found.record()})


def _scored(
    model: Regression, arguments: argparse.Namespace, request: Request
) -> tuple[bytes, Decision | None]:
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
    told = forecast_for_reader(found_of(model), units.assign(**amounts), age, request)
    return file.with_scores(pd.DataFrame(scores)), told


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
        forecast = forecast_for_reader(found, None, None, request)
    for baseline in found.baselines.values():
        for doubt in words.doubts_of_baseline(baseline):
            caution(doubt)
    texts = [frame.voice(words.verdict(found)), *words.tables(found, frame.voice)]
    more: dict[str, Any] = {"regression": {"verdict": texts[0], **found.record()}}
    thirds = page.survival_by_risk(found, request)
    more["regression"]["survival"] = {
        name: [x.record() for x in row] for name, row in thirds.items()
    }
    texts += _lines(thirds, frame)
    if forecast:
        texts.append(frame.voice(forecast.advice))
        more["forecast"] = forecast.numbers | {"advice": texts[-1]}
    return Result(page.render(frame, found, request, forecast), texts, {}, more, outputs)
