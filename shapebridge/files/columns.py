"""Decide which column is which, and question the ones that are left unused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shapebridge._base import caution
from shapebridge.data import words
from shapebridge.files.tables import Key, Sheet, folded, positions_of
from shapebridge.messages import RefusalError

_MAY_BE_EVENTS = re.compile(
    r"status|cens|cnsr|alive|event|dead|death|died|fail|suspen|outcome|^delta$|^state$"
)
_UNFLAGGED = {
    "entry": re.compile(r"^(?!.*date).*(entry|entered|start|trunc)"),
    "weights": re.compile(
        r"weight|freq|qty|quantity|(?<![a-z])counts?(?![a-z])|^(n|num|number|#)($|[ _])|^no\.? of"
    ),
}
_NOT_AN_ENDPOINT = set("time times to in of status event months days years weeks hours".split())


@dataclass(frozen=True)
class Layout:
    """What the user has said about a file; each field is a flag of the command line."""

    time: str = "time"
    event: str | None = None
    entry: str | None = None
    weights: str | None = None
    by: str | None = None
    failed: Sequence[str] | None = None
    all_failed: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    id: str | None = None
    start: str | None = None
    end: str | None = None
    until: str | None = None
    day_first: bool | None = None
    lower: str | None = None
    upper: str | None = None
    inspected: bool = False

    def __post_init__(self) -> None:
        dated = self.start is not None
        bounded, others = (
            self.lower is not None,
            (self.event, self.failed, self.all_failed, self.id, self.start, self.inspected),
        )
        for clash, text in (
            (
                bounded != (self.upper is not None),
                "--lower and --upper name two columns: give both.",
            ),
            (
                bounded and (self.time != "time" or any(others)),
                "With --lower and --upper the bounds say who failed and when: leave out the "
                "flags for times, events and ids.",
            ),
            (
                self.inspected and (self.entry or self.id),
                "--inspected takes one row to a unit, followed from new: leave out --entry and --id.",
            ),
            (
                self.all_failed and (self.event or self.failed),
                "--all-failed cannot go with --event or --failed.",
            ),
            (
                dated != (self.end is not None),
                "--start and --end name two columns of dates: give both. For a later origin, use "
                "--start-time.",
            ),
            (dated and self.time != "time", "--time cannot go with --start and --end."),
            (
                not dated and (self.until or self.day_first is not None),
                "--until, --day-first and --month-first are for dates: add --start and --end.",
            ),
        ):
            if clash:
                raise RefusalError(text)

    @property
    def key(self) -> Key:
        """The column by which the header is recognised."""
        if self.start or self.lower:
            return (
                Key((self.start,), "--start") if self.start else Key((str(self.lower),), "--lower")
            )
        return Key((self.time, "lower") if self.time == "time" else (self.time,), "--time")


def find_columns(sheet: Sheet, layout: Layout) -> dict[str, int]:
    """The position of each column in use, under the name of the argument that it becomes."""
    header = sheet.header
    where = f"The header, on {sheet.place(sheet.header_record)},"

    def position(flag: str, wanted: str) -> int:
        matches = positions_of(wanted, header)
        if len(matches) > 1:
            raise RefusalError(f"{where} has {wanted!r} {len(matches)} times: rename the others.")
        if not matches:
            raise RefusalError(
                f"{where} has no column {wanted!r} for --{flag}; it has {header[:20]}."
            )
        return matches[0]

    if (
        layout.lower is None
        and layout.time == "time"
        and not layout.start
        and not positions_of("time", header)
    ):
        layout = replace(layout, lower="lower", upper="upper")
    by_default = not layout.lower and "event" in map(folded, header) and not layout.all_failed
    flags = {
        "durations": ("lower", layout.lower)
        if layout.lower
        else ("time", None if layout.start else layout.time),
        "event_observed": ("event", layout.event or ("event" if by_default else None)),
        **{
            name: (name, getattr(layout, name))
            for name in ("upper", "start", "end", "entry", "weights", "by", "id")
        },
    }
    positions = {
        key: position(flag, name) for key, (flag, name) in flags.items() if name is not None
    }
    unused = {name: i for i, name in enumerate(header) if i not in positions.values()}
    if layout.lower:
        for name in filter(lambda name: _MAY_BE_EVENTS.search(folded(name)), unused):
            caution(f"Column {name!r} is not used: a row has failed if its upper bound is finite.")
    else:
        _question_events(sheet, layout, positions, unused, where)
        if {"lower", "upper"} <= set(map(folded, unused)):
            caution(
                "Columns 'lower' and 'upper' are not used. For inspection data, pass --lower and "
                "--upper."
            )
    for flag, likely in _UNFLAGGED.items():
        for name in unused:
            if flag not in positions and likely.search(folded(name)):
                caution(f"Column {name!r} is not used. If it should be, pass --{flag} {name!r}.")
    return positions


def _endpoint(name: str) -> set[str]:
    """The words in a name that say which outcome it is about, as "os" does in OS_MONTHS."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    return set(re.findall(r"[^\W\d_]+|\d+", spaced)) - _NOT_AN_ENDPOINT


