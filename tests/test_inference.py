"""Tests of shape, the simulation engine and the transition point."""

import numpy as np
import pytest
from lifelines.statistics import StatisticalResult
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from r_compare._checks import STEP_FIT
from shapebridge.data.grid import grid_step
from shapebridge.data.sources import risk_table
from shapebridge.estimators.time_on_test import Transform
from shapebridge.hypotheses.transition_intervals import _excess_variance
from shapebridge.reporting.evidence import CLASSES
from shapebridge.shapes import SHAPES
from shapebridge.simulation.engine import simulate
from shapebridge.simulation.matched_null import MatchedNull, Observed
from tests import literal
from tests.support import TESTS, load, quiet, random_rows, survival, weibull

pytestmark = quiet


@pytest.mark.parametrize("name", TESTS)
def test_n_jobs_does_not_change_the_answer(name):
    one, two = (
        TESTS[name](load("aarset_devices"), n_resamples=350, n_jobs=jobs) for jobs in (1, 2)
    )
    assert one.p_value == two.p_value


class Counter:
    """A null whose draws are 0, 1, ..., 99 in every batch."""

    rows = 1

    def draw(self, rng, count):
        return range(count)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_p_values_by_hand(n_jobs):
    run = {
        "null": Counter(),
        "statistics": {"x": float},
        "observed": {"x": 90},
        "rng": 0,
        "n_jobs": n_jobs,
    }
    assert simulate(**run, n_resamples=295)["x"] == (26 / 296, 295)
    assert simulate(**run, n_resamples=295, stop_after=12)["x"] == (12 / 192, 192)


def test_a_progress_bar_shows_only_where_someone_is_watching(monkeypatch):
    from shapebridge.inference import simulation

    seen, tqdm = [], simulation.tqdm
    monkeypatch.setattr(
        simulation, "tqdm", lambda **options: seen.append(options["disable"]) or tqdm(disable=True)
    )
    for watched in (False, True):
        monkeypatch.setattr("sys.stderr.isatty", lambda watched=watched: watched)
        TESTS["shape"]([1, 2, 4])
    assert seen == [True, False]


def test_draws_copy_censoring_entry_and_rounding():
    rng = np.random.default_rng(0)
    entry = rng.integers(0, 4, 600)
    life, limit = (entry + np.ceil(rng.exponential(scale, 600)) for scale in (8, 12))
    data = risk_table(np.minimum(life, limit) / 4, life <= limit, entry / 4)
    sample = Observed.of(data)
    draws = list(MatchedNull.on_boundary(sample, "exponential").draw(rng, 50))
    assert sample.step == 0.25
    assert np.mean([draw.censored.sum() for draw in draws]) == pytest.approx(
        data.censored.sum(), rel=0.05
    )
    for draw in draws:
        assert draw.entered[draw.entered > 0].tolist() == np.bincount(entry).tolist()
        assert not (draw.time[draw.censored > 0] % 1).any()


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ([0.3, 0.1 + 0.2, 0.5, 0.4, 1.7], 0.1),
        (np.float32(np.arange(1, 60) / 10), 0.1),
        ([0.5, *range(1, 30)], 1),
        (np.arange(1, 30) * 7 / 365.25, 7 / 365.25),
        (weibull(1, 200), None),
        (weibull(0.05, 200), None),
    ],
)
def test_grids_are_found(times, step):
    assert grid_step(risk_table(times)) == (step and pytest.approx(step, rel=1e-5))


def test_ties_off_any_grid_are_flagged():
    with pytest.warns(sb.EstimationWarning, match="no regular grid"):
        TESTS["shape"](weibull(1, 10), weights=[3] * 10)


@pytest.mark.parametrize("shape", CLASSES)
def test_ks_is_the_largest_gap(shape):
    rows = random_rows(8)
    fit, free = (sb.fit(**rows, shape=name, **STEP_FIT.get(name, {})) for name in (shape, "none"))
    times = np.append(fit.timeline, fit.timeline[1:] - 1e-10)
    result = sb.shape_test(**rows, shape=shape, n_resamples=1)
    assert result.test_statistic == pytest.approx(
        abs(survival(fit, times) - survival(free, times)).max(), abs=1e-8
    )


