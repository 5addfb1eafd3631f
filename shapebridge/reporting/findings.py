"""All that a report says of one sample, before it is laid out."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import collected_cautions
from shapebridge.data.checks import as_time, as_times, check_choice, check_positive, refuse_rows
from shapebridge.decisions.burn_in import burn_in
from shapebridge.decisions.forecast import Forecast, forecast
from shapebridge.decisions.replacement import optimal_replacement
from shapebridge.decisions.sensitivity import sensitivity_table
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.messages import (
    RefusalError,
    p_value_text,
    refusal,
    rounded,
    sentences_of,
)
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.model.tails import TAILS
from shapebridge.reporting.quoted import LimitTerms, Quoted, fit_record, quoted, quoted_survival
from shapebridge.reporting.trends import HazardTrends

_FEW = 30  # failures, below which the test of a Weibull law seldom rejects anything


class Request(NamedTuple):
    """What a report is asked for, besides its usual parts."""

    at: tuple[float, ...] = ()
    costs: tuple[float, ...] | None = None
    mission: float | None = None
    forecast: float | None = None
    tail: str | None = None
    side: str = "both"
    method: str | None = None

    @classmethod
    def checked(
        cls,
        unit: str | None,
        at: Any,
        costs: Any,
        mission: Any,
        forecast: Any,
        tail: str | None,
        side: str = "both",
        method: str | None = None,
    ) -> "Request":
        """Check a user's arguments."""
        times = as_times("at", () if at is None else at, unit)
        refuse_rows(~((times >= 0) & (times < np.inf)), "at", times, "give times of 0 or more.")
        if costs is not None and np.shape(costs) != (2,):
            raise refusal("{@costs} takes two numbers: of a planned replacement, and of a failure.")

        def span(name: str, value: Any) -> float | None:
            return None if value is None else check_positive(name, as_time(name, value, unit))

        return cls(
            tuple(times.tolist()),
            None if costs is None else tuple(check_positive("costs", cost) for cost in costs),
            span("mission", mission),
            span("forecast", forecast),
            None if tail is None else check_choice("tail", tail, TAILS),
            check_choice("side", side, ("both", "lower", "upper")),
            None if method is None else check_choice("method", method, ("safe", "model")),
        )

    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        return {name: x for name, x in self._asdict().items() if x != self._field_defaults[name]}

    def terms(self, model: Model) -> LimitTerms:
        """How numbers are to be quoted. A fit that is not smooth has only safe limits."""
        return LimitTerms(
            self.tail if model.sample.failures else None,
            self.side,
            (self.method or "safe") if model.is_smooth else "safe",
        )


