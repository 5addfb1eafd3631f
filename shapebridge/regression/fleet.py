"""The failures to come among unlike units."""

from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, Index
from shapebridge.messages import refusal
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import smooth_curves
from shapebridge.model.tails import tail_of
from shapebridge.regression.predicted import Mix, Predicted
from shapebridge.regression.study import Study
from shapebridge.regression.units import Units, banded
from shapebridge.simulation.engine import draws_for_limits

_BANDS = 24  # of ages, and of risks, in the simulation


class Outlook(NamedTuple):
    """Each unit's chance, at the ages that the data or a tail cover, and whether it goes `beyond` the data.

    Without a tail, the interval lets all or none of those fail.
    """

    chances: Array
    beyond: Array
    lower: int
    upper: int


def middling(study: Study, stratum: int) -> Model:
    """The model of a unit whose covariates are at their means."""
    mix = [Mix(stratum, np.ones(1), np.zeros((len(study.design.centre), 1)))]
    return Predicted(study, mix, mix).model("baseline")


def met_by(model: Model, ages: Array, tail: str | None) -> Array:
    """The cumulative hazard. Without a tail it stops rising at the last time."""
    met = model.curve.cumulative_hazard(np.minimum(ages, model.curve.end))
    return met if tail is None else met + tail_of(model, tail).cumulative(ages)[0]


def _groups(*bands: Index) -> Index:
    return np.unique(
        np.ravel_multi_index(bands, [x.max() + 1 for x in bands]), return_inverse=True
    )[1]


def outlook(
    study: Study,
    units: Units,
    ages: Array,
    counts: Array,
    period: float,
    tail: str | None,
    alpha: float,
) -> Outlook:
    """Draw the effects and the baselines, and then the failures under them."""
    count, rng = draws_for_limits(alpha / 2), study.rng(3)
    chances, beyond = np.zeros(len(ages)), np.zeros(len(ages), dtype=bool)
    logs, (fewest, most) = units.logs(study), np.zeros((2, count))
    for stratum, rows in units.by_stratum().items():
        model, now = middling(study, stratum), ages[rows]
        if now.min() < model.curve.origin:
            text = "Some {#units} are younger than {origin:g}, and the data say nothing of such {#ages}."
            raise refusal(text, origin=model.curve.origin)
        chances[rows] = -np.expm1(
            -np.exp(logs[rows]) * (met_by(model, now + period, tail) - met_by(model, now, tail))
        )
        beyond[rows] = now + period > model.curve.end
        rows = rows[counts[rows] > 0]
        if not len(rows):
            continue
        now, weights = ages[rows], counts[rows]
        groups = _groups(
            banded(now, _BANDS), banded(logs[rows], _BANDS), beyond[rows].astype(np.intp)
        )
        sizes = np.bincount(groups, weights)
        age, chance, is_beyond = (
            np.bincount(groups, weights * x) / sizes for x in (now, chances[rows], beyond[rows])
        )
        curves, columns = (
            smooth_curves(model, count, rng, tail),
            units.means(study, rows, groups, weights),
        )
        # A group's hazard varies about its own as that of its mean unit does.
        drawn = np.maximum(
            curves.cumulative_hazard(age + period) - curves.cumulative_hazard(age), 0
        )
        fitted = met_by(model, age + period, tail) - met_by(model, age, tail)
        ratios = np.divide(drawn, fitted, np.ones(drawn.shape), where=fitted > 0)
        ratios *= np.exp((study.draws(count) - study.effects.coefficients) @ columns)
        failed = rng.binomial(
            sizes.round().astype(np.int64), 1 - (1 - np.minimum(chance, 1)) ** ratios
        )
        fewest += failed.sum(axis=1)
        most += np.where((is_beyond > 0.5) & (tail is None), sizes, failed).sum(axis=1)
    lower, upper = (
        np.quantile(fewest, alpha / 2, method="lower"),
        np.quantile(most, 1 - alpha / 2, method="higher"),
    )
    return Outlook(chances, beyond, int(lower), int(upper))
