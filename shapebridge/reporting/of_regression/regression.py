"""One call that relates the risk to covariates."""

import os
import textwrap
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import Seed, caution, cautions_so_far, once
from shapebridge.data.columns.checks import check_alpha, check_choice, seed_from
from shapebridge.data.rows.frames import columns_in
from shapebridge.data.rows.labels import place_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.data.tables import cautions
from shapebridge.decisions.forecast import Forecast
from shapebridge.drawing import effects
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import ShapeFitter, fitter_of
from shapebridge.fitters.choice import PATTERN_OF
from shapebridge.messages import Prose, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.notebook import box
from shapebridge.regression.covariates import shapes_named
from shapebridge.regression.study import Asked, Study
from shapebridge.regression.units import doubt_range
from shapebridge.reporting.of_regression import page, pictures, predictions, words
from shapebridge.reporting.of_regression.findings import Regressed
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Regression:
    """The result of `fit_regression`. The baseline and the tests are worked out when they are first needed.

    Examples
    --------
    >>> from lifelines.datasets import load_rossi
    >>> model = sb.fit_regression(load_rossi(), "week", "arrest", {"age": "falls", "prio": "rises"})
    >>> model.summary["pattern"].tolist()
    ['falls', 'rises']
    """

    def __init__(self, found: Regressed) -> None:
        self._found = found

    @property
    def verdict(self) -> str:
        """A few sentences for a report. The first says which covariates are shown to matter."""
        return READER(words.verdict(self._found))

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(self._found.study.reading.text)

    @property
    def summary(self) -> pd.DataFrame:
        """A row to a term.

        - `hazard_ratio`, `lower` and `upper` are of its `contrast`: 1 more of a straight term, the
          quartiles of a smooth one, or a factor's commonest other level against its first.
        - `p_value` is against no effect, for that term by itself.
        - `pattern` is what is shown of the risk as the covariate grows, allowing for the number of
          terms: "rises", "falls", "hump", "bathtub", "wavy" or "unclear"; or among several levels,
          "differs". A shape that you named plays no part in it.
        - `p_linear` is against a straight line, and `p_constant` against the same effect at all times.
        """
        return self._found.summary.copy()

    def _repr_html_(self) -> str:
        found = self._found
        return box(
            words.verdict(found),
            self.summary,
            found.levels,
            note=Prose(words.footnote(found), self.reading),
        )

    def __repr__(self) -> str:
        parts = (
            textwrap.fill(self.verdict, 92),
            *words.tables(self._found),
            textwrap.fill(self.reading, 92),
        )
        return "\n\n".join(parts)

    @once
    def effect(self, name: Hashable, at: Any = None, reference: Any = None) -> pd.DataFrame:
        """The hazard at some values of one covariate, over that at a reference, with the others held equal.

        Parameters
        ----------
        name : str
        at : array-like, optional
            By default each of a few values or levels, or five quantiles.
        reference : optional
            By default the first of a few values or levels, or the median.

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, indexed by `at`.

        Examples
        --------
        >>> from lifelines.datasets import load_rossi
        >>> model = sb.fit_regression(load_rossi(), "week", "arrest", {"prio": "linear"})
        >>> model.effect("prio", at=[1, 5], reference=0)["estimate"].round(2).tolist()
        [1.11, 1.66]
        """
        study = self._found.study
        term = self._found.terms[
            place_of(name, [x.name for x in study.covariates], "name", "covariates")
        ]
        own = term.covariate
        usual = np.unique(own.marks[[10, 50, 100, 150, 190]]) if own.values is None else own.values
        values = usual if at is None else own.coded(at)
        base = np.array([term.reference]) if reference is None else own.coded(reference)
        if len(base) != 1 or np.isnan(np.append(values, base)).any():
            raise refusal(
                "{@at} takes values of the covariate, and {@reference} one; none may be missing."
            )
        notes = [
            f"Hazard ratios against {own.name} {own.text(base[0])}, with "
            f"{percent(1 - study.alpha)} model limits.",
            f"The effect is {assumed}." if (assumed := words.assumption_of(term)) else "",
            "It may change over time, and these are then only averages." if term.may_change else "",
            words.separation(study, term.at) if study.is_unbounded(term.at) else "",
            doubt_range(own, np.append(values, base)),
        ]
        columns = zip(
            ("estimate", "lower", "upper"), study.ratios(term.at, values, base[0]), strict=True
        )
        index = pd.Index(list(map(own.label, values.tolist())), name="at")
        return Annotated.of(dict(columns), index, Prose(*notes), "model")

    @once
    def at(self, units: Any, label: str | None = None) -> ShapeFitter:
        """The curve of one unit, or the average curve of several.

        It stands wherever a fit does: in `estimate`, the plots, `difference` and the decisions. Its
        limits are always model limits, and allow for both the effects and the baseline.

        Parameters
        ----------
        units : dict or DataFrame
            Every covariate, and any stratum. If it has the data's column of weights, those are used.
        label : str, optional

        Returns
        -------
        ShapeFitter

        Examples
        --------
        >>> from lifelines.datasets import load_rossi
        >>> model = sb.fit_regression(load_rossi(), "week", "arrest", ["fin", "age"])
        >>> round(model.at({"fin": 1, "age": 30}).predict(52), 2)
        0.85
        """
        return fitter_of(predictions.model_at(self._found, units, label))

    @once
    def forecast(
        self,
        in_use: Any = None,
        age_col: Hashable = None,
        period: Any = None,
        tail: str | None = None,
        *,
        alpha: float | None = None,
    ) -> Forecast:
        """Predict the failures among working units in a coming period, as `shapebridge.forecast` does.

        Parameters
        ----------
        in_use : DataFrame, optional
            The units, as for `at`. By default, those of the data that have not failed.
        age_col : str, optional
            Its column of their ages now.
        period : float
            How much older each will get.
        tail : {"constant", "weibull"}, optional
            A scenario for units that would pass the oldest age seen.
        alpha : float, optional

        Returns
        -------
        Forecast
            It also has `chances`: each row's chance of failing in the period, as a Series.

        Examples
        --------
        >>> from lifelines.datasets import load_rossi
        >>> rossi = load_rossi()
        >>> model = sb.fit_regression(rossi, "week", "arrest", ["fin", "age"])
        >>> round(model.forecast(rossi.assign(now=0), "now", period=52).expected)  # 114 were
        114
        """
        alpha = check_alpha(self._found.study.alpha if alpha is None else alpha)
        return predictions.forecast_of(self._found, in_use, age_col, period, tail, alpha)

    @once
    def predict_survival_function(
        self, X: Any, times: Any = None, conditional_after: Any = None, *, tail: str | None = None
    ) -> pd.DataFrame:
        """Survival, as in lifelines: a row to a time, and a column to each row of `X`.

        With `conditional_after`, each unit has reached that age, and `times` count from it. Past
        the data the values are NaN, unless a `tail` is named.

        Examples
        --------
        >>> from lifelines.datasets import load_rossi
        >>> model = sb.fit_regression(load_rossi(), "week", "arrest", ["fin", "age"])
        >>> model.predict_survival_function(load_rossi()[:3], times=[26, 52]).shape
        (2, 3)
        """
        return predictions.survival_of(self._found, X, times, conditional_after, tail)

    @once
    def predict_partial_hazard(self, X: Any) -> pd.Series:
        """Each row's hazard over that at the mean of the covariates' effects, as in lifelines.

        Examples
        --------
        >>> from lifelines.datasets import load_rossi
        >>> model = sb.fit_regression(load_rossi(), "week", "arrest", ["fin"])
        >>> model.predict_partial_hazard({"fin": [0, 1]}).round(2).tolist()
        [1.2, 0.83]
        """
        return predictions.risks_of(self._found, X)

    @once
    def predict_median(self, X: Any, conditional_after: Any = None) -> pd.Series:
        """Each row's median life, or median further life, as in lifelines; inf if it lies past the data.

        Examples
        --------
        >>> from lifelines.datasets import load_leukemia
        >>> model = sb.fit_regression(load_leukemia(), "t", "status", ["Rx"])
        >>> model.predict_median({"Rx": [0, 1]}).round().tolist()
        [24.0, 7.0]
        """
        return predictions.medians_of(self._found, X, conditional_after)

    def plot(self) -> "Figure":
        """Draw each effect with its limits, above the spread of its covariate."""
        from matplotlib import pyplot

        shown = list(map(pictures.effect_picture, self._found.terms))
        across = 2 if len(shown) <= 4 else 3
        size = (
            3.2 * min(across, len(shown)) + 0.6,
            effects.panels_height(len(shown), across) + 0.4,
        )
        figure = pyplot.figure(figsize=size, layout="constrained")
        effects.draw_effects(figure, shown, across)
        return figure

    @once
    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str | None = None,
        *,
        wording: str = "time",
        at: Any = None,
        forecast: Any = None,
        tail: str | None = None,
    ) -> str:
        """Return the regression as one self-contained HTML page, and write it to any `path`.

        `wording` is as for `assess`. `at` are times at which to give survival, and `forecast` is a
        period in which to count the failures to come among the data's censored units.
        """
        found, study = self._found, self._found.study
        request = Request.checked(found.clock.unit, at, None, None, forecast, tail)
        counted = predictions.forecast_for_reader(found, None, None, request)
        call = f"shapebridge.fit_regression(..., covariates={ {x.name: x.shape for x in study.covariates}!r})"
        frame = Frame(
            title,
            f"{call}.to_html(path)",
            study.asked.seed,
            voice_for(wording),
            study.reading,
            found.notes,
        )
        text = page.render(frame, found, request, counted)
        if path is not None:
            write_whole(path, text.encode())
        return text


