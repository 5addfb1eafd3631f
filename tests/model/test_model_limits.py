"""Model limits follow the likelihood."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from shapebridge.estimators.splines import Modes
from shapebridge.limits.posterior import draw_coefficients
from tests.support import ideal, limits, quiet, visits


class Counts:
    """Two Poisson counts, in the logs of their means."""

    terms, seen = 2, np.array([2.0, 30.0])

    def value(self, x):
        return (self.seen * x - np.exp(x)).sum(axis=1)


def test_the_draws_have_the_law_that_the_likelihood_gives():
    modes = Modes(
        np.ones(1), np.log(Counts.seen)[None], np.diag(Counts.seen)[None], np.zeros((1, 2, 2))
    )
    means = np.exp(draw_coefficients(Counts(), modes, 32, 40_000, np.random.default_rng(0)))
    levels = np.array([0.1, 0.5, 0.975])
    # A normal law in the log would put the first count's last quantile at 8.0, and not 5.6.
    assert_allclose(
        np.quantile(means, levels, axis=0), stats.gamma.ppf(levels[:, None], Counts.seen), rtol=0.06
    )


@pytest.mark.parametrize(("n", "least"), [(20, 0.68), (50, 0.78)])
def test_steep_wear_out_gives_b10_a_useful_lower_limit(n, least):
    law = stats.weibull_min(4)
    fit = sb.fit(ideal(law, n), shape="ifr", smooth=True)
    lower = fit.estimate("quantile", 0.1, method="model")["lower"].iloc[0]
    assert least < lower / law.ppf(0.1) < 0.95


@pytest.mark.parametrize("shape", [0.7, 1, 4])
def test_they_are_narrower_than_kaplan_meiers_and_hold_the_truth(shape):
    law, shares = stats.weibull_min(shape), np.array([0.25, 0.5, 0.75])
    fit = sb.fit(ideal(law, 50), shape="ifr" if shape >= 1 else "dfr", smooth=True)
    lower, upper = limits(fit.estimate("survival", law.ppf(shares), method="model"))
    binomial = 2 * 1.96 * np.sqrt(shares * (1 - shares) / 50)
    assert ((lower < 1 - shares) & (1 - shares < upper)).all()
    assert 0.7 < ((upper - lower) / binomial).mean() < 0.92


def test_only_a_hazard_that_starts_low_rules_out_early_failures():
    lives = ideal(stats.weibull_min(4), 20)
    rising, bathtub = (
        sb.fit(lives, shape=shape, smooth=True)
        .estimate("survival", 0.1, method="model")["lower"]
        .iloc[0]
        for shape in ("ifr", "bathtub")
    )
    assert bathtub < 0.95 < rising


@quiet
def test_inspections_have_them_too():
    fit = sb.fit(sb.IntervalTable.from_bounds(*visits(0, 100, shape=4)), shape="ifr", smooth=True)
    (lower,), (upper,) = limits(fit.estimate("quantile", 0.1, method="model"))
    assert 0.35 < lower < stats.weibull_min(4).ppf(0.1) < upper < 0.8


@quiet
def test_new_units_from_a_warranty_chart_do_not_all_fail_at_once():
    chart = sb.IntervalTable.from_nevada([200, 250, 300], [[4, 6, 9], [0, 5, 7], [0, 0, 6]])
    found = sb.forecast(sb.fit(chart, shape="smooth"), [0], 1, [1000])
    assert 5 < found.lower < 20 < found.upper < 45  # 15 of 750 failed in their first month
