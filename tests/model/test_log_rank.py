"""The log-rank test, against R's."""

import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import multivariate_logrank_test
from scipy import stats

import shapebridge as sb
from tests.support import quiet

pytestmark = quiet


def p_value(rows, **columns):
    fits = sb.fit_groups(rows, "time", "event", by="arm", shape="none", **columns)
    return fits.summary()["log_rank_p"].iloc[0]


@pytest.mark.parametrize("cells", [2**20, 50])
def test_many_groups_with_ties_are_lifelines(cells, monkeypatch):
    monkeypatch.setattr("shapebridge.model.log_rank._CELLS_AT_ONCE", cells)
    rows = sb.datasets.load_breast_cancer().assign(arm=lambda df: df.index % 7)
    expected = multivariate_logrank_test(rows["time"], rows["arm"], rows["event"]).p_value
    assert p_value(rows) == pytest.approx(expected, rel=1e-9)


def test_billions_of_units():
    # One 2 x 2 table, whose statistic is n (ad - bc)^2 over the product of the margins.
    counts = np.array([9e8 + 2e4, 9e8 - 2e4, 9e8, 9e8])
    rows = pd.DataFrame({"time": [1, 2] * 2, "event": [1, 0] * 2, "arm": [*"aabb"], "n": counts})
    expected = stats.chi2_contingency(counts.reshape(2, 2), correction=False).pvalue
    assert p_value(rows, weights_col="n") == pytest.approx(expected, rel=1e-6)


def test_with_delayed_entry_it_is_coxs_score_test(r):
    r("heart <- transform(survival::heart, time = stop, arm = surgery)")
    rows = pd.DataFrame({x: list(r(f"heart${x}")) for x in ("start", "time", "event", "arm")})
    test = "survival::coxph(survival::Surv(start, time, event) ~ arm, heart, ties = 'exact')$score"
    assert p_value(rows, entry_col="start") == pytest.approx(stats.chi2.sf(r(test)[0], 1), rel=1e-7)


def test_groups_that_are_never_at_risk_together_get_no_test():
    rows = pd.DataFrame({"in": [0, 0, 2, 2], "time": [1, 2, 3, 4], "event": 1, "arm": [*"aabb"]})
    assert np.isnan(p_value(rows, entry_col="in"))
