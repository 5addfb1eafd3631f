"""`shapebridge report`."""

import argparse
from pathlib import Path
from typing import Any

from shapebridge._base import caution, collected_cautions
from shapebridge.commands import files
from shapebridge.data.sources import any_table
from shapebridge.files.reader import Data, plain_unit
from shapebridge.messages import message_of, worded
from shapebridge.reporting import page
from shapebridge.reporting.assessment import assess, findings_of
from shapebridge.reporting.findings import Findings, Request

MAX_GROUPS = 50


def _axis(data: Data) -> str | None:
    """The column's own name, where that says more than "time" and its unit do."""
    if data.name.casefold() == "time" or plain_unit(data.name) == data.unit:
        return None
    return f"{data.name} ({data.unit})" if data.unit else data.name


def _assessed(arguments: argparse.Namespace, data: Data, request: Request) -> dict[Any, Any]:
    """Each group's findings, or the reason why it has none."""
    groups = dict(files.samples(data, arguments))
    if len(groups) > MAX_GROUPS:
        raise ValueError(
            f"--by gives {len(groups):,} groups, and a report takes {MAX_GROUPS} at most."
        )
    options = {"alpha": arguments.alpha, "rng": arguments.seed, "wording": arguments.wording}
    results: dict[Any, Findings | str] = {}
    for name, rows in groups.items():
        try:
            with collected_cautions() as messages:
                result = assess(any_table(**rows), **options)
            results[name] = findings_of(result, request, [worded(x, "command") for x in messages])
        except ValueError as error:
            if name is None:
                raise
            results[name] = worded(message_of(error), "command")
            caution(f"Group {name!r} could not be assessed: {results[name]}")
        for message in messages:
            caution(message if name is None else f"Group {name!r}: {worded(message, 'command')}")
    if all(isinstance(result, str) for result in results.values()):
        raise ValueError(f"No group could be assessed: {next(iter(results.values()))}")
    return results


def run(arguments: argparse.Namespace) -> None:
    """Assess the file, or each of its groups, and write the page."""
    files.check_outputs(arguments.file, arguments.out, arguments.json)
    if arguments.seed < 0:
        raise ValueError(f"--seed must be 0 or more; got {arguments.seed}.")
    request = Request.checked(
        None, arguments.at, arguments.costs, arguments.mission, arguments.forecast, arguments.tail
    )
    with collected_cautions() as cautions:
        data = files.read_file(arguments.file, arguments)
        notes = [worded(note, "command") for note in cautions]
        results = _assessed(arguments, data, request)
    title = f"Ageing in {Path(arguments.file).name}" + (
        f", by {arguments.by}" if arguments.by else ""
    )
    html = page.render(title, results, arguments.typed, arguments.seed, notes, _axis(data))
    texts = [
        ("" if name is None else f"{name}: ")
        + "\n\n".join([found.verdict, *(x.advice for x in found.decisions.values())])
        for name, found in results.items()
        if isinstance(found, Findings)
    ]
    records = {
        name: {"error": x} if isinstance(x, str) else x.record() for name, x in results.items()
    }
    files.finish(arguments, {arguments.out: html.encode()}, texts, records, cautions)
