"""What the user has said about a file, and which column that makes which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any
from unicodedata import normalize

from shapebridge.data.columns.words import EFFECTS
from shapebridge.files.sheets.tables import ChartKey, Key, Sheet, folded, positions_of
from shapebridge.files.values.kinds import are_kinds
from shapebridge.messages import RefusalError

COVARIATE = "covariate "  # before its name, as an argument


@dataclass(frozen=True)
class Layout:
    """What the user has said about a file; each field is a flag of the command line."""

    time: str = "time"
    event: str | None = None
    entry: str | None = None
    weights: str | None = None
    by: str | None = None
    strata: str | None = None
    cause: str | None = None
    start_age: str | None = None
    failed: Sequence[str] | None = None
    censored: Sequence[str] | None = None
    all_failed: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    id: str | None = None
    start: str | None = None
    end: str | None = None
    until: str | None = None
    last_seen: str | None = None
    day_first: bool | None = None
    year_first: bool = False
    lower: str | None = None
    upper: str | None = None
    inspected: bool = False
    withdrawn: str | None = None
    nevada: bool = False
    ignore: Sequence[str] | None = None
    where: Sequence[str] | None = None
    drop_missing: bool = False
    covariate: Sequence[str] | None = None

    def _given(self, *names: str) -> bool:
        return any(getattr(self, name) != getattr(Layout, name) for name in names)

    def __post_init__(self) -> None:
        given, events = self._given, ("event", "failed", "censored")
        for_a_chart = {"nevada", "weights", "by", "decimal", "encoding", "sheet", "ignore", "where"}
        for clash, text in (
            (
                self.nevada and given(*{field.name for field in fields(self)} - for_a_chart),
                "With --nevada the chart says who failed and when: leave out the flags for times, "
                "dates and events.",
            ),
            (
                given("strata") and not given("by", "covariate"),
                "--strata is for comparing units: add --by or --covariate.",
            ),
            (
                given("withdrawn") and given("strata", "cause", "start_age", "covariate"),
                "--withdrawn cannot go with --strata, --cause, --covariate or a column for --start-age.",
            ),
            (
                given("cause") and given("inspected"),
                "--cause cannot go with --inspected.",
            ),
            (given("lower") != given("upper"), "--lower and --upper name two columns: give both."),
            (
                given("lower")
                and given("time", "all_failed", "id", "start", "inspected", "last_seen"),
                "With --lower and --upper the bounds say who failed and when: leave out the "
                "flags for times and ids.",
            ),
            (
                self.inspected and given("entry", "id", "last_seen"),
                "--inspected takes one row to a unit, followed from new: leave out --entry, --id "
                "and --last-seen.",
            ),
            (
                self.all_failed and given(*events),
                "--all-failed cannot go with --event, --failed or --censored.",
            ),
            (
                given("withdrawn") and not given("weights"),
                "--withdrawn needs the number that failed in each row too: name it with --weights.",
            ),
            (
                given("withdrawn") and given(*events, "entry", "id", "start", "last_seen"),
                "With --withdrawn each row counts failures and survivors: leave out the flags for "
                "events, entry, ids and dates.",
            ),
            (
                given("start") != given("end"),
                "--start and --end name two columns of dates: give both. For a later origin, use "
                "--start-time.",
            ),
            (given("start") and given("time"), "--time cannot go with --start and --end."),
            (
                not given("start") and given("until", "day_first", "year_first"),
                "--until, --day-first, --month-first and --year-first are for dates: add --start "
                "and --end.",
            ),
        ):
            if clash:
                raise RefusalError(text)

    @property
    def key(self) -> Key:
        """The column by which the header is recognised."""
        if self.nevada:
            return ChartKey((), "--nevada")
        if self.start:
            return Key((self.start,), "--start")
        if self.lower:
            return Key((self.lower,), "--lower")
        return Key((self.time, "lower") if self.time == "time" else (self.time,), "--time")


def covariates_named(given: Sequence[str] | None) -> dict[Any, str | None]:
    """From some COL or COL:SHAPE, each column's name and any shape."""
    parts = [(x, *x.rpartition(":")) for x in given or ()]
    return dict(
        (name, shape) if colon and shape in EFFECTS else (whole, None)
        for whole, name, colon, shape in parts
    )


