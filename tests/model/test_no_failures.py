"""A sample in which nothing failed has an answer: a lower limit."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import shapebridge as sb
from shapebridge.messages import RefusalError
from tests.support import FITS, TESTS, quiet

RUNNING = np.array([100.0] * 10 + [200.0] * 10 + [400.0] * 10)
NONE = np.zeros(30)


@pytest.mark.parametrize("name", FITS)
def test_every_fitter_gives_a_level_curve_and_says_so(name):
    with pytest.warns(sb.EstimationWarning, match="No unit failed"):
        fit = FITS[name](RUNNING, NONE)
    assert fit.predict([50, 400]).tolist() == [1, 1] and fit.median_survival_time_ == np.inf
    assert (fit.confidence_interval_.iloc[1:, 0] < 1).all() and fit.plot().has_data()


@quiet
@pytest.mark.parametrize("method", ["safe", "model"])
@pytest.mark.parametrize(("shape", "units"), [("none", 20), ("dfr", 20), ("ifr", 40), ("ifra", 40)])
def test_a_rising_hazard_counts_each_span_that_was_outlived(shape, units, method):
    found = sb.fit(RUNNING, NONE, shape=shape).estimate(
        "survival", 150, side="lower", method=method
    )
    assert found.iloc[0].tolist() == pytest.approx([1, 0.05 ** (1 / units), 1])
    assert found.attrs["method"] == "safe"


@quiet
def test_nothing_is_said_past_the_data_and_there_is_no_tail():
    fit = sb.fit(RUNNING, NONE, shape="ifr")
    assert fit.estimate("survival", 401).iloc[0, 1:].tolist() == [0, 1]
    with pytest.raises(ValueError, match="No unit failed"):
        fit.estimate("mean", tail="constant")
    table = sb.sensitivity(fit, "survival", 150)
    assert table["lower"].notna().tolist() == [True, True, False, False]


@quiet
def test_decisions_answer():
    fit = sb.fit(RUNNING, NONE, shape="ifr")
    found = sb.forecast(fit, [0], 100, [1000])
    assert (found.expected, found.lower) == (
        0,
        0,
    ) and 90 < found.upper < 145  # 1 - 0.025 ** (1 / 30)
    assert np.isnan(sb.optimal_replacement(fit, planned_cost=1, failure_cost=9).age)
    assert sb.burn_in(fit, 50).age == 0


@quiet
def test_such_a_group_stays_in_tables_and_plots(command, tmp_path):
    rows = pd.DataFrame(
        {"time": [*RUNNING, *np.arange(20, 420, 20)], "event": [*NONE, *[1] * 19, 0]}
    ).assign(celsius=[10] * 30 + [80] * 20)
    fits = sb.fit_groups(rows, "time", "event", by="celsius", shape="ifr", smooth=True)
    assert fits.errors == {} and fits.summary(method="model")["failures"].tolist() == [0, 19]
    assert {"10", "80"} <= {line.get_label() for line in fits.plot().lines}
    rows.to_csv(tmp_path / "rows.csv", index=False)
    flags = [
        "--by",
        "celsius",
        "--tail",
        "constant",
        "--forecast",
        50,
        "--mission",
        50,
        "--costs",
        1,
        9,
    ]
    status, said = command("report", tmp_path / "rows.csv", *flags, "--out", tmp_path / "page.html")
    assert status == 0, said
    page = (tmp_path / "page.html").read_text()
    assert "0 of 30" in page and "not assessed" not in page


@quiet
def test_an_assessment_and_a_life_table_answer_too():
    result = sb.assess(RUNNING, NONE, assume="ifr")
    assert result.verdict.startswith("No unit failed") and result.finding == "undetermined"
    assert set(result.summary["conclusion"]) == {"not tested"} and "at least" in result.to_html(
        side="lower"
    )
    table = sb.IntervalTable.from_life_table([0, 1], [1, np.inf], [0, 0], [0, 30])
    assert sb.fit(table, shape="none").estimate("survival", 1)["lower"].iloc[0] == pytest.approx(
        0.025 ** (1 / 30)
    )


@quiet
def test_a_falling_hazard_has_an_upper_limit():
    upper = sb.fit(RUNNING, NONE, shape="dfr").estimate("hazard", 400)["upper"].iloc[0]
    assert 1 <= upper / (-np.log(0.025) / RUNNING.sum()) < 1.5


@quiet
@pytest.mark.parametrize("name", ["ifr", "hump", "bathtub", "dmrl", "nwue", "none"])
def test_every_other_question_is_answered_or_refused_in_words(name):
    fit = FITS[name](RUNNING, NONE)
    questions = [
        *(partial(fit.estimate, of, 0.3) for of in ("quantile", "hazard", "restricted_mean")),
        *(partial(fit.confidence_band, of) for of in ("survival", "hazard", "mean_residual_life")),
        *(getattr(fit, x) for x in dir(fit) if x.startswith(("plot", "print"))),
        *(
            partial(test, fit)
            for test in (*TESTS.values(), sb.hazard_trends, sb.total_time_on_test)
        ),
        partial(sb.parametric_test, fit),
        partial(sb.difference, fit, fit),
        sb.assess(fit).trends.plot,
    ]
    refusals = []
    for question in questions:
        try:
            question()
        except RefusalError as error:
            refusals.append(str(error))
    assert all("fail" in text for text in refusals), refusals
