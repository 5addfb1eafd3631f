"""A log of events in plain words."""

import numpy as np

from shapebridge.messages import (
    Message,
    Prose,
    counted,
    p_value_text,
    percent,
    rounded,
    with_limits,
)
from shapebridge.recurrent.counts import FEW_UNITS
from shapebridge.recurrent.dates import AS_ENTRY
from shapebridge.recurrent.study import SHAPED, Study
from shapebridge.reporting.of_recurrent.findings import FEW_EVENTS, FEW_IN_A_GROUP, Repeated
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.reporting.pages.brevity import brief

_ADD_UP = "If they are gaps, add them up first."
_UNEVEN, _BURSTS = 0.25, 1.5  # past which it is worth saying


def doubts(found: Repeated) -> list[str]:
    """What was assumed of the rows, or is wrong with a shape that was named."""
    study, log, said = found.study, found.study.log, list[str]()
    if log.unended.any():
        text = "For {count} no end of the watch is given, so it is taken as the last {#failure}."
        if log.units == 1:
            text = "The watch is taken to end at the last {#failure}, as no end is given."
        elif log.lacks_ends:
            text += " Nelson's count is then too high; the smooth one leaves that out, and may be too low."
        else:
            text += " That overstates the count and the rate, most of all late."
        remedy = "Give each a row for its end, or one end for all as {@until}."
        said.append(Message(text, remedy, count=counted(f"{log.unended.sum():,}", "unit")))
    if log.capped.any():
        text = (
            "The watch of {count} stopped at {#failure} {most:,.0f}. If {#units} differ, those left are "
            "the sounder, and counts, limits and forecasts are too low."
        )
        count = counted(f"{log.capped.sum():,}", "unit")
        said.append(Message(text, count=count, most=log.by_unit(log.counts).max()))
    if not log.start.any() and "before" in log.quiet_ends and not found.read.origin:
        said.append(
            Message(
                "The watch is taken to begin at 0, long before the first {#failure}.",
                "If it began later, give that time {how}.",
                how=AS_ENTRY,
            )
        )
    if log.died.any():
        text = (
            "Death ended the watch of {count}. The mean count is of those still there, "
            "and overstates what a {#unit} will have on average."
        )
        said.append(Message(text, count=counted(f"{log.died.sum():,}", "unit")))
    if not np.diff(log.exposure()[1]).all():
        said.append(
            Message(
                "At some {#ages} no {#unit} was watched, so Nelson's count misses what came then."
            )
        )
    if study.named in SHAPED and study.scan.p_against(study.named) <= study.alpha:
        said.append(f"The data contradict the assumption that the rate {COURSES[study.named]}.")
    return said


def _unshown(study: Study) -> str:
    """What the rate does where the test shows nothing."""
    moves = ["risen" if side == "before" else "fallen" for side in study.log.quiet_ends]
    return f"may have {' and then '.join(moves)}" if moves else "shows no trend"


def on_trend(study: Study) -> list[str]:
    """What the rate is shown to do."""
    scan, clock = study.scan, study.log.clock
    if np.isnan(scan.p_value):
        return [
            Message(
                "There are too few {#failures}, or they are too evenly spaced, to test their rate."
            )
        ]
    if scan.pattern == "unclear" and (quiet := study.log.quiet_ends):
        text = "The rate of {#failures} {course}: none came {when}."
        when = " or ".join(f"{side} {clock.at(time, 4)}" for side, time in quiet.items())
        return [
            Message(text, course=_unshown(study), when=when),
            f"The test cannot tell one quiet spell from chance ({p_value_text(scan.p_value)}).",
        ]
    if scan.pattern == "unclear":
        return [
            Message("No trend is shown in the rate of {#failures}."),
            f"That does not make it steady ({p_value_text(scan.p_value)}).",
        ]
    claims = scan.claims()
    reach = clock.between(claims[0][1], max(x[2] for x in claims))
    is_partial = study.pattern is None and study.named is None and scan.pattern in SHAPED
    text = "The rate of {#failures} {course} " + ("for a time." if is_partial else "{#over time}.")
    return [
        Message(text, course=COURSES[scan.pattern]),
        f"That is shown {reach} ({p_value_text(scan.p_value)}).",
    ]


def on_power_law(study: Study) -> str:
    """Whether Crow's model would do, and its slope."""
    law = study.power_law
    if np.isnan(law.slope):
        return ""
    if law.p_value <= study.alpha or study.scan.pattern in ("hump", "bathtub", "wavy"):
        return f"A power law (Crow-AMSAA) does not fit, so its slope of {rounded(law.slope, 2)} misleads."
    slope, lower, upper = with_limits(*law[:3])
    is_hinted = study.scan.pattern == "unclear" and not law.lower <= 1 <= law.upper
    hint = ", which hints at a trend" if is_hinted else ""
    if study.log.is_coarse:
        hint += "; the limits do not allow for how the times were rounded"
    is_untested = np.isnan(law.p_value) or study.log.quiet_ends
    tested = "cannot be tested" if is_untested else "is not rejected"
    return (
        f"A power law (Crow-AMSAA) {tested}, and its slope is {slope} ({lower} to {upper}){hint}."
    )


