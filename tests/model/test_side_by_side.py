"""Several groups side by side."""

import lifelines
import pytest

import shapebridge as sb
from tests.support import quiet

pytestmark = quiet


def test_groups_are_summarised_at_one_horizon_with_the_log_rank_test(arms):
    rows, fits = arms
    summary = fits.summary()
    assert summary["at"].tolist() == [1.5, 1.5]
    assert summary["restricted_mean"].tolist() == [
        fit.restricted_mean(1.5) for fit in fits.values()
    ]
    theirs = lifelines.statistics.multivariate_logrank_test(
        rows["time"], rows["arm"], rows["event"]
    )
    assert summary["log_rank_p"].iloc[0] == pytest.approx(theirs.p_value)
    assert "Log-rank" in fits.plot().get_title()
    late = sb.fit_groups(
        rows.assign(entry=rows["time"] / 2 * (rows.index % 2)),
        "time",
        by="arm",
        shape="none",
        entry_col="entry",
    )
    assert late.summary(at=1)["log_rank_p"].notna().all()
