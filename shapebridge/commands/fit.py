"""`shapebridge fit`."""

import argparse
import contextlib
import io
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shapebridge.commands import files
from shapebridge.data.rows.cuts import table_of
from shapebridge.files.output import inert
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.groups import fit_each, reading_without
from shapebridge.fitters.lookup import fit
from shapebridge.messages import RefusalError, Voice
from shapebridge.model.curve_limits import curve_table
from shapebridge.model.question import METHODS, checked_method
from shapebridge.reporting.of_causes.causes import causes_in, found_of
from shapebridge.reporting.of_causes.findings import Overall
from shapebridge.reporting.pages.quoted import LimitTerms, assumptions, fit_record, quoted
from shapebridge.reporting.pages.request import Request

_FITTER_OPTIONS = ("alpha", "horizon", "between", "method", "bandwidth", "smooth")


def _curve(fit: ShapeFitter, method: str | None) -> pd.DataFrame:
    return curve_table(
        model_of(fit), np.union1d(fit.timeline, model_of(fit).curve.knots), method or "pointwise"
    )


def _text(
    fit: ShapeFitter, request: Request, method: str | None, terms: LimitTerms, voice: Voice
) -> str:
    """The fit's summary, and the quoted numbers if any are asked for, with the same kind of limits."""
    model, is_asked = model_of(fit), bool(request.given())
    with contextlib.redirect_stdout(io.StringIO()) as text:
        fit.print_summary(method=method or (terms.method if is_asked else None))
        if is_asked:
            rows = quoted(model, request.at, terms)
            print()
            for row in rows:
                aside, row = row.scenario and row.scenario.assumes, row.scenario or row
                value, limits = row.texts(model.unit)
                print(
                    f"  {voice(row.title)}: {value} ({'limits ' if row.side == 'both' else ''}{limits})"
                )
                if aside:
                    print(textwrap.indent(textwrap.fill(voice(aside), 88), "    "))
            print(textwrap.fill(voice(assumptions(rows)), 92))
    return text.getvalue().rstrip()


def _plot(fits: list[ShapeFitter], band: bool, method: str | None, kind: str) -> bytes:
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(7.5, 4.8), layout="constrained"), io.BytesIO()
    ax = figure.subplots()
    for curve in fits:
        curve.plot_survival_function(
            ax, band=band, method=method, ci_legend=True, ylim=(0, 1.02), legend=len(fits) <= 12
        )
    figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


def _run_causes(arguments: argparse.Namespace, request: Request, kind: str) -> None:
    """The incidences take the place of the curve."""
    for name in ("horizon", "between", "method", "bandwidth", "smooth", "band"):
        if getattr(arguments, name) not in (None, False):
            raise RefusalError(f"--{name} cannot go with --cause.")
    outputs: dict[str, bytes] = {}
    rows = files.rows_of(files.read_file(arguments.file, arguments), arguments)
    causes = causes_in(rows, arguments.shape, alpha=arguments.alpha)
    texts = [repr(causes), repr(causes.incidence(request.at or None))]
    if arguments.out:
        table = (
            causes.incidence(causes.overall.timeline).reset_index().rename(columns={"at": "time"})
        )
        outputs[arguments.out] = (
            table.assign(cause=table["cause"].map(inert)).to_csv(index=False).encode()
        )
    if arguments.plot:
        causes.plot().savefig(buffer := io.BytesIO(), format=kind, dpi=150)
        outputs[arguments.plot] = buffer.getvalue()
    records = {None: Overall.of(causes.overall, request).record()}
    files.finish(
        arguments,
        outputs,
        texts,
        records,
        found_of(causes).record(request.at, request.tail)
        | {"reading": found_of(causes).reading.record()},
    )


def run(arguments: argparse.Namespace) -> None:
    """Fit one shape to the file, or to each of its groups."""
    files.check_outputs(arguments, arguments.out, arguments.plot)
    if arguments.band and not arguments.plot:
        raise RefusalError("--band only changes the plot: add --plot.")
    if arguments.shape is None and arguments.cause is None:
        raise RefusalError(
            "the following arguments are required: --shape. See `shapebridge fit --help`."
        )
    if (arguments.out or "").lower().endswith((".xlsx", ".xls")):
        raise RefusalError("--out writes CSV: give it a name that ends in .csv.")
    kind = Path(arguments.plot or "plot.png").suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise RefusalError(f"--plot must end in .png, .svg or .pdf; got {arguments.plot}.")
    request = Request.checked(None, arguments.at, None, None, None, arguments.tail, arguments.side)
    method = arguments.method if arguments.method in METHODS else None
    terms = LimitTerms(request.tail, request.side, "model" if method == "model" else "safe")
    if arguments.cause is not None:
        _run_causes(arguments, request, kind)
        return
    options = {
        name: value for name in _FITTER_OPTIONS if (value := getattr(arguments, name)) is not None
    }
    if method is not None:  # the flag also names the estimator of a DMRL fit
        del options["method"]
    fits: dict[Any, ShapeFitter]
    outputs: dict[str, bytes] = {}
    records: dict[Any, dict[str, Any]] = {}
    data = files.read_file(arguments.file, arguments)
    rows = files.rows_of(data, arguments)
    if arguments.by is None:
        fits = {None: fit(table_of(rows), shape=arguments.shape, **options)}
    else:
        fits = fit_each(rows, arguments.shape, options)
    if arguments.out:
        curves = [
            _curve(one, method).assign(**({} if name is None else {"group": inert(str(name))}))
            for name, one in fits.items()
        ]
        outputs[arguments.out] = pd.concat(curves).to_csv(index=False).encode()
    if arguments.plot:
        outputs[arguments.plot] = _plot(list(fits.values()), arguments.band, method, kind)
    if arguments.json is not None:
        for name, one in fits.items():
            numbers = quoted(model_of(one), request.at, terms)
            curve = _curve(one, method).to_dict("list")
            records[name] = {
                **fit_record(model_of(one), numbers),
                "curve": curve,
                "curve_method": checked_method(model_of(one), method or "pointwise"),
            }
        records |= {name: {"error": why} for name, why in getattr(fits, "errors", {}).items()}
    voice = Voice("command", is_one_cause=data.is_one_cause)
    texts = [_text(one, request, method, terms, voice) for one in fits.values()]
    reading = reading_without(rows, getattr(fits, "errors", ()))
    texts += [textwrap.fill(reading.text, 92)] if arguments.by else []  # a lone fit has said it
    files.finish(arguments, outputs, texts, records, {"reading": reading.record()})
