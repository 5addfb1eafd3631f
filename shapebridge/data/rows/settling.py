"""What is decided once for all the rows, so that no group can read them in its own way."""

from dataclasses import replace
from typing import Any

import numpy as np

from shapebridge._base import Array, caution, muted
from shapebridge.data.columns.checks import as_time, check_positive
from shapebridge.data.columns.fates import Fate, refuse_groups_by_fate
from shapebridge.data.rows.cuts import at_risk, followed
from shapebridge.data.rows.labels import Labels
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables import counting
from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import Message, in_full, plain_scalar, refusal

_ROUND_OFF = 1e-10  # of a time; an age at exit less one at entry keeps about so many digits
_MANY_TIMES = 10_000
_NO_CHANCE = 1e-9  # that a group's ties all miss the others' times, if they share one schedule


def settled(
    rows: Rows, start_time: Any = None, grouped: Any = False, are_groups_sound: bool = False
) -> Rows:
    """Settle missing values, ties, the origin and the grid, and refuse groups that are causes."""
    if rows.group is not None and not are_groups_sound:
        _refuse_fates(rows, rows.group)
    start = None if start_time is None else as_time("start_time", start_time, rows.unit)
    grouped = False if grouped is None else plain_scalar(grouped)
    if not isinstance(grouped, bool):
        grouped = check_positive("grouped", as_time("grouped", grouped, rows.unit))
    rows = _tied(replace(_complete(rows), start=start, grouped=grouped))
    if rows.upper is not None and (grouped or start is not None):
        if (rows.upper == rows.time)[rows.failed].all():  # these are bounds only in form
            rows = replace(rows, upper=None)
        elif grouped:
            raise refusal("{@grouped} is for recorded times, and these data are already intervals.")
    if start is not None and len(rows.time):
        rows = _from_start(rows, start)
    return _on_one_grid(rows) if grouped and rows.group is not None else rows


def _refuse_fates(rows: Rows, group: Labels) -> None:
    keys = [*group.keys, np.nan]  # survivors with no group are the commonest sign
    counts = np.bincount(2 * (group.codes % len(keys)) + ~rows.failed, rows.weights, 2 * len(keys))
    fates = list(map(Fate, keys, counts[::2], counts[1::2]))
    refuse_groups_by_fate([title or "by" for title in group.titles], fates)


def _complete(rows: Rows) -> Rows:
    """Leave out the rows with no group, stratum or covariate, and say so."""
    labels = {name: x for name in ("group", "stratum") if (x := getattr(rows, name)) is not None}
    gaps = {" or ".join(filter(None, x.titles)) or name: x.codes < 0 for name, x in labels.items()}
    if rows.covariates is not None:
        gaps |= {name: column.isna().to_numpy() for name, column in rows.covariates.items()}
    if not (lacking := [name for name, gap in gaps.items() if gap.any()]):
        return rows
    kept = ~np.any(list(gaps.values()), axis=0)
    if not kept.any():
        raise refusal("Every row lacks {names}.", names=" or ".join(lacking))
    caution(
        Message(
            "{count:,} row(s) with no {names} were left out, {failed:,} of them {#failures}.",
            count=(~kept).sum(),
            names=" or ".join(lacking),
            failed=rows.failed[~kept].sum(),
        )
    )
    rows = rows.without(~kept, f"with no {' or '.join(lacking)}")
    return replace(rows, **{name: x.take(kept).compact() for name, x in labels.items()})


def round_off(times: Array) -> Array:
    """Which of some increasing times differ from the one before only by round-off."""
    # Among very many different times, a close pair also comes by chance.
    return times[:-1] >= times[1:] * (1 - _ROUND_OFF / max(len(times) / _MANY_TIMES, 1) ** 2)


def tied(columns: dict[str, Any], start: float | None = None) -> dict[str, Array]:
    """Give such times one value: the least, or the `start` if that is among them. Empty if there are none."""
    times = np.unique(np.hstack([*columns.values(), *([] if start is None else [start])]))
    if not (is_same := round_off(times)).any():
        return {}
    run = np.append(0, (~is_same).cumsum())
    values = times[np.append(True, ~is_same)]
    if start is not None:
        values[run[times.searchsorted(start)]] = start
    return {name: values[run[times.searchsorted(x)]] for name, x in columns.items()}


def _tied(rows: Rows) -> Rows:
    columns = {x: getattr(rows, x) for x in ("time", "entry", "upper")}
    changed: dict[str, Any] = tied({k: x for k, x in columns.items() if x is not None}, rows.start)
    return replace(rows, **changed) if changed else rows


def _from_start(rows: Rows, start: float) -> Rows:
    """As in R's `survfit`, failures at that very time count; but not if anyone enters then.

    One count at the origin cannot tell those at risk just before it from those who enter at it.
    """
    if not 0 <= start < rows.time.max():
        raise refusal(
            "{@start_time} must be from 0 up to the last time, {last:g}; got {start:g}.",
            last=rows.time.max(),
            start=start,
        )
    if not start or rows.entry is None or start not in rows.entry:
        return rows
    whole, there = at_risk(rows.apart().joined()), rows.exit == start
    if whole.entry is None or start not in whole.entry:
        return rows
    if (whole.failed & (whole.exit == start)).any():
        caution(
            Message(
                "Some enter at {start} and others {#fail} then, so the curve is conditional on "
                "outliving that time.",
                start=in_full(start),
            )
        )
    return rows.without(there, "that end at the origin")


def _on_one_grid(rows: Rows) -> Rows:
    """Let all the times show the grid, unless the groups were plainly inspected at different ones."""
    with muted():  # each group's own table tells of any rows that it leaves out
        whole = followed(rows.apart())
    table = RiskTable(counting.count(whole.lives), rows.unit)
    for own in whole.take(whole.failed).split().values():
        times, inside = np.unique(own.time), table.time <= own.time.max(initial=0)
        others = table.observed * inside * (table.time >= own.time.min(initial=np.inf))
        failures = len(own.time) if own.weights is None else own.weights.sum()
        if (rest := others.sum() - failures) > 0.5:
            missed = min(others[~np.isin(table.time, times)].sum() / rest, 1.0)
            if (1 - missed) ** max(min(failures, rest) - len(times), 0) < _NO_CHANCE:
                return rows
    return replace(rows, schedule=table)
