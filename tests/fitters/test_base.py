"""The base class of all fitters: lifelines' interface, as thin calls to functions of a `Model`."""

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
from tests.support import FITS, HEARTS, load, quiet, random_rows, survival

pytestmark = quiet


each_fit = pytest.mark.parametrize("name", FITS)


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


@pytest.mark.filterwarnings("error")
def test_fractional_weights_are_no_ties_and_spoil_intervals():
    fit = sb.IFRFitter().fit(np.arange(1, 41), weights=np.full(40, 12.5))
    with pytest.warns(sb.EstimationWarning, match="not whole"):
        fit.confidence_interval_  # noqa: B018
    with pytest.warns(sb.EstimationWarning, match="coarse"):
        sb.IFRFitter().fit(np.arange(99) % 3 + 1, weights=np.full(99, 0.5))


def test_risk_tables_count_those_who_have_entered():
    time, entry = [3, 12, 25, 40, *range(14, 34)], [0] * 4 + [8] * 20
    fit = sb.IFRFitter().fit(time, entry=entry)
    ax = fit.plot()
    add_at_risk_counts(fit, ax=ax, xticks=[10], rows_to_show=["At risk"])
    assert ax.figure.axes[-1].get_xticklabels()[0].get_text().split()[-1] == "23"
    with np.errstate():
        theirs = KaplanMeierFitter().fit(time, entry=entry).event_table
    pd.testing.assert_frame_equal(fit.event_table, theirs, check_index_type=False)
    assert sb.EventTable.from_lifetimes(fit).at_risk[2] == 3  # at time 8 itself


def test_lifelines_own_options():
    fit = sb.DFRFitter().fit(load("heart_transplants"), timeline=[0, 500], fit_options={})
    ax = fit.plot(xticks=[0, 250], style="r--", fontsize=7, rot=45)
    (label, _), line = ax.get_xticklabels(), ax.lines[0]
    assert (label.get_fontsize(), label.get_rotation(), line.get_linestyle()) == (7, 45, "--")
    assert line.get_xdata()[-1] == 500 and fit.plot(loglog=True).get_yscale() == "log"
