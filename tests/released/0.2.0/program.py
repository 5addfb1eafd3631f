"""A user's programs, as written against 0.2.0. They must never need an edit.

Each gives named lists of numbers. A name that starts "p-value" is simulated with 199 draws.
Model limits and the ends of simulated intervals are asked for, but their values are not kept.
"""

import contextlib
import io
import json

import numpy as np
import pandas as pd

import shapebridge as sb
from shapebridge.cli import main

SMOOTH = {f"smooth {name}": {"shape": name, "smooth": True} for name in ("ifr", "dfr", "bathtub")}
SMOOTH |= {"hump": {"shape": "hump"}, "smooth": {"shape": "smooth"}}
STEPS = {name: {"shape": name} for name in ("ifr", "dfr", "bathtub", "none")}
STEPS["step hump"] = {"shape": "hump", "smooth": False}
PATTERNS = ["rises", "falls", "hump", "bathtub", "wavy", "unclear"]


def _tables():
    tables = {}
    for name in ("breast_cancer", "generator_fans", "bearing_cages", "aarset_devices"):
        data = getattr(sb.datasets, f"load_{name}")()
        tables[name] = sb.EventTable.from_lifetimes(
            data["time"], data["event"], weights=data.get("count")
        )
    for name in ("angina", "turbine_parts", "turbine_wheels"):
        data = getattr(sb.datasets, f"load_{name}")()
        tables[name] = sb.IntervalTable.from_bounds(data["lower"], data["upper"], data["count"])
    return tables


def _numbers(fit):
    end = fit.timeline[-1]
    return [
        *fit.predict([0.3 * end, 0.8 * end]),
        *fit.estimate("survival", at=0.4 * end).iloc[0],
        *fit.estimate("quantile", at=0.01, side="lower", alpha=0.1).iloc[0],
        *fit.estimate("restricted_mean", at=0.5 * end).iloc[0],
        *fit.estimate("conditional_survival", at=0.2 * end, age=0.3 * end).iloc[0],
        *fit.estimate("hazard", at=0.45 * end).iloc[0],
        fit.estimate("survival", at=1.5 * end, tail="constant")["estimate"].iloc[0],
        fit.certified_,
    ]


def _trends(trends):
    return [
        PATTERNS.index(trends.pattern),
        trends.stretches["direction"].isin(["rises", "falls"]).all(),
        (trends.stretches["start"] < trends.stretches["stop"]).all(),
        trends.turn_interval is None,
        trends.alpha,
    ]


def _arms():
    cancer = sb.datasets.load_breast_cancer()
    return cancer.assign(arm=cancer.index % 3)


