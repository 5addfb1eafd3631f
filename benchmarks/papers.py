"""Rerun the simulations of the four source papers."""

from functools import partial

import numpy as np
from scipy import stats

import shapebridge as sb
from benchmarks import laws
from benchmarks.accuracy import SHARES, residual_life_errors
from benchmarks.harness import main, percent, publish, ratio_with_error, repeat, with_error
from benchmarks.laws import EXPONENTIAL, UNIFORM, Design, log_logistic, weibull
from shapebridge.data.rows.sources import risk_table
from shapebridge.hypotheses.exponentiality import GaussianLimit
from shapebridge.hypotheses.membership import ks_distance, kt_distance

PAGE = "simulations.md"
# As printed: the bias of the projection, the empirical estimate's MSE, and the ratio of the MSEs.
KOCHAR = {
    UNIFORM: (
        (-0.00789, -0.00794, -0.00807, -0.00841, -0.00857),
        (0.00259, 0.00228, 0.00143, 0.00068, 0.00046),
        (1.01318, 1.00566, 1.02207, 1.04218, 1.12036),
    ),
    weibull(2): (
        (-0.00821, -0.01253, -0.02441, -0.05213, -0.08144),
        (0.00670, 0.00649, 0.00744, 0.01597, 0.02949),
        (1.01433, 1.02021, 1.09670, 1.47369, 1.68432),
    ),
    EXPONENTIAL: (
        (-0.04416, -0.06762, -0.13332, -0.25789, -0.38283),
        (0.03662, 0.04058, 0.06498, 0.20653, 0.45915),
        (1.06165, 1.07985, 1.17958, 1.64466, 1.91315),
    ),
}
# As printed: share with no interior maximum; mean and variance of p, and of t; then for each of
# p and t the Wald interval's coverage and median length.
HAWKINS_KOCHAR = (
    (0.009, 0.253, 0.027, 0.299, 0.055, 0.828, 0.588, 0.828, 0.721),
    (0.000, 0.245, 0.011, 0.281, 0.011, 0.862, 0.324, 0.854, 0.279),
    (0.000, 0.244, 0.008, 0.254, 0.005, 0.873, 0.255, 0.867, 0.136),
    (0.108, 0.488, 0.048, 0.735, 0.240, 0.900, 0.955, 0.916, 1.885),
    (0.027, 0.512, 0.017, 0.673, 0.054, 0.949, 0.600, 0.979, 0.948),
    (0.010, 0.514, 0.008, 0.637, 0.019, 0.953, 0.471, 0.991, 0.609),
    (0.293, 0.730, 0.018, 1.29, 0.275, 0.941, 0.625, 0.975, 1.983),
    (0.190, 0.756, 0.008, 1.16, 0.089, 0.923, 0.361, 0.974, 0.780),
    (0.137, 0.759, 0.007, 1.03, 0.082, 0.900, 0.291, 0.889, 0.373),
)


def _beside(ours, theirs):
    return [f"{mine} ({printed:g})" for mine, printed in zip(ours, theirs, strict=True)]


def kochar():
    rows = []
    for law, printed in KOCHAR.items():
        trial = partial(residual_life_errors, law, [sb.MeanResidualLifeFitter(), sb.DMRLFitter()])
        errors = repeat(f"kochar {law.name}", trial, 5000).transpose(2, 1, 0)
        for share, (free, held), *theirs in zip(SHARES, errors, *printed, strict=True):
            ours = with_error(held, 4), with_error(free**2, 5), ratio_with_error(free**2, held**2)
            rows.append([law.name, share, with_error(free, 4), *_beside(ours, theirs)])
    header = ["Law", "Quantile", "Bias, empirical", "Bias, DMRL", "MSE, empirical", "MSE ratio"]
    publish(PAGE, "kochar", header, rows)


def critical_values():
    def trial(rng):
        return np.quantile(
            [path.max() for path in GaussianLimit().draw(rng, 2000)], [0.9, 0.95, 0.99]
        )

    quantiles = repeat("critical values", trial, 100).T
    ours = _beside(map(with_error, quantiles), (0.50, 0.57, 0.74))
    publish(PAGE, "critical values", ["90%", "95%", "99%"], [ours])


def _transition(law, time, share, rng):
    table = sb.EventTable.from_lifetimes(law.draw(rng, 100))
    found = []
    for interval in ("wald", "inversion"):
        turn = sb.transition_point(
            table, direction="nbue-nwue", interval=interval, n_resamples=19, rng=rng
        )
        for truth, (low, high) in ((share, turn.probability_interval), (time, turn.time_interval)):
            found += [low <= truth <= high, high - low]
    return turn.probability, turn.time, *found