def position_of(sheet: Sheet, flag: str, wanted: str) -> int:
    """Where the column that a flag names is."""
    matches = positions_of(wanted, sheet.header)
    if len(matches) > 1:
        raise RefusalError(f"{sheet.where} has {wanted!r} {len(matches)} times: rename the others.")
    if not matches:
        raise RefusalError(
            f"{sheet.where} has no column {wanted!r} for --{flag}; it has {sheet.header[:20]}."
        )
    return matches[0]


def ignored(sheet: Sheet, layout: Layout) -> set[int]:
    """The columns that the user says mean nothing, or only choose the rows."""
    named = {position_of(sheet, "ignore", name) for name in layout.ignore or ()}
    return named | conditions(sheet, layout.where, "where").keys()


def as_compared(cell: str) -> str:
    """A value in any letter case, with "1.0" as "1"."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", normalize("NFC", " ".join(folded(cell).split())))


def conditions(sheet: Sheet, given: Sequence[str] | None, flag: str) -> dict[int, set[str]]:
    """From some COL=VALUE, the values that each column may have, as words."""
    allowed: dict[int, set[str]] = {}
    for condition in given or ():
        name, equals, value = condition.partition("=")
        if not equals:
            raise RefusalError(f"--{flag} takes COL=VALUE; got {condition!r}.")
        allowed.setdefault(position_of(sheet, flag, name), set()).add(as_compared(value))
    return allowed


def find_columns(sheet: Sheet, layout: Layout) -> dict[str, int]:
    """The position of each column in use, under the name of the argument that it becomes."""
    has_no_time = layout.time == "time" and not positions_of("time", sheet.header)
    if has_no_time and not (layout.lower or layout.start):
        layout = replace(layout, lower="lower", upper="upper")
    flags = {"event_observed": "event", "stratum": "strata"}
    if not layout.start:
        flags["durations"] = "lower" if layout.lower else "time"
    for name in (
        "upper",
        "start",
        "end",
        "last_seen",
        "entry",
        "weights",
        "withdrawn",
        "by",
        "id",
        "cause",
        "start_age",
    ):
        flags[name] = name
    positions = {
        argument: position_of(sheet, flag.replace("_", "-"), getattr(layout, flag))
        for argument, flag in sorted(flags.items(), key=lambda item: item[0] != "durations")
        if getattr(layout, flag) is not None
    }
    for name in covariates_named(layout.covariate):
        positions[COVARIATE + name] = position_of(sheet, "covariate", name)
    takes_events = not (layout.event or layout.all_failed or layout.withdrawn)
    if takes_events and "event" in map(folded, sheet.header):
        at = position_of(sheet, "event", "event")
        is_free = at not in ignored(sheet, layout) and at not in (
            positions.get("weights"),
            positions.get("cause"),
        )
        # Beside bounds, a column of that name may be something else, as the bounds can stand alone.
        is_known = layout.failed or layout.censored or are_kinds(sheet.sample(at))
        if is_free and (is_known or not layout.lower):
            positions["event_observed"] = at
    if positions.get("event_observed", -1) == positions.get("cause"):
        del positions["event_observed"]
    if (
        layout.failed or (layout.censored and not layout.cause)
    ) and "event_observed" not in positions:
        flag = "--failed" if layout.failed else "--censored"
        raise RefusalError(f"{flag} needs a column of events: name it with --event.")
    outcome = {positions.get(x) for x in ("durations", "upper", "event_observed")}
    for name in (x for x, at in positions.items() if x.startswith(COVARIATE) and at in outcome):
        raise RefusalError(
            f"{name.removeprefix(COVARIATE)!r} is part of the outcome, so it cannot be a covariate."
        )
    return positions
