"""Tests on the published data, against the papers and other implementations."""

import numpy as np
import pytest

import shapebridge as sb
from shapebridge.data import bundled
from tests.support import KNOWN, load, quiet

pytestmark = quiet


DATA_SETS = [name for name in bundled.CATALOGUE if name in KNOWN]


each_data_set = pytest.mark.parametrize("name", DATA_SETS)


@each_data_set
@pytest.mark.parametrize("direction", ["nbue-nwue", "nwue-nbue"])
def test_transition(name, direction):
    known = KNOWN[name]["transition"][direction]
    turn = sb.transition_point(load(name), direction=direction, n_resamples=19, rng=0)
    assert {key: getattr(turn, key) for key in known} == pytest.approx(known, abs=1e-9)
    test = sb.exponentiality_test(load(name), alternative=direction, n_resamples=1)
    assert test.test_statistic == pytest.approx(known["statistic"], abs=1e-9)


@pytest.mark.parametrize("name", [name for name in DATA_SETS if "ior_test" in KNOWN[name]])
def test_odds_rate_statistics(name):
    for statistic, value in KNOWN[name]["ior_test"].items():
        result = sb.shape_test(load(name), shape="ior", statistic=statistic, n_resamples=1)
        assert result.test_statistic == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(
    ("shape", "statistic", "value", "p_value"),
    [("ior", "kt", 0.2108, 0.55), ("ior", "ks", 0.1406, 0.51), ("ifr", "ks", None, 0.023)],
)
def test_insulating_fluid(shape, statistic, value, p_value):
    # The statistics are Lando, Arab and Oliveira's; the p-values are from 40,000 separate draws.
    result = sb.shape_test(
        load("insulating_fluid"), shape=shape, statistic=statistic, n_resamples=1999, rng=0
    )
    assert value in (None, round(result.test_statistic, 4))
    assert result.p_value == pytest.approx(p_value, abs=4 * np.sqrt(p_value * (1 - p_value) / 1999))


def test_statistics_of_nsm3():
    names, lives = ("ifr", "ifra", "nbu", "dmrl", "nbue"), [42, 43, 51, 61, 66, 69, 71, 81, 82, 82]
    small = dict(zip(names, (3.766623, 4.979308, -5.902433, 2.102469, 3.742085), strict=True))
    for data, known in (
        (lives, small),
        (load("guinea_pigs"), KNOWN["guinea_pigs"]["exponentiality_test_NSM3_1.20"]),
    ):
        for name, value in known.items():
            result = sb.exponentiality_test(data, alternative=name, n_resamples=1)
            assert result.test_statistic == pytest.approx(value, abs=1e-6), name
