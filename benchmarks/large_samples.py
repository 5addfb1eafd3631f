"""Coverage of limits, forecasts and savings past the library's size thresholds."""

from functools import partial

import numpy as np
from scipy import integrate

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat
from benchmarks.laws import LOGNORMAL, Design, Law, weibull

FLEET, COSTS = 20_000, {"planned_cost": 1, "failure_cost": 10}


def with_atom(law, share):
    """The law, but for a share that are dead on arrival."""
    return Law(
        f"{law.name}, {share:.0%} dead on arrival",
        lambda u: law.quantile(np.maximum((u - share) / (1 - share), 0)),
        lambda t: (1 - share) * law.survival(t),
    )


def _holds(frame, truth):
    return frame["lower"].iloc[0] <= truth <= frame["upper"].iloc[0]


def _forecast_holds(fit, law, age, period, rng):
    failures = rng.binomial(FLEET, 1 - law.survival(age + period) / law.survival(age))
    found = sb.forecast(fit, [age], period, [FLEET], rng=rng)
    return found.lower <= failures <= found.upper


def _saving_holds(fit, law, table, rng):
    def cost(age):
        return (10 - 9 * law.survival(age)) / integrate.quad(law.survival, 0, age)[0]

    plan = sb.optimal_replacement(fit, rng=rng, **COSTS)
    if not np.isfinite(plan.age):
        return np.nan
    saving = 1 - cost(plan.age) / cost(
        np.inf if fit.predict(table.time[-1]) == 0 else table.time[-1]
    )
    return plan.saving_interval[0] <= saving <= plan.saving_interval[1]


def _trial(sampler, law, shape, smooth, rng):
    table, (median, late) = sampler(rng), law.quantile(np.array([0.5, 0.9]))
    fit, end = sb.fit(table, shape=shape, smooth=smooth), table.time[-1]
    return [
        _holds(fit.estimate("survival", median), 0.5),
        _holds(fit.estimate("quantile", 0.15), law.quantile(0.15)),
        _holds(fit.estimate("restricted_mean", late), integrate.quad(law.survival, 0, late)[0]),
        _forecast_holds(fit, law, 0.0, median / 20, rng),
        _forecast_holds(fit, law, median, median / 4, rng),
        _forecast_holds(fit, law, 0.8 * end, 0.15 * end, rng),
        _saving_holds(fit, law, table, rng) if shape == "ifr" else np.nan,
    ]


def coverage():
    rows = []
    for law, shape, smooth in (
        (weibull(2), "ifr", False),
        (with_atom(weibull(2), 0.1), "ifr", False),
        (with_atom(weibull(2), 0.1), "ifr", True),
        (LOGNORMAL, "hump", True),
    ):
        for n in (2000, 50_000):
            trial = partial(_trial, Design(n, 0.25).sampler(law), law, shape, smooth)
            found = repeat(f"large {law.name} {smooth} {n}", trial, 400).T
            cells = [percent(x[~np.isnan(x)]) if np.isfinite(x).any() else "" for x in found]
            rows.append([law.name, "smooth " * smooth + shape, f"{n:,}", *cells])
    quantities = ["Survival", "B15", "Restricted mean", "New units", "Middle-aged", "The oldest"]
    publish(
        "simulations.md", "large samples", ["True law", "Fit", "n", *quantities, "Saving"], rows
    )


if __name__ == "__main__":
    main(__doc__, [coverage])
