"""How the groups' incidences compare.

These are Aalen and Johansen's. Shapes that each group's data chose apart would add their own differences.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.causes.counts import CauseCounts
from shapebridge.causes.gray import gray_test
from shapebridge.causes.groups import GroupedCauses
from shapebridge.groups.horizon import FEW_UNITS, supported
from shapebridge.limits import widening
from shapebridge.limits.incidence import aalen_johansen, incidence_limits
from shapebridge.messages import Clock, Message, cause_in_prose, joined, p_value_text, percent

_MOST_TOLD, _MOST_DRAWN = 2, 1500  # causes in a verdict, and steps in a curve


@dataclass(frozen=True, eq=False)
class Incidences:
    """A group and a cause are each known by their place."""

    groups: GroupedCauses
    alpha: float

    @cached_property
    def _counts(self) -> list[CauseCounts]:
        return list(self.groups.counts.values())

    @property
    def names(self) -> list[str]:
        """The groups in words."""
        return self.groups.arms(0).names

    @property
    def start_apart(self) -> bool:
        """Whether they have different origins, so that their shares are not of like people."""
        return len({x.table.time[0] for x in self._counts}) > 1

    @cached_property
    def horizon(self) -> float:
        """A time at which all are still well seen."""
        return supported([self._counts[x].table for x in self._sizeable])

    @cached_property
    def _sizeable(self) -> list[int]:
        """The groups of which a verdict speaks. A few units would upset the test's chi-square law."""
        large = [at for at, x in enumerate(self._counts) if x.table.units >= FEW_UNITS]
        return large if len(large) > 1 else list(range(len(self._counts)))

    def _tests(self, among: Sequence[int]) -> tuple[Array, list[Array]]:
        strata = [
            {at: part[at] for at in among if at in part}
            for part in self.groups.strata or [dict(enumerate(self._counts))]
        ]
        found = [
            gray_test(strata, cause, len(self._counts))
            for cause in range(len(self._counts[0].names))
        ]
        return np.where(self.start_apart, np.nan, [x for x, _ in found]), [x for _, x in found]

    @cached_property
    def p_values(self) -> Array:
        """Gray's for each cause by itself, within any strata."""
        return self._tests(range(len(self._counts)))[0]

    @cached_property
    def for_reader(self) -> tuple[Array, list[Array]]:
        """The same without tiny groups; and for each cause, the groups' excesses."""
        return self._tests(self._sizeable)

    def shares(self, group: int, cause: int, times: Array, risk: float) -> Array:
        """Estimates, and lower and upper limits. Past the data there is none, unless all have failed."""
        counts = self._counts[group]
        table, own = counts.table, counts.deaths[cause]
        inside, unknown = (
            np.minimum(times, table.time[-1]),
            (times > table.time[-1]) & (table.survival[-1] > 0),
        )
        estimate = aalen_johansen(table, own, inside)
        held = widening.hold_estimate(estimate, *incidence_limits(table, own, inside, risk))
        return np.array(
            [np.where(unknown, np.nan, estimate), held.lower, np.where(unknown, 1.0, held.upper)]
        )

    def difference(self, group: int, cause: int, times: Array, risk: float) -> Array:
        """A group's less the reference's. Their distances to their limits add as independent errors."""
        (a, a_low, a_high), (b, b_low, b_high) = (
            self.shares(x, cause, times, risk) for x in (group, self.groups.reference)
        )
        lower = np.where(np.isnan(a - b), a_low - b_high, a - b - np.hypot(a - a_low, b_high - b))
        upper = np.where(np.isnan(a - b), a_high - b_low, a - b + np.hypot(a_high - a, b - b_low))
        return np.array([a - b, lower, upper])

    def picture(self, cause: int) -> dict[str, pd.DataFrame]:
        """Each group's steps, by its name."""
        frames = {}
        for name, counts in zip(self.names, self._counts, strict=True):
            table, own = counts.table, counts.deaths[cause]
            steps = table.time[own > 0]
            time = np.union1d(steps[:: len(steps) // _MOST_DRAWN + 1], table.time[[0, -1]])
            frames[name] = pd.DataFrame(
                {"time": time, "incidence": aalen_johansen(table, own, time)}
            )
        return frames

    def _extremes(self, cause: int, clock: Clock) -> str:
        shares = {
            x: self.shares(x, cause, np.array([self.horizon]), 0.25)[0, 0] for x in self._sizeable
        }
        low, *_, high = sorted(shares, key=shares.__getitem__)
        top, bottom = (f"{percent(shares[x])} for {self.names[x]}" for x in (high, low))
        text = "By {time} it " + (
            "is {top} and {bottom}" if len(shares) == 2 else "runs from {bottom} to {top}"
        )
        excess = self.for_reader[1][cause]
        if self.groups.strata and excess[high] < 0 < excess[low]:
            text = (
                "Within them it is lower for {high} than for {low}, "
                "which reverses the crude shares: {top} and {bottom} by {time}"
            )
        elif self.groups.strata:
            text += ", in all strata together"
        fields = {"top": top, "bottom": bottom, "high": self.names[high], "low": self.names[low]}
        return Message(text + ".", time=clock.at(self.horizon, 4), **fields)

    @property
    def note(self) -> str:
        """Of any groups that the verdict passes over."""
        tiny = [name for at, name in enumerate(self.names) if at not in self._sizeable]
        return f"That leaves out {joined(tiny)}, with under {FEW_UNITS} each." if tiny else ""

    def sentences(self, clock: Clock) -> list[str]:
        """The test of all the groups for each cause, at a level that the causes share."""
        p_values, causes = self.for_reader[0], list(map(cause_in_prose, self._counts[0].names))
        if np.isnan(p_values).all():
            why = (
                "they start at different times"
                if self.start_apart
                else "the weights are not counts"
            )
            return [f"The groups' shares cannot be tested for a difference, as {why}."]
        differ = [int(x) for x in p_values.argsort() if p_values[x] <= self.alpha / len(causes)]
        within = " within strata" if self.groups.strata else ""
        said: list[str] = []
        for cause in differ[:_MOST_TOLD]:
            text = "The incidence of {cause} differs between the groups{within} ({test})."
            test = f"Gray's test, {p_value_text(p_values[cause])}"
            said += [
                Message(text, cause=causes[cause], within=within, test=test),
                self._extremes(cause, clock),
            ]
        if more := [causes[x] for x in differ[_MOST_TOLD:]]:
            said.append(f"It also differs for {joined(more, kind='causes')}.")
        rest = [name for x, name in enumerate(causes) if x not in differ]
        if not differ:
            who = joined(self.names) if len(self.names) == 2 else "the groups"
            any_cause = " or ".join(causes) if len(causes) <= _MOST_TOLD else "any cause"
            text = f"The data do not show that {who} differ in the incidence of {any_cause}."
            return [text, "That does not show them to be alike."]
        return [*said, f"No difference is shown for {joined(rest, kind='causes')}." if rest else ""]
