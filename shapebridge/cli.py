"""The `shapebridge` command."""

import argparse
import dataclasses
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from shapebridge import __version__
from shapebridge._base import caution, collected_cautions
from shapebridge.data import bundled
from shapebridge.data.groups import Group, split
from shapebridge.data.sources import any_table
from shapebridge.files.columns import Layout
from shapebridge.files.output import inert, write_whole
from shapebridge.files.reader import Data, plain_unit, read_lifetimes
from shapebridge.fitted.intervals import curve_table
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.by_name import fit
from shapebridge.fitters.groups import fit_each
from shapebridge.messages import message_of, worded
from shapebridge.reporting import page
from shapebridge.reporting.assessment import assess, section_of
from shapebridge.shapes import SHAPES

MAX_REPORT_GROUPS = 50
_FITTER_OPTIONS = ("alpha", "horizon", "between", "method", "bandwidth", "smooth")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See `{self.prog} --help`.")


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read a file."""
    flags = parser.add_argument_group("reading the file")
    for name, kind, text in (
        ("event", "COL", "column that marks failures (default: event)"),
        ("entry", "COL", "column of delayed entry times"),
        ("weights", "COL", "column of frequencies"),
        ("id", "COL", "column that says which rows are of one unit"),
        ("start", "COL", "column of dates on which life began, in place of --time"),
        ("end", "COL", "column of dates of failure or removal"),
        ("until", "DATE", "date on which those with no end were still working"),
        (
            "lower",
            "COL",
            "column of last times known to be working (default: lower, if there is no time)",
        ),
        ("upper", "COL", "column of first times known to have failed; empty or inf if never"),
        ("encoding", "NAME", "text encoding, such as cp1251 (default: detected)"),
        ("sheet", "NAME", "sheet of a workbook, if several could be meant"),
    ):
        flags.add_argument(f"--{name}", metavar=kind, help=text)
    flags.add_argument(
        "--time", metavar="COL", default="time", help="column of times (default: time)"
    )
    flags.add_argument(
        "--failed",
        metavar="VALUE",
        action="append",
        help="event value that means failure; may be repeated, and all others are censored",
    )
    flags.add_argument("--all-failed", action="store_true", help="take every row as a failure")
    flags.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help=". or , (default: detected)"
    )
    flags.add_argument(
        "--inspected", action="store_true", help="each unit was looked at once, at --time"
    )
    flags.add_argument(
        "--grouped",
        type=float,
        nargs="?",
        const=True,
        metavar="WIDTH",
        help="each failure came in the step before its time",
    )
    order = flags.add_mutually_exclusive_group()
    for name, value, meaning in (("day", True, "1 February"), ("month", False, "2 January")):
        order.add_argument(
            f"--{name}-first",
            dest="day_first",
            action="store_const",
            const=value,
            help=f"01/02/2024 is {meaning}",
        )
    flags.add_argument(
        "--unit", metavar="NAME", help="what the times are in, such as hours; nothing is converted"
    )
    flags.add_argument(
        "--start-time",
        type=float,
        metavar="T",
        help="a later origin: consider only those who reach T",
    )


def read_file(source: str, arguments: argparse.Namespace) -> Data:
    """Read a file as those flags say."""
    given, fields = vars(arguments), {field.name for field in dataclasses.fields(Layout)}
    data = read_lifetimes(source, Layout(**{name: given[name] for name in fields & given.keys()}))
    if data.unit and arguments.unit and data.unit != plain_unit(arguments.unit):
        raise ValueError(
            f"The times are in {data.unit}, and --unit converts nothing: leave it out."
        )
    return data._replace(unit=arguments.unit or data.unit)


def samples(data: Data, arguments: argparse.Namespace) -> list[Group]:
    """The arguments that make each group's table. Without groups there is one, whose key is None."""
    names = {name: name for name in data.rows if name != "by"}
    whole: list[Group] = [(None, {name: data.rows[name].to_numpy() for name in names})]
    groups = split(data.rows, names, "by") if "by" in data.rows else whole
    return [
        (
            key,
            {
                **rows,
                "start_time": arguments.start_time,
                "unit": data.unit,
                "grouped": arguments.grouped,
            },
        )
        for key, rows in groups
    ]


def _bandwidth(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="shapebridge", description="Survival curves that respect what is known about ageing."
    )
    parser.add_argument("--version", action="version", version=f"shapebridge {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    fitting = commands.add_parser("fit", help="fit a curve of one shape")
    reporting = commands.add_parser("report", help="assess the ageing, and write an HTML page")
    commands.add_parser("datasets", help="list the bundled data sets").set_defaults(run=_datasets)
    for command in (fitting, reporting):
        command.add_argument(
            "file",
            metavar="FILE",
            help="a table as text or in a workbook, or a bundled data set's name",
        )
        command.add_argument(
            "--by", metavar="COL", help="column of groups, each treated on its own"
        )
        command.add_argument(
            "--alpha", type=float, default=0.05, help="1 less the confidence (default: 0.05)"
        )
        add_file_arguments(command)
    fitting.set_defaults(run=_fit)
    fitting.add_argument(
        "--shape", required=True, help=f"one of {', '.join(SHAPES)}, smooth or none"
    )
    fitting.add_argument("--out", metavar="CSV", help="write the curve")
    fitting.add_argument("--plot", metavar="PNG", help="write its plot, as PNG, SVG or PDF")
    fitting.add_argument("--band", action="store_true", help="plot the simultaneous band")
    fitting.add_argument("--horizon", type=float, help="for ifra, dfra, nbu and nwu")
    fitting.add_argument(
        "--between", type=float, nargs=2, metavar=("A", "B"), help="for dmrl and imrl"
    )
    fitting.add_argument("--method", help="for dmrl: projection or npmle")
    fitting.add_argument("--bandwidth", type=_bandwidth, help="for ior and dor: a number or auto")
    fitting.add_argument(
        "--smooth",
        action=argparse.BooleanOptionalAction,
        help="for ifr, dfr, bathtub and hump (default: for hump)",
    )
    reporting.set_defaults(run=_report)
    reporting.add_argument(
        "--wording",
        choices=("time", "age"),
        default="time",
        help="speak of time, or of age and wear-out",
    )
    reporting.add_argument(
        "--out", metavar="HTML", default="report.html", help="default: report.html"
    )
    reporting.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for the simulations (default: 0)"
    )
    return parser


