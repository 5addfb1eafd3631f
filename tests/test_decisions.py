"""Forecasts, burn-in, differences between groups, and the test of a parametric family."""

import lifelines
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import shapebridge as sb
from shapebridge.data.sources import risk_table
from shapebridge.estimators.parametric import FAMILIES, Parametric
from tests.support import FITS, ideal, load, quiet, random_rows, with_hazard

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


def test_the_bearing_cages_weibull_is_the_published_one():
    cages = sb.datasets.load_bearing_cages()
    law, working = (
        Parametric.fit(risk_table(load("bearing_cages")), "weibull"),
        cages.query("event == 0"),
    )
    assert (law.shape, np.exp(law.log_scale)) == pytest.approx((2.0353, 11792), rel=1e-4)
    met = law.cumulative_hazard(working["time"] + 300) - law.cumulative_hazard(working["time"])
    assert working["count"] @ -np.expm1(-met) == pytest.approx(5.058, abs=1e-3)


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


def test_burn_in_ends_where_the_hazard_is_the_same_a_mission_later():
    # For a cumulative hazard of sqrt(t) / 2 + t ** 4.
    def met(age):
        return (np.sqrt(age + 0.2) - np.sqrt(age)) / 2 + (age + 0.2) ** 4 - age**4

    grid, best = np.linspace(0, 1.5, 10**5) ** 2, optimize.minimize_scalar(met, bounds=(0, 1))
    lives = np.interp(ideal(stats.expon(), 20_000), np.sqrt(grid) / 2 + grid**4, grid)
    plan = sb.burn_in(sb.fit(lives, shape="bathtub", smooth=True), mission=0.2)
    assert plan.age == pytest.approx(best.x, rel=0.05) and "chance." not in plan.advice
    assert (plan.reliability, plan.reliability_without) == pytest.approx(
        np.exp([-best.fun, -met(0)]), abs=3e-3
    )


def test_burn_in_at_its_edges():
    assert "does not help" in repr(
        sb.burn_in(sb.fit(ideal(stats.weibull_min(2), 99), shape="ifr"), 0.5)
    )
    dead = sb.burn_in(sb.IFRFitter().fit([0, 1, 3, 4]), 2)
    assert (dead.age, dead.lost, dead.reliability_without / dead.reliability) == pytest.approx(
        (0, 0.25, 0.75)
    )
    assert "may be chance" in sb.burn_in(sb.fit([1, 2, 7, 9, 30], shape="dfr"), 5).advice
    with pytest.raises(ValueError, match="no longer than"):
        sb.burn_in(sb.DFRFitter().fit([1, 3]), 4)


@pytest.mark.parametrize("smooth", [False, True])
def test_a_replacement_has_a_range_and_limits(smooth):
    fit = sb.fit(ideal(stats.weibull_min(2), 5000), shape="ifr", smooth=smooth)
    plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    ages = np.linspace(0.1, 1, 901)
    costs = (10 - 9 * np.exp(-(ages**2))) / (np.pi**0.5 * (stats.norm.cdf(2**0.5 * ages) - 0.5))
    assert_allclose(plan.age_range, ages[costs <= 1.02 * costs.min()][[0, -1]], atol=0.005)
    low, high = plan.saving_interval
    assert low < 1 - costs.min() * np.pi**0.5 / 20 < high < low + 0.1
    assert "chance" not in repr(plan) and ("a smooth fit" in plan.advice) != smooth


def test_a_saving_with_no_rise_shown_says_so_in_print():
    plan = sb.optimal_replacement(
        sb.IFRFitter().fit([2, 2.5, 3, 9, 20]), planned_cost=1, failure_cost=50
    )
    assert "may be chance" in plan.advice


@pytest.fixture
def arms():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "life": rng.exponential(size=4000) * np.repeat([1.2, 1], 2000),
            "end": np.repeat([2, 1.5], 2000),
        }
    )
    rows = rows.assign(
        time=rows.min(axis=1), event=rows["life"] < rows["end"], arm=np.repeat([*"ab"], 2000)
    )
    return rows, sb.fit_groups(rows, "time", "event", by="arm", shape="none")


