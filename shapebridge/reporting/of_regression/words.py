"""A regression in plain words. A covariate is linked to the risk, and is never said to cause it."""

import textwrap

import numpy as np

from shapebridge.data.tables.wholeness import gap_in
from shapebridge.messages import (
    PLAIN,
    Clock,
    Message,
    Prose,
    Voice,
    joined,
    listed,
    percent,
    rounded,
    with_limits,
)
from shapebridge.regression.baseline import Baseline
from shapebridge.regression.study import Study
from shapebridge.reporting.of_regression.findings import Contrast, Regressed, TermFound
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.reporting.pages.brevity import brief

_FEW_UNITS = 10  # in a level, with fewer of which it is not singled out
_VAST = 2.5  # the spread of a log ratio among the units
_COARSE = 0.5  # past this, Efron's rule understates a log ratio by over about 2%
_MOST_TOLD, _MOST_NAMED = 3, 7
ASSUMED = {
    "rises": "never falls",
    "falls": "never rises",
    "hump": "rises and then falls",
    "bathtub": "falls and then rises",
}
_SMOOTH = "Give it the shape {smooth!r}."
_STRATA = "As strata, or bands of strata, each value would have its own curve."
NO_CAUSE = "These are links, and need not be causes."


def _names(terms: list[TermFound]) -> str:
    names = [str(x.covariate.name) for x in terms]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} others"]
    return joined(names, _MOST_NAMED)


def ratio_texts(contrast: Contrast) -> tuple[str, str]:
    """The estimate and its limits. One that would be infinite has only a limit."""
    _, _, estimate, lower, upper = contrast
    if upper == np.inf:
        return "no estimate", f"at least {rounded(lower, 2, rounding=np.floor)}"
    if lower == 0:
        return "no estimate", f"at most {rounded(upper, 2, rounding=np.ceil)}"
    value, low, high = with_limits(estimate, lower, upper)
    return value, f"{low} to {high}"


def _figure(term: TermFound, level: str) -> str:
    value, limits = ratio_texts(term.quoted[0])
    return (
        f"{value} ({level}{limits})"
        if 0 < term.quoted[0].lower < term.quoted[0].upper < np.inf
        else limits
    )


def _stretch(term: TermFound) -> str:
    return "from {1} to {0}".format(*map(term.covariate.text, term.quoted[0][:2]))


def _told(term: TermFound, level: str) -> str:
    """What one term is shown to do, after "it"."""
    own, contrast = term.covariate, term.quoted[0]
    if term.pattern == "differs":
        logs = term.study.log_ratios(term.at, own.values, 0.0)  # type: ignore[arg-type]
        common = np.flatnonzero(term.units_at >= min(_FEW_UNITS, np.sort(term.units_at)[-2]))
        top, bottom = (own.text(int(common[pick(logs[common])])) for pick in (np.argmax, np.argmin))
        are_all = {logs.argmax(), logs.argmin()} <= set(common)
        text = f"differs by {own.name}, with a high estimate for {top} and a low one for {bottom}"
        return text if are_all else f"{text}, leaving rare values aside"
    if own.values is not None and len(own.values) == 2:
        way, (second, first) = (
            "higher" if term.pattern == "rises" else "lower",
            map(own.text, contrast[:2]),
        )
        text = f"is {way} where {own.name} is {second} than where it is {first}"
        return (
            f"{text}: the hazard ratio is {_figure(term, level)}" if term.agrees(contrast) else text
        )
    text = f"{COURSES[term.pattern]} as {own.name} grows"
    if term.turn is not None and not term.study.is_contradicted(term.at):
        extreme = "highest" if term.pattern == "hump" else "lowest"
        return f"{text}, and is {extreme} near {own.text(term.turn)}"
    if term.is_local:
        return f"{text} {_stretch(term)}: the hazard ratio is {_figure(term, level)}"
    if term.agrees(contrast):
        return f"{text}: the hazard ratio for {term.name_of(contrast)} is {_figure(term, level)}"
    return f"{text}, in some part of its range" if term.pattern in ("rises", "falls") else text


def contradiction(study: Study, at: int) -> Message:
    """Of a shape that the user named."""
    covariate = study.covariates[at]
    return Message(
        "The data contradict the assumption that the risk {way} as {name} grows, so its fitted "
        "effect is wrong.",
        _SMOOTH,
        way=ASSUMED[covariate.shape],
        name=covariate.name,
        smooth="smooth",
    )


def separation(study: Study, at: int) -> Message:
    """Of a ratio that would be infinite."""
    return Message(
        "Some value of {name} sets those who {#fail} apart from those who do not, or do later, so a "
        "ratio would be 0 or infinite. It is held back for the sake of predictions, and only its limit "
        "toward 1 means anything.",
        "Join a rare level to another, and check that {name} is known beforehand.",
        name=study.covariates[at].name,
    )


