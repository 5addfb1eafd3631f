"""The groups' numbers and decisions, side by side in a page's box."""

import re

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy import stats

import shapebridge as sb
from tests.support import box_of, ideal, quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


@pytest.fixture
def box(command, tmp_path):
    def made(rows, *flags):
        rows.to_csv(data := tmp_path / "arms.csv", index=False)
        status, said = command("report", data, "--by", "arm", *flags, "--out", tmp_path / "x.html")
        assert status == 0, said
        return box_of((tmp_path / "x.html").read_text())

    return made


def trial():
    return sb.datasets.load_tamoxifen()[["time", "event", "arm"]]


def test_the_numbers_are_kaplan_meiers_unless_a_shape_is_assumed(box):
    wanted = [
        100 * KaplanMeierFitter().fit(arm["time"], arm["event"]).predict(2000)
        for _, arm in trial().groupby("arm")
    ]
    plain, assumed = (box(trial(), "--at", 2000, *more) for more in ([], ["--assume", "hump"]))
    assert re.findall(r"<strong>([\d.]+)%", plain) == [f"{x:.0f}" for x in wanted]
    assert (
        "Kaplan-Meier&#39;s estimates" in plain
        and "own fit, which assumes that the risk" in assumed
    )
    wrong = box(trial(), "--at", 2000, "--assume", "dfr")
    assert re.findall(r"<strong>([\d.]+)%", wrong) == [f"{x:.0f}" for x in wanted]
    assert "as the data contradict the assumption that the risk" in wrong


def test_a_group_with_no_failure_does_not_stand_alone_and_every_group_gets_its_decision(box):
    lives = np.append(ideal(stats.weibull_min(3), 20), [2.0] * 20)
    rows = pd.DataFrame(
        {"time": lives, "event": 1 * (lives < 2), "arm": np.repeat(["hot", "cold"], 20)}
    )
    found = box(rows, "--mission", 1)
    assert "Median" not in found and found.count("Survival at") == 1
    assert all(f"{name}: The chance of lasting to time 1 is" in found for name in ("hot", "cold"))


@pytest.mark.parametrize(("groups", "shown"), [(6, 6), (7, 0)])
def test_many_groups_are_left_to_the_table(groups, shown):
    rows = pd.DataFrame({"time": np.tile(range(1, 10), groups), "lot": np.repeat(range(groups), 9)})
    assert box_of(sb.compare_groups(rows, "time", by="lot").to_html()).count("<strong>5<") == shown


def test_groups_that_start_apart_are_quoted_from_the_later_start(box):
    rows = pd.DataFrame({"time": [*range(1, 21), *range(11, 21)], "entry": [0] * 20 + [10.5] * 10})
    found = box(
        rows.assign(event=1, arm=["early"] * 20 + ["late"] * 10), "--entry", "entry", "--at", 15
    )
    assert re.findall(r"<strong>([\d.]+)%", found) == ["50", "50"]
    assert "among those who reach time 10.5" in found and "All is conditional" not in found


def test_a_tail_for_a_forecast_gives_no_lifetime_gain(box):
    assert "mean life for" in box(trial(), "--tail", "constant")
    assert "mean life for" not in box(trial(), "--tail", "constant", "--forecast", 100)


def test_a_tail_on_a_contradicted_shape_is_called_unsafe(box):
    assert "is unsafe" in box(trial(), "--tail", "constant", "--assume", "dfr")
