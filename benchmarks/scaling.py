"""Time and peak memory as the data grow, on one machine and on a Dask cluster."""

import time
import tracemalloc
from functools import partial

import joblib
import numpy as np
import pandas as pd

import shapebridge as sb
from benchmarks.harness import main, publish
from benchmarks.speed import LINEAR, PAGE, lifelines, lifetimes, ours, seconds


def _timed(function):
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def _work(name, law, n):
    data = lifetimes(n, law, censored=name != "log-concave")
    if name == "numpy.sort":
        return partial(np.sort, data[0])
    return lifelines(data) if name == "lifelines" else ours(name, data)


def _cost(name, law, n):
    work = _work(name, law, n)
    elapsed = seconds(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed, peak / n


def growth():
    rows = []
    for name, law, n in (
        *((name, 1.5, 10**6) for name in ("numpy.sort", "lifelines", *LINEAR)),
        ("nbu", 1.5, 10**5),
        ("nwu", 0.6, 10**5),
        ("nbu", 1, 10**5),
        ("nwu", 1, 10**5),
        ("bathtub", 1.5, 10**5),
        ("log-concave", 1.5, 10**4),
    ):
        (small, _), (large, memory) = (_cost(name, law, size) for size in (n, 10 * n))
        rows.append(
            [
                name,
                f"{law:g}",
                f"{10 * n:,}",
                f"{large:.2f}",
                f"{large / small:.1f}",
                f"{memory:.0f}",
            ]
        )
    header = ["Work", "Weibull shape", "Rows", "Seconds", "Growth", "Bytes a row"]
    publish(PAGE, "growth", header, rows)


def _partition(seed):
    duration, failed = lifetimes(10**6, seed=seed)
    return pd.DataFrame({"time": duration, "event": failed})


def cluster():
    import dask.dataframe as dd
    from distributed import Client, LocalCluster

    duration, failed = lifetimes(10**6)
    frame = pd.DataFrame({"time": duration, "event": failed, "group": np.arange(10**6) % 10_000})

    def groups():
        fits = sb.fit_groups(frame, "time", "event", by="group", shape="ifr")
        return [fit.predict(0.5) for fit in fits.values()]

    alone, expected = _timed(groups)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as local, Client(local) as client:
        client.run(sb.datasets.load_guinea_pigs)  # imports the package on each worker
        ddf = dd.from_map(_partition, range(100))
        scan, _ = _timed(ddf["time"].sum().compute)
        fitted, fit = _timed(
            lambda: sb.fit(
                sb.EventTable.from_dask(ddf, "time", "event", resolution=1e-4), shape="ifr"
            )
        )
        with joblib.parallel_config(backend="dask"):
            shared, found = _timed(groups)
    error = np.abs(fit.survival_function_.iloc[:, 0] - np.exp(-(fit.timeline**1.5))).max()
    rows = [
        [
            "IFR on 10⁸ rows, `resolution=1e-4`",
            f"{fitted:.1f}",
            "making the rows and summing a column",
            f"{scan:.1f}",
            f"{len(fit.timeline):,} table rows; largest error in S {error:.1e}",
        ],
        [
            "IFR on 10,000 groups of 100",
            f"{shared:.1f}",
            "the same in one process",
            f"{alone:.1f}",
            "identical" if found == expected else "DIFFERENT",
        ],
    ]
    publish(PAGE, "cluster", ["Work", "Seconds", "Peer", "Seconds", "Result"], rows)


if __name__ == "__main__":
    main(__doc__, [growth, cluster])
