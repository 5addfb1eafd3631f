"""Quick bounds on the slow statistics, which settle most draws of a simulation."""

import pytest

import shapebridge as sb
from shapebridge.hypotheses import membership, spacings
from shapebridge.simulation import engine
from tests.support import draws, load, quiet

pytestmark = quiet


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
