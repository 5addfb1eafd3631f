"""Time and memory of the fits to inspection data, beside npsurv and lifelines."""

import timeit
import tracemalloc
from functools import partial

import numpy as np
from lifelines import KaplanMeierFitter

import shapebridge as sb
from benchmarks.harness import main, publish
from benchmarks.inspection import bounds
from benchmarks.laws import BATHTUB
from benchmarks.speed import PAGE, row_of, seconds
from r_compare import _session
from shapebridge._base import collected_cautions


def visits(n):
    return bounds(BATHTUB, "irregular visits", n, np.random.default_rng(0))


def ours(shape, data, **options):
    with collected_cautions():
        return sb.fit(sb.IntervalTable.from_bounds(*data), shape=shape, **options)


def _npsurv(call, data):
    function = _session.robjects().r(f"function(d) {{ npsurv::{call}; NULL }}")
    return seconds(partial(function, _session.to_r({"lower": data[0], "upper": data[1]})))


def peers():
    data, few = visits(1000), visits(200)
    bathtub, turnbull = (seconds(partial(ours, shape, data)) for shape in ("bathtub", "none"))
    theirs = timeit.timeit(partial(KaplanMeierFitter().fit_interval_censoring, *few), number=1)
    rows = [
        row_of(
            "Bathtub",
            1000,
            bathtub,
            "npsurv::Uhaz",
            _npsurv("Uhaz(cbind(d$lower, d$upper), deg = 0)", data),
            1 / 10,
        ),
        row_of(
            "Turnbull",
            1000,
            turnbull,
            "npsurv::npsurv",
            _npsurv("npsurv(cbind(d$lower, d$upper))", data),
        ),
        row_of("Turnbull", 200, seconds(partial(ours, "none", few)), "lifelines, run once", theirs),
    ]
    publish(
        PAGE,
        "inspected speeds",
        ["Work", "Rows", "Ours", "Peer", "Ratio", "Target"],
        rows,
    )


def sizes():
    rows = []
    for shape, options in (
        ("none", {}),
        ("ifr", {}),
        ("bathtub", {}),
        ("hump", {"smooth": False}),
        ("smooth", {}),
    ):
        rows.append([shape])
        for n in (10**4, 10**5):
            data = visits(n)
            elapsed = timeit.timeit(partial(ours, shape, data, **options), number=1)
            tracemalloc.start()
            fit = ours(shape, data, **options)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            rows[-1] += [
                f"{elapsed:.2g}" + ", not certified" * (not fit.certified_),
                f"{peak / 1e6:.0f}",
            ]
    header = [f"{what}, {n:,}" for n in (10**4, 10**5) for what in ("Seconds", "MB")]
    publish(PAGE, "inspected sizes", ["Shape", *header], rows)


if __name__ == "__main__":
    main(__doc__, [peers, sizes])
