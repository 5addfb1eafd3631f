"""Files as people keep them: several rows to a unit, dates, units, and workbooks of every kind."""

import datetime as dt
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from shapebridge.cli import main
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes
from tests.support import ROOT, quiet

pytestmark = quiet
CASES = ROOT / "tests/data/cases"
DATED = {"start": "a", "end": "b"}


@pytest.fixture
def run(capsys):
    def command(name, flags=""):
        status = main(["fit", str(CASES / name), "--shape", "none", *flags.split()])
        printed = capsys.readouterr()
        assert status == 0 or len(printed.err.splitlines()) == 1
        return status, printed.out + printed.err

    return command


@pytest.mark.parametrize(
    ("name", "flags", "status", "said"),
    [
        ("start_stop.csv", "--entry entry --id id", 0, "4 (3 failed, 1 censored)"),
        ("start_stop.csv", "--entry entry", 0, "use --id 'id'"),
        ("repeated_failures.csv", "", 0, "looks like an id"),
        (
            "repeated_failures.csv",
            "--id id",
            2,
            "line 3, column 'id' has a unit that has already failed",
        ),
        ("ditto_marks.csv", "", 2, "quotation mark on line 3"),
        ("error_cells.xlsx", "", 2, "(cell A4), column 'time' has the error #N/A"),
        ("censoring_flag.csv", "--time AVAL", 2, "--event 'CNSR' --failed 0"),
        ("censoring_flag.csv", "--time AVAL --event CNSR", 2, "pass --failed 0"),
        ("censoring_flag.csv", "--time AVAL --event CNSR --failed 0", 0, "2 failed, 2 censored"),
        (
            "two_endpoints.csv",
            "--time OS_MONTHS",
            2,
            "--event 'OS_STATUS', or ignore it with --all-failed. Other such columns: 'PFS_STATUS'",
        ),
        ("two_endpoints.csv", "--time OS_MONTHS --event OS_STATUS", 0, "2 failed, 2 censored"),
        (
            "two_endpoints.csv",
            "--time OS_MONTHS --event PFS_STATUS",
            0,
            "'OS_STATUS' is named like",
        ),
        ("unnamed_event.csv", "", 0, "If 'D_C' marks failures"),
        ("spaces.txt", "", 0, "4 (3 failed, 1 censored)"),
        ("units_row.csv", "", 0, "0 to 22 hours"),
        ("units_row.csv", "--start-time 8", 0, "8 to 22 hours"),
        ("elapsed_hours.xlsx", "", 0, "0 to 120 hours"),
        ("dates.csv", "--start installed --end failed_on", 2, "give that date as --until"),
        ("dates.csv", "--time installed --all-failed", 2, "--start and --end"),
        ("dates.csv", "--start installed", 2, "give both"),
        ("units_row.csv", "--day-first", 2, "are for dates"),
    ],
)
def test_cases(run, name, flags, status, said):
    found, text = run(name, flags)
    assert found == status and said in text, text


@pytest.fixture
def read(tmp_path):
    def rows(content, **flags):
        path = tmp_path / "data"
        if isinstance(content, str):
            path.write_text(content)
        else:
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path)
        return read_lifetimes(str(path), Layout(**flags)).rows.to_dict("list")

    return rows


def test_a_fleets_dates():
    layout = Layout(start="installed", end="failed_on", until="2024-12-31")
    data = read_lifetimes(str(CASES / "dates.csv"), layout)
    assert data.rows.to_dict("list") == {
        "durations": [65, 333, 251, 81],
        "event_observed": [1, 0, 1, 1],
    }
    assert data.unit == "days"


