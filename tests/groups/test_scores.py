"""Groups that were inspected."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import shapebridge as sb
from shapebridge.data.tables.intervals import Intervals
from shapebridge.groups.scores import log_rank_scores
from tests.support import quiet, visits

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
BOUNDS = {"lower_col": "lower", "upper_col": "upper", "by": "arm"}


def scores(lower, upper):
    lower, upper = np.array(lower, float), np.array(upper, float)
    return log_rank_scores(Intervals(lower, upper, 0 * lower, 1 + 0 * lower))


def test_exact_times_get_the_log_rank_scores():
    hazard = np.cumsum([1 / 4, 0, 1 / 2, 1])
    assert_allclose(scores([1, 2, 3, 4], [1, np.inf, 3, 4]), [1, 0, 1, 1] - hazard, atol=1e-6)


def test_an_interval_gets_the_mean_of_the_scores_inside_it():
    found = scores([1, 2, 3, 0.5], [1, 2, 3, 2.5])
    assert found[3] == pytest.approx(found[:2].mean(), abs=1e-6)  # each has chance 3/8


def test_the_p_value_is_that_of_all_permutations():
    lower, upper = visits(1, 10)
    found = scores(lower, upper)
    totals = np.abs([found[list(x)].sum() for x in itertools.combinations(range(10), 5)])
    rows = pd.DataFrame({"lower": lower, "upper": upper, "arm": np.repeat([0, 1], 5)})
    assert sb.compare_groups(rows, **BOUNDS).p_value == pytest.approx(
        (totals >= totals[0] - 1e-7).mean(), abs=0.025
    )


def two_arms(scale):
    (a, b), (c, d) = visits(0, 200), np.multiply(visits(1, 200), scale)
    return pd.DataFrame(
        {"lower": [*a, *c], "upper": [*b, *d], "arm": np.repeat(["old", "treated"], 200)}
    )


def test_permuted_and_normal_nulls_agree(monkeypatch):
    drawn = sb.compare_groups(two_arms(1.1), **BOUNDS).p_value
    monkeypatch.setattr("shapebridge.groups.scores._MOST_PERMUTED", 0)
    assert (
        0.01 < drawn == pytest.approx(sb.compare_groups(two_arms(1.1), **BOUNDS).p_value, abs=0.025)
    )


def test_they_get_a_verdict_a_difference_and_a_page():
    result = sb.compare_groups(two_arms(1.5), **BOUNDS)
    assert result.verdict.startswith("Overall, the risk is lower for treated than for old")
    old, new = (integrate.quad(stats.weibull_min(1.5, scale=x).sf, 0, 1.4)[0] for x in (1, 1.5))
    _, lower, upper = result.difference(at=1.4).iloc[0]
    assert lower < new - old < upper < lower + 0.2
    assert "Hazard ratio</th>" not in result.to_html() and result.plot().axes
    with pytest.raises(ValueError, match="no ratio"):
        result.ratio(1)


def test_one_shared_grid_has_a_ratio():
    rows = pd.DataFrame(
        {"time": [1, 2, 3, 3] * 2, "event": [1, 1, 1, 0] * 2, "arm": np.repeat([0, 1], 4)}
    )
    rows["n"] = [20, 15, 10, 55, 10, 8, 6, 76]
    grouped, plain = (
        sb.compare_groups(rows, "time", "event", by="arm", weights_col="n", grouped=x)
        for x in (True, False)
    )
    assert_allclose(grouped.summary["hazard_ratio"], plain.summary["hazard_ratio"])