def doubts_of_fit(study: Study) -> list[str]:
    """What is to be said as soon as it is fitted."""
    doubts: list[str] = []
    for term in Regressed(study).terms:
        if study.is_unbounded(term.at):
            doubts.append(separation(study, term.at))
        elif term.size > _VAST and term.covariate.shape != "linear":
            text = "The link with {name} is so strong that it may give the outcome away."
            doubts.append(
                Message(text, "Check that it is known beforehand.", name=term.covariate.name)
            )
        if study.is_contradicted(term.at):
            doubts.append(contradiction(study, term.at))
    if study.coarseness > _COARSE:
        text = "So many {#fail} at the same times that ratios are somewhat understated, as they are by Cox's"
        doubts.append(Message(text + " model in any program. The limits do not allow for that."))
    return doubts


def doubts_of_terms(found: Regressed) -> list[str]:
    """What the data show to be wrong with the model's effects."""
    doubts: list[str] = [
        contradiction(found.study, x.at) for x in found.terms if found.study.is_contradicted(x.at)
    ]
    straight = [x for x in found.terms if x.covariate.shape == "linear"]
    for terms, text, remedy in (
        (
            [x for x in straight if x.bends],
            "A straight line is shown not to fit {names}, so its ratio misleads.",
            _SMOOTH,
        ),
        (
            [x for x in straight if x.may_bend and not x.bends],
            "A straight line may not fit {names}.",
            _SMOOTH,
        ),
        (
            [x for x in found.terms if x.changes],
            "The link with {names} changes over time, so a ratio is an average, and curves may be off.",
            _STRATA,
        ),
        (
            [x for x in found.terms if x.may_change and not x.changes],
            "The link with {names} may change over time, and a ratio is then only an average.",
            _STRATA,
        ),
    ):
        if terms:
            doubts.append(Message(text, remedy, names=_names(terms), smooth="smooth"))
    return doubts


def doubts_of_adjusting(study: Study) -> list[str]:
    """What makes a ratio of groups wrong, though the user never looks at the other terms."""
    bent = [x for x in Regressed(study).terms if x.covariate.shape == "linear" and x.bends]
    text = "A straight line is shown not to fit {names}, so this may be far off."
    return [Message(text, _SMOOTH, names=_names(bent), smooth="smooth")] if bent else []


def _against(baseline: Baseline) -> Message:
    text = "The data contradict the assumption that a {#unit}'s risk {way} {#over time}."
    return Message(text, "Leave out the baseline's shape.", way=ASSUMED[str(baseline.pattern)])


def doubts_of_shape(found: Regressed) -> list[str]:
    """Of any that the user named for the baseline."""
    if found.study.asked.pattern in (None, "smooth"):
        return []
    return list({_against(x) for x in found.baselines.values() if x.is_contradicted})


def doubts_of_baseline(baseline: Baseline) -> list[str]:
    """The same for one stratum's course over time."""
    doubts: list[str] = []
    clock = Clock.of(baseline.table)
    if baseline.is_contradicted:
        doubts.append(_against(baseline))
    if (misfit := baseline.curve.misfit) is not None:
        start, stop, seen, expected = misfit
        text = "The smooth curves miss the data {when}: they expect {due} {#failures}, not {seen}."
        fields = {
            "when": clock.between(start, stop),
            "seen": rounded(round(seen)),
            "due": rounded(expected, 2),
        }
        doubts.append(Message(text, **fields))
    if (gap := gap_in(baseline.table)) is not None and baseline.table.at_risk_at(np.array(gap[1:]))[
        0
    ] <= 1e-9:
        text = "Nobody is followed {when}, so curves past that rest on the smoothing alone."
        doubts.append(Message(text, "Give a later {@start_time}.", when=clock.between(*gap, 4)))
    return doubts


def _course(baseline: Baseline) -> Message:
    """A rise or fall that is not the whole story is placed."""
    scan, clock = baseline.scan, Clock.of(baseline.table)
    if scan.pattern in ("wavy", baseline.fitted[0]):
        return Message("{x} {#over time}", x=COURSES[scan.pattern])
    ways, claims, placed = ("rises", "falls"), scan.claims(), []
    for way in dict.fromkeys(x[0] for x in claims):
        own = [x for x in claims if x[0] == way]
        placed.append(f"{ways[way]} somewhere {clock.between(own[0][1], own[-1][2])}")
    return Message("{x}", x=", and ".join(placed))


