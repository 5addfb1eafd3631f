"""The layouts that people keep, each with its answer worked by hand."""

import re

import pytest

BOUNDS = "lower,upper,event,n\n{},{},3\n2,4,{},4\n4,6,{},3\n{},{},90\n"


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("kind_of_row.csv", "--weights Count"),
        (BOUNDS.format("0,2", 1, 1, 1, "6,6", 0), "--weights n"),
        (BOUNDS.format("2,", 2, 3, 3, "6,", 0), "--weights n"),
        (BOUNDS.format(",2", "L", "I", "I", ",6", "R"), "--weights n"),
        (BOUNDS.format("*,2", "F", "F", "F", "6,*", "S"), "--weights n"),
        (BOUNDS.format("-1,2", 0, 0, 0, "6,-1", 1), "--weights n"),
        (BOUNDS.format("0,2", "x", "x", "x", "6,6", "y"), "--weights n --failed x"),
        (
            BOUNDS.format(
                "2,2", "Left Censored", "interval_censored", "Interval", "6,6", "Suspended"
            ),
            "--weights n",
        ),
        ("lower,upper,n\nhours,hours,\n0,2,3\n2,4,4\n4,6,3\n6,---,90\n", "--weights n"),
        (
            "lower,upper,deaths,lost\n0,2,3,\n2,4,4,0\n4,6,3,-\n6,,0,90\n",
            "--weights deaths --withdrawn lost",
        ),
        ("time,deaths,lost\n2,3,0\n4,4,0\n6,3,90\n", "--weights deaths --withdrawn lost"),
        ("time,event,n\n2,left,3\n4,exact,4\n6,exact,3\n6,right,90\n", "--weights n"),
        ("time,event,n\n2,1,3\n4,1,4\n6,1,3\n6,,90\n", "--weights n --censored blank"),
        ("time,event,n\n2,0,3\n4,0,4\n6,0,3\n6,1,90\n", "--weights n --censored 1"),
        ("time,seen,n\n2,,3\n4,9,4\n6,,3\n,6,90\n", "--weights n --last-seen seen"),
    ],
)
def test_ten_of_a_hundred_fail(fitted, content, flags):
    found = fitted(content, f"{flags} --at 2 6")
    assert (found.get("n"), found.get("failures")) == (100, 10), found["said"]
    assert found["survival"] == pytest.approx([0.97, 0.9])


def test_lifelines_own_events_beside_bounds_change_nothing(fitted):
    rows = "lower,upper,event\n1,1,1\n2,4,0\n5,inf,0\n5,inf,0\n"
    assert fitted(rows, "--at 4")["survival"] == pytest.approx([0.5])


def test_a_life_table_keeps_its_survivors(fitted):
    found = fitted("life_table.csv", "--weights deaths --withdrawn withdrawn --at 2")
    assert found["n"] == 100 and "half of their period" in found["said"]
    assert found["survival"] == pytest.approx([(1 - 10 / 98) * (1 - 8 / 82)])


@pytest.mark.parametrize(
    ("content", "flags", "said"),
    [
        (
            BOUNDS.format("0,2", "left", "right", "interval", "6,6", "right"),
            "",
            "line 3.*two different bounds",
        ),
        (
            BOUNDS.format("0,2", "left", "left", "interval", "6,6", "right"),
            "",
            "line 3.*lower bound above 0",
        ),
        (
            BOUNDS.format("0,2", "left", "interval", "interval", "6,", "interval"),
            "",
            "line 5.*no upper bound",
        ),
        (
            BOUNDS.format("0,2", "left", "interval", "odd", "6,", "right"),
            "--event event",
            "line 4.*no kind",
        ),
        ("time,event\n1,1\n2,\n", "", "line 3.*--censored blank"),
        ("time,seen\n1,\n,\nx,\n", "--last-seen seen", "line 4.*not a number"),
        ("time,seen,note\n1,,\n,,a\n", "--last-seen seen", "line 3.*nor has the row a time"),
        ("lower,upper,d,w\n0,1,3,-2\n", "--weights d --withdrawn w", "line 2, column 'w'"),
        (
            "lower,upper,d,w\n0,1,3,7\n1,2,2,5\n2,3,1,4\n",
            "--weights d --withdrawn w",
            "line 3.*still working",
        ),
        ("life_table.csv", "--withdrawn withdrawn", "--weights"),
        ("row_names.csv", "", "seems to be '', 'left', 'right'"),
        ("modes.csv", "--time hours --by mode", "'mode' seems to be known only at failure"),
        ("time,mode\n1,a\n2,b\n3,suspended\n", "--by mode", "causes are not groups"),
    ],
)
def test_bad_input_names_its_line(fitted, content, flags, said):
    found = fitted(content, flags)
    assert found["status"] == 2 and re.search(said, found["said"]), found["said"]


@pytest.mark.parametrize(
    ("name", "flags", "unit"),
    [
        ("kilocycles", "", "kilocycles"),
        ("days_in_service", "", "days"),
        ("OS_MONTHS", "", "months"),
        ("days_in_service", "--unit workdays", "workdays"),
        ("thousand_km", "", None),
        ("km_per_day", "", None),
        ("min_time", "", None),
    ],
)
def test_a_name_keeps_its_unit(fitted, name, flags, unit):
    assert fitted(f"{name},event\n1,1\n2,1\n", f"--time {name} {flags}")["unit"] == unit


def test_a_life_table_whose_withdrawals_are_all_empty_is_refused(read):
    with pytest.raises(ValueError, match=r"line 2, column 'out'.*whole column"):
        read("lower,upper,dead,out\n0,1,10,\n1,2,8,\n", weights="dead", withdrawn="out")
