"""Real trials. The argument is a CSV with columns set, outcome, arm, time and event."""

import sys
import warnings

import lifelines
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import shapebridge as sb
from benchmarks.harness import OPTIONS, percent, publish
from benchmarks.headlines import is_at_odds
from shapebridge._base import collected_cautions
from shapebridge.fitters.base import model_of

PAGE = "real-data.md"
LAWS = [
    getattr(lifelines, f"{name}Fitter")
    for name in ("Exponential", "Weibull", "LogNormal", "LogLogistic")
]
OUTCOMES = {"Death": ["OS"], "Progression": ["PFS"], "Recurrence": ["DFS", "EFS", "RFS"]}


def _assessed(key, rows):
    with collected_cautions() as warnings:
        result = sb.assess(rows["time"], rows["event"], rng=0)
    return {
        **dict(zip(("outcome", "set", "arm"), key, strict=True)),
        "deaths": rows["event"].sum(),
        "pattern": result.pattern,
        "verdict": result.verdict,
        "is_plain": model_of(result.fit).is_unconstrained,
        "warnings": [str(warning) for warning in warnings],
    }


def assessed_arms(trials):
    arms = trials.groupby(["outcome", "set", "arm"])
    return pd.DataFrame(Parallel(OPTIONS.jobs)(delayed(_assessed)(*arm) for arm in arms))


def arms(trials):
    found = assessed_arms(trials)
    counts = {
        "Arms": found["verdict"].notna(),
        "Kaplan–Meier advised": found["is_plain"],
        "Warned": found["warnings"].map(bool),
        "Visits named": found["verdict"].str.contains("found at visits"),
        "No trend shown": found["pattern"] == "unclear",
    }
    rows = [
        [name, *(x[found["outcome"].isin(codes)].sum() for x in counts.values())]
        for name, codes in OUTCOMES.items()
    ]
    publish(PAGE, "trial arms", ["Outcome", *counts], rows)


def _compared(name, rows):
    result = sb.compare_groups(rows, "time", "event", by="arm")
    counts = {
        "Log-rank test rejects": result.log_rank_p <= 0.05,
        "Groups shown to differ": result.p_value <= 0.05,
        "Ratio shown to move": result.summary["pattern"].iloc[0] != "unclear",
        "Advantage changes sides": "changes sides" in result.verdict,
        "Headline at odds with the curves": is_at_odds(result),
        "Over 90 words": len(result.verdict.split()) > 90,
    }
    return {"set": name, "outcome": rows["outcome"].iloc[0], "verdict": result.verdict, **counts}


def compared_trials(trials):
    return pd.DataFrame(
        Parallel(OPTIONS.jobs)(delayed(_compared)(*x) for x in trials.groupby("set"))
    )


def comparisons(trials):
    found = compared_trials(trials)
    parts = {
        name: found[found["outcome"].isin(codes)].iloc[:, 3:] for name, codes in OUTCOMES.items()
    }
    rows = [[name, len(part), *part.sum()] for name, part in parts.items()]
    publish(PAGE, "trial comparisons", ["Outcome", "Comparisons", *found.columns[3:]], rows)


def _predicted(rows):
    """Cut an arm at 0.4 of the last time with 30 at risk, and predict survival at that time."""
    if len(rows) < 60:
        return None
    later = np.sort(rows["time"])[-30]
    time, died = (
        np.minimum(rows["time"], 0.4 * later),
        (rows["event"] == 1) & (rows["time"] <= 0.4 * later),
    )
    if died.sum() < 10:
        return None
    with collected_cautions(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # lifelines' optimisers
        truth = sb.fit(rows["time"], rows["event"], shape="none").predict(later)
        fit = sb.fit(time, died, shape="smooth")
        found = {
            f"Our {name} tail": fit.estimate("survival", later, tail=name.lower(), method="model")
            .iloc[0]
            .tolist()
            for name in ("constant", "Weibull")
        }
        laws = [law().fit(time.clip(1e-3), died) for law in LAWS]
    best = min(laws, key=lambda law: law.AIC_)
    found["The best of four standard laws, by AIC"] = [best.predict(later), np.nan, np.nan]
    return {
        name: [abs(x - truth), low <= truth <= high if high >= 0 else np.nan]
        for name, (x, low, high) in found.items()
    }


def tails(trials):
    deaths = trials[trials["outcome"] == "OS"].groupby(["set", "arm"])
    found = list(
        filter(None, Parallel(OPTIONS.jobs)(delayed(_predicted)(rows) for _, rows in deaths))
    )
    rows = []
    for name in found[0]:
        error, held = np.mean([arm[name] for arm in found], axis=0)
        rows.append([name, len(found), f"{error:.3f}", "" if np.isnan(held) else percent(held)])
    publish(
        PAGE,
        "trial tails",
        ["Past the data", "Arms", "Mean error", "Model limits held the later value, %"],
        rows,
    )


if __name__ == "__main__":
    data = pd.read_csv(sys.argv[1])
    for study in (arms, comparisons, tails):
        study(data)
