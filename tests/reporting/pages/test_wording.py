"""A page's words, for the person who receives it."""

import html
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from matplotlib.text import Text
from scipy import stats

import shapebridge as sb
from shapebridge._base import collected_cautions
from shapebridge.audiences import AUDIENCES, Audience
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes
from shapebridge.messages import Clock, Message, Prose, Voice, amount, counted
from shapebridge.reporting.of_groups import words as comparison_words
from shapebridge.reporting.of_sample.assessment import findings_of
from shapebridge.reporting.pages.decided import decisions_for
from shapebridge.reporting.pages.quoted import Quoted
from shapebridge.reporting.pages.request import Request
from tests.support import ROOT, ideal, quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


CAUSES = "time,cause,arm\n" + "".join(
    f"{t},{['heart failure', 'unit failed', 'censored'][t % 3]},{['failed', 'working'][t % 2]}\n"
    for t in range(1, 61)
)
DECIDED = "--costs 1 10 --mission 20 --forecast 5"
OURS = r"(?i)ageing|b10|(?<!--)fail\w*|\bunits?\b(?! of time)|working|wear-out|\bused (?:one|is)"


@pytest.mark.parametrize(
    ("wording", "flags"),
    [
        ("patients", "breast_cancer --at 9000 --tail constant --mission 100 --age 50"),
        ("patients", "mgus --event cause --failed death --censored blank --by sex"),
        ("patients", f"mgus --cause cause --by sex {DECIDED}"),
        ("customers", f"aarset_devices {DECIDED}"),
        ("customers", f"turbine_wheels --assume dfr --tail weibull {DECIDED}"),
        ("customers", f"generator_fans --assume nbu --start-time 500 {DECIDED}"),
        ("customers", "angina --forecast 3"),
        ("customers", "tamoxifen --by arm --at 1000 --forecast 300"),
        ("customers", f"mgus --cause cause {DECIDED}"),
    ],
)
def test_a_page_speaks_in_its_audiences_words(command, tmp_path, monkeypatch, wording, flags):
    drawn, set_text = [], Text.set_text
    monkeypatch.setattr(Text, "set_text", lambda self, x: (drawn.append(str(x)), set_text(self, x)))
    page = tmp_path / "page.html"
    status, said = command("report", *flags.split(), "--wording", wording, "--out", page)
    seen = words_of(re.sub(r'<img[^>]* alt="([^"]*)">', r"\1", page.read_text())) + said
    assert status == 0 and not re.findall(OURS, seen + " ".join(drawn))
    if wording == "customers":
        assert not re.findall(r"(?i)surviv\w*|\blife\b|patient\w*", seen)
        assert "Retention" in seen and "departures" in seen
    assert "Use the" not in page.read_text().split("<details>")[0]


@pytest.mark.parametrize("wording", ["patients", "customers"])
def test_the_users_own_labels_are_left_alone(command, tmp_path, wording):
    (tmp_path / "failure.csv").write_text(CAUSES)
    flags = ["--cause", "cause", "--by", "arm", "--wording", wording, "--out", tmp_path / "x.html"]
    said = command("report", tmp_path / "failure.csv", *flags)[1]
    page = words_of((tmp_path / "x.html").read_text())
    for text in (said, page):
        assert all(x in text for x in ('"heart failure"', '"unit failed"', "failed and working"))
    assert "in failure.csv" in page


def test_every_slot_is_in_the_vocabulary_and_every_word_has_a_slot():
    sources = [x for x in (ROOT / "shapebridge").rglob("*") if x.suffix in (".py", ".html")]
    found = re.findall(
        r"""\{#([\w (%)-]+)\}|\bword\(["']([^"']+)""", "".join(map(Path.read_text, sources))
    )
    slots = {"".join(pair).lower() for pair in found}
    words = {word.lower() for audience in AUDIENCES.values() for word in audience.words}
    assert slots == words


def test_a_new_audience_is_one_entry(monkeypatch):
    words = {"units": "seeds", "failures": "germinations", "risk": "chance of sprouting"}
    monkeypatch.setitem(AUDIENCES, "gardeners", Audience(words))
    result = sb.assess(ideal(stats.weibull_min(4), 20), n_resamples=19, wording="gardeners")
    assert "chance of sprouting" in result.verdict and "only 20 germinations" in result.to_html()


def test_a_word_takes_its_slots_capital_and_number():
    voice = Voice(wording="customers")
    text = Message("{#Units} saw {a} and {b}.", a=counted("1", "failure"), b=counted("2", "unit"))
    assert (text, voice(text)) == (
        "Units saw 1 failure and 2 units.",
        "People saw 1 departure and 2 people.",
    )
    assert [amount("1", x) for x in ("days", "ms", None)] == ["1 day", "1 ms", "1"]
    assert amount("5", "hundred hours") == "5 \N{MULTIPLICATION SIGN} 100 hours"


def test_a_stored_assessment_keeps_its_sentences_apart():
    result = sb.assess(ideal(stats.weibull_min(3), 60), n_resamples=19, wording="customers")
    assert pickle.loads(pickle.dumps(result)).to_html() == result.to_html()


