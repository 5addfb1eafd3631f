"""`shapebridge report`."""

import argparse
from pathlib import Path

from shapebridge._base import collected_cautions
from shapebridge.commands import files
from shapebridge.files.reader import Data
from shapebridge.files.units import plain_unit
from shapebridge.messages import RefusalError, worded
from shapebridge.reporting import page
from shapebridge.reporting.compared import Compared
from shapebridge.reporting.findings import Findings, Request
from shapebridge.reporting.groups import assess_each, compare_assessed


def _axis(data: Data) -> str | None:
    """The column's own name, where that says more than "time" and its unit do."""
    if data.name.casefold() == "time" or plain_unit(data.name) == data.unit:
        return None
    is_said = not data.unit or data.unit == data.likely_unit
    return data.name if is_said else f"{data.name} ({data.unit})"


def run(arguments: argparse.Namespace) -> None:
    """Assess the file, or each of its groups, and write the page."""
    files.check_outputs(arguments, arguments.out)
    if arguments.seed < 0:
        raise RefusalError(f"--seed must be 0 or more; got {arguments.seed}.")
    if arguments.reference is not None and arguments.by is None:
        raise RefusalError("--reference names one of the groups: add --by.")
    request = Request.checked(
        None,
        arguments.at,
        arguments.costs,
        arguments.mission,
        arguments.forecast,
        arguments.tail,
        arguments.side,
        arguments.method,
    )
    with collected_cautions() as cautions:
        data = files.read_file(arguments.file, arguments)
        notes = [worded(note, "command") for note in cautions]
        options = {
            "alpha": arguments.alpha,
            "rng": arguments.seed,
            "wording": arguments.wording,
            "assume": arguments.assume,
        }
        groups = dict(files.samples(data, arguments))
        assessed, results = assess_each(groups, request, "command", **options)
    comparison: Compared | str = ""
    if arguments.by is not None:
        comparison = compare_assessed(
            groups, assessed, arguments.reference, arguments.by, arguments.alpha, arguments.seed
        )
    title = f"Ageing in {Path(arguments.file).name}" + (
        f", by {arguments.by}" if arguments.by else ""
    )
    html = page.render(
        title, results, arguments.typed, arguments.seed, notes, _axis(data), comparison
    )
    texts = [
        ("" if name is None else f"{name}: ")
        + "\n\n".join([found.verdict, *(x.advice for x in found.decisions.values())])
        for name, found in results.items()
        if isinstance(found, Findings)
    ]
    more = {}
    if isinstance(comparison, Compared):
        texts.insert(0, " ".join(comparison.sentences))
        more["comparison"] = comparison.record()
    elif comparison:
        cautions.append(f"The groups are not compared. {comparison}")
    records = {
        name: {"error": x} if isinstance(x, str) else x.record() for name, x in results.items()
    }
    files.finish(
        arguments, {arguments.out: html.encode(errors="replace")}, texts, records, cautions, more
    )
