"""Mean squared error of each estimator against Kaplan-Meier's."""

from functools import partial

import numpy as np

import shapebridge as sb
from benchmarks.harness import main, publish, ratio_with_error, repeat, with_error
from benchmarks.laws import BATHTUB, EXPONENTIAL, LOGNORMAL, UNIFORM, Design, log_logistic, weibull
from shapebridge.estimators.odds import automatic_bandwidth
from shapebridge.shapes import SHAPES

PAGE = "simulations.md"
LEVELS = np.arange(0.05, 0.81, 0.05)


def _errors(sampler, law, fitters, rng):
    table = sampler(rng)
    times = np.minimum(law.quantile(LEVELS), table.time[-1])
    return [
        np.mean((fitter(table).predict(times).to_numpy() - law.survival(times)) ** 2)
        for fitter in (sb.MeanResidualLifeFitter().fit, *fitters)
    ]


def _ratios(law, design, fitters):
    trial = partial(_errors, design.sampler(law), law, fitters)
    errors = repeat(f"error {law.name} {design}", trial, 1000).T
    return [ratio_with_error(column, errors[0]) for column in errors[1:]]


def survival_error():
    designs, rows = [Design(30, 0.2), Design(200, 0.2), Design(100)], []
    for name, shape in SHAPES.items():
        strict = weibull(0.6) if SHAPES["dfr"].lies_in(name) else weibull(2)
        strict = {"bathtub": BATHTUB, "hump": LOGNORMAL, "dor": log_logistic(0.6)}.get(name, strict)
        edge = log_logistic(1) if shape.boundary == "log-logistic" else EXPONENTIAL
        fitters = [partial(sb.fit, shape=name, **({"smooth": False} if name == "hump" else {}))]
        cells = [_ratios(law, design, fitters)[0] for law in (strict, edge) for design in designs]
        rows.append([shape.title, strict.name, *cells])
    columns = [f"{law}: {design}" for law in ("Strict", "Boundary") for design in designs]
    header = ["Shape", "Strict law", *columns]
    publish(PAGE, "survival error", header, rows)


def horizon():
    def to_last_time(shape, table):
        return sb.fit(table, shape=shape, horizon=table.time[-1])

    rows = []
    for shape, law in (
        ("nbu", weibull(1.5)),
        ("nwu", weibull(0.6)),
        ("ifra", weibull(1.5)),
        ("ifra", EXPONENTIAL),
        ("nbu", EXPONENTIAL),
    ):
        fitters = [partial(to_last_time, shape), partial(sb.fit, shape=shape)]
        rows.append([shape.upper(), law.name, *_ratios(law, Design(500, 0.2), fitters)])
    publish(PAGE, "horizon", ["Shape", "True law", "Last observed time", "Default"], rows)


FACTORS = (0.5, 1, 2, 4)


def _smoothing_errors(sampler, law, shape, rng):
    table, times = sampler(rng), law.quantile(LEVELS)
    times = np.minimum(times, table.time[-1])
    hazard = np.log(law.survival(times * (1 - 1e-6)) / law.survival(times)) / (times * 1e-6)
    errors = []
    for width in (
        None,
        *(factor * automatic_bandwidth(table, shape == "ior") for factor in FACTORS),
    ):
        fit = sb.fit(table, shape=shape, bandwidth=width)
        errors.append(np.mean((fit.predict(times).to_numpy() - law.survival(times)) ** 2))
        errors.append(np.mean((fit.hazard_at_times(times).to_numpy() / hazard - 1) ** 2))
    return errors


def bandwidth():
    rows = []
    for shape, law in (
        ("ior", log_logistic(1)),
        ("ior", log_logistic(2)),
        ("ior", weibull(2)),
        ("ior", EXPONENTIAL),
        ("dor", log_logistic(0.6)),
    ):
        for design in (Design(30, 0.2), Design(300, 0.2)):
            trial = partial(_smoothing_errors, design.sampler(law), law, shape)
            errors = (
                repeat(f"bandwidth {law.name} {design}", trial, 300).mean(axis=0).reshape(-1, 2)
            )
            cells = [
                f"{hazard:.2f} / {survival:.2f}" for survival, hazard in errors[1:] / errors[0]
            ]
            rows.append([shape.upper(), law.name, design.n, *cells])
    publish(
        PAGE, "bandwidth", ["Shape", "True law", "n", *(f"auto × {f:g}" for f in FACTORS)], rows
    )


SHARES = np.array([0.1, 0.2, 0.5, 0.8, 0.9])


def residual_life_errors(law, fitters, rng, n=30):
    """Error of each fitter's mean residual life at five quantiles, on complete lives."""
    times, table = law.quantile(SHARES), sb.EventTable.from_lifetimes(law.draw(rng, n))
    truth = law.residual_life(times, 1.0 if law.name == "uniform" else np.inf)
    return [
        fitter.fit(table).mean_residual_life_at_times(times).to_numpy() - truth
        for fitter in fitters
    ]


def dmrl_likelihood():
    rows = []
    fitters = [sb.DMRLFitter(), sb.DMRLFitter(method="npmle")]
    for law, n, runs in (
        (UNIFORM, 30, 2000),
        (weibull(2), 30, 2000),
        (EXPONENTIAL, 30, 2000),
        (EXPONENTIAL, 1000, 100),
    ):
        errors = repeat(
            f"npmle {law.name} {n}", partial(residual_life_errors, law, fitters, n=n), runs
        )
        for share, (projection, npmle) in zip(SHARES, errors.transpose(2, 1, 0), strict=True):
            biases = (with_error(values, 4) for values in (projection, npmle))
            squares = (f"{np.mean(values**2):.5f}" for values in (projection, npmle))
            rows.append(
                [law.name, n, share, *biases, *squares, ratio_with_error(npmle**2, projection**2)]
            )
    header = [
        "Law",
        "n",
        "Quantile",
        "Bias, projection",
        "Bias, NPMLE",
        "MSE, projection",
        "MSE, NPMLE",
        "MSE ratio",
    ]
    publish(PAGE, "dmrl likelihood", header, rows)


if __name__ == "__main__":
    main(__doc__, [survival_error, horizon, bandwidth, dmrl_likelihood])
