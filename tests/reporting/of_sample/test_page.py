"""The report as one HTML page."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter, WeibullFitter
from scipy import stats

import shapebridge as sb
from shapebridge.cli import main
from tests.support import load, quiet


def test_the_report_is_self_contained_and_escaped_in_a_browser(folder):
    assert main(["report", "groups.csv", "--by", "arm"]) == 0
    page = (folder / "report.html").read_text("utf-8")
    images = page.count("<img")
    assert images >= 1 + 3 * 3 and "could not be assessed" in page and "<script" not in page
    assert set(re.findall(r'(?:src|href)="(\w+:|#)', page)) == {"data:", "#"}
    browser = shutil.which("chromium")
    if browser is None:
        pytest.skip("chromium is not installed")
    probe = "<script>onload = () => document.title += "
    probe += "[...document.images].map(i => i.naturalWidth > 0)</script>"
    (folder / "probe.html").write_text(page.replace("</body>", probe), "utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={folder / 'profile'}",
        (folder / "probe.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert f"<title>Survival in groups.csv, by arm{','.join(['true'] * images)}</title>" in shown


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


@quiet
def test_the_parts_come_in_order_with_the_tests_folded_away(trucks):
    _, _, page, _ = trucks
    parts = [
        "The risk rises over time.",
        "When should a unit be replaced?",
        "Will a unit last the mission?",
        "How many more will fail?",
        "<h2>Survival",
        "What the risk does",
        "B10",
        "Would a Weibull do?",
        "<details>",
        "IFRA",
    ]
    places = [re.sub("base64,[^>]+", "", page).index(part) for part in parts]
    assert places == sorted(places)
    assert "Survival at 1,000,000 km" in page and not re.search(r"\de[+-]\d", words_of(page))


@quiet
def test_the_quoted_command_remakes_the_page(trucks):
    _, path, page, _ = trucks
    command = shlex.split(html.unescape(re.search("<code>(.*)</code>", page)[1]))
    path.unlink()
    assert main(command[1:]) == 0 and path.read_text("utf-8") == page
    assert f"shapebridge {sb.__version__}, with seed 0" in page


@quiet
def test_the_quoted_call_remakes_a_page_that_had_no_seed(words_only):
    data = load("generator_fans")
    page = sb.assess(data, n_resamples=39, unit="hours").to_html(at=2000, costs=(1, 9))
    call = html.unescape(re.search("<code>(.*)</code>", page)[1])
    assert eval(call, {"shapebridge": sb, "data": data, "path": None}) == page


@quiet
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


@quiet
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


@quiet
def test_groups_open_with_the_comparison_of_those_that_could_be_assessed(
    tmp_path, capsys, words_only
):
    shares = (np.arange(40) + 0.5) / 40
    lives = [*stats.weibull_min(3).ppf(shares), *stats.weibull_min(0.5).ppf(shares), 0.0]
    frame = {"time": lives, "event": [1] * 81, "arm": ["worn"] * 40 + ["new"] * 40 + ["x"]}
    pd.DataFrame(frame).to_csv(tmp_path / "arms.csv", index=False)
    argv = ["report", str(tmp_path / "arms.csv"), "--by", "arm", "--json", "-"]
    assert main([*argv, "--out", str(tmp_path / "page.html")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [group.get("pattern") for group in found["groups"]] == ["falls", "rises", None]
    assert "could not be assessed" in found["warnings"][-1]
    top = (tmp_path / "page.html").read_text("utf-8").split("<section")[0]
    assert (top.count("<img"), top.count("<table")) == (2, 2)
    assert "The risk changes sides" in top and "are left out" in top


@quiet
@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("angina", {"forecast": 1}, ["No. The risk is shown to turn", "among 793 units"]),
        ("turbine_wheels", {"mission": 60}, ["no test of that", "if the risk stays as it ends"]),
        ("insulating_fluid", {"forecast": 1}, ["Every unit in the data has failed"]),
        ("bearing_cages", {"costs": (1, 20)}, ["do not show that replacing early pays"]),
        ("guinea_pigs", {}, ["No. The data reject a Weibull law", "The time left"]),
    ],
)
def test_what_a_page_admits(name, options, said, unpainted):
    text = words_of(sb.assess(load(name), n_resamples=39, rng=0).to_html(**options))
    assert [part for part in said if part not in text] == []
    assert ("The time left" in text) == (name in ("insulating_fluid", "guinea_pigs"))


@quiet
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
