"""Fay, Brittain and Proschan's (2013) limits for survival, which hold in small samples and at the ends."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import ROOT, SHARES, limits, load, quiet

pytestmark = quiet


KNOWN = json.loads((ROOT / "tests/fixtures/published_limits.json").read_text())


@pytest.mark.parametrize("name", [name for name in KNOWN if "bpcp 1.4.2" in KNOWN[name]])
def test_with_no_shape_the_limits_are_bpcps_and_the_mean_survivals(name):
    fit, (bpcp, mean) = sb.fit(load(name), shape="none"), KNOWN[name].values()
    assert_allclose(
        limits(fit.estimate("survival", bpcp["time"])),
        [bpcp["lower"], bpcp["upper"]],
        rtol=0,
        atol=1e-9,
    )
    expected = np.array([bpcp["quantile_lower"], bpcp["quantile_upper"]], dtype=float)
    assert (limits(fit.estimate("quantile", bpcp["share_failed"])) == expected).all()
    found = fit.estimate("restricted_mean", mean["restricted_to"]).iloc[0]
    assert_allclose(found[["estimate", "standard_error"]], [mean["mean"], mean["standard_error"]])


def test_on_complete_data_they_are_clopper_and_pearsons():
    fit = sb.fit(np.arange(1, 21), shape="none")
    for failed in (0, 3, 20):
        exact = stats.binomtest(20 - failed, 20)
        assert_allclose(limits(fit.estimate("survival", failed + 0.5))[:, 0], exact.proportion_ci())
        one_sided = stats.binomtest(20 - failed, 20, alternative="greater").proportion_ci()
        assert_allclose(
            limits(fit.estimate("survival", failed + 0.5, side="lower"))[:, 0], one_sided
        )
    later = fit.estimate("conditional_survival", 3.5, age=10)
    assert_allclose(later.iloc[0], [0.7, *stats.binomtest(7, 10).proportion_ci()])
    assert_allclose(
        fit.confidence_interval_.iloc[[0, -1]], [[0.025**0.05, 1], [0, 1 - 0.025**0.05]]
    )


def test_limits_for_the_restricted_mean_have_the_moments_of_dirichlet_weights():
    """On complete data: random weights on the lives and on one more, at either extreme."""
    lives = np.sort(np.random.default_rng(0).random(25))

    def quantile(values, level):
        size = values.mean() * (1 - values.mean()) / (values.var() / 27) - 1
        return stats.beta.ppf(level, size * values.mean(), size * (1 - values.mean()))

    lower, upper = limits(sb.fit(lives, shape="none").estimate("restricted_mean", 1))[:, 0]
    assert upper == pytest.approx(quantile(np.append(lives, 1), 0.975))
    # The lower limit takes the one more life as independent of the rest, which only widens it.
    assert 0 < quantile(np.append(lives, 0), 0.025) - lower < 0.01


def test_rounded_times_leave_the_quantile_anywhere_in_its_cell():
    fit = sb.fit(np.ceil(stats.expon.ppf(SHARES).repeat(50)), shape="none")
    assert limits(fit.estimate("quantile", 0.3))[:, 0].tolist() == [0, 1]
