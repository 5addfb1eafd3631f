"""Regression: the cover of its limits, and how often it claims what is not so."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat
from shapebridge.reporting.of_regression.regression import found_of

# The log ratio and the covariate, each as a function of its rank; and the shape that a user would name.
EFFECTS = {
    "none": (lambda u: 0 * u, lambda u: u, "rises"),
    "straight": (lambda u: 0.5 * ndtri(u), ndtri, "rises"),
    "straight and strong": (lambda u: 1.2 * ndtri(u), ndtri, "rises"),
    "flat, then rising": (lambda u: 4 * np.maximum(u - 0.6, 0), lambda u: u, "rises"),
    "a steep step": (lambda u: 1.2 * expit((u - 0.6) / 0.03), lambda u: u, "rises"),
    "levels off": (lambda u: 1.6 * np.minimum(u / 0.4, 1), lambda u: u, "rises"),
    "log of a skewed one": (lambda u: 0.5 * ndtri(u), lambda u: np.exp(ndtri(u)), "rises"),
    "bathtub": (lambda u: 5 * (u - 0.5) ** 2, lambda u: u, "bathtub"),
}
RANKS, REFERENCE = np.array([0.1, 0.5, 0.7, 0.9]), 0.3
TIMES, TREATED, PERIOD, POWER = np.array([0.3, 0.6, 1.0]), -0.5, 0.3, 1.5


def units(rng, n, effect, power=POWER):
    """A covariate with the effect, a treatment, and two with none, of which one goes with the first."""
    log_ratio, value, _ = EFFECTS[effect]
    rank, treated = rng.random(n), rng.integers(2, size=n)
    rows = pd.DataFrame({"x": value(rank), "treated": treated, "site": rng.choice(list("abc"), n)})
    rows["near"] = 0.5 * ndtri(rank) + rng.normal(size=n)
    rows["risk"] = np.exp(log_ratio(rank) - log_ratio(np.array(0.5)) + TREATED * treated)
    life, limit = (rng.exponential(size=n) / rows["risk"]) ** (1 / power), rng.uniform(0.5, 2.5, n)
    return rows.assign(time=np.minimum(life, limit), event=life <= limit)


def _holds(frame, truth):
    return ((frame["lower"] <= truth) & (truth <= frame["upper"])).to_numpy()


def _fitted(n, effect, is_named, rng):
    shape = EFFECTS[effect][2] if is_named else "smooth"
    return sb.fit_regression(
        units(rng, n, effect), "time", "event", {"x": shape, "treated": "linear", "near": "smooth"}
    )


def _ratios_covered(n, effect, is_named, rng):
    log_ratio, value, _ = EFFECTS[effect]
    found = _fitted(n, effect, is_named, rng).effect("x", value(RANKS), value(REFERENCE))
    return _holds(found, np.exp(log_ratio(RANKS) - log_ratio(np.array(REFERENCE)))).mean()


def _curves_covered(n, effect, rng):
    """Half of the fits are given the shape."""
    log_ratio, value, _ = EFFECTS[effect]
    model, fleet = _fitted(n, effect, rng.random() < 0.5, rng), units(rng, 100, effect)
    ranks, curves, truths = RANKS[[0, 3]], [], []
    for rank in ranks:
        curves.append(model.at({"x": value(rank), "treated": 0, "near": 0}))
        truths.append(np.exp(-np.exp(log_ratio(rank) - log_ratio(np.array(0.5))) * TIMES**POWER))
    each = [_holds(x.estimate("survival", TIMES), y) for x, y in zip(curves, truths, strict=True)]
    found = [
        np.mean(each),
        _holds(sb.difference(*curves, "survival", TIMES[1]), np.subtract(*truths)[1])[0],
    ]
    fleet["now"] = rng.uniform(0, 0.7, len(fleet))
    met = fleet["risk"] * ((fleet["now"] + PERIOD) ** POWER - fleet["now"] ** POWER)
    counts, forecast = (
        (rng.exponential(size=(200, len(met))) < met.to_numpy()).sum(axis=1),
        model.forecast(fleet, "now", PERIOD),
    )
    return [*found, ((forecast.lower <= counts) & (counts <= forecast.upper)).mean()]


def cover():
    rows, cells = [], []
    for effect in EFFECTS:
        for n in (100, 1000):
            cell = [
                repeat(
                    f"ratios {effect} {n}", partial(_ratios_covered, n, effect, is_named), 400
                ).mean()
                for is_named in (False, True)
            ]
            cell += list(
                repeat(f"curves {effect} {n}", partial(_curves_covered, n, effect), 200).mean(
                    axis=0
                )
            )
            rows.append([effect, f"{n:,}", *map(percent, cell)])
            cells.append(cell)
            print(rows[-1], flush=True)
    for name, summary in (("**Mean**", np.mean), ("**Worst**", np.min)):
        rows.append([name, "", *(f"{100 * x:.1f}" for x in summary(cells, axis=0))])
    header = [
        "Effect",
        "Rows",
        "Ratio, smooth",
        "Ratio, shaped",
        "A unit's survival",
        "A difference",
        "Forecast",
    ]
    publish("simulations.md", "regression_cover", header, rows)


def _claimed(n, effect, rng):
    """Whether there is a false claim of an effect, or of the baseline; and x's true pattern."""
    shape = EFFECTS[effect][2]
    covariates = {"x": shape, "treated": "linear", "near": "smooth", "site": "linear"}
    found = found_of(sb.fit_regression(units(rng, n, effect, 1.0), "time", "event", covariates))
    x, treated, near, site = found.terms
    allowed = {"none": [], "bathtub": ["rises", "falls", "bathtub"]}.get(effect, ["rises"])
    patterns = (
        x.pattern not in ["unclear", *allowed]
        or treated.pattern == "rises"
        or near.is_shown
        or site.is_shown
    )
    bends = near.bends or (x.bends and effect.startswith(("none", "straight")))
    others = bends or any(term.changes for term in found.terms)
    return [
        patterns or others,
        found.study.baseline(0).scan.pattern != "unclear",
        x.pattern == shape,
    ]


def claims():
    rows = []
    for effect in EFFECTS:
        found = [
            repeat(f"claims {effect} {n}", partial(_claimed, n, effect), 600) for n in (100, 1000)
        ]
        cells = [", ".join(percent(x[:, column]) for x in found) for column in range(3)]
        rows.append([effect, *cells[:2], "" if effect == "none" else cells[2]])
        print(rows[-1], flush=True)
    header = [
        "Effect",
        "A false claim of an effect",
        "A false trend over time",
        "Its own pattern is shown",
    ]
    publish("simulations.md", "regression_claims", header, rows)


if __name__ == "__main__":
    main(__doc__, [claims, cover])
