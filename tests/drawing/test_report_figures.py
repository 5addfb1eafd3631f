"""The report's figures. Each keeps its legend below the data and its numbers free of exponents."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import shapebridge as sb
from shapebridge.drawing import report_figures
from shapebridge.fitters.base import model_of
from tests.support import load, quiet

pytestmark = quiet


def test_numbers_at_risk_are_those_counted_by_hand():
    fit = sb.fit([2, 4, 4, 7, 9], [1, 0, 1, 1, 1], entry=[0, 0, 3, 3, 5], shape="none")
    times = np.array([0, 2, 2.5, 3.5, 4, 4.5, 6, 9, 10])
    assert list(model_of(fit).sample.numbers_at_risk(times)) == [2, 2, 1, 3, 3, 1, 2, 1, 0]


def test_the_hazard_lies_in_its_limits_with_the_legend_off_the_data():
    result = sb.assess(load("breast_cancer"), unit="days")
    ax = Figure(layout="constrained").subplots()
    report_figures.hazard(ax, model_of(result.fit), result.trends.stretches, "days")
    ax.figure.draw_without_rendering()
    inside = ax.collections[0].get_paths()[0].contains_points(ax.lines[0].get_xydata()[3:-3])
    assert inside.all() and ax.get_legend().get_window_extent().y1 < ax.get_window_extent().y0
    assert "10,000 days" in ax.get_ylabel()


@pytest.mark.parametrize("name", ["turbine_parts", "breast_cancer", "guinea_pigs"])
def test_the_figure_has_four_panels_and_residual_life_only_with_follow_up(name):
    figure = sb.assess(load(name), rng=0).plot()
    assert len(figure.axes) == 4
    assert ("residual" in figure.axes[3].get_ylabel()) == (name == "guinea_pigs")
