"""Several causes: their incidences, and life under some of them."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import AalenJohansenFitter
from numpy.testing import assert_allclose
from scipy import stats

import r_compare
import shapebridge as sb
from shapebridge.fitters.base import model_of
from shapebridge.model.curve_limits import curve_table
from tests.support import limits, quiet

pytestmark = quiet
MGUS = sb.datasets.load_mgus()


def messy(seed, n=80):
    """Ties, failures at time 0, late entry, weights and a rare third cause."""
    rng = np.random.default_rng(seed)
    time = np.floor(rng.weibull(1.2, n) * 30) / 4
    entry = np.floor(time * rng.random(n)) * (rng.random(n) < 0.25) * (seed % 2)
    cause = rng.choice(4, n, p=[0.25, 0.4, 0.32, 0.03])
    return {"durations": time, "cause": cause, "entry": entry, "weights": rng.integers(1, 4, n)}


def modes(n=300):
    """Early surges and late wear, independent, followed to time 1.3."""
    lives = np.array(
        [1.3 + np.zeros(n), *np.random.default_rng(0).weibull([[0.5], [4]], (2, n)) * [[6], [1]]]
    )
    return lives.min(axis=0), np.array([None, "surge", "wear"])[lives.argmin(axis=0)]


def test_progression_in_mgus_is_the_published_share():
    found = sb.fit_causes(MGUS["time"], MGUS["cause"]).incidence(240).loc["progression"].iloc[0]
    assert found["aalen_johansen"] == pytest.approx(
        0.0998, abs=5e-5
    )  # survival's vignette on competing risks
    assert found["lower"] < 0.09 < found["estimate"] < 0.11 < found["upper"]


@pytest.mark.parametrize("seed", range(2))
def test_against_survfit_and_cmprsk(r, seed):
    table = r_compare.compare_causes(**messy(seed))
    assert set(table["verdict"]) == {"agrees"} and len(table) == 2 - seed, table


@given(st.integers(0, 200), st.sampled_from([None, "none", "ifr"]))
def test_incidences_rise_and_add_up_with_survival(seed, shapes):
    rows = messy(2 * seed, 40)
    causes, times = (
        sb.fit_causes(**rows, shapes=shapes),
        np.linspace(0, rows["durations"].max(), 30),
    )
    found = causes.incidence(times)
    shares = found["estimate"].to_numpy().reshape(len(causes), -1)
    assert_allclose(shares.sum(axis=0) + causes.overall.predict(times), 1, atol=1e-10)
    assert (np.diff(shares) >= -1e-12).all()
    if shapes == "none":
        assert_allclose(found["estimate"], found["aalen_johansen"], atol=1e-12)


@given(st.integers(0, 200))
def test_weights_are_repeated_rows_and_time_scales(seed):
    rows = messy(2 * seed, 40)
    again = (rows[name].repeat(rows["weights"]) for name in ("durations", "cause"))
    scaled = sb.fit_causes(next(again) * 8, next(again)).incidence([8, 24])
    assert_allclose(scaled, sb.fit_causes(**rows).incidence([1, 3]), atol=1e-6)


def test_on_complete_data_the_limits_are_the_exact_binomial_ones():
    causes = sb.fit_causes(np.arange(1.0, 21), list("ab" * 10), censored=(), shapes="none")
    lower, upper = limits(causes.incidence([0.5, 7.5]).loc["a"])
    exact = [stats.binomtest(k, 20).proportion_ci() for k in (0, 4)]
    assert_allclose([lower, upper], np.transpose(exact), atol=1e-9)


def test_each_cause_gets_its_own_shape_and_a_rare_one_none():
    time, cause = modes()
    cause[np.argsort(time)[[50, 200]]] = "leak"
    causes = sb.fit_causes(time, cause, unit="years")
    assert causes.summary["shape"].to_dict() == {"leak": "none", "surge": "dfr", "wear": "ifr"}
    assert (
        causes.verdict.startswith("The main cause is surge until about year 0.")
        and "then wear" in causes.verdict
    )
    assert 0 < causes.incidence(1).loc["leak", "lower"].iloc[0] < 2 / 300
    assert "no other cause acted" in causes["wear"].estimate("survival", 1).attrs["assumes"]
    assert pickle.loads(pickle.dumps(causes)).verdict == causes.verdict


def test_a_named_shape_reaches_past_the_data_and_is_checked():
    named = sb.fit_causes(*modes(), shapes={"wear": "ifr"})
    assert named.without("surge").estimate("mean")["upper"].iloc[0] < 1.1
    assert sb.fit_causes(*modes()).without("surge").estimate("mean")["upper"].iloc[0] == np.inf
    with pytest.warns(sb.EstimationWarning, match="For wear, the data contradict"):
        assert "contradict" in sb.fit_causes(*modes(), shapes={"wear": "dfr"}).verdict


def test_life_without_a_cause_is_the_others_and_lies_within_petersons_bounds():
    causes, times = sb.fit_causes(*modes()), np.array([0.5, 0.9, 1.2])
    fixed = pickle.loads(pickle.dumps(causes.without("surge")))
    for method in ("safe", "model"):
        found = fixed.estimate("survival", times, method=method)
        assert (
            (found["lower"] < np.exp(-(times**4))) & (np.exp(-(times**4)) < found["upper"])
        ).all()
    assert_allclose(found["bound_lower"], causes.overall.predict(times), atol=1e-4)
    assert_allclose(
        found["bound_upper"], 1 - causes.incidence(times).loc["wear", "estimate"], atol=1e-4
    )
    assert (
        (found["bound_lower"] < found["estimate"]) & (found["estimate"] < found["bound_upper"])
    ).all()
    plan = sb.optimal_replacement(fixed, planned_cost=1, failure_cost=10)
    assert plan.age == pytest.approx(0.44, abs=0.06)  # where 27 t^4 is about 1
    for advice in (
        plan.advice,
        sb.burn_in(fixed, 0.2).advice,
        sb.forecast(fixed, [0], 1).advice,
        repr(found),
    ):
        assert "independent" in advice


def test_a_forecast_is_split_by_cause():
    causes = sb.fit_causes(*modes())
    found, shares = sb.forecast(causes.overall, [0], 1, [1000]), causes.incidence(1)["estimate"]
    assert_allclose(list(found.by_cause.values()), 1000 * shares, rtol=1e-4)
    late = sb.forecast(causes.overall, [1.25], 0.2, [100], tail="weibull")
    assert (
        sum(late.by_cause.values()) == pytest.approx(late.expected)
        and late.by_cause["wear"] > 0.9 * late.expected
    )
    assert sb.burn_in(causes.overall, 0.1).age > 0


def test_rows_of_one_unit_are_joined():
    time, cause = modes(60)
    split = sb.fit_causes(
        [*time / 2, *time],
        [*[None] * 60, *cause],
        entry=[*0 * time, *time / 2],
        id=[*range(60)] * 2,
    )
    assert_allclose(split.incidence([0.5, 1]), sb.fit_causes(time, cause).incidence([0.5, 1]))


def test_one_grid_of_inspections_works_and_uneven_ones_are_refused():
    time, cause = modes(2000)
    upper = np.where(cause == None, np.inf, np.ceil(time * 10 - 1e-9) / 10)  # noqa: E711
    lower = np.where(upper < np.inf, (upper - 0.1).round(1), time)
    exact = sb.fit_causes(time, cause).incidence([0.5, 1])
    for causes in (
        sb.fit_causes(lower, cause, upper=upper),
        sb.fit_causes(np.minimum(upper, 1.3), cause, grouped=0.1),
    ):
        assert_allclose(causes.incidence([0.5, 1])["aalen_johansen"], exact["aalen_johansen"])
        assert_allclose(causes.incidence([0.5, 1])["estimate"], exact["estimate"], atol=0.008)
    with pytest.raises(ValueError, match="uneven inspections"):
        sb.fit_causes(np.where(upper < np.inf, 0.9 * time, time), cause, upper=upper)


def test_lifelines_fitter_gives_its_two_causes():
    rng = np.random.default_rng(0)
    time, cause = rng.random(50), rng.integers(3, size=50)
    theirs = AalenJohansenFitter(calculate_variance=False).fit(time, cause, 2)
    with pytest.warns(sb.EstimationWarning, match="keeps only cause 2 apart"):
        found = sb.fit_causes(theirs).incidence(0.7)["aalen_johansen"]
    assert found[2].iloc[0] == pytest.approx(theirs.predict(0.7))
    assert_allclose(found, sb.fit_causes(time, cause).incidence(0.7)["aalen_johansen"][::-1])


def test_groups_are_compared_on_each_cause_at_a_shared_level():
    causes = sb.fit_causes(MGUS["time"], MGUS["cause"], by=MGUS["sex"])
    for name, found in causes.comparisons.items():
        alone = sb.compare_groups(MGUS.assign(x=MGUS["cause"] == name), "time", "x", by="sex")
        assert_allclose(
            found.summary.iloc[0, :3].astype(float), alone.summary.iloc[0, :3].astype(float)
        )
        assert found.p_value == pytest.approx(min(2 * alone.p_value, 1), abs=0.04)
    assert "death is higher for sex M than for sex F" in causes.comparisons["death"].verdict
    assert list(causes.groups) == ["F", "M"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cause": ["a", "censored", "b"]}, "'censored', which may mean still working"),
        ({"cause": ["a", "0", "b"]}, "may mean still working"),
        ({"cause": [0, 0, 0]}, "no causes"),
        ({"cause": [1, 0]}, "cause has 2 rows"),
        ({"cause": [1, 0, 2], "shapes": {3: "ifr"}}, "one of the causes"),
        ({"cause": [1, 0, 2], "shapes": "up"}, "shapes must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        sb.fit_causes([1, 2, 3], **arguments)


@pytest.mark.parametrize("word", ["Censored", "Alive", "Lost to follow-up"])
def test_a_survivors_word_is_refused_though_other_rows_are_censored(word):
    with pytest.raises(ValueError, match="may mean still working"):
        sb.fit_causes([1, 2, 3, 4], ["wear", None, word, "surge"])


def test_kaplan_meier_beside_a_smooth_cause_and_a_rare_one_is_kaplan_meiers():
    times = np.arange(1.0, 42) ** 0.5
    causes = sb.fit_causes(times, np.where(np.arange(41) % 20 == 7, "rare", "wear"))
    at = times[::5] + 1e-9
    table = curve_table(model_of(causes.overall), at[:-1], "safe")
    assert_allclose(table["kaplan_meier"], 1 - np.arange(1, 41, 5) / 41)
    assert not np.allclose(table["survival"], table["kaplan_meier"], atol=0.005)
    assert f"Kaplan-Meier: {times[20]:.1f}" in causes.to_html()
    plain = sb.sensitivity(causes.overall, "survival", at[2]).loc["none", "estimate"]
    assert plain == pytest.approx(1 - 11 / 41)
