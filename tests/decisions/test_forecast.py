"""How many of a fleet will fail in the coming period."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import FITS, ideal, quiet, with_hazard

pytestmark = quiet


@pytest.mark.parametrize("smooth", [False, True])
def test_a_forecast_carries_the_counts_error_and_the_fits(smooth):
    law, ages = stats.weibull_min(2), np.array([0.2, 0.8])
    chances = 1 - law.sf(ages + 0.2) / law.sf(ages)
    sure, unsure = (
        sb.forecast(sb.fit(ideal(law, n), shape="ifr", smooth=smooth), ages, 0.2, [500, 500])
        for n in (200_000, 50)
    )
    error = (500 * chances @ (1 - chances)) ** 0.5
    assert sure.expected == pytest.approx(500 * chances.sum(), rel=0.005) and sure.beyond == 0
    assert_allclose(
        [sure.lower, sure.upper], sure.expected + error * np.array([-1.96, 1.96]), atol=0.25 * error
    )
    assert unsure.upper - unsure.lower > 2 * (sure.upper - sure.lower)


@pytest.mark.parametrize("name", FITS)
def test_units_past_the_oldest_age_are_counted_and_need_a_tail(name):
    fit = FITS[name](*with_hazard([1], 400))
    with pytest.warns(sb.EstimationWarning, match="300 unit.*tail"):
        bare = sb.forecast(fit, [0.1, 0.9, 5], 0.5, [10, 100, 200])
    assert bare.beyond == 300 and np.isnan(bare.expected) and bare.upper >= 300
    named = sb.forecast(fit, [0.1, 0.9, 5], 0.5, [10, 100, 200], tail="constant")
    assert named.beyond == 300 and named.lower < 310 * -np.expm1(-0.5) < named.upper < 300
    assert named.expected == pytest.approx(310 * -np.expm1(-0.5), rel=0.1)


def test_many_different_ages_are_grouped_without_loss():
    fit, ages = sb.fit(ideal(stats.expon(), 10**5), shape="smooth"), np.linspace(0, 2, 20_000)
    found = sb.forecast(fit, ages, 0.1)
    assert (found.lower + found.upper) / 2 == pytest.approx(20_000 * -np.expm1(-0.1), rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ages": [-1]}, "at least the origin"),
        ({"period": 0}, "period"),
        ({"counts": [0.5]}, "whole"),
        ({"ages": []}, "no units"),
        ({"counts": [1, 2]}, "2 rows"),
    ],
)
def test_bad_forecasts(options, message):
    with pytest.raises(ValueError, match=message):
        sb.forecast(sb.IFRFitter().fit([1, 3, 4]), **{"ages": [1], "period": 1, **options})


def test_a_forecast_says_when_its_interval_trusts_the_tail():
    fit = sb.fit([4, 5, 6, 7, 7], [1, 1, 1, 0, 0], shape="ifr")
    assert "trusts that tail" in sb.forecast(fit, [7], 10, tail="weibull").advice
    assert sb.forecast(fit, [7], 10).advice.startswith("There is no forecast")
