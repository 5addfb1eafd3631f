"""`shapebridge fit`."""

import argparse
import contextlib
import io
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import collected_cautions
from shapebridge.commands import files
from shapebridge.data.sources import any_table
from shapebridge.files.output import inert
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.groups import fit_each
from shapebridge.fitters.lookup import fit
from shapebridge.messages import RefusalError
from shapebridge.model.curve_limits import curve_table
from shapebridge.reporting.findings import Request
from shapebridge.reporting.quoted import assumptions, fit_record, quoted

_FITTER_OPTIONS = ("alpha", "horizon", "between", "method", "bandwidth", "smooth")


def _curve(fit: ShapeFitter) -> pd.DataFrame:
    return curve_table(model_of(fit), np.union1d(fit.timeline, model_of(fit).curve.knots))


def _text(fit: ShapeFitter, request: Request) -> str:
    """The fit's summary, and the quoted numbers if any are asked for."""
    with contextlib.redirect_stdout(io.StringIO()) as text:
        fit.print_summary()
        if request.at or request.tail:
            rows = quoted(model_of(fit), request.at, request.tail)
            print()
            for row in rows:
                print("  {}: {} (limits {})".format(row.name, *row.texts(model_of(fit).unit)))
            print(textwrap.fill(assumptions(rows), 92))
    return text.getvalue().rstrip()


def _plot(fits: list[ShapeFitter], band: bool, kind: str) -> bytes:
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(7.5, 4.8), layout="constrained"), io.BytesIO()
    ax = figure.subplots()
    for curve in fits:
        curve.plot_survival_function(
            ax, band=band, ci_legend=True, ylim=(0, 1.02), legend=len(fits) <= 12
        )
    figure.savefig(buffer, format=kind, dpi=150)
    return buffer.getvalue()


def run(arguments: argparse.Namespace) -> None:
    """Fit one shape to the file, or to each of its groups."""
    files.check_outputs(arguments, arguments.out, arguments.plot)
    if arguments.band and not arguments.plot:
        raise RefusalError("--band only changes the plot: add --plot.")
    if (arguments.out or "").lower().endswith((".xlsx", ".xls")):
        raise RefusalError("--out writes CSV: give it a name that ends in .csv.")
    kind = Path(arguments.plot or "plot.png").suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise RefusalError(f"--plot must end in .png, .svg or .pdf; got {arguments.plot}.")
    request = Request.checked(None, arguments.at, None, None, None, arguments.tail)
    options = {
        name: value for name in _FITTER_OPTIONS if (value := getattr(arguments, name)) is not None
    }
    fits: dict[Any, ShapeFitter]
    outputs: dict[str, bytes] = {}
    records: dict[Any, dict[str, Any]] = {}
    with collected_cautions() as cautions:
        groups = files.samples(files.read_file(arguments.file, arguments), arguments)
        if arguments.by is None:
            fits = {None: fit(any_table(**groups[0][1]), shape=arguments.shape, **options)}
        else:
            fits = fit_each(groups, arguments.shape, options)
        if arguments.out:
            curves = [
                _curve(one).assign(**({} if name is None else {"group": inert(str(name))}))
                for name, one in fits.items()
            ]
            outputs[arguments.out] = pd.concat(curves).to_csv(index=False).encode()
        if arguments.plot:
            outputs[arguments.plot] = _plot(list(fits.values()), arguments.band, kind)
        if arguments.json is not None:
            for name, one in fits.items():
                numbers = quoted(model_of(one), request.at, request.tail)
                curve = _curve(one).to_dict("list")
                records[name] = {**fit_record(model_of(one), numbers), "curve": curve}
            records |= {name: {"error": why} for name, why in getattr(fits, "errors", {}).items()}
        texts = [_text(one, request) for one in fits.values()]
    files.finish(arguments, outputs, texts, records, cautions)
