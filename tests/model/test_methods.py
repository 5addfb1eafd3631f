"""One number has one interval for each `method`, wherever it is shown."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.drawing import report_figures
from shapebridge.fitters.base import model_of
from tests.support import limits, load, quiet

pytestmark = quiet


@pytest.fixture(scope="module")
def fit():
    return sb.fit(load("guinea_pigs"), shape="ifr", smooth=True)


@pytest.mark.parametrize("method", ["safe", "model", "pointwise"])
def test_the_plot_and_the_command_agree_with_estimate(fit, method, command):
    ax = fit.plot(method=method, ci_only_lines=True, unconstrained=False)
    (times, lower), (_, upper) = (line.get_data() for line in ax.lines[1:3])
    found = fit.estimate("survival", times, method=method)
    assert_allclose([lower, upper], limits(found))
    assert found.attrs["method"] == method and method in found.attrs["assumes"]
    assert method in ax.get_legend_handles_labels()[1][1]
    flags = ["--shape", "ifr", "--smooth", "--method", method, "--json", "-"]
    (group,) = json.loads(command("fit", "guinea_pigs", *flags)[1])["groups"]
    curve = group["curve"]
    assert group["curve_method"] == method
    assert_allclose(
        [curve["lower"], curve["upper"]],
        limits(fit.estimate("survival", curve["time"], method=method)),
    )


def test_pointwise_limits_are_those_of_the_frame(fit):
    found = fit.estimate("survival", fit.timeline, method="pointwise")
    assert_allclose(limits(found), fit.confidence_interval_.T)
    with pytest.raises(ValueError, match="survival only"):
        fit.estimate("quantile", method="pointwise")


def test_a_pages_figure_has_the_limits_of_its_table(fit):
    from matplotlib import pyplot

    report_figures.survival(pyplot.gca(), [model_of(fit)], "days")
    corners = pyplot.gca().collections[0].get_paths()[0].vertices
    time = corners[300, 0]
    drawn = np.unique(corners[corners[:, 0] == time, 1])
    assert_allclose(drawn, limits(fit.estimate("survival", time)).ravel())


def test_every_decision_takes_alpha_and_method(fit):
    early = sb.fit(load("aarset_devices"), shape="bathtub", smooth=True)
    widths = {}
    for method, alpha in (("safe", 0.05), ("model", 0.05), ("model", 0.3)):
        options = {"method": method, "alpha": alpha}
        fleet = sb.forecast(fit, [100], 50, [5000], **options)
        plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=10, **options)
        assert fleet.method == plan.method == method
        assert f"{1 - alpha:.0%} {method} limits" in sb.burn_in(early, 10, **options).advice
        widths[method, alpha] = np.array([fleet.upper - fleet.lower, np.ptp(plan.saving_interval)])
    assert (widths["model", 0.3] < 0.7 * widths["model", 0.05]).all()
    assert widths["model", 0.05][0] < widths["safe", 0.05][0]


def test_one_side_at_the_command(fit, command):
    flags = ["--shape", "ifr", "--smooth", "--side", "lower", "--json", "-"]
    b10 = json.loads(command("fit", "guinea_pigs", *flags)[1])["groups"][0]["numbers"][0]
    assert (b10["lower"], b10["upper"]) == (
        fit.estimate("quantile", 0.1, side="lower")["lower"].iloc[0],
        None,
    )
