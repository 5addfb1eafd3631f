"""Results on the published data, against the papers and other implementations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.data import bundled
from shapebridge.limits import critical_values
from tests.support import KNOWN, load, quiet, residual_life, survival

DATA_SETS = [name for name in bundled.CATALOGUE if name in KNOWN]
pytestmark = quiet
each_data_set = pytest.mark.parametrize("name", DATA_SETS)


@each_data_set
def test_survival_and_mean_residual_life(name):
    known, table = KNOWN[name], load(name)
    assert sb.NBUFitter().fit(table).horizon_ == known["default_horizon"]
    for shape, values in known["survival"].items():
        fit = sb.fit(table, shape=shape.replace("km", "none"))
        assert_allclose(survival(fit, known["times"]), values, rtol=0, atol=1e-9, err_msg=shape)
    for shape, values in known["mean_residual_life"].items():
        fit = sb.fit(table, shape=shape.replace("unconstrained", "none"))
        assert_allclose(residual_life(fit, known["times"]), values, rtol=1e-9, err_msg=shape)


@each_data_set
def test_bathtub_likelihood(name):
    known, value = (
        KNOWN[name]["bathtub_log_likelihood"],
        sb.BathtubFitter().fit(load(name)).log_likelihood_,
    )
    assert value == pytest.approx(known["maximum"], abs=1e-8)
    assert value >= known["npsurv_0.5-0"] - 1e-8


@each_data_set
def test_log_concave_likelihood(name):
    known, value = KNOWN[name]["log_concave"], sb.LogConcaveFitter().fit(load(name)).log_likelihood_
    if "survival" in known:
        assert -1e-6 <= value - known["logcondens_2.1.7_log_likelihood"] < 1e-4
    else:
        assert -1e-3 <= value - known["logconcens_0.17-4_log_likelihood"] < 1e-2


@pytest.mark.parametrize("name", ["aarset_devices", "guinea_pigs", "insulating_fluid"])
def test_log_concave_survival_is_that_of_logcondens(name):
    known = KNOWN[name]["log_concave"]
    fit = sb.LogConcaveFitter().fit(load(name))
    assert_allclose(survival(fit, known["times"]), known["survival"], rtol=0, atol=1e-4)


def test_log_concave_on_air_conditioners_is_the_closed_form():
    # logcondens finds no inner knot either, but stops 1.07e-4 short in survival. With no knot the
    # answer is the exponential law on [1, 603] that has the sample's mean.
    from scipy import optimize, stats

    def law(scale):
        return stats.truncexpon(602 / scale, 1, scale)

    time = sb.datasets.load_air_conditioners()["time"]
    exact = law(optimize.brentq(lambda scale: law(scale).mean() - time.mean(), 10, 1000))
    fit, times = sb.LogConcaveFitter().fit(time), KNOWN["air_conditioners"]["times"]
    assert fit.knots_.tolist() == [1, 603]
    assert_allclose(survival(fit, times), exact.sf(times), rtol=0, atol=1e-9)


@pytest.mark.parametrize("case", KNOWN["dmrl_npmle"])
def test_dmrl_npmle(case):
    fit = sb.DMRLFitter(method="npmle").fit(case["sample"])
    assert_allclose(residual_life(fit, case["sample"][:-1]), case["mean_residual_life"], atol=1e-5)
    assert fit.log_likelihood_ == pytest.approx(case["log_likelihood"], abs=1e-6)


def test_sound_rows_of_kochar_table_1():
    # docs/papers.md lists the other rows, which are misprinted.
    printed = {
        122: 106.3, 124: 109.3, 130: 105.9, 139: 104.7, 144: 102.5,
        153: 99.1, 159: 96.0, 163: 97.8, 168: 99.1, 171: 99.4, 172: 101.8, 176: 101.4, 183: 98.2,
        195: 90.0, 196: 92.6, 197: 95.4, 202: 94.6, 215: 90.0, 216: 93.6, 222: 92.5, 230: 89.6,
        231: 93.9, 240: 90.8, 245: 91.8, 251: 92.4, 253: 97.5, 254: 104.6, 278: 101.5, 293: 97.8,
        327: 76.0, 342: 71.9, 347: 78.8, 361: 80.6, 402: 59.8, 432: 49.7, 458: 48.5, 555: 0.0,
    }  # fmt: skip
    fit = sb.MeanResidualLifeFitter().fit(load("guinea_pigs"))
    just_before = np.array(list(printed)) - 1e-9
    assert_allclose(residual_life(fit, just_before), list(printed.values()), atol=0.05 + 1e-6)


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


def test_hall_and_wellner_constants():
    # Kochar's Table 2; then the bridge's constants, from the tables of R's km.ci.
    printed = {0.99: 2.807, 0.95: 2.241, 0.9: 1.960, 0.75: 1.534, 0.5: 1.149, 0.25: 0.871}
    assert {p: critical_values.brownian_motion_quantile(p) for p in printed} == pytest.approx(
        printed, abs=1e-3
    )
    bridge = [critical_values.brownian_bridge_quantile(0.95, end) for end in (0.1, 0.5, 0.999)]
    assert bridge == pytest.approx([0.6825, 1.2731, 1.3581], abs=1e-4)
