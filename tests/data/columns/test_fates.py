"""Groups that are known only at failure."""

import pandas as pd
import pytest

import shapebridge as sb
from tests.support import quiet


def grouped(labels, name, survivors=4):
    failed, alive = labels[:-1], labels[-1]
    rows = [(time, 1, label) for label in failed for time in (1, 3, 4)] + [
        (5, 0, alive)
    ] * survivors
    frame = pd.DataFrame(rows, columns=["time", "event", name])
    return sb.fit_groups(frame, "time", "event", by=name, shape="ifr")


@pytest.mark.parametrize(
    ("labels", "name", "survivors"),
    [
        (["seal", "bearing", "none"], "part", 4),
        (["seal", "bearing", None], "part", 1),
        (["seal", "Censored"], "x", 2),
        (["seal", "bearing", "unbroken"], "x", 4),
        ([1, 2, 0], "FailureMode", 4),
        (["cancer", "other", "x"], "cause_of_death", 1),
    ],
)
def test_they_are_refused(labels, name, survivors):
    with pytest.raises(ValueError, match=f"'{name}' seems to be known only at failure.*causes"):
        grouped(labels, name, survivors)


def test_a_mild_test_beside_harsh_ones_is_only_pointed_out():
    with pytest.warns(sb.EstimationWarning) as caught:
        assert {60, 80} <= set(grouped([60, 80, 10], "celsius"))
    assert "Some under 10 survived" in str(caught[0].message)


@quiet
def test_a_failure_with_no_mode_does_not_hide_them():
    rows = pd.DataFrame(
        {"time": range(1, 8), "event": [1, 1, 1, 0, 1, 0, 0], "mode": [*"aab", *[""] * 4]}
    )
    with pytest.raises(ValueError, match="known only at failure"):
        sb.fit_groups(rows, "time", "event", by="mode", shape="ifr")


def test_survivors_who_share_a_label_with_a_failure_do_not_hide_them():
    modes = ["seal", "seal", "bearing", *["unknown"] * 4]
    rows = pd.DataFrame({"time": range(1, 8), "event": [1, 1, 1, 1, 0, 0, 0], "mode": modes})
    with pytest.raises(ValueError, match="known only at failure"):
        sb.fit_groups(rows, "time", "event", by="mode", shape="ifr")


def test_a_treatment_is_set_beforehand_whatever_its_levels_are_called():
    with pytest.warns(sb.EstimationWarning) as caught:
        assert {"high", "mid"} <= set(grouped(["high", "mid", "none"], "treatment"))
    assert "If 'treatment' is known only at failure" in str(caught[0].message)


def test_a_material_that_outlasts_the_test_is_only_pointed_out():
    with pytest.warns(sb.EstimationWarning) as caught:
        assert "titanium" in grouped(["steel", "brass", "titanium"], "material")
    assert "Some under 'titanium' survived" in str(caught[0].message)
