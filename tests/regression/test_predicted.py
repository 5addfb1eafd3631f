"""Predicted curves, and all that they can stand in."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.fitters.base import model_of
from shapebridge.regression import predicted
from tests.regression.support import ROSSI, fit, units
from tests.support import quiet

pytestmark = quiet
ROWS = units(0, 2000, lambda x: 2 * x - 1, power=2.5)
TIMES, UNIT = np.array([0.4, 0.8, 1.2]), {"x": 0.75, "z": 1}


@pytest.fixture(scope="module")
def model():
    return fit(ROWS, {"x": "rises", "z": "linear"}, shape="ifr")


def holds(frame, truth):
    return ((frame["lower"] < truth) & (truth < frame["upper"])).all()


def test_a_units_curve_is_the_law_that_made_it(model):
    unit = model.at(UNIT)  # its risk is 1
    found = unit.estimate("survival", TIMES)
    assert holds(found, np.exp(-(TIMES**2.5))) and (found["upper"] - found["lower"] < 0.12).all()
    assert found.attrs["method"] == "model" and "regression assumes" in repr(found)
    assert holds(unit.estimate("quantile", 0.1), (-np.log(0.9)) ** 0.4)
    assert holds(unit.estimate("hazard", TIMES), 2.5 * TIMES**1.5)
    assert holds(unit.estimate("conditional_survival", 0.4, age=0.8), np.exp(0.8**2.5 - 1.2**2.5))
    assert holds(unit.estimate("mean", tail="weibull"), 0.88726)  # the gamma function at 1.4
    plan = sb.optimal_replacement(unit, planned_cost=1, failure_cost=10)
    assert plan.age == pytest.approx(0.354, abs=0.05)  # the least of the law's own cost rate
    assert (np.diff(unit.hazard_at_times(np.linspace(0, 2, 99))) >= 0).all()


def test_breslows_curve_and_the_limits_are_survfits(r):
    r("fit <- survival::coxph(survival::Surv(time, status) ~ age + sex, survival::lung)")
    r("s <- summary(survival::survfit(fit, data.frame(age = 80, sex = 2)), c(150, 400))")
    lung = pd.DataFrame(
        {x: r(f"as.numeric(survival::lung${x})") for x in ("time", "status", "age", "sex")}
    )
    ours = sb.fit_regression(
        lung.assign(e=lung["status"] == 2), "time", "e", {"age": "linear", "sex": None}
    )
    unit, times = ours.at({"age": 80, "sex": 2}), np.array([150.0, 400])
    assert_allclose(model_of(unit).unconstrained.survival(times), r("s$surv"), rtol=1e-7)
    found = unit.estimate("survival", times)
    assert_allclose((found["upper"] - found["lower"]) / 3.92, r("s$std.err"), rtol=0.12)


@pytest.mark.parametrize("fine", [30, predicted.FINE])
def test_an_average_is_that_of_the_units_curves(model, fine, monkeypatch):
    monkeypatch.setattr("shapebridge.reporting.of_regression.predictions.FINE", fine)
    each = model.predict_survival_function(ROWS[:400], TIMES)
    assert_allclose(model.at(ROWS[:400]).predict(TIMES), each.mean(axis=1), atol=3e-4)
    assert_allclose(model.at(ROWS.iloc[0]).predict(TIMES), each[0])


def test_an_average_over_strata_with_weights():
    rows = ROWS[:600].assign(site=[*"abc"] * 200, n=np.arange(600) % 4)
    model = fit(rows, ["x"], strata_col=["site", "z"], weights_col="n")
    each = model.predict_survival_function(rows, TIMES)
    assert_allclose(model.at(rows).predict(TIMES), each @ rows["n"] / rows["n"].sum(), atol=3e-4)
    with pytest.raises(ValueError, match="has 'd, 1', which the data do not"):
        model.at(UNIT | {"site": "d"})


def test_two_curves_of_one_regression_are_drawn_together(model):
    pair = [model.at(ROWS.assign(z=z)) for z in (1, 0)]
    truth = np.subtract(
        *(np.exp(-(0.8**2.5) * np.exp(2 * ROWS["x"] - 1 - z / 2)).mean() for z in (1, 0))
    )
    assert holds(sb.difference(*pair, "survival", 0.8), truth)
    stored = pickle.loads(pickle.dumps(pair[0]))
    assert (sb.difference(pair[0], stored, "survival", 0.8) == 0).all(axis=None)
    other = sb.fit(ROWS["t"], ROWS["e"], shape="none")
    assert "independent" in repr(sb.difference(pair[0], other, "survival", 0.8))


def test_a_sturdy_unit_outlives_data_in_which_all_failed():
    rows = units(1, 300, lambda x: 3 * x).query("e")
    unit = fit(rows, {"x": "linear"}).at({"x": -1})
    assert np.isnan(unit.estimate("mean")["estimate"]).all()
    past = unit.estimate("survival", [rows["t"].max(), 9])
    assert past["lower"].iloc[1] == 0 and past["upper"].iloc[1] == pytest.approx(
        past["upper"].iloc[0], abs=0.02
    )


def test_failures_at_time_0():
    rows = ROWS.assign(t=ROWS["t"].mask(ROWS.index % 20 < 1 + 3 * ROWS["z"], 0))
    rows = rows.assign(e=rows["e"] | (rows["t"] == 0))
    model, share = fit(rows, ["x", "z"]), (rows["t"] == 0).mean()
    assert 1 - model.at(rows).predict(0) == pytest.approx(share, rel=1e-3)
    assert holds(model.at(rows).estimate("survival", 0), 1 - share)


def test_a_grid_is_read_as_cells():
    ends = np.where(ROWS["e"], np.ceil(ROWS["t"] * 5), np.floor(ROWS["t"] * 5)) / 5
    unit = fit(ROWS.assign(t=ends), ["x", "z"], grouped=0.2).at(UNIT)
    assert holds(
        unit.estimate("survival", [0.5, 0.8, 1.1]), np.exp(-(np.array([0.5, 0.8, 1.1]) ** 2.5))
    )


def test_late_entry_and_a_gap_are_said():
    rows = ROWS.assign(entry=np.where(ROWS["t"] > 1, 1, 0.2))
    rows = rows[rows["t"].between(0.21, 0.6) | (rows["t"] > 1)]
    found = fit(rows, ["x"], entry_col="entry").at(UNIT).estimate("survival", 1.2)
    assert "conditional on reaching time 0.2" in found.attrs["assumes"]
    assert "Nobody is followed between time 0.59" in found.attrs["assumes"]


def test_a_baseline_that_the_data_contradict():
    with pytest.warns(
        sb.EstimationWarning, match="contradict the assumption that a unit's risk never rises"
    ):
        fit(ROWS, ["x"], shape="dfr").predict_median(ROWS[:1])


def test_it_plots_and_prints_as_a_fit_and_is_never_taken_for_data(capsys):
    unit = sb.fit_regression(ROSSI, "week", "arrest", ["fin", "age"]).at({"fin": 0, "age": 20})
    ax = unit.plot(until=70, tail="constant")
    assert "Breslow" in ax.get_legend_handles_labels()[1]
    assert unit.plot_hazard().has_data() and unit.plot_weibull().has_data()
    unit.print_summary()
    assert "model limits" in (printed := capsys.readouterr().out) and "safe" not in printed
    band, pointwise = unit.confidence_band(times=30), unit.estimate("survival", 30)
    assert band["lower"].item() < pointwise["lower"].item()
    for misuse in (sb.assess, sb.hazard_trends, sb.sensitivity, lambda x: x.kaplan_meier_):
        with pytest.raises(ValueError, match="no data of its own"):
            misuse(unit)
