"""The fitted effects, their limits, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import shapebridge as sb
from shapebridge.regression import design
from tests.regression.support import ROSSI, fit, units
from tests.support import quiet

GRID = np.linspace(0.05, 0.95, 60)


def logs(model, at=GRID):
    return np.log(model.effect("x", at, at[0]).to_numpy().T)


def test_straight_effects_are_lifelines():
    names = ["fin", "age", "prio"]
    ours = sb.fit_regression(
        ROSSI, "week", "arrest", dict.fromkeys(names, "linear"), strata_col="mar"
    )
    options = {"strata": "mar", "formula": "fin + age + prio", "fit_options": {"precision": 1e-12}}
    theirs = CoxPHFitter().fit(ROSSI, "week", "arrest", **options).summary.iloc[:, [1, 5, 6, 9]]
    assert_allclose(ours.summary[["hazard_ratio", "lower", "upper", "p_value"]], theirs, rtol=1e-4)
    assert ours.summary["contrast"].tolist() == ["1 against 0", "each 1 more", "each 1 more"]


@quiet
@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from(["rises", "falls", "hump", "bathtub"]))
def test_an_effect_has_its_shape_whatever_the_data_do(seed, shape):
    steps = np.diff(logs(fit(units(seed, 120, lambda x: np.sin(9 * x)), {"x": shape}))[0])
    signs = np.sign(steps[np.abs(steps) > 1e-10]) * (1 if shape in ("rises", "hump") else -1)
    assert (np.diff(signs) <= 0).all() if shape in ("hump", "bathtub") else (signs > 0).all()


@quiet
@settings(max_examples=6)
@given(st.integers(0, 999))
def test_weights_are_rows_and_no_unit_of_time_or_of_the_covariate_matters(seed):
    rows = units(seed, 80).assign(w=np.arange(80) % 3 + 1)
    covariates, unit = {"x": "rises", "z": "linear"}, {"x": 0.4, "z": 1}
    weighted = fit(rows, covariates, weights_col="w")
    repeated = rows.loc[rows.index.repeat(rows["w"])]
    moved = fit(repeated.assign(t=repeated["t"] * 365, x=repeated["x"] * 50 - 7), covariates)
    assert_allclose(logs(moved, GRID * 50 - 7), logs(weighted), atol=1e-6)
    found = moved.at(unit | {"x": 13}).estimate("survival", 0.5 * 365)
    assert_allclose(found, weighted.at(unit).estimate("survival", 0.5), rtol=1e-5)


@pytest.mark.parametrize(
    ("effect", "shape"),
    [(lambda x: 4 * np.maximum(x - 0.6, 0), "rises"), (lambda x: 6 * (x - 0.4) ** 2, "smooth")],
)
def test_a_bend_is_followed(effect, shape):
    estimate, lower, upper = logs(fit(units(0, 4000, effect), {"x": shape, "z": "linear"}))
    truth = effect(GRID) - effect(GRID[0])
    assert np.abs(estimate - truth).max() < 0.25
    assert ((lower <= truth) & (truth <= upper)).all() and (upper - lower).max() < 0.6


def test_a_plain_list_and_the_kinds_of_column():
    rows = units(1).assign(
        six=np.arange(300) % 6,
        seven=np.arange(300) % 7,
        text=[*"bac"] * 100,
        flag=lambda df: df["z"] == 1,
        grade=lambda df: pd.cut(df["x"], 3, labels=["low", "mid", "high"]),
    )
    model = fit(rows, ["six", "seven", "text", "flag", "grade"])
    contrasts = model.summary["contrast"]
    assert contrasts[:4].tolist() == [
        "each 1 more",
        "5 against 1",
        "b against a",
        "True against False",
    ]
    assert model.effect("grade").index.tolist() == ["low", "mid", "high"]
    assert fit(rows, {"six": "factor"}).effect("six").index.tolist() == [*range(6)]
    with pytest.warns(sb.EstimationWarning, match="contradict"):
        assert (fit(rows, {"grade": "falls"}).effect("grade")["estimate"] == 1).all()


def test_a_level_with_no_failure_has_one_limit():
    rows = pd.DataFrame(
        {"t": [*range(1, 21), *[30] * 5], "e": [1] * 20 + [0] * 5, "x": [0] * 20 + [1] * 5}
    )
    with pytest.warns(sb.EstimationWarning, match="0 or infinite"):
        model = fit(rows, ["x"])
    left = np.arange(20, 0, -1)

    def height(log):  # with the penalty that holds it back
        return -np.log(left + 5 * np.exp(log)).sum() - log**2 / (2 * 2.5**2)

    best = max(map(height, np.linspace(-8, 0, 4001)))
    limit = brentq(lambda log: 2 * (best - height(log)) - 3.8415, -3, 2)
    found = model.summary.loc["x"]
    assert (found["lower"], found["pattern"]) == (0, "falls")
    assert np.log(found["upper"]) == pytest.approx(limit, abs=0.01)
    assert "at most" in model.verdict


@pytest.mark.parametrize("column", [lambda df: df["e"] * 1, lambda df: -df["t"]])
def test_a_covariate_that_gives_the_outcome_away_is_named(column):
    with pytest.warns(sb.EstimationWarning, match="leak sets those who fail apart"):
        assert (
            fit(units(2, 100).assign(leak=column), {"leak": "linear"}).summary["upper"].item()
            == np.inf
        )


ROWS = units(3, 100)
REFUSED = [
    ({"c": 1}, ["x", "c"], {}, "'c' is the same in every row"),
    (
        {"c": 2 * ROWS["x"] + ROWS["z"]},
        ["x", "z", "c"],
        {},
        "'x', 'z' and 'c' cannot be told apart",
    ),
    ({}, ["x", "z"], {"strata_col": "z"}, "'z'.* never differs .* in the same stratum"),
    ({"c": [*"ab"] * 50}, {"c": "rises"}, {}, "have no order"),
    ({"c": [1, "a"] * 50}, ["c"], {}, "both numbers and text"),
    ({"c": pd.Timestamp("2020")}, ["c"], {}, "holds dates"),
    ({"c": ROWS["x"].replace(ROWS["x"][0], np.inf)}, ["c"], {}, "infinite"),
    ({"c": [f"c{x}" for x in range(100)]}, ["c"], {}, "too few"),
    ({"e": 0}, ["x"], {}, "No unit failed"),
    ({}, ["t"], {}, "part of the outcome"),
    ({}, {"z": "hump"}, {}, "cannot turn"),
    ({}, {"x": "up"}, {}, "must be one of linear, smooth"),
    ({}, [], {}, "at least one"),
    ({}, ["x"], {"shape": "nbu"}, "shape must be one of"),
    ({"id": 0}, ["x"], {"id_col": "id"}, "recurrent events"),
]


@pytest.mark.parametrize(("columns", "covariates", "options", "said"), REFUSED)
def test_refusals(columns, covariates, options, said):
    with pytest.raises(ValueError, match=said):
        fit(ROWS.assign(**columns), covariates, **options)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (ROWS.assign(z=ROWS["z"].mask(ROWS.index < 3)), r"3 row\(s\) with no z were left out"),
        (ROWS.assign(z=ROWS["x"] + ROWS["z"] / 100), "say nearly the same thing"),
        (ROWS.assign(z=list(map(str, np.arange(100) % 7))), "numbers as text"),
        (ROWS.assign(z=["", "a"] * 50), "empty text"),
        (ROWS.assign(z=ROWS["t"]), "give the outcome away"),
        (ROWS[:16], "for about 4 numbers"),
    ],
)
def test_warnings(rows, said):
    with pytest.warns(sb.EstimationWarning, match=said):
        fit(rows, ["x", "z"])


def test_inspections_must_share_a_grid():
    ends = np.ceil(ROWS["t"] * 4).where(ROWS["e"], np.floor(ROWS["t"] * 4))
    rows = ROWS.assign(low=ends - ROWS["e"], high=ends.where(ROWS["e"], np.inf))
    bounds = {"covariates": ["z"], "lower_col": "low", "upper_col": "high"}
    tied = fit(rows.assign(t=ends), ["z"]).summary
    assert sb.fit_regression(rows, **bounds).summary.equals(tied)
    with pytest.raises(ValueError, match="uneven inspections"):
        sb.fit_regression(rows.assign(high=rows["high"] + rows["x"]), **bounds)


def test_the_limit_on_size(monkeypatch):
    monkeypatch.setattr(design, "MOST_CELLS", 899)
    assert len(fit(ROWS, ["x"]).summary) == 1
    with pytest.raises(ValueError, match="9 columns for 100 rows"):
        fit(ROWS, ["x", "z"])


def test_one_wild_value_is_named_and_does_not_flatten_the_rest():
    rows = units(4, 500, lambda x: 4 * x)
    with pytest.warns(sb.EstimationWarning, match="the value 999, which is far"):
        model = fit(rows.assign(x=rows["x"].mask(rows.index == 5, 999)), ["x", "z"])
    estimate, lower, upper = logs(model, np.array([0.25, 0.75]))[:, 1]
    assert lower < 2 < upper and estimate == pytest.approx(2, abs=0.3)


def test_ties_that_understate_a_ratio_are_warned_of():
    rows = units(5, 2000, lambda x: 1.5 * x.round() - 1, power=1)
    with pytest.warns(sb.EstimationWarning, match="somewhat understated"):
        fit(rows.assign(t=np.ceil(rows["t"])), ["x"])
    assert fit(rows.assign(t=np.ceil(rows["t"] * 5)), ["x"]).summary["pattern"].item() == "rises"


@pytest.mark.parametrize(("scale", "step"), [(1e-4, "0.00001"), (1e9, "100000000")])
def test_a_step_of_1_gives_way_where_it_would_mean_nothing(scale, step):
    plain, scaled = (fit(ROWS.assign(x=ROWS["x"] * k), {"x": "linear"}).summary for k in (1, scale))
    assert scaled["contrast"].item() == f"each {step} more"
    assert_allclose(scaled["hazard_ratio"], plain["hazard_ratio"] ** 0.1)