@pytest.mark.parametrize(
    ("start", "end", "flags", "days"),
    [
        ("2024-02-01", "2024/03/02", {}, 30),
        ("20240201", "2 March 2024", {}, 30),
        ("01FEB2024", '"Mar 2, 2024"', {}, 30),
        ("01/02/2024", "02/03/2024", {"day_first": True}, 30),
        ("01/02/2024", "02/03/2024", {"day_first": False}, 32),
        ("01.02.2024", "13.02.2024", {}, 12),
        ("1/2/24", "1/13/24", {}, 11),
        ("2024-02-01 06:00", "2024-02-02 6:00 PM", {}, 1.5),
        ("2024-02-01T00:00:00+06:00", "2024-02-01T00:00:00-06:00", {}, 0.5),
        ("2024-02-01", "9999-12-31", {"until": "13/02/2024"}, 12),
    ],
)
def test_ways_to_write_a_date(read, start, end, flags, days):
    assert read(f"a,b\n{start},{end}\n", **DATED, **flags)["durations"] == [days]


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("01/02/2024,02/03/2024", {}, "line 2, column 'a'.*--day-first or --month-first"),
        ("01/02/2024,", {"until": "31/12/2024"}, "--day-first or --month-first"),
        ("2024-01-01,", {"until": "01/12/2024"}, "--until is '01/12/2024'.*--day-first"),
        ("24/01/15,24/02/15", {}, "--day-first"),
        ("13/02/2024,02/14/2024", {}, "Use one order"),
        ("13/02/2024,14/02/2024", {"day_first": False}, "no such date"),
        ("2024-03-01,2024-02-01", {}, "before the start"),
        ("2024-03-01,", {"until": "2024-01-01"}, "after --until"),
        (",2024-03-01", {}, "needs a start"),
        ("45306,45400", {}, "not a date"),
        ("2024-03-01,9999-12-31", {}, "stand-in.*--until"),
        ("2024-03-01 00:00Z,2024-03-02 00:00", {}, "zone"),
    ],
)
def test_dates_are_never_guessed(read, rows, flags, message):
    with pytest.raises(ValueError, match=message):
        read(f"a,b\n{rows}\n", **DATED, **flags)


def test_dates_with_events_entry_and_a_cut_off(read):
    text = (
        "a,b,seen,event\n2024-01-01,2024-01-09,2024-01-03,0\n2024-01-05,2024-03-01,2024-01-03,1\n"
    )
    rows = read(text, **DATED, entry="seen", until="2024-01-31")
    assert rows == {"durations": [8, 26], "event_observed": [0, 0], "entry": [2, 0]}
    with pytest.raises(ValueError, match="marked as a failure"):
        read(text.replace("2024-03-01", ""), **DATED, until="2024-01-31")


def test_dates_in_a_workbook(read):
    rows = [["a", "b"], [dt.date(2024, 1, 2), dt.datetime(2024, 1, 4, 12)], [dt.date(2024, 1, 3)]]
    assert read(rows, **DATED, until="2024-01-31")["durations"] == [2.5, 28]
    with pytest.raises(ValueError, match="after swapping"):
        read([*rows, ["13/01/2024", "14/01/2024"]], **DATED, until="2024-01-31")


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ([["time"], [1], ["=A2+1"]], {}, r"cell A3.*formula with no stored value"),
        ([["time", "arm"], [1, "a"], [2, "#REF!"]], {"by": "arm"}, "cell B3.*#REF!"),
        ([["time"], [dt.timedelta(hours=30)], [2]], {}, "not a number"),
        ([["time", "e"], [dt.timedelta(hours=30), 1]], {"entry": "e"}, "same unit"),
        ("time (days),e (years)\n400,1\n", {"entry": "e"}, "same unit"),
        ("arm time event\n1 6 1\n10 0\n", {}, "fewer cells on line 3"),
        ("time,event\nhours,1\n6,1\n", {}, "line 2.*not a number"),
        ("time\n1\n2\n\ntime,event\n3,1\n", {}, "two tables"),
        ("time to event,status\n1,1\n", {}, "no column 'time'"),
        (
            "os_months,pfs_months,pfs_status\n3,2,1\n",
            {"time": "os_months"},
            "Name the one that goes",
        ),
        (f"time,note\n1,{'x' * 140_000}\n-1,\n", {}, "line 3"),
    ],
    ids=range(11),
)
def test_refusals(read, content, flags, message):
    with pytest.raises(ValueError, match=message):
        read(content, **flags)


def test_a_real_note_of_several_lines_still_reads(read):
    text = 'time,event,note\n11,1,"seal worn\n3 cracks, or 4\n12 mm"\n14,0,\n'
    assert read(text)["durations"] == [11, 14]


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return target


def test_damaged_sheets(run, tmp_path):
    source = CASES / "elapsed_hours.xlsx"
    assert run(rewritten(source, tmp_path / "cut.xlsx", lambda xml: xml[:-150]))[0] == 2
    short = rewritten(source, tmp_path / "short.xlsx", lambda xml: xml.replace(b"A1:B5", b"A1:B2"))
    assert "4 (3 failed" in run(short)[1]


def test_older_and_open_workbooks(run, tmp_path):
    rows, book = [["time", "event"], [6.5, 1], [10, 0], [None, None], [15, 1]], xlwt.Workbook()
    sheet = book.add_sheet("data")
    for number, row in enumerate(rows):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell)
    book.save(tmp_path / "old.xls")
    pd.DataFrame(rows).to_excel(tmp_path / "open.ods", header=False, index=False, engine="odf")
    for name in ("old.xls", "open.ods"):
        text = run(tmp_path / name)[1]
        assert "3 (2 failed, 1 censored)" in text and "line 4" in text