def _flags_for(sheet: Sheet, name: str, column: int) -> str:
    """How to use a column as the events."""
    spelt = sorted({words.word(cell) for cell in sheet.sample(column)})
    if words.marks_survivors(name) and "0" in spelt:
        return f"--event {name!r} --failed 0"
    settled = None not in words.meanings(spelt) and not words.MAY_MARK_SURVIVORS.search(
        folded(name)
    )
    return f"--event {name!r}" + ("" if settled else " (and --failed VALUE)")


def _question_events(
    sheet: Sheet, layout: Layout, positions: dict[str, int], unused: dict[str, int], where: str
) -> None:
    time = sheet.header[positions.get("durations", positions.get("end", 0))]
    likely = [name for name in unused if _MAY_BE_EVENTS.search(folded(name))]
    paired = [name for name in likely if _endpoint(name) & _endpoint(time)]
    if "event_observed" in positions:
        used = sheet.header[positions["event_observed"]]
        if paired and not _endpoint(used) & _endpoint(time):
            caution(
                f"The events are read from {used!r}, though {paired[0]!r} is named like {time!r}."
            )
        return
    if layout.all_failed:
        return
    if likely:
        # One that is named like some other column belongs to another outcome.
        others = set().union(*(_endpoint(name) for name in unused if name not in likely))
        best = paired or [name for name in likely if not _endpoint(name) & others]
        if len(best) != 1:
            raise RefusalError(
                f"{where} has {', '.join(map(repr, likely))}, which may mark failures or censoring. "
                f"Name the one that goes with {time!r} with --event, or ignore them with "
                "--all-failed."
            )
        rest = ", ".join(repr(name) for name in likely if name not in best)
        raise RefusalError(
            f"{where} has a column {best[0]!r}, which may mark failures or censoring. Use it with "
            f"{_flags_for(sheet, best[0], unused[best[0]])}, or ignore it with --all-failed."
            + (f" Other such columns: {rest}." if rest else "")
        )
    if layout.failed:
        raise RefusalError("--failed needs a column of events: name it with --event.")
    two_valued = [
        repr(name) for name, column in unused.items() if _could_be_events(sheet.sample(column))
    ]
    rows = "every row with an end date" if layout.end else "every row"
    if two_valued or not layout.until:
        caution(
            f"There is no event column, so {rows} is taken as a failure."
            + (
                f" If {' or '.join(two_valued)} marks failures, name it with --event."
                if two_valued
                else ""
            )
        )


def _could_be_events(cells: list[str]) -> bool:
    spelt = sorted({words.word(cell) for cell in cells})
    return bool(spelt) and (None not in words.meanings(spelt) or spelt == ["1", "2"])
