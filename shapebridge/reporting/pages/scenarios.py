"""What may happen past the data, for a reader who asks. The limits trust the tail."""

from dataclasses import replace

import numpy as np

from shapebridge._base import Array
from shapebridge.messages import Clock, Message
from shapebridge.model.estimates import estimate_and_limits
from shapebridge.model.question import Question
from shapebridge.model.tails import how_far

SCENARIO = "A number past the data is a scenario, and cannot be checked."
GOES_ON = {"constant": "stays as it ends", "weibull": "goes on as a Weibull law's"}
IF_SO = {tail: Message("if the {#risk} " + text) for tail, text in GOES_ON.items()}


def on_reach(clock: Clock, time: float) -> str:
    """Where the data end, and how far past them this time lies if that is far."""
    return how_far(clock, time) or f"The data end at {clock.at(clock.end, 4)}."


def survival_in_scenario(ask: Question, tail: str) -> Array:
    """The estimate and limits for survival, or conditional survival, at one time past the data.

    A fit that is not smooth keeps its own limits up to the last time, and the tail adds its error to theirs.
    """
    model, end = ask.model, ask.model.curve.end

    def answer(**changes: object) -> Array:
        found = estimate_and_limits(replace(ask, **changes), np.random.default_rng(0))  # type: ignore[arg-type]
        return np.hstack(found[:3])

    if model.is_smooth:
        return answer(method="model", tail=tail)
    start, smooth = max(ask.age or 0.0, end), replace(model, curve=model.smooth_curve, parts=())
    seen = np.ones(3) if start > end else answer(at=np.array([end - (ask.age or 0.0)]), tail=None)
    further = {"of": "conditional_survival", "age": start, "at": ask.times - start}
    later = answer(model=smooth, method="model", tail=tail, **further)
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.nan_to_num(np.hypot(*(np.log(x / x[0]) for x in (seen, later))), posinf=np.inf)
    return np.minimum(seen[0] * later[0] * np.exp(reach * [0, -1, 1]), [1.0, 1.0, seen[2]])
