"""Fitters for monotone odds rates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.support import load, quiet

pytestmark = quiet


@pytest.mark.parametrize("shape", ["ior", "dor"])
def test_a_bandwidth_near_round_off_leaves_the_curve_alone(shape):
    near = [0.1, 0.3, 0.3, 0.1 + 0.2, 0.1 + 0.2, 1]
    assert sb.fit(near, shape=shape, bandwidth="auto").bandwidth_ > 0.01
    tiny, none = (
        sb.fit(load("guinea_pigs"), shape=shape, bandwidth=width) for width in (1e-15, None)
    )
    assert tiny.predict(150) == none.predict(150)


def test_smoothing_that_wipes_out_the_tail_is_avoided_or_flagged():
    lives, times = np.linspace(0.001, 1, 1000), np.linspace(0, 1, 101)
    assert_allclose(
        sb.IORFitter(bandwidth="auto").fit(lives).predict(times), 1 - times, atol=1000**-0.5
    )
    with pytest.warns(sb.EstimationWarning, match="smaller bandwidth"):
        sb.IORFitter(bandwidth=0.15).fit(lives)
