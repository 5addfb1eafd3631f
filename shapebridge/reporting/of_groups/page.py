"""The page of several groups, and the part of any page that compares them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from shapebridge._base import muted
from shapebridge.data.rows.labels import name_of
from shapebridge.decisions.difference import difference
from shapebridge.drawing import report_figures
from shapebridge.drawing.pictures import hazard_top
from shapebridge.groups.study import Pair
from shapebridge.messages import Message, Prose, Voice, amount, joined, p_value_text, percent
from shapebridge.model.background import in_years
from shapebridge.reporting.of_groups.box import decisions_of_groups, numbers_of_groups
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_groups.words import (
    difference_texts,
    ratio_texts,
    signed_texts,
)
from shapebridge.reporting.of_sample import page
from shapebridge.reporting.of_sample.findings import Findings
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.reporting.pages.frame import Frame, number_row
from shapebridge.reporting.pages.images import image
from shapebridge.reporting.pages.request import Request
from shapebridge.samples import sample_of

_MOST_OVER_TIME = 4  # groups whose ratios are drawn over time


def _course(pair: Pair) -> str:
    if pair.changes.pattern == "unclear":
        return "not tested" if np.isnan(pair.changes.p_value) else "no change shown"
    return ("" if pair.differs else "perhaps ") + COURSES[pair.changes.pattern]


def comparison_part(found: Compared, axis: str, voice: Voice) -> dict[str, Any]:
    """The sentence, the curves, the ratio over time and the table."""
    (headline, *lead), found = found.sentences.parts, found.for_reader
    study, arms = found.study, found.study.arms
    rows = []
    for place, (name, table) in enumerate(zip(arms.names, arms.tables, strict=True)):
        sample = sample_of(table)
        row: dict[str, Any] = {
            "name": name,
            "count": f"{sample.failures:,.0f} of {sample.units:,.0f}",
        }
        if (pair := study.pairs.get(place)) is not None:
            more = found.differences.get(place)
            size, low, high = difference_texts(*more[1:]) if more else [""] * 3
            row |= {
                "ratio": ratio_texts(pair.ratio),
                "crude": study.crude and ratio_texts(study.crude.ratios[place]),
                "course": _course(pair),
                "difference": more
                and [amount(x, arms.clock.unit) for x in (size, f"{low} to {high}")],
                "until": more and arms.clock.at(more[0], 4),
                "p_value": pair.advantages.p_value,
            }
        rows.append(row)
    is_forest = len(rows) > 2 and study.sets is not None
    height = 3.9 + 0.17 * min(len(rows), 8)
    return {
        "headline": headline,
        "rest": Prose(*lead),
        "details": found.rest
        if len(rows) == 2
        else found.verdict.notes
        if found.cause
        else Prose(*(x for x in found.rest.parts if x not in found.verdict.details.parts)),
        "allowed_for": study.allowed_for,
        "curves": not found.cause and image(found.draw_curves, height, axis=axis, voice=voice),
        "cause": found.cause,
        "curve": arms.pooled.terms.curve,
        "forest": is_forest and image(found.draw_forest, 1.1 + 0.26 * len(rows)),
        "ratios": len(rows) <= _MOST_OVER_TIME
        and found.ratio_pictures
        and image(found.draw_ratios, 3.3, axis=axis),
        "has_ratios": study.sets is not None,
        "reference": arms.names[arms.reference],
        "rows": rows,
        "level": percent(1 - study.alpha),
        "log_rank": not np.isnan(study.log_rank_p) and p_value_text(study.log_rank_p),
        "unequal_origins": arms.start_apart,
        "unnamed": len(rows) > report_figures.MOST_NAMED,
    }


def _gain(name: str, gain: Sequence[float], unit: str | None, level: str) -> str:
    value, lower, upper = gain
    size, reach = signed_texts(value, lower, upper, unit)
    years = in_years(abs(value), unit)
    is_bounded = np.isfinite([lower, upper]).all()
    limits = f"{level} {reach}" if is_bounded else "the data set no limits on that"
    text = "No difference over a lifetime is shown. By the assumed tail,"
    if lower > 0 or upper < 0 or not is_bounded:
        text = "Over a lifetime, by the assumed tail,"
    size += f", which is {years}" if years else ""
    return Message(text + " mean {#life} for {a} is {b} ({c}).", a=name, b=size, c=limits)


@muted()  # each group's own numbers carry them
def lifetime_gains(groups: Mapping[Any, Findings | str], comparison: Compared) -> list[str]:
    """Each group's lifetime mean less the reference's, where a tail gives one."""
    arms, sentences = comparison.study.arms, []
    base = groups.get(arms.keys[arms.reference])
    for place in arms.others:
        found = groups.get(arms.keys[place])
        if not (isinstance(found, Findings) and isinstance(base, Findings)):
            continue
        terms = [x.request.terms(x.model) for x in (found, base)]
        if all(x.tail for x in terms) and found.request.wants_mean:
            method = "model" if all(x.method == "model" for x in terms) else "safe"
            backgrounds = [x.background for x in terms]
            question = {"method": method, "tail": terms[0].tail, "background": backgrounds}
            gain = difference(found.fit, base.fit, "mean", **question)  # type: ignore[arg-type]
            level = f"{percent(1 - comparison.study.alpha)} {method} limits"
            sentences.append(
                _gain(arms.names[place], gain.iloc[0].tolist(), arms.clock.unit, level)
            )
    return sentences


def _on_lifetimes(sections: list[dict[str, Any]]) -> list[str]:
    """What must stand beside the groups' lifetime means, each thing once, with whose it is."""
    texts = []
    for text in dict.fromkeys(x for section in sections for x in section["on_lifetime"]):
        whose = [section["name"] for section in sections if text in section["on_lifetime"]]
        texts.append(text if len(whose) == len(sections) else f"For {joined(whose)}: {text}")
    return texts


