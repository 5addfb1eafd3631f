"""From a user's columns to a log, with an account of every row."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError, non_negative, refuse_rows
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.data.rows.rows import one_unit
from shapebridge.data.rows.settling import tied
from shapebridge.data.tables.reading import Label, LeftOut, Reading
from shapebridge.messages import Message, Prose, refusal
from shapebridge.recurrent.dates import ages_of_dates, are_dates, refuse_digits, require_ages
from shapebridge.recurrent.log import Log

MOST_EVENTS = 20_000_000
EVENT, END, START, DEATH = range(4)
_KINDS = {"event": EVENT, "end": END, "start": START, "death": DEATH}
_MEANINGS = {
    END: "ended a watch or a period",
    START: "began a watch",
    DEATH: "ended a watch by death",
}


class Read(NamedTuple):
    """`origin` says where ages count from."""

    log: Log
    reading: Reading
    origin: str = ""

    def of_part(self, log: Log) -> "Read":
        """The same of one group."""
        reading = Reading(
            None, (), log.units, (Label("", len(log.time), True, "events"),), log.unit
        )
        return Read(log, reading, self.origin)


def _kinds(labels: Labels, named: dict[int, Any]) -> Index:
    """The user's word comes first. Where the events are named, any label of no known meaning is an end."""
    spelt = [words.word(name_of(key)) for key in labels.keys]
    kinds = [x and _KINDS[x] for x in words.kinds_in_log(list(map(name_of, labels.keys)))]
    if named[EVENT] is not None:
        kinds = [x if x in (START, DEATH) else END for x in kinds]
    for kind, given in named.items():
        for label in np.atleast_1d(np.array([] if given is None else given, object)):
            if (word := words.word(name_of(label))) not in spelt:
                raise refusal(
                    "No row's event is {label!r}; there are {all!r}.", label=label, all=spelt[:10]
                )
            kinds = [kind if x == word else old for x, old in zip(spelt, kinds, strict=True)]
    if None in kinds:
        remedy = (
            "Name those that are events with {@failed}, and any that are deaths with {@died}. "
            "The rest then end a watch."
        )
        raise refusal(
            "What {label!r} means among the events is open.",
            remedy,
            label=name_of(labels.keys[kinds.index(None)]),
        )
    return np.array(kinds, np.intp)[labels.codes]


def _spells(owner: Index, entry: Array, time: Array) -> tuple[Index, Index, Index]:
    """An order of the rows; in it, each one's spell; and the first of each spell.

    Rows that meet or overlap are joined.
    """
    is_sorted = (
        (owner[1:] > owner[:-1]) | ((owner[1:] == owner[:-1]) & (time[1:] >= time[:-1]))
    ).all()
    order = np.arange(len(time)) if is_sorted else time.argsort()
    order = order if is_sorted else order[owner[order].argsort(kind="stable")]
    owner, entry, time = owner[order], entry[order], time[order]
    is_new = np.append(True, owner[1:] != owner[:-1])
    if entry.any():
        earliest = pd.Series(entry[::-1]).groupby(owner[::-1]).cummin().to_numpy()[::-1]
        is_new[1:] |= earliest[1:] > time[:-1] * (1 + 1e-12)
    return order, is_new.cumsum() - 1, np.flatnonzero(is_new)


def _copies(rows: pd.DataFrame, owner: Index, weights: Array, kinds: Index) -> pd.DataFrame | None:
    """If the weights count like units and not events, the rows with each unit written out so often."""
    if not (weights[kinds != EVENT] > 1).any():
        return None
    if (pd.Series(weights).groupby(owner).nunique() > 1).any():
        text = (
            "A row that ends a watch has a weight over 1, so the weights seem to count units; "
            "but a unit's rows differ in weight."
        )
        raise refusal(text, "To count events, give such rows a weight of 0 or 1.")
    places = np.arange(len(rows)).repeat(weights.astype(np.intp))
    copy = pd.Series(places).groupby(places).cumcount().astype(str).to_numpy()
    ids = rows["id"].astype(str).to_numpy()[places] if "id" in rows else "unit"
    return rows.iloc[places].drop(columns="weights").assign(id=ids + " #" + copy)


