"""The failures among working units in a coming period. See "Decisions" in `docs/limits.md`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.data.checks import as_time, as_times, check_positive, non_negative, refuse_rows
from shapebridge.messages import in_full, refusal
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves, curves_for
from shapebridge.model.tails import tail_of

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
        order = self.ages.argsort()
        ages, counts = self.ages[order], self.counts[order]
        evenly = np.linspace(0, len(ages), _MOST_GROUPS, endpoint=False).astype(np.intp)
        first = np.union1d(evenly, (ages + self.period > self.end).argmax())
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


def prediction_interval(
    model: Model, fleet: Fleet, tail: str | None, alpha: float, rng: np.random.Generator
) -> tuple[int, int]:
    """The widest from each kind of curve, as with few failures a smooth fit's own error is too small."""
    groups = fleet.grouped()
    intervals = [
        _interval_from(source(model, rng, tail), groups, alpha, rng) for source in curves_for(model)
    ]
    return min(lower for lower, _ in intervals), max(upper for _, upper in intervals)
