"""Smooth hazards, and the step hump."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import shapebridge as sb
from shapebridge.curves.smooth import rising_basis
from shapebridge.estimators import smooth, splines
from tests import literal
from tests.support import FITS, ideal, load, quiet, random_rows, survival, with_hazard

SHARES = (np.arange(3000) + 0.5) / 3000


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("smooth ifr", stats.weibull_min(2)),
        ("smooth ifr", stats.weibull_min(8)),
        ("smooth dfr", stats.weibull_min(0.6)),
        ("hump", stats.lognorm(1)),
        ("smooth bathtub", stats.exponweib(0.15, 4)),
        ("smooth", stats.fisk(3)),
    ],
)
def test_an_ideal_sample_gives_its_law_back(name, law):
    fit, times = FITS[name](law.ppf(SHARES)), law.ppf(np.linspace(0.1, 0.9, 9))
    assert_allclose(survival(fit, times), law.sf(times), atol=0.01)
    assert_allclose(fit.hazard_at_times(times[2:]), (law.pdf(times) / law.sf(times))[2:], rtol=0.05)


@quiet
def test_entry_censoring_and_rounding_leave_no_bias():
    rng, law = np.random.default_rng(0), stats.weibull_min(1.5)
    entry = np.floor(rng.random(40_000) * 4) / 4
    life = np.ceil(law.isf(law.sf(entry) * rng.random(40_000)) * 4) / 4
    fit = sb.fit(np.minimum(life, 2), life <= 2, entry=entry, shape="ifr", smooth=True)
    assert_allclose(survival(fit, [0.5, 1, 1.5]), law.sf([0.5, 1, 1.5]), atol=0.015)


def test_the_constrained_climb_finds_what_a_general_optimiser_finds():
    deaths = np.random.default_rng(0).poisson(1 + np.sin(np.arange(smooth.CELLS) / 25) ** 2)
    likelihood = smooth._Poisson(deaths, np.full(smooth.CELLS, 1.5), 14)
    penalty, basis = splines._penalties(14)[3:4], rising_basis(14, smooth.CELLS, True)

    def cost(x):
        return (1.5 * np.exp(basis @ x) - deaths * (basis @ x)).sum() + x @ penalty[0] @ x / 2

    best = optimize.minimize(
        cost, np.zeros(14), bounds=[(None, None)] + [(0, None)] * 13, tol=1e-14
    )
    assert_allclose(
        splines._climb(likelihood, penalty, np.zeros((1, 14)), np.ones(13))[0][0], best.x, atol=1e-4
    )


@pytest.mark.parametrize("name", ["smooth ifr", "smooth"])
def test_a_jump_is_missed_with_a_warning(name):
    with pytest.warns(sb.EstimationWarning, match="misses the data: between time 0.[456]"):
        FITS[name](*with_hazard([0.4, 4], 1000))


def test_a_wrong_shape_is_missed_with_a_warning():
    with pytest.warns(sb.EstimationWarning, match="misses the data"):
        FITS["smooth dfr"](load("breast_cancer"))


@quiet
@pytest.mark.parametrize("name", ["hump", "smooth"])  # the shapes that these data allow
def test_the_plot_draws_limits_around_the_hazard(name):
    ax = FITS[name](load("breast_cancer")).plot_hazard()
    (region,), (times, hazard) = ax.collections, ax.lines[0].get_data()
    inner = np.column_stack((times, hazard))[(times > 200) & (times < 1500)]
    assert region.get_paths()[0].contains_points(inner).all()


@quiet
@pytest.mark.parametrize("seed", range(12))
def test_the_step_hump_is_its_definition(seed):
    rows = random_rows(seed)
    sample = literal.Sample(**rows)
    edges, rates = literal.hump_hazard(sample)
    fit = sb.HumpFitter(smooth=False).fit(**rows)
    assert_allclose(fit.hazard_at_times(sample.origin + edges[1:]), rates, atol=1e-12)
    assert fit.hazard_at_times(fit.turning_point_).iloc[0] == pytest.approx(rates.max())


def test_smooth_must_be_true_or_false():
    with pytest.raises(ValueError, match="smooth must be True or False"):
        sb.IFRFitter(smooth="no")


def test_a_clump_that_leaves_survival_as_it_is_is_no_miss(recwarn):
    lives = ideal(stats.expon(), 600)
    lives[300:316] = lives[308]
    sb.fit(lives, shape="smooth")
    assert not recwarn
    lives[250:400] = np.linspace(0.9, 0.92, 150)
    with pytest.warns(sb.EstimationWarning, match="misses the data"):
        sb.fit(lives, shape="smooth")
