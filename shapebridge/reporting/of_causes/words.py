"""Several causes in plain words."""

from itertools import groupby

import numpy as np
from scipy.special import bdtrc

from shapebridge.causes.fitted import RARE, FittedCauses
from shapebridge.groups.horizon import late_time
from shapebridge.messages import (
    Clock,
    Message,
    Prose,
    cause_in_prose,
    counted,
    joined,
    listed,
    percent,
    rounded,
)
from shapebridge.reporting.of_sample.trends import COURSES
from shapebridge.trends.scan import Scan

_PERIODS, _SHORTEST = 40, 4  # parts of the failures; and how many of them make a lead worth telling
_MOST_SHARES = 4
_OTHER_WAY = {"rises": "fall", "falls": "rise"}


def _leads(found: FittedCauses) -> list[tuple[int, float]]:
    """Which cause has the highest hazard, and until when, in order of time."""
    table = found.counts.table
    so_far = table.observed.cumsum()
    rows = so_far.searchsorted(so_far[-1] * np.linspace(0, 1, _PERIODS + 1)[1:] * (1 - 1e-12))
    ends = table.time[rows]
    # A curve of steps would lead at each of its own failures, so its hazard is smoothed first.
    curves = [
        x.curve if x.sample.outline.observed[1:].sum() < RARE else x.smooth_curve
        for x in found.models
    ]
    met = np.diff([np.minimum(x.cumulative_hazard(ends), 1e6) for x in curves], prepend=0)
    leader = met.argmax(axis=0)[np.maximum.accumulate(np.arange(_PERIODS) * met.any(axis=0))]
    runs = [
        (int(cause), list(part)) for cause, part in groupby(range(_PERIODS), leader.__getitem__)
    ]
    long = [(cause, float(ends[part[-1]])) for cause, part in runs if len(part) >= _SHORTEST]
    merged = [list(same)[-1] for _, same in groupby(long, lambda run: run[0])]
    last = merged[-1][0] if merged else int(found.counts.deaths.sum(axis=1).argmax())
    return [*merged[:-1], (last, np.inf)]


def _dominance(found: FittedCauses, clock: Clock) -> str:
    counts, leads, start = found.counts, _leads(found), -np.inf
    parts: list[str] = []
    are_clear = []
    for cause, stop in leads:
        inside = (counts.table.time > start) & (counts.table.time <= stop)
        seen, start = counts.deaths[:, inside].sum(axis=1), stop
        own, rival = round(seen[cause]), round(np.delete(seen, cause).max(initial=0))
        are_clear.append(own > 0 and bdtrc(own - 1, own + rival, 0.5) <= 0.05)
        text = "{name}" if are_clear[-1] else "perhaps {name}"
        text += " until about {stop}" if stop < np.inf else "" if parts else " throughout"
        total, name = rounded(seen.sum(), 9), cause_in_prose(counts.names[cause])
        share = {
            "own": rounded(seen[cause], 9),
            "all": total if parts else counted(total, "failure"),
        }
        parts.append(Message(text + " ({own} of {all})", name=name, stop=clock.at(stop), **share))
    if any(are_clear):
        return Message("The main cause is {causes}.", causes=listed(parts, ", then "))
    totals = counts.deaths.sum(axis=1)
    return Message(
        "No cause clearly dominates; the most frequent is {name} ({own} of {all}).",
        name=cause_in_prose(counts.names[totals.argmax()]),
        own=rounded(totals.max(), 9),
        all=counted(rounded(totals.sum(), 9), "failure"),
    )


def course_of(scan: Scan) -> str:
    """What a cause's risk does, for a table."""
    return "not tested" if np.isnan(scan.p_value) else COURSES.get(scan.pattern, "no trend shown")


def _on_risks(found: FittedCauses) -> list[str]:
    """The causes whose risks do the same are taken together."""
    alike: dict[str, list[str]] = {}
    for model, scan in zip(found.models, found.scans, strict=True):
        if np.isnan(scan.p_value):
            why = (
                "the weights or the size rule that out"
                if scan.limit
                else "there are too few {#failure} times"
            )
            text = "The risk of {names} cannot be tested for a trend, as " + why + "."
        elif scan.pattern == "unclear":
            text = "No trend is shown for {names}, which does not rule one out."
        else:
            may_turn = scan.pattern in _OTHER_WAY and model.is_smooth and model.shape is None
            text = "The risk of {each}{names} " + COURSES[scan.pattern]
            text += f", and may also {_OTHER_WAY[scan.pattern]} for a time." if may_turn else "."
        alike.setdefault(text, []).append(cause_in_prose(model.label))
    return [
        Message(text, names=joined(names, kind="causes"), each="each of " if names[1:] else "")
        for text, names in alike.items()
    ]


def on_assumptions(found: FittedCauses, are_contradicted: bool) -> Prose:
    """The shapes that the user named: those that the data contradict, or the others."""
    text = "For {name} it is assumed {what}" + (
        ", and the data contradict that." if are_contradicted else "."
    )
    basis = "contradicted" if are_contradicted else "given"
    named = [x for x in found.models if x.shape is not None and x.basis == basis]
    return Prose(*(Message(text, name=cause_in_prose(x.label), what=x.assumption) for x in named))


def on_shares(found: FittedCauses, clock: Clock, time: float) -> str:
    """How many each cause has taken by a time within the data."""
    names = list(map(cause_in_prose, found.counts.names))
    shares = found.competing(np.array([time])).incidence(np.array([time]))[:, 0]
    lost = [f"{percent(x)} from {name}" for x, name in zip(shares, names, strict=True)]
    if len(lost) > _MOST_SHARES:
        top, rest = np.split(np.argsort(-shares), [_MOST_SHARES - 1])
        lost = [
            *(lost[x] for x in top),
            f"{percent(shares[rest].sum())} from the {len(rest)} others",
        ]
    among = f", among those who reach {clock.at(clock.origin, 4)}" if clock.origin > 0 else ""
    return Message(
        "By {time}, the share that has {#failed} is {shares}; about {rest} have not.",
        time=clock.at(time, 4) + among,
        shares=joined(lost, len(lost)),
        rest=percent(max(1 - shares.sum(), 0)),
    )


def verdict(found: FittedCauses, clock: Clock) -> tuple[str, Prose, str]:
    """Which cause dominates when, what each one's risk does, and how many each takes."""
    first = cause_in_prose(found.counts.names[0])
    main = _dominance(found, clock) if len(found.models) > 1 else f"The only cause is {first}."
    risks = Prose(*_on_risks(found), on_assumptions(found, True), on_assumptions(found, False))
    return main, risks, on_shares(found, clock, late_time(found.counts.table))
