"""`shapebridge report --recurrent`."""

import argparse
import re
from pathlib import Path
from typing import Any

from shapebridge._base import cautions_so_far, muted
from shapebridge.commands import files
from shapebridge.files.columns import Layout
from shapebridge.files.logs import LogFile
from shapebridge.messages import Prose, RefusalError, Voice
from shapebridge.recurrent.reading import DEATH, END, EVENT, Read, log_of
from shapebridge.reporting.of_groups.assessed import control_among
from shapebridge.reporting.of_recurrent import page, words
from shapebridge.reporting.of_recurrent.recurrent import Recurrent, repeated, require_id
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request

_UNUSED = (
    "covariate stress cause strata lower withdrawn nevada inspected grouped start_time last_seen "
    "costs mission fleet background horizon method age"
)


def _read(arguments: argparse.Namespace) -> Read:
    if not arguments.recurrent:
        raise RefusalError("--died is for a log of repairs or episodes: add --recurrent.")
    for name in _UNUSED.split():
        if getattr(arguments, name) not in (None, False):
            raise RefusalError(f"--{name.replace('_', '-')} cannot go with --recurrent.")
    if arguments.start and arguments.entry:
        raise RefusalError(
            "With --recurrent, --start and --entry both say when a watch began: give one."
        )
    if re.fullmatch(r"\d+[-/.]\d+[-/.]\d+", arguments.start or ""):
        raise RefusalError("--start names a column: add one that holds that date in every row.")
    flags = {x: getattr(arguments, x) for x in ("event", "id", "weights", "by")}
    flags |= {"time": arguments.end or arguments.time, "entry": arguments.start or arguments.entry}
    layout = Layout(
        **{
            x: getattr(arguments, x)
            for x in ("decimal", "encoding", "sheet", "ignore", "where", "drop_missing")
        }
    )
    dated = {x: getattr(arguments, x) for x in ("until", "day_first", "year_first")} | {
        "is_dated": bool(arguments.end or arguments.start)
    }
    file = LogFile(arguments.file, layout, {flag: x for flag, x in flags.items() if x}, dated)
    require_id(file.others)
    named = {EVENT: arguments.failed, END: arguments.censored, DEATH: arguments.died}
    is_dated = file.rows["time"].dtype.kind == "M"
    with file.at_cells():
        read = log_of(
            file.rows,
            named,
            file.until,
            arguments.unit or (None if is_dated else file.unit),
            arguments.by or "",
        )
    rows, left_out = (
        len(file.rows) + sum(x.rows for x in file.left_out),
        (*file.left_out, *read.reading.left_out),
    )
    return read._replace(reading=read.reading._replace(rows=rows, left_out=left_out))


def run(arguments: argparse.Namespace) -> None:
    """Read the log, and write its page."""
    read, voice = _read(arguments), Voice("command", arguments.wording)
    of_file, request = (
        cautions_so_far(),
        Request.checked(None, arguments.at, None, None, arguments.forecast, arguments.tail),
    )
    reference = arguments.reference or (read.log.group and control_among(read.log.group.keys))
    found = repeated(read, arguments.assume, reference, arguments.alpha, arguments.seed)
    result, said = Recurrent(found), words.said_of(found)
    with muted():  # its advice says the same
        forecast = (
            None if request.forecast is None else result.forecast(request.forecast, request.tail)
        )
    counts = result.mean_count(request.at or found.horizon)
    record: dict[str, Any] = {
        "verdict": voice.for_reader(said[0]),
        **{x: getattr(result, x) for x in ("pattern", "p_value")},
        "power_law": result.power_law.to_dict(),
        **{
            name: x.reset_index(drop=not x.index.name).to_dict("records")
            for name, x in (
                ("stretches", result.stretches),
                ("summary", result.summary),
                ("mean_count", counts),
            )
        },
    }
    texts = [
        voice(Prose(*said)),
        *([counts.to_string(float_format="{:.4g}".format)] if request.at else []),
    ]
    if forecast:
        texts.append(voice(forecast.advice))
        numbers = {x: getattr(forecast, x) for x in ("expected", "lower", "upper", "beyond")}
        record["forecast"] = numbers | {
            "advice": texts[-1],
            "units": forecast.units.reset_index().to_dict("records"),
        }
    title = arguments.title or f"Repeated {voice.word('failures')} in {Path(arguments.file).name}"
    frame = Frame(
        title, arguments.typed, arguments.seed, voice, read.reading, found.notes, None, of_file
    )
    html = page.render(frame, found, request.at, forecast).encode(errors="replace")
    more = {"recurrent": record, "reading": read.reading.record()}
    files.finish(arguments, {arguments.out: html}, [*texts, voice(read.reading.text)], {}, more)
