"""A user's programs, as written against 0.1.0. They must never need an edit.

Each gives named lists of numbers. A name that starts "p-value" is simulated with 199 draws.
"""

import contextlib
import io

import numpy as np
import pandas as pd

import shapebridge as sb
from shapebridge.cli import main

AGEING = ["ifr", "ifra", "nbu", "dmrl", "nbue", "dfr", "dfra", "nwu", "imrl", "nwue"]
CLASSES = [*AGEING, "ior", "dor", "bathtub"]
MODELS = {name: {"shape": name} for name in (*CLASSES, "log-concave", "none", "interpolated")}
MODELS["npmle"] = {"shape": "dmrl", "method": "npmle"}
MODELS["smooth ior"] = {"shape": "ior", "bandwidth": "auto"}
MODELS["imrl between"] = {"shape": "imrl", "between": (10, 5000)}
DATA = (
    "aarset_devices air_conditioners generator_fans guinea_pigs heart_transplants insulating_fluid"
)


def _curve(fit):
    failures = fit.durations[fit.event_observed]
    times = np.quantile(failures, [0.2, 0.7]) * 1.001
    return [
        *fit.predict(times),
        *fit.confidence_band(times=times[:1]).iloc[0],
        *fit.confidence_interval_.asof(times[1]),
        fit.percentile(0.8),
        fit.restricted_mean(),
        fit.mean_residual_life_at_times(times).iloc[0],
        fit.horizon_,
    ]


def _turn(turn):
    return [turn.time, turn.probability, turn.statistic, *turn.time_interval]


def in_python():
    found, draws = {}, {"n_resamples": 199, "rng": 0}
    for name in DATA.split():
        data = getattr(sb.datasets, f"load_{name}")()
        rows = data["time"], data["event"]
        for model, options in MODELS.items():
            found[f"{name} {model}"] = _curve(sb.fit(*rows, **options))
        tests = [sb.shape_test(*rows, shape=shape, **draws) for shape in CLASSES]
        tests += [sb.shape_test(*rows, shape=s, statistic="kt", **draws) for s in ("ifr", "ior")]
        tests += [
            sb.exponentiality_test(*rows, alternative=alternative, **draws)
            for alternative in (*AGEING, "nbue-nwue", "nwue-nbue")
        ]
        found[f"{name} statistics"] = [test.test_statistic for test in tests]
        found[f"p-values {name}"] = [test.p_value for test in tests]
        found[f"{name} transition"] = _turn(sb.transition_point(*rows, **draws))
    pigs = sb.datasets.load_guinea_pigs()["time"]
    fit = sb.IFRAFitter(0.1, "pigs", horizon=400).fit(pigs, None, [100, 200], None, "all", 0.2)
    found["by position"] = fit.confidence_interval_["all_lower_0.8"]
    plan = sb.optimal_replacement(sb.LogConcaveFitter().fit(pigs), planned_cost=1, failure_cost=10)
    found["replacement"] = [plan.age, plan.cost_rate, plan.relative_saving]
    found["total time on test"] = sb.total_time_on_test(pigs).iloc[30]
    return found


def at_the_shell(folder):
    source, out = folder / "parts.csv", folder / "curve.csv"
    source.write_text(
        "Hours;State;From;N;Site\n1,5;broke;0;2;a\n3;ok;1;1;a\n4;broke;0;1;a\n7;broke;2;3;a\n"
        "2;broke;0;1;b\n5;broke;0;2;b\n6;ok;0;1;b\n"
    )
    flags = "--time hours --event state --failed broke --entry from --weights n --by site"
    commands = {
        "parts": [str(source), *flags.split(), "--shape", "ifr", "--alpha", "0.1"],
        "hearts": ["heart_transplants", "--shape", "dfra", "--horizon", "1000"],
    }
    found = {}
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        for name, arguments in commands.items():
            status = main(["fit", *arguments, "--out", str(out), "--plot", str(folder / "p.png")])
            curve = pd.read_csv(out).query("0 < kaplan_meier < 1").iloc[:8, :5]
            found[f"shell {name}"] = [status, *curve.to_numpy().ravel()]
        page = folder / "page.html"
        status = main(["report", "insulating_fluid", "--seed", "1", "--out", str(page)])
        found["shell report"] = [status, page.is_file(), main(["datasets"]), main(["fit"])]
    return found


def objects():
    rng = np.random.default_rng(1)
    time, failed = np.ceil(rng.weibull(1.5, 40) * 60), rng.random(40) < 0.8
    stored = {model: sb.fit(time, failed, **options) for model, options in MODELS.items()}
    stored["ifr"].kaplan_meier_.note = stored["ifr"].note = "mine"
    entry, weights = np.floor(time * rng.random(40) / 2) * (time > 30), rng.integers(1, 4, 40)
    stored["late entry"] = sb.DFRFitter().fit(time, failed, entry=entry, weights=weights)
    stored["days"] = sb.IFRFitter().fit(pd.to_timedelta(time, "h"), failed)
    stored["counts"] = sb.IORFitter().fit(
        sb.EventTable.from_counts([1, 2, 4], [3, 5, 2], [1, 0, 4])
    )
    rows = pd.DataFrame({"time": [*time, 5], "event": [*failed, False], "arm": [*"ab" * 20, "c"]})
    devices = sb.datasets.load_aarset_devices()["time"]
    return {
        "fits": stored,
        "unfitted": sb.NBUFitter(0.1, "later", horizon=3),
        "table": sb.EventTable.from_lifetimes(time, failed, entry, weights),
        "groups": sb.fit_groups(rows, "time", "event", by="arm", shape="dfr"),
        "test": sb.shape_test(time, failed, shape="dfr", n_resamples=99, rng=0),
        "transition": sb.transition_point(devices, n_resamples=99, rng=0),
        "assessment": sb.assess(devices, n_resamples=99, rng=0),
        "replacement": sb.optimal_replacement(stored["ifr"], planned_cost=1, failure_cost=9),
    }


def answers(stored):
    table, groups, test = stored["table"], stored["groups"], stored["test"]
    result, plan = stored["assessment"], stored["replacement"]
    return {
        **{name: _curve(fit) for name, fit in stored["fits"].items()},
        "own attributes": [
            stored["fits"]["ifr"].note == "mine",
            stored["fits"]["days"].time_unit_ == "days",
        ],
        "unfitted": [stored["unfitted"].fit([1, 2, 4, 5]).horizon_, stored["unfitted"].alpha],
        "table": [*table.at_risk[:9], *table.survival[:9], *_curve(sb.fit(table, shape="ifr"))],
        "groups": [*_curve(groups["a"]), *_curve(groups["b"]), list(groups.errors) == ["c"]],
        "test": [test.p_value, test.test_statistic, test.n_resamples, "DFR" in test.to_ascii()],
        "transition": [
            *_turn(stored["transition"]),
            *stored["transition"].plot().lines[-1].get_xdata(),
        ],
        "assessment": [
            *result.summary["p_value"],
            *_curve(result.fit),
            *_turn(result.transition),
            len(result.verdict),
            len(result.not_rejected),
            result.finding == "transition",
            "Verdict" in result.to_html(title="Verdict"),
        ],
        "replacement": [plan.age, plan.cost_rate, plan.relative_saving, len(plan.advice)],
    }
