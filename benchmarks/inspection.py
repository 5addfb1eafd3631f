"""Tests of trend, limits and accuracy on inspection data."""

from contextlib import suppress
from functools import partial

import numpy as np

import shapebridge as sb
from benchmarks.harness import main, percent, publish, ratio_with_error, repeat
from benchmarks.laws import EXPONENTIAL, weibull
from shapebridge.fitters.base import model_of
from shapebridge.model.safe_limits import SafeLimits

PAGE, SHARES = "simulations.md", np.array([0.1, 0.5, 0.8])
# From a generator and a sample size: each unit's inspection times.
SCHEDULES = {
    "common grid": lambda rng, n: np.tile(np.arange(1, 9) / 4, (n, 1)),
    "one inspection": lambda rng, n: rng.uniform(0, 2, (n, 1)),
    "irregular visits": lambda rng, n: rng.uniform(0.1, 0.6, (n, 6)).cumsum(axis=1),
}
CELLS = [(schedule, n) for schedule in SCHEDULES for n in (50, 500)]


def bounds(law, schedule, n, rng):
    life = law.draw(rng, n)
    seen = np.column_stack((np.zeros(n), SCHEDULES[schedule](rng, n), np.full(n, np.inf)))
    after = (seen < life[:, None]).sum(axis=1)
    return seen[np.arange(n), after - 1], seen[np.arange(n), after]


def sample(law, schedule, n, rng):
    while True:
        with suppress(ValueError):
            return sb.IntervalTable.from_bounds(*bounds(law, schedule, n, rng))


def _pattern(law, schedule, n, rng):
    pattern = sb.hazard_trends(sample(law, schedule, n, rng)).pattern
    return (
        pattern != "unclear",
        pattern == "rises",
        pattern == "falls",
        pattern in ("hump", "bathtub", "wavy"),
    )


def trends():
    rows = []
    for schedule, n in CELLS:
        null, rising, falling = (
            repeat(
                f"inspected {law.name} {schedule} {n}", partial(_pattern, law, schedule, n), runs
            ).T
            for law, runs in ((EXPONENTIAL, 2000), (weibull(2), 300), (weibull(0.6), 300))
        )
        rows.append(
            [
                schedule,
                n,
                percent(null[0]),
                percent(rising[1]),
                percent(falling[2]),
                percent([*rising[3], *falling[3]]),
            ]
        )
    header = [
        "Inspections",
        "n",
        "Any trend, exponential",
        "Rises, Weibull 2",
        "Falls, Weibull 0.6",
        "A turn, on those two",
    ]
    publish(PAGE, "inspected trends", header, rows)


def _limits(law, schedule, n, rng):
    table, times, grid = (
        sample(law, schedule, n, rng),
        law.quantile(SHARES),
        law.quantile(np.linspace(0.05, 0.7, 14)),
    )
    fits = [
        sb.fit(table, shape=shape, **options)
        for shape, options in (("none", {}), ("ifr", {}), ("ifr", {"smooth": True}))
    ]
    safe = SafeLimits(model_of(fits[1]), 0.025)
    lower, upper = safe.lower(times), safe.upper(times)
    errors = [np.nansum((fit.predict(grid) - law.survival(grid)) ** 2) for fit in fits]
    return [*((lower <= 1 - SHARES) & (upper >= 1 - SHARES)), (upper - lower)[1], *errors]


def limits():
    rows = []
    for law in (EXPONENTIAL, weibull(2)):
        for schedule, n in CELLS:
            *covered, width, free, step, smooth = repeat(
                f"inspected limits {law.name} {schedule} {n}",
                partial(_limits, law, schedule, n),
                300,
            ).T
            rows.append(
                [
                    law.name,
                    schedule,
                    n,
                    *map(percent, covered),
                    f"{width.mean():.2f}",
                    *(ratio_with_error(x, free) for x in (step, smooth)),
                ]
            )
    header = [
        "True law",
        "Inspections",
        "n",
        *(f"Covers at {x:.0%}" for x in SHARES),
        "Width at 50%",
        "IFR's error",
        "Smooth IFR's",
    ]
    publish(PAGE, "inspected limits", header, rows)


if __name__ == "__main__":
    main(__doc__, [trends, limits])
