"""How many of a fleet will fail in the coming period."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from shapebridge._base import Array, Seed, caution
from shapebridge.data import cautions
from shapebridge.data.checks import (
    as_time,
    as_times,
    check_alpha,
    check_choice,
    check_positive,
    check_rng,
    non_negative,
    refuse_rows,
)
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.messages import Clock, Message, in_full, percent, refusal, rounded
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves
from shapebridge.model.tails import TAILS, tail_name, tail_of

_MOST_GROUPS = 300  # of ages, in the simulation


@dataclass(frozen=True, repr=False)
class Forecast:
    """The result of `forecast`.

    Attributes
    ----------
    expected : float
        The number of failures to expect. NaN if some units are `beyond` and no tail is named.
    lower, upper : int
        A prediction interval for the number that will fail. With no tail, it allows for none or all
        of those `beyond` to fail after they pass the oldest age seen.
    beyond : int
        Units that would pass the oldest age seen within the period.
    advice : str
        The same in words, with what it assumes.

    Examples
    --------
    >>> sb.forecast(sb.DFRFitter().fit([1, 3]), ages=[0, 2.5], period=0.5).beyond
    0
    """

    expected: float
    lower: int
    upper: int
    beyond: int
    advice: str

    def __repr__(self) -> str:
        return textwrap.fill(self.advice, 92)


def _chances(model: Model, ages: Array, period: float, tail: str | None) -> Array:
    """Of failing within the period, or with no tail, within as much of it as the data cover."""
    curve, ends = model.curve, ages + period
    # A curve's drop to 0 at the longest life says nothing of units that are already as old.
    left = curve.final_drop == np.inf
    start, stop = (curve.cumulative_hazard(np.minimum(times, curve.end)) for times in (ages, ends))
    if left:
        start, stop = (
            np.minimum(x, curve.cumulative_hazard(curve.knots[-1:], left=True))
            for x in (start, stop)
        )
    with np.errstate(invalid="ignore"):
        met = np.nan_to_num(stop - start, nan=np.inf)
    if tail is not None:
        later = tail_of(model, tail)
        met += (later.cumulative(ends) - later.cumulative(ages))[0]
    return -np.expm1(-met)


def _grouped(ages: Array, counts: Array, beyond: Array) -> tuple[Array, Array]:
    """Join neighbouring ages, though never across the line past which nothing is known."""
    order = ages.argsort()
    ages, counts, beyond = ages[order], counts[order], beyond[order]
    first = np.union1d(
        np.linspace(0, len(ages), _MOST_GROUPS, endpoint=False).astype(np.intp), beyond.argmax()
    )
    sizes = np.add.reduceat(counts, first)
    means = np.add.reduceat(ages * counts, first) / sizes
    return means.clip(ages[first], ages[np.append(first[1:], len(ages)) - 1]), sizes.astype(
        np.int64
    )


def _interval(
    draws: PlausibleCurves,
    end: float,
    ages: Array,
    counts: Array,
    period: float,
    alpha: float,
    rng: np.random.Generator,
) -> tuple[int, int]:
    """Each draw is a curve that the data allow, and then the failures that it gives."""
    ages, counts = _grouped(ages, counts, ages + period > end)
    ends = ages + period
    least = draws.cumulative_hazard(ends) - draws.cumulative_hazard(ages)
    most = least
    if draws.watched is not None:
        # The upper limit allows for one more failure in the data, where it would matter most.
        times = np.minimum(np.append(np.nextafter(ages, np.inf), ends), end)
        passing = (ages[:, None] < times) & (times <= ends[:, None])
        worst = (counts @ passing / draws.watched(times)).argmax()
        most = (
            least
            + rng.standard_exponential((len(least), 1))
            * passing[:, worst]
            / draws.watched(times)[worst]
        )
    if draws.tail is None:
        most = np.where(ends > end, np.inf, most)
    low, high = (rng.binomial(counts, -np.expm1(-met.clip(0))).sum(axis=1) for met in (least, most))
    return int(np.quantile(low, alpha / 2, method="lower")), int(
        np.quantile(high, 1 - alpha / 2, method="higher")
    )


def forecast(
    fit: ShapeFitter,
    ages: Any,
    period: Any,
    counts: Any = None,
    tail: str | None = None,
    rng: Seed = 0,
    *,
    alpha: float | None = None,
) -> Forecast:
    """Predict the failures among working units in a coming period. Those that fail are not replaced.

    The interval carries both the fit's error and the chance in the count itself. It assumes no
    shape, except that with inspections that share no grid it trusts a smooth hazard.

    Parameters
    ----------
    fit : ShapeFitter
    ages : array-like
        The units' ages now.
    period : float
        How much older each will get.
    counts : array-like, optional
        The number of units at each age; by default one.
    tail : {"constant", "weibull"}, optional
        A scenario for units that would pass the oldest age seen; see `ShapeFitter.estimate`.
    rng : int or numpy.random.Generator, default 0
    alpha : float, optional
        By default the fit's.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> fit = sb.DFRFitter().fit([1, 3])  # a hazard of 0.5
    >>> round(sb.forecast(fit, ages=[0, 1], period=2, counts=[60, 40]).expected, 1)
    63.2
    """
    model, generator = model_of(fit), check_rng(rng)
    curve, unit, clock = model.curve, model.table.unit, Clock.of(model.table)
    alpha = check_alpha(model.alpha if alpha is None else alpha)
    tail = None if tail is None else check_choice("tail", tail, TAILS)
    period, ages = (
        check_positive("period", as_time("period", period, unit)),
        as_times("ages", ages, unit),
    )
    refuse_rows(
        ~((ages >= curve.origin) & (ages < np.inf)),
        "ages",
        ages,
        f"ages must be finite, and at least the origin, {in_full(curve.origin)}.",
    )
    counts = np.ones(len(ages)) if counts is None else non_negative("counts", counts, len(ages))[0]
    refuse_rows(counts != np.rint(counts), "counts", counts, "give whole numbers of units.")
    if not counts.any():
        raise refusal("{@ages} holds no units:", "give at least one.")
    ages, counts = ages[counts > 0], counts[counts > 0]
    cautions.fractional_weights(model.data)
    beyond = int(counts[ages + period > curve.end].sum())
    expected = float(counts @ _chances(model, ages, period, tail))
    # With few failures a smooth fit's own error is too small, so it only widens the shape-free interval.
    kinds = [PlausibleCurves.steps] * (not model.is_uneven) + [
        PlausibleCurves.smooth
    ] * PlausibleCurves.are_smooth(model)
    found = [
        _interval(kind(model, generator, tail), curve.end, ages, counts, period, alpha, generator)
        for kind in kinds
    ]
    lower, upper = (
        min(int(expected), *(x[0] for x in found)),
        max(int(np.ceil(expected)), *(x[1] for x in found)),
    )
    span = f"the next {rounded(period, 6)}{' ' + unit if unit else ''}"
    limits = f"{percent(1 - alpha)} prediction interval {lower:,} to {upper:,}"
    advice = (
        f"Expect {rounded(expected)} failures among {counts.sum():,.0f} units in {span} ({limits})."
    )
    passing = f"{beyond:,} of them would pass the oldest age seen, {clock.at(curve.end, 4)}"
    if beyond and tail is None:
        advice = (
            f"There is no forecast for {counts.sum():,.0f} units in {span} without a tail: "
            f"{passing}. The {limits} lets all or none of those fail."
        )
        if expected > 0:
            advice += f" At the ages that the data cover, expect {rounded(expected)} failures."
        caution(
            Message(
                "{passing}, so the expected number is {nan!r}.",
                "Name a scenario, such as {@tail='constant'}.",
                passing=passing.replace("of them", "unit(s)"),
                nan=np.nan,
            )
        )
        expected = np.nan
    elif beyond:
        advice += f" {passing}; past that this rests on an unchecked {tail_name(tail)} tail."
    assumed = "a smooth hazard" if model.is_uneven else "no shape"
    if beyond and tail is not None:
        assumed += " within the data, and trusts that tail past them"
    return Forecast(expected, lower, upper, beyond, f"{advice} The interval assumes {assumed}.")
