"""Accuracy of the smooth fits, beside Kaplan-Meier and R's bshazard and muhaz on the same samples."""

from functools import partial

import numpy as np

import shapebridge as sb
from benchmarks.harness import main, percent, publish, ratio_with_error, repeat
from benchmarks.laws import JUMP, SMOOTH_LAWS, Design
from r_compare import _session
from shapebridge.drawing.pictures import smooth_limits
from shapebridge.fitters.base import model_of

PAGE, SHARES = "simulations.md", np.linspace(0.05, 0.8, 16)
LAWS = [*SMOOTH_LAWS, (JUMP, "ifr")]
PEERS = {
    "bshazard": """function(d) {
      suppressMessages(library(bshazard))
      on.exit(setTimeLimit())
      tryCatch({
        setTimeLimit(cpu = 5) # on some samples it goes on for many minutes
        fit <- bshazard(Surv(time, event) ~ 1, data.frame(d[1:2]), verbose = FALSE)
        approx(fit$time, fit$hazard, d$at, rule = 2)$y
      }, error = function(e) d$at * NaN)
    }""",
    "muhaz": """function(d) {
      fit <- suppressWarnings(muhaz::muhaz(d$time, d$event))
      approx(fit$est.grid, fit$haz.est, d$at, rule = 2)$y
    }""",
}


def peer(name):
    return _session.robjects().r(PEERS[name])


def _survival_errors(sampler, law, shape, rng):
    table = sampler(rng)
    times = law.quantile(SHARES)
    times = times[times <= table.time[-1]]
    smooth, free = sb.fit(table, shape=shape, smooth=True), sb.fit(table, shape="none")
    model = model_of(smooth)
    lower, upper = smooth_limits(model.sample, model.curve, model.pattern, times, 0.05)
    return [
        *(((fit.predict(times) - law.survival(times)) ** 2).sum() for fit in (smooth, free)),
        np.mean((lower <= law.hazard(times)) & (law.hazard(times) <= upper)),
        model.curve.misfit is not None,
    ]


def survival():
    rows, ratios = [], []
    for law, shape in LAWS:
        rows.append([law.name, shape])
        for n in (50, 200):
            trial = partial(_survival_errors, Design(n, 0.2).sampler(law), law, shape)
            ours, theirs, covered, warned = repeat(f"smooth {law.name} {n}", trial, 1000).T
            rows[-1] += [ratio_with_error(ours, theirs), percent(covered), percent(warned)]
            ratios.append([ours.mean() / theirs.mean(), covered.mean(), warned.mean()])
    means = np.reshape(ratios, (len(LAWS), 2, 3))[:-1].mean(axis=0)
    rows.insert(
        -1,
        [
            "**Average**",
            "",
            *(x for r, c, w in means for x in (f"{r:.3f}", percent(c), percent(w))),
        ],
    )
    names = (
        f"{what}, n = {n}" for n in (50, 200) for what in ("Error", "Limits cover, %", "Warns, %")
    )
    publish(PAGE, "smooth survival", ["True law", "Shape", *names], rows)


def _hazard_errors(sampler, law, shape, rng):
    table = sampler(rng)
    times = law.quantile(SHARES)
    times = times[times <= table.time[-1]]
    data = {
        "time": table.rows.durations,
        "event": table.rows.event_observed.astype(float),
        "at": times,
    }
    found = [
        sb.fit(table, shape=shape, smooth=smooth).hazard_at_times(times) for smooth in (True, False)
    ]
    found += [np.array(peer(name)(_session.to_r(data))) for name in PEERS]
    return [np.mean((values / law.hazard(times) - 1) ** 2) for values in found]


def hazard():
    rows, ratios = [], []
    for law, shape in LAWS:
        trial = partial(_hazard_errors, Design(200, 0.2).sampler(law), law, shape)
        errors = repeat(f"hazard {law.name}", trial, 100)
        ours, *others = errors[~np.isnan(errors[:, 2:]).any(axis=1)].T  # where a peer fails
        rows.append(
            [
                law.name,
                f"{ours.mean():.3f}",
                *(ratio_with_error(ours, x) for x in others),
                len(ours),
            ]
        )
        ratios.append([ours.mean() / x.mean() for x in others])
    rows.insert(-1, ["**Average**", "", *(f"{x:.2f}" for x in np.mean(ratios[:-1], axis=0)), ""])
    publish(
        PAGE,
        "smooth hazard",
        ["True law", "Error", "Over the step fit's", "Over bshazard's", "Over muhaz's", "Runs"],
        rows,
    )


if __name__ == "__main__":
    main(__doc__, [survival, hazard])
