"""Where each unit's watch ends, and what follows when that is not given."""

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from tests.recurrent.support import SMALL, fit, log, start_stop
from tests.support import quiet

pytestmark = quiet


def test_a_missing_end_is_said_and_its_remedy_works():
    rows = log(0, 30, 5, 0, 1).query("event and time < 0.7")
    with pytest.warns(sb.EstimationWarning, match="no end of the watch is given"):
        assert "count is then too high" in fit(rows).verdict
    assert fit(rows, until=0.7).mean_count(0.7)["nelson"].item() == pytest.approx(
        len(rows) / rows["id"].nunique()
    )


def test_a_start_does_not_hide_a_missing_end():
    rows = SMALL.iloc[[0, 1, 3, 5]].assign(start=0.0)
    assert "For 2 units no end" in fit(rows, entry_col="start").verdict


def test_a_watch_that_stops_at_the_second_event_loses_none():
    rows = start_stop(log(0, 400, 3, 0, 1)).groupby("id").head(2)
    found = fit(rows, entry_col="start")
    assert found.mean_count(0.6)["estimate"].item() == pytest.approx(1.8, 0.1)
    assert "stopped at failure 2" in found.verdict and "no end" not in found.verdict
    ends = rows.groupby("id")["time"].max()
    assert found.mean_count(ends)["estimate"].sum() == pytest.approx(rows["event"].sum(), 0.01)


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


def test_missing_ends_leave_the_slope_as_it_is():
    law = fit(log(0, 400, 4, 0, 1).query("event")).power_law
    assert law["lower"] < 1 < law["upper"]
