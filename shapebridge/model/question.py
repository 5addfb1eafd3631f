"""What a user asks of a model, checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shapebridge._base import Array
from shapebridge.data.columns.checks import (
    as_numbers,
    as_time,
    as_times,
    check_alpha,
    check_choice,
    refuse_rows,
)
from shapebridge.messages import refusal
from shapebridge.model.background import ExcessTail, Population
from shapebridge.model.model import Model
from shapebridge.model.tails import EXCESS_TAILS, TAILS, Tail, excess_tail, tail_of

QUANTITIES = ("survival", "quantile", "restricted_mean", "mean", "conditional_survival", "hazard")
METHODS = ("safe", "model", "pointwise")


def checked_tail(tail: str | None, background: Any) -> str | None:
    """A scenario for life past the data, which must suit whether there is a background."""
    if tail is None:
        return None
    tail = check_choice("tail", tail, dict.fromkeys([*TAILS, *EXCESS_TAILS]))
    if background is None and tail not in TAILS:
        raise refusal(
            "{@tail='cured'} leaves only the population's risk, so it needs a {@background}."
        )
    if background is not None and tail not in EXCESS_TAILS:
        raise refusal(
            "With a {@background}, {@tail} must be one of {tails!r}.", tails=list(EXCESS_TAILS)
        )
    return tail


def checked_method(model: Model, method: str, allowed: tuple[str, ...] = METHODS) -> str:
    """The kind of limits to give. Where the kind asked for has no form for these data, it is "safe"."""
    method = check_choice("method", method, allowed)
    if model.sample.terms.only_limits:
        return model.sample.terms.only_limits
    if not model.sample.failures:
        return "safe"
    if method == "model" and not model.is_smooth:
        raise refusal(
            "{@method='model'} is for smooth fits.",
            "Fit with {@smooth=True}, or use {@method='safe'}.",
        )
    return model.sample.terms.usual_limits if method == "pointwise" else method


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked of a model, checked. `risk` is the chance of missing on each side that is wanted."""

    model: Model
    of: str
    at: Array
    age: float | None
    side: str
    method: str
    tail: str | None
    alpha: float
    population: Population | None = None

    @classmethod
    def checked(
        cls,
        model: Model,
        of: str,
        at: Any = None,
        age: Any = None,
        side: str = "both",
        method: str = "safe",
        tail: str | None = None,
        alpha: float | None = None,
        background: Any = None,
    ) -> "Question":
        """Check a user's arguments."""
        of, unit = check_choice("of", of, QUANTITIES), model.unit
        method = checked_method(model, method)
        if method == "pointwise" and of != "survival":
            raise refusal("{@method='pointwise'} is for survival only.", "Use {@method='safe'}.")
        if (age is None) == (of == "conditional_survival"):
            raise refusal(
                "{@age} is needed for conditional survival, and only for that.",
                "For the life left at an age, ask the fit for its mean residual life.",
            )
        if of == "mean" and at is not None:
            raise refusal(
                "The mean takes no {@at}.",
                "For the mean up to a time, ask for the restricted mean.",
            )
        if at is None and of not in ("mean", "restricted_mean", "quantile"):
            raise refusal("{@at} is needed: give one or more times.")
        if of == "quantile":
            points, _ = as_numbers("at", 0.5 if at is None else at)
            refuse_rows(
                ~((points > 0) & (points < 1)),
                "at",
                points,
                "give a share failed between 0 and 1, such as 0.1 for B10.",
            )
        else:
            points = as_times(
                "at", (np.inf if of == "mean" else model.curve.end) if at is None else at, unit
            )
            refuse_rows(points < 0, "at", points, "times must not be negative.")
        if (
            age is not None
            and not model.curve.origin <= (age := as_time("age", age, unit)) < np.inf
        ):
            raise refusal(
                "{@age} must be finite and at least the origin, {origin:g}; got {age:g}.",
                origin=model.curve.origin,
                age=age,
            )
        return cls(
            model,
            of,
            points,
            age,
            check_choice("side", side, ("both", "lower", "upper")),
            method,
            checked_tail(tail, background),
            check_alpha(model.alpha if alpha is None else alpha),
            None if background is None else Population(background, model.curve.end, unit),
        )

    @property
    def risk(self) -> float:
        """The chance of missing on one side."""
        return self.alpha / 2 if self.side == "both" else self.alpha

    @property
    def times(self) -> Array:
        """The times from new that the question reaches; for quantiles, the shares."""
        return self.at + (self.age or 0.0)

    @property
    def trusts_tail(self) -> bool:
        """Whether the limits, and not only the estimate, rest on a tail."""
        return self.tail is not None and self.method == "model"

    @cached_property
    def scenario(self) -> Tail | ExcessTail | None:
        """The tail, if one is named."""
        if self.tail is None:
            return None
        if self.population is None:
            return tail_of(self.model, self.tail)
        return excess_tail(self.model, self.tail, self.population)
