"""What is claimed of an effect."""

import numpy as np
import pytest

import shapebridge as sb
from tests.regression.support import fit, study_of, units
from tests.support import quiet

EFFECTS = {
    "rises": lambda x: 2.0 * (x > 0.5),  # a spline overshoots this, which must not pass for a fall
    "falls": lambda x: -x,
    "hump": lambda x: -5 * (x - 0.5) ** 2,
    "bathtub": lambda x: 5 * (x - 0.5) ** 2,
    "wavy": lambda x: 0.6 * np.sin(13 * x),
    "unclear": lambda x: 0 * x,
}


@quiet
@pytest.mark.parametrize("pattern", EFFECTS)
def test_the_pattern_is_the_datas_whatever_shape_is_named(pattern):
    rows = units(0, 8000, EFFECTS[pattern])
    for shape in ("smooth", "rises"):
        model = fit(rows, {"x": shape, "z": "linear"})
        assert model.summary["pattern"].tolist() == [pattern, "falls"]
    assert study_of(model).is_contradicted(0) == (pattern not in ("rises", "unclear"))
    assert (model.summary.loc["x", "p_linear"] < 0.001) == (pattern not in ("falls", "unclear"))


@quiet
def test_p_values_are_not_too_small_where_nothing_is_so():
    def p_values(seed):
        rows = units(seed, 100, EFFECTS["unclear"])
        return fit(rows, ["x"]).summary[["p_value", "p_linear", "p_constant"]].to_numpy()[0]

    shares = (np.array(list(map(p_values, range(100)))) < 0.2).mean(axis=0)
    assert (np.abs(shares - 0.2) < 0.12).all()  # three standard errors


def test_a_line_that_is_wrong_is_said_and_the_remedy_mends_it():
    rows = units(1, 2000, EFFECTS["bathtub"])
    assert "A straight line is shown not to fit x" in fit(rows, {"x": "linear"}).verdict
    assert "straight" not in (smooth := fit(rows, {"x": "smooth"})).verdict
    assert smooth.effect("x", 0.9, 0.5)["estimate"].item() == pytest.approx(np.exp(0.8), rel=0.2)


def test_an_effect_that_changes_is_said_and_strata_mend_its_curves():
    early, late = (units(z, 500, power=power).assign(z=z) for z, power in enumerate((0.7, 2.5)))
    rows = early.merge(late, "outer").assign(t=lambda df: df["t"].round(6))
    model, unit = fit(rows, ["x", "z"]), {"x": 0.5, "z": 1}
    assert "The link with z changes over time" in model.verdict
    with pytest.warns(sb.EstimationWarning, match="changes over time"):
        wrong = model.at(unit).predict(0.3)
    truth = np.mean(np.exp(-(0.3**2.5) * np.exp([0.5, 0.0])))
    assert wrong < truth - 0.1
    assert fit(rows, ["x"], strata_col="z").at(unit).predict(0.3) == pytest.approx(truth, abs=0.03)


def test_a_mixed_populations_fall_is_not_taken_for_a_units():
    model = fit(units(2, 3000, lambda x: 4 * x - 2, power=1), ["x", "z"])
    assert (
        "For like units, no trend in the risk over time is shown. For all together it falls"
        in model.verdict
    )


@pytest.mark.parametrize("shape", ["falls", "smooth"])
def test_a_dose_at_which_nobody_fails_is_found(shape):
    rows = units(3, 400, EFFECTS["unclear"]).assign(dose=np.arange(400) % 4)
    rows = rows.assign(e=rows["e"] & (rows["dose"] < 3) & (rows["x"] < 0.5))
    found = fit(rows, {"dose": shape}).summary.loc["dose"]
    assert found["pattern"] == "falls" and found["p_value"] < 0.001
