"""Warranty charts."""

import datetime as dt
import json
import re

import numpy as np
import openpyxl
import pytest

from shapebridge.cli import main

SURVIVAL = np.cumprod([1 - 15 / 750, 1 - 13 / 441, 1 - 9 / 190])


def chart(periods, more=""):
    first, second, third, fourth = periods
    header = f"Shipped,Units,{second},{third},{fourth}"
    return f"{header}\n{first},200,4,6,9\n{second},250,,5,7\n{third},300,,,6\n{more}"


MONTHS = chart(["Jan", "Feb", "Mar", "Apr"])


@pytest.mark.parametrize(
    ("content", "flags", "unit"),
    [
        ("nevada.csv", "", "months"),
        (chart(["Nov", "Dec", "Jan", "Feb"]), "", "months"),
        (chart(["Nov-99", "Dec-99", "Jan-00", "Feb-00"]), "", "months"),
        (chart(["2023-11", "2023-12", "2024-01", "2024-02"]), "", "months"),
        (chart(["01/01/2024", "01/02/2024", "01/03/2024", "01/04/2024"]), "", "months"),
        (chart(["2024-01-01", "2024-01-08", "2024-01-15", "2024-01-22"]), "", "weeks"),
        (chart(["Q3 2023", "Q4 2023", "Q1 2024", "Q2 2024"]), "", "quarters"),
        (chart(range(4)), "", None),
        (chart(["janv", "févr", "mars", "avr"]).replace("mars", "märz"), "", None),
        ("Returns by month\n\n" + MONTHS.replace("Shipped", "").replace(",,", ",0,"), "", "months"),
        (MONTHS + "Total,750,4,11,22\n", "", "months"),
        (
            "m,n,Feb,Mar,Apr,Total,May\nJan,200,4,6,9,19,\nFeb,250,-,5,7,12,\nMar,300,,,6,6,\n",
            "",
            "months",
        ),
        ("m,n,Jan,Feb,Mar\nJan,200,4,6,9\nFeb,250,,5,7\nMar,300,,,6\n", "", "months"),
        (
            "m,n,2024-02,2024-03,2024-04\n2024-03,300,,,6\n2024-02,250,,5,7\n2024-01,200,4,6,9\n",
            "",
            "months",
        ),
        (
            "n,m,x,Feb,Mar,Apr\n200,Jan,a,4,6,9\n250,Feb,b,,5,7\n300,Mar,c,,,6\n",
            "--weights n --ignore x",
            "months",
        ),
        (
            "g,m,n,Feb,Mar,Apr\na,Jan,200,4,6,9\na,Feb,250,,5,7\na,Mar,300,,,6\nb,Feb,9,,1,1\n",
            "--by g",
            "months",
        ),
    ],
)
def test_charts_as_people_keep_them(fitted, content, flags, unit):
    found = fitted(content, f"--nevada --at 1 2 3 {flags}")
    assert found["survival"] == pytest.approx(SURVIVAL), found["said"]
    assert (found["n"], found["unit"]) == (750, unit)


def test_a_month_with_no_shipment_may_have_no_row(fitted):
    found = fitted('m,n,Feb,Mar,Apr\nJan,"1,200",4,6,9\nMar,300,,,6\n', "--nevada --at 1 2")
    assert found["survival"] == pytest.approx(np.cumprod([1 - 10 / 1500, 1 - 6 / 1196]))


def test_a_workbook_through_to_a_forecast(tmp_path, capsys):
    book, months = openpyxl.Workbook(), [dt.date(2024, month, 1) for month in (1, 2, 3, 4)]
    book.active.append(["Shipped", "Units", *months[1:]])
    for month, *cells in zip(
        months,
        [200, 250, 300, 400],
        [4, None, None, None],
        [6, 5, None, None],
        [9, 7, 6, None],
        strict=True,
    ):
        book.active.append([month, *cells])
    book.save(tmp_path / "chart.xlsx")
    flags = f"--nevada --forecast 1 --tail constant --json - --out {tmp_path / 'page.html'}"
    assert main(["report", str(tmp_path / "chart.xlsx"), *flags.split()]) == 0
    found = json.loads(capsys.readouterr().out)["groups"][0]["forecast"]
    # By the crude rates, with the last of them kept for the oldest shipment.
    crude = 400 * 15 / 750 + 294 * 13 / 441 + (238 + 181) * 9 / 190
    assert "1,113 units" in found["advice"] and found["lower"] < crude < found["upper"]
    assert found["expected"] == pytest.approx(crude, rel=0.1)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (MONTHS.replace("250,,5,7", "250,5,7,"), "line 3, column 'Feb'.*not ages"),
        (MONTHS.replace("300,,,6", "3,,,6"), "line 4, column 'Units'.*more than that came back"),
        (MONTHS.replace("5,7", "five,7"), "line 3, column 'Mar'.*not a number"),
        (MONTHS.replace("5,7", "-5,7"), "line 3, column 'Mar'"),
        (MONTHS.replace("Feb,250", "Feb,"), "line 3, column 'Units'"),
        (MONTHS.replace("Apr\n", "May\n"), "'May' after 'Mar'"),
        (MONTHS.replace("Apr\n", "Rate\n"), "--ignore 'Rate'"),
        (MONTHS.replace("Jan", "Nov"), "early returns are not known"),
        (MONTHS + "All,750,4,11,22\n", "line 5.*no period"),
        (MONTHS + "Jun,10,,,\n", "line 5.*after the last period"),
        ("time,event\n1,1\n", "no warranty chart"),
    ],
)
def test_a_bad_chart_names_its_line(fitted, content, said):
    found = fitted(content, "--nevada")
    assert found["status"] == 2 and re.search(said, found["said"]), found["said"]


def test_an_empty_cell_is_no_returns_and_the_command_says_so(fitted):
    found = fitted(MONTHS.replace("5,7", ",7"), "--nevada")
    assert found["failures"] == 32 and "line 3, are taken as no returns" in found["said"]


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (("2024-01-01", "2024-02-01", "2024-03-01"), "2024-02-29,2024-03-31,2024-04-30"),
        (("202311", "202312", "202401"), "202312,202401,202402"),
    ],
)
def test_other_names_of_months_give_the_same_rows(read, rows, columns):
    text = "Shipped,Units,{}\n{},200,4,6,9\n{},250,,5,7\n{},300,,,6\n".format(columns, *rows)
    assert read(text, nevada=True) == read(chart(("Jan", "Feb", "Mar", "Apr")), nevada=True)
