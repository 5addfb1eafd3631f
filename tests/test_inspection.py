"""Interval-censored, left-censored and grouped data."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose
from scipy import optimize, stats

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.data import bundled, intervals
from shapebridge.estimators.inspected import shaped, turnbull
from tests import literal
from tests.support import FITS, ROOT, SPLINES, inner_times, load, quiet, random_rows, survival
from tests.test_shapes import has_shape, rises

pytestmark = quiet
KNOWN = json.loads((ROOT / "tests/data/published_limits.json").read_text())
STEPS = ("none", "ifr", "dfr", "bathtub", "step hump")
each_fit = pytest.mark.parametrize("name", [*STEPS, *SPLINES])
INF = np.inf


def visits(seed, n=300, shape=1.5, exact=0.0):
    rng = np.random.default_rng(seed)
    life = rng.weibull(shape, n)
    seen = np.column_stack(
        (np.zeros(n), rng.uniform(0.1, 0.6, (n, 5)).cumsum(axis=1), np.full(n, INF))
    )
    after = (seen < life[:, None]).sum(axis=1)
    lower, upper = seen[np.arange(n), after - 1], seen[np.arange(n), after]
    known = (rng.random(n) < exact) & (upper < INF)
    return np.where(known, life, lower), np.where(known, life, upper)


@pytest.mark.parametrize("data", bundled.INSPECTED)
@pytest.mark.parametrize("name", STEPS)
def test_known_log_likelihoods(data, name):
    fit = FITS[name](load(data))
    assert fit.log_likelihood_ == pytest.approx(
        KNOWN[data]["log_likelihood"][name.split()[-1]], abs=1e-5
    )
    assert fit.certified_


@pytest.mark.parametrize("seed", range(6))
def test_the_maximum_is_a_general_optimisers_over_every_turn(seed):
    rng = np.random.default_rng(seed)
    lower = np.append(rng.integers(0, 7, 25), [8, 8]).astype(float)
    upper = np.append(
        np.where(rng.random(25) < 0.3, INF, lower[:25] + rng.integers(1, 3, 25)),
        [INF, INF if seed % 2 else 9],
    )
    rows = (
        lower,
        upper,
        np.floor(lower * rng.random(27)) * (np.arange(27) < 10),
        rng.integers(1, 5, 27).astype(float),
    )
    table = sb.IntervalTable.from_bounds(lower, upper, rows[3], rows[2])

    def best(first, turns):
        return max(
            literal.inspected_maximum(
                *rows, lambda count, k=k: np.where(np.arange(count) < k, first, -first)
            )
            for k in turns
        )

    expected = [
        best(0, [0]),
        best(1, [99]),
        best(-1, [99]),
        best(-1, range(10)),
        best(1, range(10)),
    ]
    assert_allclose([FITS[name](table).log_likelihood_ for name in STEPS], expected, atol=2e-5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("none", None),
        ("ifr", "rises"),
        ("dfr", "falls"),
        ("bathtub", "bathtub"),
        ("step hump", "hump"),
    ],
)
def test_on_exact_and_right_censored_rows_the_solvers_give_todays_fits(seed, name, pattern):
    rows = random_rows(seed)
    bounds = (
        rows["durations"],
        np.where(rows["event_observed"], rows["durations"], INF),
        rows["weights"],
        rows["entry"],
    )
    today, data = FITS[name](**rows), intervals.counted(*intervals.check_bounds(*bounds))
    times, curve = (
        inner_times(today),
        shaped.shaped_hazard(data, pattern) if pattern else turnbull.turnbull(data),
    )
    if pattern == "hump":  # here a censored time also starts a cell, so the peak can be narrower
        assert curve.log_likelihood >= today.log_likelihood_ - 1e-6
    else:
        assert_allclose(curve.survival(times), survival(today, times), atol=1e-6)
    assert_allclose(
        survival(FITS[name](sb.IntervalTable.from_bounds(*bounds)), times),
        survival(today, times),
        atol=1e-12,
    )


def test_many_exact_rows_among_intervals_reach_a_self_consistent_curve():
    lower, upper = visits(0, 1500, exact=0.5)
    fit = sb.MeanResidualLifeFitter().fit_interval_censoring(lower, upper)
    t, before = 0.8, survival(fit, np.where(lower == upper, lower - 1e-12, lower))
    after = np.where(upper < INF, survival(fit, np.minimum(upper, fit.timeline[-1])), 0)
    outlives = ((np.minimum(fit.predict(t), before) - after) / (before - after)).clip(0)
    assert fit.certified_ and outlives.mean() == pytest.approx(fit.predict(t), abs=1e-7)


rows_strategy = st.lists(
    st.tuples(st.integers(0, 12), st.sampled_from([0, 1, 2, 5, INF]), st.integers(1, 3)),
    max_size=12,
)


@each_fit
@given(rows_strategy)
def test_is_a_curve_of_its_shape_that_scales_and_treats_weights_as_rows(name, rows):
    lower, length, weights = np.array([(1, 2, 1), (4, 3, 1), *rows], dtype=float).T
    fit = FITS[name](sb.IntervalTable.from_bounds(lower, lower + length, weights))
    times, shape = inner_times(fit), FITS[name].keywords["shape"]
    times = times[times < fit.horizon_]
    assert fit.certified_ and rises(-survival(fit, [0, *times]))
    if shape not in ("none", "smooth") and fit.horizon_ == fit.timeline[-1]:
        assert has_shape(shape, fit)
    repeated = (7.5 * x.repeat(weights.astype(int)) for x in (lower, lower + length))
    other = pickle.loads(pickle.dumps(FITS[name](sb.IntervalTable.from_bounds(*repeated))))
    exact = weights[(length == 0) & (lower > 0)].sum() * np.log(7.5)
    if name in SPLINES or not exact:
        assert other.log_likelihood_ == pytest.approx(fit.log_likelihood_ - exact, abs=1e-5)
    _, low, high = fit.estimate("survival", 3.0).iloc[0]
    assert 0 <= low < high <= 1


@pytest.mark.parametrize("name", ["ifr", "bathtub", "step hump", "none", "smooth ifr"])
def test_grouped_weibull_data_give_no_bias_at_the_grid(name):
    law, times = stats.weibull_min(1.5), [0.5, 1, 1.5, 2]
    recorded = np.ceil(2 * law.ppf((np.arange(20_000) + 0.5) / 20_000)) / 2
    assert_allclose(survival(FITS[name](recorded, grouped=True), times), law.sf(times), atol=2e-3)
    with pytest.warns(sb.EstimationWarning, match="grouped=True"):
        sb.fit(recorded, shape="ifr")


def test_cells_are_found_from_the_times_or_given():
    def bounds(times, grouped=True):
        fit = sb.fit(np.repeat(times, 4), shape="none", grouped=grouped)
        return fit.lower_bound.round(9).tolist()

    assert bounds([0.3, 0.4, 0.5, 0.7]) == [0.2, 0.3, 0.4, 0.6]
    assert bounds([1, 3, 6, 12, 24]) == [0, 1, 3, 6, 12]
    assert bounds([0.5, 1.5, 2.5]) == [0, 1, 2]
    assert bounds([10, 20], 2) == [8, 18]


@pytest.mark.filterwarnings("ignore")  # lifelines' own
def test_every_way_in_gives_the_same_fit():
    lower, upper = np.array([0, 0, 2.0, 3, 4.5]), np.array([1, 2.5, 2.0, 3, 4.5])
    expected, observed = (
        sb.IFRFitter().fit_interval_censoring(lower, upper, lower == upper),
        lower == upper,
    )
    frame = pd.DataFrame({"a": lower, "b": upper, "arm": 1})
    with np.errstate():
        others = [
            sb.IFRFitter().fit_left_censoring(upper, observed),
            sb.IFRFitter().fit(KaplanMeierFitter().fit_left_censoring(upper, observed)),
            sb.IFRFitter().fit(KaplanMeierFitter().fit_interval_censoring(lower, upper)),
            sb.IFRFitter().fit(stats.CensoredData.left_censored(upper, ~observed)),
            sb.IFRFitter().fit(stats.CensoredData.interval_censored(lower, upper)),
            sb.IFRFitter().fit(sb.fit(expected, shape="none")),
            sb.IFRFitter().fit_interval_censoring(
                *(pd.to_timedelta(x, "D") for x in (lower, upper))
            ),
            sb.fit_groups(frame, lower_col="a", upper_col="b", by="arm", shape="ifr")[1],
        ]
    for other in others:
        assert other.predict([1, 3]).tolist() == pytest.approx(expected.predict([1, 3]).tolist())


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("lower,upper\n0,2\n1,inf\n3,\n,4\n", ""),
        ("Last seen;Found\n0;2,0\n1;NA\n3;-\n0;4\n", "--lower|Last seen|--upper|found"),
        ("time,event\n2,1\n1,0\n3,0\n4,1\n", "--inspected"),
    ],
)
def test_files(content, flags, tmp_path):
    (tmp_path / "in.csv").write_text(content)
    arguments = [
        str(tmp_path / "in.csv"),
        "--shape=none",
        f"--out={tmp_path / 'out.csv'}",
        *filter(None, flags.split("|")),
    ]
    assert main(["fit", *arguments]) == 0
    # Of those looked at at 2 and 3 one had failed, and the pooled share is a half.
    assert pd.read_csv(tmp_path / "out.csv").set_index("time")["survival"][
        [1, 3, 4]
    ].tolist() == pytest.approx([1, 0.5, 0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": [0, np.nan]}, "lower has a missing.*row 1.*give 0"),
        ({"upper": [1, np.nan]}, "upper has a missing.*give inf"),
        ({"upper": [1, 0.5]}, "below the lower bound"),
        ({"lower": [-1, 1]}, "not negative"),
        ({"upper": [1]}, "upper has 1 rows"),
        ({"upper": [INF, INF]}, "no failures"),
        ({"lower": [0, 0]}, "No unit is known"),
        ({"entry": [0.5, 0]}, "after the lower bound"),
        ({"entry": [0, 1], "lower": [0, 1.5]}, "leaves a gap"),
        ({"weights": [0, 0]}, "no rows"),
        ({"upper": pd.to_timedelta([1, 2], "D")}, "all be timedeltas"),
    ],
)
def test_bad_bounds(change, message):
    with pytest.raises(ValueError, match=message):
        sb.IntervalTable.from_bounds(**{"lower": [0, 1], "upper": [1, 2], **change})


def test_what_has_no_sound_form_is_refused_by_name(monkeypatch):
    table = load("turbine_wheels")
    with pytest.raises(ValueError, match=r"NBUFitter cannot take interval.*'hump'"):
        sb.fit(table, shape="nbu")
    for function in (
        sb.exponentiality_test,
        sb.total_time_on_test,
        sb.parametric_test,
        sb.EventTable.from_lifetimes,
    ):
        with pytest.raises(ValueError, match="no sound form"):
            function(table)
    fit = sb.fit(table, shape="ifr")
    assert "both sides are open" in fit.estimate("hazard", 20).attrs["assumes"]
    for function in (
        lambda: fit.confidence_band("hazard"),
        lambda: fit.event_table,
        lambda: fit.kaplan_meier_,
    ):
        with pytest.raises(ValueError, match=r"(?i)inspection"):
            function()
    with pytest.raises(ValueError, match="inside some rows"):
        sb.fit(table, shape="ifr", start_time=12)
    monkeypatch.setattr(intervals, "MAX_ROWS", 5)
    with pytest.raises(ValueError, match="at most 5"):
        load("angina")


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(shaped, "_WORK", 0)
    monkeypatch.setattr(shaped, "_LEAST_CONES", 1)
    with pytest.warns(sb.EstimationWarning, match="before it could certify"):
        fit = FITS["step hump"](sb.IntervalTable.from_bounds(*visits(0)))
    assert not fit.certified_ and has_shape("hump", fit)


def test_a_life_tables_limits_are_binomial_and_cautious_between_inspections():
    fit = sb.fit(load("turbine_parts"), shape="none")
    at_606, at_902 = (stats.binomtest(167 - failed, 167).proportion_ci() for failed in (21, 33))
    found = fit.estimate("survival", [606, 700])[["lower", "upper"]]
    assert_allclose(found, [at_606, [at_902.low, at_606.high]])


def test_uneven_inspections_have_the_likelihood_ratios_limits():
    # Looked at once, in three batches whose shares failed increase, the middle batch stands alone.
    table = sb.IntervalTable.from_inspections(
        [1, 1, 2, 2, 3, 3], [1, 0] * 3, [5, 95, 40, 60, 90, 10]
    )

    def excess(alive):
        return 2 * (60 * np.log(0.6 / alive) + 40 * np.log(0.4 / (1 - alive))) - stats.chi2.ppf(
            0.95, 1
        )

    expected = [0.6, optimize.brentq(excess, 0.1, 0.6), optimize.brentq(excess, 0.6, 0.99)]
    fit = sb.fit(table, shape="none")
    assert_allclose(fit.estimate("survival", 2).iloc[0], expected, atol=2e-4)
    assert fit.estimate("quantile", 0.25)[["lower", "upper"]].iloc[0].tolist() == [1, 2]


@pytest.mark.parametrize(("shape", "pattern"), [(2, "rises"), (0.5, "falls")])
def test_uneven_inspections_give_a_direction_a_verdict_and_decisions(shape, pattern):
    result = sb.assess(sb.IntervalTable.from_bounds(*visits(0, 500, shape)))
    assert result.pattern == pattern and "three periods" in result.verdict
    assert set(result.summary["conclusion"]) >= {"not tested", "rejected"}
    law = stats.weibull_min(shape)
    plan = sb.forecast(result.fit, [0.5], 0.3, [1000])
    assert plan.lower < 1000 * (1 - law.sf(0.8) / law.sf(0.5)) < plan.upper
    age = sb.optimal_replacement(result.fit, planned_cost=1, failure_cost=10).age
    assert age == (pytest.approx(0.336, abs=0.08) if shape == 2 else INF)


def test_a_life_table_shows_its_bathtub():
    # Deaths over time at risk are 0.21 in the first year, 0.09 in the third and 0.21 in the twelfth.
    assert sb.hazard_trends(load("angina")).pattern == "bathtub"


def test_plots_box_what_is_not_determined():
    ax = sb.fit(load("turbine_parts"), shape="none").plot()
    (boxes,) = (line for line in ax.lines if "box" in line.get_label())
    assert_allclose(boxes.get_xydata()[:4], [[0, 1], [186, 1], [186, 162 / 167], [0, 162 / 167]])
