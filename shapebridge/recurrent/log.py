"""A log of events, as the spells for which each unit was watched and the events in them."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, running_sum
from shapebridge.data.rows.labels import Labels
from shapebridge.messages import Clock

_GAPS_EACH = 10  # events, to each piece of the rough curve by which gaps are judged


@dataclass(frozen=True, eq=False)
class Log:
    """Spells are in order of unit and time, and events in order of spell and time.

    A spell `is_cut` if nothing shows that it went on past its last event. `ids`, `died` and `group`
    have a value to each unit. If events were counted by period, `since` is when each one's began.
    `has_ends` is for start-stop rows of which some have no event.
    """

    owner: Index
    start: Array
    stop: Array
    is_cut: Array
    spell: Index
    time: Array
    ids: pd.Index
    died: Array
    unit: str | None
    group: Labels | None = None
    since: Array | None = None
    has_ends: bool = False

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Log, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @property
    def units(self) -> int:
        """How many there are."""
        return len(self.ids)

    @cached_property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        return Clock(self.unit, float(self.start.min()), float(self.stop.max()))

    @cached_property
    def counts(self) -> Index:
        """The events in each spell."""
        return np.bincount(self.spell, minlength=len(self.start))

    @cached_property
    def ordered(self) -> Array:
        """The times of all the events, in order."""
        return np.sort(self.time)

    def by_unit(self, values: Array) -> Array:
        """Sums over each unit's spells."""
        return np.bincount(self.owner, values, self.units)

    def watched_at(self, times: Array) -> Array:
        """The number of units. Those that are watched from new are so at time 0 too."""
        begun = np.sort(np.where(self.start > 0, self.start, -1.0)).searchsorted(times)
        return 1.0 * (begun - np.sort(self.stop).searchsorted(times))

    def exposure(self, weights: Array | float = 1.0) -> tuple[Array, Array]:
        """Times, and the time watched up to each, with each spell counted by its weight."""
        times, places = np.unique(np.append(self.start, self.stop), return_inverse=True)
        steps = np.outer([1, -1], np.broadcast_to(weights, len(self.start))).ravel()
        return times, running_sum(
            np.maximum(np.bincount(places, steps).cumsum()[:-1], 0) * np.diff(times)
        )

    def of_units(self, kept: Array) -> "Log":
        """That of some units alone, with no groups."""
        spells = kept[self.owner]
        events = spells[self.spell]
        start, stop, is_cut = (x[spells] for x in (self.start, self.stop, self.is_cut))
        owner, spell = (
            (kept.cumsum() - 1)[self.owner[spells]],
            (spells.cumsum() - 1)[self.spell[events]],
        )
        since = None if self.since is None else self.since[events]
        columns = self.time[events], self.ids[kept], self.died[kept], self.unit
        return Log(owner, start, stop, is_cut, spell, *columns, None, since, self.has_ends)

    def split(self) -> dict[Hashable, "Log"]:
        """That of each group."""
        group = self.group
        return (
            {key: self.of_units(group.codes == at) for at, key in enumerate(group.keys)}
            if group
            else {}
        )

    def on_scale(self, knots: Array, values: Array) -> "Log":
        """With time measured on another, rising scale."""
        return replace(
            self,
            **{x: np.interp(getattr(self, x), knots, values) for x in ("start", "stop", "time")},
        )

    @cached_property
    def _ticks(self) -> Array | None:
        """The recorded times, if they are so few that most events are tied."""
        ticks = np.unique(self.ordered)
        if not 1 < len(ticks) < len(self.time) / 3:
            return None
        return np.union1d(ticks, self.clock[1:3])

    @cached_property
    def bounds(self) -> Array | None:
        """Between which each event came, if that is all that is known.

        Coarse times are taken as rounded up; but with some at the origin, down or to the nearest.
        """
        if self.since is not None or (ticks := self._ticks) is None:
            return None if self.since is None else np.array([self.since, self.time])
        place, forward = ticks.searchsorted(self.time), 0.0
        if at_origin := np.count_nonzero(place == 0):
            forward = 1.0 if at_origin > 0.7 * np.count_nonzero(place == 1) else 0.5
        before, after = (
            ticks[np.maximum(place - 1, 0)],
            ticks[np.minimum(place + 1, len(ticks) - 1)],
        )
        bounds = np.array(
            [before + forward * (self.time - before), self.time + forward * (after - self.time)]
        )
        bounds = bounds.clip(self.start[self.spell], self.stop[self.spell])
        return np.where(
            bounds[0] < bounds[1], bounds, [np.maximum(before, self.start[self.spell]), self.time]
        )

    @property
    def is_coarse(self) -> bool:
        """Whether the times are so few that it matters which way they were rounded."""
        return self.since is None and self._ticks is not None and len(self._ticks) < 100

    def _with(self, kept: Array, **changes: Any) -> "Log":
        changes = {"time": self.time[kept], "since": None} | changes
        return replace(self, spell=self.spell[kept], **changes)

    @property
    def is_free(self) -> Array:
        """Which events do not end their spell."""
        is_free = np.ones(len(self.time), bool)
        is_free[self.counts.cumsum()[self.is_cut] - 1] = False
        return is_free

    @cached_property
    def free(self) -> "Log":
        """The events that could have come at any time in their spell: all but one that ends it.

        Each that is known only roughly is put somewhere between its bounds.
        """
        is_free, time = self.is_free, self.time
        if self.bounds is not None:
            # One seed for all logs would lean them all the same way within each step.
            rng = np.random.default_rng([len(time), int(self.counts @ self.counts)])
            time = np.asarray(rng.uniform(*self.bounds))
            time = time[np.lexsort((time, self.spell))]
        return self._with(is_free, time=time[is_free], is_cut=np.zeros(len(self.start), bool))

    @cached_property
    def _is_last(self) -> Array:
        return np.append(np.diff(self.owner) > 0, True)

    @property
    def ends(self) -> Array:
        """Where each unit's watch ends."""
        return self.stop[self._is_last]

    @cached_property
    def capped(self) -> Array:
        """Which units were stopped at a set count of events, as in a study of the first four.

        That is so if most of the watches that end at an event end at the greatest count.
        """
        counts, is_cut = self.by_unit(self.counts), self.is_cut[self._is_last]
        stopped = is_cut & (counts == counts.max())
        # A bare list of failures has nothing to show a plan.
        is_bare = counts.max() == 1 and is_cut.all()
        return stopped & (2 * stopped.sum() >= max(is_cut.sum(), 6) and not is_bare)

    @cached_property
    def unended(self) -> Array:
        """Which units' watches end at an event for want of a known end.

        In start-stop rows, that is not so at a visit that others share, or if it is rare.
        """
        unended = self.is_cut[self._is_last] & ~self.capped
        if self.has_ends:
            unended &= ~pd.Series(self.ends).duplicated(keep=False).to_numpy()
            unended &= unended.sum() > max(self.units / 10, 1)
        return unended

    @property
    def lacks_ends(self) -> bool:
        """Whether last events stand in for most ends, so that counting them would fake a late rise."""
        is_most = not self.has_ends and 2 * self.unended.sum() > self.units
        return bool(is_most and (self.units == 1 or self.counts.max() > 1))

    @cached_property
    def for_rate(self) -> "Log":
        """The events that count toward the rate. Unless it lacks ends, that is all, as in Nelson's count."""
        if self.is_cut.any() and not self.lacks_ends:
            return replace(self, is_cut=np.zeros_like(self.is_cut)).free
        return self.free

    def for_test(self, power: float = 1.0) -> "Log":
        """The free events, on the scale of this power of time. That is also where rough times are spread."""
        log, end = self._tested, self.clock.end
        if power == 1:
            return log.free
        times = {"start": log.start, "stop": log.stop, "time": log.time}
        if log.bounds is not None:
            times["since"], times["time"] = log.bounds
        scaled: dict[str, Any] = {name: (x / end) ** power for name, x in times.items()}
        return replace(log, **scaled).free

    @cached_property
    def _tested(self) -> "Log":
        """With a unit's events at one time as one.

        With coarse times, a spell's last step and any step at the origin are left out, as they may be short.
        """
        if self.since is None and (ticks := self._ticks) is not None:
            stop = np.maximum(ticks[np.maximum(ticks.searchsorted(self.stop) - 1, 0)], self.start)
            kept = (self.time > self.start[self.spell]) & (self.time <= stop[self.spell])
            since = np.maximum(
                ticks[ticks.searchsorted(self.time[kept]) - 1], self.start[self.spell[kept]]
            )
            return self._with(kept, stop=stop, since=since, is_cut=np.zeros(len(stop), bool))
        if self.since is not None:
            return self
        is_new = np.append(True, (np.diff(self.time) != 0) | (np.diff(self.spell) != 0))
        return self if is_new.all() else self._with(is_new)

    @cached_property
    def quiet_ends(self) -> dict[str, float]:
        """The times "before" and "after" which no event came, where those spells are long.

        The events then span under half of the time watched, which at a steady rate would have a
        chance of under 1 in 10,000.
        """
        if not len(self.time):
            return {}
        (times, exposure), ends = self.exposure(), self.ordered[[0, -1]]
        first, last = np.interp(ends, times, exposure) / exposure[-1]
        count = len(np.unique(self.ordered))
        if last - first >= 0.5 or count * (last - first) ** (count - 1) >= 1e-4:
            return {}
        sides = zip(("before", "after"), ends.tolist(), (first, 1 - last), strict=True)
        return {side: time for side, time, share in sides if share > 0.2}

    def gaps(self) -> tuple[Index, Array]:
        """For the spells that have events: each gap's spell and length.

        The first and last run to its ends.
        """
        used = np.flatnonzero(self.counts)
        ends = self.counts.cumsum()[used]
        before = np.insert(self.time, ends - self.counts[used], self.start[used])
        return used.repeat(self.counts[used] + 1), np.insert(
            self.time, ends, self.stop[used]
        ) - before

    @cached_property
    def relative_gaps(self) -> tuple[Index, Array]:
        """Those of the free events over their spell's mean, on a scale that takes out any slow trend."""
        free, (times, exposure) = self.free, self.exposure()
        shares = np.linspace(0, 1, min(len(free.time) // _GAPS_EACH, 12) + 2)[1:-1]
        inner = free.ordered[(shares * len(free.time)).astype(np.intp)]
        knots = np.union1d(inner, times[[0, -1]])
        seen = np.diff(free.ordered.searchsorted(knots)) + 1.0
        rates = seen / np.maximum(np.diff(np.interp(knots, times, exposure)), 1e-12 * exposure[-1])
        scaled = free.on_scale(knots, running_sum(rates * np.diff(knots)))
        spell, gaps = scaled.gaps()
        return spell, gaps * (scaled.counts + 1)[spell] / (scaled.stop - scaled.start)[spell]

    @cached_property
    def dispersion(self) -> float:
        """The variance of a unit's counts over a Poisson law's, from its gaps. Bursts put it above 1."""
        counts = self.free.counts
        expected = (counts * (counts + 1) / (counts + 2)).sum()
        return (
            max(float(((self.relative_gaps[1] - 1) ** 2).sum() / expected), 1.0)
            if expected
            else 1.0
        )
