"""The verdict, the figure, the page and the command."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_gbsg2
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes
from tests.regression.support import ROSSI, fit, units
from tests.support import quiet


@pytest.fixture(scope="module")
def breast():
    covariates = {"pnodes": "rises", "age": None, "estrec": None, "horTh": None, "progrec": "falls"}
    return sb.fit_regression(load_gbsg2(), "time", "cens", covariates, unit="days")


def test_the_verdict_on_breast_cancer(breast):
    """Sauerbrei and Royston (1999) found these four, and the high risk of the youngest."""
    assert breast.verdict.startswith(
        "The risk of failure is linked to pnodes, progrec, horTh and age."
    )
    assert re.search(r"falls from 3\d to 4\d", breast.plot().axes[1].get_title())
    assert "No link is shown for estrec, which does not rule one out." in " ".join(
        repr(breast).split()
    )
    assert (
        re.findall(r"\bcause", breast.verdict) == ["cause"]
        and "need not be causes" in breast.verdict
    )
    assert repr(pickle.loads(pickle.dumps(breast))) == repr(breast)


def test_the_figure_draws_the_effects_above_the_data(breast):
    nodes, *_ = panels = breast.plot().axes
    assert [ax.get_title().split("\n")[0] for ax in panels] == breast.summary.index.tolist()
    values, ratios = nodes.lines[1].get_data()
    assert_allclose(ratios, breast.effect("pnodes", values)["estimate"])
    assert len(nodes.patches) > 10 and len({ax.get_ylim() for ax in panels}) == 1


def test_a_lone_p_value_among_many_is_only_a_hint():
    model = sb.fit_regression(ROSSI, "week", "arrest", dict.fromkeys(ROSSI.columns[2:], "linear"))
    assert (
        model.summary.loc["fin", "upper"] < 1 and model.summary.loc["fin", "pattern"] == "unclear"
    )
    assert "For fin and age there is a hint, which could be chance among 7" in model.verdict


@quiet
def test_a_page_keeps_the_users_names_and_the_readers_words():
    rows = units(0).rename(columns={"x": "<b>heart failure $"})
    rows.loc[:4, "z"] = np.nan
    model = fit(rows, {"<b>heart failure $": "falls", "z": None})
    page = model.to_html(wording="patients", at=1, forecast=0.1, tail="constant").split(
        "<details>"
    )[0]
    assert "&lt;b&gt;heart failure $" in page and "<b>" not in page
    assert "5 row(s) with no z were left out" in page and "Used 295 patients" in page
    assert page.count("The data contradict") == 1 and "Give it the shape" not in page
    assert "Survival at time 1" in page and "How many more will have the event?" in page


FLAGS = ("--time", "t", "--event", "e", "--covariate", "x:rises", "--covariate", "kind")


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = units(1, 200).assign(kind=["None", "drug"] * 100, n=[1, 2, 2, 1] * 50).astype({"e": int})
    rows.to_csv("rows.csv", index=False, sep=";", decimal=",")
    return rows


@quiet
def test_the_command_gives_pythons_numbers_and_scores_a_file(saved, command):
    new = pd.DataFrame(
        {"who": ["=A1", "007"], "x": [0.2, 0.8], "kind": "drug", "z": [0, 1], "t": 0.3, "n": 5}
    )
    new.to_csv("new.csv", index=False)
    more = ("--strata", "z", "--weights", "n", "--predict", "new.csv", "--at", 1, "--forecast", 0.5)
    status, printed = command("report", "rows.csv", *FLAGS, *more, "--json", "-")
    assert status == 0, printed
    model = fit(saved, {"x": "rises", "kind": None}, strata_col="z", weights_col="n")
    found, scores = json.loads(printed), pd.read_csv("predictions.csv", dtype={"who": str})
    assert_allclose([x["upper"] for x in found["regression"]["summary"]], model.summary["upper"])
    assert scores["who"].tolist() == ["'=A1", "007"]
    assert_allclose(
        scores["survival_at_1"], model.predict_survival_function(new, 1).iloc[0], rtol=1e-5
    )
    forecast = model.forecast(new, "t", 0.5)
    assert_allclose(scores["chance_in_next_0.5"], forecast.chances, rtol=1e-5)
    assert found["forecast"]["expected"] == pytest.approx(5 * forecast.chances.sum())


@pytest.mark.parametrize(
    ("cell", "flags", "said"),
    [
        ("", (), "line 2, column 'x' has an empty cell: .* --drop-missing"),
        ("<5", (), "line 2, column 'x' has '<5': it is not a number"),
        ("2020-01-01", (), "this is a date"),
        ("0,5", ("--strata", "z", "--strata", "n"), "--strata takes one column"),
        ("0,5", ("--costs", 1, 9), "--costs cannot go with --covariate"),
        ("0,5", ("--covariate", "t"), "part of the outcome"),
        ("0,5", ("--predict", "rows.csv", "--predictions", "rows.csv"), "already the input"),
    ],
)
def test_what_the_command_refuses(saved, command, cell, flags, said):
    rows = pd.read_csv("rows.csv", sep=";", dtype=str, keep_default_na=False)
    rows.assign(x=[cell, *rows["x"][1:]]).to_csv("rows.csv", index=False, sep=";")
    status, printed = command("report", "rows.csv", *FLAGS, *flags)
    assert status == 2 and re.search(said, printed), printed


@quiet
def test_a_file_of_units_is_read_as_carefully_as_the_data(saved, command, tmp_path):
    (tmp_path / "new.csv").write_text(
        "x;kind;t;count;z;median\n0,5;drug;0;1.000;1;a\n0,5;drug;0;300;0;b\n"
    )
    flags = (
        "report",
        "rows.csv",
        *FLAGS,
        "--predict",
        "new.csv",
        "--forecast",
        0.5,
        "--where",
        "z=1",
    )
    assert "--decimal" in command(*flags)[1]
    found = json.loads(command(*flags, "--decimal", ",", "--json", "-")[1])
    assert "among 1,300 units" in found["forecast"]["advice"]
    assert "1 row(s) of new.csv have another z" in " ".join(found["warnings"])
    scores = pd.read_csv("predictions.csv", sep=";", decimal=",")
    assert scores["median"].tolist() == ["a", "b"] and (scores["predicted_median"] > 0).all()
    assert found["regression"]["survival"].keys() == {"lowest risk", "middle risk", "highest risk"}


def test_a_slip_that_makes_labels_of_numbers_is_named(saved):
    saved.assign(x=["1O", *[0, 5, 10] * 66, 5]).drop(columns="n").rename(
        columns={"e": "event"}
    ).to_csv("rows.csv", index=False)
    with pytest.warns(sb.EstimationWarning, match="'1O' is not a number"):
        read_lifetimes("rows.csv", Layout(time="t", event="event", covariate=["x"]))


def test_a_link_that_is_nil_on_average_is_not_called_no_link():
    model = fit(units(1, 2000, lambda x: 5 * (x - 0.5) ** 2), {"x": "linear", "z": None})
    assert "No link" not in model.verdict and "not by a line" in model.plot().axes[0].get_title()


@quiet
def test_each_scenario_in_the_table_is_marked(unpainted):
    rows = units(0)
    rows = rows.assign(t=np.where(rows["z"], rows["t"], rows["t"] / 50))
    page = fit(rows, ["x"], strata_col="z").to_html(at=[0.001, 9])
    table = page.split('<table class="quoted">')[-1].split("</table>")[0]
    for row in table.split("<tr>")[2:]:
        assert ["if the risk" in cell for cell in row.split("<td")[1:]] == [False, True]
    assert page.count("times as far as the data") == 1


def test_a_contradicted_baseline_is_said_at_once():
    with pytest.warns(sb.EstimationWarning, match="contradict the assumption that a unit's risk"):
        assert "contradict" in fit(units(0, power=3), ["x"], shape="dfr").verdict


@quiet
def test_a_brief_spike_in_a_rising_risk_is_placed_and_not_called_a_hump():
    edges, rates = np.array([0, 0.2, 0.5, 0.55, 1.5, 6]), [0.15, 1, 3.2, 0.9, 1.5]
    met = -np.log1p(-(np.arange(400) + 0.5) / 400)
    ages = np.interp(met, np.append(0, np.cumsum(rates * np.diff(edges))), edges)
    rows = pd.DataFrame({"time": ages, "event": 1, "x": np.arange(400) % 2})
    found = sb.fit_regression(rows, "time", "event", ["x"])
    rates = found.at({"x": 0}).hazard_at_times([1, 4]).to_numpy()
    assert rates[1] > rates[0]
    assert re.search("rises somewhere between .*, and falls somewhere between", found.verdict)


@quiet
def test_a_scenario_names_the_stratum_that_ends_first_and_its_guarantee(command, tmp_path):
    rows = ROSSI.assign(site=np.where(ROSSI.index % 2, "long", "short"))
    is_cut = (rows["site"] == "short") & (rows["week"] > 20)
    rows.loc[is_cut, ["week", "arrest"]] = 20, 0
    rows[["week", "arrest", "age", "site"]].to_csv(path := tmp_path / "rows.csv", index=False)
    flags = ["--time", "week", "--event", "arrest", "--covariate", "age", "--strata", "site"]
    command("report", path, *flags, "--at", 40, "--out", out := tmp_path / "page.html")
    page = out.read_text()
    assert re.search("end at week 20. That is for .*short alone", page)
    assert "guaranteed: 0% to" in page
