"""Fitters for Wang's estimators, which impose their shape up to a horizon."""

import pytest

import shapebridge as sb
from tests.support import quiet, survival

pytestmark = quiet


def test_a_default_horizon_that_constrains_nothing_gives_kaplan_meier():
    with pytest.warns(sb.EstimationWarning, match="nothing is constrained"):
        fit = sb.IFRAFitter().fit([1, 2, 3], [0, 1, 1], weights=[100, 1, 1])
    assert survival(fit, [1.5, 2.5]).tolist() == [1, 0.5]