@pytest.mark.parametrize("shape", [name for name in CLASSES if SHAPES[name].dual])
def test_a_class_is_rejected_only_on_the_wrong_side(shape):
    """Censored and coarsely rounded, where ties or a thin tail alone must not reject."""
    rng = np.random.default_rng(1)
    ageing = SHAPES["ifr"].lies_in(shape)
    for life, inside in (
        (rng.weibull(3, 300), ageing),
        (np.expm1(rng.exponential(size=300)) ** 2, not ageing),
    ):
        limit = rng.exponential(8, 300)
        time = np.ceil(np.minimum(life, limit) * 10) / 10
        assert (
            sb.shape_test(time, life <= limit, shape=shape, n_resamples=99, rng=0).p_value > 0.05
        ) == inside


@pytest.mark.parametrize("name", ["ifr", "ifra", "nbu", "dmrl", "nbue"])
def test_each_alternative_uses_its_own_tail(name):
    for shape, alternative in ((2.5, name), (0.5, SHAPES[name].dual)):
        test = {"durations": weibull(shape, 150), "n_resamples": 99, "rng": 0}
        assert sb.exponentiality_test(**test, alternative=alternative).p_value <= 0.05
        assert sb.exponentiality_test(**test, alternative=SHAPES[alternative].dual).p_value >= 0.95


def test_censored_statistics_are_those_of_the_equivalent_complete_sample():
    rng = np.random.default_rng(0)
    rows = {
        "durations": 1 + rng.exponential(size=30),
        "event_observed": rng.random(30) < 0.7,
        "entry": rng.random(30),
    }
    sample = literal.Sample(**rows)
    exposures = np.diff([sample.exposure(0, t) for t in (0, *sample.times)])
    complete = (exposures / np.arange(len(exposures), 0, -1)).cumsum()
    for name in ("ifr", "ifra", "nbu", "dmrl", "nbue"):
        ours, theirs = (
            sb.exponentiality_test(**data, alternative=name, n_resamples=1)
            for data in (rows, {"durations": complete})
        )
        assert ours.test_statistic == pytest.approx(theirs.test_statistic)


def test_limit_laws_are_used_and_named_at_large_n():
    lives = weibull(1, 2000)
    result = sb.exponentiality_test(lives, alternative="dfra")
    assert "normal limit" in result.method
    assert result.p_value == pytest.approx(stats.norm.cdf(result.test_statistic))
    limit, simulated = (
        sb.exponentiality_test(lives, alternative="nwue-nbue", n_resamples=n, rng=0)
        for n in (None, 999)
    )
    assert "limit law" in limit.method
    assert limit.p_value == pytest.approx(simulated.p_value, abs=0.07)


def test_results_say_what_was_done():
    result = sb.shape_test(load("heart_transplants"), shape="dfr", n_resamples=19, rng=0)
    assert isinstance(result, StatisticalResult) and result.summary["p"].iloc[0] == result.p_value
    for text in (" ".join(repr(result).split()), result._repr_html_()):
        for words in (
            "never rises",
            "not DFR",
            "19 samples",
            "exponential",
            "censoring",
            "rounding up to 1",
            "does not show",
        ):
            assert words in text


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (sb.shape_test, {"shape": "log-concave"}, "wider class 'ifr'"),
        (sb.shape_test, {"shape": "nbu", "statistic": "kt"}, "use 'ks'"),
        (sb.shape_test, {"shape": "ifr", "n_resamples": 0}, "n_resamples"),
        (sb.shape_test, {"shape": "ifr", "rng": "a"}, "rng"),
        (sb.shape_test, {"shape": "ifr", "n_jobs": 0}, "n_jobs"),
        (sb.shape_test, {"shape": "ifr", "weights": [1e7] * 3}, "at most 5,000,000"),
        (sb.exponentiality_test, {"alternative": "ior"}, "alternative must be"),
        (sb.exponentiality_test, {"alternative": "nbu", "weights": [1e4] * 3}, "quadratic"),
        (sb.transition_point, {"n_resamples": 9}, "can never give"),
    ],
)
def test_bad_options(function, options, message):
    with pytest.raises(ValueError, match=message):
        function([1, 2, 3], **options)


