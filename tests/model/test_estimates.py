"""The numbers that people quote, with their limits and what those assume."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.support import FITS, limits, load, quiet, random_rows, samples

pytestmark = quiet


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
    assert "631 (95% safe limits 323 to 1,202)" in capsys.readouterr().out
