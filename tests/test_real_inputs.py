"""Data as people hold them, which once gave a wrong number or a crash."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from lifelines import KaplanMeierFitter
from lifelines.plotting import add_at_risk_counts
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from shapebridge.messages import percent, share
from tests.support import load, quiet

pytestmark = quiet


def test_a_weibull_interval_is_not_stretched_to_hold_1():
    time = [2, 9, 3000, 3500, 4200, *np.linspace(1000, 9000, 200)]
    assert "0.12 to 0.71" in sb.assess(time, [1] * 5 + [0] * 200, n_resamples=19, rng=0).verdict


def test_a_constant_hazard_cut_short_stays_on_the_diagonal():
    lives, end = stats.expon.ppf((np.arange(2000) + 0.5) / 2000), -np.log(0.7)
    rows = np.minimum(lives, end), lives < end
    frame = sb.total_time_on_test(*rows)
    assert_allclose(frame["total_time_on_test"], frame["probability"], atol=1e-3)
    diagonal, data = sb.plot_total_time_on_test(*rows).lines
    assert_allclose(data.get_ydata(), np.interp(data.get_xdata(), *diagonal.get_data()), atol=1e-3)
    assert data.get_xdata()[-1] == pytest.approx(0.3)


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


@pytest.mark.parametrize("kind", ["float32", "Float32", "float[pyarrow]"])
@pytest.mark.parametrize("step", [0.1, np.float32(0.1)])
def test_single_precision_times_stay_on_their_grid(kind, step):
    times = np.arange(1, 40) / 10
    frame = pd.DataFrame({"time": times + 1, "entry": times}).astype(kind)
    table = sb.EventTable.from_dask(
        dd.from_pandas(frame, 2), "time", entry_col="entry", resolution=step
    )
    assert_allclose(table.time[table.observed > 0], times + 1, rtol=1e-6)
    assert_allclose(table.time[table.entered > 0], times, rtol=1e-6)


def test_arrow_durations_are_days():
    hours = pd.Series(pd.to_timedelta([12, 48, 72], "h"), dtype=pd.ArrowDtype(pa.duration("us")))
    ddf = dd.from_pandas(hours.to_frame("time"), 2)
    with pd.option_context("mode.copy_on_write", True):  # as in pandas 3
        tables = [
            *map(sb.EventTable.from_lifetimes, (hours, pa.array(hours), hours.astype("m8[s]"))),
            sb.EventTable.from_dask(ddf, "time", resolution=pd.Timedelta(hours=12)),
        ]
    for table in tables:
        assert (table.unit, table.time.tolist()) == ("days", [0, 0.5, 2, 3])


def test_nothing_rounds_to_all_or_none(capsys):
    assert [percent(x) for x in (1697 / 1703, 6 / 1703, 0.5, 1, 0)] == [
        "99.6%",
        "0.4%",
        "50%",
        "100%",
        "0%",
    ]
    assert share(0.99996, 3) == "0.99996"
    sb.fit([1, 2, 3], [1, 1, 0], weights=[1, 1, 99998], shape="none").print_summary()
    assert "0.99999" in capsys.readouterr().out


def test_lifelines_own_options():
    fit = sb.DFRFitter().fit(load("heart_transplants"), timeline=[0, 500], fit_options={})
    ax = fit.plot(xticks=[0, 250], style="r--", fontsize=7, rot=45)
    (label, _), line = ax.get_xticklabels(), ax.lines[0]
    assert (label.get_fontsize(), label.get_rotation(), line.get_linestyle()) == (7, 45, "--")
    assert line.get_xdata()[-1] == 500 and fit.plot(loglog=True).get_yscale() == "log"
