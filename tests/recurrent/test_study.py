"""Recurrent events: how a log is read, and what is found in it."""

import json
import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import r_compare
import shapebridge as sb
from benchmarks.recurrent import events
from shapebridge.recurrent import trend
from tests.support import box_of, quiet, words_of

pytestmark = quiet
SEATS, AT = sb.datasets.load_valve_seats(), [200, 400, 600]
SMALL = pd.DataFrame({"id": [*"aaabbc"], "time": [1, 3, 4, 2, 2.5, 5], "event": [1, 1, 0, 1, 0, 0]})


def fit(rows, id_col="id", **options):
    return sb.fit_recurrent(rows, "time", "event", id_col, **options)


def log(seed, *setting, **more):
    return events(np.random.default_rng(seed), *setting, **more)[0]


def start_stop(rows):
    rows = rows.sort_values(["id", "time"])
    return rows.assign(start=rows.groupby("id")["time"].shift(fill_value=0))


def test_a_count_by_hand():
    """Three are watched at ages 1 and 2, and two at age 3. The unit with no event counts."""
    assert_allclose(fit(SMALL).mean_count([0.5, 2, 4])["nelson"], [0, 2 / 3, 2 / 3 + 1 / 2])


def test_counts_and_ratios_are_survivals(r):
    rows = log(0, 60, 5, 1, 1).assign(
        time=lambda x: np.ceil(40 * x["time"]), event=lambda x: 1 * x["event"]
    )
    rows = start_stop(rows.drop_duplicates(["id", "time"])).assign(arm=lambda x: x["id"] % 3)
    rows = rows[(rows.index % 7 > 0) | (rows["event"] == 0)]  # late starts, and gaps
    found = r_compare.compare_recurrent(
        rows, "time", "event", id_col="id", entry_col="start", by="arm"
    )
    assert found["verdict"].tolist() == ["agrees"] * 2


def test_the_same_log_said_in_other_ways():
    rows, first = SEATS.rename(columns={"engine": "id"}), pd.Timestamp("2020-01-01")
    born = first + pd.to_timedelta(rows["id"], unit="D")
    counted = rows.groupby(["id", "time", "event"]).size().rename("n").reset_index()
    expected = fit(rows)
    for found in (
        fit(rows.sample(frac=1, random_state=0).sort_values("id", kind="stable")),
        fit(start_stop(rows), entry_col="start"),
        fit(counted, weights_col="n"),
        fit(rows.assign(event=rows["event"].map({1: "Replaced", 0: "End"}))),
        fit(rows.assign(event=rows["event"].map({1: "seat", 0: "seen"})), failed="seat"),
        fit(
            rows.assign(time=born + pd.to_timedelta(rows["time"], unit="D"), born=born),
            entry_col="born",
        ),
    ):
        assert_allclose(found.mean_count(AT), expected.mean_count(AT))
        assert found.p_value == expected.p_value
        assert "48 events" in found.reading


def test_weights_may_count_like_units():
    twice = pd.concat([SMALL, SMALL.query("id == 'a'").assign(id="d")])
    weighted = fit(SMALL.assign(n=1 + (SMALL["id"] == "a")), weights_col="n")
    assert_allclose(weighted.mean_count(4), fit(twice).mean_count(4))


def test_a_missing_end_is_said_and_its_remedy_works():
    rows = log(0, 30, 5, 0, 1).query("event and time < 0.7")
    with pytest.warns(sb.EstimationWarning, match="no end of the watch is given"):
        assert "count is then too high" in fit(rows).verdict
    assert fit(rows, until=0.7).mean_count(0.7)["nelson"].item() == pytest.approx(
        len(rows) / rows["id"].nunique()
    )


def test_a_death_is_cautioned_and_has_no_future():
    with pytest.warns(sb.EstimationWarning, match="of those still there"):
        found = fit(SMALL.assign(event=["repair", "repair", "death", "repair", "end", "end"]))
    assert found.forecast(1, "constant").units.index.tolist() == ["b", "c"]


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


