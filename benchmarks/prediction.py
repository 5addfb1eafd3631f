"""How well a regression predicts rows that were left out, on public data, beside its peers."""

import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from lifelines import KaplanMeierFitter
from lifelines.datasets import load_rossi

import shapebridge as sb
from benchmarks.harness import OPTIONS, main, publish
from r_compare import _session
from shapebridge._base import muted

SHARES, SPLITS, MOST_TESTED = [0.2, 0.4, 0.6, 0.8], 20, 2000
# The rows in R, their time and event, and the covariates. A sign is the direction that is commonly
# known; 0 is a covariate with none, and one with few values is then straight.
# fmt: off
TUNED = {
    "gbsg": ("survival::gbsg", "rfstime, status", "age0 meno0 size+ grade+ nodes+ pgr- er- hormon0"),
    "rotterdam": ("survival::rotterdam", "rtime, recur",
                  "age0 meno0 size+ grade0 nodes+ pgr- er- hormon0 chemo0"),
    "pbc": ("survival::pbc", "time, status == 2", "age+ edema+ bili+ albumin- protime+ stage+"),
    "lung": ("survival::lung", "time, status == 2", "age+ sex0 ph.ecog+ ph.karno- pat.karno- wt.loss0"),
    "veteran": ("survival::veteran", "time, status", "trt0 celltype0 karno- diagtime0 age0 prior0"),
    "flchain": ("survival::flchain", "futime, death", "age+ sex0 kappa+ lambda+ creatinine0"),
    "mgus2": ("survival::mgus2", "futime, death", "age+ sex0 hgb- creat+ mspike0"),
    "colon": ("subset(survival::colon, etype == 1)", "time, status",
              "rx0 sex0 age0 obstruct0 adhere0 nodes+ differ+ extent+"),
    "nafld1": ("survival::nafld1", "futime, status", "age+ male0 bmi0"),
    "nwtco": ("survival::nwtco", "edrel, rel", "histol0 stage+ age0"),
    "rossi": (None, "week, arrest", "fin0 age- race0 wexp0 mar0 paro0 prio+"),
}
# These played no part in choosing the method or its constants.
HELD_BACK = {
    "TRACE": ('get(data(TRACE, package = "timereg"))', "time, status > 0",
              "wmi- chf0 age+ sex0 diabetes0 vf0"),
    "cost": ('get(data(cost, package = "pec"))', "time, status",
             "age+ sex0 prevStroke0 diabetes0 atrialFib0 strokeScore- cholest0"),
    "Pbc3": ('get(data(Pbc3, package = "pec"))', "days, status > 0", "tment0 sex0 age+ alb- bili+ alkph+"),
    "Melanoma": ("MASS::Melanoma", "time, status == 1", "sex0 age+ thickness+ ulcer0"),
    "whas500": (None, "lenfol, fstat", "age+ hr+ diasbp0 bmi0 chf0 gender0"),
    "aids": (None, "time, censor", "age+ cd4- karnof- tx0 priorzdv0"),
}
# fmt: on
DATA = TUNED | HELD_BACK


def _from_python(name):
    if name == "rossi":
        return load_rossi()
    from sksurv import datasets

    covariates, outcome = getattr(datasets, f"load_{name}")()
    return pd.concat([covariates, pd.DataFrame(outcome)], axis=1).astype(float)


@cache
def data_set(name):
    """Its complete rows, with `t` and `e`; and each covariate's shape."""
    source, outcome, terms = DATA[name]
    shapes = {x[:-1]: {"+": "rises", "-": "falls", "0": None}[x[-1]] for x in terms.split()}
    if source is None:
        rows = _from_python(name).rename(columns=dict(zip(outcome.split(", "), "te", strict=True)))
    else:
        time, event = outcome.split(", ")
        found = _session.robjects().r(f"transform({source}, t = {time}, e = {event})")
        rows = pd.DataFrame({x: _column(found.rx2(x), shapes.get(x)) for x in [*shapes, "t", "e"]})
    return rows[[*shapes, "t", "e"]].dropna().astype({"e": int}).reset_index(drop=True), shapes


def _column(values, shape):
    if hasattr(values, "levels") and shape is None:
        return np.array(values.levels)[np.array(values) - 1]
    return np.array(_session.robjects().r["as.numeric"](values))


def _ours(train, test, times, shapes, kind):
    covariates = {
        "straight": dict.fromkeys(shapes, "linear"),
        "smooth": list(shapes),
        "shaped": shapes,
    }
    with muted():
        model = sb.fit_regression(train, "t", "e", covariates[kind])
        return model.predict_survival_function(test, times, tail="constant").to_numpy()


def _numbers(train, test, shapes):
    both = pd.get_dummies(pd.concat([train, test])[list(shapes)], drop_first=True).astype(float)
    return both.to_numpy()[: len(train)], both.to_numpy()[len(train) :]


