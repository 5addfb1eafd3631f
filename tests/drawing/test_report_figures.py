"""The report's figures. Each keeps its legend below the data and its numbers free of exponents."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import shapebridge as sb
from shapebridge.drawing import report_figures
from shapebridge.drawing.pictures import recommended_picture
from shapebridge.fitters.base import model_of
from tests.support import ideal, load, quiet

pytestmark = [quiet, pytest.mark.usefixtures("few_draws")]


def test_numbers_at_risk_are_those_counted_by_hand():
    fit = sb.fit([2, 4, 4, 7, 9], [1, 0, 1, 1, 1], entry=[0, 0, 3, 3, 5], shape="none")
    times = np.array([0, 2, 2.5, 3.5, 4, 4.5, 6, 9, 10])
    assert list(model_of(fit).sample.numbers_at_risk(times)) == [2, 2, 1, 3, 3, 1, 2, 1, 0]


def test_the_hazard_lies_in_its_limits_with_the_legend_off_the_data():
    result = sb.assess(load("breast_cancer"), unit="days")
    ax = Figure(layout="constrained").subplots()
    model = model_of(result.fit)
    report_figures.hazard(ax, model, recommended_picture(model), result.trends.stretches, "days")
    ax.figure.draw_without_rendering()
    inside = ax.collections[0].get_paths()[0].contains_points(ax.lines[0].get_xydata()[3:-3])
    assert inside.all() and ax.get_legend().get_window_extent().y1 < ax.get_window_extent().y0
    assert "10,000 days" in ax.get_ylabel()


@pytest.mark.parametrize("name", ["turbine_parts", "breast_cancer", "guinea_pigs"])
def test_the_figure_has_four_panels_and_residual_life_only_with_follow_up(name):
    figure = sb.assess(load(name), rng=0).plot()
    assert len(figure.axes) == 4
    assert ("residual" in figure.axes[3].get_ylabel()) == (name == "guinea_pigs")


@pytest.mark.parametrize(("slower", "is_one_range"), [(2, True), (20, False)])
def test_the_hazards_of_groups_share_a_unit_and_if_alike_a_range(
    command, tmp_path, monkeypatch, slower, is_one_range
):
    drawn, draw = [], report_figures.hazard
    monkeypatch.setattr(report_figures, "hazard", lambda ax, **x: drawn.append(ax) or draw(ax, **x))
    lives = 30 * np.outer([1, slower], ideal(stats.weibull_min(1), 60)).ravel()
    rows = pd.DataFrame({"months": lives, "event": 1, "arm": np.repeat(["a", "b"], 60)})
    rows.to_csv(tmp_path / "arms.csv", index=False)
    command(
        "report", tmp_path / "arms.csv", "--time", "months", "--by", "arm", "--out", tmp_path / "x"
    )
    first, second = drawn
    assert first.get_ylabel() == second.get_ylabel() and "months at risk" in first.get_ylabel()
    assert (first.get_ylim() == second.get_ylim()) == is_one_range
