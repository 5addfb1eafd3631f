"""Accelerated tests: the cover of limits in use, the checks, and speed."""

import timeit
from functools import partial

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter
from scipy import stats

import shapebridge as sb
from benchmarks.harness import main, percent, publish, ratio_with_error, repeat

LAWS = {
    "Weibull": stats.gumbel_l(scale=0.6),
    "Lognormal": stats.norm(scale=0.8),
    "Log-logistic": stats.logistic(scale=0.45),
}
LEVELS, USE, STRESS = np.array([60.0, 75.0, 90.0, 110.0]), {"celsius": 30}, {"celsius": "arrhenius"}
SHARES = np.array([0.01, 0.1])


def log_life(celsius):
    return 0.65 * 11604.52 * (1 / (celsius + 273.15) - 1 / 348.15)


def units(rng, n, law, hottest=(0.0, 1.0)):
    """The test stops when about half have failed at 75 degrees.

    The hottest may have another shift and spread.
    """
    celsius, errors = np.resize(LEVELS, n), law.rvs(n, rng)
    life = np.exp(
        log_life(celsius)
        + np.where(celsius == LEVELS[-1], hottest[0] + hottest[1] * errors, errors)
    )
    return pd.DataFrame({"time": np.minimum(life, 1.0), "event": life < 1, "celsius": celsius})


def _in_use(n, law, rng):
    test, truth = (
        sb.fit_accelerated(units(rng, n, law), "time", "event", STRESS),
        np.exp(log_life(USE["celsius"]) + law.ppf(SHARES)),
    )
    b1, b10 = (sb.sensitivity(test.at(USE), "quantile", x) for x in SHARES)
    chosen = test.laws["log_likelihood"].idxmax()
    holds = [(x["lower"] <= y) & (y <= x["upper"]) for x, y in zip((b1, b10), truth, strict=True)]
    errors, widths = np.log(b10["estimate"] / truth[1]) ** 2, np.log(b1["upper"] / b1["lower"])
    return [
        *holds[0],
        holds[0][chosen],
        holds[1]["smooth"],
        errors["smooth"],
        errors[chosen],
        widths["smooth"],
        widths[chosen],
    ]


def cover():
    rows = []
    for name, law in LAWS.items():
        for n in (40, 150):
            found = repeat(f"accelerated {name} {n}", partial(_in_use, n, law), 500).T
            rows.append(
                [
                    name,
                    n,
                    *map(percent, found[:5]),
                    ratio_with_error(*found[5:7]),
                    f"{found[7].mean() / found[8].mean():.2f}",
                ]
            )
    header = [
        "Truth",
        "Units",
        "B1, smooth",
        "B1, Weibull",
        "B1, lognormal",
        "B1, the better by AIC",
        "B10, smooth",
    ]
    publish(
        "simulations.md",
        "accelerated",
        [*header, "Squared error of log B10, over AIC's", "Width for B1, over AIC's"],
        rows,
    )


def _checked(n, hottest, rng):
    test = sb.fit_accelerated(
        units(rng, n, LAWS[rng.choice(list(LAWS))], hottest), "time", "event", STRESS
    )
    return [test.p_relation <= 0.025, test.p_spread <= 0.025, "celsius 110" in test.verdict]


def checks():
    rows = []
    for name, hottest in {
        "As assumed": (0, 1),
        "A fifth of the life": (np.log(0.2), 1),
        "Twice the spread": (0, 2),
    }.items():
        rows += [
            [
                name,
                n,
                *map(percent, repeat(f"checks {name} {n}", partial(_checked, n, hottest), 500).T),
            ]
            for n in (40, 150)
        ]
    publish(
        "simulations.md",
        "accelerated checks",
        ["At the hottest", "Units", "Relation doubted", "Spread doubted", "That stress named"],
        rows,
    )


def speed():
    rows = units(np.random.default_rng(0), 200, LAWS["Weibull"])
    coded = rows.assign(celsius=log_life(rows["celsius"]))
    calls = (
        lambda: (
            sb.fit_accelerated(rows, "time", "event", STRESS).at(USE).estimate("quantile", SHARES)
        ),
        lambda: WeibullAFTFitter().fit(coded, "time", "event"),
    )
    ours, theirs = (min(timeit.repeat(x, number=1, repeat=7)) for x in calls)
    publish(
        "performance.md",
        "accelerated speed",
        ["`fit_accelerated`", "Time over `WeibullAFTFitter`'s"],
        [["200 units, with limits for B1 and B10", f"{ours / theirs:.2f}"]],
    )


if __name__ == "__main__":
    main(__doc__, [cover, checks, speed])
