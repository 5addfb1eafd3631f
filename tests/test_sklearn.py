"""`ShapedCox` in scikit-learn's and scikit-survival's tools."""

import numpy as np
import pytest
from lifelines.datasets import load_rossi
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sksurv import metrics
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.util import Surv

from shapebridge.sklearn import ShapedCox
from tests.support import quiet

pytestmark = quiet
ROSSI = load_rossi()
X, Y = ROSSI[["fin", "age", "prio"]], Surv.from_dataframe("arrest", "week", ROSSI)
STRAIGHT = dict.fromkeys(X, "linear")


def test_straight_effects_give_scikit_survivals_scores_and_curves():
    ours, theirs = ShapedCox(STRAIGHT).fit(X, Y), CoxPHSurvivalAnalysis(ties="efron").fit(X, Y)
    assert np.ptp(ours.predict(X) - theirs.predict(X)) < 1e-5
    assert ours.score(X, Y) == pytest.approx(theirs.score(X, Y))
    for one, other in zip(
        *(x.predict_survival_function(X[:3]) for x in (ours, theirs)), strict=True
    ):
        # Ours is smooth and theirs has steps, so they agree on average.
        assert abs(np.mean(one(np.arange(1.5, 52)) - other(np.arange(1.5, 52)))) < 0.01
    early = Y["week"] < 52  # the metrics need some still watched at the last failure
    y = Surv.from_arrays(Y["arrest"], np.where(early, Y["week"], 52 + ~Y["arrest"]))
    scorers = (metrics.as_integrated_brier_score_scorer, metrics.as_cumulative_dynamic_auc_scorer)
    for scorer in scorers:
        assert_allclose(
            *(scorer(clone(x), [10, 30, 50]).fit(X, y).score(X, y) for x in (ours, theirs)), 0.01
        )


def test_a_pipeline_of_arrays_names_its_columns_by_place():
    pipeline = make_pipeline(StandardScaler(), ShapedCox({0: "linear", 1: "linear", -1: "linear"}))
    assert_allclose(
        cross_val_score(pipeline, X, Y, cv=3), cross_val_score(ShapedCox(STRAIGHT), X, Y, cv=3)
    )


def test_a_search_finds_the_covariate_that_matters():
    rows = X.assign(noise=np.random.default_rng(0).normal(size=len(X)))
    search = GridSearchCV(
        ShapedCox(), {"covariates": [["noise"], {"age": "falls", "prio": "rises"}]}, cv=3
    )
    assert search.fit(rows, Y).best_index_ == 1


def test_weights_are_rows():
    counts = 1 + np.arange(len(X)) % 2
    places = np.arange(len(X)).repeat(counts)
    assert_allclose(
        ShapedCox().fit(X, Y, counts).predict(X),
        ShapedCox().fit(X.iloc[places], Y[places]).predict(X),
    )


def test_refusals():
    with pytest.raises(ValueError, match="structured array"):
        ShapedCox().fit(X, ROSSI["week"])
    with pytest.raises(ValueError, match="where the data end"):
        ShapedCox(STRAIGHT).fit(X, Y).predict_survival_function(X[:1])[0](53)
    with pytest.raises(ValueError, match="set_output"):
        ShapedCox({"age": "falls"}).fit(X.to_numpy(), Y)
    with pytest.raises(ValueError, match="twice"):
        ShapedCox({np.int64(1): "falls", -2: "rises"}).fit(X.to_numpy(), Y)