@pytest.mark.parametrize("most", [trend.MOST_SHUFFLED, 0])
@pytest.mark.parametrize("setting", [(30, 5, 1, 1), (30, 5, 0, 0.4), (1, 50, 0, 0.4)])
def test_bursts_and_unlike_units_make_no_trend(setting, most, monkeypatch):
    monkeypatch.setattr(trend, "MOST_SHUFFLED", most)
    assert sum(fit(log(seed, *setting)).pattern != "unclear" for seed in range(30)) <= 4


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


def test_a_forecast_follows_each_units_record():
    rows = log(0, 60, 10, 1, 1)
    found, seen = fit(rows).forecast(0.2, "constant"), rows.groupby("id")["event"].sum()
    assert found.units["expected"].corr(seen) > 0.95
    assert found.expected == pytest.approx(found.units["expected"].sum())
    assert found.lower < 0.2 * (seen / rows.groupby("id")["time"].max()).sum() < found.upper
    with pytest.warns(sb.EstimationWarning, match="stay as it ends"):
        assert fit(rows).forecast(0.2).expected == found.expected


@given(st.integers(0, 50), st.sampled_from([1e-3, 7.0, 1e5]))
def test_the_count_rises_from_zero_and_scales_with_time(seed, scale):
    rows, times = log(seed, 8, 4, 0, 1), np.linspace(0, 0.7, 8)
    one, other = (
        fit(rows, shape="rises").mean_count(times),
        fit(rows.assign(time=scale * rows["time"]), shape="rises").mean_count(scale * times),
    )
    assert_allclose(one, other, 1e-5)
    assert one["estimate"].iloc[0] == 0
    assert (np.diff(one["estimate"], 2) >= -1e-9).all()


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        (SMALL, {"id_col": None}, "Use id_col='id'"),
        (SMALL.drop(columns="id"), {"id_col": None}, "several units"),
        (SMALL.assign(time=[1, 5, 4, 2, 2.5, 5]), {}, "after the end of its unit's watch"),
        (SMALL.assign(event=[1, 1, 2, 1, 0, 0]), {}, "What '2' means"),
        (SMALL.assign(event=0), {}, "No row is a failure"),
        (SMALL.assign(n=0.5), {"weights_col": "n"}, "whole numbers"),
        (SMALL.assign(arm=[*"xxyyyy"]), {"by": "arm"}, "more than one group"),
        (SMALL.assign(arm=[*"xxxxxy"]), {"by": "arm"}, "no failure in arm y"),
    ],
)
def test_refusals(rows, options, said):
    with pytest.raises(ValueError, match=said):
        fit(rows, **options)


def test_a_survival_curve_points_here():
    with pytest.raises(ValueError, match="use `fit_recurrent`"):
        sb.fit(SEATS["time"], SEATS["event"], id=SEATS["engine"], shape="none")


def test_the_command_on_a_dated_log(command, tmp_path):
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(SEATS["engine"], unit="D")
    dated = SEATS.assign(
        installed=start, date=start + pd.to_timedelta(SEATS["time"], unit="D")
    ).drop(columns="time")
    dated.to_csv(path := tmp_path / "log.csv", index=False)
    flags = "--recurrent --id engine --start installed --end date --at 400 --forecast 100".split()
    found = json.loads(
        command("report", path, *flags, "--json", "-", "--out", page := tmp_path / "page.html")[1]
    )["recurrent"]
    expected = fit(SEATS, "engine", unit="days")
    assert found["mean_count"][0]["nelson"] == pytest.approx(0.6585, abs=1e-4)  # Nelson (1995)
    assert found["forecast"]["expected"] == pytest.approx(expected.forecast(100).expected)
    assert "If the rate stays as it ends" in words_of(box_of(page.read_text()))
    assert page.read_text().count("<img") == len(expected.plot().axes) == 3
    assert repr(pickle.loads(pickle.dumps(expected))) == repr(expected)
    assert "--recurrent" in command("report", "valve_seats", "--out", page)[1]


