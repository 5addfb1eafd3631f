"""The total time on test as users see it, and Hawkins and Kochar's statistic from it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import quiet, weibull

pytestmark = quiet


def test_total_time_on_test_is_the_classical_one():
    lives = np.sort(weibull(2, 20))
    expected = [np.minimum(lives, t).sum() / lives.sum() for t in (0, *lives)]
    assert_allclose(sb.total_time_on_test(lives)["total_time_on_test"], expected)
    assert_allclose(sb.plot_total_time_on_test(lives).lines[-1].get_ydata(), expected)


def test_a_constant_hazard_cut_short_stays_on_the_diagonal():
    lives, end = stats.expon.ppf((np.arange(2000) + 0.5) / 2000), -np.log(0.7)
    rows = np.minimum(lives, end), lives < end
    frame = sb.total_time_on_test(*rows)
    assert_allclose(frame["total_time_on_test"], frame["probability"], atol=1e-3)
    diagonal, data = sb.plot_total_time_on_test(*rows).lines
    assert_allclose(data.get_ydata(), np.interp(data.get_xdata(), *diagonal.get_data()), atol=1e-3)
    assert data.get_xdata()[-1] == pytest.approx(0.3)
