"""What must hold on every sample."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import shapebridge as sb
from shapebridge.fitters.base import model_of
from tests.support import FITS, inner_times, quiet, random_rows, residual_life, samples, survival

pytestmark = quiet
each_fit = pytest.mark.parametrize("name", FITS)
SLACK = 1e-9


def rises(values):
    return (np.diff(values) >= -SLACK * (1 + np.abs(values).max())).all()


def has_shape(shape, fit):
    t = inner_times(fit) * fit.horizon_ / fit.timeline[-1]
    hazard, life = -np.log(survival(fit, t)), residual_life(fit, t)
    sign = 1 if shape in ("ifr", "ifra", "nbu", "dmrl", "nbue", "ior") else -1
    if shape in ("nbu", "nwu"):
        i, j = (t[:, None] + t < fit.horizon_).nonzero()
        return (
            sign * (-np.log(survival(fit, t[i] + t[j])) - hazard[i] - hazard[j]) >= -SLACK
        ).all()
    if shape in ("nbue", "nwue"):
        return (sign * (residual_life(fit, 0) - life) >= -SLACK).all()
    if shape == "bathtub":
        rate = fit.hazard_at_times(t).to_numpy()
        return rises(-rate[: rate.argmin() + 1]) and rises(rate[rate.argmin() :])
    if shape == "log-concave":
        density = fit.density_at_times(t).to_numpy()
        return rises(-np.diff(np.log(density[density > 0]), prepend=-1e9))
    values = {"fr": np.diff(hazard), "ra": hazard / t, "rl": -life, "or": np.diff(np.exp(hazard))}
    return rises(sign * values[shape[-2:]])


@pytest.mark.parametrize("name", [name for name in FITS if name not in ("none", "interpolated")])
@given(samples())
def test_has_its_shape(name, rows):
    fit = FITS[name](**rows)
    if fit.horizon_ > rows["durations"][rows["event_observed"] == 1].min():
        assert has_shape(FITS[name].keywords["shape"], fit)


@pytest.mark.parametrize(
    "shape",
    ["ifr", "dfr", "ifra", "dfra", "nbu", "nwu", "dmrl", "imrl", "nbue", "nwue", "ior", "dor"],
)
def test_kaplan_meier_would_fail_the_shape_check(shape):
    assert not has_shape(shape, sb.fit([0.3, 0.4, 0.5, 0.6, 4, 9, 9.1, 9.2], shape="none"))


@each_fit
@given(samples())
def test_is_a_survival_curve_inside_its_interval(name, rows):
    fit = FITS[name](**rows)
    values = survival(fit, np.union1d(fit.timeline, inner_times(fit)))
    assert values[0] == 1 and values[-1] >= 0 and rises(-values)
    lower, upper = fit.confidence_interval_.to_numpy().T
    assert (
        np.diff([0 * lower, lower, survival(fit, fit.timeline), upper, 0 * upper + 1], axis=0) >= 0
    ).all()


@each_fit
@given(samples(), st.sampled_from([1e-9, 0.1, 7, 1e12]))
def test_scales_with_time(name, rows, factor):
    fit, scaled = (
        FITS[name](**rows),
        FITS[name](**{**rows, "durations": rows["durations"] * factor}),
    )
    times = np.append(np.arange(8 * fit.timeline[-1] + 1) / 8, inner_times(fit))  # knots included
    assert_allclose(survival(scaled, times * factor), survival(fit, times), atol=1e-7)


@each_fit
@given(samples())
def test_weights_are_repeated_rows(name, rows):
    repeated = (rows[key].repeat(rows["weights"]) for key in ("durations", "event_observed"))
    fit, other = FITS[name](**rows), FITS[name](*repeated)
    assert_allclose(survival(fit, inner_times(fit)), survival(other, inner_times(fit)), atol=1e-12)


@pytest.mark.parametrize(("shape", "factor"), [("ifra", 1), ("nbu", 2)])
@given(samples(), st.floats(0.01, 3), st.floats(1, 4))
def test_wang_lemmas_2_1_and_2_2(shape, factor, rows, rate, power):
    fit, free = (sb.fit(**rows, shape=name) for name in (shape, "none"))
    times = np.concatenate((fit.timeline, fit.timeline[1:] - 1e-10, inner_times(fit, 500)))
    times = times[times < fit.horizon_]
    ours, theirs = (
        abs(f.cumulative_hazard_at_times(times) - rate * times**power).max() for f in (fit, free)
    )
    assert ours <= factor * theirs + 1e-6


@each_fit
@pytest.mark.parametrize("seed", range(5))
def test_closed_forms_agree_with_numerical_calculus(name, seed):
    fit = FITS[name](**random_rows(seed, entry=name not in ("log-concave", "npmle")))
    curve, times = model_of(fit).curve, inner_times(fit, 4)

    def integral(function, a, b):
        cuts = [a, *(knot for knot in curve.knots if a < knot < b), b]
        pieces = pairwise(cuts)
        return sum(
            quad(lambda t: function(np.array([t]))[0], *ends)[0]
            for ends in pieces
            if np.diff(ends) > 1e-12
        )

    beyond = curve.final_survival * curve.tail_mean
    for t in times:
        assert fit.restricted_mean(t) == pytest.approx(integral(curve.survival, 0, t))
        area = integral(curve.survival, t, curve.end) + beyond
        assert residual_life(fit, t)[0] == pytest.approx(area / fit.predict(t))
    if curve.rates_end == curve.end:
        a, b = times[[0, -1]]
        high, low = survival(fit, [a, b])
        assert integral(curve.hazard, a, b) == pytest.approx(np.log(high / low))
        assert integral(curve.density, a, b) == pytest.approx(high - low)
        assert integral(curve.odds_rate, a, b) == pytest.approx(1 / low - 1 / high)


@each_fit
@given(samples())
def test_a_quantile_is_the_first_time_at_or_below_its_level(name, rows):
    fit, levels = FITS[name](**rows), np.linspace(0.03, 0.97, 11)
    times, end = fit.percentile(levels).to_numpy(), fit.timeline[-1]
    reached = np.isfinite(times)
    assert (survival(fit, np.minimum(times[reached] + 1e-9, end)) <= levels[reached] + SLACK).all()
    assert (survival(fit, np.minimum(times - 1e-6, end)) > levels).all()
