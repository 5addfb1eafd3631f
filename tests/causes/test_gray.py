"""The incidences of groups."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import r_compare
import shapebridge as sb
from tests.support import quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


def rows_of(n=150, seed=0):
    rng = np.random.default_rng(seed)
    arm = np.arange(n) % 3
    lives = rng.exponential(size=(3, n)) / [0.3 * 2.0**arm, np.full(n, 0.5), np.full(n, 0.4)]
    cause = np.array(["relapse", "death", "none"])[lives.argmin(axis=0)]
    return pd.DataFrame(
        {"time": np.ceil(8 * lives.min(axis=0)), "cause": cause, "arm": np.array([*"abc"])[arm]}
    )


def fitted(rows, **options):
    return sb.fit_causes(rows["time"], rows["cause"], "none", "none", by=rows["arm"], **options)


@pytest.mark.parametrize("has_strata", [False, True])
def test_it_is_cmprsks(r, has_strata):
    rows = rows_of()
    options = {"weights": 1 + rows.index % 2, "strata": rows.index % 5 < 2 if has_strata else None}
    found = r_compare.compare_causes(rows["time"], rows["cause"], "none", by=rows["arm"], **options)
    assert found["verdict"].tolist() == ["agrees"] * 3


def test_without_censoring_the_difference_is_that_of_the_shares():
    rows = rows_of().query("cause != 'none'")
    shares = ((rows["time"] <= 5) & (rows["cause"] == "relapse")).groupby(rows["arm"]).mean()
    found = fitted(rows).difference("incidence", 5).loc["relapse"]
    assert_allclose(found["estimate"], shares[1:] - shares["a"])
    assert ((found["lower"] < found["estimate"]) & (found["estimate"] < found["upper"])).all()


def test_the_verdict_leads_with_the_test_of_all_the_groups():
    found = fitted(rows_of(300))
    assert found.verdict.startswith(
        "The incidence of relapse differs between the groups (Gray's test"
    )
    assert len(found.verdict.split()) <= 90
    assert "Each cause, group by group" in words_of(found.to_html())
    assert [ax.get_title() for ax in found.plot().axes] == ["death", "relapse"]


def test_net_survival_is_called_that():
    compared = fitted(rows_of()).comparisons["relapse"]
    assert compared.plot().axes[0].get_ylabel().startswith("net survival")
    assert "if no other cause acted" in compared.fits["a"].estimate("survival", 3).attrs["assumes"]


def test_it_needs_groups():
    rows = rows_of()
    with pytest.raises(ValueError, match="needs by"):
        sb.fit_causes(rows["time"], rows["cause"], "none", "none").difference()


def test_one_unit_does_not_take_over_the_verdict():
    rows = rows_of(300)
    lone = pd.DataFrame({"time": [0.1], "cause": "death", "arm": "z"})
    assert (
        fitted(pd.concat([rows, lone])).verdict
        == fitted(rows).verdict + " That leaves out arm z, with under 5 each."
    )


def test_strata_that_reverse_the_shares_say_so():
    rng = np.random.default_rng(0)
    is_sick, is_new = np.arange(1200) < 600, np.arange(1200) % 600 < np.repeat([500, 100], 600)
    lives = rng.exponential(size=(2, 1200)) / [
        np.where(is_sick, 4, 0.4) * np.where(is_new, 0.6, 1),
        np.ones(1200),
    ]
    rows = pd.DataFrame(
        {
            "time": lives.min(axis=0),
            "cause": np.array(["relapse", "death"])[lives.argmin(axis=0)],
            "arm": np.where(is_new, "new", "old"),
        }
    )
    assert (
        "lower for new than for old, which reverses the crude shares"
        in fitted(rows, strata=is_sick).verdict
    )


def test_past_the_data_a_cause_cannot_take_those_whom_another_has_taken():
    """Of 200, 120 die and 20 relapse. So at most 40% can ever relapse."""
    cause = np.repeat(["death", "relapse", "none"], [120, 20, 60])
    found = sb.fit_causes(np.minimum(np.arange(1, 201), 141), cause, "none", "none").incidence(500)
    upper = found["upper"].to_numpy()[1]
    assert upper == pytest.approx(1 - stats.beta.ppf(0.025, 120, 81), abs=0.01)


@pytest.mark.parametrize("by", [[], ["--by", "arm"]])
def test_the_terminal_has_the_times_asked_for(command, tmp_path, by):
    (rows := rows_of().query("cause != 'none'")).to_csv(path := tmp_path / "rows.csv", index=False)
    said = command(
        "report",
        path,
        "--cause",
        "cause",
        "--all-failed",
        "--at",
        4,
        *by,
        "--out",
        tmp_path / "x.html",
    )[1]
    rows, name = (rows.query("arm == 'c'"), ", arm c") if by else (rows, "")
    shown = float(said.split(f"Incidence of relapse by time 4{name}: ")[1].split("%")[0])
    assert shown == pytest.approx(100 * rows.eval("cause == 'relapse' and time <= 4").mean(), abs=3)


@pytest.mark.parametrize("by", [[], ["--by", "arm"]])
def test_an_incidence_past_the_data_comes_with_its_guarantee(command, tmp_path, by):
    rows = rows_of().query("arm != 'c'")
    rows = rows.assign(
        cause=rows["cause"].where(rows["time"] < 6, "none"), time=rows["time"].clip(0, 6)
    )
    rows.to_csv(path := tmp_path / "rows.csv", index=False)
    flags = ["--cause", "cause", "--censored", "none", "--at", 9, "--start-time", 1]
    said = command("report", path, *flags, *by, "--out", out := tmp_path / "x.html")[1]
    found = fitted(rows, start_time=1)
    sure = (found.groups["a"] if by else found).incidence(9).loc[("death", 9)]
    text = f"guaranteed: {int(100 * sure['lower'])}% to {np.ceil(100 * sure['upper']):.0f}%"
    assert text in said and text in out.read_text()
    assert "These are of those who reach time 1." in said
