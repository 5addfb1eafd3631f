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
from tests.regression.support import fit, units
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
