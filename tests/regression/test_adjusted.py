"""Groups that are compared with covariates held equal."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.datasets import load_rossi
from numpy.testing import assert_allclose
from scipy.special import expit

import shapebridge as sb
from tests.support import box_of, words_of

ROSSI = load_rossi()
STRAIGHT = {"age": "linear", "prio": "linear"}


def confounded(n=1500):
    """The treated are sicker, and the treatment cuts the risk to 0.7."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=n)
    arm = rng.random(n) < expit(1.2 * x)
    life = rng.exponential(size=n) / np.exp(x) / np.where(arm, 0.7, 1)
    arm = np.where(arm, "treated", "control")
    return pd.DataFrame({"x": x, "arm": arm, "time": np.minimum(life, 3), "event": life < 3})


def with_a_gap():
    """In arm a the first two fail, and the rest enter later."""
    rows = confounded(200).assign(entry=0.0).replace({"control": "a", "treated": "b"})
    rows.loc[rows["arm"] == "a", ["entry", "time"]] += 0.5
    first = pd.DataFrame({"x": 0.0, "arm": "a", "time": [0.1, 0.2], "event": True, "entry": 0.0})
    return pd.concat([rows, first], ignore_index=True)


def compare(rows=ROSSI, **options):
    return sb.compare_groups(rows, "week", "arrest", **{"by": "fin", "adjust": STRAIGHT, **options})


@pytest.mark.parametrize("strata", [None, "wexp"])
def test_the_ratio_and_its_test_are_those_of_cox(strata):
    peer = CoxPHFitter().fit(ROSSI, "week", "arrest", formula="fin + age + prio", strata=strata)
    expected = peer.summary.loc["fin", ["exp(coef)", "exp(coef) lower 95%", "exp(coef) upper 95%"]]
    found = compare(strata_col=strata)
    assert_allclose(
        found.summary.loc[1, ["hazard_ratio", "lower", "upper"]].astype(float),
        expected,
        1e-4,
    )
    assert found.pairs["p_value"].item() == pytest.approx(peer.summary.loc["fin", "p"], 1e-4)
    plain = compare(adjust=None).summary
    assert_allclose(found.summary.filter(like="crude"), plain[["hazard_ratio", "lower", "upper"]])
    pd.testing.assert_frame_equal(found.crude.summary, plain)


def test_the_curves_are_averages_over_everyone_with_a_baseline_to_each_group():
    peer = CoxPHFitter().fit(ROSSI, "week", "arrest", formula="age + prio", strata="fin")
    for key, fit in compare().fits.items():
        expected = peer.predict_survival_function(ROSSI.assign(fin=key), [26, 52]).mean(axis=1)
        assert_allclose(fit.predict([26, 52]), expected, atol=0.015)


def test_a_reversal_is_said_and_the_truth_is_found(tmp_path):
    rows = confounded()
    found = sb.compare_groups(rows, "time", "event", by="arm", adjust=["x"])
    assert found.verdict.startswith(
        "Allowing for x, the risk is lower for treated than for control."
    )
    assert "Adjusting reverses the crude result" in found.verdict
    assert (
        found.summary["lower"].item()
        < 0.7
        < found.summary["upper"].item()
        < 1
        < found.summary["crude_lower"].item()
    )
    truth = np.mean(np.exp(-0.7 * np.exp(rows["x"])) - np.exp(-np.exp(rows["x"])))
    _, lower, upper = found.difference("survival", 1).iloc[0]
    assert 0 < lower < truth < upper
    _, lower, upper = found.ratio(1).iloc[0]
    assert lower < 0.7 < upper
    assert "adjusted curves" in words_of(box_of(found.to_html(at=1)))
    assert pickle.loads(pickle.dumps(found)).verdict == found.verdict


def test_weights_split_rows_and_gaps_change_nothing():
    counted = ROSSI.assign(n=1 + ROSSI.index % 2)
    repeated = counted.loc[counted.index.repeat(counted["n"])].reset_index(drop=True)
    late = repeated["week"] > 20
    first = repeated.assign(
        start=0, week=repeated["week"].clip(upper=20), arrest=repeated["arrest"] * ~late
    )
    split = pd.concat([first, repeated[late].assign(start=20)]).reset_index(names="who")
    with pytest.warns(sb.EstimationWarning, match="1 row.s. with no age"):
        gapped = compare(pd.concat([repeated, repeated[:1].assign(age=np.nan)]))
    expected = compare(repeated)
    for found in (
        compare(counted, weights_col="n"),
        compare(split, entry_col="start", id_col="who"),
        gapped,
    ):
        assert_allclose(
            found.summary.select_dtypes("number"), expected.summary.select_dtypes("number"), 1e-6
        )
        assert_allclose(
            found.difference(at=40)["estimate"], expected.difference(at=40)["estimate"], 1e-3
        )
        assert_allclose(found.ratio(20), expected.ratio(20), 1e-4)


