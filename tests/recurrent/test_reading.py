"""How a log is read, and what is refused or asked."""

import json
import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.recurrent import trend
from tests.recurrent.support import AT, SEATS, SMALL, fit, log, start_stop
from tests.support import box_of, quiet, words_of

pytestmark = quiet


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


@pytest.mark.parametrize("most", [trend.MOST_SHUFFLED, 0])
@pytest.mark.parametrize("setting", [(30, 5, 1, 1), (30, 5, 0, 0.4), (1, 50, 0, 0.4)])
def test_bursts_and_unlike_units_make_no_trend(setting, most, monkeypatch):
    monkeypatch.setattr(trend, "MOST_SHUFFLED", most)
    assert sum(fit(log(seed, *setting)).pattern != "unclear" for seed in range(30)) <= 4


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


def test_a_fleet_that_wears_out_late_is_not_taken_for_calendar_years():
    rows = pd.DataFrame({"id": range(30), "time": np.linspace(820, 990, 30), "event": 1})
    assert fit(rows, until=1000).pattern == "rises"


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


def test_where_says_that_units_with_only_other_events_are_lost(command, tmp_path):
    rows = pd.DataFrame({"id": range(10), "time": range(90, 990, 90), "pumps": [1] * 4 + [0] * 6})
    rows.to_csv(path := tmp_path / "log.csv", index=False)
    flags = ["report", path, "--recurrent", "--id", "id", "--until", 1000, "--at", 1000]
    flags += ["--out", out := tmp_path / "page.html"]
    command(*flags, "--where", "pumps=1")
    assert "leaves out 6 whole unit(s)" in out.read_text()
    found = json.loads(command(*flags, "--weights", "pumps", "--json", "-")[1])["recurrent"]
    assert found["mean_count"][0]["nelson"] == pytest.approx(0.4)