def found_of(model: Regression) -> Regressed:
    """The findings behind a result."""
    return model._found


def regressed(
    rows: Rows,
    shapes: Mapping[Hashable, str | None],
    shape: str | None,
    alpha: float,
    rng: Seed,
    names: Mapping[str, Hashable],
) -> Regressed:
    """Fit settled rows, and give the cautions. `names` are those of any columns of weights and ids."""
    pattern = None if shape is None else PATTERN_OF[check_choice("shape", shape, PATTERN_OF)]
    study = Study(Asked(rows, shapes, pattern, check_alpha(alpha), seed_from(rng), names))
    cautions.fractional_weights(study.design.pooled)
    for doubt in (*words.doubts_of_fit(study), *words.doubts_of_shape(Regressed(study))):
        caution(doubt)
    return Regressed(study, tuple(cautions_so_far()))


@once
def fit_regression(
    df: Any,
    duration_col: str | None = None,
    event_col: str | None = None,
    covariates: Any = None,
    shape: str | None = None,
    strata_col: Any = None,
    entry_col: str | None = None,
    weights_col: str | None = None,
    id_col: str | None = None,
    unit: str | None = None,
    rng: Seed = 0,
    *,
    lower_col: str | None = None,
    upper_col: str | None = None,
    start_time: Any = None,
    grouped: Any = False,
    alpha: float = 0.05,
) -> Regression:
    """Say what the risk does with each covariate, and predict for any unit.

    This is Cox's model, in which an effect may be straight, smooth or held to a shape, with a smooth
    baseline. Rows that lack a covariate are left out, with a warning.

    Parameters
    ----------
    df, duration_col, event_col, entry_col, weights_col, id_col, lower_col, upper_col
        The data, as for `fit_groups`. A unit whose covariates change has a row for each period, with
        `entry_col` and `id_col`. Inspections must share one grid.
    covariates : dict or list
        Each column with its shape: "linear", "smooth", "rises", "falls", "hump" or "bathtub", which
        is that of the risk as the covariate grows; or "factor", for numbers that are labels. In a
        list, a number with over six values is "smooth", and any other is "linear". Text and
        categories are factors, and an ordered one may have a shape.
    shape : {"ifr", "dfr", "hump", "bathtub", "smooth"}, optional
        That of the risk over time, for like units. By default the data choose.
    strata_col : str or list of str, optional
        Each stratum has a baseline of its own.
    unit : str, optional
        The unit of the times.
    rng : int or numpy.random.Generator, default 0
        For all simulated limits and p-values, those of predicted curves too.
    start_time, grouped
        As for `fit`.
    alpha : float
        The chance of a false claim, and 1 less the confidence of the limits.

    Returns
    -------
    Regression

    Examples
    --------
    >>> from lifelines.datasets import load_rossi
    >>> model = sb.fit_regression(load_rossi(), "week", "arrest", {"fin": "linear", "age": "falls"})
    >>> model.summary["contrast"].tolist()
    ['1 against 0', '27 against 20']
    """
    shapes = shapes_named(covariates, (duration_col, event_col, lower_col, upper_col))
    names = {"entry": entry_col, "weights": weights_col, "id": id_col, "stratum": strata_col}
    columns = columns_in(
        df, duration_col, event_col, lower_col, upper_col, covariates=list(shapes), **names
    )
    rows = settled(Rows.checked(**columns, unit=unit), start_time, grouped)
    given = {x: names[x] for x in ("weights", "id") if names[x] is not None}
    return Regression(regressed(rows, shapes, shape, alpha, rng, given))
