"""Cover and width of the limits for a lifetime mean, with the population's death rates."""

from functools import partial

import numpy as np
from scipy import integrate

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat

AGES, GRID, FOLLOWED = np.arange(111.0), np.linspace(0, 70, 7001), 5
RATES, START = 5e-5 * np.exp(0.09 * AGES), np.arange(50, 76)
PEOPLE = sb.Background(AGES, RATES, START, year=1)
# The excess met by each time, the shape that is assumed, and the tail that is true of it.
EXCESS = {
    "Constant": (0.12 * GRID, "dfr", "constant"),
    "Falls slowly": (0.3 * GRID**0.6, "dfr", None),
    "Dies away by year 5": (0.7 * -np.expm1(-((GRID / 1.8) ** 2)), "hump", "cured"),
    "None after the first weeks": (0.3 * -np.expm1(-8 * GRID), "smooth", "cured"),
}


def _trial(survival, shape, tail, n, rng):
    life, mean = np.interp(-rng.random(n), -survival, GRID), integrate.trapezoid(survival, GRID)
    limit = np.minimum(rng.uniform(3, 8, n), FOLLOWED)
    fit = sb.fit(
        np.minimum(life, limit),
        life < limit,
        shape=shape,
        **{"smooth": True} if shape == "dfr" else {},
    )
    safe = fit.estimate("mean", background=PEOPLE).iloc[0]
    found = [safe["lower"] <= mean <= safe["upper"], safe["lower"] / mean, safe["upper"] / mean]
    if tail is None:
        return [*found, np.nan, np.nan]
    model = fit.estimate("mean", tail=tail, method="model", background=PEOPLE, rng=rng).iloc[0]
    return [
        *found,
        model["lower"] <= mean <= model["upper"],
        (model["upper"] - model["lower"]) / mean,
    ]


def cover():
    rows = []
    for name, (excess, shape, tail) in EXCESS.items():
        survival = PEOPLE.survival(GRID) * np.exp(-excess)
        for n in (100, 500):
            found = repeat(
                f"background {name} {n}", partial(_trial, survival, shape, tail, n), 300
            ).mean(axis=0)
            model = [f"{tail}: {percent(found[3])}", f"{found[4]:.2f}"] if tail else ["", ""]
            rows.append(
                [name, shape, n, percent(found[0]), f"{found[1]:.2f} to {found[2]:.2f}", *model]
            )
    header = [
        "Excess risk",
        "Shape",
        "n",
        "Safe limits cover",
        "They run from",
        "Model limits cover",
        "Their width",
    ]
    publish("simulations.md", "background", header, rows)


if __name__ == "__main__":
    main(__doc__, [cover])