_IN_R = """function(x, time, event, new, times, smooth) {
  x <- as.data.frame(x); new <- as.data.frame(new); values <- sapply(x, function(v) length(unique(v)))
  terms <- ifelse(smooth & values > 6, sprintf("s(%s, k = %d)", names(x), pmin(values, 10)), names(x))
  if (!smooth) {
    model <- reformulate(terms, "survival::Surv(time, event)")
    fit <- suppressWarnings(survival::coxph(model, x, model = TRUE))
    curves <- survival::survfit(fit, new, se.fit = FALSE)
    return(rbind(1, curves$surv)[findInterval(times, curves$time) + 1, ])
  }
  fit <- suppressWarnings(mgcv::gam(reformulate(terms, "time"), mgcv::cox.ph(), x, weights = event))
  t(sapply(times, function(at) predict(fit, transform(new, time = at), type = "response")))
}"""


def _in_r(train, test, times, shapes, smooth):
    robjects = _session.robjects()
    vector, r = robjects.FloatVector, robjects.r
    x, new = (r.matrix(vector(m.ravel("F")), len(m)) for m in _numbers(train, test, shapes))
    return np.array(r(_IN_R)(x, vector(train["t"]), vector(train["e"]), new, vector(times), smooth))


def _forest(train, test, times, shapes):
    from sksurv.ensemble import RandomSurvivalForest
    from sksurv.util import Surv

    x, new = _numbers(train, test, shapes)
    forest = RandomSurvivalForest(200, min_samples_leaf=10, random_state=0)
    forest.fit(x, Surv.from_arrays(train["e"] == 1, train["t"]))
    curves = np.pad(
        forest.predict_survival_function(new, return_array=True),
        ((0, 0), (1, 0)),
        constant_values=1,
    )
    return curves[:, forest.unique_times_.searchsorted(times, "right")].T


METHODS = {
    "Straight-line Cox": partial(_in_r, smooth=False),
    "mgcv": partial(_in_r, smooth=True),
    "Forest": _forest,
    "Smooth": partial(_ours, kind="smooth"),
    "Shaped": partial(_ours, kind="shaped"),
}


def split(rows, shapes, events, seed):
    """Rows with about so many events and every level, up to two thirds of all; and the others."""
    size, rng = (
        min(round(events / rows["e"].mean()), 2 * len(rows) // 3),
        np.random.default_rng(seed),
    )
    few = [x for x in shapes if rows[x].dtype == object or rows[x].nunique() == 2]
    while True:
        order = rng.permutation(len(rows))
        train, test = rows.iloc[order[:size]], rows.iloc[order[size : size + MOST_TESTED]]
        if (train[few].nunique() == rows[few].nunique()).all():
            return train, test


def skills(rows, shapes, events, seed, methods):
    """Each method's percentage cut in the Brier score against Kaplan-Meier, weighted for censoring."""
    train, test = split(rows, shapes, events, seed)
    times = np.quantile(rows.loc[rows["e"] == 1, "t"], SHARES)
    watched = KaplanMeierFitter().fit(rows["t"], 1 - rows["e"]).survival_function_at_times
    time, at = test["t"].to_numpy(), times[:, None]
    alive, by_then = time > at, test["e"].to_numpy() / watched(time * (1 - 1e-9)).to_numpy()
    weights = np.where(alive, 1 / watched(times).to_numpy()[:, None], by_then)
    plain = KaplanMeierFitter().fit(train["t"], train["e"]).predict(times).to_numpy()[:, None]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = [method(train, test, times, shapes) for method in methods]
    scores = np.array([(weights * (alive - x) ** 2).sum(axis=1) for x in (plain, *found)])
    return 100 * (1 - scores[1:] / scores[0]).mean(axis=1)


def brier():
    table, found = [], {}
    seeds = range(max(round(SPLITS * OPTIONS.scale), 1))
    for name in DATA:
        jobs = (
            delayed(skills)(*data_set(name), events, seed, list(METHODS.values()))
            for events in (50, 400)
            for seed in seeds
        )
        found[name] = np.reshape(Parallel(OPTIONS.jobs)(jobs), (2, len(seeds), -1)).mean(axis=1)
        print(name, found[name].round(1).tolist(), flush=True)
    means = {
        f"**Mean, {title}**": np.mean([found[x] for x in names], axis=0)
        for title, names in (("used in tuning", TUNED), ("held back", HELD_BACK), ("all", DATA))
    }
    for name, (few, many) in (found | means).items():
        table.append([name, *(f"{a:.1f}, {b:.1f}" for a, b in zip(few, many, strict=True))])
    publish("simulations.md", "prediction", ["Data", *METHODS], table)


if __name__ == "__main__":
    main(__doc__, [brier])
