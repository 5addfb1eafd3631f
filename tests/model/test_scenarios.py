"""A page that is asked about a time past the data leads with a scenario."""

import json

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from shapebridge.fitters.base import model_of
from shapebridge.limits.smooth_hazard import shaped
from shapebridge.reporting.pages.quoted import LimitTerms, quoted_survival
from tests.support import box_of, quiet, words_of

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
LIFE = -10 * np.log(
    (np.arange(600) + 0.5) / 600
)  # a steady risk of 0.1, which is seen until time 5
ROWS = pd.DataFrame(
    {"time": np.minimum(LIFE, 5), "event": 1 * (LIFE < 5), "kind": np.arange(600) % 2}
)


@pytest.mark.parametrize("shape", ["smooth", "none", "ifr"])
def test_there_is_no_cliff(shape):
    model = model_of(sb.fit(ROWS["time"], ROWS["event"], shape=shape))
    last, past, far = (quoted_survival(model, x, LimitTerms()) for x in (5, 5.001, 10))
    assert np.isnan(past.estimate)
    assert past.scenario[3:6] == pytest.approx(last[3:6], abs=0.01)
    assert far.scenario.lower < np.exp(-1) < far.scenario.upper
    assert far.scenario.estimate == pytest.approx(np.exp(-1), abs=0.01)
    assert "2 times as far" in far.scenario.assumes


@pytest.mark.parametrize("flags", [[], ["--covariate", "kind"]])
def test_a_forecast_leads_with_its_scenario_and_keeps_its_range(flags, command, tmp_path):
    ROWS.to_csv(path := tmp_path / "rows.csv", index=False)
    page = tmp_path / "page.html"
    found = json.loads(
        command("report", path, "--forecast", 2, *flags, "--out", page, "--json", "-")[1]
    )
    found, alive = found.get("forecast") or found["groups"][0]["forecast"], (LIFE >= 5).sum()
    assert (found["expected"], found["lower"], found["upper"]) == (None, 0, alive)
    assert found["scenario"]["expected"] == pytest.approx(alive * -np.expm1(-0.2), 0.05)
    box = words_of(box_of(page.read_text()))
    assert box.index("If the risk stays as it ends, expect") < box.index(
        f"the range is 0 to {alive}"
    )


def test_causes_share_out_the_tail(command, tmp_path):
    cause = np.where(ROWS["event"], np.where(ROWS.index % 3, "wear", "surge"), "censored")
    ROWS[["time"]].assign(cause=cause).to_csv(path := tmp_path / "rows.csv", index=False)
    found = command(
        "report",
        path,
        "--cause",
        "cause",
        "--at",
        10,
        "--out",
        tmp_path / "page.html",
        "--json",
        "-",
    )
    for cause, share in zip(json.loads(found[1])["causes"], (1 / 3, 2 / 3), strict=True):
        (row,), truth = cause["incidence"], share * -np.expm1(-1)
        assert row["scenario"] == pytest.approx(truth, abs=0.015)
        assert row["lower"] < row["scenario_lower"] < truth < row["scenario_upper"] < 0.7


def test_a_humps_limits_cannot_climb_again_after_a_dip():
    lower, upper = np.array([1.0, 4, 2, 1, 0]), np.array([3.0, 6, 5, 3, 9])
    assert shaped(lower, upper, "hump", 1)[1].tolist() == [3, 6, 5, 3, 3]


def test_the_parsers_notes_are_for_the_analyst(command, tmp_path):
    ROWS.rename(columns={"event": "relapse"}).to_csv(path := tmp_path / "rows.csv", index=False)
    command(
        "report", path, "--event", "relapse", "--ignore", "kind", "--out", tmp_path / "page.html"
    )
    reader, analyst = (tmp_path / "page.html").read_text().split("<details>")
    assert "is taken as a failure" in analyst
    assert "is taken as a failure" not in reader
