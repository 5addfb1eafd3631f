"""Fixtures that several folders of tests use."""

import gc
import json
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes
from tests.support import CASES, LABELS


def pytest_collection_finish():
    """The modules and the tests live to the end, and the collector need not keep looking at them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def arms():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "life": rng.exponential(size=4000) * np.repeat([1.2, 1], 2000),
            "end": np.repeat([2, 1.5], 2000),
        }
    )
    rows = rows.assign(
        time=rows.min(axis=1), event=rows["life"] < rows["end"], arm=np.repeat([*"ab"], 2000)
    )
    return rows, sb.fit_groups(rows, "time", "event", by="arm", shape="none")


@pytest.fixture
def run(capsys):
    def command(name, flags=""):
        status = main(["fit", str(CASES / name), "--shape", "none", *flags.split()])
        printed = capsys.readouterr()
        assert status == 0 or len(printed.err.splitlines()) == 1
        return status, printed.out + printed.err

    return command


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


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(time, 1, label) for label in LABELS for time in (1, 3, 4, 6, 9)] + [(0, 1, "lost")]
    pd.DataFrame(rows, columns=["time", "event", "arm"]).to_csv("groups.csv", index=False)
    return tmp_path


@pytest.fixture
def fitted(tmp_path, capsys):
    """Run `fit` on a case, or on the text of a file. Gives its JSON with what it said, or only its error."""

    def command(content, flags=""):
        path = tmp_path / "data.csv"
        path.write_text(content if "\n" in content else (CASES / content).read_text())
        status = main(["fit", str(path), "--shape", "none", "--json", "-", *shlex.split(flags)])
        printed = capsys.readouterr()
        found = json.loads(printed.out)["groups"][0] if status == 0 else {}
        at = [row["estimate"] for row in found.get("numbers", ()) if row["of"] == "survival"]
        # That few have failed is no news of the file.
        said = "".join(x for x in printed.err.splitlines() if "outlive the last time" not in x)
        return {**found, "survival": at, "said": said, "status": status}

    return command


@pytest.fixture
def command(capsys):
    """Run the command with any arguments; give its status and its standard output."""

    def call(*arguments):
        status = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return status, printed.err if status else printed.out

    return call


@pytest.fixture
def few_draws(monkeypatch):
    """199 draws, as a large sample gets."""
    monkeypatch.setattr("shapebridge.simulation.engine._HUNDREDS_OF_ROWS", 0)


@pytest.fixture
def unpainted(monkeypatch):
    """A page's figures are built, but not turned into pixels, which is most of their cost."""
    monkeypatch.setattr("shapebridge.reporting.pages.images._png", lambda figure: b"")


@pytest.fixture
def words_only(few_draws, unpainted, monkeypatch):
    """For tests of what a page says, and not of its p-values or its pictures."""
    monkeypatch.setattr("shapebridge.simulation.engine._FEWEST_DRAWS", 59)