@pytest.mark.parametrize("visits", [[0, 1, 2, 3, 4], [0, 1, 3, 6, 12, 24]])
def test_counts_between_visits(visits):
    rng, end = np.random.default_rng(3), visits[-1]
    rows = pd.DataFrame(
        [(i, *x) for i in range(60) for x in pairwise(visits)], columns=["id", "start", "time"]
    )
    counts = rng.poisson(8 / end * (rows["time"] - rows["start"]), (20, len(rows)))
    found = [fit(rows.assign(n=n, event=n > 0), entry_col="start", weights_col="n") for n in counts]
    assert sum(x.pattern != "unclear" for x in found) <= 3  # exceeded 1.6% of the time
    assert found[0].forecast(end / 4, "constant").expected == pytest.approx(120, 0.2)


@pytest.mark.parametrize("rounding", [np.floor, np.round, np.ceil])
def test_rounding_makes_no_trend(rounding):
    logs = [log(seed, 150, 5, 0, 1) for seed in range(12)]
    found = [fit(x.assign(time=rounding(10 * x["time"]))) for x in logs]
    assert sum(x.pattern != "unclear" for x in found) <= 2
    assert np.mean([x.rate(4)["estimate"] for x in found]) == pytest.approx(0.5, 0.1)


def test_a_start_does_not_hide_a_missing_end():
    rows = SMALL.iloc[[0, 1, 3, 5]].assign(start=0.0)
    assert "For 2 units no end" in fit(rows, entry_col="start").verdict


@pytest.mark.parametrize(
    ("times", "until", "expected"),
    [([100, 250, 300], 1000, 3), ([100, 250, 1000], None, 2), ([0], 1000, 1)],
)
def test_a_few_events_give_a_steady_forecast(times, until, expected):
    found = sb.fit_recurrent(pd.DataFrame({"time": times}), "time", until=until).forecast(
        1000, "constant"
    )
    assert found.lower < found.expected == pytest.approx(expected)
    assert "takes the rate as steady" in found.advice


def test_an_open_date_is_not_guessed():
    rows = pd.DataFrame({"time": ["2021-01-05", "2021-03-01"], "event": 1})
    with pytest.raises(ValueError, match="Write it as 2024-12-31"):
        fit(rows, None, until="01/12/2021")
    assert fit(rows, None, until="2021-12-01").mean_count(300)["nelson"].item() == 2


def test_a_machine_with_no_date_of_repair_counts(command, tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "machine,installed,date\na,2020-01-01,2020-03-01\nb,2020-01-01,\n"
    )
    flags = "--recurrent --id machine --start installed --end date --until 2020-12-31".split()
    flags += ["--at", "300", "--json", "-"]
    found = json.loads(command("report", path, *flags, "--out", tmp_path / "page.html")[1])
    assert found["recurrent"]["mean_count"][0]["nelson"] == 0.5


def test_a_watch_that_stops_at_the_second_event_loses_none():
    rows = start_stop(log(0, 400, 3, 0, 1)).groupby("id").head(2)
    found = fit(rows, entry_col="start")
    assert found.mean_count(0.6)["estimate"].item() == pytest.approx(1.8, 0.1)
    assert "stopped at failure 2" in found.verdict and "no end" not in found.verdict
    ends = rows.groupby("id")["time"].max()
    assert found.mean_count(ends)["estimate"].sum() == pytest.approx(rows["event"].sum(), 0.01)


def test_counts_by_calendar_year(command, tmp_path):
    years = np.arange(1901, 1961)
    counts = np.random.default_rng(0).poisson(np.linspace(5, 0.5, len(years)))
    rows = pd.DataFrame({"year": years, "accidents": counts, "opened": 1900})
    rows.to_csv(path := tmp_path / "log.csv", index=False)
    flags = ["report", path, "--recurrent", "--time", "year", "--out", tmp_path / "page.html"]
    assert "Pass --weights 'accidents'" in command(*flags)[1]
    flags += ["--weights", "accidents"]
    assert "as --entry" in command(*flags)[1]
    found = json.loads(command(*flags, "--entry", "opened", "--at", "1960", "--json", "-")[1])
    assert found["recurrent"]["pattern"] == "falls"
    assert found["recurrent"]["mean_count"][0]["nelson"] == counts.sum()


