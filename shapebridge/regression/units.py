"""The units for which a regression is asked to predict."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, caution
from shapebridge.data.columns import adapters
from shapebridge.data.columns.checks import check_columns
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.messages import Message, RefusalError, refusal
from shapebridge.regression.covariates import Covariate, places_among
from shapebridge.regression.study import WIDEST, Study


def frame_of(given: Any, names: list[Hashable], optional: Sequence[Hashable] = ()) -> pd.DataFrame:
    """A frame that has these columns: from one of any kind, a row of one, or a dict."""
    if isinstance(given, list) and all(isinstance(x, Mapping) for x in given):
        given = pd.DataFrame(given)
    elif isinstance(given, pd.Series):
        given = given.to_frame().T.infer_objects()
    elif isinstance(given, Mapping):
        is_one = not any(map(pd.api.types.is_list_like, given.values()))
        try:
            given = pd.DataFrame([dict(given)] if is_one else dict(given))
        except ValueError:
            raise RefusalError("Each covariate needs one value, or one for each unit.") from None
    frame, available = adapters.as_frame(given, [*names, *optional].__contains__)
    check_columns(available, names)
    if not len(frame):
        raise refusal("There are no {#units} to predict for.")
    return frame


def doubt_range(covariate: Covariate, x: Array) -> str:
    """Warn of values outside those that were seen."""
    low, high = covariate.ends
    if not (count := np.count_nonzero((x < low) | (x > high))):
        return ""
    is_straight = covariate.shape == "linear"
    text = (
        f"{count:,} value(s) of {covariate.name!r} lie outside those seen, {covariate.text(low)} to "
        f"{covariate.text(high)}. There its effect is taken to "
        f"{'go on straight' if is_straight else 'stay level'}, which the data cannot check."
    )
    caution(text)
    return text


def _strata(seen: Labels, frame: pd.DataFrame) -> Array:
    if len(seen.titles) == 1:
        return places_among(seen.titles[0], seen.keys, frame[seen.titles[0]])
    given = Labels.of(frame[list(seen.titles)])
    places = places_among(
        ", ".join(seen.titles), seen.keys, pd.Series(list(map(name_of, given.keys)))
    )
    return np.append(places, np.nan)[given.codes]


class Units(NamedTuple):
    """Each term's `values`, and each unit's stratum; NaN if missing. `doubts` are of their range."""

    values: list[Array]
    strata: Array
    doubts: tuple[str, ...] = ()

    @staticmethod
    def needs(study: Study, with_strata: bool = True) -> list[Hashable]:
        """The columns that describe a unit."""
        strata = study.design.rows.stratum
        return [
            *(x.name for x in study.covariates),
            *(strata.titles if strata and with_strata else ()),
        ]

    @classmethod
    def of(cls, study: Study, frame: pd.DataFrame, with_strata: bool = True) -> "Units":
        """From a frame that has those columns."""
        values = [x.coded(frame[x.name]) for x in study.covariates]
        seen = study.design.rows.stratum if with_strata else None
        strata = np.zeros(len(frame)) if seen is None else _strata(seen, frame)
        return cls(values, strata, tuple(map(doubt_range, study.covariates, values)))

    @classmethod
    def of_data(cls, study: Study, rows: Index) -> "Units":
        """Some of the data's own rows, in the order of the risk sets."""
        design, strata = study.design, study.design.rows.stratum
        codes = (
            np.zeros(len(rows)) if strata is None else 1.0 * strata.codes[design.sets.order[rows]]
        )
        return cls([x[rows] for x in design.values], codes)

    def take(self, rows: Array) -> "Units":
        """Select by mask or position."""
        return self._replace(values=[x[rows] for x in self.values], strata=self.strata[rows])

    @property
    def are_known(self) -> Array:
        """Which lack nothing."""
        return ~np.isnan(sum(self.values) + self.strata)

    def whole(self) -> "Units":
        """Refuse any that lack something."""
        if lacking := np.count_nonzero(~self.are_known):
            text = "{count:,} of these {#units} lack a covariate or a stratum."
            raise refusal(text, "Fill those in, or leave the rows out.", count=lacking)
        return self

    def doubt_gaps(self) -> None:
        """Or warn of them."""
        if lacking := np.count_nonzero(~self.are_known):
            text = (
                "{count:,} row(s) lack a covariate or a stratum, so their predictions are {nan!r}."
            )
            caution(Message(text, count=lacking, nan=np.nan))

    def by_stratum(self) -> dict[int, Index]:
        """The places of those that lack nothing."""
        known = self.are_known
        return {
            int(x): np.flatnonzero(known & (self.strata == x))
            for x in np.unique(self.strata[known])
        }

    def logs(self, study: Study) -> Array:
        """The log of each one's risk, over that at the means. Past `WIDEST`, survival is 0 or 1 anyway."""
        effects = study.effects
        own = (
            effects.coefficients[part] @ term.columns(x)
            for term, part, x in zip(effects.terms, effects.parts, self.values, strict=True)
        )
        logs = sum(own) - effects.coefficients @ study.design.centre
        return np.where(self.are_known, np.clip(logs, -WIDEST, WIDEST), np.nan)

    def means(self, study: Study, rows: Index, groups: Index, weights: Array) -> Array:
        """For some of them in groups, the mean of each column less its mean in the data."""
        sums = [
            np.bincount(groups, weights * column)
            for term, x in zip(study.design.terms, self.values, strict=True)
            for column in term.columns(x[rows])
        ]
        return np.array(sums) / np.bincount(groups, weights) - study.design.centre[:, None]


def banded(values: Array, most: int) -> Index:
    """At most so many groups of like values, numbered from 0. None is large, and none spans much."""
    distinct, places = np.unique(values, return_inverse=True)
    if len(distinct) <= most:
        return places
    ranks = np.bincount(places).cumsum() / len(values)
    along = (ranks + (distinct - distinct[0]) / np.ptp(distinct)) / 2
    return np.unique(np.ceil(along * most * (1 - 1e-12)), return_inverse=True)[1][places]
