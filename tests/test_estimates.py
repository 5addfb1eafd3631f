"""Numbers with limits, within the data and past them."""

import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy import integrate, stats

import shapebridge as sb
from tests.support import FITS, ROOT, load, quiet, random_rows, samples, with_hazard

pytestmark = quiet
KNOWN = json.loads((ROOT / "tests/data/published_limits.json").read_text())
SHARES = (np.arange(200) + 0.5) / 200


def limits(frame):
    return frame[["lower", "upper"]].to_numpy().T


def cut_off(law, alive=0.4):
    return np.minimum(law.ppf(SHARES), law.isf(alive)), 1 - alive > SHARES


@pytest.mark.parametrize("name", [name for name in KNOWN if "bpcp 1.4.2" in KNOWN[name]])
def test_with_no_shape_the_limits_are_bpcps_and_the_mean_survivals(name):
    fit, (bpcp, mean) = sb.fit(load(name), shape="none"), KNOWN[name].values()
    assert_allclose(
        limits(fit.estimate("survival", bpcp["time"])),
        [bpcp["lower"], bpcp["upper"]],
        rtol=0,
        atol=1e-9,
    )
    expected = np.array([bpcp["quantile_lower"], bpcp["quantile_upper"]], dtype=float)
    assert (limits(fit.estimate("quantile", bpcp["share_failed"])) == expected).all()
    found = fit.estimate("restricted_mean", mean["restricted_to"]).iloc[0]
    assert_allclose(found[["estimate", "standard_error"]], [mean["mean"], mean["standard_error"]])


def test_on_complete_data_they_are_clopper_and_pearsons():
    fit = sb.fit(np.arange(1, 21), shape="none")
    for failed in (0, 3, 20):
        exact = stats.binomtest(20 - failed, 20)
        assert_allclose(limits(fit.estimate("survival", failed + 0.5))[:, 0], exact.proportion_ci())
        one_sided = stats.binomtest(20 - failed, 20, alternative="greater").proportion_ci()
        assert_allclose(
            limits(fit.estimate("survival", failed + 0.5, side="lower"))[:, 0], one_sided
        )
    later = fit.estimate("conditional_survival", 3.5, age=10)
    assert_allclose(later.iloc[0], [0.7, *stats.binomtest(7, 10).proportion_ci()])
    assert_allclose(
        fit.confidence_interval_.iloc[[0, -1]], [[0.025**0.05, 1], [0, 1 - 0.025**0.05]]
    )


def test_limits_for_the_restricted_mean_have_the_moments_of_dirichlet_weights():
    """On complete data: random weights on the lives and on one more, at either extreme."""
    lives = np.sort(np.random.default_rng(0).random(25))

    def quantile(values, level):
        size = values.mean() * (1 - values.mean()) / (values.var() / 27) - 1
        return stats.beta.ppf(level, size * values.mean(), size * (1 - values.mean()))

    lower, upper = limits(sb.fit(lives, shape="none").estimate("restricted_mean", 1))[:, 0]
    assert upper == pytest.approx(quantile(np.append(lives, 1), 0.975))
    # The lower limit takes the one more life as independent of the rest, which only widens it.
    assert 0 < quantile(np.append(lives, 0), 0.025) - lower < 0.01


@pytest.mark.parametrize("shape", ["ifr", "ifra", "log-concave"])
def test_twenty_units_give_b1_a_lower_limit_only_under_a_shape(shape):
    lives = np.sqrt(np.arange(2, 22))
    # Under the exponential, 20 times the hazard at the first failure is a standard exponential.
    expected = lives[0] * 20 * -np.log(0.99) / -np.log(0.05)
    assert sb.fit(lives, shape=shape).estimate("quantile", 0.01, side="lower")["lower"].iloc[
        0
    ] == pytest.approx(expected)
    assert (
        sb.fit(lives, shape="none").estimate("quantile", 0.01, side="lower")["lower"].iloc[0] == 0
    )


