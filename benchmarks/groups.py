"""False claims, power, cover and speed of `compare_groups`."""

import timeit
from functools import partial

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter, KaplanMeierFitter
from scipy import integrate, stats

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat

PAGE = "simulations.md"
GRID = np.linspace(0, 3, 3001)
# Each is the ratio over time, and the ways in which it moves.
RATIOS = {
    "No effect": (lambda t: 1 + 0 * t, ()),
    "Constant 0.7": (lambda t: 0.7 + 0 * t, ()),
    "Fades": (lambda t: 1 - 0.65 * np.exp(-1.5 * t), ("rises",)),
    "Crosses": (lambda t: 0.5 + 1.3 * np.exp(-3 * t), ("falls",)),
    "Grows, then fades": (
        lambda t: 1 - 0.65 * np.exp(-(((t - 0.7) / 0.35) ** 2)),
        ("rises", "falls"),
    ),
    "Jumps from 1 to 0.5": (lambda t: np.where(t < 0.45, 1, 0.5), ("falls",)),
}
# The two groups' sizes, and the end of the second's censoring.
DESIGNS = {"100": (100, 100, 3), "300": (300, 300, 3), "300 and 75, unequal": (300, 75, 1.5)}


def two_arms(ratio, design, rng):
    """Weibull 1.3 in the reference, censored uniformly from 0.7 on."""
    first, second, until = design
    total = integrate.cumulative_trapezoid(ratio(GRID), GRID**1.3, initial=0)
    life = np.append(
        rng.weibull(1.3, first), np.interp(rng.exponential(size=second), total, GRID, right=9)
    )
    limit = np.append(rng.uniform(0.7, 3, first), rng.uniform(0.7, until, second))
    arm = np.repeat([0, 1], [first, second])
    return pd.DataFrame({"time": np.minimum(life, limit), "event": life < limit, "arm": arm})


def zph_p_value(rows, ratio):
    """The score test of R's `cox.zph` for untied data, on its default scale of 1 less Kaplan-Meier."""
    rows = rows.sort_values("time")
    arm, failed = rows["arm"].to_numpy(), rows["event"].to_numpy()
    at_risk, second = np.arange(len(arm), 0, -1), arm[::-1].cumsum()[::-1]
    chance = (ratio * second / (ratio * second + at_risk - second))[failed]
    scale = 1 - np.append(1, np.cumprod(1 - failed / at_risk)[:-1])[failed]
    variance = chance * (1 - chance)
    scale -= variance @ scale / variance.sum()
    return stats.chi2.sf((scale @ (arm[failed] - chance)) ** 2 / (variance @ scale**2), 1)


def _is_false(direction, start, stop, ratio):
    values = ratio(np.linspace(start, stop, 200))
    changes = {
        "better": 1 - values,
        "worse": values - 1,
        "rises": np.diff(values),
        "falls": -np.diff(values),
    }
    return not (changes[direction] > 0).any()


def _claims(ratio, design, rng):
    rows = two_arms(ratio, design, rng)
    result = sb.compare_groups(rows, "time", "event", by="arm", rng=rng)
    row = result.summary.iloc[0]
    return [
        any(_is_false(*claim[1:], ratio) for claim in result.stretches.itertuples(index=False)),
        result.p_value <= 0.05,
        result.log_rank_p <= 0.05,
        row["p_constant"] <= 0.05,
        result.stretches["direction"].isin(["rises", "falls"]).any(),
        zph_p_value(rows, row["hazard_ratio"]) <= 0.05,
    ]


def claims():
    rows = []
    for name, (ratio, ways) in RATIOS.items():
        for size, design in DESIGNS.items():
            found = repeat(
                f"groups {name} {size}",
                partial(_claims, ratio, design),
                500 if ways else 1000,
            )
            rows.append([name, size, *map(percent, found.T)])
    tests = ["`p_value`", "Log-rank", "`p_constant`", "A change is claimed", "`cox.zph`"]
    publish(PAGE, "group claims", ["Ratio", "In each group", "Any false claim", *tests], rows)


