"""Advice is an answer too: each remedy is followed, and must give the right number."""

import json
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from tests.support import CASES, quiet, weibull

DATES = "--start in --end out"
HALF = "1,{0}\n2,{1}\n3,{0}\n9,{1}\n"  # with {0} as failure, 3/8 outlive time 5
# A file, its flags, a pattern for the advice, and survival at time 5. What follows "|" is what a
# user must add to a flag that the advice only names.
# fmt: off
ADVICE = [
    ("time,x\n" + HALF.format(1, 0), "", r"name it with (--event)|x", 3 / 8),
    ("time,status\n" + HALF.format(1, 0), "", r"with (--event 'status')", 3 / 8),
    ("time,status\n" + HALF.format(1, 0), "", r"(--all-failed)", 1 / 4),
    ("time,CNSR\n" + HALF.format(0, 1), "", r"with (--event 'CNSR' --failed 0)", 3 / 8),
    ("time,CNSR\n" + HALF.format("0:Progression", "1:Ongoing"), "--event CNSR", r"(--failed \w+)", 3 / 8),
    ("time,event\n" + HALF.format(2, 1), "", r"use (--failed 2)", 3 / 8),
    ("time,censored\n" + HALF.format(0, 1), "--event censored", r"(--failed 0)", 3 / 8),
    ("time,event\n" + HALF.format("bad", "fine"), "", r"failure with (--failed)|bad", 3 / 8),
    ("time,event\n" + HALF.format("bad", "fine"), "", r"working with (--censored)|fine", 3 / 8),
    ("time,x\n1,Surge\n2,Suspended\n3,Wear\n9,Suspended\n", "", r"(--event 'x' --censored '\w+')", 3 / 8),
    ("time,event\n,1\n" + HALF.format(1, 0), "", r"(--drop-missing)", 3 / 8),
    ("time,event\n4,\n" + HALF.format(1, 0), "", r"(--drop-missing)", 3 / 8),
    ("time,event,count\n1,1,3\n9,0,5\n", "", r"(--weights 'count')", 5 / 8),
    ("time,deaths,lost\n1,2,2\n3,2,0\n9,0,2\n", "--weights deaths", r"(--withdrawn 'lost')", 3 / 8),
    ("time;event\n1.500;1\n9.000;0\n", "", r"(--decimal \.)", 1 / 2),
    ("time;event\n1.500;1\n9.000;0\n", "", r"(--decimal ,)", 1),
    ("id,entry,time,event\nA,0,2,0\nA,2,3,1\nB,0,9,0\n", "--entry entry", r"(--id 'id')", 1 / 2),
    ("time,entry,event\n1,0,1\n4,3,1\n9,3,0\n", "--entry entry", r"(--start-time 3)", 1 / 2),
    ("time,entry,event\n2,0,1\n4,0,1\n9,0,0\n9,6,0\n", "", r"(--entry '?entry'?)", 1 / 3),
    ("in,out\n2020-01-01,2020-01-03\n2020-01-01,\n", DATES, r"(--until)|2020-02-01", 1 / 2),
    ("in,out,last_seen\n2020-01-01,2020-01-03,\n2020-01-01,,2020-01-02\n2020-01-01,,2020-02-01\n",
     DATES, r"(--last-seen 'last_seen')", 1 / 2),
    ("in,out\n01/02/2020,03/02/2020\n01/02/2020,09/02/2020\n", DATES, r"(--day-first)", 1 / 2),
    ("in,out\n01/02/2020,03/02/2020\n01/02/2020,09/02/2020\n", DATES, r"(--month-first)", 1),
    ("in,out\n20-01-02,20-01-04\n20-01-02,20-01-09\n", DATES, r"(--year-first)", 1 / 2),
    ("time,out\n2020-01-01,2020-01-03\n2020-01-01,2020-01-09\n", "--ignore out",
     r"with (--start) and --end|time --end out", 1 / 2),
    ("time,lower,upper\n9,0,2\n9,6,9\n", "--all-failed",
     r"pass (--lower) and --upper in place|lower --upper upper", 1 / 2),
    ("time,mode\n1,Wear\n2,Censored\n3,Surge\n9,Censored\n", "--event mode --failed Wear",
     r"use (--cause) in place|mode --censored Censored", 3 / 8),
    ("lower,upper,event\n0,2,odd\n6,9,odd\n", "--event event", r"with (--ignore) in place|event", 1 / 2),
    ("made,line,size,2020-01,2020-02\n2020-01,3,10,1,1\n2020-02,4,10,,1\n", "--nevada --at 1",
     r"(--weights 'size')|--ignore line", 0.9),
    ("made,count,area,2020-01,2020-02\n2020-01,10,3,1,1\n2020-02,10,4,,1\n", "--nevada --at 1",
     r"(--ignore 'area')", 0.9),
    ("of,time,event\nOS.,1,1\nOS,2,0\nOS,3,1\nOS,9,0\nPFS,1,1\n", "--where of=OS",
     r"repeat (--where)|of=OS.", 3 / 8),
    ("time,event\n4,[Not Available]\n" + HALF.format(1, 0), "", r"(--censored='.*?')", 4 / 5 * 2 / 3),
    ("id,kind,time,event\n" + "".join(f"{t},{k},{t * k},{t % 2}\n" for t in (1, 2, 3, 8) for k in (1, 2)),
     "", r"(--where 'kind=1')", 3 / 8),
    ("column_per_group.csv", "--time Days --event Control --at 12",
     r"pass (--event 'Control' --failed 1 --drop-missing)", 1 / 4),
    ("stata_entry.csv", "--time _t --event _d --at 4", r"(--entry _t0)", 1 / 2),
    ("adam.csv", "--time AVAL --event CNSR --failed 0 --at 23", r"(--where 'PARAMCD=OS')", 12 / 15),
]
# fmt: on


