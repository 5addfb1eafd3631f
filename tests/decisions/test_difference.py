"""The difference between two groups, with limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.support import quiet

pytestmark = quiet


def test_in_large_samples_a_difference_has_walds_limits(arms):
    a, b = (fit.estimate("restricted_mean", 1.5).iloc[0] for fit in arms[1].values())
    found, margin = (
        sb.difference(*arms[1].values()),
        1.96 * np.hypot(a["standard_error"], b["standard_error"]),
    )
    assert found.index.tolist() == [1.5]
    assert_allclose(
        found.iloc[0],
        a["estimate"] - b["estimate"] + margin * np.array([0, -1, 1]),
        atol=0.03 * margin,
    )
    with pytest.raises(ValueError, match="follow-up of both"):
        sb.difference(*arms[1].values(), at=1.8)
    estimate, lower, upper = sb.difference(*arms[1].values(), of="quantile", at=0.8).iloc[0]
    assert np.isnan(estimate) and lower == -np.inf and upper > 0