def test_in_large_samples_a_difference_has_walds_limits(arms):
    a, b = (fit.estimate("restricted_mean", 1.5).iloc[0] for fit in arms[1].values())
    found, margin = (
        sb.difference(*arms[1].values()),
        1.96 * np.hypot(a["standard_error"], b["standard_error"]),
    )
    assert found.index.tolist() == [1.5]
    assert_allclose(
        found.iloc[0],
        a["estimate"] - b["estimate"] + margin * np.array([0, -1, 1]),
        atol=0.03 * margin,
    )
    with pytest.raises(ValueError, match="follow-up of both"):
        sb.difference(*arms[1].values(), at=1.8)
    estimate, lower, upper = sb.difference(*arms[1].values(), of="quantile", at=0.8).iloc[0]
    assert np.isnan(estimate) and lower == -np.inf and upper > 0


def test_groups_are_summarised_at_one_horizon_with_the_log_rank_test(arms):
    rows, fits = arms
    summary = fits.summary()
    assert summary["at"].tolist() == [1.5, 1.5]
    assert summary["restricted_mean"].tolist() == [
        fit.restricted_mean(1.5) for fit in fits.values()
    ]
    theirs = lifelines.statistics.multivariate_logrank_test(
        rows["time"], rows["arm"], rows["event"]
    )
    assert summary["log_rank_p"].iloc[0] == pytest.approx(theirs.p_value)
    assert "Log-rank" in fits.plot().get_title()
    late = sb.fit_groups(
        rows.assign(entry=rows["time"] / 2 * (rows.index % 2)),
        "time",
        by="arm",
        shape="none",
        entry_col="entry",
    )
    assert "No log-rank test" in repr(late.summary(at=1))


@pytest.mark.filterwarnings("ignore")  # lifelines' own
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_our_quick_fit_is_that_of_lifelines(family, seed):
    rows = random_rows(seed, n=60)
    with np.errstate():
        theirs = getattr(lifelines, FAMILIES[family].fitter)().fit(**rows)
    times = np.array([2.0, 4, 6])
    assert_allclose(
        Parametric.fit(risk_table(**rows), family).cumulative_hazard(times),
        theirs.cumulative_hazard_at_times(times),
        rtol=2e-3,
    )
    assert_allclose(
        sb.parametric_test(**rows, family=family, n_resamples=1).fitter.params_,
        theirs.params_,
        rtol=2e-3,
    )


def test_a_family_is_rejected_only_when_it_is_wrong():
    laws = [stats.weibull_min(2), stats.expon(), stats.lognorm(1), stats.fisk(2)]
    for family, law in zip(FAMILIES, laws, strict=True):
        assert sb.parametric_test(ideal(law, 300), family=family, n_resamples=19).p_value == 1
        assert (
            sb.parametric_test(load("aarset_devices"), family=family, n_resamples=99).p_value
            <= 0.02
        )


def test_the_statistic_is_anderson_and_darlings_on_the_scale_of_exposure():
    lives = np.sort(np.random.default_rng(0).exponential(size=30))
    exposure = np.minimum(lives, lives[:, None]).sum(axis=1) / lives.sum()
    share = (np.arange(30) + 0.5) / 30
    found = sb.parametric_test(lives, family="exponential", n_resamples=1).test_statistic
    assert found == pytest.approx(((share - exposure) ** 2 / (share * (1 - share))).sum())


def late_entrants():
    rng = np.random.default_rng(3)
    life, entry = 1000 * rng.weibull(2.5, 200), rng.uniform(400, 900, 200)
    return sb.EventTable.from_lifetimes(life[life > entry], entry=entry[life > entry])


def test_the_earliest_entry_is_not_taken_for_the_best_age():
    fit = sb.fit(late_entrants(), shape="ifr", smooth=True)
    with pytest.warns(sb.EstimationWarning, match="start too late"):
        plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10)
    assert np.isnan([plan.age, plan.cost_rate, plan.relative_saving]).all()


def test_a_report_claims_nothing_before_the_earliest_entry():
    page = sb.assess(late_entrants(), n_resamples=39).to_html(at=300, mission=300)
    assert "outside the data" in page and "say nothing of failures before" in page


def test_burn_in_does_not_chase_the_longest_life():
    plan = sb.burn_in(sb.fit(load("insulating_fluid"), shape="dfr", smooth=True), mission=5)
    assert 0 < plan.lost <= 0.5 and "95% limits" in plan.advice


def test_a_forecast_says_when_its_interval_trusts_the_tail():
    fit = sb.fit([4, 5, 6, 7, 7], [1, 1, 1, 0, 0], shape="ifr")
    assert "trusts that tail" in sb.forecast(fit, [7], 10, tail="weibull").advice
    assert sb.forecast(fit, [7], 10).advice.startswith("There is no forecast")
