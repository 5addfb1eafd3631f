"""The long simulations still run: each with one sample to a cell, which writes no docs."""

import runpy
import sys
import warnings
from argparse import Namespace

import pytest

from benchmarks import harness
from tests.support import ROOT

STUDIES = {
    "accelerated": "cover",
    "accuracy": "",
    "adjusted": "incidence",
    "background": "",
    "calibration": "size_again size_inside bands transition_claims",
    "causes": "accuracy",
    "groups": "claims smooth_ratio inspections",
    "inspection": "",
    "limits": "",
    "model_limits": "cover",
    "papers": "kochar hawkins_kochar lando_errors lando_power wang",
    "recurrent": "steady",
    "regression": "claims",
    "smoothing": "survival",
    "trends": "turns turning_classes hints",
}


@pytest.mark.parametrize("module", STUDIES)
def test_a_simulation_gives_its_tables(module, monkeypatch, capsys, few_draws):
    monkeypatch.setattr(harness, "OPTIONS", Namespace(scale=1e-4, jobs=1))
    monkeypatch.setattr(sys, "argv", [module, *STUDIES[module].split()])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # one sample can leave a mean of nothing
        runpy.run_path(str(ROOT / "benchmarks" / f"{module}.py"), run_name="__main__")
    assert "| --- |" in capsys.readouterr().out
