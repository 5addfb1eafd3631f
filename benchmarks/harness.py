"""Seeded repetition in parallel, and tables written into the docs."""

import argparse
import re
import time
import zlib
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from shapebridge._base import collected_cautions

DOCS = Path(__file__).parent.parent / "docs"
OPTIONS = argparse.Namespace(scale=1.0, jobs=-1)
_CHUNK = 50


def _chunk(trial, seed, runs):
    rng = np.random.default_rng(seed)
    with collected_cautions():
        return [trial(rng) for _ in range(runs)]


def repeat(name, trial, runs):
    """Stack the results of `trial(rng)`. The seed is fixed by the cell's name."""
    wanted = max(1, round(runs * OPTIONS.scale))
    size = min(wanted, _CHUNK)
    seeds = np.random.SeedSequence(zlib.crc32(name.encode())).spawn(round(wanted / size))
    done = Parallel(OPTIONS.jobs)(delayed(_chunk)(trial, seed, size) for seed in seeds)
    return np.array([result for chunk in done for result in chunk], dtype=float)


def percent(hits):
    return f"{100 * np.mean(hits):.1f}"


def with_error(values, digits=3):
    """Mean and its Monte Carlo standard error."""
    values = np.asarray(values, dtype=float)
    return f"{values.mean():.{digits}f} ± {values.std() / len(values) ** 0.5:.{digits}f}"


def ratio_with_error(top, bottom):
    """Ratio of the means of paired values, and its Monte Carlo standard error."""
    ratio = top.mean() / bottom.mean()
    return f"{ratio:.2f} ± {(top - ratio * bottom).std() / bottom.mean() / len(top) ** 0.5:.2f}"


def publish(page, name, header, rows):
    """Print a table and, after a full run, put it between its markers in a page of the docs."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    if OPTIONS.scale == 1:
        path, marked = DOCS / page, rf"(<!-- {name} -->\n).*?(<!-- end -->)"
        text, found = re.subn(marked, lambda m: m[1] + table + m[2], path.read_text(), flags=re.S)
        if not found:
            raise SystemExit(f"{page} has no marker for {name}")
        path.write_text(text)


def main(description, studies):
    """Run the studies named on the command line, or all of them."""
    names = {study.__name__: study for study in studies}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument(
        "--scale", type=float, default=1, help="share of the runs; only 1 writes docs"
    )
    parser.add_argument("--jobs", type=int, default=-1)
    parser.parse_args(namespace=OPTIONS)
    for name in OPTIONS.studies or names:
        start = time.perf_counter()
        names[name]()
        print(f"{name} took {time.perf_counter() - start:.0f} s", flush=True)
