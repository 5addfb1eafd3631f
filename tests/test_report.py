"""The report's page and JSON."""

import html
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter, WeibullFitter
from matplotlib.figure import Figure
from scipy import stats

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.drawing import report_figures
from shapebridge.fitters.base import model_of
from tests.support import load, quiet

pytestmark = quiet
DECISIONS = "--at 1e6 --costs 1 5 --mission 5e5 --forecast 2e5 --tail constant"


def words_of(page):
    return " ".join(
        html.unescape(re.sub(r"<style.*?</style>|<[^>]+>", " ", page, flags=re.S)).split()
    )


@pytest.fixture(scope="module")
def trucks(tmp_path_factory):
    """A file in millions of km, the command that reports on it, and that report's page and JSON."""
    folder = tmp_path_factory.mktemp("report")
    lives = np.rint(stats.weibull_min(2.5, scale=2.4e6).ppf((np.arange(60) + 0.5) / 60))
    seen = np.tile([3e6, 3e6, 1.5e6], 20)
    frame = pd.DataFrame({"km": np.minimum(lives, seen), "event": (lives < seen).astype(int)})
    frame.to_csv(folder / "my trucks.csv", index=False)
    outputs = ["--out", str(folder / "page.html"), "--json", str(folder / "numbers.json")]
    argv = ["report", str(folder / "my trucks.csv"), "--time", "km", *DECISIONS.split(), *outputs]
    assert main(argv) == 0
    (record,) = json.loads((folder / "numbers.json").read_text("utf-8"))["groups"]
    return frame, folder / "page.html", (folder / "page.html").read_text("utf-8"), record


def test_the_parts_come_in_order_with_the_tests_folded_away(trucks):
    _, _, page, _ = trucks
    parts = [
        "The risk rises over time.",
        "What the risk does",
        "<h2>Survival",
        "B10",
        "Would a Weibull do?",
        "When should a unit be replaced?",
        "Will a unit last the mission?",
        "How many more will fail?",
        "<details>",
        "IFRA",
    ]
    places = [re.sub("base64,[^>]+", "", page).index(part) for part in parts]
    assert places == sorted(places)
    assert "Survival at 1,000,000 km" in page and not re.search(r"\de[+-]\d", words_of(page))


def test_the_quoted_command_remakes_the_page(trucks):
    _, path, page, _ = trucks
    command = shlex.split(html.unescape(re.search("<code>(.*)</code>", page)[1]))
    path.unlink()
    assert main(command[1:]) == 0 and path.read_text("utf-8") == page
    assert f"shapebridge {sb.__version__}, with seed 0" in page


def test_the_quoted_call_remakes_a_page_that_had_no_seed():
    data = load("generator_fans")
    page = sb.assess(data, n_resamples=39, unit="hours").to_html(at=2000, costs=(1, 9))
    call = html.unescape(re.search("<code>(.*)</code>", page)[1])
    assert eval(call, {"shapebridge": sb, "data": data, "path": None}) == page


def test_the_json_has_the_numbers_of_the_library_and_of_lifelines(trucks):
    frame, _, _, record = trucks
    fit = sb.assess(frame["km"], frame["event"]).fit
    for row in record["numbers"]:
        expected = fit.estimate(row["of"], row["at"], tail="constant").iloc[0, :3]
        found = [np.inf if row[name] is None else row[name] for name in expected.index]
        assert found == pytest.approx(list(expected))
    weibull = WeibullFitter().fit(frame["km"] / 1e6, frame["event"])
    assert record["weibull"]["shape"] == pytest.approx(weibull.rho_, rel=1e-3)
    assert record["weibull"]["scale"] == pytest.approx(1e6 * weibull.lambda_, rel=1e-3)
    assert record["weibull"]["advice"].startswith("Perhaps. It is not rejected")
    plan = sb.optimal_replacement(fit, planned_cost=1, failure_cost=5)
    assert record["replacement"]["age"] == plan.age and record["replacement"]["replace_early"]
    fleet = sb.forecast(fit, frame["km"][frame["event"] == 0], 2e5, tail="constant")
    assert record["forecast"]["expected"] == pytest.approx(fleet.expected)


def test_a_fit_as_json_on_standard_output(capsys):
    assert main("fit generator_fans --shape none --at 4000 20000 --json -".split()) == 0
    (record,) = json.loads(capsys.readouterr().out)["groups"]
    fans = sb.datasets.load_generator_fans()
    expected = KaplanMeierFitter().fit(fans["time"], fans["event"])
    _, median, inside, past, _ = record["numbers"]
    assert inside["estimate"] == pytest.approx(expected.predict(4000))
    assert median["estimate"] is median["upper"] is past["estimate"] is None
    assert record["curve"]["survival"] == pytest.approx(
        list(expected.predict(record["curve"]["time"]))
    )


