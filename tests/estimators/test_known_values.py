"""Results on the published data, against the papers and other implementations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.data import bundled
from tests.support import KNOWN, load, quiet, residual_life, survival

pytestmark = quiet


DATA_SETS = [name for name in bundled.CATALOGUE if name in KNOWN]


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
