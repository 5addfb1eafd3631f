"""Time a regression beside mgcv and lifelines, in one run, and measure its memory."""

import subprocess
import sys
import timeit

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter

import shapebridge as sb
from benchmarks.harness import OPTIONS, main, publish
from benchmarks.prediction import data_set
from benchmarks.speed import PAGE, row_of, seconds
from r_compare import _session
from shapebridge._base import muted

_MGCV = """function(x, time, event) {
  x <- as.data.frame(x); values <- sapply(x, function(v) length(unique(v)))
  terms <- ifelse(values > 6, sprintf("s(%s)", names(x)), names(x))
  function() mgcv::gam(reformulate(terms, "time"), mgcv::cox.ph(), x, weights = event)
}"""
_MEMORY = """
import resource, shapebridge as sb
from benchmarks.regression_speed import many_rows
rows = many_rows({n})
model = sb.fit_regression(rows, "t", "e", list(rows)[:10])
model.verdict, model.at(rows[:1]).estimate("survival", 1)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)
"""


def many_rows(n):
    """Ten covariates, and no ties; about two thirds fail."""
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(size=(n, 10))).add_prefix("x")
    life = rng.weibull(1.5, n) * np.exp(rows.to_numpy() @ np.linspace(-0.3, 0.3, 10))
    limit = rng.exponential(2.5, n)
    return rows.assign(t=np.minimum(life, limit), e=life <= limit)


@muted()
def _ours(rows, covariates):
    return sb.fit_regression(rows, "t", "e", covariates).summary


def _against_mgcv():
    robjects = _session.robjects()
    for name in ("pbc", "gbsg", "rotterdam"):
        rows, shapes = data_set(name)
        x = robjects.FloatVector(rows[list(shapes)].to_numpy(float).ravel("F"))
        outcome = map(robjects.FloatVector, (rows["t"], rows["e"]))
        peer = seconds(robjects.r(_MGCV)(robjects.r.matrix(x, len(rows)), *outcome))
        ours = seconds(lambda rows=rows, shapes=shapes: _ours(rows, list(shapes)))
        yield row_of(f"Smooth effects, {name}", len(rows), ours, "mgcv", peer, 0.1)


def regression():
    n = max(round(10**6 * OPTIONS.scale), 1000)
    table, rows = list(_against_mgcv()), many_rows(n)
    peer = timeit.timeit(lambda: CoxPHFitter().fit(rows, "t", "e").summary, number=1)
    ours = seconds(lambda: _ours(rows, dict.fromkeys(list(rows)[:10], "linear")))
    table.append(row_of("Ten straight effects", n, ours, "lifelines", peer, 0.1))
    start = timeit.default_timer()
    memory = float(subprocess.check_output([sys.executable, "-c", _MEMORY.format(n=n)]))
    took = f"{timeit.default_timer() - start:.0f} s"
    work = "Ten smooth effects, with the verdict and a curve"
    table.append([work, f"{n:,}", took, "", f"{memory:.2f} GiB", "≤ 3 GB"])
    header = ["Work", "Rows", "Time", "Peer", "Ratio, or memory", "Target"]
    publish(PAGE, "regression_speed", header, table)


if __name__ == "__main__":
    main(__doc__, [regression])