@pytest.mark.parametrize(("content", "flags", "advice", "survival"), ADVICE)
def test_the_commands_advice_is_followed(fitted, content, flags, advice, survival):
    pattern, _, value = advice.partition("|")
    flags += "" if "--at" in flags else " --at 5"
    said = fitted(content, flags)["said"]
    offered = re.search(pattern, said)
    assert offered, said
    flags = "--at 5" if "in place" in pattern else flags
    found = fitted(content, f"{flags} {offered[1]} {value}")
    assert found["survival"] == pytest.approx([survival]), found["said"]


def test_in_cnsr_0_is_the_event(fitted):
    flags = "--time AVAL --where PARAMCD=OS --at 23"
    offered = re.search(
        r"pass (--event .*?)\.", fitted("adam.csv", f"{flags} --cause CNSR")["said"]
    )
    assert fitted("adam.csv", f"{flags} {offered[1]}")["survival"] == pytest.approx([12 / 15])


def test_an_open_label_is_asked_about_and_the_answer_is_used(fitted):
    assert "--censored" in fitted("outcome_words.csv", "--cause outcome")["said"]
    flags = f"--cause outcome --at 28 --censored Alive --censored {shlex.quote('End of study')}"
    left = np.prod(1 - 1 / np.arange(29, 4, -3))
    assert fitted("outcome_words.csv", flags)["survival"] == pytest.approx([left])
    assert round(1 - left, 2) == 0.53


def test_a_fate_that_is_not_known_is_no_cause(fitted):
    rows = "time,how\n4,[Not Available]\n" + HALF.format("Dead", "Alive")
    assert "--drop-missing" in fitted(rows, "--cause how")["said"]
    assert "taken as failures" in fitted(rows, "--cause how --censored Alive")["said"]
    assert fitted(rows, "--cause how --drop-missing --at 5")["survival"] == pytest.approx([3 / 8])


def test_prisms_columns_are_no_causes(fitted):
    flags = "--time Days --cause Control --censored blank --censored 0"
    assert "Prism" in fitted("column_per_group.csv", flags)["said"]