def test_poor_overlap_is_warned_of_and_its_remedy_ends_that():
    rows = confounded().query("arm == 'control' or x > 0")
    with pytest.warns(sb.EstimationWarning, match="overlap poorly in x"):
        sb.compare_groups(rows, "time", "event", by="arm", adjust=["x"])
    found = sb.compare_groups(rows.query("x > 0"), "time", "event", by="arm", adjust=["x"])
    assert found.summary["lower"].item() < 0.7 < found.summary["upper"].item()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"adjust": ["fin"]}, "makes the groups"),
        ({"adjust": ["week"]}, "part of the outcome"),
        ({"adjust": []}, "adjust must name"),
        ({"rows": ROSSI.assign(arrest=ROSSI["arrest"] * ROSSI["fin"])}, "no adjusted curve"),
    ],
)
def test_refusals(options, said):
    with pytest.raises(ValueError, match=said):
        compare(**options)


def test_the_command_gives_the_same(command, tmp_path):
    ROSSI.to_csv(path := tmp_path / "rossi.csv", index=False)
    flags = (
        "--time week --event arrest --by fin --covariate age:linear --covariate prio:linear --at "
        "30 --json -"
    )
    found = json.loads(command("report", path, *flags.split(), "--out", tmp_path / "page.html")[1])
    assert found["comparison"]["verdict"].split(".")[:3] == compare().verdict.split(".")[:3]
    assert found["groups"][1]["numbers"][2]["estimate"] == pytest.approx(
        compare().fits[1].predict(30)
    )


def test_hazards_that_cross_are_still_seen_to():
    rng = np.random.default_rng(0)
    life = np.append(rng.weibull(3, 400), rng.weibull(0.8, 400))
    rows = pd.DataFrame(
        {"time": life, "arm": np.repeat(["late", "early"], 400), "x": rng.normal(size=800)}
    )
    found = sb.compare_groups(rows, "time", by="arm", adjust=["x"])
    assert found.verdict.startswith("The risk changes sides")
    assert f"averages {found.summary['hazard_ratio'].item():.2f}" in found.verdict


def test_a_wrong_straight_line_is_said_and_its_remedy_finds_no_effect():
    """Both ends of x are risky, and both are treated. The treatment does nothing."""
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 1200)
    rows = pd.DataFrame({"x": x, "arm": 1 * (rng.random(1200) < 0.2 + 0.6 * x**2), "event": 1})
    rows["time"] = rng.exponential(size=1200) / np.exp(2 * x**2)
    with pytest.warns(sb.EstimationWarning, match="Give it the shape 'smooth'"):
        found = sb.compare_groups(rows, "time", "event", by="arm", adjust={"x": "linear"})
    assert "A straight line is shown not to fit x" in found.verdict
    assert found.summary["lower"].item() > 1
    found = sb.compare_groups(rows, "time", "event", by="arm", adjust={"x": "smooth"})
    assert found.summary["lower"].item() < 1 < found.summary["upper"].item()


def test_the_mean_to_a_named_horizon_is_never_cut_from_the_verdict():
    rows = confounded().rename(columns={"x": (name := "how sick at the first of the visits")})
    found = sb.compare_groups(rows, "time", "event", by="arm", adjust=[name], horizon=1.5)
    assert "Up to time 1.5, mean survival" in found.verdict


def test_the_terminal_has_the_times_asked_for(command, tmp_path):
    ROSSI.to_csv(path := tmp_path / "rows.csv", index=False)
    flags = "--time week --event arrest --by fin --covariate age:linear --covariate prio:linear --at 26 60"
    said = command("report", path, *flags.split(), "--out", tmp_path / "page.html")[1]
    shown = float(said.split("26, fin 1: ")[1].split("%")[0])
    assert shown == pytest.approx(100 * compare().fits[1].predict(26), abs=0.5)
    assert "if the risk stays as it ends, fin 0:" in said
    assert "own fit" not in (tmp_path / "page.html").read_text()


@pytest.mark.filterwarnings("ignore::shapebridge.EstimationWarning")
def test_the_adjusted_ratio_is_the_last_thing_that_a_verdict_drops():
    rows = confounded().assign(x=lambda x: np.exp(x["x"]))
    found = sb.compare_groups(rows, "time", "event", by="arm", adjust={"x": "linear"}, horizon=2)
    assert "straight line is shown not to fit" in found.verdict
    assert f"is {found.summary['hazard_ratio'].item():.2f} (95%" in found.verdict


@pytest.mark.filterwarnings("ignore::shapebridge.EstimationWarning")
@pytest.mark.parametrize("adjust", [None, {"x": "linear"}])
def test_those_who_enter_after_a_gap_are_counted_under_the_figure(adjust):
    rows = with_a_gap()
    found = sb.compare_groups(rows, "time", "event", by="arm", entry_col="entry", adjust=adjust)
    written = [x.get_text() for x in found.plot().axes[0].texts if x.xy[0] == 1]
    assert written == [str(x) for x in rows.query("time >= 1").groupby("arm").size()]
    assert ("its curve and mean stop" in found.verdict) == (adjust is None)
