"""A model's plots: these choose what to show, and `canvas` draws it."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from tests.support import HEARTS, cut_off, load, quiet

pytestmark = quiet


def test_the_shading_that_leads_past_the_data_is_of_the_same_safe_limits():
    fit = sb.fit(range(1, 21), [1] * 10 + [0] * 10, shape="ifr")
    ax = fit.plot(until=30)
    lowest = ax.collections[0].get_paths()[0].vertices[:, 1].min()
    assert lowest == pytest.approx(fit.estimate("survival", at=20)["lower"].item())
    assert "95% safe limits" in ax.get_legend_handles_labels()[1]


def test_a_plot_past_the_data_follows_a_background():
    fit = sb.fit([1, 2, 4, 4], [1, 1, 0, 0], shape="none", unit="years")
    ax = fit.plot(until=30, tail="cured", background=sb.Background([0], [0.1], 0))
    times, drawn = ax.lines[-1].get_data()
    assert_allclose(drawn, 0.5 * np.exp(-0.1 * (times - 4)))


def test_plots_past_the_data_and_on_weibull_paper():
    law = stats.weibull_min(2)
    fit = sb.fit(*cut_off(law), shape="ifr", smooth=True)
    times, drawn = fit.plot(until=2, tail="weibull").lines[-1].get_data()
    assert_allclose(drawn, law.sf(times), atol=0.01)
    with pytest.raises(ValueError, match="past the last time"):
        fit.plot(tail="weibull")
    times, straight = fit.plot_weibull(plt.subplots()[1]).lines[-1].get_data()
    assert_allclose(straight, 2 * np.log(times), atol=0.05)


@pytest.mark.parametrize(
    "quantity",
    ["survival_function", "cumulative_density", "cumulative_hazard", "mean_residual_life"],
)
def test_plots_show_the_fit_its_reference_and_the_horizon(quantity):
    fit, free = (sb.fit(load("heart_transplants"), shape=shape) for shape in ("dfra", "none"))
    ax = getattr(fit, f"plot_{quantity}")(band=True, rng=0, color="red")
    *curves, horizon = ax.lines
    for line, source in zip(curves, (fit, free), strict=True):
        assert_allclose(
            line.get_ydata(), getattr(source, f"{quantity}_at_times")(line.get_xdata()), atol=1e-12
        )
    assert horizon.get_xdata()[0] == 1945 and len(ax.collections) == 1


@pytest.mark.parametrize("quantity", ["hazard", "density", "odds_rate"])
def test_rate_plots_show_crude_rates(quantity):
    # For these lives the hazard and the odds rate start near 1, and so does the density.
    fit = sb.IFRFitter().fit(stats.expon.ppf((np.arange(2000) + 0.5) / 2000))
    fitted, crude = getattr(fit, f"plot_{quantity}")(loc=slice(0.01, 0.02)).lines
    assert_allclose([fitted.get_ydata(), crude.get_ydata()], 1, atol=0.05)


def test_jumps_are_drawn_upright():
    x, y = sb.NBUFitter().fit(load("guinea_pigs")).plot_survival_function().lines[0].get_data()
    assert np.diff(x)[np.abs(np.diff(y)) > 1e-12].max() < 1e-5


def test_lifelines_plot_options_and_awkward_labels():
    fit = sb.DFRFitter(label=r"_$\bad{$").fit(load("heart_transplants"))
    ax = fit.plot(
        show_censors=True, at_risk_counts=True, ci_only_lines=True, title="T", figsize=(7, 5)
    )
    ax.figure.canvas.draw()
    assert "bad" in ax.get_legend().get_texts()[0].get_text()
    assert len(ax.lines[-1].get_xdata()) == HEARTS.query("event == 0")["time"].nunique()


@pytest.mark.parametrize(
    "options", [{"loc": (0, 9)}, {"iloc": slice(500, 600)}, {"loc": slice(600, None)}]
)
def test_a_plot_of_no_times_is_refused(options):
    with pytest.raises(ValueError, match="loc"):
        sb.IFRFitter().fit(load("guinea_pigs")).plot(**options)


def test_log_log_plots_are_scaled_to_the_data():
    ax = sb.IFRFitter().fit(np.arange(1, 101)).plot_loglogs()
    assert np.log(1e-4) < ax.get_ylim()[0] < np.log(0.01)
