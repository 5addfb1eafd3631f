"""Logs for the tests."""

import numpy as np
import pandas as pd

import shapebridge as sb
from benchmarks.recurrent import events

SEATS, AT = sb.datasets.load_valve_seats(), [200, 400, 600]
SMALL = pd.DataFrame({"id": [*"aaabbc"], "time": [1, 3, 4, 2, 2.5, 5], "event": [1, 1, 0, 1, 0, 0]})


def fit(rows, id_col="id", **options):
    return sb.fit_recurrent(rows, "time", "event", id_col, **options)


def log(seed, *setting, **more):
    return events(np.random.default_rng(seed), *setting, **more)[0]


def start_stop(rows):
    rows = rows.sort_values(["id", "time"])
    return rows.assign(start=rows.groupby("id")["time"].shift(fill_value=0))
