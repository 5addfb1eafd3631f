"""The numbers that people quote from a fit, for a page, a terminal or JSON."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shapebridge.messages import Message, Prose, RefusalError, amount, percent, rounded, with_limits
from shapebridge.model.estimates import estimate_and_limits, estimate_without_cautions
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.model.tails import doubt_of_tail
from shapebridge.reporting.pages.scenarios import IF_SO, SCENARIO, on_reach, survival_in_scenario

_WIDE = 0.1  # limits for a share that are this far apart deserve only whole points
_TINY = 1e-5  # a share that is not worth its digits


def _in_whole_points(share: float, rounding: Callable[[float], int]) -> str:
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "under 1%" if share < 0.5 else "over 99%"
    return "" if math.isnan(share) else f"{rounding(round(100 * share, 9))}%"


class LimitTerms(NamedTuple):
    """The options of `ShapeFitter.estimate` that all of a page's numbers share."""

    tail: str | None = None
    side: str = "both"
    method: str = "safe"
    background: Any = None


class Quoted(NamedTuple):
    """One estimate with its limits. `of` and `at` are as for `ShapeFitter.estimate`."""

    name: str
    of: str
    at: float
    estimate: float
    lower: float
    upper: float
    assumes: str
    side: str = "both"
    method: str = "safe"
    unconstrained: float = math.nan  # for a quantile or survival, Kaplan-Meier's or Turnbull's
    by_tail: bool = False  # whether it rests on one
    scenario: "Quoted | None" = None  # past the data, what a reader is given first
    guarantee: str = ""  # of a scenario: the limits that hold without it

    @property
    def title(self) -> str:
        """Its name, with any tail."""
        return Message("{x}, by the assumed tail", x=self.name) if self.by_tail else self.name

    def level(self, alpha: float, with_method: bool = True) -> str:
        """Such as "95% safe limits"."""
        limits = "limits" if self.side == "both" else f"{self.side} limit"
        return " ".join([percent(1 - alpha), *([self.method] if with_method else []), limits])

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return {
            **self._asdict(),
            "name": self.title,
            "scenario": self.scenario and self.scenario.record(),
        }

    def texts(self, unit: str | None) -> tuple[str, str]:
        """The estimate and the limits, rounded to what the data support."""
        if "survival" in self.of and self.upper - self.lower >= _WIDE and self.side == "both":
            value, upper = (
                _in_whole_points(self.estimate, round),
                _in_whole_points(self.upper, math.ceil),
            )
            lower = f"{math.floor(round(100 * self.lower, 9))}%"
        elif "survival" in self.of:
            floor = 100 * self.lower if self.lower >= _TINY else 0.0
            shares = (100 * self.estimate, floor, 100 * max(self.upper, _TINY))
            value, lower, upper = (f"{text}%" for text in with_limits(*shares, whole=100))
            value = f"under {percent(_TINY)}" if 0 < self.estimate < _TINY else value
        else:
            value, lower, upper = with_limits(self.estimate, self.lower, self.upper)
            if self.of == "restricted_mean":  # rounding must not take it past its own horizon
                value, upper = (
                    rounded(number, 4) if float(text.replace(",", "") or 0) > self.at else text
                    for number, text in ((self.estimate, value), (self.upper, upper))
                )
            value, upper = amount(value, unit), amount(upper, unit)
            lower = amount(lower, unit) if self.side == "lower" or self.upper == math.inf else lower
        if math.isnan(self.estimate):
            value = "not reached" if self.of == "quantile" else "outside the data"
        is_open_below = self.lower == 0 and (self.upper == math.inf or self.by_tail)
        if self.side == "upper" or (is_open_below and self.side == "both"):
            return value, f"at most {upper}" if self.upper < math.inf else "none"
        if self.side == "lower":
            return value, f"at least {lower}"
        return value, f"{lower} to {upper}" if self.upper < math.inf else f"{lower} or more"


