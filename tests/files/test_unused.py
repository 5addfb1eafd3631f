"""A column that could change the answer is used, or the command stops. Others pass in silence."""

import re

import pytest

from tests.support import CASES

DATED = "in,out,{}\n2020-01-01,2020-06-01,{}\n2020-01-01,,2020-03-01\n2020-02-01,,2021-01-01\n"
TABLE = "lower,upper,deaths,{}\n0,1,10,{}\n1,2,8,{}\n2,3,5,{}\n"
BOUNDS = "lower,upper,{}\n2,2,{}\n2,4,{}\n6,6,{}\n"
DATES = "--start in --end out"


@pytest.mark.parametrize(
    ("content", "flags", "flag"),
    [
        ("life_table.csv", "", "--weights 'deaths' --withdrawn 'withdrawn'"),
        *(
            (TABLE.format(name, 5, 6, 66), "--weights deaths", f"--withdrawn {name!r}")
            for name in ("withdrawn", "Lost", "n.censor", "Suspensions", "w")
        ),
        (TABLE.format("n_at_risk", 100, 85, 71), "--weights deaths", "only 23 units"),
        (TABLE.format("survivors", 15, 7, 2), "--weights deaths", "only 23 units"),
        (
            TABLE.format("lost,at risk", "5,100", "6,85", "3,71"),
            "--weights deaths --withdrawn lost",
            "only 37",
        ),
        ("time,failed,removed\n1,10,5\n2,8,6\n", "--weights failed", "--withdrawn 'removed'"),
        ("lower,upper,alive_at_start\n0,1,358\n1,2,308\n", "", "--withdrawn"),
        ("last_seen.csv", "--start diagnosed --end died", "--last-seen 'last_followup'"),
        (DATED.format("x", ""), f"{DATES} --until 2022-01-01", "--last-seen 'x'"),
        (DATED.format("removed", "2020-06-01"), DATES, "--last-seen 'removed'"),
        ("time,days_to_last_followup\n5,\n,9\n", "", "--last-seen 'days_to_last_followup'"),
        (BOUNDS.format("type", "Left", "Interval", "Right"), "", "--event 'type'"),
        (
            BOUNDS.format("Censoring", "exact", "interval", "right-censored"),
            "",
            "--event 'Censoring'",
        ),
        (BOUNDS.format("state", "F", "F", "S"), "", "--event 'state'"),
        (BOUNDS.format("cracked", 1, 1, 0), "", "--event 'cracked'"),
        (BOUNDS.format("status", "broke", "broke", "fine"), "", "--event 'status'"),
        ("time,event,kind\n1,1,left\n2,1,exact\n3,0,right\n", "", "--event 'kind'"),
        ("time,x\n1,Surge\n2,Wear\n3,Suspended\n", "", "--event 'x' --censored 'suspended'"),
        ("time,mode\n1,seal\n2,\n3,seal\n", "", "--censored 'blank'"),
        ("time,cause\n1,1\n2,2\n3,0\n", "", "--censored '0'"),
        *(
            (TABLE.replace("deaths", name).format("good", 5, 6, 66), f"--weights {name}", "'good'")
            for name in ("failed_units", "broken", "relapses")
        ),
        ("time,event,count,lost\n1,1,10,5\n2,1,8,6\n", "--weights count", "--withdrawn 'lost'"),
        (TABLE.format("w,lost", "5,2", "6,2", "66,1"), "--weights deaths --withdrawn w", "add its"),
        ("time,n.risk,n.event\n1,10,1\n2,8,1\n3,7,0\n", "--event n.event", "more units than"),
        *(
            (
                f"in,out,reason\n2015-01-01,2016-01-01,failure\n2015-01-01,2017-01-01,{word}\n2015-01-01,,\n",
                f"{DATES} --until 2018-01-01",
                f"--event 'reason' --censored '{word}'",
            )
            for word in ("suspended", "preventive")
        ),
        (BOUNDS.format("result", "fail", "fail", "pass"), "", "--event 'result'"),
        (BOUNDS.format("relapse", 1, 1, 0) + "6,,0\n", "", "--event 'relapse'"),
        ("lower,upper,censored,n\n0,2,0,3\n6,6,1,80\n6,,1,9\n", "--weights n", "--failed 0"),
        ("Serial #,time,event\nA,30,1\nA,95,1\nB,60,1\nC,70,0\n", "", "--id 'Serial #'"),
        ("repairs.csv", "--time days", "--id 'pump'"),
        ((CASES / "repairs.csv").read_text().replace("pump", "tag"), "--time days", "--id 'tag'"),
        ("time,event,unit\n1,1,days\n2,1,months\n", "", "different units"),
    ],
)
def test_the_command_stops_until_the_column_is_used_or_ignored(fitted, content, flags, flag):
    stopped = fitted(content, flags)
    assert stopped["status"] == 2 and flag in stopped["said"], stopped["said"]
    name = re.search(r"--ignore ('.*')", stopped["said"])[1]
    assert f"column {name}, which" not in fitted(content, f"{flags} --ignore {name}")["said"]


