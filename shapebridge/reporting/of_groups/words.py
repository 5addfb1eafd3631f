"""A comparison of groups in plain words."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.base import Curve
from shapebridge.groups.cox import Ratio
from shapebridge.groups.horizon import FEW_UNITS
from shapebridge.groups.study import Pair, Study
from shapebridge.messages import (
    Clock,
    Message,
    Prose,
    Terms,
    amount,
    joined,
    p_value_text,
    percent,
    rounded,
    with_limits,
)
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.trends.scan import FALL, RISE, Scan

PLAIN_GAP = 0.05  # between two curves, which a reader would see
_MANY_GROUPS = 6  # among more, a group needs twice the usual size to be singled out
_MOST_SPELT_OUT = 3  # groups, past which a verdict leaves each one's numbers to the table
_ADJUST = "For curves that allow for them too, name them in {how}."
_HOW = Terms("`adjust`", "`adjust`", "--covariate in place of --strata")
_WAYS = {
    FALL: "is lower for {} than for {}",
    RISE: "is higher for {} than for {}",
    None: "differs for a time between {} and {}",
}
Difference = tuple[float, float, float, float]  # the time, the estimate and its limits


class Verdict(NamedTuple):
    """The answer, each pair's numbers, and what holds of them all."""

    lead: Prose
    details: Prose = Prose()
    notes: Prose = Prose()
    needed: Prose = Prose()  # those of the details that come before any others
    asked: Prose = Prose()  # and before those, the means up to a horizon that the user named


def ratio_texts(ratio: Ratio) -> tuple[str, str]:
    """A ratio and its limits, for a table."""
    if np.isnan(ratio.estimate):
        return "none", ""
    if ratio.estimate == 0:
        return "0", f"at most {rounded(ratio.upper, 2, rounding=math.ceil)}"
    if ratio.estimate == np.inf:
        return "no estimate", f"at least {rounded(ratio.lower, 2, rounding=math.floor)}"
    value, lower, upper = (f"{x:.2f}" if 0.1 <= x < 10 else rounded(x, 2 + (x > 1)) for x in ratio)
    return value, f"{lower} to {upper}"


def _ratio(ratio: Ratio, level: str) -> str:
    value, limits = ratio_texts(ratio)
    if 0 < ratio.estimate < np.inf:
        return f"{value} ({level} limits {limits})"
    text = (
        "{limits} (a one-sided {level} limit, as only one has {#failures} while both are at risk)"
    )
    return Message(text, limits=limits, level=level)


def difference_texts(value: float, lower: float, upper: float) -> list[str]:
    """A difference and its limits. One that is tiny beside their spread gets few digits."""
    if not 0 < upper - lower < np.inf:
        return with_limits(value, lower, upper)

    def text(number: float, rounding: Callable[[float], int]) -> str:
        spread = upper - lower
        return rounded(number, 2, min(max(abs(number), spread / 4), spread), rounding)

    return [text(value, round), text(lower, math.floor), text(upper, math.ceil)]


def signed_texts(value: float, lower: float, upper: float, unit: str | None) -> tuple[str, str]:
    """A difference in time, and the range of its limits, with their directions in words."""

    def said(text: str) -> str:
        way = "shorter" if text.startswith("-") else "longer"
        return f"{amount(text.removeprefix('-'), unit)} {way}"

    size, low, high = difference_texts(value, lower, upper)
    if high.startswith("-"):
        limits = f"{high[1:]} to {said(low)}"
    else:
        limits = f"{said(low) if low.startswith('-') else low} to {said(high)}"
    return "about the same" if size == "0" else said(size), limits


def _difference(name: str, found: Difference, clock: Clock, level: str) -> str:
    time, (change, limits) = found[0], signed_texts(*found[1:], clock.unit)
    text = "Up to {time}, {#mean survival} for {name} is {change} ({level} limits {limits})."
    return Message(
        text, time=clock.at(time, 4), name=name, change=change, level=level, limits=limits
    )


def _reach(scan: Scan, way: int, clock: Clock) -> str:
    claims = [claim for claim in scan.claims() if claim[0] == way]
    return clock.between(claims[0][1], claims[-1][2])


def overall_way(pair: Pair) -> int | None:
    """RISE if the group is shown to do worse over the whole follow-up, FALL if better."""
    ways = pair.advantages.shown[:, 0].nonzero()[0]  # the first stretch is the whole
    return int(ways[0]) if len(ways) and not pair.advantages.shown.any(axis=1).all() else None


