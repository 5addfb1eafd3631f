"""The command's flags. Nothing here imports NumPy, so that help and mistakes come at once."""

import argparse
from typing import NoReturn

from shapebridge import __version__
from shapebridge.commands.abbreviations import AbbreviatingParser
from shapebridge.messages import RefusalError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise RefusalError(f"{message}. See `{self.prog} --help`.")


class _CommandParser(_Parser, AbbreviatingParser):
    pass


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read a file."""
    flags = parser.add_argument_group("reading the file")
    for name, kind, text in (
        ("event", "COL", "column that marks failures, or the kind of each row (default: event)"),
        ("entry", "COL", "column of delayed entry times"),
        ("weights", "COL", "column of frequencies"),
        ("id", "COL", "column that says which rows are of one unit"),
        ("start", "COL", "column of dates on which life began, in place of --time"),
        ("end", "COL", "column of dates of failure or removal"),
        ("until", "DATE", "date on which those with no end were still working"),
        (
            "last-seen",
            "COL",
            "column of dates, or times, at which those with no end were last seen",
        ),
        (
            "withdrawn",
            "COL",
            "in a life table, column of those who left; --weights has the failures",
        ),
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
    flags.add_argument(
        "--censored",
        metavar="VALUE",
        action="append",
        help="event value that means still working, such as blank; may be repeated",
    )
    flags.add_argument(
        "--ignore",
        metavar="COL",
        action="append",
        help="column that means nothing; may be repeated",
    )
    flags.add_argument(
        "--nevada", action="store_true", help="a warranty chart: shipments down, and periods across"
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
    order.add_argument("--year-first", action="store_true", help="24-01-15 is 15 January 2024")
    flags.add_argument(
        "--unit", metavar="NAME", help="what the times are in, such as hours; nothing is converted"
    )
    flags.add_argument(
        "--start-time",
        type=float,
        metavar="T",
        help="a later origin: consider only those who reach T",
    )


def _bandwidth(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def command_parser() -> argparse.ArgumentParser:
    """The parser of the whole command."""
    parser = _Parser(
        prog="shapebridge", description="Survival curves that respect what is known about ageing."
    )
    parser.add_argument("--version", action="version", version=f"shapebridge {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", parser_class=_CommandParser)
    fitting = commands.add_parser("fit", help="fit a curve of one shape")
    reporting = commands.add_parser("report", help="say what the risk does, in an HTML page")
    commands.add_parser("datasets", help="list the bundled data sets").set_defaults(run="datasets")
    for command in (fitting, reporting):
        command.add_argument(
            "file",
            metavar="FILE",
            help="a table as text or in a workbook, or a bundled data set's name",
        )
        command.add_argument("--by", metavar="COL", help="column of groups")
        command.add_argument(
            "--alpha", type=float, default=0.05, help="1 less the confidence (default: 0.05)"
        )
        command.add_argument(
            "--at",
            type=float,
            nargs="+",
            action="extend",
            metavar="T",
            help="times at which to give survival",
        )
        command.add_argument(
            "--tail",
            choices=("constant", "weibull"),
            help="a scenario for the hazard past the data",
        )
        command.add_argument(
            "--side",
            choices=("both", "lower", "upper"),
            default="both",
            help="which limits the quoted numbers have",
        )
        command.add_argument(
            "--json",
            metavar="PATH",
            help="write the numbers as JSON; - prints that in place of the text",
        )
        add_file_arguments(command)
    fitting.set_defaults(run="fit")
    fitting.add_argument(
        "--shape",
        required=True,
        help="such as ifr (the risk rises), dfr (it falls), bathtub, hump, smooth or none",
    )
    fitting.add_argument("--out", metavar="CSV", help="write the curve")
    fitting.add_argument("--plot", metavar="PNG", help="write its plot, as PNG, SVG or PDF")
    fitting.add_argument("--band", action="store_true", help="plot the simultaneous band")
    fitting.add_argument("--horizon", type=float, help="for ifra, dfra, nbu and nwu")
    fitting.add_argument(
        "--between", type=float, nargs=2, metavar=("A", "B"), help="for dmrl and imrl"
    )
    fitting.add_argument(
        "--method",
        help="the kind of limits: safe, model or pointwise; or for dmrl, projection or npmle",
    )
    fitting.add_argument("--bandwidth", type=_bandwidth, help="for ior and dor: a number or auto")
    fitting.add_argument(
        "--smooth",
        action=argparse.BooleanOptionalAction,
        help="for ifr, dfr, bathtub and hump (default: for hump)",
    )
    reporting.set_defaults(run="report")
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
    reporting.add_argument(
        "--method", choices=("safe", "model"), help="the kind of limits (default: safe)"
    )
    reporting.add_argument(
        "--assume",
        metavar="SHAPE",
        help="a shape that you know to hold, past the data too, such as ifr",
    )
    reporting.add_argument(
        "--reference",
        metavar="NAME",
        help="the group that the others are compared with (default: the first)",
    )
    reporting.add_argument(
        "--strata", metavar="COL", help="compare groups only within each value of this column"
    )
    decisions = reporting.add_argument_group("decisions")
    decisions.add_argument(
        "--costs",
        type=float,
        nargs=2,
        metavar=("PLANNED", "FAILURE"),
        help="find the best age for replacement, at these costs",
    )
    decisions.add_argument(
        "--mission", type=float, metavar="T", help="the chance of lasting T, and any burn-in"
    )
    decisions.add_argument(
        "--forecast", type=float, metavar="PERIOD", help="failures to come among the censored units"
    )
    return parser