def test_rounded_times_leave_the_quantile_anywhere_in_its_cell():
    fit = sb.fit(np.ceil(stats.expon.ppf(SHARES).repeat(50)), shape="none")
    assert limits(fit.estimate("quantile", 0.3))[:, 0].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("shape", "law", "closed"),
    [
        ("ifr", stats.expon(), 1),
        ("ifra", stats.weibull_min(2), 1),
        ("dfr", stats.expon(), 0),
        ("dfra", stats.weibull_min(0.6), 0),
        ("none", stats.expon(), None),
    ],
)
def test_past_the_data_a_shape_closes_one_side(shape, law, closed):
    fit = sb.fit(*cut_off(law), shape=shape)
    with pytest.warns(sb.EstimationWarning, match="tail"):
        found, mean = fit.estimate("survival", law.isf(0.05)), fit.estimate("mean")
    (estimate, lower, upper), at_end = (
        found.iloc[0],
        fit.estimate("survival", law.isf(0.4))["upper"].iloc[0],
    )
    assert np.isnan([estimate, mean["estimate"].iloc[0]]).all() and "open" in repr(found)
    assert lower <= 0.05 <= upper and (lower > 0, upper < at_end) == (closed == 0, closed == 1)
    low, high = limits(mean)[:, 0] / law.mean()
    assert low < 1 < high and (high < 1.6 if closed == 1 else high == np.inf)


@pytest.mark.parametrize(
    ("tail", "law"),
    [
        ("constant", stats.expon()),
        ("weibull", stats.weibull_min(2)),
        ("weibull", stats.weibull_min(0.7)),
    ],
)
@pytest.mark.parametrize("method", ["safe", "model"])
def test_a_true_tail_gives_the_law_back(tail, law, method):
    fit, later = sb.fit(*cut_off(law), shape="smooth"), law.isf(0.2)
    truths = [
        ("survival", later, 0.2),
        ("quantile", 0.8, later),
        ("mean", None, law.mean()),
        ("restricted_mean", later, integrate.quad(law.sf, 0, later)[0]),
        ("hazard", later, law.pdf(later) / 0.2),
    ]
    for of, at, truth in truths:
        found = fit.estimate(of, at, tail=tail, method=method)
        estimate, lower, upper = found.iloc[0, :3]
        assert estimate == pytest.approx(truth, rel=0.05) and lower < truth < upper, of
        assert "scenario" in found.attrs["assumes"]


def test_limits_for_a_rising_hazard_are_gamma_quantiles_over_exposure():
    # With a small risk each of the three window lengths takes a third of it. From time 0.5 the
    # exposures to the two failures are 1 and 3, and to time 2 from the failure at 1 it is 1.
    fit, each = sb.IFRFitter().fit([1, np.pi]), 1e-4 / 3
    upper = min(stats.gamma.isf(each, 1) / 1, stats.gamma.isf(each, 2) / np.pi)
    assert fit.estimate("hazard", 0.5, side="upper", alpha=1e-4)["upper"].iloc[0] == pytest.approx(
        upper
    )
    assert fit.estimate("hazard", 2, side="lower", alpha=1e-4)["lower"].iloc[0] == pytest.approx(
        min(stats.gamma.ppf(each, 1), 1 / (np.pi - 1))
    )


@pytest.mark.parametrize(
    ("shape", "rates"),
    [
        ("ifr", [1, 1, 3, 3]),
        ("dfr", [3, 3, 1, 1]),
        ("hump", [1, 4, 1, 1]),
        ("bathtub", [3, 1, 3, 3]),
        ("none", [1, 3, 1, 3]),
    ],
)
def test_the_hazards_limits_and_band_hold_it_and_say_something(shape, rates):
    fit, times = sb.fit(*with_hazard(rates, 5000), shape=shape), np.arange(0.125, 1, 0.25)
    for frame in (fit.estimate("hazard", times), fit.confidence_band("hazard", times)):
        lower, upper = limits(frame)
        assert ((lower <= rates) & (rates <= upper)).all() and (upper < 3 * lower).sum() >= 1
        assert ("average" in repr(frame)) == (shape == "none")


