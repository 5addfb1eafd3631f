"""Time shapebridge beside its peers, in one run."""

import pickle
import platform
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from lifelines import KaplanMeierFitter

import shapebridge as sb
from benchmarks.harness import main, publish
from benchmarks.smoothing import peer as smoother
from r_compare import _session
from shapebridge._base import collected_cautions
from shapebridge.data.rows.sources import risk_table
from shapebridge.shapes import SHAPES

PAGE, ROOT = "performance.md", Path(__file__).parent.parent
FIRST_RELEASE = "dcba2a6"  # the commit of 0.1.0
LINEAR = ("ifr", "dfr", "ifra", "dfra", "dmrl", "imrl", "nbue", "ior")


def lifetimes(n, shape=1.5, censored=True, seed=0):
    """Weibull lives, of which a fifth are censored."""
    rng = np.random.default_rng(seed)
    life = rng.weibull(shape, n)
    limit = rng.weibull(shape, n) * 4 ** (1 / shape) if censored else np.inf
    return np.minimum(life, limit), life <= limit


def seconds(function):
    """Best of several runs: about two seconds' worth, and at least three."""
    first = timeit.timeit(function, number=1)
    return min(first, *timeit.repeat(function, number=1, repeat=int(np.clip(2 / first, 2, 200))))


def ours(shape, data, **options):
    return lambda: sb.fit(*data, shape=shape, **options).survival_function_


def lifelines(data):
    return lambda: KaplanMeierFitter().fit(*data).survival_function_


def _shown(time):
    return f"{time:.{int(time < 10)}f} s" if time >= 1 else f"{1000 * time:.3g} ms"


def row_of(work, n, time, peer, peer_time, most=None):
    """One line of a table. `most` is the target for our time over the peer's."""

    def written(ratio, places):
        return f"{ratio:.{places}f}" if ratio >= 0.11 else f"1/{1 / ratio:,.0f}"

    ratio, target = time / peer_time, ""
    if most is not None:
        target = f"≤ {written(most, 0 if most >= 1 else 2)}" + " (missed)" * (ratio > most)
    result = written(ratio, 0 if ratio >= 10 else 2)
    return [work, f"{n:,}" if n else "", _shown(time), peer, result, target]


def _against_lifelines():
    for n, most in ((10**6, 0.15), (100, 0.25)):
        data = lifetimes(n)
        peer = seconds(lifelines(data))
        times = sorted((seconds(ours(shape, data)), shape.upper()) for shape in LINEAR)
        for rank, (time, shape) in (("Quickest", times[0]), ("Slowest", times[-1])):
            yield row_of(f"{rank} of eight: {shape}", n, time, "lifelines", peer, most)
    for work, shape, law, most in (
        ("NBU", "nbu", 1.5, 3),
        ("NWU, Weibull 0.6", "nwu", 0.6, 3),
        ("NBU, exponential", "nbu", 1, 25),
        ("NWU, exponential", "nwu", 1, 25),
        ("Bathtub", "bathtub", 1.5, 5),
    ):
        data = lifetimes(10**5, law)
        yield row_of(
            work, 10**5, seconds(ours(shape, data)), "lifelines", seconds(lifelines(data)), most
        )
    data, draws = lifetimes(100), 1000
    peer = seconds(lifelines(data))
    # On censored data a shape test draws from two laws.
    for work, test, laws in (
        ("One null draw, IOR KS", partial(sb.shape_test, shape="ior"), 2),
        ("One null draw, IOR KT", partial(sb.shape_test, shape="ior", statistic="kt"), 2),
        ("One null draw, transition", partial(sb.exponentiality_test, alternative="nwue-nbue"), 1),
    ):
        time = seconds(partial(test, *data, n_resamples=draws, rng=0)) / (laws * draws)
        yield row_of(work, 100, time, "lifelines", peer, 1 / 50)


def _against_r():
    r = _session.robjects().r
    for work, n, censored, call, arguments, most in (
        (
            "IFR",
            10**4,
            True,
            "isotone::gpava",
            "seq_along(rate), rate, weights = exposure",
            1 / 300,
        ),
        (
            "Bathtub",
            10**3,
            True,
            "npsurv::Uhaz",
            "cbind(time, ifelse(event == 1, time, Inf)), deg = 0",
            1 / 100,
        ),
        ("Log-concave", 10**4, False, "logcondens::activeSetLogCon", "time", 1 / 15),
    ):
        data = lifetimes(n, censored=censored)
        time = seconds(ours(work.lower(), data))
        if not r["requireNamespace"](call.split(":")[0], quietly=True)[0]:
            yield [work, f"{n:,}", _shown(time), call, "not installed", ""]
            continue
        # gpava is handed its rates ready made, so only the regression is timed.
        exposure = risk_table(*data).failures.exposure[1:]
        values = {
            "time": data[0],
            "event": data[1].astype(float),
            "rate": 1 / exposure,
            "exposure": exposure,
        }
        peer = partial(
            r(f"function(d) with(d, {{ {call}({arguments}); NULL }})"), _session.to_r(values)
        )
        yield row_of(work, n, time, call, seconds(peer), most)