ORDINARY = {
    "site": ["north", "south", "north", "south"],
    "sex": [0, 1, 1, 0],
    "Gender": [*"FMFF"],
    "note": ["", "left early", "", "ok"],
    "eye": ["left", "right", "right", "left"],
    "celsius": [40, 40, 60, 60],
    "#": [1, 2, 3, 4],
    "serial": [*"wxyz"],
    "weight_kg": [70, 81, 64, 90],
    "born": ["1950-02-01", "1961-03-04", "1950-07-09", "1970-12-30"],
}


@pytest.mark.parametrize("name", ORDINARY)
@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        ("time,event 1,1 2,0 3,1 4,0", ""),
        ("lower,upper 0,1 1,2 2,2 3,", ""),
        ("lower,upper,n 0,1,4 1,2,5 2,2,3 3,4,9", "--weights n"),
        (
            "in,out 2020-01-01,2020-02-01 2020-01-01, 2020-03-01,2020-09-01 2020-05-01,",
            f"{DATES} --until 2021-01-01",
        ),
    ],
)
def test_an_ordinary_column_passes_in_silence(fitted, name, rows, flags):
    lines = zip(rows.split(), [name, *ORDINARY[name]], strict=True)
    assert fitted("".join(f"{row},{cell}\n" for row, cell in lines), flags)["said"] == ""


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("lower,upper,type\n0,2,left\n2,4,interval\n6,,right\n", ""),
        ("modes.csv", "--time hours"),
        ("time,event,n,oven\n1,1,1,a\n5,0,9,a\n2,1,1,b\n5,0,7,b\n", "--weights n"),
        ("id,time,event,outcome2\n1,1,1,a\n2,2,1,a\n1,3,1,b\n2,4,1,b\n", "--by outcome2"),
        ("time,deaths,lost,at_risk\n1,2,1,9\n2,1,5,6\n", "--weights deaths --withdrawn lost"),
    ],
)
def test_a_column_that_agrees_with_the_rest_passes(fitted, content, flags):
    assert fitted(content, flags)["said"] == ""


@pytest.mark.parametrize("rows", [19_000, 25_000])
def test_a_few_survivors_at_the_end_of_a_long_file_are_noticed(fitted, rows):
    assert "--censored" in fitted("time,mode\n" + "1,seal\n" * rows + "2,suspended\n" * 3)["said"]


def test_causes_and_other_dates_beside_dates_of_death_pass(read):
    content = (
        "in,out,cause_of_death,warranty_expires,contact_phone\n"
        "2020-01-01,2020-01-11,stroke,2030-01-01,5550101\n2020-01-01,,,2030-01-01,5550102\n"
    )
    rows = read(content, start="in", end="out", until="2020-01-31")
    assert rows == {"durations": [10, 30], "event_observed": [1, 0]}


def test_the_number_at_risk_is_not_taken_for_withdrawals(read):
    with pytest.raises(ValueError, match="must not be added up"):
        read(TABLE.format("at_risk", 100, 85, 71), weights="deaths", withdrawn="at_risk")
