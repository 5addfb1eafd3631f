"""The estimators against their literal definitions, on tied, weighted, censored, late-entry data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import shapebridge as sb
from shapebridge.estimators import windows
from tests import literal
from tests.support import inner_times, quiet, random_rows, residual_life, survival

pytestmark = quiet


@pytest.fixture(params=range(24))
def rows(request):
    return random_rows(request.param)


def fitted(rows, shape, **options):
    sample, fit = literal.Sample(**rows), sb.fit(**rows, shape=shape, **options)
    times = inner_times(fit, 25)
    return sample, fit, times, times - sample.origin


@pytest.mark.parametrize("shape", ["ifra", "dfra", "nbu", "nwu"])
def test_wang(rows, shape):
    sample, fit, times, ages = fitted(rows, shape)
    assert fit.horizon_ == sample.origin + sample.default_horizon()
    expected = [sample.atom * literal.wang(sample, shape, age) for age in ages]
    assert_allclose(survival(fit, times), expected, atol=1e-9)


@pytest.mark.parametrize("shape", ["none", "dmrl", "imrl", "nbue", "nwue"])
def test_mean_residual_life(rows, shape):
    sample, fit, times, ages = fitted(rows, shape)
    expected = [literal.residual_life(sample, shape, age) for age in ages]
    assert_allclose(residual_life(fit, times), expected, atol=1e-9)


@pytest.mark.parametrize("shape", ["dmrl", "imrl"])
def test_between(rows, shape):
    sample = literal.Sample(**rows)
    between = np.array([0.15, 0.45]) * sample.end + 1e-3
    _, fit, times, ages = fitted(rows, shape, between=between + sample.origin)
    expected = [literal.residual_life(sample, shape, age, between) for age in ages]
    assert_allclose(residual_life(fit, times), expected, atol=1e-9)


@pytest.mark.parametrize("shape", ["ior", "dor"])
def test_odds(rows, shape):
    sample, fit, times, ages = fitted(rows, shape)
    assert_allclose(
        survival(fit, times), sample.atom * literal.odds_survival(sample, shape == "ior", ages)
    )


@pytest.mark.parametrize("shape", ["ior", "dor"])
@pytest.mark.parametrize("seed", range(4))
def test_smoothed_odds_rate_is_the_convolution(seed, shape):
    width = 0.9
    sample, fit, times, ages = fitted(random_rows(seed), shape, bandwidth=width)
    edges, rates = literal.odds(sample, shape == "ior")

    def convolved(age):
        def integrand(s):
            step = rates[edges[1:-1].searchsorted(s if shape == "ior" else abs(s))]
            return step * 0.75 * (1 - ((age - s) / width) ** 2) / width

        return quad(integrand, age - width, age + width, points=[*edges, *-edges], limit=200)[0]

    assert_allclose(
        fit.odds_rate_at_times(times) * sample.atom, [convolved(age) for age in ages], atol=1e-9
    )


def test_monotone_hazards_and_every_bathtub_split(rows):
    sample = literal.Sample(**rows)
    splits = [literal.split_hazard(sample, k) for k in range(len(sample.times) + 1)]
    allowed = splits[: 1 + np.count_nonzero(sample.times < sample.end)]
    best = max(allowed, key=lambda split: round(split[0], 9))
    for shape, (value, curve) in (("ifr", splits[0]), ("dfr", splits[-1]), ("bathtub", best)):
        _, fit, times, ages = fitted(rows, shape)
        assert fit.log_likelihood_ == pytest.approx(value, abs=1e-9)
        assert_allclose(survival(fit, times), sample.atom * curve(ages), atol=1e-9)


def test_interpolated_hazard(rows):
    sample, fit, times, ages = fitted(rows, "interpolated", intervals=4)
    nodes = np.linspace(0, sample.default_horizon(), 5)
    values = [*map(sample.hazard, nodes[:-1]), sample.hazard(nodes[-1] - 1e-9)]
    expected = [
        np.exp(-np.interp(t, nodes, values)) if t < nodes[-1] else sample.survival(t) for t in ages
    ]
    assert_allclose(survival(fit, times), sample.atom * np.array(expected))


@pytest.mark.parametrize("power", [0.5, 1, 2])
@pytest.mark.parametrize("batch", [64, 2**18])
def test_pruned_search_finds_the_front_of_all_pairs(monkeypatch, power, batch):
    monkeypatch.setattr(windows, "_BATCH", batch)
    rng = np.random.default_rng(0)
    gains, costs = rng.exponential(size=701).cumsum() ** power, rng.exponential(size=700).cumsum()
    i, j = np.triu_indices(700)
    gain, cost = gains[j + 1] - gains[i], costs[j] - costs[i]
    order = np.lexsort((cost, -gain))
    on_front = order[np.diff(np.minimum.accumulate(cost[order]), prepend=np.inf) < 0][::-1]
    assert_allclose(windows.best_windows(gains, costs), (gain[on_front], cost[on_front]))


def test_nwu_drops_at_once_but_not_at_zero():
    fit = sb.NWUFitter(horizon=3.5).fit([1, 2, 3, 4])
    assert survival(fit, [0, 1e-12, 1, 2]) == pytest.approx([1, 1 / 2, 1 / 3, 1 / 4])
