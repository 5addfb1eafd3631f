"""Is a Weibull good enough? A test of a parametric family against all other laws."""

import numpy as np
import pytest
from scipy import stats

import shapebridge as sb
from shapebridge.estimators.parametric import FAMILIES
from tests.support import ideal, load, quiet

pytestmark = quiet


def test_a_family_is_rejected_only_when_it_is_wrong():
    laws = [stats.weibull_min(2), stats.expon(), stats.lognorm(1), stats.fisk(2)]
    for family, law in zip(FAMILIES, laws, strict=True):
        assert sb.parametric_test(ideal(law, 300), family=family, n_resamples=19).p_value == 1
        assert (
            sb.parametric_test(load("aarset_devices"), family=family, n_resamples=99).p_value
            <= 0.02
        )


def test_the_statistic_is_anderson_and_darlings_on_the_scale_of_exposure():
    lives = np.sort(np.random.default_rng(0).exponential(size=30))
    exposure = np.minimum(lives, lives[:, None]).sum(axis=1) / lives.sum()
    share = (np.arange(30) + 0.5) / 30
    found = sb.parametric_test(lives, family="exponential", n_resamples=1).test_statistic
    assert found == pytest.approx(((share - exposure) ** 2 / (share * (1 - share))).sum())