def test_groups_open_with_one_overlay_and_one_table(tmp_path, capsys):
    shares = (np.arange(40) + 0.5) / 40
    lives = [*stats.weibull_min(3).ppf(shares), *stats.weibull_min(0.5).ppf(shares), 1.0]
    frame = {"time": lives, "event": [1] * 80 + [0], "arm": ["worn"] * 40 + ["new"] * 40 + ["x"]}
    pd.DataFrame(frame).to_csv(tmp_path / "arms.csv", index=False)
    argv = ["report", str(tmp_path / "arms.csv"), "--by", "arm", "--json", "-"]
    assert main([*argv, "--out", str(tmp_path / "page.html")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [group.get("pattern") for group in found["groups"]] == ["falls", "rises", None]
    assert "could not be assessed" in found["warnings"][-1]
    top = (tmp_path / "page.html").read_text("utf-8").split("<section")[0]
    assert top.count("<img") == top.count("<table") == 1
    assert "The risk falls in new; it rises in worn." in top and "Log-rank" in top


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("angina", {"forecast": 1}, ["No. The risk is shown to turn", "for 793 units"]),
        ("turbine_wheels", {"mission": 60}, ["no test of that", "has no estimate"]),
        ("insulating_fluid", {"forecast": 1}, ["Every unit in the data has failed"]),
        ("bearing_cages", {"costs": (1, 20)}, ["do not show that replacing early pays"]),
        ("guinea_pigs", {}, ["No. The data reject a Weibull law", "The life left"]),
    ],
)
def test_what_a_page_admits(name, options, said):
    text = words_of(sb.assess(load(name), n_resamples=39, rng=0).to_html(**options))
    assert [part for part in said if part not in text] == []
    assert ("The life left" in text) == (name in ("insulating_fluid", "guinea_pigs"))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"at": -1}, "at"),
        ({"costs": 5}, "costs"),
        ({"mission": 0}, "mission"),
        ({"tail": "x"}, "tail"),
    ],
)
def test_a_bad_request_is_refused(options, named):
    with pytest.raises(ValueError, match=named):
        sb.assess([3, 5, 6, 8, 9]).to_html(**options)


def test_numbers_at_risk_are_those_counted_by_hand():
    fit = sb.fit([2, 4, 4, 7, 9], [1, 0, 1, 1, 1], entry=[0, 0, 3, 3, 5], shape="none")
    times = np.array([0, 2, 2.5, 3.5, 4, 4.5, 6, 9, 10])
    assert list(model_of(fit).sample.numbers_at_risk(times)) == [2, 2, 1, 3, 3, 1, 2, 1, 0]


def test_the_hazard_lies_in_its_limits_with_the_legend_off_the_data():
    result = sb.assess(load("breast_cancer"), unit="days")
    ax = Figure(layout="constrained").subplots()
    report_figures.hazard(ax, model_of(result.fit), result.trends.stretches, "days")
    ax.figure.draw_without_rendering()
    inside = ax.collections[0].get_paths()[0].contains_points(ax.lines[0].get_xydata()[3:-3])
    assert inside.all() and ax.get_legend().get_window_extent().y1 < ax.get_window_extent().y0
    assert "10,000 days" in ax.get_ylabel()


@pytest.mark.parametrize("name", ["turbine_parts", "breast_cancer", "guinea_pigs"])
def test_the_figure_has_four_panels_and_residual_life_only_with_follow_up(name):
    figure = sb.assess(load(name), rng=0).plot()
    assert len(figure.axes) == 4
    assert ("residual" in figure.axes[3].get_ylabel()) == (name == "guinea_pigs")


@pytest.mark.parametrize("flags", [["--help"], ["fit", "--shap"]])
def test_help_and_mistakes_do_not_wait_for_numpy(flags):
    command = [sys.executable, "-X", "importtime", "-m", "shapebridge", *flags]
    imported = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "shapebridge.cli" in imported and "numpy" not in imported


def test_any_module_can_be_the_first_imported():
    program = """
import importlib, pkgutil, sys, shapebridge
for name in [found.name for found in pkgutil.iter_modules(shapebridge.__path__, "shapebridge.")]:
    for loaded in [key for key in sys.modules if key.startswith("shapebridge")]:
        del sys.modules[loaded]
    importlib.import_module(name)
from shapebridge import *
assert IFRFitter and datasets and "assess" in dir(sys.modules["shapebridge"])
"""
    subprocess.run([sys.executable, "-c", program], check=True)
