"""National life tables in their publishers' layouts. The rates are made up, and follow one law."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.files.life_tables import read_rates
from tests.support import CASES, quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
AGES = np.arange(111)
RATES = 3e-5 * np.exp(0.095 * AGES)
CHANCES = -np.expm1(-RATES)


def written(tmp_path, *lines):
    (path := tmp_path / "rates.txt").write_text("\n".join(lines) + "\n")
    return str(path)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rate (%)", 100 * RATES),
        ("daily hazard", RATES / 365.25),
        ('"deaths rate per 1,000"', 1000 * RATES),
        ("nMx", RATES),
        ("q(x)", CHANCES),
        ("qx per 100000", 1e5 * CHANCES),
    ],
)
def test_a_column_is_converted_by_its_name(tmp_path, name, values):
    rows = (f"{age},{1 - q},{x:.12f}" for age, q, x in zip(AGES, CHANCES, values, strict=True))
    found = read_rates(written(tmp_path, f"age,survival_rate,{name}", *rows))
    assert_allclose(found, [AGES, RATES], rtol=1e-4)


def test_an_abridged_table_of_the_human_mortality_database(tmp_path):
    starts = [0, 1, *range(5, 115, 5)]
    groups = ["0", "1-4", *(f"{age}-{age + 4}" for age in starts[2:-1]), "110+"]
    rows = [
        f"  {year}  {group:>8}  {RATES[age] * factor:.8f}  0.1  2.5  1000  10  900  9000  50.1"
        for year, factor in ((2019, 1), (2020, 1.2))
        for age, group in zip(starts, groups, strict=True)
    ]
    title = "Erewhon, Life tables (period 5x1), Total\tLast modified: 01 Jan 2024;  Protocol: v6"
    path = written(
        tmp_path, title, "", "  Year   Age   mx   qx   ax   lx   dx   Lx   Tx   ex", *rows
    )
    with pytest.raises(ValueError, match="--background-where 'Year=2020'"):
        read_rates(path)
    assert_allclose(read_rates(path, ["Year=2020"]), [starts, 1.2 * RATES[starts]], rtol=1e-3)


def test_the_ons_has_the_sexes_side_by_side(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Contents"])
    for period, factor in (("2013-15", 1), ("2012-14", 1.1)):
        sheet = book.create_sheet(period)
        for row in (["National life tables"], [], ["Age", "Males", None, None, "Females"]):
            sheet.append(row)
        sheet.append(["x", "mx", "qx", None, "mx", "qx"])
        for age, rate in enumerate(factor * RATES[:101]):
            sheet.append([age, rate, 0.5, None, 0.7 * rate, 0.5])
    book.save(path := str(tmp_path / "tables.xlsx"))
    with pytest.raises(ValueError, match="--background-where sheet=NAME"):
        read_rates(path)
    with pytest.raises(ValueError, match="--background-rate 'Males mx'"):
        read_rates(path, ["sheet=2012-14"])
    assert_allclose(read_rates(path, ["sheet=2012-14"], "Males mx")[1], 1.1 * RATES[:101])
    assert_allclose(read_rates(path, ["sheet=2013-15"], "females")[1], 0.7 * RATES[:101])


def test_the_ssa_has_a_commutation_function_called_m(tmp_path):
    rows = (f"2017,{age},{q:.10f},1000,5,3000" for age, q in enumerate(CHANCES))
    path = written(
        tmp_path, "United States life table", "Males", "Year,x,q(x),l(x),M(x),N(x)", *rows
    )
    assert_allclose(read_rates(path), [AGES, RATES], rtol=1e-4)


def test_abridged_chances_are_for_their_whole_age_group(command, tmp_path):
    flags = ["--time", "years", "--start-age", 60, "--tail", "cured", "--json", "-"]
    flags += ["--background", CASES / "abridged_qx.csv", "--out", tmp_path / "page.html"]
    numbers = json.loads(command("report", CASES / "five_years.csv", *flags)[1])["groups"][0]
    # Kaplan-Meier's area to year 5, and then the population's life from 65 for the 60% left.
    rows, chances = pd.read_csv(CASES / "five_years.csv"), pd.read_csv(CASES / "abridged_qx.csv")
    q = chances["qx"].to_numpy()[1:]
    later = np.cumprod([1, *(1 - q[:-1])]) @ (5 * q / -np.log1p(-q))
    assert rows["years"].mean() + 0.6 * later == pytest.approx(17.6, abs=0.05)
    (mean,) = (x["estimate"] for x in numbers["numbers"] if x["of"] == "mean")
    assert mean == pytest.approx(17.6, rel=0.02)  # the page's curve is smooth


def test_rates_by_year_and_sex():
    path = str(CASES / "rates_by_year_and_sex.txt")
    with pytest.raises(ValueError, match="--background-rate 'Female'"):
        read_rates(path)
    ages, rates = read_rates(path, ["Year=2019"], "Male")
    assert (ages[0], rates[0], rates[1]) == (60, 0.008966, 0.009860)


@pytest.mark.parametrize("factor", [1 / 365, 30])
def test_a_life_that_is_not_a_humans_is_questioned(factor):
    with pytest.warns(sb.EstimationWarning, match="deaths per person-year"):
        sb.Background(AGES[:90], factor * RATES[:90], 60)


def test_an_open_last_age_group_gives_no_rate_of_its_own(tmp_path):
    chances = -np.expm1(-RATES[:85].reshape(-1, 5).sum(axis=1))
    rows = [*(f"{5 * at},{q:.9f}" for at, q in enumerate(chances)), "85+,1"]
    with pytest.warns(sb.EstimationWarning, match="no rate from age 85"):
        ages, rates = read_rates(written(tmp_path, "age,q_male", *rows))
    assert_allclose(rates[ages == 90], RATES[90], rtol=0.1)
    with pytest.raises(ValueError, match="'qx' for the second"):
        read_rates(written(tmp_path, "age,male", *rows))


@pytest.mark.parametrize("name", ["mux", "rate 2009/10", "rate (95% CI midpoint)"])
def test_not_every_number_in_a_name_is_a_scale(tmp_path, name):
    assert read_rates(written(tmp_path, f"age,{name}", "60,0.01", "61,0.02"))[1][0] == 0.01


@pytest.mark.parametrize(
    ("rows", "said"), [((), "no rows with an age"), (("60,", "61,0.1"), "or delete the row")]
)
def test_a_table_with_gaps_is_not_sent_to_a_flag_of_the_main_file(tmp_path, rows, said):
    with pytest.raises(ValueError, match=said):
        read_rates(written(tmp_path, "age,qx", *rows))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("5qx", 1 - np.exp(-0.05)), ("rate per 100k", 1000), ("rate per 100.000", 1000),
     ("rate per thousand", 10), ("multiplier,mx", "2,0.01")],
)  # fmt: skip
def test_a_period_or_a_scale_in_a_name_is_used(tmp_path, header, cell):
    path = written(tmp_path, f"age,{header}", f"60,{cell}", f"61,{cell}")
    assert read_rates(path)[1] == pytest.approx(0.01)
    with pytest.raises(ValueError, match="'5qx'"):
        read_rates(written(tmp_path, "age,5-year death rate", "60,0.05", "65,0.08"))
