"""Optimality of the iterative solvers, checked without a peer."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import shapebridge as sb
from shapebridge.estimators import dmrl_npmle, log_concave
from tests.support import quiet, random_rows, residual_life

pytestmark = quiet


NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)


def directional_derivatives(fit, time, failed, weights, kinks):
    """Of the normalised likelihood, along x, -x and -(x - t)+, by quadrature of the density."""
    end, left = time.max(), fit.predict(time.max())
    cuts = np.union1d(kinks, time)
    half = np.diff(cuts)[:, None] / 2
    x = (cuts[:-1, None] + half * (1 + NODES)).ravel()
    mass = fit.density_at_times(x).to_numpy() * (half * WEIGHTS).ravel()
    if left > 0:  # the exponential tail, as one mass at its mean
        x, mass = np.append(x, end + 1 / fit.hazard_at_times(end).iloc[0]), np.append(mass, left)
    assert mass.sum() == pytest.approx(1)

    def derivative(change):
        expected = [np.average(change(x), weights=mass * (x > t)) for t in time[~failed]]
        total = weights[failed] @ change(time[failed]) + weights[~failed] @ np.array(expected)
        return total / weights.sum() - mass @ change(x)

    return [
        derivative(np.positive),
        derivative(np.negative),
        *(derivative(lambda x, t=t: -np.maximum(x - t, 0)) for t in kinks),
    ]


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed % 4 != 1])
def test_no_concave_change_raises_the_log_concave_likelihood(seed):
    rows = random_rows(seed, entry=False, n=60)
    time, failed, fit = (
        rows["durations"],
        rows["event_observed"],
        sb.fit(**rows, shape="log-concave"),
    )
    kinks = np.union1d(time, np.linspace(0, time.max(), 50))  # between the data too
    assert max(directional_derivatives(fit, time, failed, rows["weights"], kinks)) < 1e-8
    value = rows["weights"] @ np.log(
        np.where(failed, fit.density_at_times(time), fit.predict(time))
    )
    assert fit.log_likelihood_ == pytest.approx(value)


def test_a_tail_is_fitted_when_censoring_crowds_the_last_failure():
    time, failed = np.array([1, 2, 3, 4, 4.9, 5]), np.array([1, 1, 1, 1, 0, 1], bool)
    weights = np.array([1, 1, 1, 1, 30, 1.0])
    fit = sb.LogConcaveFitter().fit(time, failed, weights=weights)
    assert fit.predict(5) > 0.5
    assert max(directional_derivatives(fit, time, failed, weights, time)) < 1e-8


@pytest.mark.parametrize("tilt", [0, 1e-13, 1e-7])
def test_a_nearly_flat_log_density_is_uniform(tilt):
    time = np.linspace(1, 2, 101)
    fit = sb.LogConcaveFitter().fit(time + tilt * time**2)
    assert fit.predict([1.25, 1.5]).tolist() == pytest.approx([0.75, 0.5], abs=1e-6)


@pytest.mark.parametrize("failed", [0, 1])
def test_a_far_outlier_gives_the_exponential_fit(failed):
    time = np.append(np.linspace(0.5, 1.5, 2000), 1e9)
    fit = sb.LogConcaveFitter().fit(time, np.append(np.ones(2000), failed))
    assert fit.hazard_at_times(1e5).iloc[0] == pytest.approx((2000 + failed) / 1e9, rel=1e-3)


def test_solvers_that_do_not_converge_say_so(monkeypatch):
    monkeypatch.setattr(log_concave, "_MAX_STEPS", 2)
    monkeypatch.setattr(dmrl_npmle, "_STEPS_PER_TIME", 0)
    for fitter in (sb.LogConcaveFitter(), sb.DMRLFitter(method="npmle")):
        with pytest.raises(ValueError, match="did not converge"):
            fitter.fit(sb.datasets.load_guinea_pigs()["time"])


def test_refusals_name_the_alternative():
    with pytest.raises(ValueError, match="IFRFitter"):
        sb.LogConcaveFitter().fit([2, 3, 4], entry=[0, 0, 1])
    for data in ({"durations": [2, 3, 4], "entry": [0, 0, 1]}, {"durations": np.arange(1, 20_002)}):
        with pytest.raises(ValueError, match="projection"):
            sb.DMRLFitter(method="npmle").fit(**data)


@pytest.mark.parametrize("first", [0.1, 0.45, 0.55, 0.7, 0.99])
def test_dmrl_closed_form_for_two_lives(first):
    # Kochar, Mukerjee and Samaniego's root, held within its bounds.
    expected = max((np.sqrt(1 + 16 * (1 - first)) - 1) / 4, 1 - first)
    fit = sb.DMRLFitter(method="npmle").fit([first, 2 - first])
    assert residual_life(fit, first)[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # from the rivals' SLSQP
@pytest.mark.parametrize("seed", range(20))
def test_dmrl_likelihood_is_never_below_a_rival(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 13)
    time, failed = np.round(rng.weibull(rng.choice([0.7, 1, 3]), n) + 0.01, 2), rng.random(n) < 0.8
    failed[time.argmin()] = True
    times = np.unique(time)
    gaps, at_risk = np.diff(times, prepend=0), (time >= times[:, None]).sum(axis=1)
    deaths = ((time == times[:, None]) & failed).sum(axis=1)
    fit, projection = (sb.DMRLFitter(method=m).fit(time, failed) for m in ("npmle", "projection"))
    mean = residual_life(projection, 0)[0]

    def likelihood(falls):
        life = np.maximum(falls[::-1].cumsum()[::-1], 1e-12)
        return -at_risk @ ((gaps - falls) / life) - deaths[:-1] @ np.log(life[1:])

    def falls_of(curve):
        return -np.diff(residual_life(curve, [0, *times]))

    assert fit.log_likelihood_ == pytest.approx(likelihood(falls_of(fit)))
    assert falls_of(fit).sum() == pytest.approx(mean)
    rivals = [likelihood(falls_of(projection))]
    for _ in range(15):
        found = minimize(
            lambda falls: -likelihood(falls),
            gaps * rng.random(len(gaps)),
            method="SLSQP",
            bounds=[(0, gap) for gap in gaps],
            constraints=LinearConstraint(np.ones(len(gaps)), mean, mean),
        )
        if abs(found.x.sum() - mean) < 1e-10:
            rivals.append(likelihood(found.x))
    assert len(rivals) > 5
    assert fit.log_likelihood_ >= max(rivals) - 1e-7
