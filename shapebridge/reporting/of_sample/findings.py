"""All that a report says of one sample, before it is laid out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge.decisions.sensitivity import sensitivity_table
from shapebridge.drawing.pictures import recommended_picture
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.groups.horizon import late_time
from shapebridge.messages import (
    Message,
    Prose,
    RefusalError,
    Voice,
    amount,
    message_of,
    p_value_text,
    rounded,
)
from shapebridge.model.assumptions import doubts_of_population
from shapebridge.model.background import Population
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.reporting.of_sample.trends import HazardTrends
from shapebridge.reporting.of_sample.verdict import TURNS
from shapebridge.reporting.pages.brevity import brief
from shapebridge.reporting.pages.decided import Decision, decisions_for
from shapebridge.reporting.pages.frame import number_rows
from shapebridge.reporting.pages.quoted import (
    Quoted,
    fit_record,
    quoted,
    quoted_survival,
)
from shapebridge.reporting.pages.request import Request

_HARDLY_ANY = 0.97  # surviving, past which B10 is too far from the data to lead with
_FEW = 30  # failures, below which the test of a Weibull law seldom rejects anything
_NO_BACKGROUND = (
    "The assumed tail ignores that people grow old and die of other things, so a mean by it can be "
    "far too long. A background of the population's death rates would allow for that."
)
POOR_TAIL = (
    "The assumed tail is a Weibull law's, but no such law fits these data, so it is a poor guide."
)
_SCENARIOS = {
    "": "With no tail assumed, the lifetime mean has limits but no estimate.",
    "cured": "The assumed tail takes all who outlive the follow-up to be cured: they then die only "
    "as the population does.",
    "constant": "The assumed tail keeps for life the excess risk, over the population's, that there "
    "is when follow-up ends.",
}


def spoken(sentences: Prose, voice: Voice) -> str:
    """As much of what is said of a sample as a verdict has room for.

    What limits its reach comes last, and is kept.
    """
    return voice.for_reader(brief(sentences, needed=sentences.parts[:0:-1])[0])


def is_rejected(model: Model, not_rejected: list[str]) -> bool:
    """Whether an assessment's tests reject the model's shape, or a wider class."""
    shape = model.shape
    return shape is not None and model.sample.can_test(shape) and shape.name not in not_rejected


def doubt_of_shape(model: Model, not_rejected: list[str]) -> str:
    """What to say if the data chose that shape."""
    if model.shape is None or model.basis != "chosen" or not is_rejected(model, not_rejected):
        return ""
    return Message(
        "A further test rejects the curve's shape, that {meaning}. Read the curve as the main trend, "
        "and for a number that must stand up, assume no shape.",
        meaning=model.shape.meaning,
    )


@dataclass(frozen=True, eq=False)
class Findings:
    """An assessment's results, and on demand what a request adds to them."""

    verdict: Prose
    finding: str
    tests: pd.DataFrame
    not_rejected: list[str]
    fit: ShapeFitter
    trends: HazardTrends
    cautions: list[str]
    seed: int
    request: Request
    voice: Voice

    @property
    def model(self) -> Model:
        """That of the recommended fit."""
        return model_of(self.fit)

    @property
    def doubt(self) -> str:
        """Any that the tests cast on its shape."""
        return doubt_of_shape(self.model, self.not_rejected)

    @cached_property
    def hazard(self) -> pd.DataFrame | None:
        """Its picture, if any unit failed."""
        return recommended_picture(self.model) if self.model.sample.failures else None

    @cached_property
    def numbers(self) -> list[Quoted]:
        """The quoted numbers."""
        return quoted(self.model, self.request.at, self.request.terms(self.model))

    @cached_property
    def number_rows(self) -> dict[str, Any]:
        """The same in words."""
        return number_rows(self.model, self.numbers, self.request)

    @cached_property
    def on_lifetime(self) -> list[str]:
        """What must stand beside a lifetime mean, or any other number that rests on a tail."""
        model, terms = self.model, self.request.terms(self.model)
        if terms.background is None:
            is_poor = terms.tail == "weibull" and self._rules_out_weibull
            is_lacking = terms.tail and self.voice.audience.dies_of_other_things
            return [x for x, holds in ((POOR_TAIL, is_poor), (_NO_BACKGROUND, is_lacking)) if holds]
        population = Population(terms.background, model.curve.end, model.unit)
        scenario = _SCENARIOS[terms.tail or ""]
        return [scenario, *doubts_of_population(model, population)]

    @cached_property
    def headline(self) -> Quoted:
        """The number of most interest: survival at the first time asked for, or else a quantile.

        If hardly any have failed, it is survival at a late time.
        """
        model, (b10, median, *_) = self.model, self.numbers
        if asked := [row for row in self.numbers if row.of == "survival"]:
            return asked[0]
        if self.voice.audience.is_of_people and not np.isnan(median.estimate):
            return median
        if model.sample.alive_at_end < (0.9 if self.voice.audience.is_of_people else _HARDLY_ANY):
            return b10
        return quoted_survival(model, late_time(model.sample.outline), self.request.terms(model))

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """That number under each assumption."""
        row, terms = self.headline, self.request.terms(self.model)
        ask = Question.checked(
            self.model,
            row.of,
            row.at,
            side=terms.side,
            tail=terms.tail,
            background=terms.background,
        )
        return sensitivity_table(ask, 0)

    @cached_property
    def weibull(self) -> Decision:
        """Whether a Weibull law would do."""
        question = "Would a Weibull do?"
        try:
            law, p_value = self.model.sample.weibull, self.sensitivity.loc["weibull", "p_value"]
        except RefusalError as error:
            return Decision(question, "That cannot be judged.", message_of(error), {})
        if np.isnan(self.sensitivity.loc["weibull", "estimate"]):
            return Decision(question, "That cannot be judged, as no Weibull law fits best.", "", {})
        if p_value <= self.model.alpha:
            answer = f"No. The data reject a Weibull law ({p_value_text(p_value)})."
        elif self.trends.pattern in TURNS:
            answer = "No. The risk is shown to turn, which a Weibull law's never does."
        elif np.isnan(p_value):
            answer = (
                "There is no test of that for inspection data. A Weibull line that leaves the "
                "limits below speaks against it; one that stays inside is not thereby shown to hold."
            )
        else:
            few = " So few failures seldom reject any law." if self._failures < _FEW else ""
            answer = (
                f"Perhaps. It is not rejected ({p_value_text(p_value)}), which does not show that "
                f"it holds, least of all past the data.{few}"
            )
        scale, unit = float(np.exp(min(law.log_scale, 700))), self.model.unit
        best = f"The best one has shape {rounded(law.shape, 3)}"
        if scale < 100 * self.model.curve.end:  # any larger is only an extrapolation
            best += f" and scale {amount(rounded(scale, 2), unit)}"
        numbers = {"p_value": p_value, "shape": law.shape, "scale": scale}
        return Decision(question, answer, f"{best}.", numbers)

    @property
    def _rules_out_weibull(self) -> bool:
        p_value = self.weibull.numbers.get("p_value", np.nan)
        return bool(p_value <= self.model.alpha) or self.trends.pattern in TURNS

    @property
    def _failures(self) -> int:
        return round(self.model.sample.failures)

    @cached_property
    def decisions(self) -> dict[str, Decision]:
        """Those asked for."""
        return decisions_for(self.fit, self.request)

    def record(self) -> dict[str, Any]:
        """All of it, for JSON."""
        trends = self.trends
        answers = {"weibull": self.weibull, **self.decisions}
        return {
            "verdict": spoken(self.verdict, self.voice),
            "pattern": trends.pattern,
            "finding": self.finding,
            "stretches": trends.stretches.to_dict("records"),
            "turn_interval": trends.turn_interval,
            "p_value": trends.p_value,
            **fit_record(self.model, self.numbers),
            **{name: found.record() for name, found in answers.items()},
            "sensitivity": {
                **{key: getattr(self.headline, key) for key in ("of", "at")},
                "rows": self.sensitivity.reset_index().to_dict("records"),
            },
            "tests": self.tests.to_dict("records"),
        }
