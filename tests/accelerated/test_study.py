"""Accelerated tests: the fits, life at a stress, the checks and the refusals."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import r_compare
import shapebridge as sb
from shapebridge.accelerated.laws import MIXED
from tests.support import box_of, quiet, words_of

pytestmark = quiet
MOTORS, HEAT, USE = sb.datasets.load_motorettes(), {"celsius": "arrhenius"}, {"celsius": 130}


def fit(rows=MOTORS, stresses=HEAT, **options):
    return sb.fit_accelerated(rows, "time", "event", stresses, **options)


def units(seed=0, n=160):
    """Weibull lives of shape 2, which go as the inverse square of volts."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {
            "volts": np.resize([2.0, 3, 4, 6], n),
            "celsius": rng.choice([40, 80], n),
            "maker": rng.choice([*"abc"], n),
        }
    )
    life = 36 / rows["volts"] ** 2 * rng.weibull(2, n)
    return rows.assign(time=np.minimum(life, 8), event=1 * (life < 8))


@pytest.mark.parametrize("law", MIXED)
def test_each_law_is_one_distribution(law):
    z = law.quantile(hazards := np.array([1e-6, 0.1, 1, 8]))
    assert_allclose(np.exp(law.log_tails(z)), [-np.expm1(-hazards), np.exp(-hazards)], 1e-8)
    before, (density, slope, bend), after = (np.array(law.density(z + x)) for x in (-1e-5, 0, 1e-5))
    assert_allclose((after - before)[:2] / 2e-5, [slope, bend], 1e-4, 1e-7)
    assert_allclose(
        np.diff(np.exp([law.log_tails(z + x)[0] for x in (-1e-5, 1e-5)]), axis=0)[0] / 2e-5,
        np.exp(density),
        1e-4,
    )


@pytest.mark.parametrize("is_inspected", [False, True])
def test_a_named_law_is_survregs(r, is_inspected):
    rows = units().assign(n=lambda x: 1 + x.index % 3)
    stresses, columns = (
        {"volts": "power", "celsius": "arrhenius", "maker": "factor"},
        ("time", "event"),
    )
    options = {"weights_col": "n"}
    if is_inspected:
        upper = np.where(
            rows["event"], np.where(rows.index % 5, np.ceil(rows["time"]), rows["time"]), np.inf
        )
        rows = rows.assign(
            a=np.where(rows.index % 5, np.floor(rows["time"]), rows["time"]), b=upper
        )
        columns, options = (), options | {"lower_col": "a", "upper_col": "b"}
    found = r_compare.compare_accelerated(rows, *columns, stresses=stresses, **options)
    assert found["verdict"].tolist() == ["agrees"] * 2


def test_life_at_a_stress_is_the_laws_own(r):
    r(
        "fit <- survival::survreg(survival::Surv(time, status) ~ I(1 / (temp + 273.15)), "
        "survival::imotor, dist = 'lognormal')"
    )
    law = stats.lognorm(r("fit$scale")[0], scale=r("predict(fit, data.frame(temp = 130))")[0])
    curve, shares = fit(law="lognormal").at(USE), np.array([1e-4, 0.01, 0.1, 0.5, 0.99])
    assert_allclose(curve.estimate("quantile", shares)["estimate"], law.ppf(shares), 1e-5)
    assert_allclose(
        curve.hazard_at_times(law.ppf(shares)), law.pdf(law.ppf(shares)) / (1 - shares), 1e-3
    )
    mean, lower, upper = curve.estimate("mean").iloc[0]
    assert mean == pytest.approx(law.mean(), 1e-5)
    assert lower < mean < upper < 10 * mean


def test_the_curve_stands_as_a_fit():
    test = fit(units(), {"volts": "power"})
    curve, truth = test.at({"volts": 1}), stats.weibull_min(2, scale=36)
    for of, at, right in (
        ("quantile", 0.01, truth.ppf(0.01)),
        ("survival", 20, truth.sf(20)),
        ("hazard", 20, 40 / 36**2),
    ):
        _, lower, upper = curve.estimate(of, at).iloc[0]
        assert lower < right < upper, of
    assert sb.sensitivity(curve).index.tolist() == ["smooth", "weibull", "lognormal"]
    assert 8 < sb.optimal_replacement(curve, planned_cost=1, failure_cost=10).age < 20  # truly 12.1
    forecast = sb.forecast(curve, [0], 20, [1000])
    assert forecast.lower < 1000 * truth.cdf(20) < forecast.upper
    _, lower, upper = sb.difference(curve, test.at({"volts": 2}), "quantile").iloc[0]
    assert lower < 0.75 * truth.median() < upper
    _, lower, upper = test.factor({"volts": 3}, {"volts": 1}).iloc[0]
    assert lower < 9 < upper
    assert pickle.loads(pickle.dumps(curve)).predict(20) == curve.predict(20)
    assert repr(pickle.loads(pickle.dumps(test))) == repr(test)


@given(st.integers(0, 50), st.sampled_from([1e-3, 7.0, 1e5]))
def test_it_scales_with_time_and_takes_weights_as_rows(seed, scale):
    rows = units(seed, 40).assign(n=lambda x: 1 + x.index % 2)
    repeated = rows.loc[rows.index.repeat(rows["n"])].assign(time=lambda x: scale * x["time"])
    one, other = (
        x.at({"volts": 1})
        for x in (fit(rows, {"volts": "power"}, weights_col="n"), fit(repeated, {"volts": "power"}))
    )
    assert_allclose(scale * one.estimate("quantile", 0.1), other.estimate("quantile", 0.1), 1e-5)
    assert (np.diff(one.predict(np.linspace(0, 200, 500))) <= 0).all()


