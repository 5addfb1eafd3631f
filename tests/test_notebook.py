"""One way to call, and a box for every result."""

import numpy as np
import pandas as pd
import polars
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.support import quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
ROWS = sb.datasets.load_motorettes().assign(
    n=lambda x: 1 + x.index % 2, start=0.0, arm=lambda x: np.where(x.index % 3, "<b>", "a")
)
DRAWS = {"n_resamples": 19, "rng": 0}
CALLS = {
    "fit": lambda *x, **k: sb.fit(*x, shape="ifr", **k),
    "fitter": lambda *x, **k: sb.DFRFitter().fit(*x, **k),
    "table": sb.EventTable.from_lifetimes,
    "assess": lambda *x, **k: sb.assess(*x, **k, **DRAWS),
    "trends": lambda *x, **k: sb.hazard_trends(*x, **k, **DRAWS),
    "shape": lambda *x, **k: sb.shape_test(*x, shape="ifr", **k, **DRAWS),
    "ageing": lambda *x, **k: sb.exponentiality_test(*x, **k, **DRAWS),
    "weibull": lambda *x, **k: sb.parametric_test(*x, **k, **DRAWS),
    "transition": lambda *x, **k: sb.transition_point(*x, **k, **DRAWS),
    "time on test": sb.total_time_on_test,
    "causes": sb.fit_causes,
}


@pytest.mark.parametrize("name", CALLS)
def test_a_frame_and_names_give_what_arrays_do(name):
    call = CALLS[name]
    expected = call(
        ROWS["time"], ROWS["event"], weights=ROWS["n"], entry=ROWS["start"]
    )._repr_html_()
    assert "<table" in expected or name == "trends"
    assert call(ROWS, "time", "event", weights="n", entry="start")._repr_html_() == expected
    with pytest.raises(ValueError, match="hours"):
        call(ROWS, "hours", "event")


def test_other_frames_and_names():
    expected, fit = (
        sb.fit(ROWS["time"], ROWS["event"], shape="ifr"),
        sb.fit(
            polars.from_pandas(ROWS[["time", "event"]]),
            duration_col="time",
            event_col="event",
            shape="ifr",
        ),
    )
    assert fit.predict(1000) == expected.predict(1000)
    assert sb.forecast(fit, ROWS[20:], "time", 100, counts="n") == sb.forecast(
        fit, ROWS["time"][20:], 100, ROWS["n"][20:]
    )
    bounds = sb.datasets.load_turbine_parts()
    pd.testing.assert_frame_equal(
        sb.IntervalTable.from_bounds(bounds, "lower", "upper", "count").to_frame(),
        sb.IntervalTable.from_bounds(*bounds.to_numpy().T).to_frame(),
    )


def test_every_other_result_has_a_box_with_its_labels_escaped():
    fit, lives = sb.fit(ROWS, "time", "event", shape="ifr"), (ROWS, "time", "event")
    for found in (
        sb.forecast(fit, [10], 500),
        sb.burn_in(fit, 500),
        sb.optimal_replacement(fit, planned_cost=1, failure_cost=9),
    ):
        assert words_of(found._repr_html_()).split() == found.advice.split()
    for found in (
        sb.fit_groups(*lives, by="arm", shape="none"),
        sb.compare_groups(*lives, by="arm", reference="a"),
        sb.fit_regression(*lives, ["arm"]),
        sb.fit_accelerated(*lives, {"celsius": "arrhenius", "arm": "factor"}),
        sb.fit_recurrent(
            ROWS.assign(id=ROWS.index), "time", "event", "id", by="arm", reference="a"
        ),
    ):
        assert "&lt;b&gt;" in found._repr_html_() and "<b>" not in found._repr_html_()


def test_several_ages():
    fit = sb.fit([1, 2, 3, 4, 5], shape="none")
    found = fit.estimate("conditional_survival", [1, 2], age=[0, 2.5])
    assert found.index.tolist() == [(0, 1), (0, 2), (2.5, 1), (2.5, 2)]
    assert_allclose(found["estimate"], [4 / 5, 3 / 5, 2 / 3, 1 / 3])


def test_kaplan_meier_plots_its_crude_rates():
    lives = -np.log((np.arange(400) + 0.5) / 400) / 2
    time, rates = sb.fit(lives, shape="none").plot_hazard().lines[0].get_data()
    assert_allclose(rates[time < 1], 2, 0.1)


def test_a_frames_other_columns_are_questioned():
    with pytest.raises(ValueError, match="there is 'event'"):
        sb.assess(ROWS, "time")
    assert "40 failed" in sb.fit(ROWS.drop(columns="event"), "time", shape="ifr").reading_
    with pytest.warns(sb.EstimationWarning, match="there is 'event'"):
        sb.fit_groups(ROWS, "time", by="arm", shape="ifr")
    with pytest.warns(sb.EstimationWarning, match="In 'censored', 1 is taken"):
        sb.fit(ROWS.assign(censored=ROWS["event"] == 0), "time", "censored", shape="ifr")
    with pytest.warns(sb.EstimationWarning, match="'id'"):
        sb.fit(ROWS.assign(id=ROWS.index // 2), "time", "event", shape="ifr")
    with pytest.raises(TypeError, match="give one"):
        sb.fit(ROWS, "time", event_observed="event", event_col="n", shape="ifr")


@pytest.mark.parametrize("name", ["E", "observed", "died", "is_dead", "status"])
def test_the_usual_names_for_events_are_asked_about(name):
    with pytest.raises(ValueError, match=f"there is '{name}'"):
        sb.fit(ROWS.rename(columns={"event": name}), "time", shape="ifr")


def test_a_column_that_could_change_nothing_stops_no_fit():
    rows = ROWS.assign(event=1, cycles_to_failure=7 * ROWS["time"], fault_voltage=[110, 220] * 20)
    assert "40 failed" in sb.fit(rows, "time", shape="ifr").reading_
    bounds = pd.DataFrame({"low": [1, 2, 3, 5], "high": [2, 3, 4, np.inf], "status": [1, 1, 1, 0]})
    assert "3 failed" in sb.IFRFitter().fit_interval_censoring(bounds, "low", "high").reading_


def test_only_a_column_in_use_must_have_its_own_name():
    with pytest.raises(ValueError, match="several columns called 'event'"):
        sb.fit(pd.concat([ROWS, ROWS[["event"]]], axis=1), "time", "event", shape="ifr")
    ids = pd.DataFrame(np.arange(80).reshape(40, 2), columns=["id", "id"])
    assert "17 failed" in sb.fit(ROWS.join(ids), "time", "event", shape="ifr").reading_


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("status", [0, 1, 1, 99]),
        ("status", [1, -9]),
        ("status", [0, *range(10, 19)]),
        ("cause", [0, 10, 20, 20]),
        ("status", [[0], [1]]),
        ("censored", [1]),
        ("fustat", [0, 1]),
    ],
)
def test_odd_codes_do_not_hide_a_column_of_events(name, values):
    rows = ROWS[["time"]].assign(**{name: values * (len(ROWS) // len(values))})
    with pytest.raises(ValueError, match=f"there is '{name}'"):
        sb.fit(rows, "time", shape="ifr")
