"""What is decided once for all the rows. Ratios are those of lifelines' CoxPHFitter, or of R's coxph."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter
from lifelines.datasets import load_rossi
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge.data.rows.labels import Labels, names_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import round_off, settled
from tests.support import CASES, quiet

pytestmark = [quiet, pytest.mark.usefixtures("words_only")]
LANDMARK, ROSSI = pd.read_csv(CASES / "landmark.csv"), load_rossi()


def ratio(result):
    return result.summary["hazard_ratio"].iloc[0]


def cox(rows, **options):
    rows = rows.assign(arm=rows["arm"] == max(rows["arm"]))
    return CoxPHFitter().fit(rows, "time", "event", **options).hazard_ratios_["arm"]


def test_failures_at_a_landmark_count_though_only_one_group_has_them():
    # coxph and survdiff, on the rows with time >= 6
    found = sb.compare_groups(LANDMARK, "time", "event", by="arm", start_time=6)
    fits = sb.fit_groups(LANDMARK, "time", "event", by="arm", shape="none", start_time=6)
    cause = LANDMARK["event"].map({1: "death"})
    causes = sb.fit_causes(LANDMARK["time"], cause, by=LANDMARK["arm"], start_time=6)
    assert_allclose([ratio(found), ratio(causes.comparisons["death"])], 0.490, atol=5e-4)
    assert_allclose([found.log_rank_p, *fits.summary()["log_rank_p"]], 0.0208, atol=5e-5)


def test_one_who_enters_at_the_landmark_moves_it_for_every_group():
    rows = pd.concat(
        [LANDMARK.assign(entry=0), pd.DataFrame([["B", 9, 1, 6]], columns=[*LANDMARK, "entry"])]
    )
    with pytest.warns(sb.EstimationWarning, match="Some enter at 6"):
        fits = sb.fit_groups(
            rows, "time", "event", by="arm", shape="none", entry_col="entry", start_time=6
        )
    assert [fit.predict(6) for fit in fits.values()] == [1, 1]


def test_a_row_that_is_split_at_the_landmark_is_no_entry():
    rows = LANDMARK.assign(entry=0, id=LANDMARK.index, site=LANDMARK.index % 2)
    long = rows["time"] > 6
    split = pd.concat([rows[long].assign(time=6, event=0), rows.assign(entry=6 * long)])
    options = {"by": "arm", "strata_col": "site", "entry_col": "entry", "id_col": "id"}
    found = sb.compare_groups(split, "time", "event", start_time=6, **options)
    reaching = rows.loc[rows["time"] >= 6, [*LANDMARK, "site"]]
    assert ratio(found) == pytest.approx(cox(reaching, strata="site"), rel=1e-5)


@pytest.mark.parametrize("strata", [None, "fin"])
def test_a_small_group_is_read_on_the_grid_of_all(strata):
    found = sb.compare_groups(ROSSI, "week", "arrest", by="mar", grouped=True, strata_col=strata)
    rows = ROSSI.rename(columns={"week": "time", "arrest": "event", "mar": "arm"})
    expected = cox(rows[["time", "event", "arm", *filter(None, [strata])]], strata=strata)
    assert ratio(found) == pytest.approx(expected, rel=1e-5)


def test_groups_that_were_inspected_at_different_times_keep_their_own():
    times = np.tile([1, 2, 3, 4], 15)
    rows = pd.DataFrame({"time": [*100 * times, *150 * times], "lot": np.repeat([*"ab"], 60)})
    fits = sb.fit_groups(rows, "time", by="lot", shape="none", grouped=True)
    assert [set(x.upper_bound - x.lower_bound) for x in fits.values()] == [{100}, {150}]


def test_times_that_differ_only_by_round_off_are_tied():
    rng = np.random.default_rng(0)
    born, time = rng.uniform(20, 80, 200).round(1), rng.integers(1, 9, 200) / 10
    exact = pd.DataFrame({"time": time, "event": rng.random(200) < 0.7, "arm": [0, 1] * 100})
    noisy = exact.assign(time=(born + time) - born)
    assert noisy["time"].nunique() > exact["time"].nunique()
    for start in (None, 0.3):
        one, other = (
            sb.compare_groups(x, "time", "event", by="arm", start_time=start)
            for x in (exact, noisy)
        )
        assert_allclose([ratio(other), other.log_rank_p], [ratio(one), one.log_rank_p])
    curve = sb.fit(noisy["time"], noisy["event"], shape="none").predict(0.3)
    assert curve == pytest.approx(KaplanMeierFitter().fit(time, exact["event"]).predict(0.3))


@pytest.mark.parametrize(("size", "are_tied"), [(1000, True), (1_000_000, False)])
def test_among_very_many_times_a_close_pair_is_chance(size, are_tied):
    assert round_off(np.append(np.linspace(0, 1, size), 1 + 1e-12)).any() == are_tied


@pytest.mark.parametrize("column", ["arm", "site"])
def test_rows_with_no_group_or_stratum_are_left_out_and_counted(column):
    rows = LANDMARK.assign(site=LANDMARK.index % 2)
    gaps = rows.assign(**{column: rows[column].mask(rows.index < 3)})
    with pytest.warns(sb.EstimationWarning, match=f"3 row.s. with no {column} were left out, 3"):
        found = sb.compare_groups(gaps, "time", "event", by="arm", strata_col="site")
    assert ratio(found) == pytest.approx(cox(rows[3:], strata="site"), rel=1e-5)


def test_covariates_stay_with_their_rows():
    ages = pd.DataFrame({"age": [50, np.nan, 70, 80]})
    rows = Rows.checked([1, 2, 3, 4], covariates=ages, group=Labels.of([*"baab"]))
    with pytest.warns(sb.EstimationWarning, match="1 row.s. with no age"):
        groups = settled(rows).split()
    assert {k: x.covariates["age"].tolist() for k, x in groups.items()} == {
        "a": [70],
        "b": [50, 80],
    }


@pytest.mark.parametrize("event", [0, 1])
def test_a_gap_stops_one_curve_and_not_the_comparison(event):
    rows = pd.DataFrame(
        {"time": [1, 2, 3, 4, 12, 2.5, 3.5, 6, 11, 13, 14], "arm": [*"aaaaabbbbbb"]}
    )
    rows = rows.assign(event=[1, 0, 1, event, *[1] * 7], entry=np.where(rows["time"] == 12, 10, 0))
    with pytest.warns(
        sb.EstimationWarning, match="Group 'a': its Kaplan-Meier curve stops at time 4"
    ):
        found = sb.compare_groups(rows, "time", "event", by="arm", entry_col="entry")
    assert ratio(found) == pytest.approx(cox(rows, entry_col="entry"), rel=1e-5)
    assert found.difference().index[0] == pytest.approx(4)
    assert found.fits["a"].predict(4) == (0 if event else 3 / 8)
    with pytest.raises(ValueError, match="ends at 4"):
        found.difference("survival", at=7)
    assert found.fits.summary()["log_rank_p"].tolist() == pytest.approx([found.log_rank_p] * 2)
    assert "only of those who enter before its gap" in str(found.fits.summary())
    assert "4 of 5" in found.to_html() if event else "3 of 5" in found.to_html()
    # Shares by cause, and curves between inspections, need the whole of it.
    cause, options = rows["event"].map({1: "wear"}), {"entry": rows["entry"], "by": rows["arm"]}
    with pytest.raises(ValueError, match=r"Group 'a'.*start_time=10"):
        sb.fit_causes(rows["time"], cause, **options)
    with pytest.raises(ValueError, match=r"Group 'a'.*start_time=10"):
        sb.compare_groups(rows, "time", "event", by="arm", entry_col="entry", grouped=0.5)


def test_crossed_groups_keep_their_titles_if_they_share_levels():
    keys = [("high", "low"), ("low", "high")]
    assert names_of(keys, ["q", "r"]) == ["q high, r low", "q low, r high"]


def test_a_group_whose_only_failures_are_at_the_landmark_is_compared():
    rows = LANDMARK.assign(
        event=LANDMARK["event"] * (LANDMARK["arm"].eq("B") | LANDMARK["time"].eq(6))
    )
    found = sb.compare_groups(rows, "time", "event", by="arm", start_time=6)
    assert ratio(found) == pytest.approx(cox(rows[rows["time"] >= 6]), rel=1e-5)
    assert "hazard ratio" in found.verdict and found.to_html()


def test_a_later_start_mends_a_gap_in_inspection_data():
    rows = pd.DataFrame(
        {"lo": [0, 1, 5, 6, 7], "hi": [1, np.inf, 6, 7, np.inf], "entry": [0, 0, 5, 5, 5]}
    )
    options = {"lower_col": "lo", "upper_col": "hi", "entry_col": "entry", "shape": "none"}
    with pytest.raises(ValueError, match="start_time=5"):
        sb.fit_groups(rows.assign(lot=1), by="lot", **options)
    fits = sb.fit_groups(rows.assign(lot=1), by="lot", start_time=5, **options)
    assert fits[1].predict(6) == pytest.approx(2 / 3)


def test_a_group_with_no_failures_can_be_read_on_a_grid():
    rows = pd.DataFrame(
        {"time": [1, 2, 3, 4] * 2, "event": [1] * 4 + [0] * 4, "arm": [*"aaaabbbb"]}
    )
    fits = sb.fit_groups(rows, "time", "event", by="arm", shape="ifr", grouped=1)
    assert fits.summary(2)["survival"].tolist() == pytest.approx([0.5, 1], abs=0.05)
    assert ratio(sb.compare_groups(rows, "time", "event", by="arm", grouped=1)) == 0


def test_labels_that_differ_only_in_an_accents_encoding_are_one():
    assert Labels.of(["caf\u00e9", "cafe\u0301", "tea"]).codes.tolist() == [0, 0, 1]
    with pytest.warns(sb.EstimationWarning, match=r"'Wear' and 'Wear\.' are taken as different"):
        assert len(Labels.of(["Wear", "Wear.", "1.5", "15"]).keys) == 4


def test_a_measurement_is_not_taken_for_groups_in_silence():
    rows = pd.DataFrame({"time": np.arange(1.0, 91), "age": np.arange(90) % 30 + 40})
    with pytest.warns(sb.EstimationWarning, match="looks like a covariate"):
        sb.compare_groups(rows, "time", by="age")


def test_a_frame_and_its_columns_names_are_taken_as_they_come():
    rows = LANDMARK.assign(site=LANDMARK.index % 2).set_index("site", drop=False)
    found = sb.compare_groups(rows, "time", "event", by="arm", strata_col="site")
    assert ratio(found) == pytest.approx(cox(rows.reset_index(drop=True), strata="site"), rel=1e-5)
    found = sb.assess(rows, "time", "event", n_resamples=19, rng=0)
    assert f"{rows['event'].sum()} failed" in found.reading
