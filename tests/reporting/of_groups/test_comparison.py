"""`compare_groups` as a user meets it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_leukemia
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.support import quiet

pytestmark = quiet
TRIAL = load_leukemia().rename(columns={"t": "time", "status": "event"})
TRIAL["arm"] = TRIAL["Rx"].map({0: "6-MP", 1: "placebo"})


def compare(rows=TRIAL, **options):
    return sb.compare_groups(rows, "time", "event", **{"by": "arm", **options})


def test_the_verdict_leads_with_the_answer():
    result = compare(reference="placebo", unit="weeks")
    assert result.verdict.startswith(
        "Overall, the risk is lower for 6-MP than for placebo. A test of any difference gives p < 0.001. "
        "The hazard ratio of 6-MP to placebo is 0.21 (95% limits 0.09"
    )
    # The areas under the two Kaplan-Meier curves to week 23 are 17.909 and 8.667.
    assert result.difference()["estimate"].tolist() == pytest.approx([9.242], abs=1e-3)
    assert (
        "Up to week 23, mean survival for 6-MP is 9.2 weeks longer"
        in compare(reference="placebo", unit="weeks", horizon=23).verdict
    )
    assert_allclose(result.difference(), sb.difference(*result.fits.values()))


def test_it_is_stored_without_what_it_can_work_out_again():
    result = compare()
    assert pickle.loads(pickle.dumps(result)).verdict == result.verdict
    assert len(pickle.dumps(result)) < 10_000


def test_the_plot_has_curves_over_the_ratio():
    curves, ratio = compare().plot().axes
    assert "At risk" in [text.get_text() for text in curves.texts] and ratio.get_yscale() == "log"


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (TRIAL[TRIAL["Rx"] == 0], {}, "only one group"),
        (
            TRIAL,
            {"reference": "control"},
            r"reference must be one of the groups, \['6-MP', 'placebo'\]",
        ),
        (TRIAL, {"strata_col": "Rx"}, "never at risk together in one stratum"),
        (
            TRIAL.assign(entry=TRIAL["Rx"] * 50, time=TRIAL["time"] + TRIAL["Rx"] * 50),
            {"entry_col": "entry"},
            "never at risk together",
        ),
        (TRIAL.assign(time=TRIAL["time"] - 2), {}, "-1 in row 40.*negative"),
        (TRIAL.assign(sex=None), {"strata_col": "sex"}, "Every row lacks sex"),
    ],
)
def test_bad_input(rows, options, message):
    with pytest.raises(ValueError, match=message):
        compare(rows, **options)


def test_fractional_weights_get_a_ratio_and_no_test():
    result = compare(TRIAL.assign(weight=1.001), weights_col="weight")
    assert "cannot be tested" in result.verdict and pd.isna(result.p_value)
    assert_allclose(result.summary["hazard_ratio"], compare().summary["hazard_ratio"], rtol=1e-3)


def test_with_no_failure_at_all_there_are_still_curves():
    result = compare(TRIAL.assign(event=0))
    assert "no failure compares them" in result.verdict and "0 of 21" in result.to_html()


def test_a_report_of_groups_opens_with_the_comparison(command, tmp_path):
    TRIAL[["time", "event", "arm", "sex"]].to_csv(path := tmp_path / "trial.csv", index=False)
    flags = ["--by", "arm", "--strata", "sex", "--out", tmp_path / "page.html", "--json", "-"]
    found = json.loads(command("report", path, *flags, "--reference", "placebo")[1])["comparison"]
    result = compare(reference="placebo", strata_col="sex")
    assert (found["verdict"], found["p_value"]) == (result.verdict, result.p_value)
    top = (tmp_path / "page.html").read_text().split("Each group on its own")[0]
    assert "lower for 6-MP" in top and (top.count("<img"), top.count("<table")) == (2, 1)
    status, said = command("report", path, *flags, "--reference", "x")
    assert status == 2 and "--reference must be one of" in said


def test_each_group_can_have_a_background_of_its_own():
    lives = np.tile(np.arange(1, 41) / 4, 3)
    rows = pd.DataFrame({"t": np.minimum(lives, 5), "e": lives < 5, "age": np.repeat([*"abc"], 40)})
    result = sb.compare_groups(rows, "t", "e", by="age", reference="b", unit="years")
    rates = {"a": 0.02, "b": 0.05, "c": 0.1}
    people = {key: sb.Background([0], [rate], 0) for key, rate in rates.items()}
    found = result.difference("mean", tail="cured", background=people)
    assert found["estimate"].tolist() == pytest.approx([21 / 40 * (50 - 20), 21 / 40 * (10 - 20)])
    with pytest.raises(ValueError, match="one for each of the groups"):
        result.difference("mean", tail="cured", background={"a": people["a"]})