def hawkins_kochar():
    points, intervals = [], []
    for (share, slope), printed in zip(laws.HAWKINS_KOCHAR, HAWKINS_KOCHAR, strict=True):
        law, time = laws.hawkins_kochar(share, slope)
        runs = repeat(law.name, partial(_transition, law, time, share), 2000)
        p, t, *wald = runs[runs[:, 0] < 1, :6].T  # the paper leaves out maxima at 1
        moments = (runs[:, 0] == 1, p, (p - p.mean()) ** 2, t, (t - t.mean()) ** 2)
        points.append([share, slope, *_beside(map(with_error, moments), printed[:5])])
        ours = [f"{np.median(x):.2f}" if i % 2 else with_error(x) for i, x in enumerate(wald)]
        inverted = with_error(runs[:, 6]), with_error(runs[:, 8]), f"{np.median(runs[:, 9]):.2f}"
        intervals.append([share, slope, *_beside(ours, printed[5:]), *inverted])
    header = [
        "p₀",
        "s₀",
        "No inner maximum",
        "Mean of p",
        "Variance of p",
        "Mean of t",
        "Variance of t",
    ]
    publish(PAGE, "transition estimates", header, points)
    wald = ["Wald p: covers", "length", "Wald t: covers", "length"]
    header = ["p₀", "s₀", *wald, "Default p: covers", "Default t: covers", "length"]
    publish(PAGE, "transition intervals", header, intervals)


PERCENTILES = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9])


def _squared_errors(law, n, shape, rng):
    fit = sb.fit(law.draw(rng, n), shape=shape)
    return (
        fit.cumulative_density_at_times(law.quantile(PERCENTILES)).to_numpy() - PERCENTILES
    ) ** 2


def lando_errors():
    beta = laws.from_scipy("beta II (2, 3)", stats.betaprime(2, 3))
    haupt = laws.Law("Haupt-Schabe 0.6", lambda u: ((u + 0.6) ** 2 - 0.36) / 2.2, None)
    cases = [
        (law, n, "ior")
        for law in (log_logistic(1), log_logistic(2), beta, haupt)
        for n in (10, 100)
    ]
    cases += [(weibull(2), n, shape) for n in (10, 100) for shape in ("ior", "ifr", "log-concave")]
    rows = []
    for law, n, shape in cases:
        errors = repeat(f"lando {law.name} {n}", partial(_squared_errors, law, n, shape), 1000)
        ratios = errors * n / (PERCENTILES * (1 - PERCENTILES))
        rows.append([law.name, n, shape, *(with_error(column, 2) for column in ratios.T)])
    publish(PAGE, "lando errors", ["Law", "n", "Fit", *(f"{p:.0%}" for p in PERCENTILES)], rows)


def _distances(law, n, rng):
    table = risk_table(law.draw(rng, n))
    return kt_distance("ior", table), ks_distance("ior", table)


def lando_power():
    truths = [log_logistic(shape) for shape in (1.2, 1, 0.85, 0.7)] + [weibull(0.7), weibull(0.4)]
    truths += [
        laws.from_scipy("beta II (0.5, 2)", stats.betaprime(0.5, 2)),
        laws.from_scipy("Birnbaum-Saunders 3", stats.fatiguelife(3)),
    ]
    rows = [[law.name] for law in truths]
    for n in (50, 200):
        # On complete data the null distribution is free of the sample, so one serves every run.
        null = repeat(f"lando null {n}", partial(_distances, log_logistic(1), n), 20000)
        for row, law in zip(rows, truths, strict=True):
            values = repeat(f"lando power {law.name} {n}", partial(_distances, law, n), 2000)
            row += map(percent, (values > np.quantile(null, 0.9, axis=0)).T)
    publish(PAGE, "lando power", ["True law", "KT, n = 50", "KS, 50", "KT, 200", "KS, 200"], rows)


def _wang_gaps(sampler, horizon, rng):
    table = sampler(rng)
    times = table.time[table.time < horizon]
    hazard = -np.log(table.survival[: len(times)])
    fits = (sb.fit(table, shape=shape, horizon=horizon) for shape in ("ifra", "nbu"))
    return [np.abs(fit.cumulative_hazard_at_times(times).to_numpy() - hazard).max() for fit in fits]


def wang():
    sizes, rows = (100, 1000, 10_000), []
    for law in (weibull(2), EXPONENTIAL):
        gaps = [
            n**0.5
            * repeat(
                f"wang {law.name} {n}", partial(_wang_gaps, Design(n, 0.2).sampler(law), 1.0), 200
            )
            for n in sizes
        ]
        for column, shape in enumerate(("IFRA", "NBU")):
            rows.append([law.name, shape, *(with_error(gap[:, column], 2) for gap in gaps)])
    publish(PAGE, "wang", ["True law", "Fit", *(f"n = {n:,}" for n in sizes)], rows)


if __name__ == "__main__":
    main(__doc__, [kochar, critical_values, hawkins_kochar, lando_errors, lando_power, wang])
