"""What a log of events shows, as data."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri, stdtr, stdtrit

from shapebridge._base import Array, ConvergenceError, caution
from shapebridge.data.columns.checks import as_time, check_choice, check_positive
from shapebridge.decisions.forecast import Forecast
from shapebridge.messages import Message, Prose, amount, counted, percent, refusal, rounded
from shapebridge.model.tails import TAILS, how_far
from shapebridge.recurrent.counts import log_ratios
from shapebridge.recurrent.reading import Read
from shapebridge.recurrent.study import Study

FEW_IN_A_GROUP = 10  # units; with fewer, the errors from whole units are too small
FEW_EVENTS = Message("With so few {#failures}, the estimate takes the rate as steady.")
_IF_SO = {
    "constant": "If the rate stays as it ends",
    "weibull": "If the rate goes on as a power of age",
}


@dataclass(frozen=True, repr=False)
class EventForecast(Forecast):
    """A forecast with a row to each unit: its `age` now, and its `expected` events with their interval."""

    units: pd.DataFrame = field(default_factory=pd.DataFrame, compare=False)


@dataclass(frozen=True, eq=False)
class Repeated:
    """A study of all the units, how they were read, any reference group, and the cautions so far."""

    study: Study
    read: Read
    reference: int = 0
    notes: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Repeated, (self.study, self.read, self.reference, self.notes)

    @cached_property
    def groups(self) -> dict[Hashable, Study]:
        """Those that have events."""
        study = self.study
        return {
            key: Study(x, study.named, study.alpha, study.seed)
            for key, x in study.log.split().items()
            if len(x.time)
        }

    @cached_property
    def horizon(self) -> float:
        """A round time at which a tenth of the units are still watched."""
        log = self.study.log
        late = float(np.sort(log.stop)[-max(log.units // 10, 1)])
        near = float(log.clock.number(late, 2, np.floor).replace(",", ""))
        return near if near > log.clock.origin else late

    @cached_property
    def smallest_group(self) -> int:
        """Its number of units."""
        return int(np.bincount(self.study.log.group.codes).min())  # type: ignore[union-attr]

    @cached_property
    def compared(self) -> tuple[pd.DataFrame, float]:
        """Each other group's rate over the reference's, and the p-value of them all."""
        log, alpha = self.study.log, self.study.alpha
        assert log.group is not None
        order = [self.reference, *(x for x in range(len(log.group.keys)) if x != self.reference)]
        try:
            logs, covariance, plain = log_ratios(log, np.argsort(order)[log.group.codes])
        except (np.linalg.LinAlgError, ConvergenceError):
            raise refusal(
                "The groups do not have events while they are watched at the same {#ages}, "
                "so their rates cannot be compared."
            ) from None
        errors, reach = np.sqrt(covariance.diagonal()), -ndtri(alpha / 2)
        p_values = (
            2 * ndtr(-np.abs(logs) / errors) if self.smallest_group >= FEW_IN_A_GROUP else logs
        )
        p_value = float(chdtrc(len(logs), logs @ np.linalg.pinv(covariance) @ logs))
        if (few := self.smallest_group) < FEW_IN_A_GROUP:
            errors = np.sqrt(
                np.maximum(errors**2 * few / max(few - 1, 1), log.dispersion * plain.diagonal())
            )
            spare = max(log.units - len(order), 0) if few > 1 else len(log.time)
            spare = min(spare, 2 * few - 2) if few > 1 else spare
            reach, p_values = -stdtrit(spare, alpha / 2), 2 * stdtr(spare, -np.abs(logs) / errors)
            p_value = min(float(p_values.min()) * len(logs), 1.0)
        values = np.vstack(
            (
                np.exp([logs, logs - reach * errors, logs + reach * errors]),
                np.minimum(p_values * len(logs), 1),
            )
        )
        keys = pd.Index([log.group.keys[x] for x in order[1:]], name="group", tupleize_cols=False)
        return pd.DataFrame(values.T, keys, ["rate_ratio", "lower", "upper", "p_value"]), p_value

    def within(self, times: Array) -> Array:
        """Which times the data reach. It warns of any others."""
        clock = self.study.log.clock
        if not (inside := (times >= clock.origin) & (times <= clock.end)).all():
            text = "The data run from {start:g} to {end:g}, so values elsewhere are {nan!r}."
            caution(
                Message(
                    text,
                    "For later events, ask for a forecast.",
                    start=clock.origin,
                    end=clock.end,
                    nan=np.nan,
                )
            )
        return inside

    def forecast(self, period: Any, tail: str | None, alpha: float) -> EventForecast:
        """For each unit that has not died, from the end of its watch."""
        study, clock = self.study, self.study.log.clock
        period = check_positive("period", as_time("period", period, clock.unit))
        kind = "constant" if tail is None else check_choice("tail", tail, TAILS)
        if study.log.died.all():
            raise refusal(
                "Every {#unit}'s watch ended in its death, so there are none to forecast."
            )
        if kind == "weibull" and np.isnan(study.power_law.slope):
            raise refusal("No power law can be fitted to these data.", "Use {@tail='constant'}.")
        (expected, lower, upper), each, ages = study.outlook(period, kind, alpha)
        beyond, lower, upper = (
            int((ages + period > clock.end).sum()),
            int(min(lower, expected)),
            int(np.ceil(max(upper, expected))),
        )
        lead = Message(
            (_IF_SO[kind] + ", expect" if beyond else "Expect")
            + " {events}{among} in the next {span} ({level} prediction interval {lower:,} to {upper:,}).",
            events=counted(rounded(expected), "failure"),
            among=Message(" among {x}", x=counted(f"{len(ages):,}", "unit"))
            if study.log.units > 1
            else "",
            span=amount(rounded(period, 6), clock.unit or "units of time"),
            level=percent(1 - alpha),
            lower=lower,
            upper=upper,
        )
        some = "all" if beyond == len(ages) else f"{beyond:,} of them"
        scenario = Message(
            "That is a scenario, as {some} would pass the {#oldest age seen}.",
            some=some if len(ages) > 1 else "it",
        )
        if beyond and tail is None:
            caution(
                Message(
                    "Past the {#oldest age seen}, the rate is taken to stay as it ends.",
                    "To choose, name a {@tail}.",
                )
            )
        late, last = study.curve.hazard(clock.end - np.array([0.2, 0]) * (clock.end - clock.origin))
        is_moving = (
            study.scan.pattern in ("rises", "bathtub") and kind == "constant" and last > 1.1 * late
        )
        is_poor = kind == "weibull" and study.power_law.p_value <= study.alpha
        doubt = (
            "The rate has been rising, and if that goes on there will be more."
            if is_moving
            else "The data reject a power law."
            if is_poor
            else ""
        )
        advice = Prose(
            lead,
            FEW_EVENTS if study.is_steady else "",
            "As ends of watches are missing, that may be far off."
            if study.log.unended.sum() > 1
            else "",
            *((scenario, how_far(clock, ages.max() + period), doubt) if beyond else ()),
            Message(
                "Each {#unit} counts from the end of its own watch, and its own record is allowed for."
            )
            if len(ages) > 1
            else "",
        )
        units = pd.DataFrame(
            {"age": ages, **dict(zip(("expected", "lower", "upper"), each, strict=True))},
            study.log.ids[~study.log.died].rename("id"),
        )
        return EventForecast(float(expected), lower, upper, beyond, advice, "model", None, units)
