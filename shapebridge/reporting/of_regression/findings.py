"""What a regression found, as data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.messages import Clock, RefusalError, in_full
from shapebridge.regression.baseline import Baseline
from shapebridge.regression.covariates import Covariate
from shapebridge.regression.study import Study

MOST_STRATA = 6  # whose baselines are described
# A term's share of the level goes to what it does. That it bends, or changes, gets this part more.
_FURTHER = 0.1
_SHARES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


class Contrast(NamedTuple):
    """The hazard at one value over that at another, with limits."""

    value: float
    reference: float
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class TermFound:
    """One term."""

    study: Study
    at: int

    @property
    def covariate(self) -> Covariate:
        """Its column."""
        return self.study.covariates[self.at]

    @property
    def pattern(self) -> str:
        """What it is shown to do."""
        return self.study.pattern(self.at)

    @property
    def is_shown(self) -> bool:
        """Whether it is shown to matter."""
        return self.pattern != "unclear"

    @property
    def is_hinted(self) -> bool:
        """Whether its p-value or its limits would show that, by themselves."""
        if self.is_shown or self.study.p_values[self.at] <= self.study.alpha:
            return not self.is_shown
        return self.covariate.shape != "factor" and not self.usual.lower <= 1 <= self.usual.upper

    @property
    def bends(self) -> bool:
        """Whether a straight line is shown not to serve."""
        return self.study.p_linear[self.at] <= _FURTHER * self.study.level

    @property
    def changes(self) -> bool:
        """Whether its effect is shown to change over time."""
        return self.study.p_constant[self.at] <= _FURTHER * self.study.level

    @property
    def may_bend(self) -> bool:
        """Whether there are at least signs of that."""
        return self.study.p_linear[self.at] <= self.study.level

    @property
    def may_change(self) -> bool:
        """Whether there are at least signs of a change."""
        return self.study.p_constant[self.at] <= self.study.level

    def contrasts(self, values: Any, reference: float) -> list[Contrast]:
        """Those of some values against one."""
        ratios = self.study.ratios(self.at, np.array(values, dtype=float), reference)
        return [
            Contrast(x, reference, *row) for x, row in zip(values, ratios.T.tolist(), strict=True)
        ]

    @cached_property
    def units_at(self) -> Array:
        """How many have each of its few values."""
        design, values = self.study.design, self.covariate.values
        assert values is not None
        return np.bincount(values.searchsorted(design.values[self.at]), design.shares, len(values))

    @property
    def reference(self) -> float:
        """The first of a few values; or the median."""
        own = self.covariate
        return own.quantile(0.5) if own.values is None else float(own.values[0])

    @property
    def base(self) -> float:
        """The same for a reader, for whom a rare first level gives way to the commonest."""
        is_many = self.covariate.shape == "factor" and len(self.units_at) > 2
        is_rare = is_many and self.units_at[0] < self.units_at.mean() / 3
        return float(self.units_at.argmax()) if is_rare else self.reference

    @property
    def _step(self) -> float:
        """That of a straight term is 1, unless its ratio would then be all but 1, or vast."""
        own = self.covariate
        spread = np.ptp(own.typical_pair)
        return (
            1.0
            if np.ptp(own.ends) >= 0.01 and spread < 1e6
            else float(10 ** np.floor(np.log10(spread)))
        )

    @cached_property
    def usual(self) -> Contrast:
        """That of the summary. Of several levels, it is the commonest against the first."""
        low, high = self.covariate.typical_pair
        if self.covariate.shape == "linear":
            high = low + self._step
        elif self.covariate.shape == "factor":
            low, high = 0.0, 1.0 + self.units_at[1:].argmax()
        return self.contrasts([high], low)[0]

    @cached_property
    def quoted(self) -> list[Contrast]:
        """Those for a reader: every level; or the quartiles, or else where a rise or fall is plainest."""
        own = self.covariate
        if own.shape == "factor":
            return self.contrasts(
                [x for x in range(len(self.units_at)) if x != self.base], self.base
            )
        usual = self.contrasts([own.typical_pair[1]], own.typical_pair[0])
        if self.pattern not in ("rises", "falls") or self.agrees(usual[0]):
            return usual
        marks = np.unique([own.quantile(x) for x in _SHARES]) if own.values is None else own.values
        tried = [
            x
            for at, low in enumerate(marks[:-1])
            for x in self.contrasts(list(marks[at + 1 :]), low)
        ]
        plainest = max(tried, key=lambda x: x.lower if self.pattern == "rises" else -x.upper)
        return [plainest] if self.agrees(plainest) else usual

    @property
    def is_local(self) -> bool:
        """Whether a rise or fall is shown, but not between the quartiles."""
        return (
            self.covariate.shape != "factor"
            and self.quoted[0][1::-1] != self.covariate.typical_pair
        )

    def agrees(self, contrast: Contrast) -> bool:
        """Whether its limits by themselves show the rise or fall that is claimed."""
        return {"rises": contrast.lower > 1, "falls": contrast.upper < 1}.get(self.pattern, False)

    @property
    def contrast_name(self) -> str:
        """What the summary's ratio is of."""
        own, usual = self.covariate, self.usual
        if own.shape == "linear" and own.ends != (usual.reference, usual.value):
            return f"each {in_full(self._step)} more"
        return self.name_of(usual)

    def name_of(self, contrast: Contrast) -> str:
        """Such as "7 against 1"."""
        return " against ".join(map(self.covariate.text, contrast[:2]))

    @property
    def turn(self) -> float | None:
        """Where the fit is highest or lowest, if it is shown to turn and does so inside the data."""
        if self.pattern not in ("hump", "bathtub"):
            return None
        marks = self.covariate.marks[2:-2]
        logs = self.study.log_ratios(self.at, marks, marks[0])
        best = marks[logs.argmax() if self.pattern == "hump" else logs.argmin()]
        return float(best) if marks[0] < best < marks[-1] else None

    @cached_property
    def size(self) -> float:
        """The spread of its effect among the units."""
        return float(
            self.study.log_ratios(self.at, self.covariate.marks[1:-1], self.reference).std()
        )

    def row(self) -> dict[str, Any]:
        """Its row of the summary."""
        study, at = self.study, self.at
        return {
            "contrast": self.contrast_name,
            **dict(zip(("hazard_ratio", "lower", "upper"), self.usual[2:], strict=True)),
            "p_value": study.p_values[at],
            "pattern": self.pattern,
            "p_linear": study.p_linear[at],
            "p_constant": study.p_constant[at],
        }


