"""Groups that are adjusted for covariates, and the incidences of groups."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat
from r_compare._session import robjects

TIMES = np.array([0.5, 1.0])
# The effect of the confounder; and the treated group's cumulative hazard, beside t^1.5 for the other.
SETTINGS = {
    "No difference": (lambda x: 0.8 * x, 1.0, 1.5),
    "A ratio of 0.7": (lambda x: 0.8 * x, 0.7, 1.5),
    "The same, with a threshold": (lambda x: 1.5 * np.maximum(x, 0), 0.7, 1.5),
    "Hazards that cross": (lambda x: 0.8 * x, 0.8, 0.9),
}


def _holds(frame, truth):
    return ((frame["lower"] <= truth) & (truth <= frame["upper"])).mean()


def _adjusted(n, effect, ratio, power, rng):
    """The sicker are more often treated."""
    x = rng.normal(size=n)
    treated = rng.random(n) < expit(x)
    life = rng.exponential(size=n) / np.exp(effect(x)) / np.where(treated, ratio, 1)
    life, limit = life ** (1 / np.where(treated, power, 1.5)), rng.uniform(0.5, 3, n)
    rows = pd.DataFrame(
        {"x": x, "arm": 1 * treated, "time": np.minimum(life, limit), "event": life <= limit}
    )
    found = sb.compare_groups(rows, "time", "event", by="arm", adjust=["x"])
    risks = np.exp(effect(ndtri((np.arange(2000) + 0.5) / 2000)))[:, None]
    truths = [np.exp(-risks * met).mean(axis=0) for met in (TIMES**1.5, ratio * TIMES**power)]
    return [
        _holds(found.summary, ratio),
        _holds(found.crude.summary, ratio),
        np.mean([_holds(found.fits[x].estimate("survival", TIMES), truths[x]) for x in (0, 1)]),
        _holds(found.difference("survival", TIMES, "constant"), truths[1] - truths[0]),
        found.summary["p_constant"].item() <= 0.05,
    ]


def cover():
    rows = []
    for name, setting in SETTINGS.items():
        for n in (150, 1000):
            found = repeat(f"adjusted {name} {n}", partial(_adjusted, n, *setting), 300)
            cells = list(map(percent, found.T))
            rows.append(
                [name, f"{n:,}", *(cells[:2] if setting[2] == 1.5 else ["", ""]), *cells[2:]]
            )
    header = [
        "Truth",
        "Rows",
        "Ratio",
        "Crude ratio",
        "A curve",
        "A difference",
        "Ratio said to move",
    ]
    publish("simulations.md", "adjusted", header, rows)


def _incidences(n, rates, rng):
    arm = np.arange(2 * n) % 2
    lives = rng.exponential(size=(2 * n, 2)) / rates[arm]
    time, limit = lives.min(axis=1), rng.uniform(0.3, 3, 2 * n)
    cause = (1 + lives.argmin(axis=1)) * (time <= limit)
    found = sb.fit_causes(np.minimum(time, limit), cause, shapes="none", by=arm)
    total = rates.sum(axis=1, keepdims=True)
    truths = rates[:, :1] / total * -np.expm1(-total * TIMES)
    return [
        _holds(found.difference("incidence", TIMES).loc[1], truths[1] - truths[0]),
        found.gray_p[1] <= 0.05,
    ]


def incidence():
    rows = []
    for name, rates in {
        "Alike": [0.5, 0.5],
        "Twice the hazard": [1, 0.5],
        "Twice the other cause's": [0.5, 1],
    }.items():
        for n in (30, 300):
            found = repeat(
                f"incidence {name} {n}",
                partial(_incidences, n, np.array([[0.5, 0.5], rates])),
                1000,
            )
            rows.append([name, n, *map(percent, found.T)])
    publish(
        "simulations.md",
        "incidence by group",
        ["Second group", "Each has", "Limits cover", "Gray's test rejects"],
        rows,
    )


_ATE = """
function(name, time, status, by, terms, times) {
  library(survival)
  d <- getExportedValue("survival", name)
  d$arm <- factor(d[[by]])
  model <- as.formula(sprintf("Surv(%s, %s) ~ strata(arm) + %s", time, status, terms))
  fit <- eval(bquote(coxph(.(model), d, x = TRUE, y = TRUE)))
  found <- riskRegression::ate(fit, treatment = "arm", data = d, times = times, verbose = FALSE)
  file <- tempfile()
  write.csv(d, file)
  list(file, found$meanRisk$estimate, found$meanRisk$se, found$diffRisk$estimate, found$diffRisk$se)
}"""


def against_r():
    """It needs R's riskRegression."""
    rows, times, r = [], [730.0, 1825.0], robjects()
    for name, time, status, terms in (
        ("gbsg", "rfstime", "status", ["age", "nodes", "grade"]),
        ("rotterdam", "dtime", "death", ["age", "nodes", "grade"]),
    ):
        (file,), *theirs = r.r(_ATE)(
            name, time, status, "hormon", " + ".join(terms), r.FloatVector(times)
        )
        found = sb.compare_groups(
            pd.read_csv(file), time, status, by="hormon", adjust=dict.fromkeys(terms, "linear")
        )
        curves = pd.concat([x.estimate("survival", times) for x in found.fits.values()])
        for kind, ours, value, error in (
            ("Curves", curves, 1 - np.array(theirs[0]), theirs[1]),
            ("Differences", found.difference("survival", times), -np.array(theirs[2]), theirs[3]),
        ):
            width = (ours["upper"] - ours["lower"]) / (3.92 * np.array(error))
            rows.append(
                [
                    name,
                    kind,
                    f"{100 * np.abs(ours['estimate'] - value).max():.1f}",
                    f"{width.min():.2f} to {width.max():.2f}",
                ]
            )
    publish(
        "simulations.md",
        "adjusted against R",
        ["Data", "At years 2 and 5", "Largest gap, in points", "Width of our limits over theirs"],
        rows,
    )


if __name__ == "__main__":
    main(__doc__, [against_r, cover, incidence])
