"""The command line, and the page that it writes."""

import os
import re
import shutil
import subprocess

import matplotlib.image
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.data import bundled
from shapebridge.files import output

LABELS = ["=1+1", r"$\oops{$", "<script>document.title='run'</script>"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(time, 1, label) for label in LABELS for time in (1, 3, 4, 6, 9)] + [(5, 0, "lost")]
    pd.DataFrame(rows, columns=["time", "event", "arm"]).to_csv("groups.csv", index=False)
    return tmp_path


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
    assert f"<title>Ageing in groups.csv, by arm{','.join(['true'] * images)}</title>" in shown
