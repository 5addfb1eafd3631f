"""Counts, ratios and forecasts of recurrent events."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import r_compare
import shapebridge as sb
from tests.recurrent.support import SMALL, fit, log, start_stop
from tests.support import quiet

pytestmark = quiet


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


def test_a_death_is_cautioned_and_has_no_future():
    with pytest.warns(sb.EstimationWarning, match="of those still there"):
        found = fit(SMALL.assign(event=["repair", "repair", "death", "repair", "end", "end"]))
    assert found.forecast(1, "constant").units.index.tolist() == ["b", "c"]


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
    ("times", "until", "expected"),
    [([100, 250, 300], 1000, 3), ([100, 250, 1000], None, 2), ([0], 1000, 1)],
)
def test_a_few_events_give_a_steady_forecast(times, until, expected):
    found = sb.fit_recurrent(pd.DataFrame({"time": times}), "time", until=until).forecast(
        1000, "constant"
    )
    assert found.lower < found.expected == pytest.approx(expected)
    assert "takes the rate as steady" in found.advice


@pytest.mark.parametrize("seed", range(6))
def test_a_forecast_after_a_long_quiet_spell_stays_under_the_busy_rate(seed):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"id": rng.integers(0, 4, 100), "time": rng.uniform(0, 2000, 100)})
    found = sb.fit_recurrent(rows, "time", id_col="id", until=9000).forecast(1000, "constant")
    assert found.lower == 0 and max(found.upper, *found.units["upper"]) < 50
