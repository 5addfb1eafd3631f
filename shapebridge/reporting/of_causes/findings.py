"""What a fit of several causes shows: its verdict, its tables, and the comparison of any groups."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, muted
from shapebridge.causes.fitted import FittedCauses, Incidence
from shapebridge.causes.groups import GroupedCauses
from shapebridge.data.tables.reading import Reading
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.groups.horizon import late_time
from shapebridge.groups.study import Study
from shapebridge.hypotheses.assumptions import weibull_p_value
from shapebridge.messages import Clock, Prose, RefusalError, cause_in_prose, joined, name_of_cause
from shapebridge.model.model import Model
from shapebridge.reporting.of_causes import words
from shapebridge.reporting.of_causes.by_group import Incidences
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_sample.verdict import TURNS
from shapebridge.reporting.pages.brevity import READER, brief
from shapebridge.reporting.pages.decided import Decision, decisions_for
from shapebridge.reporting.pages.quoted import Quoted, fit_record, quoted
from shapebridge.reporting.pages.request import Request
from shapebridge.samples import sample_of

_POOLED = "That is of all the groups together."


@dataclass(frozen=True, eq=False)
class CausesFound:
    """The fit of all the units, the shapes that the user named, and any groups."""

    fitted: FittedCauses
    shapes: dict[Hashable, str]
    groups: GroupedCauses | None
    seed: int

    def __reduce__(self) -> tuple[Any, ...]:
        return CausesFound, (self.fitted, self.shapes, self.groups, self.seed)

    @property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        return Clock.of(self.fitted.counts.table)

    @property
    def reading(self) -> Reading:
        """How the rows were read."""
        return sample_of(self.fitted.counts.data).reading

    @property
    def names(self) -> list[str]:
        """The causes in words."""
        return list(map(name_of_cause, self.fitted.counts.names))

    @property
    def horizon(self) -> float:
        """The time at which the verdict gives the incidences."""
        return late_time(self.fitted.counts.table)

    @cached_property
    @muted()  # the whole sample has given them
    def of_groups(self) -> dict[Hashable, "CausesFound"]:
        """The same for each group."""
        return {
            key: CausesFound(
                FittedCauses.of(counts, self.shapes, self.fitted.alpha),
                self.shapes,
                None,
                self.seed,
            )
            for key, counts in (self.groups.counts if self.groups else {}).items()
        }

    @cached_property
    def comparisons(self) -> dict[Hashable, Compared]:
        """The groups compared on each cause's hazard, at a level that the causes share."""
        if self.groups is None:
            return {}
        names, found = self.fitted.counts.names, {}
        for place, name in enumerate(names):
            study = Study(self.groups.arms(place), self.fitted.alpha, self.seed, len(names))
            study.require_overlap()
            found[name] = Compared(study, cause_in_prose(name))
        return found

    @cached_property
    def incidences(self) -> Incidences | None:
        """Those of any groups, side by side."""
        return self.groups and Incidences(self.groups, self.fitted.alpha)

    @cached_property
    def said(self) -> tuple[Prose, Prose]:
        """The verdict, and what it has no room for. With groups, it is of how they compare."""
        main, risks, shares = words.verdict(self.fitted, self.clock)
        wrong = words.on_assumptions(self.fitted, True)
        if self.incidences is None:
            return brief(main, risks, shares, needed=(wrong, shares))
        kept, rest = brief(
            *self.incidences.sentences(self.clock),
            self.incidences.note,
            wrong,
            needed=(wrong, self.incidences.note),
        )
        return kept, Prose(rest, main, risks, shares, _POOLED)

    @property
    def sentences(self) -> Prose:
        """The verdict."""
        return self.said[0]

    @property
    def summary(self) -> pd.DataFrame:
        """A row to a cause."""
        fitted = self.fitted
        columns = {
            "failures": fitted.counts.deaths.sum(axis=1),
            "pattern": [scan.pattern for scan in fitted.scans],
            "p_value": [
                min(scan.p_value * fitted.alpha / scan.alpha, 1.0) for scan in fitted.scans
            ],
            "shape": [model.name for model in fitted.models],
        }
        return pd.DataFrame(columns, pd.Index(fitted.counts.names, name="cause"))

    def in_scenario(self, times: Array, tail: str | None) -> Incidence:
        """The incidences; past the data, by a tail."""
        return self.fitted.with_tail(times, self.fitted.alpha / 2, tail or "constant")

    @cached_property
    def weibull_shapes(self) -> list[tuple[float, bool]]:
        """That of each cause's best law, or NaN; and whether the data rule such a law out."""
        found = []
        for model, scan in zip(self.fitted.models, self.fitted.scans, strict=True):
            try:
                shape, p_value = (
                    model.sample.weibull.shape,
                    weibull_p_value(model.sample, model.alpha, self.seed),
                )
            except RefusalError:
                shape = p_value = np.nan
            found.append((shape, p_value <= model.alpha or scan.pattern in TURNS))
        return found

    def doubt_of_tail(self, tail: str | None) -> str:
        """Of a Weibull tail, which takes each cause's own law."""
        pairs = (
            zip(self.fitted.counts.names, self.weibull_shapes, strict=True)
            if tail == "weibull"
            else ()
        )
        poor = [cause_in_prose(name) for name, (_, is_poor) in pairs if is_poor]
        return (
            f"No Weibull law fits {joined(poor, kind='causes')}, so the assumed tail is a poor guide."
            if poor
            else ""
        )

    def record(self, at: tuple[float, ...], tail: str | None = None) -> dict[str, Any]:
        """All of it, for JSON."""
        times = np.array(at or [self.horizon])
        found, rows = self.fitted.incidence(times, self.fitted.alpha / 2), []
        for place, (name, row) in enumerate(self.summary.iterrows()):
            columns = {"at": times, **{key: x[place] for key, x in found._asdict().items()}}
            if times.max() > self.clock.end:
                names = ("scenario", "scenario_lower", "scenario_upper")
                columns |= {
                    key: x[place]
                    for key, x in zip(names, self.in_scenario(times, tail), strict=False)
                }
            rows.append(
                {"cause": str(name), **row, "incidence": pd.DataFrame(columns).to_dict("records")}
            )
            if self.incidences is not None:
                rows[-1]["gray_p"] = self.incidences.p_values[place]
                rows[-1]["comparison"] = self.comparisons[name].record()
        return {"verdict": READER(self.sentences), "causes": rows}


class Overall(NamedTuple):
    """What a report says of all the causes together."""

    model: Model
    numbers: list[Quoted]
    decisions: dict[str, Decision]

    @classmethod
    def of(cls, fit: ShapeFitter, request: Request) -> "Overall":
        """Answer a request."""
        model = model_of(fit)
        numbers = quoted(model, request.at, request.terms(model))
        return cls(model, numbers, decisions_for(fit, request))

    def record(self) -> dict[str, Any]:
        """For JSON."""
        decided = {name: found.record() for name, found in self.decisions.items()}
        return fit_record(self.model, self.numbers) | decided
