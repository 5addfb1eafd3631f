"""All that is worked out in a comparison of groups, each part when it is first needed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.wholeness import require_curve
from shapebridge.fitters.base import model_of
from shapebridge.fitters.lookup import fit
from shapebridge.groups import stretches
from shapebridge.groups.arms import Arms
from shapebridge.groups.cox import Ratio, hazard_ratios
from shapebridge.groups.horizon import supported
from shapebridge.groups.risk_sets import RiskSets
from shapebridge.groups.scores import permutation_test
from shapebridge.groups.smooth_ratio import SmoothRatio
from shapebridge.messages import RefusalError, refusal
from shapebridge.model.log_rank import excess_and_covariance, p_value_of
from shapebridge.model.model import Model
from shapebridge.samples import sample_of
from shapebridge.trends.scan import Scan, require_level

_LEAST_EXPECTED = 5.0


class Pair(NamedTuple):
    """One group against the reference. The scans' p-values allow for the other comparisons too.

    In `advantages` a rise is a stretch in which the group does worse, and a fall one in which it does better.
    """

    ratio: Ratio
    advantages: Scan
    changes: Scan

    @property
    def differs(self) -> bool:
        """Whether the two are shown to differ."""
        return bool(self.advantages.shown.any())

    @property
    def pattern(self) -> str:
        """What the verdict says that the ratio does.

        It claims a change only between groups that are shown to differ. So where they do not,
        there is one chance of a false claim and not two.
        """
        return self.changes.pattern if self.differs else "unclear"


@dataclass(frozen=True, eq=False)
class Study:
    """The groups' data, the level, and the seed of every simulation.

    `companions` is the number of such studies that share the level. Means run to any `horizon`.
    """

    arms: Arms
    alpha: float
    seed: int
    companions: int = 1
    horizon: float | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Study, (self.arms, self.alpha, self.seed, self.companions, self.horizon)

    @property
    def crude(self) -> "Study | None":
        """If this allows for covariates, the comparison that does not."""
        return None

    @property
    def allowed_for(self) -> str:
        """Any such covariates, in words."""
        return ""

    def model(self, place: int) -> Model:
        """A group's curve: Kaplan-Meier's, or Turnbull's."""
        return model_of(
            fit(
                self.arms.curves[place],
                shape="none",
                alpha=self.alpha,
                label=self.arms.names[place],
            )
        )

    @cached_property
    def sets(self) -> RiskSets | None:
        """The risk sets; None if uneven inspections leave them unknown."""
        try:
            self.arms.pooled.risk_sets()
        except RefusalError:
            return None
        strata = [
            {place: sample_of(table).risk_sets() for place, table in tables.items()}
            for tables in self.arms.strata
        ]
        return RiskSets.of(strata, len(self.arms.keys))

    def require_overlap(self) -> None:
        """Refuse a group that is never at risk beside the reference."""
        arms = self.arms
        for place in arms.others:
            pairs = ((x.get(place), x.get(arms.reference)) for x in arms.strata)
            if not any(_overlap(*pair) for pair in pairs):
                raise refusal(
                    "Groups {one!r} and {other!r} are never at risk together{where}, so they cannot "
                    "be compared.",
                    one=arms.keys[place],
                    other=arms.keys[arms.reference],
                    where=" in one stratum" if len(arms.strata) > 1 else "",
                )
        if self.sets is None:  # the test's scores come from the curve of all the groups
            require_curve(arms.pooled.data)

    @cached_property
    def ratios(self) -> dict[int, Ratio]:
        """Cox's hazard ratios, by the group's place."""
        return self.against(self.arms.reference)

    def _rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose])

    @property
    def _comparisons(self) -> int:
        return len(self.arms.others) * self.companions

    @property
    def _draws(self) -> int:
        require_level(self.alpha, 1e-4)
        return min(max(4000, int(40 * self._comparisons / self.alpha)), 400_000) - 1

    def _adjusted(self, scan: Scan) -> Scan:
        return replace(scan, p_values=np.minimum(scan.p_values * self._comparisons, 1.0))

    def _by_scores(self, place: int, reference: int) -> Scan:
        """For inspection data, one test over the whole follow-up."""
        chosen = (reference, place)
        strata = [
            {chosen.index(x): part[x] for x in chosen if x in part} for part in self.arms.strata
        ]
        p_value, totals = permutation_test(strata, 2, self._draws, self._rng(place))
        scan = Scan.untested(self.arms.clock.origin, self.arms.clock.end, self.alpha)
        p_values = np.where([[totals[1] > 0], [totals[1] <= 0]], p_value, 1.0)
        return replace(scan, p_values=p_values)

    def _trust(self, place: int) -> float:
        return 1.0

    def _pair(self, place: int) -> Pair:
        untested = Scan.untested(0.0, np.inf, self.alpha)
        if not self.arms.has_whole_weights:
            return Pair(self.ratios[place], untested, untested)
        if self.sets is None:
            return Pair(
                self.ratios[place],
                self._adjusted(self._by_scores(place, self.arms.reference)),
                untested,
            )
        pair = self.sets.among([self.arms.reference, place])
        better = stretches.advantages(
            pair, self.alpha, self._draws, self._rng(place, 0), self._trust(place)
        )
        moves = stretches.changes(pair, self.alpha, self._draws, self._rng(place, 1))
        return Pair(self.ratios[place], self._adjusted(better), self._adjusted(moves))

    @cached_property
    def pairs(self) -> dict[int, Pair]:
        """Each other group against the reference, by its place."""
        return {place: self._pair(place) for place in self.arms.others}

    @cached_property
    def log_rank_p(self) -> float:
        """The log-rank test of all the groups, within strata."""
        if not self.arms.has_whole_weights:
            return np.nan
        if self.sets is None:
            if len(self.arms.others) == 1:
                return self.pairs[self.arms.others[0]].advantages.p_value
            return permutation_test(
                self.arms.strata, len(self.arms.keys), self._draws, self._rng()
            )[0]
        return p_value_of(*excess_and_covariance(self.sets.at_risk, self.sets.deaths))

    @cached_property
    def _joint_p(self) -> float:
        """The same among the groups that expect enough failures for its chi-square law to hold."""
        sets = self.sets
        if sets is None or not self.arms.has_whole_weights:
            return self.log_rank_p
        expected = sets.at_risk @ (sets.deaths.sum(axis=0) / sets.at_risk.sum(axis=0))
        large = np.flatnonzero(expected >= _LEAST_EXPECTED).tolist()
        if len(large) < 2:
            return np.nan
        if len(large) == len(expected):
            return self.log_rank_p
        sets = sets.among(large)
        return p_value_of(*excess_and_covariance(sets.at_risk, sets.deaths))

    @property
    def p_value(self) -> float:
        """That all groups have the same survival.

        With over two, the reference may lie between the others, so the log-rank test of all takes
        half of the level.
        """
        least = float(np.fmin.reduce([pair.advantages.p_value for pair in self.pairs.values()]))
        if len(self.pairs) == 1:
            return least
        return float(np.minimum(2 * np.fmin(least, self.companions * self._joint_p), 1.0))

    def against(self, reference: int) -> dict[int, Ratio]:
        """Cox's hazard ratios to any one group."""
        if self.sets is None:
            others = (x for x in range(len(self.arms.keys)) if x != reference)
            return dict.fromkeys(others, Ratio(np.nan, np.nan, np.nan))
        return hazard_ratios(self.sets, reference, self.alpha)

    def p_of_pair(self, first: int, second: int) -> float:
        """The log-rank test of any two, allowing for all the pairs that there are."""
        count = len(self.arms.keys) * (len(self.arms.keys) - 1) / 2 * self.companions
        if not self.arms.has_whole_weights:
            return np.nan
        if self.sets is None:
            p_value = self._by_scores(second, first).p_value
        else:
            p_value = p_value_of(*excess_and_covariance(*self.sets.among([first, second])[1:]))
        return float(np.minimum(p_value * count, 1.0))

    def known_until(self, place: int) -> float:
        """How far both a group's curve and the reference's go. One that has reached 0 goes on for ever."""
        arms, ends = self.arms, [np.inf]
        for x in (place, arms.reference):
            is_open = (
                sample_of(arms.curves[x]).alive_at_end > 0 or arms.curves[x] is not arms.tables[x]
            )
            if (
                is_open or arms.pooled.terms.difference_limits == "model"
            ):  # a smooth curve ends with its data
                ends.append(float(arms.curves[x].time[-1]))
        return min(ends)

    def mean_until(self, place: int) -> float:
        """The horizon of a group's mean against the reference's: the user's, or a supported one."""
        outlines = [sample_of(self.arms.curves[x]).outline for x in (place, self.arms.reference)]
        return min(self.horizon or supported(outlines), self.known_until(place))

    def smooth_ratio(self, place: int) -> SmoothRatio:
        """One group's hazard over the reference's."""
        if self.sets is None:
            raise RefusalError(
                "With uneven inspections the numbers at risk are not known, so there is no ratio of "
                "hazards. Compare the groups by their difference."
            )
        pair = self.sets.among([self.arms.reference, place])
        if not pair.deaths.any(axis=1).all():
            raise refusal(
                "One of {names!r} has no failure while both are at risk, so there is no ratio over "
                "time. The summary has a limit for the overall ratio.",
                names=[self.arms.names[x] for x in (place, self.arms.reference)],
            )
        return SmoothRatio(pair, self.seed)

    def shared_span(self, place: int, of_curves: bool = False) -> tuple[float, float]:
        """From when both a group and the reference are followed, or have curves, until one is not."""
        tables = self.arms.curves if of_curves else self.arms.tables
        times = [tables[x].time for x in (place, self.arms.reference)]
        return float(max(x[0] for x in times)), float(min(x[-1] for x in times))


def _overlap(one: Table | None, other: Table | None) -> bool:
    return (
        one is not None
        and other is not None
        and one.time[0] < other.time[-1]
        and other.time[0] < one.time[-1]
    )