def in_python():
    found, tables = {}, _tables()
    for name, table in tables.items():
        for model, options in {**SMOOTH, **STEPS}.items():
            found[f"{name} {model}"] = _numbers(sb.fit(table, **options))
        found[f"{name} trends"] = _trends(sb.hazard_trends(table))
    cancer, devices = tables["breast_cancer"], tables["aarset_devices"]
    hump = sb.HumpFitter().fit(cancer)
    model = hump.estimate("survival", at=730, method="model", rng=1).iloc[0]
    found["hump"] = [
        hump.turning_point_,
        model["estimate"],
        model["lower"] < model["upper"],
        *hump.confidence_band(of="hazard", times=[500]).iloc[0],
        hump.estimate("mean", tail="weibull")["estimate"].iloc[0],
    ]
    tests = [
        sb.parametric_test(devices, family=family, n_resamples=199)
        for family in ("weibull", "exponential", "lognormal", "log-logistic")
    ]
    found["families"] = [test.test_statistic for test in tests]
    found["p-values of families"] = [test.p_value for test in tests]
    groups = sb.fit_groups(_arms(), "time", "event", by="arm", shape="ifr", smooth=True)
    found["groups"] = groups.summary(at=1000).to_numpy().ravel()
    found["difference"] = sb.difference(groups[0], groups[1], "survival", 730).iloc[0]
    fleet = sb.forecast(hump, [0, 500, 2600], 365, [100, 50, 2], "constant", 3)
    found["forecast"] = [fleet.expected, fleet.beyond, fleet.lower < fleet.upper]
    run_in = sb.burn_in(sb.BathtubFitter().fit(devices), 10)
    found["burn-in"] = [run_in.age, run_in.reliability, run_in.reliability_without, run_in.lost]
    wheels = sb.fit(tables["turbine_wheels"], shape="ifr", smooth=True)
    plan = sb.optimal_replacement(wheels, planned_cost=1, failure_cost=10, rng=2)
    found["replacement"] = [plan.cost_rate, plan.relative_saving, len(plan.saving_interval)]
    visits = sb.fit([1, 2, 2, 3, 4, 4], [1, 1, 0, 1, 1, 0], shape="none", grouped=1)
    periods = {"entry": [0, 2, 0, 0], "id": list("aabc"), "start_time": 1}
    found["ways in"] = [
        visits.predict(2),
        sb.fit([2, 5, 3, 6], [0, 1, 1, 0], shape="none", **periods).predict(5),
        sb.IFRFitter().fit_left_censoring([1, 2, 3, 4], [0, 1, 1, 1]).predict(2.5),
        sb.DFRFitter().fit_interval_censoring([0, 1, 3], [1, 3, np.inf]).predict(3),
    ]
    return found


