"""The command's flags. Nothing here imports NumPy, so that help and mistakes come at once."""

import argparse
from typing import Any, NoReturn

from shapebridge import __version__
from shapebridge.audiences import AUDIENCES
from shapebridge.commands.abbreviations import AbbreviatingParser
from shapebridge.messages import RefusalError

Flag = tuple[str, str | None, str, dict[str, Any]]  # its name, its value's, its help, and the rest
_SWITCH, _REPEATED, _NUMBER = {"action": "store_true"}, {"action": "append"}, {"type": float}


class _Once(argparse.Action):
    """A flag that is easily taken to add up when it is repeated."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            raise RefusalError(f"{flag} takes one column. For several, join them into one.")
        setattr(namespace, self.dest, value)


# By the kind of file: a heading, an example, and the flags.
_FILES: list[tuple[str, str, list[Flag]]] = [
    (
        "a row to a unit",
        "fans.csv --time hours --event failed",
        [
            ("time", "COL", "column of times (default: time)", {"default": "time"}),
            ("event", "COL", "column that marks failures, or each row's kind (default: event)", {}),
            ("failed", "VALUE", "a value that means failure; all others are censored", _REPEATED),
            ("censored", "VALUE", "a value that means still working, such as blank", _REPEATED),
            ("all-failed", None, "take every row as a failure", _SWITCH),
            ("weights", "COL", "column of frequencies", {}),
            ("entry", "COL", "column of delayed entry times", {}),
            ("id", "COL", "column that says which rows are of one unit", {}),
        ],
    ),
    (
        "dates",
        "fleet.csv --start installed --end failed_on --until 2024-12-31",
        [
            ("start", "COL", "column of dates on which life began, in place of --time", {}),
            ("end", "COL", "column of dates of failure or removal", {}),
            ("until", "DATE", "date on which those with no end were still working", {}),
            ("last-seen", "COL", "column of dates, or times, when they were last seen", {}),
        ],
    ),
    (
        "inspections",
        "cracks.csv --lower last_sound --upper first_cracked",
        [
            ("lower", "COL", "column of last times known to be working (default: lower)", {}),
            ("upper", "COL", "column of first times known to have failed; empty if never", {}),
            ("inspected", None, "each unit was looked at once, at --time", _SWITCH),
            (
                "grouped",
                "WIDTH",
                "each failure came in the step before its time",
                {**_NUMBER, "nargs": "?", "const": True},
            ),
        ],
    ),
    (
        "life tables and warranty charts",
        "table.csv --weights deaths --withdrawn lost",
        [
            ("withdrawn", "COL", "column of those who left; --weights has the failures", {}),
            ("nevada", None, "a warranty chart: shipments down, and periods across", _SWITCH),
        ],
    ),
    (
        "any file",
        "book.xlsx --sheet Data --unit hours --ignore remarks",
        [
            ("unit", "NAME", "what the times are in, such as hours; nothing is converted", {}),
            ("start-time", "T", "a later origin: consider only those who reach T", _NUMBER),
            ("where", "COL=VALUE", "use only such rows; may be repeated", _REPEATED),
            (
                "drop-missing",
                None,
                "leave out the rows that lack a value in a column in use",
                _SWITCH,
            ),
            ("ignore", "COL", "column that means nothing; may be repeated", _REPEATED),
            ("sheet", "NAME", "sheet of a workbook, if several could be meant", {}),
            ("decimal", "MARK", ". or , (default: detected)", {"choices": (".", ",")}),
            ("encoding", "NAME", "text encoding, such as cp1251 (default: detected)", {}),
        ],
    ),
]
_SEVERAL: list[Flag] = [
    ("by", "COL", "column of groups", {}),
    ("cause", "COL", "column of causes of failure, in words or codes", {}),
]
_COMPARING: list[Flag] = [
    ("horizon", "T", "compare mean survival up to T (default: while a tenth are at risk)", _NUMBER),
    (
        "reference",
        "NAME",
        "the group that the others are compared with (default: a control, or the first)",
        {},
    ),
    ("strata", "COL", "compare units only within each value of this column", {"action": _Once}),
]
_COVARIATES: list[Flag] = [
    (
        "covariate",
        "COL[:SHAPE]",
        "a column on which the risk may depend: linear, smooth, rises, falls, hump, "
        "bathtub or factor; may be repeated",
        _REPEATED,
    ),
    ("predict", "FILE", "a table of units to score; with --forecast, --time has their ages", {}),
    (
        "predictions",
        "CSV",
        "where the scores go (default: predictions.csv)",
        {"default": "predictions.csv"},
    ),
]
_STRESSES: list[Flag] = [
    (
        "stress",
        "COL:RELATION",
        "arrhenius (in Celsius), arrhenius-kelvin, power, exponential or factor; may be repeated",
        _REPEATED,
    ),
    ("use", "COL=VALUE", "each stress's value in use; may be repeated", _REPEATED),
    (
        "law",
        None,
        "of life at one stress (default: smooth)",
        {"choices": ("smooth", "weibull", "lognormal")},
    ),
]
_REPAIRS: list[Flag] = [
    (
        "recurrent",
        None,
        "a row is an event, or the end of a unit's watch; --weights counts events",
        _SWITCH,
    ),
    ("died", "VALUE", "a value of --event that means the unit died or was scrapped", _REPEATED),
]
_NUMBERS: list[Flag] = [
    ("at", "T", "times at which to give survival", {**_NUMBER, "nargs": "+", "action": "extend"}),
    ("alpha", "A", "1 less the confidence (default: 0.05)", {**_NUMBER, "default": 0.05}),
    (
        "side",
        None,
        "which limits the quoted numbers have",
        {"choices": ("both", "lower", "upper"), "default": "both"},
    ),
    (
        "tail",
        None,
        "a scenario for the hazard past the data",
        {"choices": ("constant", "weibull", "cured")},
    ),
    ("json", "PATH", "write the numbers as JSON; - prints that in place of the text", {}),
]
_DECISIONS: list[Flag] = [
    (
        "costs",
        None,
        "find the best age for replacement, at these costs",
        {**_NUMBER, "nargs": 2, "metavar": ("PLANNED", "FAILURE")},
    ),
    ("mission", "T", "the chance of lasting T, and any burn-in", _NUMBER),
    ("age", "T", "with --mission: for a unit that is already this old", _NUMBER),
    ("forecast", "PERIOD", "failures to come among the censored units", _NUMBER),
    ("fleet", "FILE", "with --forecast: a table of other units, with age and any count", {}),
]
_REPORTED: list[Flag] = [
    ("method", None, "the kind of limits (default: safe)", {"choices": ("safe", "model")}),
    ("assume", "SHAPE", "a shape that you know to hold, past the data too, such as ifr", {}),
    (
        "background",
        "FILE",
        "the population's death rates by age, such as a national life table",
        {},
    ),
    (
        "background-where",
        "COL=VALUE",
        "which of its rows, or sheet=NAME; may be repeated",
        _REPEATED,
    ),
    ("background-rate", "COL", "which of its columns has the rates, if several could", {}),
    ("start-age", "AGE|COL", "with --background: the patients' age at time 0, in years", {}),
]
_PAGE: list[Flag] = [
    ("out", "HTML", "default: report.html", {"default": "report.html"}),
    ("title", "TEXT", "its heading", {}),
    (
        "wording",
        None,
        "who the page is for; age speaks of wear-out, and customers of people who leave",
        {"choices": tuple(AUDIENCES), "default": "time"},
    ),
    ("seed", "N", "for the simulations (default: 0)", {"type": int, "default": 0}),
]


def _bandwidth(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


_CURVE: list[Flag] = [
    (
        "shape",
        "SHAPE",
        "such as ifr (the risk rises), dfr (it falls), bathtub, hump, smooth or none",
        {},
    ),
    (
        "smooth",
        None,
        "for ifr, dfr, bathtub and hump (default: for hump)",
        {"action": argparse.BooleanOptionalAction},
    ),
    (
        "method",
        "NAME",
        "the kind of limits: safe, model or pointwise; for dmrl, projection or npmle",
        {},
    ),
    ("horizon", "T", "for ifra, dfra, nbu and nwu", _NUMBER),
    ("between", None, "for dmrl and imrl", {**_NUMBER, "nargs": 2, "metavar": ("A", "B")}),
    ("bandwidth", "H", "for ior and dor: a number or auto", {"type": _bandwidth}),
    ("out", "CSV", "write the curve", {}),
    ("plot", "PNG", "write its plot, as PNG, SVG or PDF", {}),
    ("band", None, "plot the simultaneous band", _SWITCH),
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise RefusalError(f"{message}. See `{self.prog} --help`.")


class _CommandParser(_Parser, AbbreviatingParser):
    pass


def _add(parser: argparse.ArgumentParser, heading: str, example: str, flags: list[Flag]) -> Any:
    group = parser.add_argument_group(heading, f"For example: {example}")
    for name, value, text, options in flags:
        named = {"metavar": value, **options} if value else options
        group.add_argument(f"--{name}", help=text, **named)
    return group


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read a file."""
    groups = {heading: _add(parser, heading, example, flags) for heading, example, flags in _FILES}
    order = groups["dates"].add_mutually_exclusive_group()
    for name, value, meaning in (("day", True, "1 February"), ("month", False, "2 January")):
        order.add_argument(
            f"--{name}-first",
            dest="day_first",
            action="store_const",
            const=value,
            help=f"01/02/2024 is {meaning}",
        )
    order.add_argument("--year-first", action="store_true", help="24-01-15 is 15 January 2024")