def test_unused_columns_of_a_frame_are_questioned():
    with pytest.raises(ValueError, match="there is 'event'"):
        sb.fit_recurrent(SEATS, "time", id_col="engine", until=761)
    rows = pd.DataFrame({"time": [1, 2, 4, 7], "leaks": [2, 5, 3, 4]})
    with pytest.warns(sb.EstimationWarning, match="'leaks' is not used"):
        sb.fit_recurrent(rows, "time", until=8)
    found = sb.fit_recurrent(rows, "time", weights_col="leaks", until=8)
    assert found.mean_count(8)["nelson"].item() == 14


def test_where_takes_whole_units_and_its_remedy_counts_one_kind(command, tmp_path):
    ends = pd.DataFrame({"id": range(10), "time": 1000, "event": 0, "part": ""})
    rows = pd.concat([ends[:4].assign(time=[100, 200, 300, 400], event=1, part="pump"), ends])
    rows = rows.assign(pumps=1 * (rows["part"] == "pump"), site=rows["id"] // 5)
    rows.to_csv(path := tmp_path / "log.csv", index=False)
    flags = ["report", path, "--recurrent", "--id", "id", "--at", 1000, "--json", "-"]
    flags += ["--out", tmp_path / "page.html"]
    assert "only some rows of unit '0'" in command(*flags, "--where", "part=pump")[1]
    for more, count in ((["--weights", "pumps"], 0.4), (["--where", "site=0"], 0.8)):
        found = json.loads(command(*flags, *more)[1])["recurrent"]
        assert found["mean_count"][0]["nelson"] == pytest.approx(count)


def test_missing_ends_leave_a_steady_rate_as_it_is():
    """Only the units with no event have a row for their end."""
    rows = start_stop(log(0, 400, 4, 0, 1)).query("event or start == 0")
    found = fit(rows)
    assert "no end of the watch is given" in found.verdict
    count = found.mean_count(0.7).iloc[0]
    assert count["lower"] < 0.7 * 4 < count["nelson"] < count["upper"]
    assert count["estimate"] == pytest.approx(0.7 * 4, 0.15)
    assert found.forecast(0.5, "constant").expected == pytest.approx(400 * 4 * 0.5, 0.25)


def test_machines_that_are_each_run_to_their_third_failure_lose_none():
    rows = log(0, 200, 40, 0, 1).query("event").groupby("id").head(3)
    found = fit(rows)
    assert found.mean_count(0.05)["estimate"].item() == pytest.approx(2, 0.1)
    assert "stopped at failure 3" in found.verdict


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


def test_a_fleet_that_wears_out_late_is_not_taken_for_calendar_years():
    rows = pd.DataFrame({"id": range(30), "time": np.linspace(820, 990, 30), "event": 1})
    assert fit(rows, until=1000).pattern == "rises"


@pytest.mark.parametrize("seed", range(6))
def test_a_forecast_after_a_long_quiet_spell_stays_under_the_busy_rate(seed):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"id": rng.integers(0, 4, 100), "time": rng.uniform(0, 2000, 100)})
    found = sb.fit_recurrent(rows, "time", id_col="id", until=9000).forecast(1000, "constant")
    assert found.lower == 0 and max(found.upper, *found.units["upper"]) < 50


@pytest.mark.parametrize("first", [2020, 45_000])
def test_a_few_counts_by_the_calendar_are_refused_and_the_remedy_works(first):
    rows = pd.DataFrame({"time": first + np.arange(4), "n": [40, 30, 20, 10], "began": first - 1})
    with pytest.raises(ValueError, match="the year before the first"):
        sb.fit_recurrent(rows, "time", weights_col="n")
    found = sb.fit_recurrent(rows, "time", entry_col="began", weights_col="n", until=first + 3)
    assert found.mean_count(first + 3)["nelson"].item() == 100
    assert found.pattern == "falls"