def test_the_librarys_own_advice_is_told_from_its_cautions(tmp_path):
    lives = ideal(stats.weibull_min(3), 60)
    steps = sb.fit(lives, np.arange(60) < 59, shape="ifr")
    rows = {"time": np.ceil(3 * lives), "x": [0, 1, 1] * 20, "weight": [1, 2] * 30}
    pd.DataFrame(rows).to_csv(tmp_path / "lives.csv", index=False)
    with collected_cautions() as cautions:
        sb.fit(rows["time"], shape="ifr")
        sb.hazard_trends(np.append(ideal(stats.expon(), 100), [1.0] * 30))
        read_lifetimes(str(tmp_path / "lives.csv"), Layout(event="x"))
    text = Prose(
        *[
            findings_of(sb.assess(lives), Request()).verdict,
            sb.optimal_replacement(steps, planned_cost=1, failure_cost=10).advice,
            sb.forecast(steps, [1.5], 0.05, [50]).advice,
            *cautions,
        ]
    )
    advice = [
        "Use the",
        "chooses better",
        "grouped=",
        "as intervals",
        "1 or yes",
        "not used",
    ]
    kept = [
        "The risk rises",
        "so it is rough",
        "assumes no shape",
        "no finer detail",
        "look heaped",
    ]
    assert [x for x in advice + kept if x in text] == advice + kept
    assert [x for x in advice + kept if x in Voice(is_for_reader=True)(text)] == kept


def test_a_mean_is_not_rounded_past_its_horizon():
    row = Quoted("", "restricted_mean", 8064.0, 8064.0, 5512.0, 8064.0, "")
    assert row.texts("hours") == ("8,064 hours", "5,500 to 8,064 hours")


def test_limits_that_are_far_apart_get_whole_points():
    assert Quoted("", "survival", 0, 0.9956, 0.801, 0.9934 + 0.006, "").texts(None) == (
        "over 99%",
        "80% to over 99%",
    )


@pytest.mark.parametrize(("shape", "n"), [(1, 12), (1, 40), (1, 600), (3, 20), (40, 20)])
def test_patients_get_a_steady_trend_as_a_factor_on_the_risk(shape, n):
    lives = ideal(stats.weibull_min(shape), n)
    theirs, ours = (sb.assess(lives, wording=name).verdict for name in ("time", "patients"))
    shapes = re.search(r"shape (?:of )?([\d.]+) to (\d+\.\d+)", theirs).groups()
    factors = re.search(r"the risk by ([\d.,]+) (?:to (\d+(?:\.\d+)?)|or more)", ours).groups()
    assert "Weibull" not in ours
    for k, factor in zip(map(float, shapes), factors, strict=True):
        hazard = stats.weibull_min(k).pdf([0.5, 1]) / stats.weibull_min(k).sf([0.5, 1])
        if k < 11:
            assert float(factor) == pytest.approx(hazard[1] / hazard[0], rel=0.05)
        else:
            assert factor in (None, "1,000")


@pytest.mark.parametrize(
    ("header", "axis"),
    [
        ("futime (days)", "time (days)"),
        ("pfs_months", "time (months)"),
        ("t2", "time"),
        ("days_in_service", "days in service"),
        ("distance (km)", "distance (km)"),
    ],
)
def test_an_axis_has_words_and_no_shorthand(command, tmp_path, monkeypatch, header, axis):
    labels = set()
    monkeypatch.setattr(Axes, "set_xlabel", lambda _, text, **__: labels.add(text))
    pd.DataFrame({header: range(1, 9), "event": 1}).to_csv(tmp_path / "lives.csv", index=False)
    command("report", tmp_path / "lives.csv", "--time", header, "--out", tmp_path / "page.html")
    assert axis in labels and not labels & {header} - {axis}


def test_a_cause_of_several_words_is_quoted_in_sentences_and_not_in_tables():
    causes = sb.fit_causes(
        np.arange(1, 61), np.tile(["graft failure", "graft failure", "other"], 20)
    )
    page = html.unescape(causes.to_html(wording="patients"))
    assert 'main cause is "graft failure"' in page and "from other;" in page
    assert '<th scope="row">graft failure</th>' in page


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (
            (9, -3.4, -7.8, 1.1),
            "3.4 days shorter (95% limits 7.8 days shorter to 1.1 days longer)",
        ),
        (
            (9, 3.4, 1.1, 7.8),
            "3.4 days longer (95% limits 1.1 to 7.8 days longer)",
        ),
        ((9, -3.4, -7.8, -1.1), "3.4 days shorter (95% limits 1.1 to 7.8 days shorter)"),
        ((9, 0.0, -2.0, 2.0), "about the same (95% limits 2 days shorter to 2 days longer)"),
    ],
)
def test_a_difference_has_its_direction_in_words_and_no_sign(found, words):
    assert words in comparison_words._difference("b", found, Clock("days", 0, 9), "95%")


def test_a_last_share_that_rests_on_few_is_called_rough():
    lives = np.arange(1, 201)
    thin, wide = (sb.assess(lives, (lives % 5 == 0) & (lives < x)).verdict for x in (196, 191))
    assert "That share is rough" in thin and "rough" not in wide


@pytest.mark.parametrize(
    ("tail", "said"),
    [(None, "the range is 0 to 2"), ("weibull", "If the risk goes on as a Weibull law's")],
)
def test_a_forecast_in_the_box_says_what_it_rests_on(tail, said):
    fit = sb.fit([1, 2, 3, 4, 5, 5], [1, 1, 1, 1, 0, 0], shape="ifr")
    assert said in decisions_for(fit, Request(forecast=2.0, tail=tail))["forecast"].answer
