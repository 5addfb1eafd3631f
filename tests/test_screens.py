"""The shortcuts that speed up simulations and large fits change no result."""

import numpy as np
import pytest

import shapebridge as sb
from shapebridge._base import places
from shapebridge.data.sources import risk_table
from shapebridge.fitters.base import model_of
from shapebridge.hypotheses import membership, spacings
from shapebridge.shapes import SHAPES
from shapebridge.simulation import engine
from shapebridge.simulation.matched_null import MatchedNull, Observed
from tests.support import load, quiet, random_rows

pytestmark = quiet


def draws(seed, count=10):
    """Small tied samples, or large censored ones, and draws like them."""
    rng = np.random.default_rng(seed)
    life, limit = rng.weibull(rng.choice([0.5, 1, 3]), (2, 400))
    rows = (
        random_rows(seed) if seed % 2 else {"durations": life, "event_observed": life < 3 * limit}
    )
    sample = Observed.of(risk_table(**rows))
    return sample, [sample.untied, *MatchedNull.on_boundary(sample, "exponential").draw(rng, count)]


@pytest.mark.parametrize("seed", range(30))
def test_a_cap_is_never_below_its_statistic(seed):
    sample, tables = draws(seed)
    for table in tables:
        for shape, sign in (("nbu", -1.0), ("nwu", 1.0)):
            distance = membership._calibrated(sample, shape, "ks")
            assert distance(table) <= distance.at_most(table) + 1e-12
            assert sign * spacings.nbu(table) <= spacings.nbu_at_most(sign, table)


@pytest.mark.parametrize("name", ["nbu", "nwu"])
def test_p_values_are_the_same_without_the_caps(name, monkeypatch):
    def p_values():
        options = {"n_resamples": 199, "rng": 3}
        data = load("air_conditioners")
        return (
            sb.shape_test(data, shape=name, **options).p_value,
            sb.exponentiality_test(data, alternative=name, **options).p_value,
        )

    quick = p_values()
    monkeypatch.setattr(engine, "Screened", type("Never", (), {}))
    assert p_values() == quick


@pytest.mark.parametrize("name", [name for name, shape in SHAPES.items() if shape.boundary])
def test_survival_at_the_edges_is_the_curves_own(name):
    for table in [*draws(0, 2)[1], *draws(1)[1], risk_table([1, 2, 3, 4, 6, 8, 12, 16])]:
        curve, edges = SHAPES[name].estimator(table), table.failures.edges[1:]
        expected = [curve.survival(edges, left=True), curve.survival(edges)]
        np.testing.assert_allclose(curve.at_edges(edges), expected, atol=1e-14)


def test_places_are_those_of_a_binary_search():
    rng = np.random.default_rng(0)
    ordered = np.append(np.sort(rng.exponential(size=40).round(1)), 460.0)
    values = np.append(rng.exponential(size=3000), [*ordered, 0.0, 1e3, 1e300]).reshape(2, -1)
    assert (places(ordered, values) == ordered.searchsorted(values)).all()


@pytest.mark.parametrize("shape", ["dmrl", "imrl", "none"])
def test_many_times_at_once_give_what_a_few_at_a_time_do(shape):
    fit = sb.fit(np.random.default_rng(0).exponential(size=60_000), shape=shape)
    curve = model_of(fit).curve
    times = np.concatenate([np.nextafter(curve.knots, toward) for toward in (0, curve.knots, 99)])
    expected = np.concatenate([curve.survival(part) for part in np.array_split(times, 20)])
    np.testing.assert_array_equal(curve.survival(times), expected)