def test_the_variance_is_that_of_the_influence_function():
    lives = np.sort(weibull(1.3, 40))
    table = risk_table(lives)
    influence = [
        np.minimum(lives, t) - np.mean(lives <= t) * lives - lives.mean() * (lives <= t)
        for t in lives
    ]
    expected = np.var(influence, axis=1) / 40 / lives.mean() ** 2
    assert_allclose(_excess_variance(table.failures, Transform(table))[1:], expected, atol=1e-14)


@pytest.mark.parametrize("interval", ["inversion", "wald"])
def test_a_known_transition_is_found_under_censoring(interval):
    # Hawkins and Kochar's law with p = 1/2 and s = 2 turns at 2 log 2 - 3/4.
    u, limit = np.random.default_rng(0).random((2, 3000))
    life, limit = -3 * u**2 - 2 * np.log1p(-u), -10 * np.log(limit)
    options = {
        "direction": "nbue-nwue",
        "interval": interval,
        "alpha": 0.001,
        "n_resamples": 999,
        "rng": 0,
    }
    turn = sb.transition_point(np.minimum(life, limit), life <= limit, **options)
    assert turn.significant and turn.interior
    assert 0.4 < turn.time_interval[0] < 2 * np.log(2) - 0.75 < turn.time_interval[1] < 0.9
    assert 0.3 < turn.probability_interval[0] < 0.5 < turn.probability_interval[1] < 0.7
    assert turn.plot().lines[0].get_ydata().max() == pytest.approx(turn.statistic / 3000**0.5)


@pytest.mark.parametrize("direction", ["nbue-nwue", "nwue-nbue"])
def test_an_extreme_at_the_edge_is_no_transition(direction):
    turn = sb.transition_point(load("guinea_pigs"), direction=direction, rng=0)
    assert not turn.interior and not turn.significant and "No transition found" in repr(turn)


@pytest.mark.parametrize("alive", [0.25, 0.03])
def test_an_early_end_of_follow_up_fakes_no_transition(alive):
    life = stats.weibull_min(0.6).ppf((np.arange(3000) + 0.5) / 3000)
    end = np.quantile(life, 1 - alive)
    turn = sb.transition_point(np.minimum(life, end), life <= end, n_resamples=99, rng=0)
    assert turn.interior and not turn.significant


def test_short_follow_up_warns():
    with pytest.warns(sb.EstimationWarning, match="15% alive"):
        sb.transition_point(load("heart_transplants"))


def test_total_time_on_test_is_the_classical_one():
    lives = np.sort(weibull(2, 20))
    expected = [np.minimum(lives, t).sum() / lives.sum() for t in (0, *lives)]
    assert_allclose(sb.total_time_on_test(lives)["total_time_on_test"], expected)
    assert_allclose(sb.plot_total_time_on_test(lives).lines[-1].get_ydata(), expected)


@pytest.mark.parametrize(
    "record",
    [
        np.ceil,
        np.floor,
        np.rint,
        lambda x: np.floor(x) + 0.5,
        lambda x: np.maximum(np.rint(x), 0.5),
    ],
)
def test_no_way_of_rounding_fakes_ageing(record):
    lives = record(stats.expon(0, 3).ppf((np.arange(400) + 0.5) / 400))
    for test, options in (
        (sb.shape_test, {"shape": "ifr"}),
        (sb.exponentiality_test, {"alternative": "dfr"}),
    ):
        with pytest.warns(sb.EstimationWarning, match="coarse"):
            assert test(lives, n_resamples=99, rng=0, **options).p_value > 0.2
