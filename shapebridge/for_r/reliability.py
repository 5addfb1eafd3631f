"""Accelerated tests and logs of repairs, as R stores them: the rows, and the options that fit them again."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from shapebridge._base import muted
from shapebridge.accelerated.stresses import relations_named
from shapebridge.data.tables.reading import LeftOut
from shapebridge.for_r.rows import frame_of, rows_of
from shapebridge.messages import Clock, Prose, Voice
from shapebridge.recurrent.reading import DEATH, END, EVENT, log_of
from shapebridge.reporting.of_accelerated import pictures
from shapebridge.reporting.of_accelerated import words as accelerated_words
from shapebridge.reporting.of_accelerated.accelerated import Accelerated, tested
from shapebridge.reporting.of_accelerated.findings import Tested
from shapebridge.reporting.of_recurrent import page
from shapebridge.reporting.of_recurrent import words as recurrent_words
from shapebridge.reporting.of_recurrent.findings import Repeated
from shapebridge.reporting.of_recurrent.recurrent import Recurrent, repeated

_VOICE = Voice("r")


def _noted(frame: pd.DataFrame) -> dict[str, Any]:
    return {"frame": frame.reset_index(), "assumes": _VOICE(frame.attrs["assumes"])}


def tested_of(data: dict[str, Any], options: dict[str, Any]) -> Tested:
    """Each of the `terms` has a `name`, and its relation as its `shape`."""
    relations = relations_named({x["name"]: x["shape"].replace("_", "-") for x in options["terms"]})
    rows, use = rows_of([{"data": data}], covariates=frame_of(data["columns"])), options.get("use")
    return tested(
        rows, relations, options["law"], options["alpha"], options["rng"], use and frame_of(use)
    )


def accelerated_reply(
    data: Any, options: Any, file: str | None = None, **asked: Any
) -> dict[str, Any]:
    """All that R prints and draws; with `file`, the page is written too."""
    result = Accelerated(found := tested_of(data, options))
    if file is not None:
        result.to_html(file, **asked)
    panels = pictures.panels_of(found, Clock(found.study.rows.unit, 0, 1).axis)
    return {
        **{x: getattr(result, x) for x in ("verdict", "reading", "p_relation", "p_spread")},
        "said": _VOICE(Prose(*accelerated_words.said_of(found))),
        "summary": result.summary.reset_index(),
        "laws": result.laws.reset_index(),
        "panels": [x.record() for x in panels],
        "n": found.study.reading.units,
        "events": found.study.failures,
    }


def factor_reply(data: Any, options: Any, stress: Any, use: Any = None) -> dict[str, Any]:
    """Acceleration factors."""
    return _noted(
        Accelerated(muted()(tested_of)(data, options)).factor(
            frame_of(stress), use and frame_of(use)
        )
    )


def _log(data: dict[str, Any], options: dict[str, Any]) -> Repeated:
    rows, get = frame_of(data["columns"]), options.get
    for name in ("time", "entry") if get("is_dated") else ():
        if name in rows:
            rows[name] = pd.to_datetime(rows[name], unit="D")
    until = pd.to_datetime(get("until"), unit="D") if get("is_dated") else get("until")
    read = log_of(
        rows,
        {EVENT: get("failed"), END: get("censored"), DEATH: get("died")},
        until,
        get("unit"),
        get("title", ""),
    )
    gone = [LeftOut(x["reason"], x["rows"], None) for x in data.get("left_out", ())]
    reading = read.reading._replace(
        rows=len(rows) + sum(x.rows for x in gone), left_out=(*gone, *read.reading.left_out)
    )
    return repeated(
        read._replace(reading=reading),
        get("shape"),
        get("reference"),
        options["alpha"],
        options["rng"],
    )


def recurrent_reply(
    data: Any, options: Any, file: str | None = None, **asked: Any
) -> dict[str, Any]:
    """All that R prints and draws; with `file`, the page is written too."""
    result, log = Recurrent(found := _log(data, options)), found.study.log
    if file is not None:
        result.to_html(file, **asked)
    return {
        **{
            x: getattr(result, x) for x in ("verdict", "reading", "pattern", "p_value", "stretches")
        },
        "said": _VOICE(Prose(*recurrent_words.said_of(found))),
        "summary": result.summary.reset_index(drop=log.group is None),
        "power_law": result.power_law.to_dict(),
        "panels": [x.record() for x in page.panels_of(found, log.clock.axis)],
        "n": log.units,
        "events": len(log.time),
    }


def ask_recurrent(data: Any, options: Any, question: str, **asked: Any) -> dict[str, Any]:
    """One of its methods. With groups, a count or a rate is of each."""
    result = Recurrent(muted()(_log)(data, options))
    if question == "forecast":
        found = result.forecast(**asked)
        return asdict(found) | {"units": found.units.reset_index(), "advice": _VOICE(found.advice)}
    if not result.groups:
        return _noted(getattr(result, question)(**asked))
    each = {str(key): _noted(getattr(x, question)(**asked)) for key, x in result.groups.items()}
    frame = pd.concat([x["frame"].assign(strata=key) for key, x in each.items()])
    return {"frame": frame, "assumes": list(dict.fromkeys(x["assumes"] for x in each.values()))}
