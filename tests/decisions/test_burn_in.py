"""How long to run a new unit before trusting it with a mission."""

import numpy as np
import pytest
from scipy import optimize, stats

import shapebridge as sb
from tests.support import ideal, load, quiet

pytestmark = quiet


def test_burn_in_ends_where_the_hazard_is_the_same_a_mission_later():
    # For a cumulative hazard of sqrt(t) / 2 + t ** 4.
    def met(age):
        return (np.sqrt(age + 0.2) - np.sqrt(age)) / 2 + (age + 0.2) ** 4 - age**4

    grid, best = np.linspace(0, 1.5, 10**5) ** 2, optimize.minimize_scalar(met, bounds=(0, 1))
    lives = np.interp(ideal(stats.expon(), 20_000), np.sqrt(grid) / 2 + grid**4, grid)
    plan = sb.burn_in(sb.fit(lives, shape="bathtub", smooth=True), mission=0.2)
    assert plan.age == pytest.approx(best.x, rel=0.05) and "chance." not in plan.advice
    assert (plan.reliability, plan.reliability_without) == pytest.approx(
        np.exp([-best.fun, -met(0)]), abs=3e-3
    )


def test_burn_in_at_its_edges():
    assert "does not help" in repr(
        sb.burn_in(sb.fit(ideal(stats.weibull_min(2), 99), shape="ifr"), 0.5)
    )
    dead = sb.burn_in(sb.IFRFitter().fit([0, 1, 3, 4]), 2)
    assert (dead.age, dead.lost, dead.reliability_without / dead.reliability) == pytest.approx(
        (0, 0.25, 0.75)
    )
    assert "may be chance" in sb.burn_in(sb.fit([1, 2, 7, 9, 30], shape="dfr"), 5).advice
    with pytest.raises(ValueError, match="no longer than"):
        sb.burn_in(sb.DFRFitter().fit([1, 3]), 4)


def test_burn_in_does_not_chase_the_longest_life():
    plan = sb.burn_in(sb.fit(load("insulating_fluid"), shape="dfr", smooth=True), mission=5)
    assert 0 < plan.lost <= 0.5 and "95% safe limits" in plan.advice
