"""All that a report says of one sample, before it is laid out."""

import dataclasses

import pandas as pd
import pytest

import shapebridge as sb
from tests.support import late_entrants, quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]


def test_a_report_claims_nothing_before_the_earliest_entry():
    page = sb.assess(late_entrants(), n_resamples=39).to_html(at=300, mission=300)
    assert "outside the data" in page and "say nothing of failures before" in page


@pytest.mark.parametrize("grouped", [False, 0.25])
def test_a_unit_that_moves_on_to_another_group_is_in_use_only_there(grouped):
    early = [(unit, 0, min(unit / 4, 2), unit < 8, "early") for unit in range(1, 41)]
    late = [(unit, 2, unit / 4 + 2, unit <= 30, "late") for unit in range(8, 41)]
    rows = pd.DataFrame(early + late, columns=["id", "start", "time", "event", "phase"])
    columns = {"entry_col": "start", "id_col": "id", "grouped": grouped}
    fits = sb.fit_groups(rows, "time", "event", by="phase", shape="none", **columns)
    pages = {
        key: sb.assess(fit, rng=0).to_html(forecast=1, tail="constant") for key, fit in fits.items()
    }
    assert "No unit is still in use" in pages["early"] and "among 10 units" in pages["late"]
    whole = sb.assess(rows["time"], rows["event"], entry=rows["start"], id=rows["id"], rng=0)
    assert "among 10 units" in whole.to_html(forecast=1, tail="constant")


@pytest.mark.parametrize("assume", [None, "ifr"])
def test_a_chosen_shape_that_a_wider_test_rejects_is_doubted_beside_its_numbers(assume):
    result = sb.assess(sb.datasets.load_guinea_pigs()["time"], n_resamples=99, rng=0, assume=assume)
    doubted = dataclasses.replace(result, not_rejected=["nbue"])
    page = doubted.to_html().split("<details>")[0]
    assert "further test" not in repr(result) + result.to_html()
    assert "<td>rejected by a further test" in page
    for text in repr(doubted), page:  # the verdict itself speaks of a shape that was assumed
        assert ("A further test rejects" in " ".join(text.split())) == (assume is None)
