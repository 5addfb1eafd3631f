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
    assert sb.forecast(fit, [7], 10).advice.startswith(
        "For 1 unit in the next 10 units of time, the data give only a range"
    )


def binomial_interval(counts, chances):
    mean, error = counts @ chances, (counts @ (chances * (1 - chances))) ** 0.5
    return mean - 1.96 * error, mean + 1.96 * error


@pytest.mark.parametrize("shape", ["none", "ifr"])
@pytest.mark.parametrize("n", [300, 1000, 50_000])
def test_new_units_do_not_meet_the_failures_at_time_0(shape, n):
    lives = np.append(np.zeros(n // 10), ideal(stats.weibull_min(2), n - n // 10))
    found = sb.forecast(sb.fit(lives, shape=shape), [0], 0.3, [1000])
    # Both the fleet and the data are binomial samples of the same chance.
    chance = stats.weibull_min(2).cdf(0.3)
    error = 1000 * (chance * (1 - chance) * (1 / 1000 + 1 / (0.9 * n))) ** 0.5
    expected = 1000 * chance + error * np.array([-1.96, 1.96])
    assert_allclose([found.lower, found.upper], expected, atol=0.45 * error)
    assert "10% that fail at once are not counted" in found.advice


@pytest.mark.parametrize(
    ("law", "age", "period"), [(stats.weibull_min(3), 0, 0.1), (stats.lognorm(1), 20, 10)]
)
def test_the_ends_of_a_large_sample_give_the_beta_binomial_interval(law, age, period):
    lives = ideal(law, 50_000)
    found = sb.forecast(sb.fit(lives, shape="none"), [age], period, [20_000])
    failed, alive = ((lives > age) & (lives <= age + period)).sum(), (lives > age + period).sum()
    lower = stats.betabinom(20_000, failed, alive + 1).ppf(0.025)
    upper = stats.betabinom(20_000, failed + 1, alive).ppf(0.975)
    assert_allclose([found.lower, found.upper], [lower, upper], atol=0.06 * (upper - lower))


@pytest.mark.parametrize("ages", [300, 301, 5000])
def test_a_common_age_is_not_joined_to_its_neighbours(ages):
    law, ages = stats.weibull_min(0.3), np.linspace(0, 1, ages)
    counts = np.append(5000, np.ones(len(ages) - 1))
    found = sb.forecast(sb.fit(ideal(law, 10**6), shape="none"), ages, 0.01, counts)
    lower, upper = binomial_interval(counts, 1 - law.sf(ages + 0.01) / law.sf(ages))
    assert_allclose([found.lower, found.upper], [lower, upper], atol=0.06 * (upper - lower))


@pytest.mark.parametrize("options", [{"shape": "hump"}, {"shape": "none"}])
def test_the_interval_does_not_hang_on_the_few_oldest_units(options):
    rng = np.random.default_rng(0)
    life, seen = rng.exponential(10_000, 10_000), rng.triangular(300, 550, 730, 10_000)
    found = []
    for stop in (700, np.inf):
        time = np.minimum(np.minimum(life, seen), stop)
        fit = sb.fit(time, time == life, **options)
        found.append(sb.forecast(fit, time[time < life], 180, tail="constant"))
    assert found[1].upper < 1.3 * found[0].upper < 3 * found[0].expected


def test_a_smaller_alpha_widens_the_interval_or_is_refused():
    fit = sb.fit(ideal(stats.expon(), 10**5), shape="smooth")
    for alpha in (0.05, 0.002, 2e-4):
        found, chance = sb.forecast(fit, [0], 0.5, [1000], alpha=alpha), -np.expm1(-0.5)
        exact = stats.binom(1000, chance).interval(1 - alpha)
        assert_allclose([found.lower, found.upper], exact, atol=5)
    for call in (
        lambda: sb.forecast(fit, [0], 0.5, alpha=1e-4),
        lambda: fit.estimate("survival", 1, method="model", alpha=1e-6),
        lambda: fit.estimate("hazard", 1, method="model", alpha=1e-6),
        lambda: sb.hazard_trends(fit, alpha=1e-6),
    ):
        with pytest.raises(ValueError, match="alpha"):
            call()


@pytest.mark.parametrize("tail", [None, "constant"])
def test_a_fleet_far_older_than_the_data_is_asked_for_its_unit(tail):
    fit = sb.fit(np.array([1, 2, 3, 4], "m8[D]"), [1, 1, 1, 0], shape="ifr")
    with pytest.warns(sb.EstimationWarning, match="Check that their ages are in days"):
        found = sb.forecast(fit, [1, 12.1], 1, [2, 3], tail)
    assert "are their ages in days?" in found.advice
    for ages, counts in ([1, 11.9], [2, 3]), ([1, 12.1], [3, 3]):
        assert "their ages" not in sb.forecast(fit, ages, 1, counts, tail).advice
