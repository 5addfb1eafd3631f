"""Where a group does better, and where the ratio moves."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import shapebridge as sb
from tests.support import limits, quiet

GRID = np.linspace(0, 3, 3001)


def ideal_arms(ratio, n=400):
    """Evenly spaced quantiles of a unit hazard, and of `ratio` times that, cut off at time 2."""
    levels = -np.log1p(-(np.arange(n) + 0.5) / n)
    total = integrate.cumulative_trapezoid(ratio(GRID), GRID, initial=0)
    life = np.append(levels, np.interp(levels * 1.0001, total, GRID))
    return pd.DataFrame(
        {"time": np.minimum(life, 2), "event": life < 2, "arm": np.repeat(["old", "new"], n)}
    )


def compare(ratio, n=400, **options):
    return sb.compare_groups(
        ideal_arms(ratio, n), "time", "event", by="arm", reference="old", **options
    )


def crossing(t):
    return 0.45 + 1.8 * np.exp(-3 * t)


@pytest.mark.parametrize(
    ("ratio", "pattern", "opening"),
    [
        (
            lambda t: 1 + 0 * t,
            "unclear",
            "The data do not show that new and old differ. A test",
        ),
        (
            lambda t: 0.7 + 0 * t,
            "unclear",
            "Overall, the risk is lower for new than for old. "
            "A test of any difference gives p < 0.001. The hazard ratio",
        ),
        (lambda t: 1.5 + 0 * t, "unclear", "Overall, the risk is lower for old than for new."),
        (
            lambda t: 1 - 0.8 * np.exp(-1.5 * t),
            "rises",
            "Overall, the risk is lower for new than for old, but the margin",
        ),
        (crossing, "falls", "The risk changes sides: it is lower for old between"),
        (
            lambda t: 1 - 0.85 * np.exp(-(((t - 0.7) / 0.35) ** 2)),
            "bathtub",
            "Overall, the risk is lower for new",
        ),
    ],
)
def test_the_verdict_follows_the_ratio(ratio, pattern, opening):
    result = compare(ratio)
    assert result.summary["pattern"].tolist() == [pattern]
    assert result.verdict.startswith(opening), result.verdict
    assert ("does not make it constant" in result.verdict) == (pattern == "unclear")
    for _, direction, start, stop in result.stretches.itertuples(index=False):
        values = ratio(np.linspace(start, stop, 50))
        holds = {
            "better": values < 1,
            "worse": values > 1,
            "rises": np.diff(values) > 0,
            "falls": np.diff(values) < 0,
        }
        assert holds[direction].any()


def test_crossing_hazards_are_found_where_the_log_rank_test_is_blind():
    result = compare(crossing)
    assert result.p_value < 0.01 and result.log_rank_p > 0.3


def test_drawn_and_normal_nulls_agree(monkeypatch):
    found = []
    for most in (0, 10**9):
        monkeypatch.setattr("shapebridge.groups.stretches._MOST_DRAWN", most)
        found.append(
            compare(lambda t: 0.6 + 0.8 * np.exp(-3 * t), 150)
            .summary[["p_value", "p_constant"]]
            .iloc[0]
        )
    assert found[0].min() > 0.01 and found[0].max() < 0.5
    assert_allclose(*found, atol=0.03)


@pytest.mark.parametrize("tied", [False, True])
def test_the_level_holds_when_the_groups_are_shuffled(tied):
    rng = np.random.default_rng(0)
    rows = ideal_arms(np.ones_like, 40)
    rows["time"] = np.ceil(rows["time"] * 4) if tied else rows["time"]
    p_values = [
        sb.compare_groups(
            rows.assign(arm=rng.permutation(rows["arm"])), "time", "event", by="arm"
        ).p_value
        for _ in range(150)
    ]
    assert 0.1 < np.mean(np.array(p_values) <= 0.2) < 0.3  # three standard errors each way


def test_the_smooth_ratio_follows_the_truth_and_keeps_a_shape():
    result, times = compare(crossing, 1000), np.linspace(0.1, 1.5, 15)
    found = result.ratio(times)
    assert_allclose(found["estimate"], crossing(times), rtol=0.12)
    assert (limits(found)[0] < crossing(times)).all() and (crossing(times) < limits(found)[1]).all()
    assert (np.diff(result.ratio(times, shape="falls"), axis=0) <= 1e-12).all()
    with pytest.warns(sb.EstimationWarning, match="contradict a ratio that only rises"):
        assert (np.diff(result.ratio(times, shape="rises")["estimate"]) >= -1e-12).all()
    with pytest.warns(sb.EstimationWarning, match="followed only from 0 to 2"):
        assert result.ratio(3).isna().all(axis=None)


@quiet
def test_many_groups_share_the_level():
    pair = ideal_arms(lambda t: 0.72 + 0 * t, 110)
    copies = [pair[pair["arm"] == "old"].assign(arm=f"same {k}") for k in range(5)]
    alone = sb.compare_groups(pair, "time", "event", by="arm", reference="old")
    many = sb.compare_groups(pd.concat([pair, *copies]), "time", "event", by="arm", reference="old")
    assert (
        alone.p_value
        < 0.05
        < many.summary.loc["new", "p_value"]
        == pytest.approx(6 * alone.p_value, rel=0.3)
    )
    assert "the 7 groups" in many.verdict and many.ratio([0.5, 1]).index.names == ["group", "at"]