def test_cnsr_is_questioned_as_a_column_of_causes():
    with pytest.warns(sb.EstimationWarning, match="`CNSR == 0`"):
        sb.fit_causes(range(1, 9), pd.Series([0, 0, 1, 2] * 2, name="CNSR"), shapes="none")


def test_one_units_repairs_are_not_many_units(fitted):
    rows = "".join(f"4,{time},Repair\n" for time in range(1, 30)) + "4,30,End\n"
    found = fitted("unit,time,event\n4,0,Start\n" + rows, "--failed Repair")
    assert found["status"] == 2 and "one unit's repairs" in found["said"]


def test_periods_of_28_days_are_not_months(run):
    assert "0 to 5 28-day periods" in run("four_weekly_chart.csv", "--nevada")[1]


LIVES = weibull(2, 400)
ENDED = np.minimum(LIVES, 0.8), LIVES < 0.8
YEARS = np.ceil(3 * LIVES)
WORDS = pd.read_csv(CASES / "outcome_words.csv")


def past_the_end(**options):
    return sb.fit(*ENDED, shape="ifr").estimate("survival", 0.9, **options)["estimate"].item()


def returns(**options):
    return sb.forecast(sb.fit(*ENDED, shape="ifr"), [0.8] * 100, 0.1, **options).expected


def step_limits(method="model"):
    return sb.fit(LIVES, shape="ifr").estimate("survival", 1, method=method)["estimate"].item()


def late_dmrl(method="npmle"):
    entry = np.where(np.arange(len(LIVES)) % 2, LIVES / 100, 0)
    return sb.fit(LIVES, entry=entry, shape="dmrl", method=method).predict(1)


def two_rows_each(**options):
    rows = {"id": [1, 1, 2, 3], "from": [0, 2, 0, 0], "to": [2, 3, 9, 4], "died": [0, 1, 0, 1]}
    rows = pd.DataFrame(rows).assign(arm=["a", "a", "a", "b"])
    fits = sb.fit_groups(rows, "to", "died", by="arm", shape="none", entry_col="from", **options)
    return fits.summary(at=2).loc["a", "n"]


def smooth_limits(smooth=False):
    fit = sb.fit(LIVES, shape="ifr", smooth=smooth)
    return fit.estimate("survival", 1, method="model")["estimate"].item()


# The risk jumps at time 1, from 0.05 to 5.
JUMP = np.where(LIVES**2 < 0.05, 20 * LIVES**2, 1 + (LIVES**2 - 0.05) / 5)


def after_a_jump(smooth=True):
    return sb.fit(JUMP, shape="ifr", smooth=smooth).predict(0.99)


def turnbulls(shape="ifr"):
    fit = sb.fit(sb.IntervalTable.from_bounds([0, 2], [1, 3]), shape=shape)
    return fit.predict(1.5) if shape == "none" else fit.kaplan_meier_


def odds(bandwidth=0.1):
    quantiles = np.arange(1, 6000) / 6000  # the odds of a Weibull law gain a step at each
    return sb.fit(np.sqrt(-np.log(quantiles)), shape="ior", bandwidth=bandwidth).predict(1)


def only_blanks(censored=0):
    found = sb.fit_causes(
        [1, 2, 3, 9], ["a", None, "alive", None], censored=censored, shapes="none"
    )
    return found.overall.predict(5)


def unnamed_group(blank=""):
    rows = pd.DataFrame({"time": range(1, 7), "arm": ["a", "b", blank] * 2})
    return len(sb.fit_groups(rows, "time", by="arm", shape="none"))


def causes(censored="alive"):
    found = sb.fit_causes([1, 2, 3, 9], ["a", None, "b", "alive"], censored=censored, shapes="none")
    return found.overall.predict(5)


