"""Evidence of a rise and of a fall in each of many stretches of time, and what it adds up to."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import ideal, load, quiet, random_rows, with_hazard

pytestmark = quiet


@pytest.mark.parametrize(
    ("rates", "pattern", "turn"),
    [
        ([1, 1, 1, 1], "unclear", None),
        ([1, 1, 3, 3], "rises", None),
        ([3, 1, 1, 1], "falls", None),
        ([1, 3, 1, 1], "hump", 0.375),
        ([3, 3, 1, 3], "bathtub", 0.625),
        ([1, 3, 1, 3], "wavy", None),
    ],
)
def test_patterns_and_true_claims(rates, pattern, turn):
    trends = sb.hazard_trends(*with_hazard(rates, 2000))
    assert trends.pattern == pattern and (trends.p_value <= 0.05) == (pattern != "unclear")
    assert (
        turn is None
        if trends.turn_interval is None
        else np.diff([trends.turn_interval[0], turn, trends.turn_interval[1]]).min() > 0
    )
    steps = {
        (k + 1) / 4: "rises" if step > 0 else "falls"
        for k, step in enumerate(np.diff(rates))
        if step
    }
    claimed = [
        (way, [t for t in steps if start < t < stop])
        for way, start, stop in trends.stretches.to_numpy()
    ]
    assert len(claimed) == len(steps)
    assert all(way in map(steps.get, inside) for way, inside in claimed)


def test_the_breast_cancer_data():
    # By a life table the yearly hazard is 0.09, 0.21, 0.15, 0.14 and 0.12.
    trends = sb.hazard_trends(load("breast_cancer"))
    assert trends.pattern == "hump" and trends.turn_interval[0] < 500 < trends.turn_interval[1]
    bars = [
        line.get_xdata()[[0, -1]] for line in trends.plot().lines if "somewhere" in line.get_label()
    ]
    assert_allclose(bars, trends.stretches[["start", "stop"]])
    assert "rises somewhere between time 0 and" in repr(trends)


@pytest.mark.parametrize("seed", range(6))
def test_scales_with_time_and_treats_weights_as_rows(seed):
    rows = random_rows(seed, n=80)
    trends, counts = sb.hazard_trends(**rows), rows["weights"].astype(int)
    other = {
        name: rows[name].repeat(counts)
        for name in rows
        if rows[name] is not None and name != "weights"
    }
    other = sb.hazard_trends(
        **{name: x * 7e5 if x.dtype == float else x for name, x in other.items()}
    )
    assert (other.pattern, other.p_value) == (trends.pattern, trends.p_value)
    pd.testing.assert_frame_equal(other.stretches.iloc[:, 1:] / 7e5, trends.stretches.iloc[:, 1:])


def test_level_under_censoring():
    rng = np.random.default_rng(0)
    lives, limits = rng.exponential(size=(2, 400, 40))
    claims = sum(
        sb.hazard_trends(np.minimum(t, 3 * c), t < 3 * c).p_value <= 0.2
        for t, c in zip(lives, limits, strict=True)
    )
    assert stats.binomtest(claims, 400, 0.2).pvalue > 1e-3


def test_rounding_with_staggered_censoring_makes_no_trend_in_a_large_sample():
    life, limit = np.random.default_rng(0).random((2, 200_000))
    life, limit = -5 * np.log(life), 3 + 4 * limit
    assert sb.hazard_trends(np.ceil(np.minimum(life, limit)), life < limit).pattern == "unclear"


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (
            lambda t, u: np.where(u < 0.5, np.maximum(np.rint(t / 4) * 4, 1), np.ceil(t)),
            "multiples of 4",
        ),
        (lambda t, u: np.where(u < 0.2, np.ceil(t / 6) * 6, t), "multiples of 6"),
        (lambda t, u: np.ceil(t / 8) * 8 + 2 * u - 1, "multiples of [78]"),
        (lambda t, u: np.ceil(np.where(np.abs(t - 24) < 3, 24, t)), "heaped at 24"),
    ],
)
def test_heaps_are_named_and_make_no_waves(record, words):
    rng = np.random.default_rng(0)
    time = record(rng.exponential(24, 1500), rng.random(1500))
    with pytest.warns(sb.EstimationWarning, match=words):
        assert sb.hazard_trends(time).pattern == "unclear"
    assert (
        sb.hazard_trends(record(rng.weibull(1.5, 1500) * 24, rng.random(1500))).pattern == "rises"
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "law", [stats.weibull_min(4, 0, 900), stats.lognorm(0.3, 0, 900), stats.beta(2, 2, 0, 900)]
)
def test_a_peak_in_a_large_sample_is_no_heap(law):
    assert sb.hazard_trends(np.ceil(law.rvs(50_000, random_state=0))).pattern in ("rises", "hump")


@pytest.mark.filterwarnings("error")
def test_a_few_ties_on_a_fine_grid_make_no_period():
    """The failures of survival's `capacitor`, from Meeker and Escobar (1998), in hours."""
    times = [216, 241, 258, 315, 332, 347, 380, 435, 439, 455, 473, 572, 588, 628, 690, 904, 959]
    counts = [1, 3, 2, 4, 1, 1, 1, 1, 2, 2, 1, 1, 1, 1, 1, 2, 1, 2, 1, 1, 1, 1]
    found = sb.hazard_trends([*times, 1065, 1087, 1090, 1092, 1105], weights=counts)
    assert "heaped" not in found.conclusion


@pytest.mark.parametrize(("rates", "shape"), [([1, 2, 1, 1], "bathtub"), ([2, 1, 1, 2], "hump")])
def test_a_turn_the_other_way_rejects_a_class(rates, shape):
    rows, other = with_hazard(rates, 1000), ({"hump", "bathtub"} - {shape}).pop()
    result = sb.shape_test(*rows, shape=shape, n_resamples=19, rng=0)
    assert result.p_value < 0.05 and "hazard_trends" in result.method
    assert sb.shape_test(*rows, shape=other, n_resamples=19, rng=0).p_value > 0.5


def test_too_few_draws_are_refused():
    with pytest.raises(ValueError, match="can never give"):
        sb.hazard_trends([1, 2, 3], n_resamples=9)


def test_a_run_of_clumps_does_not_hide_a_steady_rise(recwarn):
    time = ideal(stats.weibull_min(1.25), 800)
    for first in range(20, 780, 50):
        time[first : first + 14] = time[first + 7]
    assert sb.hazard_trends(time).pattern == "rises"
    assert not recwarn


def test_weak_heaps_do_not_hide_a_low_early_rate():
    time = 1.2 + ideal(stats.expon(0, 10), 400)
    time[::6] = np.ceil(time[::6] / 1.5) * 1.5
    trends = sb.hazard_trends(time.round(2))
    assert trends.pattern == "rises" and "multiples of 1.5" in trends.conclusion


@quiet
@pytest.mark.parametrize("seed", range(3))
def test_visits_at_uneven_times_make_no_trend(seed):
    visits = np.array([1, 3, 6, 12, 18, 24, 36, 48, 72, 1000])
    time = visits[visits.searchsorted(np.random.default_rng(seed).exponential(24, 1000))]
    assert sb.hazard_trends(np.minimum(time, 72), time <= 72).pattern == "unclear"
