"""The file that a command reads, and those that it writes."""

import argparse
import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from shapebridge import __version__
from shapebridge._base import cautions_so_far
from shapebridge.causes.labels import numbered
from shapebridge.data.columns.checks import RowError
from shapebridge.data.rows.labels import Labels
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.files.columns import COVARIATE, Layout
from shapebridge.files.life_tables import read_rates
from shapebridge.files.output import write_whole
from shapebridge.files.reader import Data, read_lifetimes
from shapebridge.files.side_tables import read_fleet
from shapebridge.files.values.units import plain_unit
from shapebridge.messages import RefusalError, Voice
from shapebridge.model.background import Background
from shapebridge.reporting.pages.quoted import as_json
from shapebridge.reporting.pages.request import Request


class Result(NamedTuple):
    """A report's page and what is printed; for JSON each group's record and others; and other files."""

    html: str
    texts: list[str]
    records: dict[Any, dict[str, Any]]
    more: dict[str, Any]
    outputs: Mapping[str, bytes] = {}


def _is_number(text: str | None) -> bool:
    return text is not None and bool(re.fullmatch(r"\d+(\.\d*)?", text))


def background_for(arguments: argparse.Namespace, rows: Rows) -> Background | None:
    """The population's rates, for the ages of one group's patients."""
    if (arguments.background is None) != (arguments.start_age is None):
        raise RefusalError(
            "--background and --start-age go together. For rates by year of follow-up, the age is 0."
        )
    if arguments.background is None:
        if arguments.background_where or arguments.background_rate:
            raise RefusalError("--background-where and --background-rate need --background.")
        return None
    ages, rates = read_rates(
        arguments.background, arguments.background_where, arguments.background_rate
    )
    try:
        if rows.covariates is None:
            return Background(ages, rates, float(arguments.start_age))
        return Background(ages, rates, rows.covariates["start_age"], weights=rows.weights)
    except RowError as error:
        where = "--start-age" if error.argument == "start_ages" else "--background"
        raise RefusalError(f"{where} has {error.value}: {error.remedy}") from error


def layout_of(arguments: argparse.Namespace) -> Layout:
    """What the flags say of a file."""
    given, fields = vars(arguments), {field.name for field in dataclasses.fields(Layout)}
    if _is_number(given.get("start_age")):  # one age for all, and no column
        given = given | {"start_age": None}
    return Layout(**{name: given[name] for name in fields & given.keys()})


def read_file(source: str, arguments: argparse.Namespace) -> Data:
    """Read a file as those flags say."""
    data = read_lifetimes(source, layout_of(arguments))
    if data.unit and arguments.unit and data.unit != plain_unit(arguments.unit):
        raise RefusalError(
            f"The times are in {data.unit}, and --unit converts nothing: leave it out."
        )
    return data._replace(unit=arguments.unit or data.unit or data.likely_unit)


def rows_of(data: Data, arguments: argparse.Namespace) -> Rows:
    """The file's rows, settled. Any column of ages at the start is their covariate."""
    columns = dict(data.rows.items())
    for name, argument, title in (
        ("by", "group", getattr(arguments, "by", None)),
        ("stratum", "stratum", getattr(arguments, "strata", None)),
    ):
        if name in columns:
            columns[argument] = Labels.of(columns.pop(name), title=title)
    if "cause" in columns:
        columns["cause"] = numbered(Labels.of(columns["cause"]), ())
    if "start_age" in columns:
        columns["covariates"] = columns.pop("start_age").to_frame()
    if named := [x for x in columns if x.startswith(COVARIATE)]:
        columns["covariates"] = pd.DataFrame(
            {x.removeprefix(COVARIATE): columns.pop(x) for x in named}
        )
    rows = Rows.checked(**columns, unit=data.unit, label=data.labels)
    rows = dataclasses.replace(rows, label=data.labels)  # it has none that the file has not
    if arguments.withdrawn or arguments.nevada:
        rows = rows.take(rows.weights > 0)  # type: ignore[operator, arg-type]  # a layout's empty cells
    rows = dataclasses.replace(rows, read=data.read, left_out=data.left_out)
    return settled(rows, arguments.start_time, arguments.grouped)


def check_outputs(arguments: argparse.Namespace, *outputs: str | None) -> None:
    """Refuse, before any work, an output that could not be written or would overwrite a file in use."""
    if "-" in outputs:
        raise RefusalError("Only --json can be written to standard output: give a file name.")
    json = None if arguments.json == "-" else arguments.json
    inputs = (getattr(arguments, name, None) for name in ("file", "fleet", "background", "predict"))
    taken = [Path(name).resolve() for name in inputs if name is not None]
    for path in (Path(output) for output in (*outputs, json) if output is not None):
        if path.resolve() in taken:
            raise RefusalError(
                f"{path} is already the input or another output: choose another name."
            )
        if path.is_dir() or not path.parent.is_dir():
            raise RefusalError(f"Cannot write {path}: give a file name in a folder that exists.")
        taken.append(path.resolve())


def finish(
    arguments: argparse.Namespace,
    outputs: dict[str, bytes],
    texts: list[str],
    records: Mapping[Any, dict[str, Any]],
    more: Mapping[str, Any] | None = None,
) -> None:
    """Write the files, print the texts, and give any JSON of the groups' records."""
    text = "".join(f"{part}\n\n" for part in texts)
    if arguments.json is not None:
        groups = [{"group": key if key is None else str(key), **x} for key, x in records.items()]
        warnings = list(map(Voice("command"), cautions_so_far()))
        numbers = as_json(
            {"version": __version__, **(more or {}), "groups": groups, "warnings": warnings}
        )
        if arguments.json == "-":
            text = numbers
        else:
            outputs = {**outputs, arguments.json: numbers.encode()}
    for path, content in outputs.items():
        write_whole(path, content)
        text += "" if arguments.json == "-" else f"Wrote {path}\n"
    print(text, end="")


def request_of(arguments: argparse.Namespace, rows: Rows) -> Request:
    """What the flags ask of a report on these rows."""
    asked = (arguments.at, arguments.costs, arguments.mission, arguments.forecast, arguments.tail)
    fleet = (
        None if arguments.fleet is None else read_fleet(arguments.fleet, arguments.time, rows.unit)
    )
    background = background_for(arguments, rows)
    return Request.checked(
        None, *asked, arguments.side, arguments.method, arguments.age, fleet, background
    )
