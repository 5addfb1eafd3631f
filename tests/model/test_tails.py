"""Scenarios for life past the data."""

import pytest
from scipy import integrate, stats

import shapebridge as sb
from tests.support import cut_off, quiet

pytestmark = quiet


@pytest.mark.parametrize(
    ("tail", "law"),
    [
        ("constant", stats.expon()),
        ("weibull", stats.weibull_min(2)),
        ("weibull", stats.weibull_min(0.7)),
    ],
)
@pytest.mark.parametrize("method", ["safe", "model"])
def test_a_true_tail_gives_the_law_back(tail, law, method):
    fit, later = sb.fit(*cut_off(law), shape="smooth"), law.isf(0.2)
    truths = [
        ("survival", later, 0.2),
        ("quantile", 0.8, later),
        ("mean", None, law.mean()),
        ("restricted_mean", later, integrate.quad(law.sf, 0, later)[0]),
        ("hazard", later, law.pdf(later) / 0.2),
    ]
    for of, at, truth in truths:
        found = fit.estimate(of, at, tail=tail, method=method)
        estimate, lower, upper = found.iloc[0, :3]
        assert estimate == pytest.approx(truth, rel=0.05) and lower < truth < upper, of
        assert "scenario" in found.attrs["assumes"]