def test_a_hazard_band_that_contradicts_its_shape_says_so():
    with pytest.warns(sb.EstimationWarning, match="contradict"):
        sb.IFRFitter().fit(*with_hazard([5, 1], 2000)).confidence_band("hazard")


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("seed", [1, 2])
def test_every_fitter_answers_everything_in_any_unit(name, seed):
    rows = random_rows(seed, entry=name not in ("log-concave", "npmle"))
    scaled = {
        key: x * 64 if key in ("durations", "entry") and x is not None else x
        for key, x in rows.items()
    }
    fit, other = FITS[name](**rows), FITS[name](**scaled)
    times = np.array([2.1, 3.3, 99])
    for of, at, age, (unit_in, unit_out) in (
        ("survival", times, None, (64, 1)),
        ("conditional_survival", times, 2.6, (64, 1)),
        ("quantile", np.array([0.02, 0.5, 0.999]), None, (1, 64)),
        ("restricted_mean", times, None, (64, 64)),
        ("hazard", times, None, (64, 1 / 64)),
    ):
        found = fit.estimate(of, at, age=age, tail="constant").iloc[:, :3]
        estimate, lower, upper = found.to_numpy().T
        assert ((lower >= 0) & (lower <= estimate) & (estimate <= upper)).all(), of
        again = other.estimate(of, at * unit_in, age=age and 64 * age, tail="constant")
        assert_allclose(again.iloc[:, :3] / unit_out, found, rtol=1e-5, atol=1e-9, err_msg=of)


@given(samples())
def test_limits_never_rise_with_time_and_treat_weights_as_rows(rows):
    times, repeated = (
        np.linspace(0, 6, 97),
        (rows[key].repeat(rows["weights"]) for key in ("durations", "event_observed")),
    )
    found = limits(sb.fit(**rows, shape="none").estimate("survival", times))
    assert (np.diff(found) <= 1e-9).all()
    assert_allclose(limits(sb.fit(*repeated, shape="none").estimate("survival", times)), found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"of": "median"}, "of must be one of"),
        ({"of": "survival"}, "at is needed"),
        ({"of": "mean", "at": 3}, "takes no at"),
        ({"of": "quantile", "at": 10}, "0.1 for B10"),
        ({"of": "survival", "at": -1}, "negative"),
        ({"of": "survival", "at": 1, "age": 1}, "only for that"),
        ({"of": "conditional_survival", "at": 1}, "age is needed"),
        ({"of": "mean", "method": "model"}, "smooth=True"),
        ({"of": "mean", "tail": "linear"}, "tail must be"),
        ({"of": "mean", "side": "left"}, "side must be"),
    ],
)
def test_bad_questions(arguments, message):
    with pytest.raises(ValueError, match=message):
        sb.IFRFitter().fit([1, 3, 4]).estimate(**arguments)


def test_a_result_keeps_its_note_and_summaries_show_limits(capsys):
    fit = sb.fit(load("heart_transplants"), shape="none")
    assert "assume no shape" in repr(pickle.loads(pickle.dumps(fit.estimate("quantile"))))
    fit.print_summary()
    assert "631 (95% limits 323 to 1,202)" in capsys.readouterr().out


def test_plots_past_the_data_and_on_weibull_paper():
    law = stats.weibull_min(2)
    fit = sb.fit(*cut_off(law), shape="ifr", smooth=True)
    times, drawn = fit.plot(until=2, tail="weibull").lines[-1].get_data()
    assert_allclose(drawn, law.sf(times), atol=0.01)
    with pytest.raises(ValueError, match="past the last time"):
        fit.plot(tail="weibull")
    times, straight = fit.plot_weibull(plt.subplots()[1]).lines[-1].get_data()
    assert_allclose(straight, 2 * np.log(times), atol=0.05)
