"""A column of causes, as people keep it, through to the page."""

import json

import pytest

from tests.support import quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


def rows_of(values, events=None):
    if events is None:
        return "time,mode\n" + "".join(f"{t},{x}\n" for t, x in enumerate(values, 1))
    return "time,mode,event\n" + "".join(
        f"{t},{x},{e}\n" for t, (x, e) in enumerate(zip(values, events, strict=True), 1)
    )


@pytest.mark.parametrize(
    ("values", "events", "flags", "causes"),
    [
        (["Wear", "", "surge", "WEAR"], None, {}, ["Wear", None, "surge", "Wear"]),
        (["wear", "Suspended", "surge", "censored"], None, {}, ["wear", None, "surge", None]),
        ([1, 0, 2], None, {}, ["1", None, "2"]),
        ([1, 2, 3], None, {"censored": ["2"]}, ["1", None, "3"]),
        ([1, 2], None, {"all_failed": True}, ["1", "2"]),
        (["wear", "x", "", "surge"], [1, 0, 1, 1], {}, ["wear", None, "unknown", "surge"]),
    ],
)
def test_ways_to_keep_causes(read, values, events, flags, causes):
    rows = read(rows_of(values, events), cause="mode", **flags)
    assert [x if isinstance(x, str) else None for x in rows["cause"]] == causes
    assert rows["event_observed"] == [x is not None for x in causes]


@pytest.mark.parametrize(
    ("values", "events", "message"),
    [
        ([1, 2, 3], None, "is open.*--censored"),
        (["wear", "", "alive"], None, "is open"),
        (["cancer", "alive", "lost to follow-up"], None, "is open"),
        (["death", "censored", "withdraw"], None, "is open"),
        (["wear", "wear"], [1, 0], "line 3.*not a failure"),
        (["wear", "censored"], [1, 1], "line 3.*is a failure"),
    ],
)
def test_it_stops_where_the_meaning_is_open(read, values, events, message):
    with pytest.raises(ValueError, match=message):
        read(rows_of(values, events), cause="mode")


def test_the_report_and_the_fit(command, tmp_path):
    page = tmp_path / "page.html"
    flags = ["mgus", "--cause", "cause", "--at", 240, "--json", "-"]
    for call in (
        ["fit", "--out", tmp_path / "x.csv"],
        ["report", "--by", "sex", "--forecast", 12, "--tail", "constant", "--out", page],
    ):
        status, text = command(call[0], *flags, *call[1:])
        assert status == 0, text
        found = json.loads(text)
        assert found["causes"][1]["incidence"][0]["aalen_johansen"] == pytest.approx(
            0.0998, abs=5e-5
        )
    assert set(found["groups"][0]["forecast"]["by_cause"]) == {"death", "progression"}
    assert all(x in page.read_text() for x in ("The rate of death", "If one cause were removed"))
    assert (tmp_path / "x.csv").read_text().startswith("cause,time,estimate")


def test_one_cause_of_several_is_not_called_surviving(command, tmp_path):
    flags = ["--event", "cause", "--failed", "progression", "--censored", "blank", "--at", 240]
    status, text = command(
        "report", "mgus", *flags, "--ignore", "event", "--out", tmp_path / "page.html"
    )
    page = (tmp_path / "page.html").read_text()
    assert status == 0 and "surviving" not in text + page and "Survival at" not in page
    assert (
        "free of this cause" in text
        and "not the share still working" in page
        and "use --cause" in page
    )


def test_a_decision_is_not_made_on_one_cause_of_several(command, tmp_path):
    flags = [
        "--event",
        "cause",
        "--failed",
        "progression",
        "--censored",
        "blank",
        "--ignore",
        "event",
    ]
    status, said = command("report", "mgus", *flags, "--forecast", 12, "--out", tmp_path / "x.html")
    assert status == 2 and "--cause" in said
