"""The lifelines face: frames, lifelines' own helpers, options, groups and plots."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.plotting import add_at_risk_counts
from lifelines.statistics import survival_difference_at_fixed_point_in_time_test
from lifelines.utils import median_survival_times, restricted_mean_survival_time
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from shapebridge.fitters import storage
from tests.support import FITS, load, quiet, random_rows, survival

pytestmark = quiet
each_fit = pytest.mark.parametrize("name", FITS)
HEARTS = sb.datasets.load_heart_transplants()


def lifelines_fit(*data, **options):
    with np.errstate():
        return KaplanMeierFitter().fit(*data, **options)


@pytest.mark.parametrize("timeline", [None, [0.0, 10, 100, 3000]])
def test_with_no_shape_the_frames_are_those_of_lifelines(timeline):
    arguments = (HEARTS["time"], HEARTS["event"], timeline, None, "all", 0.1)
    ours, theirs = sb.MeanResidualLifeFitter().fit(*arguments), lifelines_fit(*arguments)
    for name in ("survival_function_", "cumulative_density_", "event_table"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), check_names=False)
    for name in ("confidence_interval_", "confidence_interval_cumulative_density_"):
        # At time 0 lifelines' has no width.
        pd.testing.assert_frame_equal(
            getattr(ours, name).iloc[1:], getattr(theirs, name).iloc[1:], check_names=False
        )
    assert ours.conditional_time_to_event_.columns.equals(theirs.conditional_time_to_event_.columns)
    assert ours.kaplan_meier_.median_survival_time_ == ours.median_survival_time_ == 631


def test_conditional_time_to_event():
    # Rates 1/4 on [1, 3) and 1 on [3, 4), then an atom.
    values = sb.IFRFitter().fit([1, 3, 4]).conditional_time_to_event_.iloc[:, 0]
    assert values.tolist() == pytest.approx([2.5 + np.log(2), 1.5 + np.log(2), np.log(2), 0])


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")  # quad meets the jumps
@each_fit
def test_lifelines_helpers_accept_our_fitters(name):
    fit, other = FITS[name]([1, 2, 4, 5, 7, 8]), FITS[name]([2, 3, 6, 9, 9.5, 12])
    assert median_survival_times(fit) == fit.percentile(0.5)
    assert restricted_mean_survival_time(fit, 3.3) == pytest.approx(
        fit.restricted_mean(3.3), rel=1e-4
    )
    # Greenwood's sums at time 4, with lifelines' interpolation for the second.
    variances = np.array([1 / 30 + 1 / 20 + 1 / 12, 1 / 30 + 1 / 20 + 1 / 36])
    logs = np.log([fit.predict(4), other.predict(4)])
    expected = np.diff(np.log(-logs))[0] ** 2 / (variances / logs**2).sum()
    assert survival_difference_at_fixed_point_in_time_test(
        4, fit, other
    ).test_statistic == pytest.approx(expected)


def test_at_risk_counts_are_those_of_lifelines():
    def labels(fitter):
        ax = fitter.plot_survival_function(ax=plt.subplots()[1])
        add_at_risk_counts(fitter, ax=ax, xticks=[0, 1000, 2000], labels=["x"])
        return [label.get_text() for label in ax.figure.axes[-1].get_xticklabels()]

    import matplotlib.pyplot as plt

    data = HEARTS["time"], HEARTS["event"]
    assert labels(sb.DFRFitter().fit(*data)) == labels(lifelines_fit(*data))


def test_numpy_error_state_is_left_alone():
    with np.errstate(all="warn"):
        assert sb.IFRFitter().fit([1, 2, 3]).kaplan_meier_.predict(1) == pytest.approx(2 / 3)
        assert set(np.geterr().values()) == {"warn"}


def test_importing_loads_neither_r_nor_dask():
    code = "import shapebridge.bridge, sys; sys.exit(bool({'rpy2', 'dask'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@each_fit
def test_samples_follow_the_curve(name):
    fit = FITS[name](**random_rows(3, entry=False))
    draws, times = fit.sample(4000, rng=0), fit.timeline[:-1] + 0.01
    alive = (draws["time"].to_numpy() > times[:, None]).mean(axis=1)
    limit = stats.kstwo.isf(1e-5, 4000)
    assert_allclose(alive, survival(fit, times), atol=limit)
    assert 1 - draws["event"].mean() == pytest.approx(fit.predict(fit.timeline[-1]), abs=limit)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": "weibull"}, "shape must be one of"),
        ({"shape": "ifra", "horizon": 600}, "no later than the last"),
        ({"shape": "nbu", "horizon": 10}, "after the first failure"),
        ({"shape": "ifr", "horizon": 100}, "not an option of IFRFitter"),
        ({"shape": "dmrl", "between": (9, 3)}, "between must be"),
        ({"shape": "imrl", "between": (600, 700)}, "between must be"),
        ({"shape": "dmrl", "between": (3, 9), "method": "npmle"}, "projection"),
        ({"shape": "ior", "bandwidth": 0}, "bandwidth must be"),
        ({"shape": "ior", "bandwidth": "wide"}, "bandwidth must be"),
        ({"shape": "interpolated", "intervals": 2.5}, "intervals must be"),
        ({"shape": "ifr", "alpha": 95}, "alpha must"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sb.fit(load("guinea_pigs"), **options)


def test_what_a_fit_lacks_is_explained():
    fit = sb.NBUFitter().fit(load("guinea_pigs"))
    for method in (fit.hazard_at_times, fit.density_at_times, fit.odds_rate_at_times):
        with pytest.raises(ValueError, match=r"jumps.*IFRFitter"):
            method(100)
    with pytest.raises(AttributeError, match="does not maximise"):
        _ = fit.log_likelihood_
    with pytest.raises(AttributeError, match="not fitted yet"):
        sb.NBUFitter().predict(1)


def test_a_default_horizon_that_constrains_nothing_gives_kaplan_meier():
    with pytest.warns(sb.EstimationWarning, match="nothing is constrained"):
        fit = sb.IFRAFitter().fit([1, 2, 3], [0, 1, 1], weights=[100, 1, 1])
    assert survival(fit, [1.5, 2.5]).tolist() == [1, 0.5]


@pytest.mark.parametrize(
    ("shape", "word"), [("dmrl", "restricted"), ("imrl", "extrapolat"), ("ifr", "restricted")]
)
def test_means_past_a_censored_end_are_flagged(shape, word):
    with pytest.warns(sb.EstimationWarning, match=word):
        frame = sb.fit(load("generator_fans"), shape=shape).mean_residual_life_
    assert word in frame.columns[0]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_bad_group_is_named_and_loses_no_other(n_jobs):
    frame = pd.DataFrame(
        {"t": [1, 3, 4, 2, -1, 5, 7], "arm": ["a", "a", "a", "b", "b", None, None]}, index=[0] * 7
    )
    with pytest.warns(sb.EstimationWarning, match="Group 'b' could not be fitted.*-1"):
        fits = sb.fit_groups(frame, "t", by="arm", shape="ifr", n_jobs=n_jobs)
    assert list(fits.errors) == ["b"] and len(fits) == 2
    assert fits["a"].label == "a" and fits["a"].predict(2) == pytest.approx(np.exp(-0.25))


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


@pytest.mark.parametrize("shape", ["ifr", "dmrl", "nbue", "log-concave"])
def test_mean_residual_life_survives_underflow(shape):
    fit = sb.fit([*range(1, 1000), 1e9], shape=shape)
    assert fit.predict(9e8) == 0
    assert fit.mean_residual_life_at_times(9e8).iloc[0] == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize("shape", ["ior", "dor"])
def test_a_bandwidth_near_round_off_leaves_the_curve_alone(shape):
    near = [0.1, 0.3, 0.3, 0.1 + 0.2, 0.1 + 0.2, 1]
    assert sb.fit(near, shape=shape, bandwidth="auto").bandwidth_ > 0.01
    tiny, none = (
        sb.fit(load("guinea_pigs"), shape=shape, bandwidth=width) for width in (1e-15, None)
    )
    assert tiny.predict(150) == none.predict(150)


def test_smoothing_that_wipes_out_the_tail_is_avoided_or_flagged():
    lives, times = np.linspace(0.001, 1, 1000), np.linspace(0, 1, 101)
    assert_allclose(
        sb.IORFitter(bandwidth="auto").fit(lives).predict(times), 1 - times, atol=1000**-0.5
    )
    with pytest.warns(sb.EstimationWarning, match="smaller bandwidth"):
        sb.IORFitter(bandwidth=0.15).fit(lives)


def test_the_bias_of_the_dmrl_likelihood_is_flagged():
    with pytest.warns(sb.EstimationWarning, match="biased at any sample size"):
        sb.DMRLFitter(method="npmle").fit(stats.expon.ppf((np.arange(200) + 0.5) / 200))


@pytest.mark.parametrize(
    "options", [{"loc": (0, 9)}, {"iloc": slice(500, 600)}, {"loc": slice(600, None)}]
)
def test_a_plot_of_no_times_is_refused(options):
    with pytest.raises(ValueError, match="loc"):
        sb.IFRFitter().fit(load("guinea_pigs")).plot(**options)


@pytest.mark.filterwarnings("error")
def test_fractional_weights_are_no_ties_and_spoil_intervals():
    fit = sb.IFRFitter().fit(np.arange(1, 41), weights=np.full(40, 12.5))
    with pytest.warns(sb.EstimationWarning, match="not whole"):
        fit.confidence_interval_  # noqa: B018
    with pytest.warns(sb.EstimationWarning, match="coarse"):
        sb.IFRFitter().fit(np.arange(99) % 3 + 1, weights=np.full(99, 0.5))


def test_groups_with_different_origins_are_pointed_out():
    rows = pd.DataFrame({"entry": [1, 1, 2, 2], "time": [3, 4, 5, 6]})
    with pytest.warns(sb.EstimationWarning, match="from 1 to 2"):
        sb.fit_groups(rows, "time", by="entry", entry_col="entry", shape="ifr")


def test_log_log_plots_are_scaled_to_the_data():
    ax = sb.IFRFitter().fit(np.arange(1, 101)).plot_loglogs()
    assert np.log(1e-4) < ax.get_ylim()[0] < np.log(0.01)


def test_a_pickle_from_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(storage, "FORMAT", storage.FORMAT + 1)
        stored = pickle.dumps(sb.IFRFitter().fit([1, 3, 4]))
    with pytest.raises(ValueError, match="later version"):
        pickle.loads(stored)
