"""Cox's partial likelihood for rows, with Efron's rule for ties, strata and late entry.

A weight counts rows. Columns are the rows of a matrix, since each is summed over time by itself.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shapebridge._base import Array, Index, sum_from_right
from shapebridge.groups.cox import efron_steps

_AT_ONCE = 2**19  # numbers in a working block, which then stays in the processor's cache


class RiskOrder:
    """The rows by stratum and from last to first, so that a risk set is a running sum.

    A row is at risk after its `entry`, and a negative entry is before any time. `order` gives the
    rows' places; all else is in that order. There is a slot for each failure time of each stratum.
    """

    def __init__(
        self, time: Array, failed: Array, entry: Array | None, weights: Array, stratum: Index | None
    ) -> None:
        # Doubles that are not negative sort as their bits do, and a spare bit puts failures last.
        order = (~time.view(np.uint64) << np.uint64(1) | failed).argsort()
        if stratum is not None:
            order = order[stratum[order].argsort(kind="stable")]
        time, failed = time[order], failed[order]
        stratum = np.zeros(len(time), np.intp) if stratum is None else stratum[order]
        self.order, self.weights, self.lost = order, weights[order], weights[order] * failed
        closes = failed & np.append((np.diff(time) != 0) | (np.diff(stratum) != 0), True)
        self.reach = closes.nonzero()[0] + 1  # the rows up to here have not left before the slot
        self.starts = np.flatnonzero(np.diff(stratum, prepend=-1))
        self.time, strata = time[closes], stratum[closes]
        self.first = closes.cumsum() - closes  # a row is at risk from this slot, up to `stop`
        if entry is None:
            self.stop = np.bincount(strata, minlength=stratum[-1] + 1).cumsum()[stratum]
        else:  # complex numbers sort by one part and then the other
            self.stop = (strata - 1j * self.time).searchsorted(stratum - 1j * entry[order])
        self.by_stop = None if entry is None else self.stop.argsort(kind="stable")
        self.absent = np.bincount(self.stop, minlength=len(strata) + 1).cumsum()[:-1]
        self.own = self.first[failed]  # the slot of each failure
        self.failures = failed.nonzero()[0]
        self.deaths = np.bincount(self.own, self.lost[self.failures])
        self.slot, self.gone, self.share = efron_steps(self.deaths)
        self.tied = np.unique(self.slot[self.gone > 0])
        self.before_tie = (self.reach - np.bincount(self.own))[self.tied]

    def sums(self, values: Array) -> tuple[Array, Array]:
        """Of each row of values: the sum over every risk set, and over the failures of every tie."""
        total = _running(values)
        at_risk = total.take(self.reach, axis=-1)
        of_ties = at_risk[..., self.tied] - total[..., self.before_tie]
        if self.absent[-1]:
            outside = total if self.by_stop is None else _running(values[..., self.by_stop])
            at_risk -= outside.take(self.absent, axis=-1)
        return at_risk, of_ties

    def by_slot(self, values: Array) -> Array:
        """Add up values that belong to Efron's steps."""
        return values if not len(self.tied) else np.bincount(self.slot, values)


def _running(values: Array) -> Array:
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    values.cumsum(axis=-1, out=total[..., 1:])
    return total


def _blocks(length: int, across: int) -> Iterator[slice]:
    size = max(_AT_ONCE // across, 1)
    return (slice(start, start + size) for start in range(0, length, size))


def gram(columns: Array, weights: Array) -> Array:
    """The weighted sum of products of each two columns."""
    total = np.zeros((len(columns), len(columns)))
    for block in _blocks(len(weights), len(columns)):
        total += (columns[:, block] * weights[block]) @ columns[:, block].T
    return total


class Partial:
    """The partial likelihood where each row has this log risk.

    Its derivatives are for any columns. With `scale`, each slot counts that many times, which gives
    those for columns that are multiplied by a function of time.
    """

    def __init__(self, sets: RiskOrder, logs: Array) -> None:
        tops = np.maximum.reduceat(logs, sets.starts)  # a stratum's own level has no bearing
        self._tops = tops.repeat(np.diff(sets.starts, append=len(logs)))
        logs = logs - self._tops
        self._sets, self._risks = sets, sets.weights * np.exp(logs)
        at_risk, of_ties = sets.sums(self._risks)
        failing = np.zeros(len(at_risk))
        failing[sets.tied] = of_ties
        self._left = at_risk[sets.slot] - sets.gone * failing[sets.slot]
        # Where the risks are too far apart to be added up, there is no value, and no step goes there.
        least = 1e-13 * self._risks.sum() if sets.absent[-1] else 1e-120
        is_sound = self._left.min() > least
        self.value = (
            float(sets.lost @ logs - sets.share @ np.log(self._left)) if is_sound else -np.inf
        )

    def jumps(self, log: float) -> Array:
        """In each slot, that of the cumulative hazard of a unit with this log risk."""
        return self._sets.by_slot(self._sets.share / self._left) * np.exp(
            log - self._tops[self._sets.reach - 1]
        )

    def _expected(self, scale: Array | float) -> Array:
        sets, jumps = self._sets, self._sets.share / self._left
        met = np.append(sum_from_right(scale * sets.by_slot(jumps)), 0.0)
        hazard = met[sets.first] - met[sets.stop]
        if len(sets.tied):
            hazard[sets.failures] -= (scale * sets.by_slot(jumps * sets.gone))[sets.own]
        return self._risks * hazard

    @cached_property
    def expected(self) -> Array:
        """The failures that each row is expected to have."""
        return self._expected(1.0)

    @property
    def expected_in_own_slot(self) -> Array:
        """For each row that fails, the part of those that is at its own time."""
        sets = self._sets
        return self._risks[sets.failures] * sets.by_slot(sets.share / self._left)[sets.own]

    def score(self, columns: Array, scale: Array | None = None) -> Array:
        """The gradient."""
        sets = self._sets
        if scale is None:
            return columns @ (sets.lost - self.expected)
        surplus = -self._expected(scale)
        surplus[sets.failures] += sets.lost[sets.failures] * scale[sets.own]
        return columns @ surplus

    def information(self, columns: Array, *scales: Array) -> list[Array]:
        """Minus the Hessian; and the same under each of any scales."""
        sets = self._sets
        at_risk, of_ties = (np.empty((len(columns), len(x))) for x in (sets.reach, sets.tied))
        for some in _blocks(len(columns), len(self._risks)):
            at_risk[some], of_ties[some] = sets.sums(columns[some] * self._risks)
        squares, found = sets.share / self._left**2, []
        for scale in (None, *scales):
            each = 1.0 if scale is None else scale
            total = gram(columns, self.expected if scale is None else self._expected(scale))
            total -= gram(at_risk, each * sets.by_slot(squares))
            if len(sets.tied):
                once, twice = (
                    (each * sets.by_slot(squares * sets.gone**k))[sets.tied] for k in (1, 2)
                )
                cross = (at_risk[:, sets.tied] * once) @ of_ties.T
                total += cross + cross.T - gram(of_ties, twice)
            found.append(total)
        return found