def _run(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        assert main([*map(str, arguments), "--json", "-"]) == 0
    return json.loads(out.getvalue())


def _fleet(folder):
    path = folder / "fleet.csv"
    path.write_text(
        "in,out,site\n01/02/2020,15/03/2021,a\n01/06/2020,,a\n13/01/2020,02/02/2022,a\n"
        "05/05/2020,07/07/2020,a\n01/01/2021,,b\n"
    )
    return [path, "--start", "in", "--end", "out", "--until", "2022-12-31", "--day-first"]


def json_outputs(folder):
    decisions = "--at 20 --costs 1 10 --mission 10 --forecast 5 --tail weibull --wording age"
    page, fleet = ["--out", folder / "page.html"], _fleet(folder)
    return {
        "report": _run("report", "turbine_wheels", *decisions.split(), *page),
        "report of a hump": _run("report", "breast_cancer", "--at", 730, *page),
        "report of groups": _run("report", *fleet, "--by", "site", *page),
        "fit": _run("fit", "breast_cancer", "--shape", "ifr", "--smooth", "--at", 730),
        "fit of intervals": _run("fit", "angina", "--shape", "dfr", "--start-time", 1),
        "fit of groups": _run("fit", *fleet, "--by", "site", "--shape", "none"),
    }


def at_the_shell(folder):
    looks = folder / "looks.csv"
    looks.write_text("age,cracked,n\n1,0,9\n1,1,1\n2,0,7\n2,1,3\n3,0,4\n3,1,6\n")
    flags = "--time age --event cracked --weights n --shape ifr --unit years --at 2"
    outputs = {
        "dates": _run("fit", *_fleet(folder), "--shape", "none", "--at", 500),
        "inspected": _run("fit", looks, *flags.split(), "--inspected"),
        "grouped": _run("fit", looks, *flags.split(), "--grouped"),
        "report": _run("report", "breast_cancer", "--at", 730, "--out", folder / "page.html"),
    }
    found = {}
    for name, output in outputs.items():
        (group,) = output["groups"]
        (row,) = (row for row in group["numbers"] if row["of"] == "survival")
        found[f"shell {name}"] = [group["n"], row["estimate"], row["lower"], row["upper"]]
    return found


def objects():
    rng, tables = np.random.default_rng(2), _tables()
    time, failed = np.ceil(rng.weibull(1.5, 60) * 600) / 10, rng.random(60) < 0.8
    fits = {model: sb.fit(time, failed, **options) for model, options in SMOOTH.items()}
    fits["ifr"] = sb.fit(tables["turbine_parts"], shape="ifr")
    fits["step hump"] = sb.fit(time, failed, **STEPS["step hump"])
    fits["uneven"] = sb.fit(tables["turbine_wheels"], shape="bathtub", smooth=True)
    fits["turnbull"] = sb.fit(tables["turbine_wheels"], shape="none")
    fits["grouped"] = sb.fit(np.ceil(time / 10), failed, shape="dfr", grouped=True)
    away = failed.argmin()
    again = {"entry": [*0 * time, time[away] + 1], "id": [*range(60), away]}
    fits["returns"] = sb.fit([*time, time[away] + 9], [*failed, 1], shape="none", **again)
    fits["later"] = sb.fit(pd.to_timedelta(time, "D"), failed, shape="smooth", start_time=10)
    rows = pd.DataFrame({"time": [*time, -5], "event": [*failed, True], "arm": [*"ab" * 30, "c"]})
    devices, rising = tables["aarset_devices"], fits["smooth ifr"]
    return {
        "fits": fits,
        "unfitted": sb.HumpFitter(0.1, "later", smooth=False),
        "table": sb.EventTable.from_lifetimes(time, failed, start_time=5),
        "intervals": tables["turbine_wheels"],
        "groups": sb.fit_groups(rows, "time", "event", by="arm", shape="hump"),
        "test": sb.parametric_test(devices, n_resamples=99),
        "transition": sb.transition_point(devices, n_resamples=99, rng=0),
        "trends": sb.hazard_trends(devices),
        "trends of intervals": sb.hazard_trends(tables["angina"]),
        "assessment": sb.assess(devices, n_resamples=99, rng=0, unit="hours", wording="age"),
        "assessment of intervals": sb.assess(tables["turbine_wheels"], rng=0),
        "estimate": rising.estimate("quantile", at=[0.1, 0.5]),
        "replacement": sb.optimal_replacement(rising, planned_cost=1, failure_cost=30),
        "burn-in": sb.burn_in(sb.BathtubFitter().fit(devices), 10),
        "forecast": sb.forecast(rising, [0, 20], 10, [50, 50]),
    }


def answers(stored):
    groups, test, frame = stored["groups"], stored["test"], stored["estimate"]
    plan, run_in, fleet = stored["replacement"], stored["burn-in"], stored["forecast"]
    found = {name: _numbers(fit) for name, fit in stored["fits"].items()}
    for name in ("trends", "trends of intervals"):
        trends = stored[name]
        found[name] = [*_trends(trends), *trends.stretches["stop"], len(trends.plot().lines) > 0]
    for name in ("assessment", "assessment of intervals"):
        result = stored[name]
        found[name] = [
            *result.summary["p_value"],
            *_numbers(result.fit)[:5],
            *_trends(result.trends),
            len(result.verdict),
            len(result.not_rejected),
            "Mine" in result.to_html(title="Mine", at=20, costs=(1, 10), mission=10),
        ]
    return {
        **found,
        "unfitted": [stored["unfitted"].fit([1, 2, 2.5, 5]).turning_point_],
        "table": stored["table"].survival[:9],
        "intervals": stored["intervals"].to_frame().to_numpy()[:6].ravel(),
        "groups": [*groups.summary(50).loc["a"], list(groups.errors) == ["c"]],
        "test": [test.p_value, test.test_statistic, test.fitter.rho_],
        "transition": [stored["transition"].time, stored["transition"].plot().has_data()],
        "estimate": [*frame.to_numpy().ravel(), "assume" in repr(frame)],
        "replacement": [plan.age, *plan.age_range, *plan.saving_interval, len(plan.advice)],
        "burn-in": [run_in.age, run_in.reliability, run_in.lost, len(run_in.advice)],
        "forecast": [fleet.expected, fleet.lower, fleet.upper, fleet.beyond, len(fleet.advice)],
    }