def on_time(found: Regressed) -> Prose:
    """What the risk of like units does, and whether the whole population's seems to do otherwise."""
    shown = {name: x for name, x in found.baselines.items() if x.scan.pattern != "unclear"}
    if "" not in found.baselines:
        strata: dict[str, list[str]] = {}
        for name, baseline in shown.items():
            strata.setdefault(_course(baseline), []).append(name)
        each = [
            Message(
                "{course}" if len(x) == found.study.strata else "{course} for {names}",
                course=course,
                names=joined(x, 6),
            )
            for course, x in strata.items()
        ]
        return Prose(
            Message("For like {#units}, the risk {each}.", each=listed(each, "; it "))
            if each
            else ""
        )
    own = found.baselines[""]
    text = Message("For like {#units}, the risk {course}.", course=_course(own)) if shown else ""
    if own.crude_scan.pattern in ("unclear", own.scan.pattern):
        return Prose(text)
    crude = Message(
        "For all together it {course}, which may be only because the mix of {#units} changes.",
        course=COURSES[own.crude_scan.pattern],
    )
    return Prose(
        text or Message("For like {#units}, no trend in the risk {#over time} is shown."), crude
    )


def footnote(found: Regressed) -> str:
    """For under the summary, whose ratios are of the quartiles; with what the verdict has no room for."""
    local = " ".join(
        f"For {x.covariate.name}, the risk {course_of(x)}; between the quartiles no link is shown."
        for x in found.terms
        if x.is_local
    )
    return Prose(local, said_of(found)[1])


def tables(found: Regressed, voice: Voice = PLAIN) -> list[str]:
    """The summary, and any factors' levels, for a terminal."""
    summary, *levels = (
        x.to_string(index=False, float_format=lambda x: f"{x:.3g}", na_rep="")
        for x in (found.summary.reset_index(), found.levels)
        if len(x)
    )
    return [f"{summary}\n{textwrap.fill(voice(footnote(found)), 92)}".rstrip(), *levels]


def said_of(found: Regressed) -> tuple[Prose, Prose]:
    """The verdict, whose first sentence is the headline; and what it has no room for."""
    terms, level = found.terms, f"{percent(1 - found.study.alpha)} limits "
    shown = sorted((x for x in terms if x.is_shown), key=lambda x: -x.size)
    hinted = [x for x in terms if x.is_hinted and not (x.bends or x.changes)]
    unclear = [x for x in terms if not (x.is_shown or x.is_hinted or x.bends or x.changes)]
    if shown:
        said: list[str] = [
            Message("The {#risk of failure} is linked to {names}.", names=_names(shown))
        ]
    elif any(x.bends or x.changes for x in terms):
        said = [
            Message(
                "No simple link is shown between the {#risk of failure} and {names}.",
                names=_names(terms),
            )
        ]
    else:
        text = "No link is shown between the {#risk of failure} and {names}, which does not rule one out."
        said = [Message(text, names=_names(terms) if len(terms) == 1 else "any one covariate")]
    for place, term in enumerate(shown[:_MOST_TOLD]):
        opening = (
            "With the other covariates held equal, it" if len(terms) > 1 and not place else "It"
        )
        said.append(f"{opening} {_told(term, '' if place else level)}.")
    weak = []  # as one, since the second alone would hide the first
    if hinted:
        weak.append(
            f"For {_names(hinted)} there is a hint, which could be chance among {len(terms)} covariates."
        )
    if unclear and len(unclear) + len(hinted) < len(terms):
        weak.append(f"No link is shown for {_names(unclear)}, which does not rule one out.")
    said.append(" ".join(weak))
    doubts, end = [*doubts_of_shape(found), *doubts_of_terms(found)], NO_CAUSE if shown else ""
    is_mixed = (
        len((course := on_time(found)).parts) > 1
    )  # the whole population's risk does otherwise
    timed = listed(course.parts, " ")
    return brief(
        *said, *doubts, timed, end, needed=(*said[1:2], end, *doubts, timed if is_mixed else "")
    )


def verdict(found: Regressed) -> Prose:
    """The few things that matter."""
    return said_of(found)[0]


def course_of(term: TermFound) -> str:
    """What is shown, for a table or a panel."""
    own = term.covariate
    if not term.is_shown and (term.changes or term.bends):
        return "only changes over time" if term.changes else "linked, but not by a line"
    if not term.is_shown:
        return "only a hint" if term.is_hinted else "no link shown"
    if own.values is not None and len(own.values) == 2:
        return f"{'higher' if term.pattern == 'rises' else 'lower'} with {own.text(own.values[1])}"
    return (
        f"{term.pattern} {_stretch(term)}"
        if term.is_local
        else COURSES.get(term.pattern, term.pattern)
    )


def assumption_of(term: TermFound) -> str:
    """What the user assumed of it, if anything."""
    own = term.covariate
    if own.shape == "linear" and len(own.values if own.values is not None else own.marks) > 2:
        return "assumed straight" + (", wrongly" if term.bends else "")
    if own.shape not in ASSUMED:
        return ""
    way = {"rises": "to rise", "falls": "to fall"}.get(own.shape, f"a {own.shape}")
    return f"assumed {way}" + (", wrongly" if term.study.is_contradicted(term.at) else "")