def _ratio_covers(ratio, design, rng):
    rows = two_arms(ratio, design, rng)
    result = sb.compare_groups(rows, "time", "event", by="arm", rng=rng)
    shared = rows[rows["event"] & (rows["time"] < rows.groupby("arm")["time"].max().min())]
    times = shared["time"].quantile(np.linspace(0.05, 0.95, 19)).to_numpy()
    found, truth = result.ratio(times), ratio(times)
    cox = result.summary["hazard_ratio"].iloc[0]
    covered = (found["lower"] <= truth) & (truth <= found["upper"])
    return covered.mean(), *(np.mean(np.log(x / truth) ** 2) for x in (found["estimate"], cox))


def smooth_ratio():
    rows = []
    for name, (ratio, _) in RATIOS.items():
        rows.append([name])
        for size, design in DESIGNS.items():
            cover, ours, cox = repeat(
                f"ratio {name} {size}", partial(_ratio_covers, ratio, design), 150
            ).mean(axis=0)
            rows[-1].append(f"{percent(cover)}; {ours:.3f} ({cox:.3f})")
    publish(PAGE, "smooth ratio", ["Ratio", *DESIGNS], rows)


def _inspected(scale, n, rng):
    life = rng.weibull(1.5, 2 * n) * np.repeat([1, scale], n)
    seen = np.column_stack(
        (np.zeros(2 * n), rng.uniform(0.1, 0.6, (2 * n, 5)).cumsum(axis=1), np.full(2 * n, np.inf))
    )
    after, rows = (seen < life[:, None]).sum(axis=1), np.arange(2 * n)
    frame = pd.DataFrame(
        {"lower": seen[rows, after - 1], "upper": seen[rows, after], "arm": rows // n}
    )
    result = sb.compare_groups(frame, lower_col="lower", upper_col="upper", by="arm", rng=rng)
    _, lower, upper = result.difference(at=1.4).iloc[0]
    means = [integrate.quad(stats.weibull_min(1.5, scale=x).sf, 0, 1.4)[0] for x in (1, scale)]
    return result.p_value <= 0.05, lower <= means[1] - means[0] <= upper, upper - lower


def inspections():
    rows = []
    for scale in (1, 1.4):
        for n in (30, 100):
            rejects, covers, width = repeat(
                f"inspected arms {scale} {n}", partial(_inspected, scale, n), 300
            ).T
            rows.append([scale, n, percent(rejects), percent(covers), f"{width.mean():.2f}"])
    header = [
        "Lives longer by a factor of",
        "In each group",
        "Test rejects",
        "Difference covered",
        "Width",
    ]
    publish(PAGE, "inspected groups", header, rows)


def speed():
    rng, ratio = np.random.default_rng(0), RATIOS["Fades"][0]
    small, large = (two_arms(ratio, (n, n, 3), rng) for n in (500, 500_000))

    def least(call, repeats):
        return min(timeit.repeat(call, number=1, repeat=repeats))

    def whole():
        result = sb.compare_groups(small, "time", "event", by="arm")
        return result.verdict, result.summary, result.ratio([0.5, 1]), result.difference()

    curve = least(lambda: KaplanMeierFitter().fit(small["time"], small["event"]), 15)
    ours = least(lambda: sb.compare_groups(large, "time", "event", by="arm").summary, 3)
    cox = least(lambda: CoxPHFitter().fit(large, "time", "event"), 1)
    rows = [
        [
            "Verdict, summary, smooth ratio and difference, 2 × 500 rows",
            f"{least(whole, 7) / curve:.0f} Kaplan–Meier fits",
        ],
        ["Summary, a million rows", f"{cox / ours:.0f} times faster than `CoxPHFitter`"],
    ]
    publish("performance.md", "group speed", ["`compare_groups`", "Beside lifelines"], rows)


if __name__ == "__main__":
    main(__doc__, [claims, smooth_ratio, inspections, speed])