def _datasets(arguments: argparse.Namespace) -> None:
    for name, about in bundled.CATALOGUE.items():
        print(f"{name:<18} {about.subject} ({about.unit or 'unit not stated'}); {about.source}")


def _check_outputs(source: str, *outputs: str | None) -> None:
    """Refuse, before any work, an output that could not be written or would overwrite a file in use."""
    taken = [Path(source).resolve()]
    for path in (Path(output) for output in outputs if output is not None):
        if path.resolve() in taken:
            raise ValueError(f"{path} is already the input or another output: choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"Cannot write {path}: give a file name in a folder that exists.")
        taken.append(path.resolve())


def _fit(arguments: argparse.Namespace) -> None:
    _check_outputs(arguments.file, arguments.out, arguments.plot)
    if arguments.band and not arguments.plot:
        raise ValueError("--band only changes the plot: add --plot.")
    if (arguments.out or "").lower().endswith((".xlsx", ".xls")):
        raise ValueError("--out writes CSV: give it a name that ends in .csv.")
    kind = Path(arguments.plot or "plot.png").suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise ValueError(f"--plot must end in .png, .svg or .pdf; got {arguments.plot}.")
    groups = samples(read_file(arguments.file, arguments), arguments)
    options = {
        name: value for name in _FITTER_OPTIONS if (value := getattr(arguments, name)) is not None
    }
    fits: dict[Any, ShapeFitter]
    if arguments.by is None:
        fits = {None: fit(any_table(**groups[0][1]), shape=arguments.shape, **options)}
    else:
        fits = fit_each(groups, arguments.shape, options)
    outputs = {}
    if arguments.out:
        curves = [
            curve_table(
                model_of(curve), np.union1d(curve.timeline, model_of(curve).curve.knots)
            ).assign(**({} if name is None else {"group": inert(str(name))}))
            for name, curve in fits.items()
        ]
        outputs[arguments.out] = pd.concat(curves).to_csv(index=False).encode()
    if arguments.plot:
        outputs[arguments.plot] = _plot(list(fits.values()), arguments.band, kind)
    for path, content in outputs.items():
        write_whole(path, content)
    for curve in fits.values():
        curve.print_summary()
        print()
    for path in outputs:
        print(f"Wrote {path}")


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


def _report(arguments: argparse.Namespace) -> None:
    _check_outputs(arguments.file, arguments.out)
    if arguments.seed < 0:
        raise ValueError(f"--seed must be 0 or more; got {arguments.seed}.")
    with collected_cautions() as notes:
        data = read_file(arguments.file, arguments)
    for note in notes:
        caution(note)
    groups = dict(samples(data, arguments))
    if len(groups) > MAX_REPORT_GROUPS:
        raise ValueError(
            f"--by gives {len(groups):,} groups, and a report takes {MAX_REPORT_GROUPS} at most."
        )
    results: dict[Any, page.Section | str] = {}
    for name, rows in groups.items():
        try:
            results[name] = section_of(
                assess(
                    any_table(**rows),
                    alpha=arguments.alpha,
                    rng=arguments.seed,
                    wording=arguments.wording,
                )
            )
        except ValueError as error:
            if name is None:
                raise
            results[name] = worded(message_of(error), "command")
            caution(f"Group {name!r} could not be assessed: {results[name]}")
    found = {name: result for name, result in results.items() if not isinstance(result, str)}
    if not found:
        raise ValueError(f"No group could be assessed: {next(iter(results.values()))}")
    title = f"Ageing in {Path(arguments.file).name}" + (
        f", by {arguments.by}" if arguments.by else ""
    )
    write_whole(arguments.out, page.render(title, results, notes).encode())
    for name, result in found.items():
        print(result.verdict if name is None else f"{name}: {result.verdict}", end="\n\n")
    print(f"Wrote {arguments.out}")


def _say(kind: str, message: str) -> None:
    text = " ".join(worded(message, "command").split())
    print(f"shapebridge: {kind}: {text}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, or 2 after a user's mistake."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a label may be beyond the terminal's alphabet
    try:
        arguments = _parser().parse_args(argv)
        with collected_cautions() as messages:
            arguments.run(arguments)
    except BrokenPipeError:
        return 0
    except (ValueError, OSError) as error:
        _say("error", message_of(error))
        return 2
    except KeyboardInterrupt:
        return 130
    for message in messages:
        _say("warning", message)
    return 0
