"""What any method of limits for survival offers, and what a shape may tell it."""

from typing import NamedTuple, Protocol

from shapebridge._base import Array


class Assumed(NamedTuple):
    """What is assumed of the hazard, and of its average since the start: "rises", "falls" or None."""

    hazard: str | None = None
    average: str | None = None


class SurvivalLimits(Protocol):
    """One-sided limits within the data, each missed with chance `risk`.

    `edges` are the times at which a limit can change, and a time within `slack` of one is taken to
    be at it. A search for a quantile asks for `probes` times at once.
    """

    edges: Array
    slack: float
    probes: int

    def lower(self, times: Array, risk: float) -> Array:
        """The lower limit at each time."""

    def upper(self, times: Array, risk: float) -> Array:
        """The upper limit at each time."""

    def area(self, stop: float, risk: float, upper: bool, more: float = 0.0) -> float:
        """A limit for the area from the start to `stop`, plus `more` times survival there."""