def shortfall(study: Study, curves: Sequence[Curve], place: int, other: int) -> tuple[Array, Array]:
    """Times up to the horizon, and by how much one group's curve lies under another's at each."""
    until = min(study.mean_until(x) for x in (place, other) if x != study.arms.reference)
    times = np.linspace(study.arms.clock.origin, until, 400)
    gaps = np.nan_to_num(curves[other].survival(times) - curves[place].survival(times))
    return times, 0 * gaps if study.arms.start_apart else gaps


def _despite(study: Study, curves: Sequence[Curve], better: int, worse: int) -> str:
    """What the figure has to say against a group's lower risk, if anything."""
    times, gaps = shortfall(study, curves, better, worse)
    if gaps.mean() > 0 and len(study.arms.strata) > 1 and not study.crude:
        return Message(
            ", though its curve of {#survival} is the lower: the strata reverse the crude result.",
            _ADJUST,
            how=_HOW,
        )
    if gaps.mean() > 0:
        return Message(", though its {#survival} is lower on average.")
    if gaps.max() > PLAIN_GAP:
        when = study.arms.clock.at(times[gaps.argmax()])
        return Message(", though its {#survival} is lower for a time, near {when}.", when=when)
    return ""


def _opening(study: Study, plain: str) -> str:
    if study.crude:
        return f"Allowing for {study.allowed_for}, the"
    return "Within strata, the" if len(study.arms.strata) > 1 else plain


def _lead(study: Study, curves: Sequence[Curve]) -> list[str]:
    """Of two groups. The tests are of the risk, so that is what it names."""
    ((place, pair),), arms = study.pairs.items(), study.arms
    scan, clock = pair.advantages, arms.clock
    if not pair.differs:
        text = "{opening} data do not show that {one} and {other} differ."
        one, other = arms.names[place], arms.names[arms.reference]
        return [Message(text, opening=_opening(study, "The"), one=one, other=other)]
    way = (
        scan.claims()[0][0]
        if scan.shown.any(axis=1).all()
        else RISE
        if scan.shown[RISE].any()
        else FALL
    )
    better, worse = (place, arms.reference) if way == FALL else (arms.reference, place)
    fields = {
        "better": arms.names[better],
        "worse": arms.names[worse],
        "when": _reach(scan, way, clock),
    }
    if scan.shown.any(axis=1).all():
        text = (
            "The {#risk} changes sides: it is lower for {better} {when}, and for {worse} {later}."
        )
        is_ahead = shortfall(study, curves, better, worse)[1].max() <= 0.01 and not arms.start_apart
        ahead = Message("{#Survival} is still no worse for {better} at any time.", **fields)
        return [
            Message(text, later=_reach(scan, 1 - way, clock), **fields),
            ahead if is_ahead else "",
        ]
    if overall_way(pair) is None:
        text = "The {#risk} is lower for {better} than for {worse} {when}, but no advantage is shown overall."
        return [Message(text, **fields)]
    usual = "." if pair.pattern == "unclear" else ", but the margin changes over time."
    text = "{opening} {#risk} is lower for {better} than for {worse}{end}"
    end = _despite(study, curves, better, worse) or usual
    return [Message(text, opening=_opening(study, "Overall, the"), end=end, **fields)]


def _on_crude(study: Study, place: int, other: int) -> str:
    """What the covariates do to the ratio of two groups."""
    if not study.crude or np.isnan((crude := study.crude.against(other)[place]).estimate):
        return ""
    own, text = study.against(other)[place], "Without adjusting, the ratio is {ratio}."
    if (own.estimate > 1) != (crude.estimate > 1):
        text = [
            text,
            "Without adjusting, the ratio is on the other side of 1, at {ratio}.",
            "Adjusting reverses the crude result, a ratio of {ratio}.",
        ][sum(not x.lower <= 1 <= x.upper for x in (own, crude))]
    return Message(text, ratio="{} ({})".format(*ratio_texts(crude)))


def _on_ratio(pair: Pair, name: str, reference: str, clock: Clock, level: str) -> list[str]:
    if np.isnan(pair.ratio.estimate):
        return []
    subject = f"The hazard ratio of {name} to {reference}"
    if pair.pattern != "unclear":
        claims = pair.changes.claims()
        reach = clock.between(claims[0][1], max(claim[2] for claim in claims))
        reach = (
            "over time" if pair.advantages.shown.any(axis=1).all() else reach
        )  # the headline says when
        moves = f"{subject} {COURSES[pair.pattern]} {reach} ({p_value_text(pair.changes.p_value)})"
        return [Message("{moves}, and averages {x}.", moves=moves, x=_ratio(pair.ratio, level))]
    sentences: list[str] = [Message("{a} is {b}.", a=subject, b=_ratio(pair.ratio, level))]
    if pair.changes.p_value <= pair.changes.alpha:
        sentences.append(
            f"There is a hint that it {COURSES[pair.changes.pattern]} over time "
            f"({p_value_text(pair.changes.p_value)}), which would mean that they differ after all."
        )
    return sentences


