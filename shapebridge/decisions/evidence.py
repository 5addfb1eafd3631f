"""What a decision's advice says of the evidence behind it."""

from typing import NamedTuple

from shapebridge._base import caution
from shapebridge.messages import (
    Message,
    Prose,
    RefusalError,
    UntestableError,
    Voice,
    advice,
    message_of,
)
from shapebridge.model.model import Model
from shapebridge.model.question import checked_method
from shapebridge.trends.scan import FALL, RISE


class Support(NamedTuple):
    """Whether the risk is shown to go one way, or why that could not be tested."""

    direction: str
    is_shown: bool
    obstacle: str = ""

    @classmethod
    def of(cls, model: Model, direction: str, alpha: float) -> "Support":
        """Look for a "rise", or a "fall", anywhere."""
        try:
            scan = model.sample.quick_scan(alpha)
        except UntestableError as error:
            return cls(direction, False, Voice(is_for_reader=True)(message_of(error)))
        except RefusalError:  # too few failures to show anything
            return cls(direction, False)
        return cls(direction, bool(scan.shown[RISE if direction == "rise" else FALL].any()))

    def doubts(self, model: Model, benefit: str) -> str:
        """What to add if the risk is not shown to go the way that the benefit needs, or the fit has steps."""
        text, risk = "", "overall risk" if len(model.parts) > 1 else "risk"
        if self.obstacle:
            text = f"No test of a {self.direction} in the risk was possible: {self.obstacle}"
        elif not self.is_shown:
            text = f"No {self.direction} in the {risk} is shown, so the {benefit} may be chance."
        if text:
            caution(text)
        if model.is_smooth:
            return text
        better = "A smooth fit usually chooses better, unless it misses the data."
        if model.parts:
            better = "Some cause has a step fit; `shapes` can name a smooth one."
        rough = Message("The best {#age} follows single {#failures}, so it is rough.")
        return Prose(text, rough, advice(better))


def doubt_of_widening(what: str, limits: str) -> str:
    """What to add if a fit's answer lies outside the limits that the data give."""
    text = (
        f"The fit's {what} lies outside the limits that the data give, {limits}, so they were "
        "widened to hold it. The fit's shape may be wrong."
    )
    caution(text)
    return text


def method_for(model: Model, method: str | None) -> str | None:
    """Check the kind of limits asked of a decision that draws curves. None leaves it to the decision."""
    if method is None:
        return None
    method = checked_method(model, method, ("safe", "model"))
    if method == "safe":
        model.sample.risk_sets(
            "With uneven inspections this decision has only model limits, from a smooth hazard."
        )
    return method
