"""Lifetime means beside a registry. The arguments are three CSV files.

The trial has months, died and treat. The background has years and a rate. The registry has a row to
a year from the trial's end, with stop, alive_at_start and alive_at_stop.
"""

import sys

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

import shapebridge as sb
from benchmarks.harness import publish
from shapebridge._base import collected_cautions


def _chained(plain, registry, people):
    """Kaplan-Meier, then the registry, then the population."""
    start, stop = registry["stop"].iloc[0] - 1, registry["stop"].iloc[-1]
    yearly = np.append(1, (registry["alive_at_stop"] / registry["alive_at_start"]).cumprod())
    years = np.arange(stop, stop + 60, 0.05)
    later = people.survival(years)
    rest = trapezoid(yearly) + yearly[-1] * trapezoid(later / later[0], years)
    return plain.estimate("restricted_mean", start).iloc[0, 0] + plain.predict(start) * rest


def means(trial, background, registry):
    people, rows = sb.Background(*background.to_numpy().T, 0, year=1), []
    for arm, part in trial.groupby("treat"):
        data = part["months"] / 12, part["died"]
        fit = sb.fit(*data, shape="hump", smooth=True)
        mean, lower, upper = fit.estimate("mean", tail="constant", background=people).iloc[0]
        with collected_cautions():  # on mean residual life, which is not used
            plain = sb.fit(*data, shape="none")
        chained = _chained(plain, registry, people)
        rows.append([arm, f"{mean:.1f}", f"{lower:.1f} to {upper:.1f}", f"{chained:.1f}"])
    header = ["Arm", "Mean life in years, constant excess", "95% safe limits", "By the registry"]
    publish("real-data.md", "registry", header, rows)


if __name__ == "__main__":
    means(*map(pd.read_csv, sys.argv[1:4]))
