"""Limits are sound before they are widened, so that widening hides nothing."""

from functools import partial

import numpy as np
import pytest

import shapebridge as sb
from shapebridge.limits import widening
from tests.support import quiet, visits, weibull

pytestmark = quiet


@pytest.fixture
def unwidened(monkeypatch):
    """Run a call, and return each estimate and limits that it asked to have widened."""
    seen, hold = [], widening.hold_estimate

    def watched(*arrays):
        seen.append([np.atleast_1d(np.array(array, dtype=float)) for array in arrays])
        return hold(*arrays)

    def of(call, *arguments, **options):
        seen.clear()
        call(*arguments, **options)
        assert seen
        return seen.copy()

    monkeypatch.setattr(widening, "hold_estimate", watched)
    return of


def assert_sound(calls, least=0.0, most=np.inf, stray=0.0):
    """Finite, in order, in range, and at most `stray` of their own width from the estimate."""
    for found in calls:
        estimate, lower, upper = found
        assert np.isfinite(found).all(), found
        assert (least <= lower).all() and (lower < upper).all() and (upper <= most).all(), found
        outside = np.maximum(lower - estimate, estimate - upper)
        assert (outside <= stray * (upper - lower)).all(), found


def sample(kind, shape):
    """Lives from a Weibull law, seen in one of several ways."""
    rng = np.random.default_rng(0)
    n = {"small": 25, "large": 20_000}.get(kind, 300)
    life, lost = rng.weibull(shape, n), rng.uniform(0.5, 4, n)
    time, failed = np.minimum(life, lost), life < lost
    if kind == "uneven":
        return sb.IntervalTable.from_bounds(*visits(0, 70, shape))
    if kind == "life table":
        cell = np.floor(np.minimum(life, 2) * 5) / 5
        return sb.IntervalTable.from_bounds(cell, np.where(life < 2, cell + 0.2, np.inf).round(9))
    if kind == "atom":
        time[: n // 10], failed[: n // 10] = 0, True
    entry = time * rng.random(n) * (rng.random(n) < 0.5) / 2 if kind == "entry" else None
    return sb.EventTable.from_lifetimes(time, failed, entry)


KINDS = ["small", "censored", "large", "atom", "entry", "life table", "uneven"]
TRUE_SHAPES = [("ifr", 2, False), ("ifr", 2, True), ("dfr", 0.7, False), ("dfr", 0.7, True)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("shape", "power", "smooth"), TRUE_SHAPES)
def test_estimates_lie_in_or_near_their_limits(kind, shape, power, smooth, unwidened):
    fit = sb.fit(sample(kind, power), shape=shape, smooth=smooth)
    times, end = np.array([0.45, 0.9]), fit.timeline[-1]
    for method in ["safe", "model"] if smooth else ["safe"]:
        # Safe limits come from no shape, so a fit may stray a little. The model's come from the fit.
        ask, stray = partial(unwidened, fit.estimate, method=method), 0.25 * (method == "safe")
        assert_sound(ask("survival", times), most=1, stray=stray)
        assert_sound(ask("conditional_survival", times, age=0.3), most=1, stray=stray)
        assert_sound(ask("quantile", [0.2, 0.4]), most=end, stray=stray)
        assert_sound(ask("restricted_mean", times), most=times, stray=stray)
        if kind != "uneven" or method == "model":  # where the safe ones are open
            assert_sound(ask("hazard", times), stray=stray)
    assert_sound(unwidened(fit.confidence_band, times=times), most=1)
    tabulated = sb.fit(fit, shape=shape, smooth=smooth).fit(fit, timeline=times)
    assert_sound(unwidened(lambda: tabulated.confidence_interval_), most=1, stray=0.25)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("smooth", [False, True])
def test_decisions_lie_in_their_limits(kind, smooth, unwidened):
    fit = sb.fit(sample(kind, 3), shape="ifr", smooth=smooth)
    assert_sound(unwidened(sb.forecast, fit, [0, 0.4], 0.5, [700, 300]), most=1000)
    saving = unwidened(sb.optimal_replacement, fit, planned_cost=1, failure_cost=10)
    assert_sound(saving, least=-1, most=1)


def test_a_wrong_shape_is_held_and_the_result_says_so(unwidened):
    fit = sb.fit(weibull(4, 500), shape="dfr")
    ((estimate, lower, _),) = unwidened(fit.estimate, "survival", 0.5)
    found = fit.estimate("survival", 0.5)
    assert estimate < lower and found["lower"].iloc[0] == estimate[0]
    assert "widened" in found.attrs["assumes"]
    with pytest.warns(sb.EstimationWarning, match="outside the limits that the data give"):
        assert "shape may be wrong" in sb.forecast(fit, [0], 0.4, [1000]).advice


def test_what_is_missing_stays_missing():
    held = widening.hold_estimate([np.nan, 2, -3], [0, np.nan, -2], [1, np.nan, -1])
    np.testing.assert_array_equal(held[:2], [[0, np.nan, -3], [1, np.nan, -1]])