class Decision(NamedTuple):
    """A decision's question, its answer in words, and its numbers."""

    question: str
    advice: str
    numbers: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Findings:
    """An assessment's results, and on demand what a request adds to them."""

    verdict: str
    finding: str
    tests: pd.DataFrame
    fit: ShapeFitter
    trends: HazardTrends
    cautions: list[str]
    seed: int
    request: Request

    @property
    def model(self) -> Model:
        """That of the recommended fit."""
        return model_of(self.fit)

    @property
    def sentences(self) -> tuple[str, str]:
        """The verdict's first sentence, and the rest."""
        first, *rest = sentences_of(self.verdict)
        return first, " ".join(rest)

    @cached_property
    def numbers(self) -> list[Quoted]:
        """The quoted numbers."""
        return quoted(self.model, self.request.at, self.request.terms(self.model))

    @property
    def headline(self) -> Quoted:
        """The number of most interest: survival at the first time asked for, else B10."""
        return next((row for row in self.numbers if row.of == "survival"), self.numbers[0])

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """That number under each assumption."""
        row, terms = self.headline, self.request.terms(self.model)
        ask = Question.checked(self.model, row.of, row.at, side=terms.side, tail=terms.tail)
        return sensitivity_table(ask, 0)

    @property
    def _method(self) -> str | None:
        """The kind of limits asked of the decisions, where this fit has a choice."""
        has_choice = self.model.is_smooth and self.model.sample.has_risk_sets
        return self.request.method if has_choice else None

    @cached_property
    def weibull(self) -> Decision:
        """Whether a Weibull law would do."""
        question = "Would a Weibull do?"
        try:
            law, p_value = self.model.sample.weibull, self.sensitivity.loc["weibull", "p_value"]
        except RefusalError as error:
            return Decision(question, f"That cannot be judged. {error}", {})
        if p_value <= self.model.alpha:
            answer = f"No. The data reject a Weibull law ({p_value_text(p_value)})."
        elif self.trends.pattern in ("hump", "bathtub", "wavy"):
            answer = "No. The risk is shown to turn, which a Weibull law's never does."
        elif np.isnan(p_value):
            answer = (
                "There is no test of that for inspection data. A Weibull line that leaves the "
                "limits below speaks against it; one that stays inside is not thereby shown to hold."
            )
        else:
            few = " So few failures seldom reject any law." * (self._failures < _FEW)
            answer = (
                f"Perhaps. It is not rejected ({p_value_text(p_value)}), which does not show that "
                f"it holds, least of all past the data.{few}"
            )
        scale, unit = float(np.exp(min(law.log_scale, 700))), self.model.unit
        best = f"The best one has shape {rounded(law.shape, 3)}"
        if scale < 1e15:
            best += f" and scale {rounded(scale, 2)}{' ' + unit if unit else ''}"
        numbers = {"p_value": p_value, "shape": law.shape, "scale": scale}
        return Decision(question, f"{answer} {best}.", numbers)

    @property
    def _failures(self) -> int:
        return round(self.model.sample.failures)

    @cached_property
    def decisions(self) -> dict[str, Decision]:
        """Those asked for. One that these data cannot settle says why, and has no numbers."""
        request, found = self.request, {}
        for name, asked, question, decide in (
            ("replacement", request.costs, "When should a unit be replaced?", self._replacement),
            ("mission", request.mission, "Will a unit last the mission?", self._mission),
            ("forecast", request.forecast, "How many more will fail?", self._forecast),
        ):
            if asked is not None:
                try:
                    with collected_cautions():  # the advice repeats them
                        found[name] = Decision(question, *decide(asked))
                except RefusalError as error:
                    found[name] = Decision(question, f"That cannot be answered. {error}", {})
        return found

    def _replacement(self, costs: Any) -> tuple[str, dict[str, Any]]:
        planned, failure = costs
        plan = optimal_replacement(
            self.fit, planned_cost=planned, failure_cost=failure, method=self._method
        )
        given = f"A planned replacement costs {rounded(planned, 6)}, and a failure "
        given += f"{rounded(failure, 6)}. "
        if plan.saving_interval[0] <= 0:
            given = f"The data do not show that replacing early pays; this is a best guess. {given}"
        early = False if plan.age == np.inf else True if plan.saving_interval[0] > 0 else None
        return given + plan.advice, {"replace_early": early, **dataclasses.asdict(plan)}

    def _mission(self, mission: Any) -> tuple[str, dict[str, Any]]:
        model = self.model
        clock, origin = model.clock, model.curve.origin
        if mission <= origin:
            raise RefusalError(f"The data say nothing of failures before {clock.at(origin, 4)}.")
        row = quoted_survival(model, mission, self.request.terms(model))
        value, limits = row.texts(None)
        chance = f"The chance of lasting to {clock.at(mission, 6)}"
        if origin > 0:
            chance += f", for a unit that has reached {clock.at(origin, 4)},"
        level = row.level(model.alpha)
        numbers: dict[str, Any] = {"survival": row._asdict()}
        if np.isnan(row.estimate):
            return f"{chance} has no estimate; its {level} are {limits}. {row.assumes}", numbers
        advice = f"{chance} is {value} ({level} {limits})."
        if origin > 0 or mission > model.curve.end:
            return f"{advice} {row.assumes} These data cannot judge a burn-in.", numbers
        plan = burn_in(self.fit, mission, method=self._method or "safe")
        burn = plan.advice if plan.lost else "Burn-in does not help."
        return f"{advice} {burn}", {**numbers, "burn_in": dataclasses.asdict(plan)}

    def _forecast(self, period: Any) -> tuple[str, dict[str, Any]]:
        if not self.model.sample.censored:
            raise RefusalError("Every unit in the data has failed, so there are none to forecast.")
        ages, counts = self.model.sample.still_working()
        if not counts.any():
            none = (
                "No unit is still in use here: each has failed, or has moved on to another group."
            )
            return none, dataclasses.asdict(Forecast(0.0, 0, 0, 0, none))
        found = forecast(
            self.fit, ages, period, counts, self.request.terms(self.model).tail, method=self._method
        )
        fleet = "Every censored unit is taken to be still in use, at the age when it was last seen."
        return f"{fleet} {found.advice}", dataclasses.asdict(found)

    def record(self) -> dict[str, Any]:
        """All of it, for JSON."""
        trends = self.trends
        answers = {"weibull": self.weibull, **self.decisions}
        return {
            "verdict": self.verdict,
            "pattern": trends.pattern,
            "finding": self.finding,
            "stretches": trends.stretches.to_dict("records"),
            "turn_interval": trends.turn_interval,
            "p_value": trends.p_value,
            **fit_record(self.model, self.numbers),
            **{name: {**found.numbers, "advice": found.advice} for name, found in answers.items()},
            "sensitivity": {
                **{key: getattr(self.headline, key) for key in ("of", "at")},
                "rows": self.sensitivity.reset_index().to_dict("records"),
            },
            "tests": self.tests.to_dict("records"),
        }
