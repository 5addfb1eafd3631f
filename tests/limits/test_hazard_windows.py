"""Limits for the hazard that assume only its shape."""

import numpy as np
import pytest
from scipy import stats

import shapebridge as sb
from tests.support import limits, load, quiet, with_hazard

pytestmark = quiet


def test_limits_for_a_rising_hazard_are_gamma_quantiles_over_exposure():
    # With a small risk each of the three window lengths takes a third of it. From time 0.5 the
    # exposures to the two failures are 1 and 3, and to time 2 from the failure at 1 it is 1.
    fit, each = sb.IFRFitter().fit([1, np.pi]), 1e-4 / 3
    upper = min(stats.gamma.isf(each, 1) / 1, stats.gamma.isf(each, 2) / np.pi)
    assert fit.estimate("hazard", 0.5, side="upper", alpha=1e-4)["upper"].iloc[0] == pytest.approx(
        upper
    )
    assert fit.estimate("hazard", 2, side="lower", alpha=1e-4)["lower"].iloc[0] == pytest.approx(
        min(stats.gamma.ppf(each, 1), 1 / (np.pi - 1))
    )


@pytest.mark.parametrize(
    ("shape", "rates"),
    [
        ("ifr", [1, 1, 3, 3]),
        ("dfr", [3, 3, 1, 1]),
        ("hump", [1, 4, 1, 1]),
        ("bathtub", [3, 1, 3, 3]),
        ("none", [1, 3, 1, 3]),
    ],
)
def test_the_hazards_limits_and_band_hold_it_and_say_something(shape, rates):
    fit, times = sb.fit(*with_hazard(rates, 5000), shape=shape), np.arange(0.125, 1, 0.25)
    for frame in (fit.estimate("hazard", times), fit.confidence_band("hazard", times)):
        lower, upper = limits(frame)
        assert ((lower <= rates) & (rates <= upper)).all() and (upper < 3 * lower).sum() >= 1
        assert ("average" in repr(frame)) == (shape == "none")


def test_a_hazard_band_that_contradicts_its_shape_says_so():
    with pytest.warns(sb.EstimationWarning, match="contradict"):
        sb.IFRFitter().fit(*with_hazard([5, 1], 2000)).confidence_band("hazard")


def test_a_tiny_alpha_leaves_a_humps_turn_open_and_the_plot_without_limits():
    fit = sb.fit(load("breast_cancer"), shape="hump", alpha=1e-6)
    estimate, lower, upper = fit.estimate("hazard", 500).iloc[0]
    assert 0 < lower < fit.estimate("hazard", 500, alpha=0.05)["lower"].iloc[0] < estimate
    assert upper == np.inf
    with pytest.warns(sb.EstimationWarning, match="without limits"):
        assert not fit.plot_hazard().collections
