"""Trends in the rate of events, and the power law."""

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from shapebridge.recurrent import trend
from tests.recurrent.support import fit, log
from tests.support import quiet

pytestmark = quiet


@pytest.mark.parametrize("most", [trend.MOST_SHUFFLED, 0])
@pytest.mark.parametrize(("slope", "pattern"), [(1.8, "rises"), (0.6, "falls")])
def test_a_trend_is_found_by_either_null(slope, pattern, most, monkeypatch):
    monkeypatch.setattr(trend, "MOST_SHUFFLED", most)
    found = fit(log(0, 40, 6, 1, 1, slope, True))
    assert found.pattern == pattern
    assert found.power_law["lower"] < slope < found.power_law["upper"]
    assert (
        np.diff(found.rate(np.linspace(0.01, 0.9, 50))["estimate"]) * (slope - 1) >= -1e-9
    ).all()


def test_monthly_counts_show_their_trend_and_no_other():
    rng, month = np.random.default_rng(0), np.arange(1, 25)
    steady, rising = (
        fit(
            pd.DataFrame({"time": month, "event": 1, "n": rng.poisson(x, 24)}),
            None,
            weights_col="n",
            until=24,
        )
        for x in (60, 40 + 2 * month)
    )
    assert (steady.pattern, rising.pattern) == ("unclear", "rises")


def test_one_machines_slope_is_crows():
    rows = log(1, 1, 40, 0, 1, 2, True)
    times, end = rows["time"][:-1], rows["time"].iloc[-1]
    assert fit(rows, None).power_law["slope"] == pytest.approx(
        len(times) / np.log(end / times).sum()
    )


def test_a_turn_is_found_and_rules_out_a_power_law():
    rng = np.random.default_rng(0)
    found = fit(pd.DataFrame({"time": rng.beta(0.4, 0.4, 300), "event": 1}), None, until=1)
    assert found.pattern == "bathtub"
    assert "does not fit" in found.verdict


@pytest.mark.parametrize("setting", [(1, 60, 0, 1), (30, 5, 1, 1), (30, 5, 0, 0.4)])
def test_a_power_law_is_rejected_by_chance_one_time_in_twenty(setting):
    p_values = [fit(log(seed, *setting, 1.5)).power_law["p_value"] for seed in range(100)]
    assert 10 <= np.count_nonzero(np.less(p_values, 0.2)) <= 32
    assert np.count_nonzero(np.less(p_values, 0.05)) <= 11


def test_a_rate_that_jumps_is_no_power_law():
    for seed in range(5):
        rows = log(seed, 1, 100, 0, 1)
        found = fit(rows.assign(time=np.interp(rows["time"], [0, 0.25, 1], [0, 0.75, 1])))
        assert found.pattern == "rises" and "does not fit" in found.verdict


@pytest.mark.parametrize("rounding", [np.floor, np.round, np.ceil])
def test_rounding_makes_no_trend(rounding):
    logs = [log(seed, 150, 5, 0, 1) for seed in range(12)]
    found = [fit(x.assign(time=rounding(10 * x["time"]))) for x in logs]
    assert sum(x.pattern != "unclear" for x in found) <= 2
    assert np.mean([x.rate(4)["estimate"] for x in found]) == pytest.approx(0.5, 0.1)


@pytest.mark.parametrize(
    ("first", "said"),
    [(7000, "may have risen:"), (0, "may have fallen"), (3500, "risen and then fallen")],
)
def test_one_long_quiet_spell_is_not_called_no_trend(first, said):
    rows = pd.DataFrame({"time": first + np.random.default_rng(0).uniform(0, 2000, 40)})
    verdict = sb.fit_recurrent(rows, "time", until=9000).verdict
    assert said in verdict and ("taken to begin at 0" in verdict) == bool(first)
    assert "not rejected" not in verdict
    pair = sb.fit_recurrent(rows.assign(id=rows.index % 2), "time", None, "id", by="id", until=9000)
    assert "shows no trend" not in pair.verdict
    watched = sb.fit_recurrent(rows.assign(at=first), "time", entry_col="at", until=first + 2000)
    assert watched.verdict.startswith("No trend is shown")


def test_counts_by_period_give_the_slope_of_their_power_law():
    """The counts are those that a slope of 0.5 expects."""
    rows = pd.DataFrame({"start": range(6), "time": range(1, 7), "event": 1})
    rows["n"] = np.diff(300 * np.sqrt(np.arange(7) / 6)).round()
    law = fit(rows, None, entry_col="start", weights_col="n").power_law
    assert law["slope"] == pytest.approx(0.5, abs=0.005)
    assert law["p_value"] > 0.05


def test_a_slope_from_coarse_times_says_what_its_limits_leave_out():
    rows = log(0, 60, 5, 0, 1)
    assert "were rounded" not in fit(rows).verdict
    assert "were rounded" in fit(rows.assign(time=np.ceil(20 * rows["time"]))).verdict
