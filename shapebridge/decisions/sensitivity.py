"""What each assumption buys."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Seed, muted
from shapebridge.data.columns.checks import check_rng, seed_from
from shapebridge.data.tables import cautions
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.hypotheses.assumptions import shape_p_value, weibull_p_value
from shapebridge.messages import RefusalError, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.model.estimates import estimate_and_limits, on_one_side
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.model.tails import tail_name
from shapebridge.model.weibull_limits import weibull_answer

COLUMNS = ("estimate", "lower", "upper", "p_value")


class _Row(NamedTuple):
    numbers: tuple[float, float, float]
    p_value: float = np.nan
    note: str = ""


def _answered(ask: Question, model: Model, method: str, seed: int) -> tuple[float, float, float]:
    found = estimate_and_limits(replace(ask, model=model, method=method), check_rng(seed))
    return found.estimate[0], found.lower[0], found.upper[0]


def _none(ask: Question, seed: int) -> _Row:
    model = replace(ask.model, name="none", curve=ask.model.unconstrained, settings={})
    return _Row(_answered(ask, model, "safe", seed))


def _shape(ask: Question, seed: int) -> _Row:
    model, numbers = ask.model, _answered(ask, ask.model, "safe", seed)
    if model.shape is None:
        return _Row(numbers, note='The fit has no set shape, so "shape" assumes nothing.')
    note = f'"shape" assumes {model.assumption}.'
    if model.basis == "chosen":
        note += " The data chose that shape, so its test proves little."
    if model.span[0] > model.curve.origin or not (
        model.is_shaped_throughout or model.basis == "chosen"
    ):
        return _Row(numbers, note=note)  # the test is of a shape at all ages
    return _Row(numbers, shape_p_value(model.sample, model.shape, model.alpha, seed), note)


def _smooth(ask: Question, seed: int) -> _Row:
    curve = ask.model.smooth_curve
    note = '"smooth" also trusts a smooth hazard, of which there is no test.'
    if curve.misfit is not None:
        note = '"smooth" also trusts a smooth hazard, which misses these data in places.'
    # Unless every cause is smooth, that curve is of them all as one.
    parts = ask.model.parts if ask.model.is_smooth else ()
    numbers = _answered(ask, replace(ask.model, curve=curve, parts=parts), "model", seed)
    reach = numbers[0] if ask.of == "quantile" else ask.times[0]
    if ask.tail is None and not reach <= curve.end:
        note = '"smooth" adds nothing past the data, where its limits are the safe ones.'
    return _Row(numbers, note=note)


def _weibull(ask: Question, seed: int) -> _Row:
    estimate, lower, upper = weibull_answer(ask)
    (lower,), (upper,) = on_one_side(ask, np.array([lower]), np.array([upper]))
    p_value = weibull_p_value(ask.model.sample, ask.model.alpha, seed)
    note = '"weibull" assumes that law at all ages, with likelihood ratio limits.'
    if p_value <= ask.alpha:
        note += " The data reject it."
    elif np.isnan(p_value):
        note += " It cannot be tested on these data, so set it beside the first row."
    return _Row((estimate, lower, upper), p_value, note)


_ROWS: dict[str, Callable[[Question, int], _Row]] = {
    "none": _none,
    "shape": _shape,
    "smooth": _smooth,
    "weibull": _weibull,
}


def sensitivity_table(ask: Question, seed: int) -> Annotated:
    """The table for a question about one time or share."""
    rows = {}
    for name, work_out in _ROWS.items():
        try:
            with muted():
                rows[name] = work_out(ask, seed)
        except RefusalError as error:
            if name == "none":
                raise
            rows[name] = _Row((np.nan, np.nan, np.nan), note=f'"{name}" has no answer. {error}')
    side = "" if ask.side == "both" else f"{ask.side} "
    notes = [f"Limits are {percent(1 - ask.alpha)} {side}ones.", *(x.note for x in rows.values())]
    if ask.tail is not None:
        notes.append(
            f"Past the data, the first three estimates rest on a {tail_name(ask.tail)} tail."
        )
    if any(row.p_value <= ask.alpha for name, row in rows.items() if name == "shape"):
        notes.append("The data reject the shape.")
    notes.append(
        "A large p-value does not show that an assumption holds, least of all past the data."
    )
    values = np.array([[*row.numbers, row.p_value] for row in rows.values()])
    index = pd.Index(list(rows), name="assumption")
    return Annotated.of(
        dict(zip(COLUMNS, values.T, strict=True)), index, " ".join(filter(None, notes))
    )


def table_of_laws(ask: Question, seed: int) -> Annotated:
    """The same for a curve from an accelerated test, which has a row to each law."""
    rivals = ask.model.sample.rivals()  # type: ignore[attr-defined]
    values = np.array(
        [[*_answered(ask, model, "model", seed), p_value] for model, p_value in rivals.values()]
    )
    note = (
        f"Limits are {percent(1 - ask.alpha)} ones. Every row assumes the same relation to "
        "stress. A large p-value does not show that a law holds."
    )
    return Annotated.of(
        dict(zip(COLUMNS, values.T, strict=True)), pd.Index(list(rivals), name="assumption"), note
    )


def sensitivity(
    fit: ShapeFitter,
    of: str = "quantile",
    at: Any = None,
    *,
    age: Any = None,
    side: str = "both",
    tail: str | None = None,
    alpha: float | None = None,
    rng: Seed = 0,
) -> pd.DataFrame:
    """One number under four assumptions, from none to a Weibull law, with the test of each.

    Parameters
    ----------
    fit : ShapeFitter
        Its shape is the one that is assumed.
    of, at, age, side, tail, alpha
        As for `ShapeFitter.estimate`, with one value of `at`.
    rng : int or numpy.random.Generator, default 0
        For the model limits and the tests.

    Returns
    -------
    DataFrame
        Columns `estimate`, `lower`, `upper` and `p_value`. The rows are "none" and "shape", with
        safe limits; "smooth", with model limits; and "weibull", with likelihood ratio limits.
        A p-value is against that row's assumption, and NaN where there is no test.

    Examples
    --------
    >>> fans = sb.datasets.load_generator_fans()
    >>> fit = sb.fit(fans["time"], fans["event"], shape="ifr")
    >>> round(sb.sensitivity(fit, "quantile", 0.1).loc["weibull", "estimate"])
    3137
    """
    ask = Question.checked(model_of(fit), of, at, age, side, "safe", tail, alpha)
    if not ask.model.sample.is_whole:
        ask.model.sample.as_data()  # it fits them in other ways
    if len(ask.at) != 1:
        raise refusal("{@at} takes one value here, as the table is for one number.")
    cautions.fractional_weights(ask.model.data)
    return (table_of_laws if ask.model.sample.is_whole else sensitivity_table)(ask, seed_from(rng))
