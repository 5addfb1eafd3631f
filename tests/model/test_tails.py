"""Scenarios for life past the data."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import shapebridge as sb
from shapebridge.model.tails import Tail
from tests.support import cut_off, ideal, quiet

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


@pytest.mark.parametrize("shape", [0.05, 0.1, 0.15, 0.5, 1, 3, 12])
@pytest.mark.parametrize("met_by_end", [1e-6, 0.02, 2, 3000])
def test_the_area_under_a_tail_is_its_integral(shape, met_by_end):
    tail = Tail(1000.0, np.array([[shape * met_by_end / 1000]]), np.array([[float(shape)]]))
    areas = tail.area(np.array([500, 1000.001, 2000, np.inf]))[0]

    def alive(time):
        return np.exp(-met_by_end * ((time / 1000) ** shape - 1))

    breaks = 1000 + np.geomspace(1e-3, 900, 20)
    assert areas[0] == 0
    assert areas[1] == pytest.approx(integrate.quad(alive, 1000, 1000.001)[0], rel=1e-7)
    assert areas[2] == pytest.approx(integrate.quad(alive, 1000, 2000, points=breaks)[0], rel=1e-8)
    if met_by_end < 500:  # the Weibull's mean residual life, which underflows past that
        beyond = special.gamma(1 / shape) * special.gammaincc(1 / shape, met_by_end)
        mean = 1000 / shape * beyond * np.exp(met_by_end) / met_by_end ** (1 / shape)
        assert areas[3] == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize("shape", [0.15, 0.1])
def test_a_flat_weibull_tail_gives_nearly_all_of_the_time(shape):
    law = stats.weibull_min(shape, scale=1000 / 0.018 ** (1 / shape))
    lives = ideal(law, 5000)
    fit = sb.fit(np.minimum(lives, 1000), lives < 1000, shape="dfr")
    for method, fitted in (("safe", fit), ("model", sb.fit(fit, shape="dfr", smooth=True))):
        found = fitted.estimate("restricted_mean", 2000, tail="weibull", method=method).iloc[0]
        assert found["estimate"] == pytest.approx(integrate.quad(law.sf, 0, 2000)[0], abs=3)
        assert 1900 < found["lower"] < found["estimate"] < found["upper"] < 2000
