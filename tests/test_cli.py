"""The `shapebridge` command: where it starts, and how it ends."""

import json
import os
import re
import subprocess
import sys

import matplotlib.image
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.data import bundled
from shapebridge.files import output
from tests.support import LABELS, quiet

pytestmark = pytest.mark.usefixtures("folder", "few_draws")


def test_fit_writes_the_curve_and_its_plot(capsys):
    assert (
        main(["fit", "heart_transplants", "--shape", "dfra", "--out", "c.csv", "--plot", "p.png"])
        == 0
    )
    assert "horizon" in capsys.readouterr().out
    curve, hearts = pd.read_csv("c.csv"), sb.datasets.load_heart_transplants()
    fit = sb.DFRAFitter().fit(hearts["time"], hearts["event"], timeline=curve["time"])
    assert list(curve) == ["time", "survival", "lower", "upper", "kaplan_meier"]
    assert_allclose(curve[["survival"]], fit.survival_function_)
    assert_allclose(curve[["lower", "upper"]], fit.confidence_interval_)
    assert_allclose(curve["kaplan_meier"], fit.kaplan_meier_.predict(curve["time"]))
    assert matplotlib.image.imread("p.png").std() > 0


def test_datasets_are_listed_with_their_sources(capsys):
    assert main(["datasets"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines if re.search(r"\(\d{4}\)$", line)] == list(
        bundled.CATALOGUE
    )


def test_labels_stay_text_and_a_bad_group_is_named(capsys):
    assert (
        main(
            [
                "fit",
                "groups.csv",
                "--by",
                "arm",
                "--shape",
                "ifr",
                "--out",
                "c.csv",
                "--plot",
                "p.svg",
            ]
        )
        == 0
    )
    assert set(pd.read_csv("c.csv")["group"]) == {"'=1+1", *LABELS[1:]}
    assert "Group 'lost' could not be fitted" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        "",
        "fit guinea_pigs",
        "fit missing.csv --shape ifr",
        "fit . --shape ifr",
        "fit guinea_pigs --shape weibull",
        "fit guinea_pigs --shape ifr --horizon 100",
        "fit guinea_pigs --shape ifra --horizon 9999 --out c.csv",
        "fit guinea_pigs --shape ifr --by arm",
        "fit guinea_pigs --shape ifr --out c.csv --plot no/folder.png",
        "fit guinea_pigs --shape ifr --plot p.doc",
        "fit groups.csv --shape ifr --out groups.csv",
        "fit guinea_pigs --shape ifr --band",
        "fit guinea_pigs --shape ifr --out c.xlsx",
        "report guinea_pigs --seed -1",
        "report guinea_pigs --by time",
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(command, capsys, folder):
    before = (folder / "groups.csv").read_bytes()
    assert main(command.split()) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert os.listdir() == ["groups.csv"] and (folder / "groups.csv").read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "fit groups.csv --shape ifr --unit $a^$ --plot p.png",
        "report guinea_pigs --costs 1e-320 1e308 --at 1e308 --mission 1e308",
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_odd_values_give_no_traceback(command):
    assert main(command.split()) == 0


def test_a_failed_write_keeps_the_old_file(folder, monkeypatch):
    def half_written(path, content):
        with open(path, "wb") as file:
            file.write(content[:1])
        raise OSError(28, "No space left")

    (folder / "old").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_bytes", half_written)
    with pytest.raises(OSError, match="No space"):
        output.write_whole("old", b"new")
    assert (folder / "old").read_text() == "old" and len(os.listdir()) == 2


@quiet
@pytest.mark.parametrize("flags", [["--help"], ["fit", "--shap"]])
def test_help_and_mistakes_do_not_wait_for_numpy(flags):
    command = [sys.executable, "-X", "importtime", "-m", "shapebridge", *flags]
    imported = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "shapebridge.cli" in imported and "numpy" not in imported


def test_a_group_that_cannot_be_fitted_keeps_its_error_key(command, tmp_path):
    (tmp_path / "arms.csv").write_text("time,arm\n1,a\n2,a\n4,a\n0,b\n")
    for call in (["fit", "--shape", "ifr"], ["report", "--out", tmp_path / "page.html"]):
        _, text = command(*call, tmp_path / "arms.csv", "--by", "arm", "--json", "-")
        assert list(json.loads(text)["groups"][1]) == ["group", "error"]