def _require_ends(rows: pd.DataFrame, owner: Index, time: Array, kinds: Index) -> None:
    """Nothing follows a death; and without entry times, nothing follows a unit's last end."""
    ends = (kinds == DEATH) | ((kinds == END) & ("entry" not in rows))
    last = np.full(owner.max() + 1, np.nan)
    np.fmax.at(last, owner[ends], time[ends])
    np.fmin.at(last, owner[kinds == DEATH], time[kinds == DEATH])
    remedy = Message(
        "that is after the end of its unit's watch.",
        "Check the times; or if they run from one event to the next, add them up. "
        "With several units, give their {@id}.",
    )
    refuse_rows(time > last[owner], "durations", time, remedy)
    if "entry" not in rows and (np.bincount(owner[kinds == END], minlength=1) > 1).any():
        several = pd.Series(time[kinds == END]).groupby(owner[kinds == END]).nunique() > 1
        if several.any() and "id" not in rows:
            raise refusal(
                "The watch ends at several times, so there seem to be several units.",
                "Name their {@id}.",
            )
        if several.any():
            caution(
                "Some units have several rows that are no event. Each is watched until its last."
            )


def log_of(
    rows: pd.DataFrame,
    named: dict[int, Any],
    until: Any = None,
    unit: str | None = None,
    title: str = "",
) -> Read:
    """`rows` has `time`, and any of `event`, `id`, `entry`, `weights` and `by`.

    `named` are the user's labels of each kind.
    """
    read, left_out = len(rows), list[LeftOut]()
    for name in rows.columns.intersection(["id", "event"]):
        if (lacking := rows[name].isna().to_numpy()).any():
            raise RowError(
                name, int(lacking.argmax()), "a missing value", "fill it in, or remove the row."
            )
    if "by" in rows and (lacking := rows["by"].isna()).any():
        lacking = rows["id"].isin(rows["id"][lacking]) if "id" in rows else lacking.any() | lacking
        caution(f"{lacking.sum():,} row(s), of units with no {title or 'group'}, were left out.")
        rows, left_out = (
            rows[~lacking],
            [LeftOut(f"with no {title or 'group'}", int(lacking.sum()), None)],
        )
    if not len(rows):
        raise refusal("There are no rows to fit.")
    owner, ids = (
        pd.factorize(rows["id"]) if "id" in rows else (np.zeros(len(rows), np.intp), pd.Index([1]))
    )
    labels = (
        Labels.of(rows["event"])
        if "event" in rows
        else Labels(np.zeros(len(rows), np.intp), [""], [""])
    )
    kinds = _kinds(labels, named) if "event" in rows else labels.codes
    weights = (
        non_negative("weights", rows["weights"])[0] if "weights" in rows else np.ones(len(rows))
    )
    refuse_rows(weights % 1 > 0, "weights", weights, "they count events, so must be whole numbers.")
    if weights.sum() > MOST_EVENTS:
        raise refusal(
            "There are {count:,.0f} events, and the limit is {most:,}.",
            count=weights.sum(),
            most=MOST_EVENTS,
        )
    if (copies := _copies(rows, owner, weights, kinds)) is not None:
        found = log_of(copies, named, until, unit, title)
        return found._replace(
            reading=found.reading._replace(rows=read, left_out=(*left_out, *found.reading.left_out))
        )

    known: str | None
    if are_dates(rows["time"]):
        (time, entry, closing, origin), known = (
            ages_of_dates(rows, owner, kinds == START, until),
            "days",
        )
    else:
        (time, known), origin = non_negative("durations", rows["time"]), ""
        refuse_digits(time)
        entry = non_negative("entry", rows["entry"])[0] if "entry" in rows else None
        closing = np.full(len(ids), np.nan if until is None else non_negative("until", until)[0][0])
    same = tied({"time": time, "closing": closing} | ({} if entry is None else {"entry": entry}))
    time, closing, entry = (
        same.get("time", time),
        same.get("closing", closing),
        same.get("entry", entry),
    )
    if entry is None:
        if not (kinds == START).any():
            require_ages(time, weights @ (kinds == EVENT), closing)
        entry = np.full(len(ids), np.inf)
        np.minimum.at(entry, owner[kinds == START], time[kinds == START])
        entry = np.where(entry < np.inf, entry, 0.0)[owner]
    refuse_rows(
        entry > time,
        "entry",
        entry,
        "the watch begins after this row's time. Measure both from the same origin.",
    )
    refuse_rows(time > closing[owner], "durations", time, Message("that is after {@until}."))
    _require_ends(rows, owner, time, kinds)

    order, spell, first = _spells(owner, entry, time)
    group = _groups(rows, owner, title)
    owner, kinds, codes = (x[order] for x in (owner, kinds, labels.codes))
    time, weights = time[order], weights[order]
    start, stop = np.minimum.reduceat(entry[order], first), np.maximum.reduceat(time, first)
    is_event = (kinds == EVENT) & (weights > 0)
    is_open = np.bincount(spell, ~is_event & (time == stop[spell])) == 0
    are_periods = bool(
        (
            (entry[order][1:] == time[:-1])
            & (np.diff(spell) == 0)
            & (entry[order][1:] > start[spell][1:])
        ).any()
    )
    are_counted = are_periods and (weights[is_event] > 1).sum() > is_event.sum() / 4
    is_open &= not are_counted
    is_last = np.append(owner[first][1:] != owner[first][:-1], True)
    if until is not None:  # also for a unit that has only a start
        is_closed = np.bincount(spell, np.isin(kinds, (END, DEATH)) & (time == stop[spell])) > 0
        stop, is_open = (
            np.where(is_last & ~is_closed, closing[owner[first]], stop),
            is_open & ~is_last,
        )

    is_unseen = (start == stop)[spell] | (is_event & (time == start[spell]) & (time > 0))
    if is_unseen.any():
        left_out.append(
            LeftOut(
                "with no time at risk",
                int(is_unseen.sum()),
                float(weights @ (is_unseen & is_event)),
            )
        )
        caution(
            f"{is_unseen.sum():,} row(s) at the very start of a watch, or of one of no length, were left out."
        )
    counts, kept = (weights * (is_event & ~is_unseen)).astype(np.intp), start < stop
    if not kept.any():
        raise refusal("No {#unit} is watched for any time.")
    died = np.bincount(owner, kinds == DEATH) > 0
    spells = owner[first][kept], start[kept], stop[kept], is_open[kept]
    log = Log(
        *spells,
        (kept.cumsum() - 1)[spell].repeat(counts),
        time.repeat(counts),
        pd.Index(ids),
        died,
        one_unit(known, unit),
        since=entry[order].repeat(counts) if are_counted else None,
        has_ends=are_periods and bool((kinds != EVENT).any()),
    )
    is_watched = log.by_unit(np.ones(len(log.start))) > 0
    log = replace(log.of_units(is_watched), group=group and group.take(is_watched).compact())

    sizes = np.bincount(codes, np.where(kinds == EVENT, counts, ~is_unseen), len(labels.keys))
    kind_of = dict(
        zip(
            codes[(seen := np.unique(codes, return_index=True)[1])].tolist(),
            kinds[seen].tolist(),
            strict=True,
        )
    )
    account = [
        Label(
            name_of(labels.keys[at]),
            float(sizes[at]),
            kind == EVENT,
            _MEANINGS.get(kind, "event" if sizes[at] == 1 else "events"),
        )
        for at, kind in kind_of.items()
    ]
    reading = Reading(
        read,
        tuple(left_out),
        log.units,
        tuple(sorted(account, key=lambda x: not x.is_failure)),
        log.unit,
    )
    if are_counted:
        origin = Prose(
            origin, "Each row's events are taken to have come at some time in its period."
        )
    return Read(log, reading, origin)


def _groups(rows: pd.DataFrame, owner: Index, title: str) -> Labels | None:
    """Each unit's."""
    if "by" not in rows:
        return None
    labels = Labels.of(rows["by"], title=title)
    own = labels.take(np.unique(owner, return_index=True)[1])
    if (own.codes[owner] != labels.codes).any():
        raise refusal(
            "A {#unit} is in more than one group.", "Give each its own {@id}, and one group."
        )
    return own
