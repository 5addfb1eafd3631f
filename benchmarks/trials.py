"""What `assess` says of real trial arms. The argument is a CSV of set, outcome, arm, time and event."""

import sys

import pandas as pd
from joblib import Parallel, delayed

import shapebridge as sb
from benchmarks.harness import OPTIONS, publish
from shapebridge._base import collected_cautions

PAGE = "real-data.md"
OUTCOMES = {"Death": ["OS"], "Progression": ["PFS"], "Recurrence": ["DFS", "EFS", "RFS"]}


def _assessed(key, rows):
    with collected_cautions() as warnings:
        result = sb.assess(rows["time"], rows["event"], rng=0)
    return {
        **dict(zip(("outcome", "set", "arm"), key, strict=True)),
        "deaths": rows["event"].sum(),
        "pattern": result.pattern,
        "verdict": result.verdict,
        "warnings": [str(warning) for warning in warnings],
    }


def assessed_arms(trials):
    arms = trials.groupby(["outcome", "set", "arm"])
    return pd.DataFrame(Parallel(OPTIONS.jobs)(delayed(_assessed)(*arm) for arm in arms))


def arms(trials):
    found = assessed_arms(trials)
    counts = {
        "Arms": found["verdict"].notna(),
        "Kaplan–Meier advised": found["verdict"].str.contains("Use the Kaplan-Meier"),
        "Warned": found["warnings"].map(bool),
        "Visits named": found["verdict"].str.contains("found at visits"),
        "No trend shown": found["pattern"] == "unclear",
    }
    rows = [
        [name, *(x[found["outcome"].isin(codes)].sum() for x in counts.values())]
        for name, codes in OUTCOMES.items()
    ]
    publish(PAGE, "trial arms", ["Outcome", *counts], rows)


if __name__ == "__main__":
    data = pd.read_csv(sys.argv[1])
    for name in sys.argv[2:] or ["arms"]:
        globals()[name](data)