def test_kelvins_give_the_same():
    kelvin = fit(MOTORS.assign(t=MOTORS["celsius"] + 273.15), {"t": "arrhenius-kelvin"})
    assert_allclose(kelvin.summary.iloc[:, :3], fit().summary.iloc[:, :3])


def test_a_stress_that_breaks_the_pattern_is_named_and_its_remedy_works():
    rows = units(n=320)
    rows.loc[rows["volts"] == 6, "time"] /= 4
    found = fit(rows, {"volts": "power"}, use={"volts": 1})
    assert "by a model that the data put in doubt" in found.verdict
    assert "Life at volts 6 breaks the pattern" in found.verdict
    assert "breaks the pattern" in found.at({"volts": 1}).estimate("quantile").attrs["assumes"]
    _, lower, upper = fit(rows.query("volts < 6"), {"volts": "power"}).summary.iloc[0, :3]
    assert lower < -2 < upper


def test_another_spread_is_named():
    rows = units(n=320)
    rows.loc[rows["volts"] == 6, "time"] **= 2.5
    assert "The spread of life at volts 6 is" in fit(rows, {"volts": "power"}).verdict
    assert fit(units(n=320), {"volts": "power"}).p_spread > 0.025


@pytest.mark.parametrize("levels", [16, 17])
def test_many_levels_are_checked_in_bands(levels):
    rng, volts = np.random.default_rng(0), np.resize(np.linspace(1, 3, levels), 800)
    rows = pd.DataFrame(
        {"volts": volts, "time": rng.weibull(3, 800) * np.exp(-((volts - 1) ** 3) / 3), "event": 1}
    )
    assert fit(rows, {"volts": "power"}).p_relation < 0.001


def test_two_levels_cannot_check_the_relation():
    found = fit(MOTORS.query("celsius in (170, 220)"))
    assert np.isnan(found.p_relation)
    assert "too few levels" in found.verdict


@pytest.mark.parametrize(
    ("rows", "stresses", "said"),
    [
        (MOTORS.query("celsius == 170"), HEAT, "at least two levels"),
        (MOTORS.query("celsius <= 170"), HEAT, "Only at celsius 170 did any fail"),
        (MOTORS.assign(temp=MOTORS["celsius"] + 273), {"temp": "arrhenius"}, "Are those kelvins"),
        (MOTORS.assign(temp=MOTORS["celsius"]), {"temp": "arrhenius-kelvin"}, "Are those Celsius"),
        (MOTORS.assign(volts=MOTORS["celsius"] - 150), {"volts": "power"}, "above 0"),
        (
            MOTORS.assign(v=MOTORS["celsius"], w=MOTORS["celsius"] ** 2),
            {"v": "power", "w": "power"},
            "told apart",
        ),
        (MOTORS, {"celsius": "factor"}, "None failed with celsius 150"),
        (MOTORS.assign(time=MOTORS["time"].replace(408, 0)), HEAT, "at time 0"),
        (
            MOTORS.query("celsius > 170").assign(time=lambda x: 1 / x["celsius"], event=1),
            HEAT,
            "do not settle",
        ),
        (MOTORS, ["celsius"], "its relation"),
    ],
)
def test_refusals(rows, stresses, said):
    with pytest.raises(ValueError, match=said):
        fit(rows, stresses)


def test_the_command_and_its_page(command, tmp_path):
    flags = (
        "motorettes --stress celsius:arrhenius --use celsius=130 --at 20000 --json - --out".split()
    )
    found = json.loads(command("report", *flags, page := tmp_path / "page.html")[1])["accelerated"]
    test = fit(use=USE, unit="hours")
    assert found["verdict"] == test.verdict
    assert found["use"]["numbers"][3]["estimate"] == pytest.approx(test.at(USE).predict(20000))
    assert "130 lies outside by 98% of that range" in words_of(box_of(page.read_text()))
    assert page.read_text().count("<img") == len(test.plot().axes) == 2
    assert "give --use too" in command("report", *flags[:3], "--at", 5, "--out", page)[1]


def test_events_beside_bounds_say_who_is_censored():
    rows = MOTORS.assign(
        a=MOTORS["time"], b=MOTORS["time"], event=MOTORS["event"].map({1: "Exact", 0: "Censored"})
    )
    bounds = {"stresses": HEAT, "lower_col": "a", "upper_col": "b"}
    with pytest.warns(sb.EstimationWarning, match="give event_col='event'"):
        sb.fit_accelerated(rows, **bounds)
    assert_allclose(
        sb.fit_accelerated(rows, event_col="event", **bounds).summary["estimate"],
        fit().summary["estimate"],
    )


def test_a_stress_of_two_levels_is_not_said_to_be_checked():
    verdict = fit(units(), {"celsius": "arrhenius", "volts": "power"}).verdict
    assert verdict.startswith("Life shortens as volts rises")
    assert "The relation to celsius is assumed" in verdict


def test_a_law_has_no_end_of_data():
    rows = units().assign(time=lambda x: x["time"] ** 3 / 100)  # a falling risk, cut short
    curve = fit(
        rows.assign(time=rows["time"].clip(upper=0.02), event=rows["time"] < 0.02),
        {"volts": "power"},
    ).at({"volts": 1})
    assert sb.optimal_replacement(curve, planned_cost=1, failure_cost=3).age == np.inf


@pytest.mark.parametrize(("factor", "way"), [(8, "short"), (1 / 8, "long")])
def test_a_break_at_the_mildest_stress_says_which_way_the_answer_errs(factor, way):
    rows = units(n=320)
    rows.loc[rows["volts"] == rows["volts"].min(), "time"] *= factor
    assert f"may be too {way}" in fit(rows, {"volts": "power"}, use={"volts": 1}).verdict
    assert "may be too" not in fit(rows, {"volts": "power"}, use={"volts": 6}).verdict
