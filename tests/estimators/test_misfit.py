"""The quick screen for a smooth fit that misses the data."""

import numpy as np
import pytest

from shapebridge.data.rows.sources import risk_table
from shapebridge.estimators import misfit
from shapebridge.estimators.smooth import smooth_hazard


@pytest.mark.parametrize("rows", [1900, 50_000])
def test_the_screen_clears_no_curve_that_is_far(rows):
    lives = np.append(0.0, np.random.default_rng(0).exponential(size=rows))
    curve, found = smooth_hazard(risk_table(lives, lives < 2)), set()
    for stretch in np.linspace(1, 1.3, 61):
        table = risk_table(lives / stretch, lives < 2)
        found.add((misfit._is_close(table, curve), misfit._is_far(table, curve)))
    assert (True, True) not in found and (False, True) in found
    assert (True, False) in found or rows < 2000  # chance alone is then past the screen
