"""`shapebridge report --stress`."""

import argparse
from typing import Any

from shapebridge.commands.files import Result, request_of
from shapebridge.data.columns.words import RELATIONS
from shapebridge.data.rows.rows import Rows
from shapebridge.files.values import cells
from shapebridge.messages import Prose, RefusalError
from shapebridge.reporting.of_accelerated import page, words
from shapebridge.reporting.of_accelerated.accelerated import tested
from shapebridge.reporting.pages.frame import Frame


def relations_of(arguments: argparse.Namespace) -> dict[Any, str]:
    """Each stress's column and relation. It refuses flags that do not go with them."""
    if not arguments.stress and (arguments.use or arguments.law):
        raise RefusalError("--use and --law are for an accelerated test: add --stress.")
    relations = dict(x.rpartition(":")[::2] for x in arguments.stress or ())
    if "" in relations or not set(relations.values()) <= set(RELATIONS):
        raise RefusalError(f"--stress takes COL:RELATION, which is one of {', '.join(RELATIONS)}.")
    for name in ("covariate", "by", "strata", "cause", "assume", "predict") if relations else ():
        if getattr(arguments, name) is not None:
            raise RefusalError(
                f"--{name} cannot go with --stress. A label can be --stress COL:factor."
            )
    return relations


def _use(arguments: argparse.Namespace, relations: dict[Any, str]) -> dict[str, Any] | None:
    if not arguments.use:
        return None
    given: dict[str, Any] = dict(x.partition("=")[::2] for x in arguments.use)
    if given.keys() != relations.keys():
        raise RefusalError(f"--use takes COL=VALUE, once for each stress: {', '.join(relations)}.")
    for name, text in given.items():
        if relations[name] != "factor":
            if not cells.is_number(text) or "," in text:
                raise RefusalError(f"--use {name} must be a number, such as 2.5; got {text!r}.")
            given[name] = float(text)
    return given


def result_of(rows: Rows, arguments: argparse.Namespace, frame: Frame) -> Result:
    """Fit the test, and answer for any use."""
    relations = relations_of(arguments)
    options = arguments.law or "smooth", arguments.alpha, arguments.seed, _use(arguments, relations)
    found = tested(rows, relations, *options)
    in_use = page.InUse.of(found, request_of(arguments, rows))
    texts, record = [frame.voice(Prose(*words.said_of(found)))], found.record()
    if in_use is not None:
        numbers = [*in_use.by_law[found.study.asked.law], *in_use.survival]
        texts.append(
            "\n".join(
                "{}: {} (limits {})".format(frame.voice(x.name), *x.texts(rows.unit))
                for x in numbers
            )
        )
        if words.doubts(found):
            texts[-1] += "\nThe doubts above bear on all of these."
        texts += [frame.voice(x.advice) for x in in_use.decisions.values()]
        record["use"] = {
            "numbers": [x.record() for x in numbers],
            **{name: x.record() for name, x in in_use.decisions.items()},
        }
    verdict = frame.voice.for_reader(words.said_of(found)[0])
    html = page.render(frame._replace(notes=found.notes), found, in_use)
    return Result(html, texts, {}, {"accelerated": {"verdict": verdict, **record}})
