"""The long-run cost of replacing at an age. See "Decisions" in `docs/limits.md`."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from shapebridge._base import Array
from shapebridge.curves.base import Curve
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import smooth_curves
from shapebridge.model.shape_free_curves import shape_free_curves
from shapebridge.simulation.engine import LEAST_RISK, draws_for_limits

_NEARLY = 1.02  # times the least cost


class Costs(NamedTuple):
    """The whole cost of a planned replacement, and of one after a failure."""

    planned: float
    failure: float

    def rate(self, alive: Array | float, lived: Array | float) -> Any:
        """Cost per unit of time, if a share `alive` reach the age and a life lasts `lived` on average."""
        return (self.failure - (self.failure - self.planned) * alive) / lived


def is_open_ended(curve: Curve) -> bool:
    """Whether the curve stops above 0, so that the cost of running to failure is unknown."""
    return curve.final_survival > 0 and not curve.tail_mean


def rate_at_end(curve: Curve, costs: Costs) -> float:
    """The cost rate of replacing at the last time."""
    return float(costs.rate(curve.final_survival, curve.restricted_mean(curve.knots[-1:])[0]))


def _rates(curve: Curve, costs: Costs, ages: Array) -> Array:
    # A unit is replaced just ahead of any drop in the curve at that age.
    return costs.rate(curve.survival(ages, left=True), curve.restricted_mean(ages))


def _ages_to_try(curve: Curve) -> Array:
    """Where the hazard is a step function the best age is a knot; the grid is for smooth curves."""
    ages = np.union1d(curve.knots, np.minimum(curve.quantile(np.linspace(0, 1, 501)), curve.end))
    return ages[ages > 0]


def cheapest_age(curve: Curve, costs: Costs) -> tuple[float, float]:
    """The age within the data that has the least cost rate, and that rate."""
    ages = _ages_to_try(curve)
    best = int(_rates(curve, costs, ages).argmin())
    before, after = ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)]
    refined = minimize_scalar(
        lambda age: _rates(curve, costs, np.array([age]))[0],
        bounds=(before, after),
        options={"xatol": 1e-10 * after},
    ).x
    rate, refined_rate = _rates(curve, costs, np.array([ages[best], refined]))
    if refined_rate < rate * (1 - 1e-12):
        return float(refined), float(refined_rate)
    return float(ages[best]), float(rate)


def nearly_cheapest(curve: Curve, costs: Costs, age: float, rate: float) -> tuple[float, float]:
    """The stretch around the best age in which the cost stays near its least."""
    tried = _ages_to_try(curve)
    evenly, earlier = np.linspace(0, tried[-1], 1001)[1:], age * np.linspace(0.2, 1, 801)
    ages = np.unique(np.concatenate((tried, evenly, earlier)))
    dear = ages[_rates(curve, costs, ages) > _NEARLY * rate]
    too_early, too_late = dear[dear < age].max(initial=0), dear[dear > age].min(initial=np.inf)
    inside = ages[(ages > too_early) & (ages < too_late)]
    return float(inside[0]), float(inside[-1])


def saving_limits(
    model: Model, costs: Costs, age: float, method: str, alpha: float, rng: np.random.Generator
) -> tuple[float, float]:
    """Limits for the saving of replacing at `age` over going on to the last time."""
    both = np.nextafter([age, model.curve.end], 0)  # a unit is replaced just ahead of any drop
    both[1] = np.inf if model.sample.is_whole else both[1]
    if method == "model":
        lower_risk = alpha / 2
        curves = smooth_curves(model, draws_for_limits(lower_risk), rng)
    else:
        # A step curve's best age is the luckiest of many, so its lower limit takes a tenth of the risk.
        lower_risk = alpha / 2 if model.is_smooth else min(max(alpha / 20, LEAST_RISK), alpha / 2)
        curves = shape_free_curves(
            model.sample.risk_sets(), both, draws_for_limits(lower_risk), rng
        )
    alive, alive_at_end = np.exp(-curves.cumulative_hazard(both)).T
    lived, lived_to_end = curves.restricted_mean(both).T
    if not is_open_ended(model.curve):
        alive_at_end = np.zeros(len(alive))

    def savings(spared: Array | float) -> Array:
        # `spared` is the share that escape one more failure just before the age.
        going_on = lived_to_end + (spared - 1) * (lived_to_end - lived)
        return 1 - costs.rate(alive * spared, lived) / costs.rate(alive_at_end * spared, going_on)

    spared: Array | float = 1.0
    if curves.watched is not None:  # among n watched, that share is Beta(n, 1)
        spared = rng.random(len(alive)) ** (1 / curves.watched(np.array([age])))
    lower = np.quantile(savings(spared), lower_risk)
    return float(lower), float(np.quantile(savings(1.0), 1 - alpha / 2))


def saving_at_constant_risk(model: Model, costs: Costs, age: float, alpha: float) -> float:
    """The loss that replacing at `age` brings if the risk is constant, at the lower limit of its rate."""
    curve = model.curve
    overall = (1 - curve.final_survival) / curve.restricted_mean(curve.knots[-1:])[0]
    least = overall * np.exp(ndtri(alpha / 2) / model.sample.failures**0.5)
    # A life then lasts (1 - S) / rate on average, and the rate cancels from the saving.
    alive = np.exp(-least * np.array([age, curve.end]))
    early, at_end = costs.rate(alive, 1 - alive)
    return float(1 - early / (at_end if is_open_ended(curve) else costs.failure))