def _is_steady(pair: Pair) -> bool:
    """Whether the ratio was tested for a change, and none was found."""
    return not np.isnan(pair.ratio.estimate) and pair.changes.p_value > pair.changes.alpha


def _extremes(study: Study, differences: Mapping[int, Difference]) -> tuple[int, int, int]:
    """The best group and the worst, by ratios or else means; and any least size that was asked."""
    arms = study.arms
    harm = {x: -found[1] for x, found in differences.items()} | {arms.reference: 0.0}
    if study.sets is not None:
        harm = {x: ratio.estimate for x, ratio in study.ratios.items()} | {arms.reference: 1.0}
    known = sorted((x for x in harm if not np.isnan(harm[x])), key=harm.__getitem__)
    least = FEW_UNITS * (2 if len(known) > _MANY_GROUPS else 1)
    large = [x for x in known if arms.tables[x].units >= least]
    best, *_, worst = large if len(large) > 1 else 2 * known
    return best, worst, 0 if (best, worst) == (known[0], known[-1]) else least


def _hinted(study: Study) -> str:
    """Any groups that seem to differ, though the test of them all shows nothing."""
    names = study.arms.names
    if hinted := [names[x] for x, pair in study.pairs.items() if pair.differs]:
        return f"{joined(hinted)} against {names[study.arms.reference]}"
    pairs = combinations(range(len(names)), 2) if study.sets is not None else ()
    shown = ((a, b) for a, b in pairs if study.p_of_pair(a, b) <= study.alpha)
    return next((f"{names[b]} against {names[a]}" for a, b in shown), "")


def _lead_of_many(
    study: Study, differences: Mapping[int, Difference], curves: Sequence[Curve]
) -> list[str]:
    arms = study.arms
    if study.p_value > study.alpha:
        return [
            f"{_opening(study, 'The')} data do not show that the {len(arms.keys)} groups differ.",
            (hinted := _hinted(study)) and f"For {hinted} there is a hint, which could be chance.",
        ]
    (best, worst, least), text = (
        _extremes(study, differences),
        "{opening} {#risk} differs among the {count} groups.",
    )
    said: list[str] = [Message(text, opening=_opening(study, "The"), count=len(arms.keys))]
    if best != worst:
        text = f"Of those with {least} or more, it" if least else "It"
        text += " is highest for {worst}, and lowest for {best}{end}"
        end = _despite(study, curves, best, worst) or "."
        said.append(Message(text, best=arms.names[best], worst=arms.names[worst], end=end))
        if not np.isnan((ratio := study.against(best)[worst]).estimate):
            text = "Their hazard ratio is {ratio}, which does not allow for picking those two."
            said.append(Message(text, ratio=_ratio(ratio, percent(1 - study.alpha))))
            said.append(_on_crude(study, worst, best))
    if moving := [arms.names[x] for x, pair in study.pairs.items() if pair.pattern != "unclear"]:
        said.append(
            f"For {joined(moving)}, the ratio to {arms.names[arms.reference]} changes over time."
        )
    return said


def _on_pairs(study: Study, differences: Mapping[int, Difference]) -> tuple[Prose, str]:
    """Each pair's numbers, or with many only the ratios that change; and what holds of them all."""
    arms, level, details = study.arms, percent(1 - study.alpha), []
    are_few = len(study.pairs) <= _MOST_SPELT_OUT
    steady = sum(map(_is_steady, study.pairs.values())) if are_few else 0
    for place, pair in study.pairs.items():
        name = arms.names[place]
        if are_few or pair.pattern != "unclear":
            details += _on_ratio(pair, name, arms.names[arms.reference], arms.clock, level)
        if len(study.pairs) == 1:
            details.append(_on_crude(study, place, arms.reference))
        if are_few and place in differences:
            details.append(_difference(name, differences[place], arms.clock, level))
        if steady == 1 and _is_steady(pair):
            details.append(
                "The ratio is not shown to change over time, which does not make it constant."
            )
    if are_few and any(
        not study.pairs[place].differs and not lower <= 0 <= upper
        for place, (_, _, lower, upper) in differences.items()
    ):
        details.append(
            "Where the test shows nothing, limits that are both on one side are only a hint."
        )
    text = "ratio is shown to change over time, which does not make it constant."
    if steady > 1 and any(pair.changes.pattern != "unclear" for pair in study.pairs.values()):
        return Prose(*details, f"No other {text}"), ""
    return Prose(*details), f"No {text}" if steady > 1 else ""


