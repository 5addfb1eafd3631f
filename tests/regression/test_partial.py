"""The partial likelihood against its definition, one failure at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shapebridge.regression import partial
from shapebridge.regression.partial import Partial, RiskOrder


def awkward(seed, n=30):
    rng = np.random.default_rng(seed)
    time = rng.integers(0, 8, n).astype(float) if seed % 2 else rng.random(n) * 8
    entry = np.where(rng.random(n) < 0.4, np.floor(time * rng.random(n)) - 0.5, -1.0)
    stratum = rng.integers(3, size=n) if seed % 3 else None
    rows = (
        time,
        rng.random(n) < 0.7,
        entry if seed < 4 else None,
        rng.integers(1, 4, n) * 1.0,
        stratum,
    )
    return rows, rng.normal(size=(3, n))


def literal(rows, logs_at):
    """Efron's, on repeated rows. `logs_at(t)` are the log risks at a time."""
    time, failed, entry, weights, stratum = rows
    each, total = np.arange(len(time)).repeat(weights.astype(int)), 0.0
    stratum = np.zeros(len(time)) if stratum is None else stratum
    for key, t in {(stratum[i], time[i]) for i in each if failed[i]}:
        there = [
            i
            for i in each
            if stratum[i] == key and time[i] >= t and (entry is None or entry[i] < t)
        ]
        dead, risks = [i for i in there if failed[i] and time[i] == t], np.exp(logs_at(t))
        for gone, i in enumerate(dead):
            total += np.log(risks[i] / (risks[there].sum() - gone / len(dead) * risks[dead].sum()))
    return total


@pytest.mark.parametrize("at_once", [20, partial._AT_ONCE])
@pytest.mark.parametrize("seed", range(6))
def test_the_value_and_its_derivatives(seed, at_once, monkeypatch):
    monkeypatch.setattr(partial, "_AT_ONCE", at_once)
    (rows, columns), x, step = awkward(seed), np.array([0.3, -0.5, 0.1]), 1e-3
    sets = RiskOrder(*rows)
    ordered = columns[:, sets.order]
    found = Partial(sets, x @ ordered)
    assert found.value == pytest.approx(literal(rows, lambda t: x @ columns))
    way, scale = np.array([1.0, 2.0, -1.0]), np.sin(sets.time)
    plain, twice = found.information(ordered, scale**2)
    for of_time, score, information in (
        (np.ones_like, found.score(ordered), plain),
        (np.sin, found.score(ordered, scale), twice),
    ):
        low, mid, high = (
            literal(rows, lambda t, k=k, g=of_time: (x + k * step * way * g(t)) @ columns)
            for k in (-1, 0, 1)
        )
        assert_allclose(score @ way, (high - low) / (2 * step), rtol=1e-3)
        assert_allclose(way @ information @ way, (2 * mid - low - high) / step**2, rtol=1e-4)
