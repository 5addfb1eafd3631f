"""Recurrent events: false trends, cover, power, error and speed."""

import timeit
from functools import partial

import numpy as np
import pandas as pd
from lifelines import NelsonAalenFitter
from scipy.special import ndtr

import shapebridge as sb
from benchmarks.harness import main, percent, publish, ratio_with_error, repeat

# Units, their mean rate, the variance of their own factors, and the shape of the gaps' gamma law.
SETTINGS = {
    "Poisson": (30, 5, 0, 1),
    "Units differ": (30, 5, 1, 1),
    "Bursts": (30, 5, 0, 0.4),
    "One machine, in bursts": (1, 50, 0, 0.4),
}
TIMES, PERIOD = np.array([0.25, 0.5, 0.7]), 0.2


def events(rng, units, rate, unevenness, shape, slope=1.0, is_new=False):
    """A log, and the events of the next period. A unit that `is_new` starts with a fresh gap."""
    rates = rate * (rng.gamma(1 / unevenness, unevenness, units) if unevenness else np.ones(units))
    before = 0 if is_new else 20
    gaps = rng.gamma(shape, 1 / shape, (units, int(4 * rates.max()) + 80))
    times = (np.maximum(gaps.cumsum(axis=1) - before, 0) / rates[:, None]) ** (1 / slope)
    ends = rng.uniform(0.7, 1, (units, 1))
    owner, place = ((times > 0) & (times <= ends)).nonzero()
    columns = {"id": np.append(owner, range(units)), "time": np.append(times[owner, place], ends)}
    return pd.DataFrame(columns).assign(event=lambda x: x.index < len(owner)), (
        (times > ends) & (times <= ends + PERIOD)
    ).sum()


def _holds(frame, truth):
    return ((frame["lower"] <= truth) & (truth <= frame["upper"])).mean()


def _steady(setting, rng):
    rows, to_come = events(rng, *setting)
    found, fresh = (
        sb.fit_recurrent(x, "time", "event", "id")
        for x in (rows, events(rng, *setting, is_new=True)[0])
    )
    forecast, rate = found.forecast(PERIOD, "constant"), setting[1]
    trends = [x.pattern != "unclear" for x in (found, fresh)]
    return [
        *trends,
        _holds(found.mean_count(TIMES), rate * TIMES),
        _holds(found.rate(TIMES), rate),
        forecast.lower <= to_come <= forecast.upper,
    ]


def steady():
    rows = [
        [name, *map(percent, repeat(f"steady {name}", partial(_steady, x), 600).T)]
        for name, x in SETTINGS.items()
    ]
    header = [
        "Setting",
        "False trend",
        "The same, starting afresh",
        "Mean count covered",
        "Rate covered",
        "Forecast covered",
    ]
    publish("simulations.md", "recurrent", header, rows)


def laplace(rows):
    """Its two-sided p-value, pooled over the units."""
    ends = rows.groupby("id")["time"].transform("max")[rows["event"]]
    return 2 * ndtr(
        -abs((rows["time"][rows["event"]] - ends / 2).sum()) / np.sqrt((ends**2).sum() / 12)
    )


def _trending(units, rate, slope, rng):
    rows, grid = events(rng, units, rate, 0, 1, slope, True)[0], np.linspace(0.035, 0.7, 20)
    found = sb.fit_recurrent(rows, "time", "event", "id")
    errors = (found.mean_count(grid)[["estimate", "nelson"]].to_numpy().T - rate * grid**slope) ** 2
    power = found.power_law
    return [
        found.pattern != "unclear",
        laplace(rows) <= 0.05,
        power["lower"] <= slope <= power["upper"],
        power["p_value"] <= 0.05,
        *errors.mean(axis=1),
    ]


def poisson():
    rows = []
    for units, rate, slopes in (
        (30, 5, (1, 1.3, 0.8)),
        (1, 50, (1, 1.6, 0.65)),
        (600, 5, (1, 1.06)),
    ):
        for slope in slopes:
            found = repeat(
                f"poisson {units} {slope}", partial(_trending, units, rate, slope), 500
            ).T
            rows.append([units, slope, *map(percent, found[:4]), ratio_with_error(*found[4:])])
    header = [
        "Units",
        "Slope",
        "Trend shown",
        "By Laplace's test",
        "Slope covered",
        "Power law rejected",
        "Squared error, over Nelson's",
    ]
    publish("simulations.md", "recurrent poisson", header, rows)


def speed():
    rows = events(np.random.default_rng(0), 60_000, 20, 0, 1, is_new=True)[0]

    def ours():
        found = sb.fit_recurrent(rows, "time", "event", "id")
        return found.pattern, found.mean_count(TIMES)

    calls = ours, lambda: NelsonAalenFitter().fit(rows["time"], rows["event"])
    ratio = np.divide(*(min(timeit.repeat(x, number=1, repeat=3)) for x in calls))
    publish(
        "performance.md",
        "recurrent speed",
        ["`fit_recurrent`", "Time over `NelsonAalenFitter`'s"],
        [["A million events, with the trend and three mean counts", f"{ratio:.2f}"]],
    )


if __name__ == "__main__":
    main(__doc__, [steady, poisson, speed])