def _smooth_fits():
    data = lifetimes(10**6)
    yield row_of(
        "Smooth IFR",
        10**6,
        seconds(ours("ifr", data, smooth=True)),
        "lifelines",
        seconds(lifelines(data)),
        0.5,
    )
    data = lifetimes(200)
    values = _session.to_r({"time": data[0], "event": data[1].astype(float), "at": data[0]})
    if _session.robjects().r["requireNamespace"]("bshazard", quietly=True)[0]:
        theirs = seconds(partial(smoother("bshazard"), values))
        for shape in ("ifr", "hump"):
            yield row_of(
                f"Smooth {SHAPES[shape].title}",
                200,
                seconds(ours(shape, data, smooth=True)),
                "bshazard",
                theirs,
                0.1,
            )


def _in_a_new_process(folder, data, asked):
    """Seconds that the code in a folder takes over an assessment, with nothing kept from an earlier one."""
    program = f"""
import pickle, sys, time, shapebridge as sb
assess, data = sb.assess, pickle.load(sys.stdin.buffer)
start = time.perf_counter()
assess(*data, rng=0).{asked}
print(time.perf_counter() - start)"""
    command = [sys.executable, "-W", "ignore", "-c", program]
    return min(
        float(subprocess.check_output(command, cwd=folder, input=pickle.dumps(data)))
        for _ in range(2)
    )


def _assessments():
    cancer = sb.datasets.load_breast_cancer()
    with tempfile.TemporaryDirectory() as released:
        archive = subprocess.check_output(
            ["git", "archive", FIRST_RELEASE, "shapebridge"], cwd=ROOT
        )
        subprocess.run(["tar", "-xC", released], input=archive, check=True)
        for name, data in (
            ("", lifetimes(700)),
            ("", lifetimes(3000)),
            (", breast cancer", (cancer["time"].to_numpy(), cancer["event"].to_numpy())),
        ):
            n, peer = len(data[0]), seconds(lifelines(data))
            yield row_of(
                f"The verdict{name}",
                n,
                _in_a_new_process(ROOT, data, "verdict"),
                "lifelines",
                peer,
                200,
            )
            now, then = (_in_a_new_process(folder, data, "summary") for folder in (ROOT, released))
            yield row_of(f"The table of tests{name}", n, now, "version 0.1.0", then, 1 / 3)


def _help():
    ours, theirs = (
        seconds(partial(subprocess.check_output, [sys.executable, *command]))
        for command in (["-m", "shapebridge", "--help"], ["-c", "import lifelines"])
    )
    return row_of("`shapebridge --help`", 0, ours, "importing lifelines", theirs, 0.3)


def speeds():
    rows = [*_against_lifelines(), *_against_r(), *_smooth_fits(), *_assessments(), _help()]
    with collected_cautions():
        time = seconds(ours("dmrl", lifetimes(1000), method="npmle"))
    rows.append(["DMRL, maximum likelihood", "1,000", _shown(time), "none exists", "", "about 1 s"])
    python = seconds(ours("ifr", lifetimes(10**6)))
    from_r = float(subprocess.check_output(["Rscript", Path(__file__).with_name("from_r.R")]))
    verdict = "≤ 2, plus 1 s" + ("" if from_r <= 2 * python + 1 else " (missed)")
    rows.append(
        [
            "IFR from R",
            "1,000,000",
            _shown(from_r),
            "IFR in Python",
            f"{from_r / python:.2f}",
            verdict,
        ]
    )
    publish(PAGE, "speeds", ["Work", "Rows", "Ours", "Peer", "Ratio", "Target"], rows)
    names = ("numpy", "scipy", "pandas", "lifelines")
    r_version = _session.robjects().r("as.character(getRversion())")[0]
    publish(
        PAGE,
        "versions",
        ["Python", *names, "R"],
        [[platform.python_version(), *map(version, names), r_version]],
    )


if __name__ == "__main__":
    main(__doc__, [speeds])