# A call, the advice as it is worded and as it is followed, and the right number: that of the law
# that made the data, to within sampling error, or else an exact one.
# fmt: off
CALLS = [
    (lambda **x: sb.fit(YEARS, shape="ifr", **x).predict(1.5), "grouped=True", {"grouped": True},
     pytest.approx(np.exp(-0.25), abs=0.06)),
    (past_the_end, "tail='constant'", {"tail": "constant"}, pytest.approx(np.exp(-0.81), abs=0.06)),
    (returns, "tail='constant'", {"tail": "constant"}, pytest.approx(15.6, abs=6)),
    (step_limits, "method='safe'", {"method": "safe"}, pytest.approx(np.exp(-1), abs=0.06)),
    (lambda **x: sb.fit([1, 4, 9], [1, 1, 0], entry=[0, 3, 3], shape="none", **x).predict(5),
     "start_time=3", {"start_time": 3}, pytest.approx(1 / 2)),
    (late_dmrl, "method='projection'", {"method": "projection"}, pytest.approx(np.exp(-1), abs=0.06)),
    (two_rows_each, "id_col='id'", {"id_col": "id"}, 2),
    (smooth_limits, "smooth=True", {"smooth": True}, pytest.approx(np.exp(-1), abs=0.06)),
    (after_a_jump, "smooth=False", {"smooth": False}, pytest.approx(np.exp(-0.05), abs=0.03)),
    (turnbulls, "shape='none'", {"shape": "none"}, pytest.approx(1 / 2)),
    (odds, "bandwidth=None", {"bandwidth": None}, pytest.approx(np.exp(-1), abs=0.01)),
    (only_blanks, "censored=None", {"censored": None}, pytest.approx(3 / 8)),
    (unnamed_group, "replace it with None", {"blank": None}, 2),
    (causes, "add None to `?censored", {"censored": np.array(["alive", None])}, pytest.approx(3 / 8)),
    (lambda **x: sb.fit_causes(WORDS["time"], WORDS["outcome"], shapes="none",
                               **{"censored": "Alive"} | x).incidence(28)["estimate"].iloc[0],
     "add them to `censored`", {"censored": ["Alive", "End of study"]}, pytest.approx(0.53, abs=0.005)),
]
# fmt: on


@pytest.mark.parametrize(("call", "advice", "options", "right"), CALLS)
def test_pythons_advice_is_followed(call, advice, options, right):
    def said(**options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found, error = call(**options), ""
            except ValueError as refusal:
                found, error = None, str(refusal)
        return found, " ".join([error, *(str(x.message) for x in caught)])

    assert re.search(advice, said()[1])
    found, afterwards = said(**options)
    assert found == right and not re.search(advice, afterwards)


@quiet
@pytest.mark.parametrize("label", ["Operating system", "Living donor transplant", "Suspension"])
def test_no_label_gets_a_meaning_from_a_part_of_it(fitted, label):
    rows = f"time,cause\n1,{label}\n2,Censored\n3,Wear\n9,Censored\n"
    assert "--censored" in fitted(rows, "--cause cause")["said"]
    assert fitted(rows, "--cause cause --censored Censored --at 5")["survival"] == pytest.approx(
        [3 / 8]
    )


def test_the_advice_on_an_encoding_and_on_a_sheet_is_followed(command, tmp_path):
    def survival(path, *flags):
        status, said = command("fit", path, "--shape", "none", "--at", 5, "--json", "-", *flags)
        numbers = () if status else json.loads(said)["groups"][0]["numbers"]
        return next((x["estimate"] for x in numbers if x["of"] == "survival"), said)

    text = tmp_path / "rows.csv"
    text.write_bytes(("time,event\n" + HALF.format("отказ", "цел")).encode("cp1251"))
    assert "--encoding" in survival(text, "--encoding", "utf-8", "--failed", "отказ")
    assert survival(text, "--encoding", "cp1251", "--failed", "отказ") == pytest.approx(3 / 8)
    with pd.ExcelWriter(book := tmp_path / "rows.xlsx") as writer:
        for name, events in (("first", [1, 0, 1, 0]), ("second", [1, 1, 1, 0])):
            pd.DataFrame({"time": [1, 2, 3, 9], "event": events}).to_excel(
                writer, sheet_name=name, index=False
            )
    assert "choose with --sheet" in survival(book)
    assert survival(book, "--sheet", "second") == pytest.approx(1 / 4)
