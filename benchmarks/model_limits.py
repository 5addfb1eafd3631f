"""Width and cover of model limits, beside Kaplan-Meier's, and the time that they take."""

import timeit
from functools import partial

import numpy as np
from lifelines import KaplanMeierFitter
from scipy import stats

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat
from benchmarks.laws import SMOOTH_LAWS, Design, from_hazard, from_scipy, weibull
from shapebridge.limits.greenwood import log_log_interval

PAGE, SIZES = "simulations.md", (20, 50, 200, 2000)
SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
# The method's constants were chosen on all but the last two.
LAWS = [
    *SMOOTH_LAWS,
    (weibull(4), "ifr"),
    (from_hazard("Gompertz", lambda t: 0.15 * np.expm1(2 * t), 4), "ifr"),
    (from_scipy("inverse Gaussian", stats.invgauss(0.7)), "hump"),
]


def _holds(frame, truth):
    return ((frame["lower"] <= truth) & (truth <= frame["upper"])).to_numpy()


def _trial(sampler, law, shape, rng):
    table, times = sampler(rng), law.quantile(SHARES)
    fit, seed = sb.fit(table, shape=shape, smooth=True), int(rng.integers(2**32))
    inside = times <= table.time[-1]
    found = fit.estimate("survival", times[inside], method="model", rng=seed)
    b10 = fit.estimate("quantile", 0.1, method="model", rng=seed)
    low, high = log_log_interval(table, times[inside], 0.05)
    has_width = high > low
    return [
        _holds(found, 1 - SHARES[inside]).sum(),
        inside.sum(),
        (found["upper"] - found["lower"])[has_width].sum(),
        (high - low)[has_width].sum(),
        _holds(b10, times[0])[0],
        b10["lower"].iloc[0] / times[0],
    ]


def cover():
    rows, cells = [], []
    for law, shape in LAWS:
        for n in SIZES:
            trial = partial(_trial, Design(n, 0.25).sampler(law), law, shape)
            found = repeat(f"model {law.name} {n}", trial, 500 if n <= 50 else 250).mean(axis=0)
            cells.append([found[2] / found[3], found[0] / found[1], found[4], found[5]])
            rows.append([law.name, n, *_texts(cells[-1])])
    measures = ["Width", "Survival covered", "B10 covered"]
    publish(PAGE, "model limits", ["True law", "n", *measures, "B10's lower limit"], rows)
    worst = [np.max(cells, axis=0)[0], *np.min(cells, axis=0)[1:]]
    summary = [
        ["On average", *_texts(np.mean(cells, axis=0))[:3]],
        ["At worst", *_texts(worst)[:3]],
    ]
    publish(PAGE, "model summary", ["", *measures], summary)


def _texts(cell):
    return [f"{cell[0]:.3f}", percent(cell[1]), percent(cell[2]), f"{cell[3]:.2f}"]


def speed():
    rng, row = np.random.default_rng(0), []
    for n in (20, 200, 2000, 200_000):
        time, failed = rng.weibull(2, n), rng.random(n) < 0.75

        def least(call):
            return min(timeit.repeat(call, number=1, repeat=9))

        fits = iter([sb.fit(time, failed, shape="ifr", smooth=True) for _ in range(9)])
        ours = least(lambda fits=fits: next(fits).estimate("quantile", 0.1, method="model"))
        row.append(f"{ours / least(partial(KaplanMeierFitter().fit, time, failed)):.1f}")
    publish("performance.md", "model speed", ["20 rows", "200", "2,000", "200,000"], [row])


if __name__ == "__main__":
    main(__doc__, [cover, speed])
