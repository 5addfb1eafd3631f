"""Data and helpers that several test files use."""

import html
import json
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.data import bundled
from shapebridge.data.rows.sources import risk_table
from shapebridge.shapes import SHAPES
from shapebridge.simulation.matched_null import MatchedNull, Observed

ROOT = Path(__file__).parent.parent
# Keys that name an R package hold its output; the rest come from a separate literal implementation.
KNOWN = json.loads((ROOT / "tests/fixtures/known_values.json").read_text())
INSPECTED = ("angina", "turbine_parts", "turbine_wheels")
DATA_SETS = [name for name in bundled.SAMPLES if name not in INSPECTED]
quiet = pytest.mark.filterwarnings("ignore::shapebridge.EstimationWarning")

# Every kind of fit, as a function of the data.
FITS = {name: partial(sb.fit, shape=name) for name in (*SHAPES, "none", "interpolated", "smooth")}
FITS["step hump"] = partial(sb.fit, shape="hump", smooth=False)
for _name in ("ifr", "dfr", "bathtub"):
    FITS[f"smooth {_name}"] = partial(sb.fit, shape=_name, smooth=True)
# Their smoothness is chosen from the weight of the evidence, and they warn of a misfit.
SPLINES = ("hump", "smooth", "smooth ifr", "smooth dfr", "smooth bathtub")
FITS["npmle"] = partial(sb.fit, shape="dmrl", method="npmle")
FITS["smooth ior"] = partial(sb.fit, shape="ior", bandwidth="auto")
FITS["smooth dor"] = partial(sb.fit, shape="dor", bandwidth="auto")
TAKE_ENTRY = [name for name in FITS if name not in ("log-concave", "npmle")]
TESTS = {
    "shape": partial(sb.shape_test, shape="ifr", n_resamples=49, rng=0),
    "exponentiality": partial(sb.exponentiality_test, n_resamples=49, rng=0),
    "transition": partial(sb.transition_point, n_resamples=49, rng=0),
}


def load(name):
    data = bundled.load(name)
    if name in INSPECTED:
        return sb.IntervalTable.from_bounds(*data.to_numpy().T)
    return sb.EventTable.from_lifetimes(data["time"], data["event"], weights=data.get("count"))


def random_rows(seed, entry=True, n=25):
    """Tied, weighted and censored rows, with late entries and deaths at 0 in some samples."""
    rng = np.random.default_rng(seed)
    while True:
        time = np.ceil(rng.weibull(rng.choice([0.7, 1, 2.5]), n) * 16) / 4
        start = np.floor(time * rng.random(n) * 4) / 4 * (rng.random(n) < 0.4)
        if seed % 4 == 1:
            time[0] = start[0] = 0
        late = entry and seed % 3 > 0
        shift = 1.5 if late and seed % 4 == 2 else 0
        rows = {
            "durations": time + shift,
            "event_observed": rng.random(n) < (1 if seed % 5 == 0 else 0.7),
            "entry": start + shift if late else None,
            "weights": rng.integers(1, 4, n).astype(float),
        }
        try:
            sb.EventTable.from_lifetimes(**rows)
        except ValueError:
            continue
        return rows


@st.composite
def samples(draw):
    """Small samples, often tied, with at least two distinct failure times."""
    row = st.tuples(st.integers(1, 40), st.booleans(), st.integers(1, 3))
    first, second = draw(st.lists(st.integers(1, 40), min_size=2, max_size=2, unique=True))
    time, failed, weights = np.array(
        [(first, 1, 1), (second, 1, 1), *draw(st.lists(row, max_size=20))]
    ).T
    return {"durations": time / 8, "event_observed": failed, "weights": weights}


def inner_times(fit, count=60):
    """Times within the data, away from any knot."""
    start, stop = fit.timeline[[0, -1]]
    return start + (stop - start) * (np.arange(count) + 1 / np.pi) / count


def survival(fit, times):
    return fit.survival_function_at_times(times).to_numpy()


def residual_life(fit, times):
    return fit.mean_residual_life_at_times(times).to_numpy()


def weibull(shape, n, seed=0):
    return np.random.default_rng(seed).weibull(shape, n)


def with_hazard(rates, n):
    """An ideal sample from a hazard that is constant on equal parts of (0, 1), and censored at 1."""
    edges = np.linspace(0, 1, len(rates) + 1)
    total = np.append(0, np.cumsum(rates) / len(rates))
    time = np.interp(-np.log1p(-(np.arange(n) + 0.5) / n), total, edges)
    return time, time < 1


def ideal(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


def late_entrants():
    rng = np.random.default_rng(3)
    life, entry = 1000 * rng.weibull(2.5, 200), rng.uniform(400, 900, 200)
    return sb.EventTable.from_lifetimes(life[life > entry], entry=entry[life > entry])


SHARES = (np.arange(200) + 0.5) / 200


def limits(frame):
    return frame[["lower", "upper"]].to_numpy().T


def cut_off(law, alive=0.4):
    return np.minimum(law.ppf(SHARES), law.isf(alive)), 1 - alive > SHARES


HEARTS = sb.datasets.load_heart_transplants()


def visits(seed, n=300, shape=1.5, exact=0.0):
    rng = np.random.default_rng(seed)
    life = rng.weibull(shape, n)
    seen = np.column_stack(
        (np.zeros(n), rng.uniform(0.1, 0.6, (n, 5)).cumsum(axis=1), np.full(n, np.inf))
    )
    after = (seen < life[:, None]).sum(axis=1)
    lower, upper = seen[np.arange(n), after - 1], seen[np.arange(n), after]
    known = (rng.random(n) < exact) & (upper < np.inf)
    return np.where(known, life, lower), np.where(known, life, upper)


CASES = ROOT / "tests/fixtures/cases"


FIELDS = ("time", "observed", "censored", "entered", "at_risk")


def assert_same(table, other):
    for field in FIELDS:
        assert_allclose(getattr(table, field), getattr(other, field), atol=1e-12, err_msg=field)


def draws(seed, count=10):
    """Small tied samples, or large censored ones, and draws like them."""
    rng = np.random.default_rng(seed)
    life, limit = rng.weibull(rng.choice([0.5, 1, 3]), (2, 400))
    rows = (
        random_rows(seed) if seed % 2 else {"durations": life, "event_observed": life < 3 * limit}
    )
    sample = Observed.of(risk_table(**rows))
    return sample, [sample.untied, *MatchedNull.on_boundary(sample, "exponential").draw(rng, count)]


LABELS = ["=1+1", r"$\oops{$", "<script>document.title='run'</script>"]


def box_of(page):
    """A report's HTML up to its first chart, on one line."""
    return " ".join(page.split("<img")[0].split())


def words_of(page):
    """A report's text, without its markup or code."""
    return html.unescape(
        re.sub(r"<style>.*?</style>|<code>.*?</code>|<[^>]*>", " ", page, flags=re.S)
    )
