"""The difference between two groups, with limits."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Seed, once
from shapebridge.data.columns.checks import check_choice, check_rng, seed_from
from shapebridge.data.tables import cautions
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.limits import widening
from shapebridge.messages import Prose, RefusalError, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.model.estimates import answer
from shapebridge.model.model_limits import paired_limits
from shapebridge.model.question import Question
from shapebridge.model.side_by_side import common_follow_up, has_gap


@once
def difference(
    fit_a: ShapeFitter,
    fit_b: ShapeFitter,
    of: str = "restricted_mean",
    at: Any = None,
    *,
    method: str = "safe",
    alpha: float | None = None,
    rng: Seed = 0,
    tail: str | None = None,
    background: Any = None,
) -> pd.DataFrame:
    """The first group's value less the second's. The groups must be independent, or of one regression.

    Each group's distances to its own limits are combined as independent errors are: by the root
    of the sum of their squares. Two curves of one regression are drawn together instead.

    Parameters
    ----------
    fit_a, fit_b : ShapeFitter
    of : {"restricted_mean", "survival", "quantile", "mean"}
    at : float or array-like, optional
        As for `ShapeFitter.estimate`. Without a `tail`, times must lie within the follow-up of both
        groups. The restricted mean is by default to the last such time.
    method, alpha, rng, tail
        As for `ShapeFitter.estimate`; `alpha` is by default the first fit's.
    background : Background, or a pair of them, optional
        As there, for both groups or for each. The difference in the mean is then the life gained.

    Returns
    -------
    DataFrame
        Columns `estimate`, `lower` and `upper`, indexed by `at`.

    Examples
    --------
    >>> a, b = sb.fit([2, 4, 6], shape="none"), sb.fit([1, 2, 3], shape="none")
    >>> sb.difference(a, b, of="restricted_mean", at=3)["estimate"].round(3).tolist()
    [0.667]
    """
    models = model_of(fit_a, "fit_a"), model_of(fit_b, "fit_b")
    of = check_choice("of", of, ("restricted_mean", "survival", "quantile", "mean"))
    if len({model.unit for model in models} - {None}) > 1:
        raise RefusalError(
            f"The fits are in {models[0].unit} and in {models[1].unit}: use one unit."
        )
    cautions.unequal_origins([model.curve.origin for model in models])
    common = min(model.curve.end for model in models)
    at = common if at is None and of == "restricted_mean" else at
    alpha, generator = models[0].alpha if alpha is None else alpha, check_rng(rng)
    backgrounds = background if isinstance(background, tuple | list) else (background, background)
    if len(backgrounds) != 2:
        raise refusal("{@background} takes one for both groups, or one for each.")
    asks = [
        Question.checked(model, of, at, method=method, tail=tail, alpha=alpha, background=people)
        for model, people in zip(models, backgrounds, strict=True)
    ]
    for model in filter(has_gap, models):
        if of == "mean" or (of != "quantile" and asks[0].at.max(initial=0) > model.curve.end):
            raise refusal(
                "The curve of {label} ends at {end:g}, where there is a gap in its follow-up.",
                "For later times, compare the groups from a later {@start_time}.",
                label=model.label,
                end=model.curve.end,
            )
    known = common_follow_up(models)
    if (
        of not in ("quantile", "mean")
        and tail is None
        and background is None
        and asks[0].at.max(initial=0) > known
    ):
        raise refusal(
            "{@at} must lie within the follow-up of both groups, which ends at {known:g}.",
            known=known,
        )
    frames = [answer(ask, generator) for ask in asks]
    (a, a_low, a_high), (b, b_low, b_high) = (frame.to_numpy().T[:3] for frame in frames)
    # Where a quantile is not reached there is no estimate, but the limits still bound the difference.
    # Past the data, safe limits are mostly doubt about the tail, and such doubts do not average out.
    reach = np.fmax(a, b) if of == "quantile" else asks[0].at
    open_ended = np.isnan(a - b) | ((reach > known) & (not all(ask.trusts_tail for ask in asks)))
    lower, upper = a - b - np.hypot(a - a_low, b_high - b), a - b + np.hypot(a_high - a, b - b_low)
    how = "taken as independent"
    if models[0].sample.source is not None and models[0].sample.source == models[1].sample.source:
        held = widening.hold_estimate(a - b, *paired_limits(asks[0], asks[1], seed_from(rng)))
        lower, upper, how = held.lower, held.upper, "from the same regression"
    lower, upper = (
        np.where(open_ended, a_low - b_high, lower),
        np.where(open_ended, a_high - b_low, upper),
    )
    first, second = (frame.attrs["assumes"] for frame in frames)
    both = first if first == second else f"For the first: {first} For the second: {second}"
    note = Prose(f"{models[0].label} less {models[1].label}, {how}.", both)
    return Annotated.of(
        {"estimate": a - b, "lower": lower, "upper": upper},
        frames[0].index,
        note,
        asks[0].method if asks[0].method == asks[1].method else "safe",
    )