def on_units(study: Study) -> Prose:
    """How the events are unlike Poisson's."""
    few = Message(
        "With so few {#units}, the limits are for these alone, and not for others like them."
    )
    return Prose(
        FEW_EVENTS if study.is_steady else "",
        few if 1 < study.log.units < FEW_UNITS else "",
        Message(
            "Some {#units} seem to have more {#failures} than others, and the limits allow for that."
        )
        if study.unevenness > _UNEVEN and not study.log.capped.any()
        else "",
        Message("{#Failures} seem to come in bursts, and the test and limits allow for that.")
        if study.log.dispersion > _BURSTS
        else "",
    )


def _on_groups(found: Repeated, level: str) -> list[str]:
    group, (frame, p_value) = found.study.log.group, found.compared
    assert group is not None
    base, others = (
        group.names[found.reference],
        [x for at, x in enumerate(group.names) if at != found.reference],
    )
    ratios = dict(zip(others, frame["rate_ratio"], strict=True)) | {base: 1.0}
    names = {
        "low": min(ratios, key=ratios.__getitem__),
        "high": max(ratios, key=ratios.__getitem__),
    }
    text = (
        "The rate of {#failures} is lower for {low} than for {high}."
        if len(others) == 1
        else (
            "The rate of {#failures} differs among the groups: it is highest for {high}, "
            "and lowest for {low}."
        )
    )
    said: list[str] = [
        Message(
            text
            if p_value <= found.study.alpha
            else "The data do not show that the groups' rates differ, which does not make them alike.",
            **names,
        )
    ]
    if len(others) == 1:
        value, lower, upper = with_limits(*frame.iloc[0, :3])
        said.append(
            f"That of {others[0]} is {value} times that of {base} ({level} {lower} to "
            f"{upper}; {p_value_text(p_value)})."
        )
    else:
        said.append(f"A test of them all gives {p_value_text(p_value)}.")
    if found.smallest_group == 1:
        said.append(
            Message("A group has only one {#unit}, so this may say nothing of others like it.")
        )
    elif found.smallest_group < FEW_IN_A_GROUP:
        said.append(Message("A group has few {#units}, so the limits are rough."))
    return said


def _may_be_gaps(found: Repeated) -> bool:
    """A bare list of gaps, read as ages, seems to show a fall."""
    study, read = found.study, found.read
    is_bare = all(x.is_failure for x in read.reading.labels) and not read.origin
    if not is_bare or study.log.start.any():
        return False
    return study.scan.pattern == "falls" or study.power_law.upper < 1


def said_of(found: Repeated) -> tuple[Prose, Prose]:
    """The verdict, whose first sentence is the headline; and what it has no room for."""
    study, clock, level = (
        found.study,
        found.study.log.clock,
        f"{percent(1 - found.study.alpha)} limits",
    )
    wrong, trend = doubts(found), on_trend(study)
    may_be_gaps = _may_be_gaps(found)
    if may_be_gaps and study.scan.pattern == "falls":
        text = "The rate of {#failures} falls, if the times are ages and not gaps between them."
        trend[0] = Message(text, _ADD_UP)
    elif may_be_gaps:
        wrong.append(
            Message("The times are taken as ages, not as gaps between {#failures}.", _ADD_UP)
        )
    if study.log.group is not None:
        said = _on_groups(found, level)
        return brief(
            *said,
            Message(
                "In all groups together, the rate {x}.",
                x=COURSES.get(study.scan.pattern) or _unshown(study),
            ),
            *wrong,
            on_units(study),
            needed=(*said, *wrong),
        )
    count = study.mean_count(np.array([found.horizon]))
    value, lower, upper = with_limits(*(count[x][0] for x in ("estimate", "lower", "upper")))
    text = "From {origin} to {time}" if clock.origin else "By {time}"
    text += (
        ", the mean count is {value} to a {#unit}"
        if study.log.units > 1
        else ", the expected count is {value}"
    )
    mean = Message(
        text + " ({level} {lower} to {upper}).",
        origin=clock.at(clock.origin, 4),
        time=clock.at(found.horizon, 4),
        value=value,
        level=level,
        lower=lower,
        upper=upper,
    )
    return brief(
        *trend,
        mean,
        on_power_law(study),
        *wrong,
        found.read.origin,
        on_units(study),
        needed=(*trend, *wrong),
    )
