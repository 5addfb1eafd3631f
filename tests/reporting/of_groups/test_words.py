"""A verdict is short, names its quantity, and agrees with the curves."""

import numpy as np
import pandas as pd
import pytest
from lifelines.datasets import load_lung, load_rossi

import shapebridge as sb
from benchmarks.headlines import is_at_odds
from tests.support import CASES, quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


def arms_of(lives, end=3.0):
    time = np.concatenate(list(lives.values()))
    arm = np.repeat(list(lives), list(map(len, lives.values())))
    return pd.DataFrame({"time": np.minimum(time, end), "event": time < end, "arm": arm})


def compare(rows, **options):
    return sb.compare_groups(rows, "time", "event", by="arm", **options)


def test_no_headline_contradicts_curves_that_cross():
    rng, kinds = np.random.default_rng(0), set()
    for _ in range(40):
        n, shape, scale = (
            rng.choice([60, 400]),
            rng.choice([0.4, 0.7, 1.5, 2.5]),
            rng.uniform(0.6, 2),
        )
        result = compare(arms_of({"old": rng.weibull(1, n), "new": scale * rng.weibull(shape, n)}))
        assert not is_at_odds(result), result.verdict
        assert len(result.verdict.split()) <= 90
        kinds |= {x for x in ("changes sides", "though its", "Overall") if x in result.verdict}
    assert len(kinds) == 3


def test_the_check_can_fail(monkeypatch):
    result = compare(arms_of({"old": np.linspace(0.1, 1, 50), "new": np.linspace(1, 2, 50)}))
    monkeypatch.setattr(type(result), "verdict", "The risk is lower for old than for new.")
    assert is_at_odds(result)


def test_strata_that_reverse_the_curves_say_so():
    rng = np.random.default_rng(0)
    is_sick, is_new = np.arange(1200) < 600, np.arange(1200) % 600 < np.repeat([500, 100], 600)
    time = rng.exponential(size=1200) / np.where(is_sick, 6, 1) / np.where(is_new, 0.6, 1)
    rows = pd.DataFrame(
        {"time": time, "event": 1, "arm": np.where(is_new, "new", "old"), "sick": is_sick}
    )
    within = compare(rows, strata_col="sick")
    assert "the strata reverse the crude result" in within.verdict
    assert "`adjust`" in repr(within)
    assert "`adjust`" not in within.verdict
    assert compare(rows, adjust=["sick"], reference="old").difference()["lower"].item() > 0


@pytest.mark.parametrize("count", [3, 5, 16])
def test_many_groups_get_the_best_and_the_worst(count):
    shares = (np.arange(8 if count < 6 else 30) + 0.5) / (8 if count < 6 else 30)
    lives = {f"line {chr(97 + x)}": -np.log(shares) * 20 ** (x / count) for x in range(count)}
    lives["line b"] = np.tile(lives["line b"], 2)  # a larger group is no better for that
    result = compare(arms_of(lives, 30))
    assert f"highest for line a, and lowest for line {chr(96 + count)}" in result.verdict
    assert len(result.verdict.split()) <= 90
    assert len(result.pairs) == count * (count - 1) / 2
    ratio = result.pairs.loc[("line c", "line b"), "hazard_ratio"]
    assert ratio == pytest.approx(
        compare(arms_of(lives, 30), reference="line b").summary.loc["line c", "hazard_ratio"]
    )


def test_the_mean_stops_where_the_data_are_thin_or_where_the_user_says():
    rows = arms_of(
        {
            "old": np.append(np.linspace(1, 10, 99), 80),
            "new": np.append(np.linspace(2, 12, 99), 90),
        },
        70,
    )
    # Ten of the old are still at risk at time 9.27.
    assert "Up to time 9.2," in compare(rows).verdict
    named = compare(rows, horizon=5)
    assert "Up to time 5," in named.verdict
    assert named.difference().index.tolist() == [5]
    with pytest.raises(ValueError, match="within the groups' follow-up"):
        compare(rows, horizon=71)


def test_a_curve_that_has_reached_zero_cuts_nothing_short():
    rows = pd.read_csv(CASES / "one_arm_all_dead.csv")
    found = compare(rows)
    assert abs(found.difference(at=60)["estimate"].item()) == pytest.approx(29.6, abs=0.05)
    assert "Up to time 60," in found.verdict


def test_a_page_of_two_groups_gives_each_number_once(command, tmp_path):
    load_rossi().to_csv(path := tmp_path / "rossi.csv", index=False)
    flags = "--time week --event arrest --by fin --at 40 --out"
    assert command("report", path, *flags.split(), tmp_path / "page.html")[0] == 0
    text = words_of((tmp_path / "page.html").read_text().split("<details>")[0])
    assert text.count("Survival at week 40") == text.count("0.69") == 1
    assert "Use the" not in text


def test_one_unit_is_not_the_best_group_and_stops_no_horizon():
    rows = arms_of(
        {"old": np.linspace(1, 10, 40), "new": np.linspace(5, 20, 40), "other": [0.5]}, 15
    )
    rows.loc[80, ["time", "event"]] = 2.0, False
    with pytest.warns(sb.EstimationWarning, match="other stops at time 2"):
        found = compare(rows, reference="old", horizon=12)
    assert "Of those with 5 or more, it is highest for old, and lowest for new" in found.verdict


def test_the_headline_of_many_follows_their_test_whatever_the_reference():
    rows, hints = load_lung().dropna(subset="ph.karno"), 0
    for reference in (50, 60, 100):
        found = sb.compare_groups(rows, "time", "status", by="ph.karno", reference=reference)
        assert found.verdict.startswith("The risk differs") == (found.p_value <= 0.05)
        assert "A test of any difference gives" in found.verdict
        hints += "there is a hint" in found.verdict
    assert hints


def test_a_page_shows_no_difference_that_its_headline_denies():
    """The small first group is like neither; the others differ only at first."""
    early = np.linspace(0.01, 0.1, 40)
    usual = -np.log1p(-(np.arange(300) + 0.5) / 300)
    lives = {"a": usual[15::30], "b": usual, "c": np.append(early, 1.25 * usual[40:])}
    result = compare(arms_of(lives))
    assert "do not show that the 3 groups differ" in result.verdict
    assert compare(arms_of(lives), reference="b").summary["p_value"].min() < 0.05
    assert "a 9 of 10 the reference" in " ".join(words_of(result.to_html()).split())


def test_a_pair_that_leaves_out_the_reference_is_hinted_at():
    usual = -np.log1p(-(np.arange(200) + 0.5) / 200)
    lives = dict.fromkeys("adefg", usual[5::10]) | {"b": 0.84 * usual, "c": 1.19 * usual}
    result = compare(arms_of(lives))
    assert result.p_value > 0.05 > result.pairs["p_value"].min()
    assert "For arm c against arm b there is a hint" in result.verdict
