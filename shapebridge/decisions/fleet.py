"""The failures among working units in a coming period. See "Decisions" in `docs/limits.md`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.competing import Competing
from shapebridge.data.columns.checks import (
    as_time,
    as_times,
    check_positive,
    non_negative,
    refuse_rows,
)
from shapebridge.messages import Message, in_full, refusal
from shapebridge.model.assumptions import LAW_ASSUMED
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves, smooth_curves
from shapebridge.model.shape_free_curves import shape_free_curves, smooth_where_thin, well_watched
from shapebridge.model.tails import tail_of
from shapebridge.simulation.engine import draws_for_limits

_MOST_GROUPS = 300  # of ages, in the simulation


class Fleet(NamedTuple):
    """`counts` working units at each of some `ages`, which get older by `period`. The data stop at `end`."""

    ages: Array
    counts: Array
    period: float
    end: float

    @classmethod
    def checked(cls, model: Model, ages: Any, period: Any, counts: Any) -> "Fleet":
        """Check a user's arguments."""
        period = check_positive("period", as_time("period", period, model.unit))
        ages, origin = as_times("ages", ages, model.unit), model.curve.origin
        remedy = f"ages must be finite, and at least the origin, {in_full(origin)}."
        refuse_rows(~((ages >= origin) & (ages < np.inf)), "ages", ages, remedy)
        if counts is None:
            counts = np.ones(len(ages))
        else:
            counts, _ = non_negative("counts", counts, len(ages))
        refuse_rows(counts != np.rint(counts), "counts", counts, "give whole numbers of units.")
        if not counts.any():
            raise refusal("{@ages} holds no units:", "give at least one.")
        return cls(ages[counts > 0], counts[counts > 0], period, model.curve.end)

    @property
    def later_ages(self) -> Array:
        """The ages when the period ends."""
        return self.ages + self.period

    @property
    def beyond(self) -> int:
        """The number that would pass the oldest age seen."""
        return int(self.counts[self.later_ages > self.end].sum())

    def grouped(self) -> "Fleet":
        """Join neighbouring ages at their mean, though never across the line past which nothing is known."""
        ages, place = np.unique(self.ages, return_inverse=True)
        counts = np.bincount(place, self.counts)
        if len(ages) <= _MOST_GROUPS:
            return self._replace(ages=ages, counts=counts)
        # No group holds much of the fleet or spans much time, and a common age stands alone.
        evenly = np.linspace(0, 1, _MOST_GROUPS // 3, endpoint=False)
        by_count = counts.cumsum().searchsorted(evenly * counts.sum())
        by_age = ages.searchsorted(ages[0] + evenly * (ages[-1] - ages[0]))
        first_beyond = (ages + self.period > self.end).argmax()
        first = np.unique([*by_count, *(by_count + 1), *by_age, first_beyond])
        first = first[first < len(ages)]
        last = np.append(first[1:], len(ages)) - 1
        sizes = np.add.reduceat(counts, first)
        means = np.add.reduceat(ages * counts, first) / sizes
        # Round-off must not move a lone age across a failure time.
        return self._replace(ages=np.clip(means, ages[first], ages[last]), counts=sizes)


def expected_failures(model: Model, fleet: Fleet, tail: str | None) -> float:
    """The sum of the units' chances of failing; with no tail, at the ages that the data cover."""
    curve = model.curve
    now = curve.cumulative_hazard(np.minimum(fleet.ages, curve.end))
    later = curve.cumulative_hazard(np.minimum(fleet.later_ages, curve.end))
    if curve.final_drop == np.inf:
        # A curve's drop to 0 at the longest life says nothing of units that are already as old.
        before_drop = curve.cumulative_hazard(curve.knots[-1:], left=True)
        now, later = np.minimum(now, before_drop), np.minimum(later, before_drop)
    # A unit that is alive where the curve has none left is certain to fail.
    met = np.full(len(now), np.inf)
    np.subtract(later, now, out=met, where=now < np.inf)
    if tail is not None:
        scenario = tail_of(model, tail)
        met += (scenario.cumulative(fleet.later_ages) - scenario.cumulative(fleet.ages))[0]
    return float(fleet.counts @ -np.expm1(-met))


def shares_by_cause(model: Model, fleet: Fleet, tail: str | None) -> Array:
    """How the expected failures divide among a model's causes; past the data, as their last hazards do."""
    fleet, end = fleet.grouped(), model.curve.end
    now, later = np.minimum(fleet.ages, end), np.minimum(fleet.later_ages, end)
    causes = Competing([part.curve for part in model.parts], np.append(now, later))
    alive = causes.survival(now)
    lost = causes.incidence(later) - causes.incidence(now)
    counts = np.divide(lost, alive, out=np.zeros(lost.shape), where=alive > 0) @ fleet.counts
    if tail is not None and fleet.beyond:
        last = np.array([x.smooth_curve.rates[-1] if x.sample.failures else 0 for x in model.parts])
        counts += max(expected_failures(model, fleet, tail) - counts.sum(), 0) * last / last.sum()
    return counts / counts.sum() if counts.any() else counts


def _one_more_failure(
    fleet: Fleet, watched: Callable[[Array], Array], draws: int, rng: np.random.Generator
) -> Array:
    """The hazard that one more failure in the data would add to each unit, at the age where it matters most.

    Among n watched, a failure adds an exponential variable over n to all who pass its age.
    """
    tried = np.minimum(np.append(np.nextafter(fleet.ages, np.inf), fleet.later_ages), fleet.end)
    passes = (fleet.ages[:, None] < tried) & (tried <= fleet.later_ages[:, None])
    among = watched(tried)
    worst = (fleet.counts @ passes / among).argmax()
    return rng.standard_exponential((draws, 1)) * passes[:, worst] / among[worst]


def _failures_under(met: Array, fleet: Fleet, rng: np.random.Generator) -> Array:
    """For each row of hazards met, a draw of the number that fail."""
    chances = -np.expm1(-np.maximum(met, 0.0))  # round-off can leave a level stretch below 0
    return rng.binomial(fleet.counts.astype(np.int64), chances).sum(axis=1)


def _interval_from(
    curves: PlausibleCurves, fleet: Fleet, alpha: float, rng: np.random.Generator
) -> tuple[int, int]:
    """Draw a curve, and then the failures under it, so that the interval carries both errors."""
    least = curves.cumulative_hazard(fleet.later_ages) - curves.cumulative_hazard(fleet.ages)
    most = least.copy()
    if curves.watched is not None:
        most += _one_more_failure(fleet, curves.watched, len(least), rng)
    if curves.tail is None:  # all that pass the oldest age seen may then fail
        most[:, fleet.later_ages > fleet.end] = np.inf
    lower = np.quantile(_failures_under(least, fleet, rng), alpha / 2, method="lower")
    upper = np.quantile(_failures_under(most, fleet, rng), 1 - alpha / 2, method="higher")
    return int(lower), int(upper)


class Interval(NamedTuple):
    """A prediction interval, its kind, and what it assumes within the data."""

    lower: int
    upper: int
    method: str
    assumes: str


def prediction_interval(
    model: Model,
    fleet: Fleet,
    tail: str | None,
    method: str | None,
    alpha: float,
    rng: np.random.Generator,
) -> Interval:
    """By this method, or with none by the one that suits the fit."""
    groups, count = fleet.grouped(), draws_for_limits(alpha / 2)
    times = np.append(groups.ages, groups.later_ages)
    if method == "model" or not model.sample.has_risk_sets:
        smooth, what = (
            smooth_curves(model, count, rng, tail),
            LAW_ASSUMED if model.sample.is_whole else "a smooth hazard",
        )
        return Interval(*_interval_from(smooth, groups, alpha, rng), "model", what)
    table, trusts_smooth = model.sample.risk_sets(), model.is_smooth and method is None
    if not trusts_smooth and tail is None:
        free = shape_free_curves(table, times, count, rng)
        assumed = "no shape"
        if table.has_failures and fleet.later_ages.max() > well_watched(table)[1]:
            assumed = Message(
                "no shape, which makes it wide at {#ages} that few were seen to reach"
            )
        return Interval(*_interval_from(free, groups, alpha, rng), "safe", assumed)
    # A smooth fit, or a tail, already trusts the smooth hazard at the oldest ages.
    smooth = smooth_curves(model, count, rng, tail)
    lower, upper = _interval_from(smooth_where_thin(table, smooth, times, rng), groups, alpha, rng)
    if trusts_smooth:  # the wider of the two, as each alone can cover too rarely
        smooth_lower, smooth_upper = _interval_from(smooth, groups, alpha, rng)
        lower, upper = min(lower, smooth_lower), max(upper, smooth_upper)
    assumed = Message(
        "a smooth hazard at {#ages} that few {#units} were seen to reach, and elsewhere no shape"
    )
    return Interval(lower, upper, "mixed", assumed)
