"""`shapebridge report`."""

import argparse
import re
from pathlib import Path

from shapebridge._base import caution, cautions_so_far
from shapebridge.commands import accelerated, files, recurrent, regression
from shapebridge.commands.files import Result
from shapebridge.data.rows.cuts import reading_of
from shapebridge.data.rows.rows import Rows
from shapebridge.files.reader import Data
from shapebridge.files.values.units import plain_unit
from shapebridge.messages import Prose, RefusalError, Voice
from shapebridge.reporting.of_causes import page as causes_page
from shapebridge.reporting.of_causes.causes import causes_in, found_of
from shapebridge.reporting.of_causes.findings import Overall
from shapebridge.reporting.of_groups import page
from shapebridge.reporting.of_groups.assessed import assess_each, compare_followed
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_groups.page import lifetime_gains
from shapebridge.reporting.of_sample.findings import Findings
from shapebridge.reporting.pages.frame import Frame

# Such as "futime", "os.time", "t2", "tte" or "pfs_months".
_SHORTHAND = re.compile(r"([a-z]{1,4}[_.]?)?time[_.]?\d*|(tte|fu|os|.fs|[a-z])\d*([_.]\w+)?", re.I)


def _axis(data: Data) -> str | None:
    """The column's own name in words, where that says more than "time" and its unit do."""
    if _SHORTHAND.fullmatch(data.name) or plain_unit(data.name) == data.unit:
        return None
    name = re.sub(r"(?<=\w)[_.]+(?=[^\W\d])", " ", data.name)
    return name if not data.unit or data.unit == data.likely_unit else f"{name} ({data.unit})"


def _of_causes(rows: Rows, arguments: argparse.Namespace, frame: Frame) -> Result:
    request = files.request_of(arguments, rows)
    causes = causes_in(rows, arguments.assume, arguments.reference, arguments.alpha, arguments.seed)
    found, overall = found_of(causes), Overall.of(causes.overall, request)
    html = causes_page.render(frame._replace(notes=cautions_so_far()), found, request, overall)
    texts = [
        found.sentences,
        causes_page.in_terminal(found, request, frame.voice),
        found.doubt_of_tail(request.tail),
        *(x.advice for x in overall.decisions.values()),
    ]
    return Result(
        html,
        [frame.voice(x) for x in texts if x],
        {None: overall.record()},
        found.record(request.at, request.tail),
    )


def _said(found: Findings, voice: Voice) -> str:
    """For the terminal: the verdict, the numbers of the page's box, what they rest on, and the advice."""
    lines = [
        f"{voice(row['name'])}: {row['value']} ({row['level']} {row['limits']}"
        f"{row['beside'] and '; ' + row['beside']}){row['aside'] and '. ' + voice(row['aside'])}"
        for row in found.number_rows["boxed"]
    ]
    parts = [
        Prose(found.verdict, found.doubt),
        "\n".join(lines),
        Prose(*found.on_lifetime),
        *(x.advice for x in found.decisions.values()),
    ]
    return "\n\n".join(filter(None, map(voice, parts)))


def _of_groups(rows: Rows, arguments: argparse.Namespace, frame: Frame) -> Result:
    groups = rows.split()
    if frame.voice.is_one_cause and any(
        getattr(arguments, x) for x in ("costs", "mission", "forecast")
    ):
        raise RefusalError(
            "--failed picks one of several values, and a decision needs every cause of failure. Use "
            "--cause; or if the other values all mean still working, name each with --censored."
        )
    if arguments.fleet is not None and len(groups) > 1:
        raise RefusalError("--fleet is one list of units, so it cannot go with --by.")
    requests = {key: files.request_of(arguments, own) for key, own in groups.items()}
    options = {name: getattr(arguments, name) for name in ("alpha", "wording", "assume")}
    _, results = assess_each(groups, requests, rng=arguments.seed, **options)
    texts = [
        ("" if name is None else f"{name}: ") + _said(found, frame.voice)
        for name, found in results.items()
        if isinstance(found, Findings)
    ]
    comparison: Compared | str = ""
    more = {}
    if arguments.by is not None:
        comparison = compare_followed(
            rows, arguments.reference, arguments.alpha, arguments.seed, arguments.horizon
        )
        if isinstance(comparison, str):
            caution(Prose("The groups are not compared.", comparison))
        else:
            texts.insert(
                0, frame.voice(Prose(comparison.sentences, *lifetime_gains(results, comparison)))
            )
            more["comparison"] = comparison.record()
    records = {
        key: {"error": Voice("command")(x)} if isinstance(x, str) else x.record()
        for key, x in results.items()
    }
    return Result(page.render(frame, results, comparison), texts, records, more)


def run(arguments: argparse.Namespace) -> None:
    """Assess the file, with any groups or causes, and write the page."""
    stresses = accelerated.relations_of(arguments)
    regression.check_flags(arguments)
    files.check_outputs(arguments, arguments.out, arguments.predict and arguments.predictions)
    if arguments.seed < 0:
        raise RefusalError(f"--seed must be 0 or more; got {arguments.seed}.")
    if arguments.reference is not None and arguments.by is None:
        raise RefusalError("--reference names one of the groups: add --by.")
    if arguments.horizon is not None and (arguments.by is None or arguments.cause):
        raise RefusalError(
            "--horizon is for the means of groups, with --by and no --cause. For others, use --at."
        )
    if arguments.recurrent or arguments.died:
        recurrent.run(arguments)
        return
    columns = argparse.Namespace(
        **vars(arguments) | {"covariate": arguments.covariate or list(stresses) or None}
    )
    data, of_file = files.read_file(arguments.file, columns), cautions_so_far()
    rows, voice = (
        files.rows_of(data, arguments),
        Voice("command", arguments.wording, data.is_one_cause),
    )
    kind, subject = _of_groups, "Survival" if arguments.by else "Ageing"
    if stresses:
        kind, subject = accelerated.result_of, "Accelerated test"
    elif arguments.covariate:
        kind, subject = (
            regression.adjusted_result if arguments.by else regression.result_of,
            "Survival",
        )
    elif arguments.cause:
        kind, subject = _of_causes, "Causes of failure"
    title = f"{voice.word(subject)} in {Path(arguments.file).name}"
    title = arguments.title or (f"{title}, by {arguments.by}" if arguments.by else title)
    frame = Frame(
        title,
        arguments.typed,
        arguments.seed,
        voice,
        reading_of(rows),
        cautions_so_far(),
        _axis(data),
        of_file,
    )
    html, texts, records, more, outputs = kind(rows, arguments, frame)
    files.finish(
        arguments,
        {arguments.out: html.encode(errors="replace"), **outputs},
        [*texts, voice(frame.reading.text)],
        records,
        {**more, "reading": frame.reading.record()},
    )
