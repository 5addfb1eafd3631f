"""Predictions for each row, and forecasts."""

import pickle

import numpy as np
import pandas as pd
import polars
import pytest
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.regression import fleet
from tests.regression.support import ROSSI, fit, units
from tests.support import quiet

ROWS, NEW = units(0, 1500), units(1, 400).set_axis(np.arange(400) * 2).query("0.01 < x < 0.99")


@pytest.fixture(scope="module")
def model():
    return fit(ROWS, {"x": "linear", "z": "linear"})


def test_the_three_predictions_are_lifelines(model):
    theirs, times = CoxPHFitter().fit(ROWS, "t", "e"), [0.2, 0.5, 0.9]
    pd.testing.assert_series_equal(
        model.predict_partial_hazard(NEW), theirs.predict_partial_hazard(NEW), rtol=1e-4
    )
    for after in (None, np.linspace(0, 0.5, len(NEW))):
        ours, other = (x.predict_survival_function(NEW, times, after) for x in (model, theirs))
        pd.testing.assert_frame_equal(ours, other, atol=0.03)  # theirs has steps
        ours, other = (x.predict_median(NEW, conditional_after=after) for x in (model, theirs))
        assert_allclose(ours, other, rtol=0.08)
    assert_allclose(model.predict_median(polars.from_pandas(NEW)), model.predict_median(NEW))


def test_nothing_is_made_up_past_the_data_or_for_a_gap(model):
    with pytest.warns(sb.EstimationWarning, match="tail='constant'"):
        assert model.predict_survival_function(NEW, 3).isna().all(axis=None)
    followed = (
        model.predict_survival_function(NEW[:1], [3, 4, 5], tail="constant").to_numpy().ravel()
    )
    assert followed[1] / followed[0] == pytest.approx(followed[2] / followed[1])
    lacking = {"x": [0.5, None], "z": [1, 1]}
    with pytest.warns(sb.EstimationWarning, match="lack a covariate"):
        assert model.predict_partial_hazard(lacking).isna().tolist() == [False, True]
    with pytest.raises(ValueError, match="lack a covariate"):
        model.at(lacking)


def test_values_and_levels_outside_those_seen():
    model = fit(ROWS.assign(kind=[*"ab"] * 750), ["x", "kind"])
    with pytest.warns(sb.EstimationWarning, match="outside those seen.* stay level"):
        risks = model.predict_partial_hazard({"x": [ROWS["x"].max(), 7], "kind": ["a", "a"]})
    assert risks[0] == risks[1]
    for unit, said in (({"x": 0.5, "kind": "c"}, "has 'c'"), ({"x": 0.5}, "no column 'kind'")):
        with pytest.raises(ValueError, match=said):
            model.at(unit)


@pytest.mark.parametrize("bands", [3, 500])
def test_a_forecast_is_that_of_the_law(model, bands, monkeypatch):
    monkeypatch.setattr(fleet, "_BANDS", bands)
    found = model.forecast(NEW.assign(now=NEW["t"] / 2), "now", period=0.4)
    met = np.exp(NEW["x"] - NEW["z"] / 2) * ((NEW["t"] / 2 + 0.4) ** 1.5 - (NEW["t"] / 2) ** 1.5)
    chances = 1 - np.exp(-met)
    pd.testing.assert_series_equal(found.chances, chances, check_names=False, atol=0.06)
    assert found.expected == pytest.approx(found.chances.sum())
    by_chance = 3.92 * np.sqrt(chances @ (1 - chances))
    assert found.lower < chances.sum() < found.upper
    assert by_chance < found.upper - found.lower < 1.4 * by_chance


def test_a_forecast_of_the_datas_own_units_needs_a_tail(model):
    with pytest.warns(sb.EstimationWarning, match="tail='constant'"):
        open_ended = model.forecast(period=0.5)
    found = model.forecast(period=0.5, tail="constant")
    assert np.isnan(open_ended.expected) and open_ended.chances.isna().sum() == found.beyond > 0
    assert open_ended.lower <= found.lower < found.expected < found.upper <= open_ended.upper
    assert found.chances.index.equals(ROWS.index[~ROWS["e"]])
    assert pickle.loads(pickle.dumps(found)).chances.equals(found.chances)


@quiet
def test_only_a_units_last_row_is_in_use():
    rows = ROWS[:300].assign(id=range(300), entry=0.0)
    first = rows[rows["t"] > 0.4].assign(t=0.4, e=False, z=0)
    rows = pd.concat([rows.assign(entry=0.4 * (rows["t"] > 0.4)), first], ignore_index=True)
    found = fit(rows, ["x", "z"], entry_col="entry", id_col="id").forecast(
        period=0.1, tail="constant"
    )
    assert found.chances.index.equals(ROWS.index[:300][~ROWS["e"][:300]])


@quiet
def test_a_stratum_with_no_curve_costs_only_its_own_rows():
    rows = ROWS[:300].assign(site=np.where(ROWS.index[:300] < 5, "none", "main"))
    rows = rows.assign(e=rows["e"] & (rows["site"] == "main"))
    model = fit(rows, ["x"], strata_col="site")
    with pytest.warns(sb.EstimationWarning, match="after the origin in none"):
        assert model.predict_median(rows).isna().tolist() == [True] * 5 + [False] * 295
    with pytest.raises(ValueError, match="leave its rows out"):
        model.at(rows)
    plain = sb.fit(rows["t"][5:], rows["e"][5:], shape="none").predict(0.7)
    assert model.at(rows[5:]).predict(0.7) == pytest.approx(plain, abs=0.03)


@quiet
def test_under_a_contradicted_shape_the_limits_still_reach_the_truth():
    model = fit(ROWS, {"x": "falls"})
    estimate, lower, upper = model.effect("x", 0.9, 0.1).iloc[0]
    assert estimate == lower == 1 and upper > np.exp(0.8)
    found = model.forecast({"x": [0.95] * 2000, "now": 0}, "now", 0.5)
    assert found.lower <= found.expected <= found.upper and "widened" in found.advice


@quiet
def test_absurd_values_give_limits_and_no_overflow(model):
    survival = model.predict_survival_function({"x": [-2000, 2000], "z": [True, False]}, [0, 1])
    assert survival.to_numpy().tolist() == [[1, 1], [1, 0]]


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::shapebridge.EstimationWarning")
def test_rs_missing_value_draws_no_warning_from_numpy():
    missing = np.array([0x7FF00000000007A2], np.uint64).view(float)[0]
    found = sb.fit_regression(ROSSI, "week", "arrest", {"age": "linear"})
    rows = pd.DataFrame({"age": np.array([20.0, missing])})
    assert found.predict_partial_hazard(rows).isna().tolist() == [False, True]