def test_counts_that_only_rise_are_questioned_but_row_numbers_are_not(command, tmp_path, recwarn):
    rows = pd.DataFrame({"time": range(1, 9), "leaks": [1, 2, 2, 4, 7, 9, 14, 20]})
    rows.to_csv(path := tmp_path / "log.csv", index=False)
    assert "Pass --weights 'leaks'" in command("report", path, "--recurrent", "--until", 8)[1]
    sb.fit_recurrent(rows.assign(leaks=range(8), year=2010 + rows["leaks"]), "time", until=8)
    assert not recwarn
    with pytest.warns(sb.EstimationWarning, match="'leaks' is not used"):
        sb.fit_recurrent(rows, "time", until=8)
    with pytest.warns(sb.EstimationWarning, match="'count' is not used"):
        fit(rows.assign(event=1, count=2), None, until=8)


def test_start_stop_rows_that_lack_some_ends_say_so():
    rows = start_stop(log(0, 60, 4, 0, 1)).query("event or start == 0 or id >= 24")
    found = fit(rows, entry_col="start")
    assert "no end of the watch is given" in found.verdict and "overstates" in found.verdict
    assert "may be far off" in found.forecast(0.2, "constant").advice


def test_an_event_in_the_last_period_is_no_missing_end():
    events = np.random.default_rng(0).random(360) < 0.7
    rows = pd.DataFrame({"id": np.arange(360) // 6, "start": np.arange(360) % 6, "event": events})
    found = fit(rows.assign(time=rows["start"] + 1), entry_col="start")
    assert "no end" not in found.verdict
    assert found.forecast(1, "constant").expected == pytest.approx(60 * 0.7, 0.15)


@pytest.mark.parametrize("most", [1, 2, 4])
def test_a_study_of_the_first_events_may_be_given_as_ages(most):
    found = fit(start_stop(log(0, 400, 4, 0, 1)).groupby("id").head(most))
    assert found.mean_count(0.5)["estimate"].item() == pytest.approx(2, 0.15)
    assert f"stopped at failure {most}" in found.verdict and "no end" not in found.verdict


def test_one_failure_to_each_unit_is_said_to_overstate_the_count():
    found = fit(pd.DataFrame({"id": range(30), "time": np.linspace(1, 10, 30), "event": 1}))
    assert "overstates the count" in found.verdict and "too low" not in found.verdict


def test_counts_by_period_give_the_slope_of_their_power_law():
    """The counts are those that a slope of 0.5 expects."""
    rows = pd.DataFrame({"start": range(6), "time": range(1, 7), "event": 1})
    rows["n"] = np.diff(300 * np.sqrt(np.arange(7) / 6)).round()
    law = fit(rows, None, entry_col="start", weights_col="n").power_law
    assert law["slope"] == pytest.approx(0.5, abs=0.005)
    assert law["p_value"] > 0.05


def test_missing_ends_leave_the_slope_as_it_is():
    law = fit(log(0, 400, 4, 0, 1).query("event")).power_law
    assert law["lower"] < 1 < law["upper"]


def test_a_slope_from_coarse_times_says_what_its_limits_leave_out():
    rows = log(0, 60, 5, 0, 1)
    assert "were rounded" not in fit(rows).verdict
    assert "were rounded" in fit(rows.assign(time=np.ceil(20 * rows["time"]))).verdict


def test_gaps_read_as_ages_are_no_plain_fall_and_the_remedy_works():
    gaps = np.random.default_rng(0).exponential(size=60)
    found = sb.fit_recurrent(pd.DataFrame({"time": gaps}), "time")
    assert found.verdict.startswith(
        "The rate of failures falls, if the times are ages and not gaps"
    )
    assert "add them up" in " ".join(repr(found).split())
    assert sb.fit_recurrent(pd.DataFrame({"time": gaps.cumsum()}), "time").pattern == "unclear"


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y%m"])
def test_dates_as_digits_are_refused_even_with_a_start(form):
    dates = pd.date_range("2020-01-01", periods=30, freq="MS")
    rows = pd.DataFrame({"time": dates.strftime(form).astype(int), "began": 0})
    with pytest.raises(ValueError, match="Write them as 2024-01-31"):
        sb.fit_recurrent(rows, "time", entry_col="began")
    rows = pd.DataFrame({"time": dates.strftime("%Y-%m-%d"), "began": "2019-12-01"})
    found = sb.fit_recurrent(rows, "time", entry_col="began", until="2022-06-15")
    assert found.forecast(365, "constant").expected == pytest.approx(12, 0.15)
