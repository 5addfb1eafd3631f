"""One call that says what the risk does."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullFitter
from scipy import stats

import shapebridge as sb
from shapebridge.fitters.base import model_of
from shapebridge.reporting.of_sample.assessment import in_full
from shapebridge.shapes import SHAPES
from tests.support import ideal, load, quiet

pytestmark = [quiet, pytest.mark.usefixtures("unpainted")]


def test_a_weibull_interval_is_not_stretched_to_hold_1():
    time = [2, 9, 3000, 3500, 4200, *np.linspace(1000, 9000, 200)]
    assert "0.12 to 0.71" in sb.assess(time, [1] * 5 + [0] * 200, n_resamples=19, rng=0).verdict


@pytest.mark.parametrize(
    ("name", "pattern", "finding", "words", "standing", "rejected"),
    [
        (
            "breast_cancer",
            "hump",
            "mixed",
            "The risk rises to a peak near day 490, then falls.",
            "hump",
            "bathtub",
        ),
        ("guinea_pigs", "rises", "wear-out", "no fall is shown", "ifr", "dfr"),
        ("aarset_devices", "bathtub", "transition", "a smooth curve misses", "bathtub", "hump"),
        (
            "generator_fans",
            "unclear",
            "undetermined",
            "only 12 failures, with 83% censored",
            "ifr",
            None,
        ),
        ("heart_transplants", "falls", "improvement", "Follow-up ends at day 3,695", "dfr", "ifr"),
        ("insulating_fluid", "falls", "improvement", "If a Weibull law is assumed", "ior", "nbu"),
        ("air_conditioners", "falls", "improvement", "smooth falling fit", "dfr", "dor"),
    ],
)
def test_verdicts_on_the_bundled_data(name, pattern, finding, words, standing, rejected):
    result = sb.assess(load(name), n_resamples=199, rng=0, unit="days")
    assert (result.pattern, result.finding) == (pattern, finding) and words in in_full(result)
    assert len(result.verdict.split()) < 60 and not re.search(
        r"[A-Z]{3}|\bage|wear", result.verdict
    )
    assert standing in result.not_rejected and rejected not in result.not_rejected
    for narrow in result.not_rejected:
        assert set(SHAPES[narrow].wider) <= set(result.not_rejected)
    model = model_of(result.fit)
    assert model.is_smooth != ("Use the Kaplan-Meier" in in_full(result))
    assert model.pattern in (pattern, None)
    trends = result.summary.dropna()
    assert trends["adjusted_p_value"].min() == min(1, 10 * trends["p_value"].min())


@pytest.mark.parametrize(
    ("law", "n", "opening", "shape"),
    [
        (stats.fisk(2), 100, "The risk rises at first, and may fall later.", "smooth"),
        (stats.weibull_min(1.5), 100, "The risk rises over time.", "ifr"),
    ],
)
def test_half_a_hump_is_not_called_a_steady_trend(law, n, opening, shape):
    result = sb.assess(ideal(law, n))
    assert result.pattern == "rises" and result.verdict.startswith(opening)
    assert model_of(result.fit).name == shape


def test_the_quoted_weibull_shapes_are_lifelines_with_late_entry():
    rng = np.random.default_rng(0)
    life, entry = rng.weibull(4, 25), rng.uniform(0.5, 0.7, 25)
    life, entry = life[life > entry], entry[life > entry]
    shapes = re.search(r"shape ([\d.]+) to ([\d.]+);", sb.assess(life, entry=entry).verdict)
    best = WeibullFitter().fit(life, entry=entry).log_likelihood_
    for shape in map(float, shapes.groups()):
        rate = len(life) / (life**shape - entry**shape).sum()
        likelihood = np.log(rate * shape * life ** (shape - 1)).sum() - len(life)
        assert 2 * (best - likelihood) == pytest.approx(3.84, abs=0.05)


def test_no_peak_is_quoted_from_a_curve_that_misses():
    assert sb.assess(load("aarset_devices")).verdict.startswith("The risk falls, then rises. The")


def test_ageing_is_spoken_of_on_request():
    verdict = sb.assess(load("guinea_pigs"), wording="age").verdict
    assert verdict.startswith("The risk rises with age: wear-out.") and "age 0" in verdict


def test_many_deaths_need_no_caution_however_many_are_censored():
    lives = ideal(stats.weibull_min(2), 8000)
    verdict = sb.assess(np.minimum(lives, 0.55), lives < 0.55).verdict
    assert "censor" not in verdict and "only" not in verdict


def test_the_order_of_asking_changes_no_test_and_a_pickle_has_them_all():
    first, second = (sb.assess(load("guinea_pigs"), n_resamples=39, rng=1) for _ in range(2))
    assert first.not_rejected and not isinstance(vars(second)["summary"], pd.DataFrame)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(second)).summary, first.summary)


@pytest.mark.parametrize(
    ("n", "finding", "words"),
    [(20, "undetermined", "do not show whether"), (600, "near-constant", "close to constant")],
)
def test_no_evidence_is_told_from_exponential(n, finding, words):
    result = sb.assess(ideal(stats.expon(), n), n_resamples=39, rng=0)
    assert result.finding == finding and words in in_full(result)


def test_a_bathtub_cut_short_is_not_called_wear_out():
    lives = np.append(ideal(stats.expon(scale=30), 40), ideal(stats.weibull_min(5, 0, 1000), 160))
    result = sb.assess(np.minimum(lives, 900), lives < 900, n_resamples=39, rng=0)
    assert result.finding == "mixed" and result.pattern == "bathtub"
    assert result.summary["conclusion"].iloc[-1].endswith("too short to judge")


def test_coarse_times_get_kaplan_meier():
    with pytest.warns(sb.EstimationWarning, match="coarse"):
        result = sb.assess(np.ceil(ideal(stats.weibull_min(3), 150) * 5), n_resamples=39, rng=0)
    assert result.finding == "wear-out" and isinstance(result.fit, sb.MeanResidualLifeFitter)


@pytest.mark.parametrize(
    "data",
    [
        ([1, 2, 3],),
        ([1, 1, 2, 5, 5], [1, 1, 1, 0, 0]),
        ([0, 0, 1, 2, 4],),
        ([1, 2, 3, 4], [0, 1, 1, 1], None, [90, 1, 1, 1]),
    ],
)
def test_pages_for_tiny_samples(data, tmp_path):
    result = sb.assess(sb.EventTable.from_lifetimes(*data), n_resamples=19, rng=0)
    text = result.to_html(tmp_path / "page.html", title="<b>")
    assert (tmp_path / "page.html").read_text("utf-8") == text
    assert "&lt;b&gt;" in text and "There are only" in text


def test_visits_are_named_and_no_width_is_offered_for_times_off_its_grid():
    rng = np.random.default_rng(0)
    life = rng.exponential(5, 400)
    found = np.where(rng.random(400) < 0.7, np.ceil(life / 2) * 2 + rng.normal(0, 0.08, 400), life)
    with pytest.warns(sb.EstimationWarning, match="give them as intervals") as caught:
        result = sb.assess(found, rng=0, unit="months")
    assert len(caught) == 1
    assert "bunches, near 2, 4, 6" in result.verdict and "Kaplan-Meier" in in_full(result)


def test_early_bunches_are_not_blamed_for_a_late_miss():
    life = -np.log1p(-(np.arange(1500) + 0.5) / 1500)
    life = np.append(life[(life < 1.6) | (life > 2.2)], np.linspace([0.3, 0.6], [0.32, 0.62], 40))
    result = sb.assess(life, n_resamples=19, rng=0)
    assert len(model_of(result.fit).sample.visits()) == 2
    assert "misses these data" in in_full(result) and "bunches" not in result.verdict


def cut_short():
    """A risk that falls, seen to time 1."""
    lives = ideal(stats.weibull_min(0.5), 400)
    return np.minimum(lives, 1), lives < 1


@quiet
def test_a_shape_that_the_data_chose_stops_at_the_last_time():
    result = sb.assess(*cut_short(), rng=0)
    for fit in (result.fit, pickle.loads(pickle.dumps(result)).fit):
        assert result.pattern == "falls" and fit.estimate("survival", 3)["lower"].iloc[0] == 0
        assert fit.estimate("hazard", 3)["upper"].iloc[0] == np.inf


@quiet
def test_an_assumed_shape_reaches_past_it():
    result = sb.assess(*cut_short(), assume="dfr", n_resamples=99, rng=0)
    assert 0.05 < result.fit.estimate("survival", 3)["lower"].iloc[0] < np.exp(-(3**0.5))
    assert "do not contradict" in result.verdict and "assume=&#39;dfr&#39;" in result.to_html()


@pytest.mark.parametrize("shape", ["ifr", "ifra", "log-concave"])
def test_an_assumption_that_the_data_contradict_is_flagged_wherever_it_is_used(shape):
    with pytest.warns(sb.EstimationWarning, match="contradict"):
        result = sb.assess(*cut_short(), assume=shape, n_resamples=99, rng=0)
    assert "data contradict" in result.verdict
    assert "data contradict" in result.fit.estimate("survival", 0.5).attrs["assumes"]


def test_one_way_is_not_recommended_where_it_fits_much_worse_than_no_shape():
    """The risk drops at first, as after a diagnosis, and then creeps up by too little to be shown."""
    times = np.linspace(0, 15, 3001)
    met = 0.25 * 0.3 * -np.expm1(-times / 0.3) + 0.058 * times + 0.0014 * times**2
    lives = np.interp(ideal(stats.expon(), 1500), met, times)
    limit = np.random.default_rng(0).permutation(np.linspace(0.01, 15, 1500))
    result = sb.assess(np.minimum(lives, limit), lives < limit)
    assert result.verdict.startswith("The risk falls at first, and may rise later")
    assert result.fit.hazard_at_times(12).item() == pytest.approx(0.058 + 0.0028 * 12, rel=0.1)


@pytest.mark.parametrize(
    ("rates", "opening"),
    [
        ([0.05, 1.3, 0.55, 1.6, 2.5], "The risk rises, and may waver"),
        ([1.2, 0.7, 0.6, 1.6, 2.5], "The risk rises later on, and may fall before that"),
    ],
)
def test_a_rise_is_called_late_only_if_the_risk_does_not_rise_first(rates, opening):
    times = np.linspace(0, 8, 4001)
    met = np.interp(times, [0, 0.25, 0.55, 0.9, 1.4], rates).cumsum() * times[1]
    assert sb.assess(np.interp(ideal(stats.expon(), 500), met, times)).verdict.startswith(opening)
