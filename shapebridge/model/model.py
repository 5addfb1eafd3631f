"""The one object that a fitter hands to limits, plots, summaries and decisions."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from shapebridge._base import Array, caution
from shapebridge.curves.base import Curve
from shapebridge.curves.exponential import PiecewiseExponential
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.tables import cautions
from shapebridge.data.tables.intervals import Table
from shapebridge.estimators.star_shaped import default_horizon
from shapebridge.messages import Clock, Message, Terms, in_full, refusal
from shapebridge.samples import Sample, sample_of
from shapebridge.shapes import SHAPES, Shape

RATES = ("hazard", "density", "odds_rate")


@dataclass(frozen=True, eq=False)
class Model:
    """A curve, with the data and the choices that led to it.

    `name` is what `shapebridge.fit` takes as the shape, and `settings` are the estimator's arguments.
    `basis` is where the shape came from: "given" by the user; "chosen" by the data, and so not known
    past them; or given, but "contradicted" by the data.

    A model of several causes has each one's as its `parts`. `caveat` is a sentence that goes with every
    answer, and `bounds` are two curves between which the truth lies even if that caveat is false.
    A prediction has no sample of its own, and gets its limits from a `stand_in`.
    """

    name: str
    data: Table
    curve: Curve
    settings: dict[str, Any]
    alpha: float
    label: Any
    basis: str = "given"
    parts: tuple["Model", ...] = ()
    caveat: str = ""
    bounds: tuple[Curve, Curve] | None = None
    stand_in: Sample | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def sample(self) -> Sample:
        """The data, with the methods that suit their kind."""
        return self.stand_in or sample_of(self.data)

    @property
    def unit(self) -> str | None:
        """What the times are in."""
        return self.data.unit

    @property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        return self.sample.clock

    @property
    def unconstrained(self) -> Curve:
        """The curve of no set shape, to show beside this one."""
        return self.curve if self.is_unconstrained else self.sample.unconstrained

    @property
    def is_unconstrained(self) -> bool:
        """Whether the curve is Kaplan-Meier's or Turnbull's. One of several causes may have smooth parts."""
        return self.name == "none" and not self.parts

    @cached_property
    def smooth_curve(self) -> SmoothHazard:
        """The model's own curve if it is smooth, and otherwise the smooth one of its pattern."""
        if isinstance(self.curve, SmoothHazard):
            return self.curve
        return self.sample.smooth_hazard(self.pattern)

    def smooth_rates(self, count: int, rng: np.random.Generator) -> Array:
        """Hazards that the data allow, at the knots of `smooth_curve`; one row to a draw."""
        if not (self.parts and self.is_smooth):
            return self.sample.smooth_rates(count, rng)
        knots = self.curve.knots
        drawn = [
            make_interp_spline(part.curve.knots, part.smooth_rates(count, rng), 1, axis=1)(knots)
            for part in self.parts
        ]
        return np.sum(drawn, axis=0)

    @property
    def last_free_rate(self) -> float:
        """The hazard at the last time about which those draws vary."""
        if self.parts and self.is_smooth:
            return sum(part.last_free_rate for part in self.parts)
        return self.sample.last_free_rate

    @property
    def shape(self) -> Shape | None:
        """The class assumed, if any."""
        return SHAPES.get(self.name)

    @property
    def span(self) -> tuple[float, float]:
        """The times between which the shape is imposed."""
        start, stop = self.settings.get("between") or (0.0, self.settings.get("horizon", np.inf))
        return max(start, self.curve.origin), min(stop, self.curve.end)

    @cached_property
    def is_shaped_throughout(self) -> bool:
        """Whether the shape is assumed at all ages, and not only in the data or in a stretch of them.

        The default horizon is only where the estimator stops, and a horizon at the last time asks
        for the shape as far as it can be imposed.
        """
        if self.shape is None or self.settings.get("between") or self.basis == "chosen":
            return False
        if self.settings.get("horizon", np.inf) >= self.curve.end:
            return True
        return bool(self.settings["horizon"] == default_horizon(self.sample.risk_sets()))

    @property
    def assumption(self) -> str:
        """The shape as a clause, such as "that the risk of failure never falls"; or nothing."""
        if self.shape is None:
            return ""
        if self.is_shaped_throughout:
            span = ""
        elif self.basis == "chosen":
            span = ", within the data"
        else:
            span = ", from {} to {}".format(*(self.clock.at(time, 4) for time in self.span))
        return Message("that {meaning}{span}", meaning=self.shape.meaning, span=span)

    @property
    def pattern(self) -> str | None:
        """What the class assumes of the hazard: that it "rises" or "falls", or is a "hump" or "bathtub"."""
        return self.shape.hazard_pattern if self.shape else None

    @property
    def is_smooth(self) -> bool:
        """Whether the hazard is a spline."""
        return isinstance(self.curve, SmoothHazard)

    @property
    def turn(self) -> tuple[float, float] | None:
        """The interval in which a hump is highest or a bathtub lowest; for a smooth one, to within 1%."""
        if self.pattern not in ("hump", "bathtub") or not self.sample.failures:
            return None
        if not isinstance(self.curve, SmoothHazard | PiecewiseExponential):
            return None
        knots, rates = self.curve.knots, self.curve.rates
        best = rates.argmax() if self.pattern == "hump" else rates.argmin()
        if not self.is_smooth:
            return float(knots[best]), float(knots[best + 1])
        near = knots[np.abs(rates - rates[best]) <= 0.01 * rates[best]]
        return float(near[0]), float(near[-1])

    @property
    def turn_name(self) -> str:
        """What happens at `turn`."""
        return f"{'highest' if self.pattern == 'hump' else 'lowest'} hazard"

    @property
    def marks(self) -> dict[float, str]:
        """Times that a plot should point out, with their names."""
        if self.turn is not None:
            return {sum(self.turn) / 2: self.turn_name}
        if self.settings.get("between"):
            return dict.fromkeys(self.span, "shape imposed between")
        return {self.span[1]: "horizon"} if "horizon" in self.settings else {}

    @property
    def mean(self) -> float:
        """Mean life, in the sense of `means_are`."""
        lived = float(self.curve.restricted_mean(self.curve.knots[-1:])[0])
        return lived + self.curve.final_survival * self.curve.tail_mean

    @property
    def means_are(self) -> str | None:
        """How means treat the time past the last, where it matters."""
        if self.curve.final_survival == 0:
            return None
        return f"{'extrapolated past' if self.curve.tail_mean else 'restricted to'} {in_full(self.curve.end)}"

    @property
    def is_of_residual_life(self) -> bool:
        """Whether mean residual life is what was fitted."""
        return (
            self.shape.rule.quantity == "mean_residual_life" if self.shape else self.name == "none"
        )

    def caution_on_means(self) -> None:
        """Warn of short follow-up, unless that was done when mean residual life was fitted."""
        if not self.is_of_residual_life:
            cautions.restricted_means(self.sample.outline, extrapolated=self.curve.tail_mean > 0)

    def known_until(self, quantity: str) -> float:
        """Last time at which a quantity is estimated."""
        end = self.curve.rates_end if quantity in RATES else self.curve.end
        if end is None:
            raise refusal(
                "This curve jumps, so it has no {quantity}.",
                "{others} have one.",
                quantity=quantity.replace("_", " "),
                others=Terms(
                    "IFRFitter, DFRFitter, BathtubFitter, HumpFitter, SmoothHazardFitter, "
                    "IORFitter and DORFitter",
                    *["The shapes ifr, dfr, bathtub, hump, smooth, ior and dor"] * 2,
                ),
            )
        return end

    def values(self, quantity: str, times: Array) -> Array:
        """A method of the curve at some times, with a warning where nothing is known."""
        end = self.known_until(quantity)
        values: Array = getattr(self.curve, quantity)(times)
        if end < self.curve.end:
            values[times > end] = np.nan
        if np.isnan(values).any():
            caution(
                Message(
                    "Nothing is estimated past time {end:g}, so values there are {nan!r}.",
                    end=end,
                    nan=np.nan,
                )
            )
        return values
