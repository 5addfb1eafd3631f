"""Data as people hold them, which once gave a wrong number or a crash."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from lifelines import AalenJohansenFitter, KaplanMeierFitter, NelsonAalenFitter
from lifelines.plotting import add_at_risk_counts
from numpy.testing import assert_allclose
from scipy import stats

import shapebridge as sb
from shapebridge.messages import percent, share
from tests.support import TESTS, load, quiet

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


SPLIT = pd.DataFrame(
    [["A", 0, 7, 0], ["B", 14, 18, 1], ["A", 7, 12, 1], ["B", 0, 7, 0], ["B", 7, 14, 0],
     ["C", 0, 5, 1], ["D", 0, 7, 0], ["D", 7, 9, 0]],
    columns=["id", "entry", "durations", "event_observed"],
)  # fmt: skip
WHOLE = [12, 18, 5, 9], [1, 1, 1, 0]


def test_rows_of_one_unit_are_joined():
    rows = SPLIT.to_dict("series")
    assert "4 total observations, 1 right-censored" in repr(sb.fit(**rows, shape="log-concave"))
    for test in TESTS.values():
        assert test(**rows).p_value == test(*WHOLE).p_value
    fits = sb.fit_groups(
        SPLIT.assign(arm=1),
        "durations",
        "event_observed",
        by="arm",
        shape="ifr",
        entry_col="entry",
        id_col="id",
    )
    assert fits[1].durations.tolist() == WHOLE[0]
    with pytest.warns(sb.EstimationWarning, match=r"'id' looks like an id.*id_col"):
        sb.fit_groups(SPLIT.assign(arm=1), "durations", by="arm", shape="ifr")


def test_a_unit_that_comes_back_is_counted_once_and_not_at_risk_while_away():
    table = sb.EventTable.from_lifetimes([2, 9, 3, 8], [0, 1, 1, 0], [0, 5, 0, 0], id=[1, 1, 2, 3])
    assert "3 observations" in repr(table) and table.survival[table.time == 3] == 0.5
    assert "3 total observations, 1 right-censored" in repr(sb.fit(table, shape="none"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"event_observed": [1, 1, 1]}, "row 1.*recurrent events.*first failure"),
        ({"event_observed": [1, 0, 1], "entry": [0, 4, 0]}, "recurrent events"),
        ({"entry": [0, 3, 0]}, "overlap"),
        ({}, "overlap"),
        ({"entry": [0, 4, 0], "weights": [1, 2, 1]}, "weight changes"),
        ({"id": ["a", None, "b"]}, "missing value in row 1"),
        ({"id": [1]}, "id has 1 rows"),
    ],
)
def test_units_that_cannot_be_joined(rows, message):
    with pytest.raises(ValueError, match=message):
        sb.fit([4, 9, 5], **{"event_observed": [0, 1, 1], "id": [*"aab"], **rows}, shape="ifr")


def test_a_later_start_is_conditional_on_reaching_it():
    # Of five who reach time 2 one fails at once, as survfit(start.time = 2) counts it.
    fit = sb.fit([1, 2, 3, 4, 5, 6], shape="none", start_time=2)
    assert fit.predict([1.5, 2, 3]).tolist() == pytest.approx([1, 0.8, 0.6])
    lives = stats.expon.ppf((np.arange(300) + 0.5) / 300)
    assert sb.exponentiality_test(sb.fit(lives, shape="none"), start_time=1, rng=0).p_value > 0.2
    with pytest.raises(ValueError, match="start_time must be"):
        sb.fit([1, 2], shape="ifr", start_time=2)


@pytest.mark.parametrize(
    "rows",
    [
        {"durations": [1, 2, 6, 7], "event_observed": [1, 0, 1, 1], "entry": [0, 0, 5, 5]},
        {"durations": [1, 3, 4, 5], "entry": [0, 1, 1, 2]},
    ],
)
def test_the_advice_on_a_gap_works(rows):
    with pytest.raises(ValueError, match="start_time=") as refused:
        sb.fit(**rows, shape="none")
    start = float(str(refused.value).split("=")[-1][:-1])
    assert sb.fit(**rows, shape="none", start_time=start).predict(start) == 1


@pytest.mark.filterwarnings("ignore:::statsmodels", "ignore:Maximum Likelihood")
def test_other_libraries_objects_stand_for_durations():
    from sksurv.util import Surv
    from statsmodels.duration.survfunc import SurvfuncRight

    time, failed = np.array([2.0, 3, 5, 8, 9]), np.array([True, False, True, True, False])
    for other in (
        Surv.from_arrays(failed, time, "died", "days"),
        stats.CensoredData.right_censored(time, ~failed),
        SurvfuncRight(time, failed),
    ):
        assert sb.fit(other, shape="none").predict([2, 8]).tolist() == pytest.approx([0.8, 0.8 / 3])
        with pytest.raises(ValueError, match="holds its own data"):
            sb.fit(other, failed, shape="ifr")
    theirs = SurvfuncRight(time, failed, freq_weights=np.arange(1, 6))
    assert_allclose(sb.fit(theirs, shape="none").predict(theirs.surv_times), theirs.surv_prob)
    with pytest.raises(ValueError, match="does not keep the entry times"):
        sb.fit(SurvfuncRight(time, failed, entry=np.array([0, 0, 2.5, 0, 4])), shape="ifr")
    with pytest.raises(ValueError, match="covariates"):
        sb.fit(
            SurvfuncRight(time, failed, exog=np.array([[0.3], [1], [0.1], [0.9], [0.2]])),
            shape="ifr",
        )


def test_polars_and_arrow_frames_are_grouped():
    import polars as pl

    columns = {
        "t": [1, 3, 4, 2, 5],
        "e": ["dead"] * 4 + ["alive"],
        "arm": [*"aaabb"],
        "x": [[1]] * 5,
    }
    for frame in (pl.DataFrame(columns), pa.table(columns), pa.record_batch(columns)):
        fits = sb.fit_groups(frame, "t", "e", by="arm", shape="none")
        assert [fit.predict(3) for fit in fits.values()] == pytest.approx([1 / 3, 1 / 2])
        with pytest.raises(ValueError, match=r"no column 'age'.*'x'"):
            sb.fit_groups(frame, "age", by="arm", shape="none")


@pytest.mark.parametrize(
    "times", [pd.to_timedelta([1, 2.5, 3], "D"), pd.date_range("2020", periods=3)]
)
@pytest.mark.parametrize("fitter", [KaplanMeierFitter, NelsonAalenFitter])
def test_a_lifelines_fitter_of_nanoseconds_is_pointed_out(times, fitter):
    with np.errstate(), pytest.warns(sb.EstimationWarning, match="nanoseconds"):
        sb.IFRFitter().fit(fitter().fit(times))


def test_competing_risks_are_refused():
    with np.errstate(), pytest.raises(ValueError, match="competing risks"):
        sb.IFRFitter().fit(AalenJohansenFitter().fit([1, 2, 3, 4], [1, 2, 0, 1], 1))


def test_events_as_words():
    for words in (
        ["Dead", "alive", "dead"],
        pd.Series(["1:DECEASED", "0:LIVING", "1:DECEASED"], dtype="category"),
    ):
        assert sb.fit([1, 2, 3], words, shape="none").event_observed.tolist() == [True, False, True]
    with pytest.raises(ValueError, match=r"'broke' in row 1.*status =="):
        sb.fit([1, 2], ["dead", "broke"], shape="none")


@pytest.mark.filterwarnings("error")
def test_advice_on_a_censoring_flag_does_not_swap_failures_with_censorings():
    trial = pd.DataFrame({"AVAL": [6, 10, 15, 22], "CNSR": [0, 1, 0, 2], "arm": 1})
    for function in (
        lambda rows: sb.fit(rows["AVAL"], rows["CNSR"], shape="none"),
        lambda rows: sb.fit_groups(rows, "AVAL", "CNSR", by="arm", shape="none"),
    ):
        with pytest.raises(ValueError, match="CNSR == 0") as refused:
            function(trial)
        assert "== 1" not in str(refused.value) and "== 2" not in str(refused.value)
        with pytest.warns(sb.EstimationWarning, match="CNSR == 0"):
            function(trial[:3].assign(CNSR=[0, 1, 1]))
    assert sb.fit(trial["AVAL"], trial["CNSR"] == 0, shape="none").predict(6) == 0.75
