"""Gray's (1988) test that groups have the same incidence of a cause."""

from collections.abc import Mapping, Sequence

import numpy as np

from shapebridge._base import Array
from shapebridge.causes.counts import CauseCounts
from shapebridge.data.tables.risk import counts_at
from shapebridge.model.log_rank import p_value_of


def _over(top: Array | float, bottom: Array) -> Array:
    """A ratio, which is 0 where there is nobody to count."""
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.divide(top, bottom, np.zeros(top.shape), where=bottom > 0)


def _before(values: Array, first: float) -> Array:
    return np.insert(values[..., :-1], 0, first, axis=-1)


def _in_stratum(counts: Mapping[int, CauseCounts], cause: int, groups: int) -> tuple[Array, Array]:
    """Each group's failures less those expected, and their covariance."""
    tables = [x.table for x in counts.values()]
    times = np.unique(np.concatenate([x.time[x.observed > 0] for x in tables]))
    at_risk, failed, own = np.zeros((3, groups, len(times)))
    if not len(times):
        return np.zeros(groups), np.zeros((groups, groups))
    at_risk[list(counts)], failed[list(counts)] = counts_at(tables, times)
    for place, each in counts.items():
        has = each.deaths[cause] > 0
        own[place, times.searchsorted(each.table.time[has])] = each.deaths[cause, has]
    alive = (1 - _over(failed, at_risk)).cumprod(axis=1)
    alive_before = _before(alive, 1.0)
    # Those who would be watched had none failed; and of them, those who have not failed of this cause.
    watched = _over(at_risk, alive_before)
    spared = watched * (1 - _before(_over(own, watched).cumsum(axis=1), 0.0))
    all_own, all_watched = own.sum(axis=0), watched.sum(axis=0)
    excess = (own - all_own * _over(spared, spared.sum(axis=0))).sum(axis=1)

    steps = _over(all_own, all_watched)  # of the incidence that the groups would share
    left = 1 - steps.cumsum()
    hazard, covariance = _over(steps, _before(left, 1.0)), np.zeros((groups, groups))
    for place in counts:
        # What a group's failure does to each score: at once, and through all the later risk sets.
        now = watched * ((np.arange(groups) == place)[:, None] - _over(watched[place], all_watched))
        later = (now * hazard).sum(axis=1)[:, None] - (now * hazard).cumsum(axis=1)
        share, others = _over(left, alive[place]), (failed - own)[place]
        ties = 1 - _over(all_own - 1, all_watched * alive_before[place] - 1)
        other_ties = 1 - _over(others - 1, at_risk[place] - 1)
        for effect, variance in (
            (now + (1 - share) * later, ties * _over(steps, watched[place])),
            (share * later, other_ties * _over(others, watched[place] ** 2)),
        ):
            covariance += (effect * variance) @ effect.T
    return excess, covariance


def gray_test(
    strata: Sequence[Mapping[int, CauseCounts]], cause: int, groups: int
) -> tuple[float, Array]:
    """From each stratum's counts, by the group's place: the p-value, and each group's excess of failures.

    The p-value is NaN if the weights are not counts.
    """
    each = [_in_stratum(x, cause, groups) for x in strata if x]
    excess, covariance = (np.sum(x, axis=0) for x in zip(*each, strict=True))
    are_counts = all(x.table.has_whole_weights for counts in strata for x in counts.values())
    return p_value_of(excess, covariance) if are_counts else np.nan, excess
