"""Coverage and width of the limits from `estimate`, and how the decisions and `parametric_test` fare."""

from functools import partial

import numpy as np
from scipy import integrate

import shapebridge as sb
from benchmarks.harness import main, percent, publish, repeat, with_error
from benchmarks.laws import BATHTUB, EXPONENTIAL, GAMMA, LOGNORMAL, Design, log_logistic, weibull
from shapebridge.fitters.base import model_of
from shapebridge.hypotheses.parametric import family_p_value
from shapebridge.limits.greenwood import log_log_interval
from shapebridge.model.safe_limits import SafeLimits
from shapebridge.simulation.matched_null import Observed

PAGE, RUNS = "simulations.md", 2000
SHARES = np.array([0.01, 0.05, 0.25, 0.5, 0.8, 0.97])


def _inside(lower, truth, upper):
    return (lower <= truth + 1e-12) & (truth <= upper + 1e-12)


def _survival(sampler, law, shape, rng):
    """The limits themselves, before any widening to hold the fit."""
    table, times = sampler(rng), law.quantile(SHARES)
    safe, truth = (
        SafeLimits(model_of(sb.fit(table, shape=shape)), 0.025),
        (1 - SHARES) / law.survival(table.time[0]),
    )
    lower, upper = safe.lower(times), safe.upper(times)
    low, high = log_log_interval(table, times, 0.05)
    truth, middle = np.minimum(truth, 1), slice(2, 5)
    return [
        *_inside(lower, truth, upper),
        _inside(low, truth, high)[0],
        (upper - lower)[middle].sum(),
        (high - low)[middle].sum(),
    ]


def survival():
    rows = []
    for law, shape in (
        (EXPONENTIAL, "ifr"),
        (weibull(2), "ifr"),
        (EXPONENTIAL, "dfr"),
        (weibull(0.6), "dfr"),
    ):
        for n in (10, 30, 200):
            for design in (Design(n), *(Design(n, 0.25, kind) for kind in ("", "r", "e"))):
                found = repeat(
                    f"safe {law.name} {shape} {design}",
                    partial(_survival, design.sampler(law), law, shape),
                    RUNS,
                ).T
                rows.append(
                    [
                        law.name,
                        shape,
                        design,
                        *map(percent, found[:6]),
                        percent(found[6]),
                        f"{found[7].mean() / found[8].mean():.2f}",
                    ]
                )
    header = [
        "True law",
        "Shape",
        "Design",
        *(f"{share:.0%}" for share in SHARES),
        "Log-log, at 1%",
        "Width",
    ]
    publish(PAGE, "safe survival", header, rows)


def _others(sampler, law, shape, rng):
    table, times = sampler(rng), law.quantile(np.array([0.1, 0.5, 0.8]))
    model = model_of(sb.fit(table, shape=shape, smooth=False))
    safe, origin, stop = SafeLimits(model, 0.025), table.time[0], times[-1]
    grid = np.linspace(origin, stop, 200)
    mean = origin + integrate.trapezoid(law.survival(grid), grid) / law.survival(origin)
    later, (low, high) = SafeLimits(model, 0.025, times[0]), safe.area(stop)
    lower, upper, *_ = safe.hazard(times)
    grid = np.linspace(times[0], min(stop, table.time[-1]), 30)
    band = sb.fit(table, shape=shape, smooth=False).confidence_band("hazard", grid)
    return [
        low <= mean <= high,
        _inside(later.lower(times[1:2]), 0.5 / 0.9, later.upper(times[1:2]))[0],
        *_inside(lower, law.hazard(times) * (1 - 1e-9), upper),
        _inside(band["lower"], law.hazard(grid), band["upper"]).all(),
        upper[1] / max(lower[1], 1e-300),
    ]


def others():
    rows = []
    for law, shape in (
        (EXPONENTIAL, "ifr"),
        (weibull(2), "ifr"),
        (weibull(0.6), "dfr"),
        (BATHTUB, "bathtub"),
        (LOGNORMAL, "hump"),
    ):
        for design in (
            Design(10, 0.25),
            Design(30, 0.25, "e"),
            Design(200, 0.25),
            Design(200, 0.25, "r"),
        ):
            *covered, ratio = repeat(
                f"others {law.name} {design}",
                partial(_others, design.sampler(law), law, shape),
                1000,
            ).T
            rows.append(
                [
                    law.name,
                    shape,
                    design,
                    *map(percent, covered),
                    f"{np.median(ratio):.1f}" if np.median(ratio) < 1e6 else "open",
                ]
            )
    header = [
        "True law",
        "Shape",
        "Design",
        "Restricted mean",
        "Conditional survival",
        *(f"Hazard at {x}%" for x in (10, 50, 80)),
    ]
    publish(PAGE, "safe others", [*header, "Hazard's band", "Upper over lower"], rows)


def _beyond(law, shape, mean, rng):
    fit, later = sb.fit(Design(200, 0.4, "c").sampler(law)(rng), shape=shape), law.quantile(0.95)
    (_, low, high), (_, floor, cap) = (
        fit.estimate("mean").iloc[0],
        fit.estimate("survival", later).iloc[0],
    )
    return low <= mean <= high, floor <= 0.05 <= cap, high / mean, low / mean