@muted()  # the page has each group's own, and says the rest beside each number
def render(
    frame: Frame,
    groups: Mapping[Any, Findings | str],
    comparison: Compared | str,
    request: Request | None = None,
) -> str:
    """The `comparison`, or why there is none; then each group's findings, or its error.

    A lone sample has the key None, and gets its own page. A `request` is for groups with no findings.
    """
    if isinstance(lone := groups.get(None), Findings):
        return page.render(frame, lone)
    assessed = [found for found in groups.values() if isinstance(found, Findings)]
    names = {key: name_of(key) for key in groups}
    if isinstance(comparison, Compared):
        arms = comparison.study.arms
        names |= dict(zip(arms.keys, arms.names, strict=True))
        axis = frame.axis or arms.clock.axis
        content: dict[str, Any] = {
            "comparison": comparison_part(comparison, axis, frame.voice),
            "gains": lifetime_gains(groups, comparison),
            "side_by_side": numbers_of_groups(groups, comparison, request or Request()),
        }
    else:
        axis = frame.axis or assessed[0].model.clock.axis
        content = {"comparison": None, "no_comparison": comparison, "side_by_side": {}}
    tops = [hazard_top(x.hazard) for x in assessed if x.hazard is not None and assessed[1:]]
    sections: list[dict[str, Any]] = [
        {"name": names[key], "error": found if isinstance(found, str) else None}
        | ({} if isinstance(found, str) else page.section(found, axis, frame.voice, tops))
        for key, found in groups.items()
    ]
    if asked := content["side_by_side"].get("asked"):  # those stand once, side by side
        for section, found in zip(sections, groups.values(), strict=True):
            if isinstance(found, Findings):
                rest = [
                    number_row(found.model, x) for x in found.numbers if (x.of, x.at) not in asked
                ]
                section["numbers"] = section["numbers"] | {"boxed": [], "rows": rest}
    return frame.filled(
        "of_groups/page.html",
        "Comparison of groups",
        on_lifetime=_on_lifetimes([x for x in sections if not x["error"]]),
        decided=decisions_of_groups(groups, names),
        sections=sections,
        **content,
    )