def quote(
    model: Model, name: str, of: str, at: float | None, terms: LimitTerms, age: float | None = None
) -> Quoted:
    """Any one number."""
    found = estimate_without_cautions(model, of, at, age=age, **terms._asdict())
    point, (estimate, lower, upper) = float(found.index[0]), map(float, found.iloc[0, :3])
    if of == "survival" and point < model.curve.origin:
        estimate, lower, upper = math.nan, 0.0, 1.0
    by_tail = bool(terms.tail and (estimate if of == "quantile" else point) > model.curve.end)
    plain = math.nan
    if of == "quantile":
        plain = float(model.unconstrained.quantile(np.array([1 - point]))[0])
    elif of == "survival" and model.curve.origin <= point <= model.curve.end:
        plain = float(model.unconstrained.survival(np.array([point]))[0])
    assumes, method = found.attrs["assumes"], found.attrs["method"]
    row = Quoted(
        name, of, point, estimate, lower, upper, assumes, terms.side, method, plain, by_tail
    )
    return row._replace(scenario=_scenario(model, row, terms, age))


def _scenario(model: Model, row: Quoted, terms: LimitTerms, age: float | None) -> Quoted | None:
    """For survival past the data, if a hazard can be carried on. A background is a scenario already."""
    reach, tail = row.at + (age or 0.0), terms.tail or "constant"
    is_open = "survival" in row.of and reach > model.curve.end and model.curve.final_survival > 0
    if not (is_open and model.sample.failures) or terms.background is not None:
        return None
    ask = Question.checked(model, row.of, row.at, age, terms.side)
    try:
        estimate, lower, upper = survival_in_scenario(ask, tail).tolist()
    except RefusalError:
        return None
    sure = estimate_and_limits(ask, np.random.default_rng(0))
    guarantee = row._replace(lower=sure.lower[0], upper=sure.upper[0], by_tail=False).texts(None)[1]
    text = (
        "Assuming only {only},"
        if model.is_shaped_throughout
        else "With nothing assumed past the data,"
    )
    note = Prose(
        SCENARIO,
        on_reach(model.clock, reach),
        doubt_of_tail(model, tail),
        Message(text + " the limits are {sure}.", only=model.assumption, sure=guarantee),
    )
    name = Message("{name}, {if_so}", name=row.name, if_so=IF_SO[tail])
    return Quoted(
        name, row.of, row.at, estimate, lower, upper, note, row.side, "model", guarantee=guarantee
    )


def mark_of(number: Quoted, tail: str | None) -> str:
    """For a table's cell: what any scenario assumes, and the limits that hold without it."""
    if number.scenario is None:
        return ""
    text = "{x}; guaranteed: {y}"
    return Message(text, x=IF_SO[tail or "constant"], y=number.scenario.guarantee)


def quoted_survival(
    model: Model, time: float, terms: LimitTerms, age: float | None = None
) -> Quoted:
    """Survival at one time; or with an `age`, for that much longer."""
    if age is not None:
        name = Message("{#Survival} of {#a used unit}")
        return quote(model, name, "conditional_survival", time, terms, age)
    name = Message("{#Survival} at {time}", time=model.clock.at(time, 6))
    return quote(model, name, "survival", time, terms)


def quoted(model: Model, at: Sequence[float], terms: LimitTerms) -> list[Quoted]:
    """B10, the median, survival at some times, and the mean as far as the data or a tail give it."""
    end = model.curve.end
    if not model.sample.failures:  # there is no hazard for a tail to carry on
        terms, at = terms._replace(tail=None), at or [end]
    restricted = Message("Mean {#life} up to {end}", end=model.clock.at(end, 4))
    rows = [
        quote(model, Message("{#B10 (10% failed)}"), "quantile", 0.1, terms),
        quote(model, "Median", "quantile", 0.5, terms),
        *(quoted_survival(model, time, terms) for time in at),
        quote(model, restricted, "restricted_mean", end, terms),
    ]
    if terms.tail or terms.background is not None:
        rows.append(quote(model, Message("Mean {#life}"), "mean", None, terms))
    return rows


def assumptions(rows: Iterable[Quoted]) -> str:
    """What the limits of several numbers assume, with nothing said twice."""
    return Prose(*(row.assumes for row in rows)).once_each()


def fit_record(model: Model, rows: Sequence[Quoted]) -> dict[str, Any]:
    """A fit's facts and quoted numbers, for JSON."""
    return {
        "shape": model.name,
        "smooth": model.is_smooth,
        "n": model.sample.units,
        "failures": model.sample.failures,
        "unit": model.unit,
        "origin": model.curve.origin,
        "end": model.curve.end,
        "alpha": model.alpha,
        "log_likelihood": model.curve.log_likelihood,
        "numbers": [row.record() for row in rows],
    }


def as_json(record: Any) -> str:
    """Strict JSON, in which a missing estimate and an open limit are null."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"
