"""Is there ageing at all? Tests of a constant hazard against one class."""

import numpy as np
import pytest
from scipy import stats

import shapebridge as sb
from shapebridge.shapes import SHAPES
from tests import literal
from tests.support import quiet, weibull

pytestmark = quiet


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
