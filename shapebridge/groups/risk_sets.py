"""Who is at risk, and who fails, in each group at each failure time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.data.tables.risk import RiskTable, counts_at


class RiskSets(NamedTuple):
    """A row to a group, and a column to each failure time of each stratum, in order of time.

    Only times at which two groups are at risk are kept, as no other compares them.
    """

    time: Array
    at_risk: Array
    deaths: Array

    @classmethod
    def of(cls, strata: Sequence[Mapping[int, RiskTable]], groups: int) -> "RiskSets":
        """From each stratum's tables, by the group's place."""
        return cls.joined([_in_stratum(tables, groups) for tables in strata])

    @classmethod
    def joined(cls, parts: Sequence[tuple[Array, Array, Array]]) -> "RiskSets":
        """From those of each stratum."""
        time, at_risk, deaths = (np.concatenate(x, axis=-1) for x in zip(*parts, strict=True))
        order = time.argsort(kind="stable") if len(parts) > 1 else slice(None)
        return cls(time[order], at_risk[:, order], deaths[:, order]).among(range(len(deaths)))

    def among(self, groups: Sequence[int]) -> "RiskSets":
        """Those of some of the groups, in that order."""
        at_risk, deaths = self.at_risk[list(groups)], self.deaths[list(groups)]
        used = ((at_risk > 0).sum(axis=0) > 1) & deaths.any(axis=0)
        if used.all():
            return RiskSets(self.time, at_risk, deaths)
        return RiskSets(self.time[used], at_risk.compress(used, 1), deaths.compress(used, 1))

    @property
    def tie_factor(self) -> Array:
        """By how much a count's variance is less than the binomial's, as no unit fails twice."""
        n, d = self.at_risk.sum(axis=0), self.deaths.sum(axis=0)
        return np.maximum(n - d, 0) / np.maximum(n - 1, 1)


def _in_stratum(tables: Mapping[int, RiskTable], groups: int) -> RiskSets:
    time = np.unique(np.concatenate([x.time[x.observed > 0] for x in tables.values()]))
    at_risk, deaths = np.zeros((2, groups, len(time)))
    at_risk[list(tables)], deaths[list(tables)] = counts_at(list(tables.values()), time)
    return RiskSets(time, at_risk, deaths)