@dataclass(frozen=True, eq=False)
class Regressed:
    """All the terms, and the baselines. `notes` are the cautions that were given when it was fitted."""

    study: Study
    notes: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Regressed, (self.study, self.notes)

    @cached_property
    def terms(self) -> list[TermFound]:
        """In the user's order."""
        return [TermFound(self.study, at) for at in range(len(self.study.covariates))]

    @property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        return Clock.of(self.study.design.pooled)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row to a term."""
        names = pd.Index([x.covariate.name for x in self.terms], name="term", tupleize_cols=False)
        return pd.DataFrame([x.row() for x in self.terms], names)

    @property
    def levels(self) -> pd.DataFrame:
        """The ratio of every level of the factors that have several."""
        rows = [
            (str(term.covariate.name), term.name_of(x), *x[2:])
            for term in self.terms
            if term.covariate.shape == "factor" and len(term.quoted) > 1
            for x in term.contrasts(range(1, len(term.units_at)), 0.0)
        ]
        return pd.DataFrame(rows, columns=["term", "contrast", "hazard_ratio", "lower", "upper"])

    @cached_property
    def baselines(self) -> dict[str, Baseline]:
        """Those that give a curve, by their stratum's name; none if there are too many to describe."""
        strata, found = self.study.design.rows.stratum, {}
        for place, name in enumerate(strata.names if strata else [""]):
            try:
                if self.study.strata <= MOST_STRATA:
                    found[name] = self.study.baseline(place)
            except RefusalError:  # it has no failures
                continue
        return found

    def record(self) -> dict[str, Any]:
        """For JSON."""
        terms = [
            {
                "term": str(x.covariate.name),
                "shape": x.covariate.shape,
                **x.row(),
                "contradicted": self.study.is_contradicted(x.at),
            }
            for x in self.terms
        ]
        baselines = [
            {"stratum": name or None, "pattern": x.scan.pattern, "p_value": x.scan.p_value}
            for name, x in self.baselines.items()
        ]
        return {"summary": terms, "levels": self.levels.to_dict("records"), "baselines": baselines}
