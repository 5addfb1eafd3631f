"""Agreement with R: from its recorded outputs everywhere, and live where it is installed."""

import dataclasses
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from lifelines.datasets import load_stanford_heart_transplants

import r_compare
import shapebridge as sb
from r_compare import _comparison, _session
from r_compare.__main__ import main
from tests.record_r_outputs import PATH, SAMPLES, fits, key
from tests.support import load, quiet

pytestmark = quiet


RECORDED = json.loads(PATH.read_text())


def recorded(sample):
    def source(check, fit):
        entry = RECORDED[key(sample, check, fit)]
        return _comparison.Reference(entry["version"], np.array(entry["values"]))

    return source


def kinds(table):
    return {verdict.split(":")[0] for verdict in table["verdict"]}


@pytest.mark.parametrize("sample", SAMPLES)
def test_against_recorded_outputs(sample):
    for fit in fits(sample):
        table = _comparison.tabulate(fit, recorded(sample))
        assert {"agrees"} <= kinds(table) <= {"agrees", "not comparable", "not run"}, table


@pytest.mark.parametrize("sample", SAMPLES)
def test_live(r, sample):
    for fit in fits(sample):
        table = r_compare.compare(fit)
        missing = set(table["package"][table["verdict"].str.startswith("not installed")])
        assert (
            missing <= {"isotone", "logconcens", "modehunt", "bpcp"}
            or "SHAPEBRIDGE_REQUIRE_R" not in os.environ
        )
        assert kinds(table).isdisjoint({"MISMATCH", "R failed"}), table


def perturbed(fit):
    curve = dataclasses.replace(fit._model.curve, atom=1e-3)
    fit._model = dataclasses.replace(fit._model, curve=curve)
    return fit


def test_a_perturbed_fit_fails():
    for fit in fits("guinea_pigs"):
        assert "MISMATCH" in kinds(_comparison.tabulate(perturbed(fit), recorded("guinea_pigs")))


def test_the_command_fails_on_a_mismatch(r, monkeypatch, capsys):
    assert main(["insulating_fluid"]) == 0
    fit = sb.fit
    monkeypatch.setattr(sb, "fit", lambda *data, **options: perturbed(fit(*data, **options)))
    assert main(["insulating_fluid"]) == 1
    assert "MISMATCH" in capsys.readouterr().out


def test_a_missing_package_is_never_a_pass(r):
    fit = sb.IFRFitter().fit([1, 3, 4])
    check = dataclasses.replace(next(_comparison.checks_for(fit)), package="noSuchPackage")
    reference = _comparison.ask_r(check, fit)
    assert reference.values is None and 'install.packages("noSuchPackage")' in reference.verdict


def test_the_users_own_horizon_reaches_r(r):
    assert kinds(r_compare.compare(sb.NWUFitter(horizon=400).fit(load("guinea_pigs")))) == {
        "agrees"
    }


@pytest.mark.parametrize(("version", "advice"), [("4.2.2", '"rpy2==3.5.17"'), ("4.5.1", '"rpy2"')])
def test_a_broken_rpy2_names_the_version_to_install(monkeypatch, version, advice):
    monkeypatch.setitem(sys.modules, "rpy2.robjects", None)
    monkeypatch.setattr("shutil.which", lambda name: name)
    answer = subprocess.CompletedProcess([], 0, f"R version {version} (2022-10-31)")
    monkeypatch.setattr("subprocess.run", lambda *args, **options: answer)
    with pytest.raises(ImportError, match=f"pip install {advice}"):
        _session.robjects.__wrapped__()


def test_starting_r_leaves_the_library_path_alone(r):
    code = (
        "import os, r_compare; os.environ['LD_LIBRARY_PATH'] = 'mine'; r_compare.expose(); "
        "print(os.environ['LD_LIBRARY_PATH'])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["mine"]


def test_comparing_from_several_threads(r):
    code = """if True:
        import r_compare, shapebridge as sb
        from concurrent.futures import ThreadPoolExecutor
        fit = sb.IFRAFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        with ThreadPoolExecutor(4) as pool:
            print(*{v for table in pool.map(r_compare.compare, [fit] * 12) for v in table["verdict"]})
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["agrees"]


def test_exposed_functions(r):
    r_compare.expose()
    r('fit <- shape_fit(Surv(time, status) ~ 1, survival::stanford2, shape = "dfra")')
    expected = sb.DFRAFitter().fit(load("heart_transplants"))
    assert (
        list(r("predict(fit, times = c(30, 365))$survival")) == expected.predict([30, 365]).tolist()
    )
    assert r("quantile(fit, 0.5)")[0] == expected.median_survival_time_
    assert "DFRA" in r("capture.output(print(fit))")[0]
    assert r("class(shape_test(fit, shape = 'ifr', n_resamples = 9))")[0] == "htest"
    assert (
        "must be one of" in r("tryCatch(shape_fit(1:3, shape = 'x'), error = conditionMessage)")[0]
    )


def test_exposed_tidiers_and_plots_give_pythons_numbers(r):
    r_compare.expose()
    if not r('requireNamespace("broom") && requireNamespace("ggplot2")')[0]:
        pytest.skip("broom or ggplot2 is not installed")
    r("both <- assess(Surv(rfstime, status) ~ hormon, survival::gbsg, n_resamples = 39, rng = 5)")
    time, event = (
        np.array(r(f"subset(survival::gbsg, hormon == 1)${x}")) for x in ("rfstime", "status")
    )
    expected = sb.assess(time, event, n_resamples=39, rng=5)
    assert r("broom::glance(both)$verdict")[1] == expected.verdict
    np.testing.assert_array_equal(r("broom::tidy(both[[2]])$p.value"), expected.summary["p_value"])
    median = r('unlist(broom::glance(both)[2, c("median", "conf.low", "conf.high")])')
    np.testing.assert_array_equal(median, expected.fit.estimate("quantile").iloc[0])
    assert "ggplot" in r("class(ggplot2::autoplot(both))")


def test_a_regression_with_every_option_is_coxphs(r):
    rows = load_stanford_heart_transplants()
    rows = rows.assign(count=rows["id"] % 3 + 1, kind=np.array([*"abc"])[rows["id"] // 7 % 3])
    options = {
        "entry_col": "start",
        "id_col": "id",
        "strata_col": "surgery",
        "weights_col": "count",
    }
    found = r_compare.compare_regression(
        rows, "stop", "event", ["age", "kind", "transplant"], **options
    )
    assert found["verdict"].tolist() == ["agrees"] * 2
