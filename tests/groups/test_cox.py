"""Cox's hazard ratio and the log-rank test, against R and by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines.datasets import load_leukemia
from numpy.testing import assert_allclose

import r_compare
import shapebridge as sb
from tests.support import quiet

pytestmark = quiet
LIMITS = ["hazard_ratio", "lower", "upper"]


def messy(seed, n=150, groups=3):
    """Ties, late entry, weights and small strata."""
    rng = np.random.default_rng(seed)
    arm = rng.integers(groups, size=n)
    time = np.ceil(rng.weibull(1.3, n) * 12 / (1 + arm / 3))
    entry = np.floor(time * rng.random(n) * 0.6) * (rng.random(n) < 0.3)
    columns = {"time": time, "event": rng.random(n) < 0.75, "arm": arm, "entry": entry}
    return pd.DataFrame(columns).assign(weight=rng.integers(1, 4, n), site=rng.integers(12, size=n))


def ratios(rows, **options):
    return sb.compare_groups(rows, "time", "event", by="arm", **options).summary[LIMITS]


def test_the_remission_trial_has_the_textbooks_numbers():
    # Kleinbaum and Klein's data: coxph gives exp(1.5721 ± 1.96 * 0.4124), and survdiff a chi-square of 16.79.
    result = sb.compare_groups(load_leukemia(), "t", "status", by="Rx")
    assert_allclose(
        result.summary[LIMITS].iloc[0],
        np.exp(1.5721 + 0.4124 * 1.96 * np.array([0, -1, 1])),
        rtol=1e-3,
    )
    assert result.log_rank_p == pytest.approx(4.17e-5, rel=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights_col": "weight", "reference": 2, "alpha": 0.1},
        {"strata_col": "site"},
        {"entry_col": "entry", "weights_col": "weight", "strata_col": "site"},
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_against_coxph_and_survdiff(r, seed, options):
    table = r_compare.compare_groups(messy(seed), "time", "event", by="arm", **options)
    assert set(table["verdict"]) == {"agrees"}, table


def test_units_that_change_group_are_as_in_coxph(r):
    rows = messy(2, groups=2).assign(entry=0.0).rename_axis("id").reset_index()
    first = rows.iloc[:60].assign(time=lambda x: x["time"] / 2, event=False, arm=0)
    rows.loc[:59, "entry"] = first["time"]
    table = r_compare.compare_groups(
        pd.concat([first, rows]), "time", "event", by="arm", entry_col="entry", id_col="id"
    )
    assert set(table["verdict"]) == {"agrees"}, table


@given(st.integers(0, 1000), st.sampled_from([0.001, 7.0]))
def test_weights_are_repeated_rows_and_the_scale_of_time_is_immaterial(seed, scale):
    rows = messy(seed, 60, 2)
    repeated = rows.loc[rows.index.repeat(rows["weight"])].assign(time=lambda x: x["time"] * scale)
    assert_allclose(ratios(rows, weights_col="weight"), ratios(repeated), rtol=1e-8)


def test_large_ties_are_summed_closely(monkeypatch):
    rows = messy(0, 60, 2).assign(weight=lambda x: x["weight"] * 500)
    near = ratios(rows, weights_col="weight")
    monkeypatch.setattr("shapebridge.groups.cox._MOST_TIED", 10**9)
    assert_allclose(near, ratios(rows, weights_col="weight"), rtol=1e-6)


@pytest.mark.parametrize("reference", ["hot", "cool"])
def test_a_group_with_no_failure_gets_one_limit(reference):
    rows = pd.DataFrame({"time": [1, 2, 3, 9, 9, 9, 9], "event": [1, 1, 1, 0, 0, 0, 0]})
    rows["arm"] = ["hot"] * 4 + ["cool"] * 3
    result = sb.compare_groups(rows, "time", "event", by="arm", reference=reference)
    estimate, lower, upper = result.summary[LIMITS].iloc[0]
    limit = upper if reference == "hot" else 1 / lower
    # At that ratio, three failures in a row come from the hot group with chance 0.05.
    assert np.prod([n / (n + 3 * limit) for n in (4, 3, 2)]) == pytest.approx(0.05)
    assert estimate == (0 if reference == "hot" else np.inf) and "one-sided" in result.verdict


def test_such_a_group_leaves_the_others_ratios_as_they_were():
    rows = messy(0, groups=2)
    cool = pd.DataFrame({"time": [30.0] * 9, "event": False, "arm": 5})
    assert_allclose(ratios(pd.concat([rows, cool])).iloc[0], ratios(rows).iloc[0])
