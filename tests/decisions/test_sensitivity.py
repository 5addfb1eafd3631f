"""One number under each assumption."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import shapebridge as sb
from shapebridge.fitters.base import model_of
from shapebridge.model.question import Question
from shapebridge.model.weibull_limits import weibull_answer
from tests.support import ideal, load, quiet, visits

pytestmark = quiet
FANS = sb.datasets.load_generator_fans()


def profile_limits(log_likelihood, law_with, estimate, risk):
    """By the definition: fix the quantity, maximise over the shape, and find where the ratio is too large."""

    def best(value):
        def cost(x):
            return -log_likelihood(law_with(value, np.exp(x)))

        return -optimize.minimize_scalar(cost, bounds=(-1.5, 2)).fun

    floor = best(estimate) - stats.norm.ppf(risk) ** 2 / 2
    return [optimize.brentq(lambda x: best(x) - floor, estimate, estimate * k) for k in (0.2, 6)]


def of_fans(law):
    return np.where(FANS["event"], law.logpdf(FANS["time"]), law.logsf(FANS["time"])).sum()


def with_b10(value, shape):
    return stats.weibull_min(shape, scale=value / (-np.log(0.9)) ** (1 / shape))


def test_the_rows_are_the_estimates_of_the_fits_that_they_name():
    table = sb.sensitivity(sb.fit(load("generator_fans"), shape="ifr"), "survival", 5000)
    assert list(table.index) == ["none", "shape", "smooth", "weibull"]
    for row, options, method in (
        ("none", {"shape": "none"}, "safe"),
        ("shape", {"shape": "ifr"}, "safe"),
        ("smooth", {"shape": "ifr", "smooth": True}, "model"),
    ):
        alone = sb.fit(load("generator_fans"), **options).estimate("survival", 5000, method=method)
        assert_allclose(table.loc[row].iloc[:3], alone.iloc[0])
    assert table["p_value"].isna().tolist() == [True, False, True, False]


@pytest.mark.parametrize(("side", "risk"), [("both", 0.025), ("lower", 0.05)])
def test_the_weibull_row_has_likelihood_ratio_limits(side, risk):
    fit = sb.fit(load("generator_fans"), shape="ifr")
    estimate, lower, upper, _ = sb.sensitivity(fit, "quantile", 0.1, side=side).loc["weibull"]
    assert estimate == pytest.approx(3137.24, rel=1e-5)  # R's survreg, on survival::genfan
    expected = profile_limits(of_fans, with_b10, estimate, risk)
    assert_allclose(
        [lower, upper], [expected[0], expected[1] if side == "both" else np.inf], rtol=1e-3
    )


def test_so_has_that_of_inspection_data():
    start, stop = visits(0, 80)
    fit = sb.fit(sb.IntervalTable.from_bounds(start, stop), shape="ifr")
    estimate, *limits, p_value = sb.sensitivity(fit, "mean").loc["weibull"]

    def with_mean(value, shape):
        return stats.weibull_min(shape, scale=value / special.gamma(1 + 1 / shape))

    def likelihood(law):
        return np.log(law.sf(start) - law.sf(stop) + 1e-300).sum()

    assert_allclose(limits, profile_limits(likelihood, with_mean, estimate, 0.025), rtol=1e-3)
    assert np.isnan(p_value)


@pytest.mark.parametrize("late", [0, 0.5])
def test_every_quantity_is_the_weibull_laws_own(late):
    law = stats.weibull_min(2)
    lives = ideal(law, 2000)
    fit = sb.fit(lives[lives > late], entry=np.full((lives > late).sum(), late), shape="none")
    for of, at, age, truth in (
        ("survival", 1, None, law.sf(1) / law.sf(late)),
        ("quantile", 0.5, None, law.isf(law.sf(late) / 2)),
        ("hazard", 1, None, 2),
        ("conditional_survival", 0.5, 1, law.sf(1.5) / law.sf(1)),
        (
            "restricted_mean",
            1,
            None,
            late + np.diff(special.erf([late, 1]))[0] * law.mean() / law.sf(late),
        ),
    ):
        estimate, lower, upper = weibull_answer(Question.checked(model_of(fit), of, at, age))
        assert estimate == pytest.approx(truth, rel=2e-3) and lower < truth < upper, of


def test_rejected_assumptions_are_named():
    table = sb.sensitivity(sb.fit(load("aarset_devices"), shape="dfr"), "quantile", 0.5)
    assert (table.loc[["shape", "weibull"], "p_value"] < 0.01).all()
    assert "The data reject it" in repr(table).replace("\n", " ")
    assert "reject the shape" in table.attrs["assumes"]


def test_it_takes_one_number():
    with pytest.raises(ValueError, match="one value"):
        sb.sensitivity(sb.fit([1, 2, 4], shape="ifr"), "survival", [1, 2])


def test_the_share_that_fails_at_once_is_not_taken_as_known():
    row = sb.sensitivity(sb.fit([0, 0, *range(1, 19)], shape="dfr"), "survival", 0.1).loc["weibull"]
    exact = stats.binomtest(18, 20).proportion_ci()
    assert_allclose(row[["lower", "upper"]], exact, atol=0.03)


def test_failures_only_at_the_last_time_give_no_weibull_law():
    table = sb.sensitivity(sb.fit([100.0] * 20, [0] * 19 + [1], shape="ifr"), "quantile", 0.1)
    assert table.loc["weibull"].isna().all() and "No Weibull law" in table.attrs["assumes"]


def test_the_smooth_row_says_when_it_adds_nothing():
    fit = sb.fit(FANS["time"], FANS["event"], shape="ifr")
    for tail in (None, "weibull"):
        notes = sb.sensitivity(fit, "survival", 30000, tail=tail).attrs["assumes"]
        assert ('"smooth" adds nothing past the data' in notes) == (tail is None)


def test_trusting_a_smooth_hazard_never_loses_the_bound_that_the_shape_gives():
    times = np.minimum(stats.weibull_min.ppf((np.arange(60) + 0.5) / 60, 1.5), 0.85)
    table = sb.sensitivity(sb.fit(times, times < 0.85, shape="ifr"), "quantile", 0.5)
    assert 0.85 < table.loc["smooth", "upper"] <= table.loc["shape", "upper"] < np.inf
