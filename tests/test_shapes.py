"""One battery for every row of the table of shapes. A new row is tested by being listed."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

import r_compare
import shapebridge as sb
from shapebridge.cli import main
from shapebridge.fitters.base import model_of
from shapebridge.shapes import SHAPES
from tests.support import (
    FITS,
    inner_times,
    load,
    quiet,
    random_rows,
    residual_life,
    samples,
    survival,
)

pytestmark = quiet
each_fit = pytest.mark.parametrize("name", FITS)
SLACK = 1e-9


def rises(values):
    return (np.diff(values) >= -SLACK * (1 + np.abs(values).max())).all()


def _window_hazard(fit, t):
    """Hazard met in a window at each age, less what a new unit meets in one as long."""
    i, j = (t[:, None] + t < fit.horizon_).nonzero()
    return 0, np.log(survival(fit, t[i]) * survival(fit, t[j]) / survival(fit, t[i] + t[j]))


def _log_density_slope(fit, t):
    density = fit.density_at_times(t).to_numpy()
    return None, np.diff(np.log(density[density > 0]), prepend=-1e9)


# From a fit and equally spaced times: a new unit's value, and the values at those times.
QUANTITIES = {
    "hazard": lambda fit, t: (None, np.diff(-np.log(survival(fit, t)))),
    "average_hazard": lambda fit, t: (None, -np.log(survival(fit, t)) / t),
    "odds_rate": lambda fit, t: (None, np.diff(1 / survival(fit, t))),
    "mean_residual_life": lambda fit, t: (residual_life(fit, 0), residual_life(fit, t)),
    "window_hazard": _window_hazard,
    "log_density_slope": _log_density_slope,
}
PATTERNS = {
    "rises": lambda new, x: rises(x),
    "falls": lambda new, x: rises(-x),
    "bathtub": lambda new, x: rises(-x[: x.argmin() + 1]) and rises(x[x.argmin() :]),
    "hump": lambda new, x: PATTERNS["bathtub"](new, -x),
    "above": lambda new, x: (x - new >= -SLACK).all(),
    "below": lambda new, x: (new - x >= -SLACK).all(),
}


def has_shape(shape, fit):
    quantity, pattern = SHAPES[shape].rule
    times = inner_times(fit) * fit.horizon_ / fit.timeline[-1]
    return PATTERNS[pattern](*QUANTITIES[quantity](fit, times))


@pytest.mark.parametrize("name", [name for name in FITS if FITS[name].keywords["shape"] in SHAPES])
@given(samples())
def test_has_its_shape(name, rows):
    fit = FITS[name](**rows)
    if fit.horizon_ > rows["durations"][rows["event_observed"] == 1].min():
        assert has_shape(FITS[name].keywords["shape"], fit)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_wavy_curve_would_fail_the_shape_check(shape):
    lives = [0.3, 0.4, 0.5, 0.6, 4, 4.1, 9, 9.1, 9.2]
    wavy = sb.InterpolatedHazardFitter(intervals=9, horizon=9.2).fit(lives)
    assert not has_shape(shape, wavy)


@pytest.mark.parametrize("shape", SHAPES)
def test_has_a_public_fitter_and_a_test_if_it_has_a_boundary(shape):
    fitter = type(sb.fit(load("insulating_fluid"), shape=shape))
    assert fitter.__name__ in sb.__all__ and getattr(sb, fitter.__name__) is fitter
    if SHAPES[shape].boundary:
        assert 0 < sb.shape_test(load("generator_fans"), shape=shape, n_resamples=9).p_value <= 1


@each_fit
def test_pickles_and_plots(name):
    fit = FITS[name](load("generator_fans"))
    times, drawn = pickle.loads(pickle.dumps(fit)).plot().lines[0].get_data()
    assert_array_equal(drawn, survival(fit, times))


@each_fit
def test_reaches_the_command_line(name, tmp_path):
    options = FITS[name].keywords.items()
    flags = [
        {True: f"--{key}", False: f"--no-{key}"}.get(value, f"--{key}={value}")
        for key, value in options
    ]
    assert main(["fit", "generator_fans", *flags, "--out", str(tmp_path / "curve.csv")]) == 0
    curve = pd.read_csv(tmp_path / "curve.csv", float_precision="round_trip")
    assert_array_equal(
        curve["survival"], survival(FITS[name](load("generator_fans")), curve["time"])
    )


@each_fit
def test_reaches_r(r, name):
    r_compare.expose()
    options = ", ".join(
        f"{key} = {json.dumps(value)}" for key, value in FITS[name].keywords.items()
    )
    options = options.replace("true", "TRUE").replace("false", "FALSE")
    call = f"shape_fit(Surv(time, status) ~ 1, survival::stanford2, {options})"
    from_r = r(f"suppressWarnings(predict({call}, times = c(30, 365)))$survival")
    assert_array_equal(from_r, survival(FITS[name](load("heart_transplants")), [30, 365]))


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
        cuts = np.array([a, *(knot for knot in curve.knots if a < knot < b), b])
        starts, widths = (x[np.diff(cuts) > 1e-12] for x in (cuts[:-1], np.diff(cuts)))
        return quad(lambda along: function(starts + along * widths) @ widths, 0, 1)[0]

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
