"""Limits that assume a model's shape and nothing else. `docs/limits.md` has a section for each part."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import cut_off, limits, quiet

pytestmark = quiet


@pytest.mark.parametrize("shape", ["ifr", "ifra", "log-concave"])
def test_twenty_units_give_b1_a_lower_limit_only_under_a_shape(shape):
    lives = np.sqrt(np.arange(2, 22))
    # Under the exponential, 20 times the hazard at the first failure is a standard exponential.
    expected = lives[0] * 20 * -np.log(0.99) / -np.log(0.05)
    assert sb.fit(lives, shape=shape).estimate("quantile", 0.01, side="lower")["lower"].iloc[
        0
    ] == pytest.approx(expected)
    assert (
        sb.fit(lives, shape="none").estimate("quantile", 0.01, side="lower")["lower"].iloc[0] == 0
    )


@pytest.mark.parametrize(
    ("shape", "law", "closed"),
    [
        ("ifr", stats.expon(), 1),
        ("ifra", stats.weibull_min(2), 1),
        ("dfr", stats.expon(), 0),
        ("dfra", stats.weibull_min(0.6), 0),
        ("none", stats.expon(), None),
    ],
)
def test_past_the_data_a_shape_closes_one_side(shape, law, closed):
    fit = sb.fit(*cut_off(law), shape=shape)
    with pytest.warns(sb.EstimationWarning, match="tail"):
        found, mean = fit.estimate("survival", law.isf(0.05)), fit.estimate("mean")
    (estimate, lower, upper), at_end = (
        found.iloc[0],
        fit.estimate("survival", law.isf(0.4))["upper"].iloc[0],
    )
    assert np.isnan([estimate, mean["estimate"].iloc[0]]).all() and "open" in repr(found)
    assert lower <= 0.05 <= upper and (lower > 0, upper < at_end) == (closed == 0, closed == 1)
    low, high = limits(mean)[:, 0] / law.mean()
    assert low < 1 < high and (high < 1.6 if closed == 1 else high == np.inf)


@pytest.mark.parametrize(
    ("power", "options"),
    [(2, {"shape": "ifra", "horizon": 0.5}), (0.5, {"shape": "dfra", "horizon": 0.5})],
)
def test_no_shape_is_assumed_past_a_horizon_that_the_user_chose(power, options):
    rows = cut_off(stats.weibull_min(power))
    chosen, none, default = (
        sb.fit(*rows, **x).estimate("survival", 3)
        for x in (options, {"shape": "none"}, {"shape": options["shape"]})
    )
    assert_allclose(limits(chosen), limits(none))
    assert np.ptp(limits(default)) < np.ptp(limits(none))
    assert "to time 0.5" in chosen.attrs["assumes"] and "any curve" in chosen.attrs["assumes"]
