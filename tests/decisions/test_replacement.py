"""The age at which to replace a working unit."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import shapebridge as sb
from tests.support import FITS, ideal, late_entrants, load, quiet, random_rows

pytestmark = quiet


@pytest.mark.parametrize("smooth", [False, True])
def test_a_replacement_has_a_range_and_limits(smooth):
    fit = sb.fit(ideal(stats.weibull_min(2), 5000), shape="ifr", smooth=smooth)
    plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    ages = np.linspace(0.1, 1, 901)
    costs = (10 - 9 * np.exp(-(ages**2))) / (np.pi**0.5 * (stats.norm.cdf(2**0.5 * ages) - 0.5))
    assert_allclose(plan.age_range, ages[costs <= 1.02 * costs.min()][[0, -1]], atol=0.005)
    low, high = plan.saving_interval
    assert low < 1 - costs.min() * np.pi**0.5 / 20 < high < low + 0.1
    assert "chance" not in repr(plan) and ("A smooth fit" in plan.advice) != smooth


def test_a_saving_with_no_rise_shown_says_so_in_print():
    plan = sb.optimal_replacement(
        sb.IFRFitter().fit([2, 2.5, 3, 9, 20]), planned_cost=1, failure_cost=50
    )
    assert "may be chance" in plan.advice


def test_the_earliest_entry_is_not_taken_for_the_best_age():
    fit = sb.fit(late_entrants(), shape="ifr", smooth=True)
    with pytest.warns(sb.EstimationWarning, match="start too late"):
        plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    assert np.isnan([plan.age, plan.cost_rate, plan.relative_saving]).all()


@cache
def weibull_optimum():
    law = stats.weibull_min(2.5)

    def cost(age):
        return (law.sf(age) + 10 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]

    best = optimize.minimize_scalar(cost, bounds=(0.05, 2))
    return law, best.x, best.fun, 1 - best.fun * law.mean() / 10


@pytest.mark.parametrize("shape", ["ifr", "ifra", "log-concave", "ior", "none"])
def test_a_weibulls_known_optimum(shape):
    law, age, rate, saving = weibull_optimum()
    plan = sb.optimal_replacement(
        sb.fit(ideal(law, 10_000), shape=shape), planned_cost=1, failure_cost=10
    )
    assert plan.age == pytest.approx(age, rel=0.02)
    assert (plan.cost_rate, plan.relative_saving) == pytest.approx((rate, saving), rel=2e-3)


@pytest.mark.parametrize("name", FITS)
def test_no_age_on_a_fine_grid_is_cheaper(name):
    fit = FITS[name](**random_rows(0, entry=False))
    ages = np.linspace(0.01, fit.timeline[-1] * 0.99, 300)
    costs = (8 - 7 * fit.predict(ages).to_numpy()) / [fit.restricted_mean(age) for age in ages]
    assert (
        sb.optimal_replacement(fit, planned_cost=1, failure_cost=8).cost_rate <= costs.min() + 1e-12
    )


@pytest.mark.parametrize(("shape", "planned"), [(0.6, 1), (3, 10), (3, 20)])
def test_do_not_replace_early(shape, planned):
    lives = ideal(stats.weibull_min(shape), 500)
    plan = sb.optimal_replacement(
        sb.fit(lives, shape="none"), planned_cost=planned, failure_cost=10
    )
    assert (plan.age, plan.relative_saving) == (np.inf, 0) and "Do not replace early" in repr(plan)
    assert plan.cost_rate == pytest.approx(10 / lives.mean())


@pytest.mark.parametrize("shape", ["ifr", "ifra", "log-concave", "ior", "dmrl", "nbue", "none"])
def test_an_optimum_past_the_follow_up_is_not_called_never(shape):
    law, best, *_ = weibull_optimum()
    lives, end = ideal(law, 2000), 0.7 * best
    fit = sb.fit(np.minimum(lives, end), lives < end, shape=shape)
    with pytest.warns(sb.EstimationWarning, match="too short to find"):
        plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    assert np.isnan(plan.age) and "Do not" not in plan.advice
    cost = (law.sf(end) + 10 * law.cdf(end)) / integrate.quad(law.sf, 0, end)[0]
    assert plan.cost_rate == pytest.approx(cost, rel=0.02)


@pytest.mark.parametrize("shape", ["dor", "dfr", "dfra", "nwu", "imrl", "nwue"])
def test_an_improving_class_settles_it_however_short_the_follow_up(shape):
    fit = sb.fit(load("heart_transplants"), shape=shape)
    assert sb.optimal_replacement(fit, planned_cost=1, failure_cost=10).age == np.inf


def test_a_saving_without_evidence_of_wear_is_flagged():
    with pytest.warns(sb.EstimationWarning, match="may be chance"):
        sb.optimal_replacement(
            sb.IFRFitter().fit([2, 2.5, 3, 9, 20]), planned_cost=1, failure_cost=50
        )


@pytest.mark.parametrize("cost", [0, -1, np.nan, "1"])
def test_bad_costs(cost):
    with pytest.raises(ValueError, match="planned_cost"):
        sb.optimal_replacement(sb.IFRFitter().fit([1, 2]), planned_cost=cost, failure_cost=5)


def test_failures_tied_at_the_end_are_forestalled():
    plan = sb.optimal_replacement(
        sb.fit([9] + [10] * 99, shape="none"), planned_cost=1, failure_cost=5
    )
    assert (plan.age, plan.cost_rate) == pytest.approx((10, (0.99 + 0.05) / 9.99))


@pytest.mark.parametrize(
    ("weight", "why"), [(1.001, "whole numbers"), (30_000, "at most 5,000,000")]
)
def test_where_no_test_is_possible_the_advice_says_so(weight, why):
    fit = sb.fit(ideal(stats.weibull_min(3), 200), weights=[weight] * 200, shape="ifr", smooth=True)
    with pytest.warns(sb.EstimationWarning, match=f"No test of a rise.*{why}"):
        plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    assert "No rise" not in plan.advice and 0.4 < plan.saving_interval[0] <= plan.relative_saving


@pytest.mark.parametrize("n", [300, 50_000])
def test_the_savings_limits_are_the_bayesian_bootstraps(n):
    lives = np.append(np.zeros(n // 50), ideal(stats.lognorm(0.5), n))
    plan = sb.optimal_replacement(sb.fit(lives, shape="none"), planned_cost=1, failure_cost=10)
    rng, savings = np.random.default_rng(0), []
    for _ in range(1000):
        weights = rng.standard_exponential(len(lives))
        cost = weights @ np.where(lives < plan.age, 10, 1) / (weights @ np.minimum(lives, plan.age))
        savings.append(1 - cost * (weights @ lives) / (10 * weights.sum()))
    middle, error = np.mean(savings), np.std(savings)
    assert plan.saving_interval[1] == pytest.approx(middle + 1.96 * error, abs=0.4 * error)
    assert middle - 4.5 * error < plan.saving_interval[0] < middle - 2.3 * error


def test_where_all_have_failed_the_rival_is_running_to_failure():
    lives = ideal(stats.weibull_min(0.6), 30)
    whole, cut = (
        sb.optimal_replacement(
            sb.fit(lives, np.arange(30) < last, shape="smooth"), planned_cost=1, failure_cost=5
        )
        for last in (30, 29)
    )
    assert "no earlier age beats running to failure" in whole.advice
    assert "no earlier age beats replacing at" in cut.advice