def verdict(
    study: Study, differences: Mapping[int, Difference], curves: Sequence[Curve]
) -> Verdict:
    """A few sentences, of which the first is the answer."""
    arms = study.arms
    clock = arms.clock
    if np.isnan(study.p_value):
        why = (
            "no {#failure} compares them"
            if arms.has_whole_weights
            else "the weights are not counts"
        )
        sentences: list[str] = [Message(f"The groups cannot be tested, as {why}.")]
    elif len(study.pairs) > 1:
        sentences = _lead_of_many(study, differences, curves)
    else:
        sentences = _lead(study, curves)
    test = f"A test of any difference gives {p_value_text(study.p_value)}"
    if study.p_value > study.alpha:
        sentences.append(f"{test}, which does not show them to be alike.")
    elif study.p_value <= study.alpha:
        sentences.append(f"{test}.")
    lead, (details, shared) = Prose(*sentences), _on_pairs(study, differences)
    details, sentences = Prose(details, shared), []
    for name, curve, table in zip(arms.names, arms.curves, arms.tables, strict=True):
        if curve is not table:
            sentences.append(
                f"For {name} there is a gap after {clock.at(curve.time[-1], 4)}, so its curve "
                + (
                    "past that rests on the smoothing."
                    if study.crude
                    else "and mean stop there; the ratios and tests go on."
                )
            )
    if arms.start_apart:
        sentences.append(
            "The groups start at different times, and each curve is of those who reach its start."
        )
    elif clock.origin > 0:
        sentences.append(f"All is conditional on reaching {clock.at(clock.origin, 4)}.")
    if study.crude:
        sentences.append("Other differences between the groups are not allowed for.")
    elif len(arms.strata) > 1:
        text = (
            f"Ratios and tests are within {len(arms.strata)} strata; the curves and means are not"
        )
        is_reversed = any(
            not study.pairs[x].differs
            and lower * upper > 0
            and (study.ratios[x].estimate > 1) == (lower > 0)
            for x, (_, _, lower, upper) in differences.items()
        )
        sentences.append(
            Message(text + ", and point the other way.", _ADJUST, how=_HOW)
            if is_reversed
            else text + "."
        )
    if study.sets is None:
        sentences.append(
            "The test takes the groups to be inspected alike, and the means assume smooth hazards."
        )
    needed = [_on_crude(study, place, arms.reference) for place in arms.others[:1]]
    means = [
        _difference(arms.names[x], found, clock, percent(1 - study.alpha))
        for x, found in differences.items()
    ]
    asked = Prose() if study.horizon is None else Prose(*means)
    return Verdict(lead, details, Prose(*sentences), Prose(*needed, *means), asked)


def on_cause(study: Study, cause: str) -> Verdict:
    """How the groups' risks of one cause compare, among those who have not yet failed of any."""
    arms, level, is_tested = study.arms, percent(1 - study.alpha), not np.isnan(study.p_value)
    unshown = "is not shown to differ" if is_tested else "cannot be tested for a difference"
    sentences: list[str] = []
    for place, pair in study.pairs.items():
        names = arms.names[place], arms.names[arms.reference]
        if not pair.differs and len(study.pairs) > _MOST_SPELT_OUT:
            continue
        way = _WAYS[overall_way(pair)] if pair.differs else unshown + " between {} and {}"
        ratio = "" if np.isnan(pair.ratio.estimate) else _ratio(pair.ratio, level)
        text = (
            "The risk of {cause} {way}: the hazard ratio is {ratio}"
            if ratio
            else "The risk of {cause} {way}"
        )
        if pair.pattern != "unclear":
            text += f" on average, and {COURSES[pair.pattern]} over time"
        sentences.append(Message(text + ".", cause=cause, way=way.format(*names), ratio=ratio))
    if is_tested and any(
        not x.differs and not x.ratio.lower <= 1 <= x.ratio.upper for x in study.pairs.values()
    ):
        sentences.append("The test allows for the several causes, and those limits do not.")
    if sentences and len(arms.strata) > 1:
        sentences.append(f"That is within {len(arms.strata)} strata.")
    return Verdict(Prose(*sentences or [f"The risk of {cause} {unshown} between the groups."]))
