"""A page's box: the numbers and decisions that it opens with."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shapebridge as sb
from tests.support import box_of, ideal, quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


def test_the_page_opens_with_its_answers(command, tmp_path):
    lives, page = 100 * ideal(stats.weibull_min(3), 200), tmp_path / "page.html"
    pd.DataFrame({"time": lives, "event": 1}).to_csv(tmp_path / "test.csv", index=False)
    (tmp_path / "fleet.csv").write_text("age;count\n10,5;300\n60;200\n")
    flags = [
        "--at",
        50,
        "--costs",
        1,
        10,
        "--mission",
        20,
        "--age",
        60,
        "--forecast",
        20,
        "--unit",
        "hours",
    ]
    flags += [
        "--fleet",
        tmp_path / "fleet.csv",
        "--title",
        "Pump <A>",
        "--out",
        page,
        "--json",
        "-",
    ]
    (found,) = json.loads(command("report", tmp_path / "test.csv", *flags)[1])["groups"]
    fit = sb.assess(lives).fit
    assert found["forecast"]["expected"] == pytest.approx(
        sb.forecast(fit, [10.5, 60], 20, [300, 200]).expected
    )
    assert found["mission"]["survival"]["estimate"] == pytest.approx(
        fit.predict(80) / fit.predict(60)
    )
    box = words_of(page.read_text().split("<img")[0])
    for part in (
        "Pump <A>",
        "The risk rises",
        "Survival at 50 hours",
        "Replace at",
        "has reached 60 hours",
        "500 units",
    ):
        assert part in box
    assert "Kaplan-Meier: 88 hours" in page.read_text()


def test_a_lifetime_mean_at_the_command(command, tmp_path):
    lives = ideal(stats.weibull_min(0.7, scale=80), 200)
    rows = pd.DataFrame(
        {"months": np.minimum(lives, 60), "event": 1 * (lives < 60), "age": np.tile([60, 70], 100)}
    )
    rows.to_csv(tmp_path / "trial.csv", index=False)
    (tmp_path / "rates.csv").write_text("Age,mx\n0,0.01\n75,0.06\n90,0.3\n")
    flags = [
        "--time",
        "months",
        "--background",
        tmp_path / "rates.csv",
        "--start-age",
        "age",
        "--tail",
        "cured",
    ]
    _, text = command(
        "report", tmp_path / "trial.csv", *flags, "--out", tmp_path / "page.html", "--json", "-"
    )
    people = sb.Background([0, 75, 90], [0.01, 0.06, 0.3], [60, 70], year=12)
    wanted = sb.assess(rows["months"], rows["event"]).fit.estimate(
        "mean", tail="cured", background=people
    )
    found = json.loads(text)["groups"][0]["numbers"][-1]
    assert [found[name] for name in wanted] == pytest.approx(wanted.iloc[0].tolist())


def test_no_order_is_given_without_evidence():
    rising, steady = (sb.fit(ideal(stats.weibull_min(x), 30), shape="smooth") for x in (1.25, 0.85))
    assert sb.optimal_replacement(rising, planned_cost=1, failure_cost=10).advice.startswith(
        "The data do not show"
    )
    assert sb.burn_in(steady, 0.3).advice.startswith("The data do not show")
    falling = sb.fit(ideal(stats.weibull_min(0.5), 200), shape="dfr", smooth=True)
    assert sb.burn_in(falling, 0.3).advice.startswith("A burn-in helps, but the data give no best")


def test_two_arms_with_a_background_get_the_life_gained(command, tmp_path):
    lives = np.append(*(ideal(stats.weibull_min(0.7, scale=x), 100) for x in (5, 9)))
    rows = {
        "years": np.minimum(lives, 5),
        "event": 1 * (lives < 5),
        "arm": np.repeat(["placebo", "drug"], 100),
    }
    pd.DataFrame(rows).to_csv(tmp_path / "trial.csv", index=False)
    (tmp_path / "rates.csv").write_text("age,qx\n0,0.01\n75,0.06\n90,0.3\n")
    flags = [
        "--time",
        "years",
        "--by",
        "arm",
        "--background",
        tmp_path / "rates.csv",
        "--start-age",
        60,
    ]
    _, said = command(
        "report",
        tmp_path / "trial.csv",
        *flags,
        "--tail",
        "constant",
        "--out",
        tmp_path / "page.html",
    )
    box = (tmp_path / "page.html").read_text().split("<img")[0]
    assert all(
        re.search(r"mean life for drug is [\d.]+ years longer", text) for text in (said, box)
    )
    assert all("The assumed tail keeps for life the excess risk" in text for text in (said, box))
    assert said.count("Mean life, by the assumed tail: ") == 2


def test_what_a_lifetime_mean_rests_on_stands_beside_it():
    lives = ideal(stats.weibull_min(0.7, scale=2000), 100)
    result = sb.assess(np.minimum(lives, 1800), lives < 1800, unit="days", wording="patients")
    assert "ignores that people grow old" in box_of(result.to_html(tail="weibull"))
    short = sb.Background([0, 60], [0.005, 0.02], start_ages=[55, 70])
    box = box_of(result.to_html(tail="cured", background=short))
    assert "to be cured" in box and "outlive the background" in box
    assert re.search(r"days, or \d+ years", box)


def test_an_age_at_which_failures_are_recorded_is_one_to_replace_before():
    times = np.repeat([20.0, 26, 30, 34], [1, 30, 40, 30])
    plan = sb.optimal_replacement(sb.fit(times, shape="none"), planned_cost=1, failure_cost=10)
    assert plan.advice.startswith("Replace before age 26")


def test_the_box_leaves_the_numbers_of_several_pairs_to_the_table():
    rows = pd.DataFrame({"time": np.outer([1, 2, 4], np.arange(1, 31)).ravel()})
    page = sb.compare_groups(rows.assign(arm=np.repeat([*"abc"], 30)), "time", by="arm").to_html()
    assert "highest for arm a, and lowest for arm c" in box_of(
        page
    ) and "The hazard ratio of" not in box_of(page)
    assert "Hazard ratio</th>" in page


def test_a_tail_for_a_forecast_puts_no_mean_in_the_box():
    lives = ideal(stats.weibull_min(1.5), 100)
    result = sb.assess(np.minimum(lives, 1), lives < 1)
    assert "Mean life" in box_of(result.to_html(tail="constant"))
    assert "Mean life" not in box_of(result.to_html(tail="constant", forecast=0.1))


def test_the_box_leads_with_no_number_from_past_the_data_unless_it_is_asked_for():
    lives = ideal(stats.weibull_min(1.5, scale=7), 2000)  # 5% fail by time 1
    result = sb.assess(np.minimum(lives, 1), lives < 1)
    for options in {}, {"tail": "constant", "forecast": 0.1}:
        box = box_of(result.to_html(**options))
        assert "Survival at time 1: <strong>94." in box and "Median" not in box and "B10" not in box


def test_a_weibull_tail_is_doubted_where_it_goes_against_the_data():
    lives = ideal(stats.lognorm(0.8), 1500)
    humped = sb.assess(np.minimum(lives, 6), lives < 6)
    against = "In that tail the risk rises, though in the fit it falls at the end."
    assert against in humped.fit.estimate("mean", tail="weibull").attrs["assumes"]
    assert against in sb.forecast(humped.fit, [6], 1, tail="weibull").advice
    assert "so it is a poor guide" in box_of(humped.to_html(tail="weibull"))
    lives = ideal(stats.weibull_min(2), 100)
    page = sb.assess(np.minimum(lives, 1), lives < 1).to_html(tail="weibull")
    assert "poor guide" not in page and "In that tail" not in page


def test_the_box_says_when_its_number_is_conditional():
    lives = 5 + ideal(stats.weibull_min(2), 40)
    assert "among those who reach <strong>time 5<" in box_of(
        sb.assess(lives, entry=[5] * 40).to_html()
    )
    assert "who reach" not in box_of(sb.assess(lives).to_html())


def test_the_box_of_causes_has_the_shares_at_the_times_asked_for():
    causes = sb.fit_causes(np.arange(1, 41), np.tile(["leak", "crack"], 20), shapes="none")
    assert "By time 10, the share that has failed is 12% from" in box_of(causes.to_html(at=10))
