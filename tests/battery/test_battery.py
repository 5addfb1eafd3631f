"""The same data give the same answer however they are said, and every failure is accounted for.

`r/tests/testthat/test-battery.R` does the same for R, against its survival package.
"""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.datasets import load_stanford_heart_transplants
from numpy.testing import assert_allclose

import shapebridge as sb
from tests.battery import kinds
from tests.battery.sayings import ALONE, PAIRS, sayings
from tests.support import quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
CASES = [(kind, options) for kind in kinds.QUICK for options in ALONE + PAIRS]
CASES += [(kind, options) for kind in kinds.SLOW for options in ALONE[-2:]]
CASES += [(kind, x) for kind, own in kinds.PARTIAL.items() for x in (own, *zip(own))]


def name(value):
    return getattr(value, "__name__", None) or "+".join(value) or "plain"


@cache
def answer(kind, options):
    return kind(sayings(options)[0])


def together(options, *more):
    """The tests of these options go to one worker, which works each answer out once."""
    return pytest.param(*more, options, marks=pytest.mark.xdist_group(name(options)))


def shares(rows, cause):
    """Aalen and Johansen's estimate, one time after another."""
    alive, found = 1.0, np.zeros(len(kinds.AT))
    for time in np.unique(rows["time"]):
        at_risk = rows[(rows["time"] >= time) & ((rows["entry"] < time) | (rows["entry"] == 0))]
        ended = at_risk["time"] == time
        found += (
            alive * (ended & at_risk["cause"].isin(cause)).mean() * (time <= np.array(kinds.AT))
        )
        alive *= 1 - (ended & (at_risk["event"] == 1)).mean()
    return found


def cox(plain, cause):
    rows = plain.rows.assign(time=plain.rows["time"].clip(lower=0.01))
    if "grouped" in plain.options:  # half of those lost to another cause leave as their cell starts
        lost = rows[(rows["event"] == 1) & ~rows["cause"].isin(cause) & (rows["time"] >= 1)]
        cells = lost.groupby(["time", "arm", *filter(None, [plain.strata])])
        rows.loc[lost.index[cells.cumcount() % 2 == 1], "time"] -= 0.5
    rows = rows.assign(event=rows["cause"].isin(cause), x=rows["arm"] == "b")
    options = {"entry_col": "entry", "strata": plain.strata, "formula": "x"}
    options["fit_options"] = {"precision": 1e-12, "r_precision": 1e-15}
    return CoxPHFitter().fit(rows, "time", "event", **options).hazard_ratios_.item()


@pytest.mark.parametrize(("kind", "options"), [together(x, kind) for kind, x in CASES], ids=name)
def test_two_sayings_agree_and_failures_read_are_failures_used(kind, options):
    plain, (numbers, reading, used) = sayings(options)[1], answer(kind, options)
    assert_allclose(numbers, kind(plain)[0], rtol=1e-6, atol=1e-9)
    read = sum(map(float, re.findall(r"([\d.]+) failed", reading)))
    assert read == plain.rows["event"].sum()
    assert used is None or used == pytest.approx(read)


@pytest.mark.parametrize("options", list(map(together, ALONE + PAIRS)), ids=name)
def test_the_answers_are_those_of_the_definitions(options):
    plain, both = sayings(options)[1], ["surge", "wear"]
    assert_allclose(answer(kinds.fit, options)[0], 1 - shares(plain.rows, both))
    each = [1 - shares(rows, both) for _, rows in plain.rows.groupby("arm")]
    assert_allclose(answer(kinds.groups, options)[0], each)
    ratios = [answer(kind, options)[0][0] for kind in (kinds.comparison, kinds.regression)]
    assert_allclose(ratios, cox(plain, both), rtol=1e-4)
    ratio, *found = answer(kinds.causes, options)[0]
    assert ratio == pytest.approx(cox(plain, ["wear"]), rel=1e-4)
    right = np.ravel([shares(plain.rows, [cause]) for cause in both])
    assert_allclose(found[:4], right)
    # On a grid the fit shares each cell among the causes by the life table's rule, to second order.
    assert_allclose(found[4:8], right, atol=0.002 if "grid" in options else 0)


def test_the_account_names_every_row():
    said, plain = sayings(("entry", "start", "ties", "missing"))
    early = (said.rows.dropna()["time"].round(6) < 3).sum()
    reading = kinds.causes(said)[1]
    assert reading.startswith("Read 64 rows, and left out 4 with no arm")
    assert f"{early} that end before the origin" in reading
    counts = plain.rows["cause"].value_counts()
    assert reading.endswith(
        f"Used {len(plain.rows)} units: {counts['surge']} failed (surge), "
        f"{counts['wear']} failed (wear), {counts['alive']} censored (alive)."
    )


def test_a_unit_that_moves_between_groups_is_one_unit():
    rows = load_stanford_heart_transplants()
    found = sb.compare_groups(
        rows, "stop", "event", by="transplant", entry_col="start", id_col="id"
    )
    assert found.reading.endswith("Used 103 units: 75 failed (1), 28 censored (0).")


def test_a_group_that_is_not_fitted_is_not_used(command, tmp_path):
    (path := tmp_path / "rows.csv").write_text(
        "arm,entry,time,event\na,0,1,1\na,3,4,1\nb,0,2,1\nb,0,5,0\n"
    )
    said = command("fit", path, "--entry", "entry", "--by", "arm", "--shape", "none")[1]
    assert "2 of groups that could not be fitted (2 failures). Used 2 units" in " ".join(
        said.split()
    )


def test_the_pairing_of_two_eyes_is_not_ignored_in_silence():
    eyes = pd.DataFrame({"id": [1, 1, 2, 2], "eye": list("lrlr"), "time": [1, 2, 4, 3]})
    with pytest.warns(sb.EstimationWarning, match="ignore the pairing"):
        sb.compare_groups(eyes, "time", by="eye", id_col="id")
