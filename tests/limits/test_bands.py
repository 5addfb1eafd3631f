"""The confidence bands."""

from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import linprog

import shapebridge as sb
from shapebridge.limits import critical_values, envelopes
from tests.support import quiet, residual_life, survival, weibull

pytestmark = quiet


def test_the_uncut_bands_are_kolmogorov_and_no_less_than_hall_wellner():
    lives = weibull(2, 100)
    fit, times = sb.fit(lives, shape="none"), [0.6, 0.9]
    margin = stats.kstwo.ppf(0.95, 100)
    assert_allclose(
        fit.confidence_band(times=times), survival(fit, times)[:, None] + [-margin, margin]
    )
    band = fit.confidence_band("mean_residual_life", times, rng=0).sub(
        residual_life(fit, times), axis=0
    )
    ratio = band.abs().div(2.2414 * lives.std(ddof=1) / 10 / survival(fit, times), axis=0)
    assert ((ratio > 1 - 1e-5) & (ratio < 1.3)).all(axis=None)


@pytest.mark.parametrize(
    ("shape", "of"),
    [(name, "survival") for name in ("ifr", "dfr", "ifra", "dfra", "ior", "dor", "log-concave")]
    + [("dmrl", "mean_residual_life"), ("imrl", "mean_residual_life")],
)
def test_the_cut_narrows_the_band_and_keeps_the_truth(shape, of):
    law = stats.fisk(1) if shape == "dor" else stats.expon()
    lives, times = law.ppf((np.arange(200) + 0.5) / 200), law.ppf(np.linspace(0, 0.9, 50))
    cut, uncut = (
        sb.fit(lives, shape=name).confidence_band(of, times, rng=0) for name in (shape, "none")
    )
    truth = law.sf(times) if of == "survival" else 1 + 0 * times
    nested = [uncut["lower"], cut["lower"], truth, cut["upper"], uncut["upper"]]
    assert (np.diff(nested, axis=0) >= -1e-12).all()
    assert np.diff(cut).mean() < 0.95 * np.diff(uncut).mean()


def test_the_convex_cut_is_what_linear_programming_allows():
    age = np.arange(12.0)
    centre = age**2 / 10 + np.random.default_rng(0).uniform(-0.4, 0.4, 12)
    low, high = centre - 0.7, centre + 0.7
    problem = {
        "A_ub": -np.diff(np.eye(12), 2, axis=0),
        "b_ub": np.zeros(10),
        "bounds": np.c_[low, high],
    }
    least, most = (
        [sign * linprog(sign * unit, **problem).fun for unit in np.eye(12)] for sign in (1, -1)
    )
    floor, ceiling = envelopes.convex(age, low, high, age)
    assert_allclose(np.maximum(floor, low), least, atol=1e-9)
    assert_allclose(ceiling, most, atol=1e-9)


def test_data_that_contradict_the_shape_get_the_uncut_band():
    lives = weibull(4, 300)
    with pytest.warns(sb.EstimationWarning, match="contradict"):
        band = sb.DFRFitter().fit(lives).confidence_band()
    assert band.equals(sb.fit(lives, shape="none").confidence_band())


def test_the_band_holds_a_steep_early_hazard_when_all_enter_late():
    rng, covered = np.random.default_rng(0), []
    while len(covered) < 60:
        entry, life = rng.random(2000), rng.weibull(0.5, 2000)
        with suppress(ValueError):  # a gap in the risk set
            fit = sb.DFRFitter().fit(life[life > entry], entry=entry[life > entry])
            lower, upper = fit.confidence_band().to_numpy().T
            truth = np.exp(fit.timeline[0] ** 0.5 - fit.timeline**0.5)
            covered.append(((lower <= truth) & (truth <= upper)).all())
    assert sum(covered) >= stats.binom.ppf(0.001, 60, 0.95)


def test_late_entry_alone_does_not_restrict_the_band():
    lives = 1 + weibull(2, 40)
    plain, late = (
        sb.fit(lives, entry=entry, shape="none").confidence_band(
            "mean_residual_life", [1.5, 2], rng=0
        )
        for entry in (None, np.arange(40) % 2)
    )
    assert_allclose(late, plain, rtol=0.02)


def test_hall_and_wellner_constants():
    # Kochar's Table 2; then the bridge's constants, from the tables of R's km.ci.
    printed = {0.99: 2.807, 0.95: 2.241, 0.9: 1.960, 0.75: 1.534, 0.5: 1.149, 0.25: 0.871}
    assert {p: critical_values.brownian_motion_quantile(p) for p in printed} == pytest.approx(
        printed, abs=1e-3
    )
    bridge = [critical_values.brownian_bridge_quantile(0.95, end) for end in (0.1, 0.5, 0.999)]
    assert bridge == pytest.approx([0.6825, 1.2731, 1.3581], abs=1e-4)