def command_parser() -> argparse.ArgumentParser:
    """The parser of the whole command."""
    parser = _Parser(
        prog="shapebridge", description="Survival curves that respect what is known about ageing."
    )
    parser.add_argument("--version", action="version", version=f"shapebridge {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", parser_class=_CommandParser)
    fitting, reporting = (
        commands.add_parser(
            name, help=text, prog=f"shapebridge {name}", usage="%(prog)s FILE [flags]"
        )
        for name, text in (
            ("fit", "fit a curve of one shape"),
            ("report", "say what the risk does, in an HTML page"),
        )
    )
    commands.add_parser("datasets", help="list the bundled data sets").set_defaults(run="datasets")
    for name, command in (("fit", fitting), ("report", reporting)):
        command.set_defaults(run=name)
        command.add_argument(
            "file",
            metavar="FILE",
            help="text, a workbook, a Stata, SAS or Parquet file, or a bundled data set's name",
        )
        add_file_arguments(command)
    _add(fitting, "groups and causes", "parts.csv --cause mode", _SEVERAL)
    _add(fitting, "the curve", "--shape ifr --smooth --plot curve.png", _CURVE)
    _add(fitting, "numbers", "--at 1000 --side lower", _NUMBERS)
    _add(
        reporting,
        "groups and causes",
        "trial.csv --by arm --reference placebo",
        _SEVERAL + _COMPARING,
    )
    _add(reporting, "covariates", "trial.csv --covariate nodes:rises --covariate age", _COVARIATES)
    _add(
        reporting,
        "accelerated tests",
        "test.csv --stress celsius:arrhenius --use celsius=10",
        _STRESSES,
    )
    _add(reporting, "repairs", "log.csv --recurrent --id engine --forecast 100", _REPAIRS)
    _add(reporting, "numbers", "--at 1000 --side lower --assume ifr", _NUMBERS + _REPORTED)
    _add(reporting, "decisions", "--costs 1 10 --forecast 300 --tail weibull", _DECISIONS)
    _add(reporting, "the page", '--wording patients --title "Overall survival"', _PAGE)
    return parser
