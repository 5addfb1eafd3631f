"""A comparison of groups that allows for covariates."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, muted
from shapebridge.data.rows.labels import Labels
from shapebridge.data.rows.rows import Rows
from shapebridge.groups.cox import Ratio, hazard_ratios
from shapebridge.groups.risk_sets import RiskSets
from shapebridge.groups.smooth_ratio import SmoothRatio
from shapebridge.groups.study import Study
from shapebridge.messages import Message, joined, percent, refusal
from shapebridge.model.model import Model
from shapebridge.regression import evidence
from shapebridge.regression import study as regression
from shapebridge.regression.predicted import FINE, ROUGH, Mix, Predicted
from shapebridge.regression.units import Units
from shapebridge.samples import sample_of

_UNMATCHED = (
    0.2  # of all units, that may lie outside a group's range by more than chance would put there
)


def _factor(labels: Labels) -> pd.Categorical:
    return pd.Categorical.from_codes(labels.codes, pd.Index(labels.names))


def _sums_from(times: Array, values: Array, weights: Array) -> Array:
    """For each time, the weight of the values that are no earlier."""
    order = values.argsort()
    return np.append(weights[order][::-1].cumsum()[::-1], 0.0)[values[order].searchsorted(times)]


@dataclass(frozen=True, eq=False)
class Adjusted(Study):
    """It takes two regressions on the `rows`, whose covariates have these `shapes`.

    The ratios are of one with the group as a factor. The curves are of one with the group as a
    stratum, so that they may cross.
    """

    rows: Rows = field(kw_only=True)
    shapes: Mapping[Hashable, str | None] = field(kw_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (
            Study(self.arms, self.alpha, self.seed, 1, self.horizon),
            self.rows,
            self.shapes,
        )

    @classmethod
    def of(cls, crude: Study, rows: Rows, shapes: Mapping[Hashable, str | None]) -> "Adjusted":
        """From the plain comparison of the same settled rows."""
        named = [*rows.group.titles, *(rows.stratum.titles if rows.stratum else ())]  # type: ignore[union-attr]
        if twice := [name for name in shapes if name in named]:
            raise refusal(
                "{name!r} makes the groups or strata, so it cannot be a covariate too.",
                name=twice[0],
            )
        for name, table in zip(crude.arms.names, crude.arms.tables, strict=True):
            if not sample_of(table).failures:
                raise refusal(
                    "No {#unit} {#failed} in {name}, so it has no adjusted curve.",
                    "Compare the groups without covariates, or leave that one out.",
                    name=name,
                )
        return cls(crude.arms, crude.alpha, crude.seed, 1, crude.horizon, rows=rows, shapes=shapes)

    @cached_property
    def crude(self) -> Study:
        """The same without the covariates or any strata."""
        arms = replace(self.arms, strata=[dict(enumerate(self.arms.tables))])
        return Study(arms, self.alpha, self.seed, 1, self.horizon)

    @property
    def allowed_for(self) -> str:
        """The covariates and any strata, in words."""
        strata = self.rows.stratum
        names = [
            *map(str, self.shapes),
            *([" and ".join(strata.titles) or "strata"] if strata else []),
        ]
        return joined(names, kind="covariates")

    def _regression(
        self, factor: Labels | None, title: str, strata: Labels | None
    ) -> regression.Study:
        rows, shapes = self.rows.apart(), dict(self.shapes)
        assert rows.covariates is not None
        covariates = rows.covariates[list(shapes)]
        if factor is not None and len(factor.keys) > 1:
            title = " and ".join(factor.titles) or title
            covariates, shapes[title] = covariates.assign(**{title: _factor(factor)}), "factor"
        rows = replace(rows, group=None, stratum=strata, covariates=covariates)
        return regression.Study(regression.Asked(rows, shapes, "smooth", self.alpha, self.seed, {}))

    @cached_property
    def of_ratios(self) -> regression.Study:
        """The group is its last term."""
        return self._regression(self.rows.group, "the group", self.rows.stratum)

    @cached_property
    @muted()  # the other has given them
    def of_curves(self) -> regression.Study:
        """Any strata are a factor here, since a stratum may lack some group."""
        return self._regression(self.rows.stratum, "the stratum", self.rows.group)

    @property
    def _term(self) -> int:
        return len(self.shapes)

    @cached_property
    def sets(self) -> RiskSets:
        """Each unit counts by the risk that its covariates give it, scaled to keep the number at risk."""
        study, parts = self.of_ratios, []
        design, own = study.design, slice(study.effects.parts[self._term].start)
        rows, group = design.rows.take(design.sets.order), design.values[self._term]
        logs = study.effects.coefficients[own] @ design.columns[own]
        weights = rows.counts * np.exp([0 * logs, logs - logs.max()])
        entry = np.full(len(logs), -1.0)
        if rows.entry is not None:
            entry = np.where(rows.entry <= (rows.start or 0.0), -1.0, rows.entry)
        for block in rows.stratum.members() if rows.stratum else [np.arange(len(logs))]:
            time = np.unique(rows.time[block][rows.failed[block]])
            (counts, risks), deaths = np.zeros((2, 2, len(self.arms.keys), len(time))), []
            for place in range(len(self.arms.keys)):
                at = block[group[block] == place]
                for sums, each in zip((counts, risks), weights[:, at], strict=True):
                    sums[:, place] = [_sums_from(time, x[at], each) for x in (rows.time, entry)]
                at = at[rows.failed[at]]
                deaths.append(
                    np.bincount(time.searchsorted(rows.time[at]), rows.counts[at], len(time))
                )
            present = counts[0] - counts[1] > 1e-9 * counts[0]
            count, risk = (present * (x[0] - x[1]) for x in (counts, risks))
            parts.append((time, risk * count.sum(axis=0) / risk.sum(axis=0), np.array(deaths)))
        return RiskSets.joined(parts)

    def against(self, reference: int) -> dict[int, Ratio]:
        """With the covariates held equal."""
        places = [x for x in range(len(self.arms.keys)) if x != reference]
        found = self.of_ratios.ratios(self._term, np.array(places, float), reference)
        return {place: Ratio(*row) for place, row in zip(places, found.T.tolist(), strict=True)}

    def _wald(self, first: int, second: int) -> float:
        if not self.arms.has_whole_weights:
            return np.nan
        return evidence.p_of_contrast(
            self.of_ratios.effects, self.of_ratios.contrasts(self._term, np.array([second]), first)
        )

    def _reaches(self, place: int) -> Array:
        """Of the log ratio's limits; and of those that it would have were the covariates' effects known."""
        known = hazard_ratios(self.sets.among([self.arms.reference, place]), 0, self.alpha)[1]
        with np.errstate(divide="ignore"):
            reaches = np.log([np.divide(x.upper, x.lower) for x in (self.ratios[place], known)]) / 2
        return np.maximum(reaches, reaches[1]) if np.isfinite(reaches).all() else np.ones(2)

    def _trust(self, place: int) -> float:
        own, known = self._reaches(place)
        return float(known / own)

    def p_of_pair(self, first: int, second: int) -> float:
        """Wald's test, allowing for all the pairs that there are."""
        count = len(self.arms.keys) * (len(self.arms.keys) - 1) / 2
        return float(np.minimum(self._wald(first, second) * count, 1.0))

    @property
    def log_rank_p(self) -> float:
        """That of the crude comparison."""
        return self.crude.log_rank_p

    @cached_property
    def _joint_p(self) -> float:
        return self.of_ratios.p_values[self._term] if self.arms.has_whole_weights else np.nan

    def smooth_ratio(self, place: int) -> SmoothRatio:
        """Its level is also as uncertain as the covariates' effects make it."""
        found, (own, known) = super().smooth_ratio(place), self._reaches(place)
        found.more_reach = float(np.sqrt(own**2 - known**2))
        return found

    def known_until(self, place: int) -> float:
        """A smooth curve ends with its data."""
        return self.shared_span(place)[1]

    @cached_property
    def _everyone(self) -> Units:
        design = self.of_curves.design
        return Units.of_data(self.of_curves, np.arange(len(design.shares)))

    @cached_property
    def doubts(self) -> list[str]:
        """Of each covariate in which some group is unlike most of the others."""
        design, units, doubts = self.of_curves.design, self._everyone, list[str]()
        for own, x in zip(self.of_curves.covariates, units.values, strict=True):
            found = []
            for place, rows in units.by_stratum().items():
                outside = (x < x[rows].min()) | (x > x[rows].max())
                outside = outside if own.levels is None else ~np.isin(x, x[rows])
                share = design.shares @ outside / design.shares.sum()
                found.append((share - 4 / (design.shares[rows].sum() + 1), share, place))
            excess, share, place = max(found)
            if excess > _UNMATCHED:
                doubts.append(
                    Message(
                        "The groups overlap poorly in {name}: "
                        "{share} of all {#units} have a value unlike any in {group}. "
                        "For those, its adjusted curve rests on the model alone.",
                        "To be safe, compare only those whose values occur in every group.",
                        name=own.name,
                        share=percent(share),
                        group=self.arms.names[place],
                    )
                )
        return doubts

    def model(self, place: int) -> Model:
        """The average curve of all the units, were each of them in this group."""
        study, shares = self.of_curves, self.of_curves.design.shares
        units = self._everyone._replace(strata=np.full(len(shares), float(place)))
        fine, rough = (Mix.of(study, units, shares, x) for x in (FINE, ROUGH))
        caveat = Message(
            "The curve is adjusted for {names}: it is the average of all the {#units}, "
            "were each in this group.",
            names=self.allowed_for,
        )
        return Predicted(study, fine, rough, shares.sum()).model(self.arms.names[place], caveat)


@muted()  # given when it was first made
def _restored(crude: Study, rows: Rows, shapes: Mapping[Hashable, str | None]) -> Adjusted:
    found = Adjusted.of(crude, rows, shapes)
    assert found.of_ratios
    return found