def beyond():
    rows = []
    for law, shape in (
        (EXPONENTIAL, "ifr"),
        (weibull(2), "ifr"),
        (GAMMA, "ifr"),
        (weibull(2), "ifra"),
        (weibull(0.6), "dfr"),
    ):
        mean = integrate.quad(law.survival, 0, np.inf)[0]
        covered, survival, cap, floor = repeat(
            f"beyond {law.name} {shape}", partial(_beyond, law, shape, mean), RUNS
        ).T
        rows.append(
            [
                law.name,
                shape,
                percent(covered),
                percent(survival),
                f"{floor.mean():.2f}",
                f"{cap.mean():.2f}".replace("inf", "open"),
            ]
        )
    header = [
        "True law",
        "Shape",
        "Mean covered",
        "Survival covered at the 95% quantile",
        "Floor over the true mean",
        "Cap over it",
    ]
    publish(PAGE, "beyond", header, rows)


def _forecast(sampler, law, shape, rng):
    table, period = sampler(rng), law.quantile(0.5) / 4
    ages = np.linspace(0, min(table.time[-1] - period, law.quantile(0.8)) * (1 - 1e-9), 12).clip(0)
    failures = rng.binomial(40, 1 - law.survival(ages + period) / law.survival(ages)).sum()
    found = [
        sb.forecast(sb.fit(table, shape=shape, smooth=smooth), ages, period, [40] * 12, rng=rng)
        for smooth in (False, True)
    ]
    return [
        value
        for x in found
        for value in (x.lower <= failures <= x.upper, (x.upper - x.lower) / x.expected)
    ]


def forecasts():
    rows = []
    for law, shape in (
        (EXPONENTIAL, "ifr"),
        (weibull(2), "ifr"),
        (weibull(0.6), "dfr"),
        (LOGNORMAL, "hump"),
    ):
        for n in (30, 200):
            found = repeat(
                f"forecast {law.name} {n}",
                partial(_forecast, Design(n, 0.25).sampler(law), law, shape),
                500,
            ).T
            rows.append(
                [
                    law.name,
                    shape,
                    n,
                    percent(found[0]),
                    f"{np.nanmedian(found[1]):.2f}",
                    percent(found[2]),
                    f"{np.nanmedian(found[3]):.2f}",
                ]
            )
    publish(
        PAGE,
        "forecasts",
        [
            "True law",
            "Shape",
            "n",
            "Step fit covers",
            "Its width",
            "Smooth fit covers",
            "Its width",
        ],
        rows,
    )


def _rejects(sampler, family, rng):
    options = {"n_resamples": 19, "stop_after": 1, "rng": rng, "n_jobs": 1}
    return family_p_value(Observed.of(sampler(rng)), family, **options)[0].p_value <= 0.05


def parametric():
    designs, rows = (
        [Design(30, 0.25), Design(200, 0.25), Design(200, 0.25, "r"), Design(100, 0.25, "e")],
        [],
    )
    for family, true, false in (
        ("weibull", weibull(2), LOGNORMAL),
        ("exponential", EXPONENTIAL, weibull(1.5)),
        ("lognormal", LOGNORMAL, weibull(2)),
        ("log-logistic", log_logistic(2), weibull(2)),
    ):
        for what, law, runs in (("size", true, RUNS), ("power", false, 300)):
            trials = {design: partial(_rejects, design.sampler(law), family) for design in designs}
            rows.append(
                [
                    family,
                    what,
                    law.name,
                    *(
                        percent(repeat(f"{family} {what} {design}", trial, runs))
                        for design, trial in trials.items()
                    ),
                ]
            )
    publish(PAGE, "parametric", ["Family", "", "True law", *designs], rows)


def _cost(law, age):
    age = min(age, law.quantile(1 - 1e-9))
    return (10 - 9 * law.survival(age)) / integrate.quad(law.survival, 0, age)[0]


def _excess(sampler, law, least, rng):
    table, found = sampler(rng), []
    for smooth in (False, True):
        plan = sb.optimal_replacement(
            sb.fit(table, shape="ifr", smooth=smooth), planned_cost=1, failure_cost=10
        )
        cost = _cost(law, table.time[-1] if np.isnan(plan.age) else plan.age)
        saving = 1 - cost / _cost(law, np.inf if table.survival[-1] == 0 else table.time[-1])
        found += [
            100 * (cost / least - 1),
            plan.saving_interval[0] <= saving <= plan.saving_interval[1]
            if np.isfinite(plan.age)
            else np.nan,
        ]
    return found


def replacement():
    rows = []
    for law in (weibull(2), GAMMA, EXPONENTIAL):
        least = min(_cost(law, age) for age in np.geomspace(0.05, 30, 600))
        found = repeat(
            f"replace {law.name}", partial(_excess, Design(30, 0.2).sampler(law), law, least), 500
        ).T
        rows.append(
            [
                law.name,
                *(
                    x
                    for k in (0, 2)
                    for x in (
                        with_error(found[k], 1),
                        percent(found[k + 1][~np.isnan(found[k + 1])]),
                    )
                ),
            ]
        )
    publish(
        PAGE,
        "replacement",
        [
            "True law",
            "Step fit: excess cost",
            "Saving covered",
            "Smooth fit: excess cost",
            "Saving covered",
        ],
        rows,
    )


if __name__ == "__main__":
    main(__doc__, [survival, others, beyond, forecasts, parametric, replacement])
