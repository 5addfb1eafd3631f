"""What a regression predicts for units that a user describes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, caution, muted
from shapebridge.data.columns.checks import (
    as_time,
    as_times,
    check_choice,
    check_positive,
    non_negative,
)
from shapebridge.decisions.evidence import doubt_of_widening
from shapebridge.decisions.fleet import Fleet
from shapebridge.decisions.forecast import Forecast
from shapebridge.limits import widening
from shapebridge.messages import (
    Message,
    Prose,
    RefusalError,
    amount,
    counted,
    message_of,
    percent,
    refusal,
    rounded,
)
from shapebridge.model.model import Model
from shapebridge.model.tails import TAILS, tail_name
from shapebridge.regression.fleet import met_by, middling, outlook
from shapebridge.regression.predicted import FINE, ROUGH, Mix, Predicted
from shapebridge.regression.units import Units, frame_of
from shapebridge.reporting.of_regression import words
from shapebridge.reporting.of_regression.findings import Regressed
from shapebridge.reporting.pages.decided import Decision, forecast_answer
from shapebridge.reporting.pages.request import Request

_MOST_TIMES = 1000  # at which curves are tabulated by default
_LONGEST = 45  # letters in a curve's own label
_ASSUMES = (
    "The regression assumes that each covariate multiplies the risk by the same ratio at all times."
)


@dataclass(frozen=True, repr=False)
class UnitForecast(Forecast):
    """A forecast with each unit's chance of failing in the period."""

    chances: pd.Series = field(default_factory=pd.Series, compare=False)


def _doubts(found: Regressed, units: Units) -> list[str]:
    """What is shown to be wrong with the model, for these units. Each is also a caution."""
    doubts = words.doubts_of_terms(found)
    for stratum in units.by_stratum():
        doubts += words.doubts_of_baseline(found.study.baseline(stratum))
    for doubt in doubts:
        caution(doubt)
    return list(dict.fromkeys([*doubts, *words.doubts_of_fit(found.study), *units.doubts]))


def _described(found: Regressed, given: Any, *more: Hashable) -> tuple[pd.DataFrame, Units, Array]:
    """The frame, its units, and their weights if it has the data's own column of those."""
    names = found.study.asked.names
    frame = frame_of(given, [*Units.needs(found.study), *more], list(names.values()))
    if names.get("id") in frame and frame[names["id"]].duplicated().any():
        text = "Some ids are on several rows, and each row is taken as a {#unit}."
        caution(Message(text, "Keep one row of each."))
    weights = np.ones(len(frame))
    if names.get("weights") in frame:
        weights = non_negative("weights", frame[names["weights"]])[0]
    if not weights.any():
        raise refusal("There are no {#units} to predict for.")
    return frame, Units.of(found.study, frame).whole(), weights


def averaged(found: Regressed, units: Units, weights: Array, label: str) -> Model:
    """The curve of these units together."""
    units, weights = units.take(weights > 0), weights[weights > 0]
    fine, rough = (Mix.of(found.study, units, weights, x) for x in (FINE, ROUGH))
    sample = Predicted(found.study, fine, rough)
    whose = "" if sample.is_of_one_kind else Message("The curve is for just this mix of {#units}.")
    ends, short = {x: found.study.baseline(x).table.time[-1] for x in units.by_stratum()}, ""
    if (strata := found.study.design.rows.stratum) and min(ends.values()) < max(ends.values()) / 2:
        short = Message(
            "The average stops at {end}, where the data of {name} do.",
            "To go further, join that stratum to another or leave its rows out.",
            end=found.clock.at(min(ends.values()), 4),
            name=strata.names[min(ends, key=ends.__getitem__)],
        )
        caution(short)
    return sample.model(label, Prose(_ASSUMES, whose, short, *_doubts(found, units)))


def model_at(found: Regressed, given: Any, label: str | None) -> Model:
    """That of one unit or several."""
    frame, units, weights = _described(found, given)
    if label is None and len(frame) == 1:
        label = ", ".join(
            f"{x.name} {x.text(own[0])}"
            for x, own in zip(found.study.covariates, units.values, strict=True)
        )
        if (strata := found.study.design.rows.stratum) is not None:
            label += f", {strata.names[int(units.strata[0])]}"
        label = label if len(label) <= _LONGEST else "one unit"
    return averaged(found, units, weights, label or f"average of {rounded(weights.sum(), 9)} units")


