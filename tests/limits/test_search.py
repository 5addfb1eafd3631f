"""The search ends exactly at a jump, whether or not it is told where to look."""

import numpy as np
import pytest

from shapebridge.limits.search import first_time


@pytest.mark.parametrize("jumps", [np.array([]), np.arange(64.0), np.arange(65.0)])
def test_the_first_time_is_exact(jumps):
    wanted = np.array([[0.5], [3], [np.nextafter(3, 4)], [np.pi], [1e200], [np.inf]])
    found = first_time(lambda times: (times >= wanted) & (wanted < np.inf), 6, 1.0, 16, jumps)
    assert found.tolist() == [1.0, *wanted[1:, 0]]
