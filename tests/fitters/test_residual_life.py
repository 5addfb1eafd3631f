"""Fitters for mean residual life."""

import numpy as np
import pytest
from scipy import stats

import shapebridge as sb
from tests.support import load, quiet

pytestmark = quiet


@pytest.mark.parametrize(
    ("shape", "word"), [("dmrl", "restricted"), ("imrl", "extrapolat"), ("ifr", "restricted")]
)
def test_means_past_a_censored_end_are_flagged(shape, word):
    with pytest.warns(sb.EstimationWarning, match=word):
        frame = sb.fit(load("generator_fans"), shape=shape).mean_residual_life_
    assert word in frame.columns[0]


@pytest.mark.parametrize("shape", ["ifr", "dmrl", "nbue", "log-concave"])
def test_mean_residual_life_survives_underflow(shape):
    fit = sb.fit([*range(1, 1000), 1e9], shape=shape)
    assert fit.predict(9e8) == 0
    assert fit.mean_residual_life_at_times(9e8).iloc[0] == pytest.approx(1e6, rel=0.01)


def test_the_bias_of_the_dmrl_likelihood_is_flagged():
    with pytest.warns(sb.EstimationWarning, match="biased at any sample size"):
        sb.DMRLFitter(method="npmle").fit(stats.expon.ppf((np.arange(200) + 0.5) / 200))
