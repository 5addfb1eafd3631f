"""Error, cover, false trends and speed of `fit_causes`."""

import timeit
import warnings
from functools import partial

import numpy as np
from lifelines import AalenJohansenFitter

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat
from benchmarks.laws import BATHTUB, EXPONENTIAL, LOGNORMAL, weibull

GRID = np.append(0, np.geomspace(1e-9, 8, 20_000))
SHARES = np.array([0.002, 0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8])  # failed of either cause
# Each cause is a law, its scale, and the trends that would be false of it.
PAIRS = {
    "Two constant risks": ((EXPONENTIAL, 1.5, "rises falls"), (EXPONENTIAL, 2.5, "rises falls")),
    "Weibull 0.7 and 4": ((weibull(0.7), 2, "rises"), (weibull(4), 1.1, "falls")),
    "Lognormal and Weibull 2": ((LOGNORMAL, 1, ""), (weibull(2), 1.5, "falls")),
    "Bathtub, and a rare constant risk": ((BATHTUB, 1, ""), (EXPONENTIAL, 5, "rises falls")),
}


def _truth(pair):
    """The times by which the shares have failed, and each cause's incidence at them."""
    met = np.array([-np.log(law.survival(GRID / scale) + 1e-300) for law, scale, _ in pair])
    alive, steps = np.exp(-met.sum(axis=0)), np.diff(met)
    incidence = (-np.diff(alive) * steps / np.maximum(steps.sum(axis=0), 1e-300)).cumsum(axis=1)
    times = np.interp(SHARES, 1 - alive, GRID)
    return times, np.array([np.interp(times, GRID[1:], row) for row in incidence])


def _trial(pair, n, times, truth, rng):
    lives = np.array(
        [rng.exponential(3.5, n), *(scale * law.draw(rng, n) for law, scale, _ in pair)]
    )
    while len(set(lives.argmin(axis=0))) < 3:  # pass over samples that lack a cause
        lives[2] = pair[1][1] * pair[1][0].draw(rng, n)
    causes = sb.fit_causes(lives.min(axis=0), lives.argmin(axis=0))
    found = {name: x.to_numpy().reshape(truth.shape) for name, x in causes.incidence(times).items()}
    errors = [
        np.nansum((found[name] - truth)[:, 2:] ** 2) for name in ("estimate", "aalen_johansen")
    ]
    covered = (found["lower"] <= truth) & (truth <= found["upper"])
    ways = (trends.stretches["direction"] for trends in causes.trends.values())
    false = any(way in cause[2] for cause, shown in zip(pair, ways, strict=True) for way in shown)
    return [*errors, false, *covered.ravel()]


def accuracy():
    rows = []
    for name, pair in PAIRS.items():
        for n in (30, 100, 500):
            found = repeat(f"causes {name} {n}", partial(_trial, pair, n, *_truth(pair)), 300).mean(
                axis=0
            )
            rows.append(
                [
                    name,
                    n,
                    f"{found[0] / found[1]:.2f}",
                    percent(found[3:]),
                    percent(found[3:].min()),
                    percent(found[2]),
                ]
            )
    header = [
        "Causes",
        "n",
        "Squared error",
        "Limits cover",
        "At the worst time",
        "Any false trend",
    ]
    publish("simulations.md", "causes", header, rows)


def speed():
    rng = np.random.default_rng(0)
    lives = np.array([rng.weibull(shape, 10**6) for shape in (1, 0.7, 1.5, 4)])
    time, cause = lives.min(axis=0), lives.argmin(axis=0)
    ours = min(
        timeit.repeat(lambda: sb.fit_causes(time, cause).incidence([0.1, 0.5]), number=1, repeat=2)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = AalenJohansenFitter(calculate_variance=False)
        theirs = min(timeit.repeat(lambda: peer.fit(time, cause, 1), number=1, repeat=2))
    row = ["Three causes and their incidences, a million rows", f"{ours / theirs:.2f}"]
    publish(
        "performance.md",
        "causes speed",
        ["`fit_causes`", "Time over `AalenJohansenFitter`'s for one cause, with no variance"],
        [row],
    )


if __name__ == "__main__":
    main(__doc__, [accuracy, speed])
