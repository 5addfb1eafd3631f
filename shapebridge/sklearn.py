"""`fit_regression` as a scikit-learn estimator. It needs that package, which the rest does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from lifelines.utils import concordance_index

from shapebridge._base import Array, muted
from shapebridge.data.columns import adapters, words
from shapebridge.data.columns.checks import check_events
from shapebridge.messages import RefusalError
from shapebridge.regression.covariates import shapes_named
from shapebridge.reporting.of_regression.regression import fit_regression, found_of

try:
    from sklearn.base import BaseEstimator
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError("shapebridge.sklearn needs scikit-learn: pip install scikit-learn") from error

__all__ = ["ShapedCox"]

_TIME, _EVENT, _WEIGHT = "(time)", "(event)", "(weight)"
_MOST_TIMES, _EVEN_TIMES = 1000, 100


@dataclass(frozen=True, eq=False)
class _Curve:
    """Its values `y` at the times `x`, like one of scikit-survival's step functions."""

    x: Array
    y: Array

    @property
    def domain(self) -> tuple[float, float]:
        return 0.0, float(self.x[-1])

    def __call__(self, times: Any) -> Any:
        if np.any((np.asarray(times) < 0) | (np.asarray(times) > self.x[-1])):
            raise RefusalError(f"Times must be from 0 to {self.x[-1]:g}, where the data end.")
        return np.interp(times, self.x, self.y)


def _outcome(y: Any) -> tuple[Array, Array]:
    names = getattr(getattr(y, "dtype", None), "names", None)
    if names is None or len(names) != 2:
        raise RefusalError(
            "y must be a structured array of the event and then the time, as from scikit-survival's "
            "Surv.from_arrays, or df[['event', 'time']].to_records(index=False)."
        )
    words.doubt_direction(names[0])
    return np.asarray(y[names[1]]), check_events(y[names[0]], len(y))


def _by_name(frame: pd.DataFrame, covariates: Any) -> dict[Any, Any]:
    shapes = {}
    for key, shape in shapes_named(covariates).items():
        is_place = isinstance(key, int | np.integer) and -frame.shape[1] <= key < frame.shape[1]
        if key not in frame and not is_place:
            raise RefusalError(
                f"X has no column {key!r}; it has {list(frame)[:20]}. In a pipeline, give "
                "places, or keep the names with set_output(transform='pandas')."
            )
        if (name := key if key in frame else frame.columns[key]) in shapes:
            raise RefusalError(f"covariates names the column {name!r} twice.")
        shapes[name] = shape
    return shapes


class ShapedCox(BaseEstimator):  # type: ignore[misc]
    """Cox's model with smooth or shaped effects, for pipelines and searches.

    Parameters
    ----------
    covariates : dict or list, optional
        As for `fit_regression`; by default every column. Any that is not named is left out.
        Those of an array are known by their places, and a negative place counts from the end.
    shape, alpha, rng
        As for `fit_regression`.

    Attributes
    ----------
    model_ : Regression
    unique_times_ : ndarray
        The times at which curves are given.

    Examples
    --------
    >>> from lifelines.datasets import load_rossi
    >>> from shapebridge.sklearn import ShapedCox
    >>> rows = load_rossi()
    >>> y = rows[["arrest", "week"]].to_records(index=False)
    >>> round(ShapedCox({"age": "falls", "prio": "rises"}).fit(rows, y).score(rows, y), 1)
    0.6
    """

    def __init__(
        self, covariates: Any = None, shape: str | None = None, alpha: float = 0.05, rng: int = 0
    ) -> None:
        self.covariates, self.shape, self.alpha, self.rng = covariates, shape, alpha, rng

    def _frame(self, X: Any) -> pd.DataFrame:
        if adapters.is_frame(X):
            return adapters.as_frame(X, lambda _: True)[0]
        frame = pd.DataFrame(X.toarray() if hasattr(X, "toarray") else X).infer_objects()
        if frame.shape[1] != getattr(self, "n_features_in_", frame.shape[1]):
            raise RefusalError(
                f"X has {frame.shape[1]} columns, and had {self.n_features_in_} in the fit."
            )
        return frame.set_axis(
            getattr(self, "feature_names_in_", [f"x{at}" for at in frame]), axis=1
        )

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "ShapedCox":
        """Fit to `y`, which has the event and the time as scikit-survival does. Weights count as rows."""
        for name in ("n_features_in_", "feature_names_in_"):
            if hasattr(self, name):
                delattr(self, name)
        frame, (time, event) = self._frame(X), _outcome(y)
        shapes = _by_name(frame, list(frame) if self.covariates is None else self.covariates)
        outcome = {
            _TIME: time,
            _EVENT: event,
            _WEIGHT: 1.0 if sample_weight is None else np.asarray(sample_weight),
        }
        rows = frame[[x for x in frame if x in shapes]].assign(**outcome)
        options = {
            "weights_col": None if sample_weight is None else _WEIGHT,
            "rng": self.rng,
            "alpha": self.alpha,
        }
        self.model_ = fit_regression(rows, _TIME, _EVENT, shapes, self.shape, **options)  # type: ignore[arg-type]
        self.n_features_in_ = frame.shape[1]
        if adapters.is_frame(X):
            self.feature_names_in_ = frame.columns.to_numpy(object)
        seen = found_of(self.model_).study.design.pooled.time
        even = seen[-1] * np.linspace(0, 1, _EVEN_TIMES) ** 2  # so that coarse times lose no bend
        self.unique_times_ = np.union1d(
            seen[:: len(seen) // _MOST_TIMES + 1], even[even >= seen[0]]
        )
        return self

    def predict(self, X: Any) -> Array:
        """The log of each row's hazard ratio, so that a higher score is a higher risk."""
        check_is_fitted(self)
        return np.log(self.model_.predict_partial_hazard(self._frame(X)).to_numpy())

    def score(self, X: Any, y: Any) -> float:
        """Harrell's concordance."""
        time, event = _outcome(y)
        with muted():  # rows that are held out nearly always have some value past those seen
            return float(concordance_index(time, -self.predict(X), event))

    def _curves(self, values: Array, return_array: bool) -> Array:
        return (
            values
            if return_array
            else np.array([_Curve(self.unique_times_, row) for row in values])
        )

    def predict_survival_function(self, X: Any, return_array: bool = False) -> Array:
        """A function of time for each row; or its values at `unique_times_`."""
        check_is_fitted(self)
        found = self.model_.predict_survival_function(self._frame(X), self.unique_times_)
        return self._curves(found.to_numpy().T, return_array)

    def predict_cumulative_hazard_function(self, X: Any, return_array: bool = False) -> Array:
        """The same for minus the log of survival."""
        with np.errstate(divide="ignore"):
            return self._curves(-np.log(self.predict_survival_function(X, True)), return_array)
