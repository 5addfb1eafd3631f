"""Rewrite tests/fixtures/r_outputs.json from a live R: `python -m tests.record_r_outputs`.

It needs every reference package, those from CRAN included.
"""

import json

import shapebridge as sb
from r_compare._checks import STEP_FIT, shape_of
from r_compare._comparison import ask_r, tabulate
from shapebridge._base import collected_cautions
from shapebridge.data.bundled import CATALOGUE
from shapebridge.shapes import SHAPES
from tests.support import DATA_SETS, INSPECTED, ROOT, load

PATH = ROOT / "tests/fixtures/r_outputs.json"
CALLS = {
    "survfit_survival": "survival::survfit(Surv(start, time, status) ~ 1, weights, "
    'conf.type = "log-log", timefix = FALSE)',
    "by_gpava": "isotone::gpava(seq_along(y), y, weights = w)",
    "by_active_set": 'isotone::activeSet(order, "LS", y = y, weights = w, maxiter = 10000)',
    "hump_by_gpava": "isotone::gpava(seq_along(y), y, weights = w), on each side of every split",
    "by_modehunt": "modehunt::modeHunting(points, lower = 0, crit.vals), bisecting crit.vals",
    "by_bpcp": "bpcp::StCI(bpcp::bpcp(time, status, Delta = 0, monotonic = FALSE), times)",
    "survfit_mean": "summary(survival::survfit(Surv(time, status) ~ 1, weights), rmean)$table",
    "inspected_by_npsurv": "npsurv::npsurv(cbind(lower, upper), w)",
    "inspected_by_uhaz": "npsurv::Uhaz(cbind(lower, upper), w, deg = 0)",
    "by_pava": "Iso::pava(y, w)",
    "kt_by_gcmlcm": 'fdrtool::gcmlcm(x, y, "gcm")',
    "by_uhaz": "npsurv::Uhaz(cbind(left, right), w, deg = 0)",
    "by_logcondens": "logcondens::activeSetLogCon(x)",
    "by_logconcens": "logconcens::logcon(cbind(left, right)), scaled to a total of 1",
}
CALLS["survfit_limits"] = CALLS["survfit_survival"]
AWKWARD = json.loads((ROOT / "tests/fixtures/awkward_rows.json").read_text())
# Of those left out, one has the times of breast_cancer, and one is in the tests of causes.
SAMPLES = [
    name
    for name in (*CATALOGUE, *AWKWARD)
    if name not in ("mgus", "motorettes", "tamoxifen", "valve_seats")
]


def fits(sample):
    if sample in INSPECTED:
        yield from (sb.fit(load(sample), shape=shape) for shape in ("none", "bathtub"))
        return
    table = load(sample) if sample in DATA_SETS else sb.EventTable.from_lifetimes(**AWKWARD[sample])
    for shape in ("none", *SHAPES):
        if shape != "log-concave" or not table.entered[1:].any():
            with collected_cautions():
                fit = sb.fit(table, shape=shape, **STEP_FIT.get(shape, {}))
            yield fit


def key(sample, check, fit):
    return f"{sample} {'none' if check.package == 'survival' else shape_of(fit)} {check.function}"


def record():
    outputs = {}
    for sample in SAMPLES:

        def source(check, fit, sample=sample):
            reference = ask_r(check, fit)
            if reference.values is None:
                raise SystemExit(f"{key(sample, check, fit)}: {reference.verdict}")
            outputs[key(sample, check, fit)] = {
                "version": reference.version,
                "call": CALLS.get(check.function, f"{check.function} in r_compare/definitions.R"),
                "values": [float(f"{value:.14g}") for value in reference.values],
            }
            return reference

        for fit in fits(sample):
            tabulate(fit, source)
    lines = ",\n".join(
        f"{json.dumps(name)}: {json.dumps(value)}" for name, value in outputs.items()
    )
    PATH.write_text("{\n" + lines + "\n}\n")


if __name__ == "__main__":
    record()
