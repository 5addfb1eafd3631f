"""The population's death rates, past the data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import shapebridge as sb
from tests.support import ideal, limits, quiet

pytestmark = quiet
AGES = np.arange(111.0)
RATES = 5e-5 * np.exp(0.09 * AGES)
START = np.array([55, 60.5, 72])
PEOPLE = sb.Background(AGES, RATES, START, year=1)


def expected(t):
    """By the definition: the mean of each patient's own chance."""
    met = [
        np.clip(age + t - AGES, 0, [*[1] * 110, np.inf]) @ RATES - np.clip(age - AGES, 0, 1) @ RATES
        for age in START
    ]
    return np.exp(-np.array(met)).mean()


def trial(shape="dfr", scale=1.0):
    lives = ideal(stats.weibull_min(0.7, scale=7 * scale), 300)
    return sb.fit(np.minimum(lives, 5), lives < 5, shape=shape, smooth=True)


def test_expected_survival_is_the_mean_of_each_patients():
    assert_allclose(PEOPLE.survival([0, 3.3, 30, 70]), [expected(t) for t in (0, 3.3, 30, 70)])


def test_many_ages_are_rounded_closely(monkeypatch):
    start, found = np.linspace(40, 80, 1500), []
    for most in (1000, 2000):
        monkeypatch.setattr("shapebridge.model.background._MOST_AGES", most)
        found.append(sb.Background(AGES, RATES, start, year=1).survival([10, 30]))
    assert_allclose(*found, rtol=1e-4)


@pytest.mark.parametrize("tail", ["constant", "cured"])
def test_each_quantity_follows_the_population_and_the_excess(tail):
    fit = trial()
    population = -np.log(expected(5 + 1e-6) / expected(5)) / 1e-6
    excess = (fit.hazard_at_times(5).iloc[0] - population) * (tail == "constant")

    def survival(t):
        return fit.predict(5) * expected(t) / expected(5) * np.exp(-excess * (t - 5))

    def estimate(of, at=None, **options):
        return fit.estimate(of, at, tail=tail, background=PEOPLE, **options)["estimate"].iloc[0]

    later = integrate.trapezoid([survival(t) for t in np.linspace(5, 75, 1401)], dx=0.05)
    assert estimate("mean") == pytest.approx(fit.restricted_mean() + later, rel=1e-4)
    assert estimate("survival", 20) == pytest.approx(survival(20), rel=1e-5)
    assert estimate("quantile", 1 - survival(20)) == pytest.approx(20, rel=1e-4)
    assert estimate("conditional_survival", 5, age=15) == pytest.approx(
        survival(20) / survival(15), rel=1e-5
    )
    assert estimate("mean", method="model") == estimate("mean")


def test_it_caps_the_mean_and_a_falling_shape_gives_a_floor():
    alone = trial().estimate("mean").iloc[0]
    constant, cured = (
        trial().estimate("mean", tail=x, background=PEOPLE).iloc[0] for x in ("constant", "cured")
    )
    assert (
        alone["upper"] == np.inf
        and trial().restricted_mean() < constant["lower"] < constant["estimate"] < cured["estimate"]
    )
    assert (
        cured["estimate"] < cured["upper"] < 1.15 * cured["estimate"]
        and constant["lower"] < alone["lower"]
    )
    free = sb.fit(trial(), shape="smooth").estimate("mean", background=PEOPLE)
    assert free["lower"].iloc[0] < 5 and free["upper"].iloc[0] == cured["upper"]
    assert "no better than the population" in free.attrs["assumes"]
    lower, upper = limits(trial().estimate("survival", [6, 20], background=PEOPLE))
    assert (lower > 0).all() and upper[1] / upper[0] == pytest.approx(expected(20) / expected(6))


def test_the_difference_in_the_mean_is_the_life_gained():
    options = {"tail": "constant", "background": PEOPLE}
    better, worse = (x.estimate("mean", **options).iloc[0] for x in (trial(scale=1.5), trial()))
    safe, model = (
        sb.difference(trial(scale=1.5), trial(), "mean", method=x, **options).iloc[0]
        for x in ("safe", "model")
    )
    assert safe.tolist() == pytest.approx(better.to_numpy() - worse.to_numpy()[[0, 2, 1]])
    assert safe["lower"] < model["lower"] < model["estimate"] < model["upper"] < safe["upper"]


def test_it_warns_of_patients_healthier_than_the_population_and_of_a_short_table():
    with pytest.warns(sb.EstimationWarning, match="below the population's"):
        trial().estimate("mean", tail="constant", background=sb.Background(AGES, RATES, 90, year=1))
    with pytest.warns(sb.EstimationWarning, match="outlive the background's last age"):
        trial().estimate(
            "mean", tail="cured", background=sb.Background(AGES[:70], RATES[:70], 55, year=1)
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trial().estimate("mean", tail="cured"), "needs a background"),
        (lambda: trial().estimate("mean", tail="weibull", background=PEOPLE), "must be one of"),
        (
            lambda: trial().estimate("mean", background=sb.Background(AGES, RATES, 60)),
            "unit of the times",
        ),
        (lambda: sb.Background(AGES, RATES * 1000, 60), "per person-year"),
        (lambda: sb.Background(AGES, RATES, 60 * 365), "in years"),
        (lambda: sb.Background(AGES[:50], RATES[:50], 57), "by year of follow-up"),
        (lambda: sb.Background([0, 1, 0, 1], [0.1] * 4, 0), "one sex"),
        (lambda: sb.Background(AGES, RATES, year=1), "Give start_ages"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_background_of_more_patients_than_the_curve_is_questioned():
    lives = ideal(stats.weibull_min(0.7, scale=4), 100)
    fit = sb.fit(np.minimum(lives, 5), lives < 5, shape="dfr", smooth=True)
    own, pooled = (sb.Background(AGES, RATES, np.linspace(50, 70, n), year=1) for n in (110, 111))
    assert "of its own" not in fit.estimate("mean", tail="cured", background=own).attrs["assumes"]
    with pytest.warns(sb.EstimationWarning, match="of 111 patients, and this curve of 100"):
        sb.difference(fit, fit, "mean", tail="cured", background=pooled)