def _each_stratum(found: Regressed, units: Units) -> Iterator[tuple[Model, Index, Array]]:
    """The baseline's model, and the places and risks of its units."""
    risks = np.exp(units.logs(found.study))
    units.doubt_gaps()
    for stratum, rows in units.by_stratum().items():
        try:
            model = middling(found.study, stratum)
        except RefusalError as error:
            if found.study.strata == 1:
                raise
            caution(
                Message("{why} Their predictions are {nan!r}.", why=message_of(error), nan=np.nan)
            )
            continue
        _doubts(found, units.take(rows[:1]))
        if model.curve.origin > 0:
            caution(f"All is conditional on reaching {model.clock.at(model.curve.origin, 4)}.")
        yield model, rows, risks[rows]


def _ages(found: Regressed, given: Any, count: int, name: str = "conditional_after") -> Array:
    ages = non_negative(name, as_times(name, given, found.clock.unit))[0]
    if len(ages) not in (1, count):
        raise refusal("{@conditional_after} needs one time, or one for each row.")
    return np.broadcast_to(ages, count)


def _checked_tail(tail: str | None) -> str | None:
    return None if tail is None else check_choice("tail", tail, TAILS)


def survival_of(
    found: Regressed, given: Any, times: Any, after: Any, tail: str | None
) -> pd.DataFrame:
    """A row to a time, and a column to a unit."""
    frame, tail = frame_of(given, Units.needs(found.study)), _checked_tail(tail)
    if times is None:
        times = found.study.design.pooled.time
        times = np.union1d(times[:: len(times) // _MOST_TIMES + 1], times[-1])
    times, ages = (
        as_times("times", times, found.clock.unit),
        _ages(found, 0 if after is None else after, len(frame)),
    )
    survival = np.full((len(times), len(frame)), np.nan)
    for model, rows, risks in _each_stratum(found, Units.of(found.study, frame)):
        now = ages[rows] if after is not None else np.zeros(1)
        later = np.maximum(times, 0 if after is not None else -np.inf)[:, None] + now
        met = met_by(model, later.ravel(), tail).reshape(later.shape)
        met -= 0.0 if after is None else met_by(model, now, tail)
        if tail is None and (past := later > model.curve.end).any():
            met[past] = np.nan
            text = "Nothing is estimated past time {end:g}, so values there are {nan!r}."
            caution(
                Message(
                    text,
                    "Name a scenario, such as {@tail='constant'}.",
                    end=model.curve.end,
                    nan=np.nan,
                )
            )
        survival[:, rows] = np.exp(-met * risks)
    return pd.DataFrame(survival, times, frame.index)


def medians_of(found: Regressed, given: Any, after: Any) -> pd.Series:
    """Of life, or of the life that is left; inf where that lies past the data."""
    frame = frame_of(given, Units.needs(found.study))
    ages, medians = (
        _ages(found, 0 if after is None else after, len(frame)),
        np.full(len(frame), np.nan),
    )
    for model, rows, risks in _each_stratum(found, Units.of(found.study, frame)):
        met = np.log(2) / risks + (0.0 if after is None else met_by(model, ages[rows], None))
        later = model.curve.quantile(np.exp(-met)) - ages[rows]
        medians[rows] = np.where(ages[rows] < model.curve.end, later, np.nan)
    return pd.Series(medians, frame.index, name=0.5)


def risks_of(found: Regressed, given: Any) -> pd.Series:
    """Each unit's hazard, over that of one whose covariates are at their means."""
    frame = frame_of(given, Units.needs(found.study, with_strata=False))
    units = Units.of(found.study, frame, with_strata=False)
    units.doubt_gaps()
    return pd.Series(np.exp(units.logs(found.study)), frame.index)


def _still_in_use(found: Regressed) -> tuple[pd.Index, Units, Array, Array]:
    """The data's units that have not failed, as they were last seen."""
    rows, order = found.study.design.rows, found.study.design.sets.order
    own = np.flatnonzero(~rows.failed if rows.goes_on is None else ~(rows.failed | rows.goes_on))
    if not len(own):
        raise refusal("Every {#unit} in the data has {#failed}, so there are none to forecast.")
    units = Units.of_data(found.study, order.argsort()[own])
    return rows.covariates.index[own], units, rows.time[own], rows.counts[own]  # type: ignore[union-attr]


@muted()  # its advice says the same
def forecast_for_reader(
    found: Regressed, given: Any, age_col: Any, request: Request
) -> Decision | None:
    """Any that is asked for, with a scenario first if it has no estimate."""
    if request.forecast is None:
        return None
    ask = partial(forecast_of, found, given, age_col, request.forecast, alpha=found.study.alpha)
    if given is None:
        ages, counts = _still_in_use(found)[2:]
    else:
        ages, counts = given[age_col].to_numpy(), _described(found, given, age_col)[2]
    fleet = Fleet(ages, counts, request.forecast, found.clock.end)
    answer = forecast_answer(ask, request.tail, fleet, found.clock, found.study.alpha)
    return Decision(Message("How many more will {#fail}?"), *answer)


def forecast_of(
    found: Regressed, given: Any, age_col: Any, period: Any, tail: str | None, alpha: float
) -> UnitForecast:
    """For some units, or for those of the data that have not failed."""
    if period is None or (given is None) != (age_col is None):
        raise refusal(
            "A forecast needs a {@period}; and with {@in_use}, the {@age_col} of their ages now."
        )
    unit, tail, whose = found.clock.unit, _checked_tail(tail), ""
    period = check_positive("period", as_time("period", period, unit))
    if given is None:
        index, units, ages, counts = _still_in_use(found)
        whose = Message("Every censored {#unit} is taken to be still {#in use}, as when last seen.")
        if found.study.asked.rows.left_out:
            whose = Prose(whose, Message("Any whose last row was left out is not counted."))
    else:
        frame, units, counts = _described(found, given, age_col)
        index, ages = frame.index, _ages(found, frame[age_col], len(frame), "age_col")
    if (counts != np.rint(counts)).any():
        raise refusal("A forecast counts {#units}, so their weights must be whole numbers.")
    chances, beyond, lower, upper = outlook(found.study, units, ages, counts, period, tail, alpha)
    expected, passing = float(counts @ chances), int(counts @ beyond)
    held = widening.hold_estimate(expected, lower, upper)
    widened = (
        ""
        if lower - 1 < expected < upper + 1
        else doubt_of_widening("forecast", f"{lower:,} to {upper:,}")
    )
    lower, upper = int(np.floor(held.lower)), int(np.ceil(held.upper))
    texts = ["Expect {failures} among {units} in the next {span} ({interval})."]
    if passing and tail is None:
        texts = [
            "For {units} in the next {span}, the data give only a range of {#failures} ({interval}). "
            "{passing:,} of them would pass the {#oldest age seen}, and the range lets "
            "all or none of those {#fail}.",
            "At the {#ages} that the data cover, expect {failures}.",
        ]
        text = "{count:,} unit(s) would pass the oldest age seen, so some chances and the total are {nan!r}."
        caution(
            Message(text, "Name a scenario, such as {@tail='constant'}.", count=passing, nan=np.nan)
        )
    elif passing:
        texts[0] += (
            " {passing:,} of them would pass the {#oldest age seen};"
            " past that this rests on an unchecked {tail} tail."
        )
    fields = {
        "failures": counted(rounded(expected), "failure"),
        "units": counted(f"{counts.sum():,.0f}", "unit"),
        "span": amount(rounded(period, 6), unit or "units of time"),
        "interval": f"{percent(1 - alpha)} prediction interval {lower:,} to {upper:,}",
    }
    advice = Prose(
        *(Message(x, passing=passing, tail=tail and tail_name(tail), **fields) for x in texts),
        whose,
        widened,
        "The interval assumes the regression, and that the covariates stay as they are (model limits).",
        *_doubts(found, units),
    )
    is_unknown = beyond & (tail is None)
    each = pd.Series(np.where(is_unknown, np.nan, chances), index, name="chance")
    return UnitForecast(
        np.nan if passing and tail is None else expected,
        lower,
        upper,
        passing,
        advice,
        "model",
        None,
        each,
    )
