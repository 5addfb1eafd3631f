"""Comparisons in which one group is small, or the verdict's parts disagree."""

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from tests.support import quiet

pytestmark = quiet
TWO = pd.DataFrame({"time": np.arange(1.0, 201), "arm": ["a", "b"] * 100})


def with_a_lone_unit(time):
    rows = pd.concat([TWO, pd.DataFrame({"time": [time], "arm": ["c"]})])
    return sb.compare_groups(rows, "time", by="arm")


def test_one_unit_that_fails_13th_of_201_shows_no_difference():
    found = with_a_lone_unit(12.5)
    assert found.log_rank_p < 0.01 < 0.05 < found.p_value
    assert found.verdict.startswith("The data do not show")


@pytest.mark.parametrize("size", [3, 30])
def test_only_groups_that_expect_five_failures_enter_the_joint_test(size):
    third = pd.DataFrame({"time": np.linspace(0.5, 160.5, size), "arm": "c"})
    study = sb.compare_groups(pd.concat([TWO, third]), "time", by="arm")._study
    of_two = sb.compare_groups(TWO, "time", by="arm").log_rank_p
    assert study._joint_p == pytest.approx(of_two if size == 3 else study.log_rank_p)


def test_a_short_group_does_not_cut_the_means_of_the_others():
    found = with_a_lone_unit(12.5)
    assert "up to time 199" in found.to_html()
    assert found.difference().index.tolist() == [("b", 199.0), ("c", 12.5)]


def test_a_late_start_is_named():
    verdict = sb.compare_groups(TWO, "time", by="arm", start_time=50).verdict
    assert "All is conditional on reaching time 50." in verdict


def test_an_assumed_shape_is_fitted_to_two_failures():
    found = sb.assess([5, 6, 9, 9, 9], [1, 1, 0, 0, 0], assume="ifr")
    assert "too few to test that" in found.verdict
