"""The base class of all fitters: lifelines' interface, as thin calls to functions of a `Model`."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter
from lifelines.fitters import NonParametricUnivariateFitter
from lifelines.utils import CensoringType

from shapebridge._base import Array, Seed, caution, muted
from shapebridge.curves.base import Curve
from shapebridge.curves.exponential import PiecewiseExponential
from shapebridge.data.columns.adapters import left_censored
from shapebridge.data.columns.checks import (
    as_numbers,
    as_time,
    as_times,
    check_alpha,
    check_choice,
    check_count,
    check_events,
    check_jobs,
    check_rng,
    refuse_rows,
)
from shapebridge.data.rows.frames import takes_frame, takes_lives
from shapebridge.data.rows.sources import any_table, risk_table
from shapebridge.data.tables import cautions
from shapebridge.data.tables.intervals import Intervals, Table, check_bounds
from shapebridge.data.tables.risk import RiskTable
from shapebridge.drawing import fits
from shapebridge.drawing.weibull_paper import plot_weibull
from shapebridge.fitters import for_lifelines, storage
from shapebridge.limits.greenwood import greenwood_sum
from shapebridge.messages import RefusalError, fitter_terms, refusal
from shapebridge.model import curve_limits, estimates, summary
from shapebridge.model.annotated import Annotated
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.notebook import box
from shapebridge.shapes import SHAPES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Fitter = TypeVar("Fitter", bound="ShapeFitter")
FITTERS: dict[str, type["ShapeFitter"]] = {}


class ShapeFitter(NonParametricUnivariateFitter):  # type: ignore[misc]
    """What every shapebridge fitter offers. Use a subclass, or `shapebridge.fit`.

    Parameters
    ----------
    alpha : float
        1 less the confidence of intervals and bands.
    label : str, optional
        Name of the estimate in frames and legends.

    Attributes
    ----------
    survival_function_, cumulative_density_, cumulative_hazard_, mean_residual_life_ : DataFrame
        The fit, tabulated on `timeline`.
    confidence_interval_, conditional_time_to_event_, event_table : DataFrame
        As in lifelines.
    median_survival_time_ : float
    horizon_ : float
        Time up to which the shape is imposed.
    time_unit_ : str or None
        The `unit` that was given, or "days" if the times were timedeltas.
    log_likelihood_ : float
        Only where the fit maximises one. It leaves out atoms, so it cannot compare shapes.
    kaplan_meier_ : lifelines.KaplanMeierFitter

    Examples
    --------
    >>> isinstance(sb.fit([1, 3, 4], shape="ifr"), sb.ShapeFitter)
    True
    """

    _name: ClassVar[str] = ""
    _label: Any
    _estimate_name = _estimation_method = "survival_function_"

    def __init_subclass__(cls, shape: str | None = None, **options: Any) -> None:
        """Give a subclass its `shape`, under which `shapebridge.fit` then finds it."""
        super().__init_subclass__(**options)
        if shape is not None:
            cls._name, FITTERS[shape] = shape, cls

    def __init__(self, alpha: float = 0.05, label: str | None = None) -> None:
        super().__init__(alpha=check_alpha(alpha), label=label)

    @takes_lives
    def fit(
        self: Fitter,
        durations: Any,
        event_observed: Any = None,
        timeline: Any = None,
        entry: Any = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Any = None,
        weights: Any = None,
        fit_options: Any = None,
        *,
        id: Any = None,
        start_time: Any = None,
        grouped: Any = False,
    ) -> Fitter:
        """Fit to right-censored data, or to an `IntervalTable`. The arguments are in lifelines' order.

        Parameters
        ----------
        durations, event_observed, entry, weights, id, start_time
            The data, as for `EventTable.from_lifetimes`.
        grouped : bool or float, default False
            Read each failure time as the end of a cell in which the failure came, as inspection
            data. True finds the cells from the times; a number gives their width.
        timeline : array-like, optional
            Where the frames are tabulated; by default at the observed times. It never alters the fit.
        label : str, optional
            Replaces the fitter's label.
        alpha : float, optional
            Used instead of the fitter's, for this fit.
        ci_labels : pair of str, optional
            Names of the lower and upper limits.
        fit_options : dict, optional
            Accepted as by lifelines' Kaplan-Meier, which has no optimiser to pass them to either.

        Returns
        -------
        self

        Examples
        --------
        >>> fans = sb.datasets.load_generator_fans()
        >>> round(sb.IFRFitter().fit(fans["time"], fans["event"]).predict(5000), 3)
        0.848
        """
        data = any_table(durations, event_observed, entry, weights, id, start_time, None, grouped)
        return self._fit(data, timeline, label, alpha, ci_labels)

    @takes_frame("lower_bound", "upper_bound", "event_observed", "entry", "weights")
    def fit_interval_censoring(
        self: Fitter,
        lower_bound: Any,
        upper_bound: Any,
        event_observed: Any = None,
        timeline: Any = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Any = None,
        entry: Any = None,
        weights: Any = None,
        tol: float | None = None,
        show_progress: bool = False,
        fit_options: Any = None,
    ) -> Fitter:
        """Fit to inspection data. The arguments are in lifelines' order.

        A failure lies after `lower_bound` and by `upper_bound`, as for `IntervalTable.from_bounds`.
        lifelines' Turnbull fitter includes the lower bound too, and so differs where bounds meet.
        `event_observed`, if given, must mark the rows whose bounds are equal. The last three
        arguments are accepted but not needed: the solver runs until `certified_`. The others are
        as for `fit`.

        Examples
        --------
        >>> parts = sb.datasets.load_turbine_parts()
        >>> lower, upper, count = parts.to_numpy().T
        >>> fit = sb.IFRFitter().fit_interval_censoring(lower, upper, weights=count)
        >>> round(fit.log_likelihood_, 3), fit.certified_
        (-306.222, True)
        """
        lower, upper, *_ = check_bounds(lower_bound, upper_bound, weights, entry)
        if event_observed is not None:
            marked = check_events(event_observed, len(lower))
            remedy = "it must be 1 where the two bounds are equal, and 0 elsewhere. Leave it out."
            refuse_rows(marked != (lower == upper), "event_observed", marked.astype(float), remedy)
        data = any_table(lower_bound, None, entry, weights, upper=upper_bound)
        return self._fit(data, timeline, label, alpha, ci_labels)

    @takes_lives
    def fit_left_censoring(
        self: Fitter,
        durations: Any,
        event_observed: Any = None,
        timeline: Any = None,
        entry: Any = None,
        label: str | None = None,
        alpha: float | None = None,
        ci_labels: Any = None,
        weights: Any = None,
        fit_options: Any = None,
    ) -> Fitter:
        """As `fit`, but where `event_observed` is 0 the unit had already failed by its time.

        Examples
        --------
        >>> round(sb.MeanResidualLifeFitter().fit_left_censoring([1, 2, 3], [0, 1, 1]).predict(1), 3)
        0.667
        """
        lower, upper, weights, entry = left_censored(durations, event_observed, weights, entry)
        return self._fit(
            any_table(lower, None, entry, weights, upper=upper), timeline, label, alpha, ci_labels
        )

    def _fit(
        self: Fitter, table: Table, timeline: Any, label: Any, alpha: Any, ci_labels: Any
    ) -> Fitter:
        alpha = check_alpha(self.alpha if alpha is None else alpha)
        if ci_labels is not None and (np.shape(ci_labels) != (2,) or len(set(ci_labels)) != 2):
            raise RefusalError(f"ci_labels must be two different names; got {ci_labels!r}.")
        if timeline is None:
            grid = table.time.view()
            grid.flags.writeable = False  # it is the table's own
        else:
            grid = np.unique(as_times("timeline", timeline, table.unit))
        if isinstance(table, Intervals):
            settings, curve = self._estimate_inspected(table)
            if curve.shortfall:
                caution(
                    "The search stopped before it could certify this fit as the maximum. It has "
                    f"the shape, but its log-likelihood may be up to {curve.shortfall:.2g} short. "
                    "A smooth fit needs no such search."
                )
        elif not table.has_failures:
            cautions.no_failures()
            settings, curve = {}, PiecewiseExponential.from_hazard(table.time[[0, -1]], np.zeros(1))
        else:
            settings = self._settle(table)
            curve = self._estimate(table, **settings)
            self._warn(table, curve)

        default = f"{type(self).__name__.removesuffix('Fitter')}_estimate"
        if "_model" in vars(self):
            self.__dict__ = self._without_frames(vars(self))
        self._label = next(name for name in (label, self._label, default) if name is not None)
        return self._holding(
            Model(self._name, table, curve, settings, alpha, self._label), grid, ci_labels
        )

    def _holding(self: Fitter, model: Model, timeline: Array, ci_labels: Any = None) -> Fitter:
        self._model, self.timeline = model, timeline
        names = (f"{self._label}_{side}_{1 - model.alpha:g}" for side in ("lower", "upper"))
        self._ci_labels = list(names if ci_labels is None else ci_labels)
        self._censoring_type = CensoringType(self._model.sample.terms.censoring)
        return self

    def _estimate_inspected(self, data: Intervals) -> tuple[dict[str, Any], Curve]:
        """The settings and the curve for inspection data, which only some fitters take."""
        raise refusal(
            "{fitter} cannot take interval-censored or left-censored data.",
            "Use one of the shapes {shapes!r}; the last is Turnbull's estimate.",
            fitter=fitter_terms(type(self).__name__, self._name),
            shapes=["ifr", "dfr", "bathtub", "hump", "smooth", "none"],
        )

    def _settle(self, table: RiskTable) -> dict[str, Any]:
        """Check the fitter's own options against the data, and return the estimator's arguments."""
        return {}

    def _estimate(self, table: RiskTable, **settings: Any) -> Curve:
        if self._name not in SHAPES:
            raise TypeError(
                "ShapeFitter has no shape of its own: use a subclass, such as IFRFitter."
            )
        return SHAPES[self._name].estimator(table, **settings)

    def _warn(self, table: RiskTable, curve: Curve) -> None:
        if (shape := SHAPES.get(self._name)) is not None:
            cautions.coarse_times(table)
            if shape.needs_origin:
                cautions.late_origin(table, shape.title)

    @property
    def horizon_(self) -> float:
        """Time up to which the shape is imposed."""
        return self._model.span[1]

    @property
    def time_unit_(self) -> str | None:
        """The unit that was given, or to which timedeltas were converted; otherwise None."""
        return self._model.data.unit

    @property
    def certified_(self) -> bool:
        """False if a solver could not show that it had reached its maximum. The fit then warns."""
        return not self._model.curve.shortfall

    @property
    def log_likelihood_(self) -> float:
        """The maximised log-likelihood, less any atoms at time 0 and at the last time."""
        if self._model.curve.log_likelihood is None:
            raise AttributeError("log_likelihood_")
        return self._model.curve.log_likelihood

    def __getattr__(self, name: str) -> Any:
        # Reached only when normal lookup fails, which includes a property that needs a fit.
        if name.startswith("__"):
            raise AttributeError(name)
        kind = type(self).__name__
        if "_model" not in vars(self):
            raise AttributeError(
                f"This {kind} is not fitted yet, so it has no {name}: call fit first."
            )
        if name == "log_likelihood_":
            raise AttributeError(
                f"This {kind} does not maximise a likelihood, so it has no {name}."
            )
        if name in (
            "durations",
            "event_observed",
            "lower_bound",
            "upper_bound",
            "entry",
            "weights",
        ):
            columns = self._model.sample.columns()
            if name in columns:
                return copy.copy(columns[name])
        raise AttributeError(f"{kind!r} object has no attribute {name!r}")

    def __lifetimes__(self) -> Table:
        if "_model" not in vars(self):
            raise refusal(
                "{@durations} is a {kind} that holds no sample:",
                "fit it first.",
                kind=type(self).__name__,
            )
        return self._model.sample.as_data()

    def __getstate__(self) -> dict[str, Any]:
        return storage.stored(self._without_frames(vars(self)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = storage.restored(self._without_frames(state), self._name)

    @classmethod
    def _without_frames(cls, state: Mapping[str, Any]) -> dict[str, Any]:
        """Leave out what is computed on first use, which a refit or a later release may change."""
        return {
            name: value
            for name, value in state.items()
            if not isinstance(getattr(cls, name, None), cached_property)
        }

    def __repr__(self) -> str:
        name = f"shapebridge.{type(self).__name__}"
        if "_model" not in vars(self):
            return f"<{name}>"
        sample = self._model.sample
        return (
            f'<{name}:"{self._label}", fitted with {sample.units:.12g} total observations, '
            f"{sample.censored:.12g} "
            f"right-censored{', times in ' + sample.unit if sample.unit else ''}>"
        )

    def _repr_html_(self) -> str | None:
        if "_model" not in vars(self):
            return None
        with muted():
            facts = summary.facts(self._model, "safe")
        return box(str(self._label), pd.Series(facts, dtype=object), note=self.reading_)

    def confidence_band(
        self,
        of: str = "survival",
        times: Any = None,
        alpha: float | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
        n_jobs: int | None = None,
    ) -> pd.DataFrame:
        """Limits that hold at all times at once, narrowed by the shape where it allows.

        If no curve of the shape fits in the band, the data contradict the shape: the band then
        comes back uncut, with a warning.

        Parameters
        ----------
        of : {"survival", "mean_residual_life", "hazard"}
            With censoring, the second is for the mean restricted to the last time; for an IMRL or
            NWUE fit, which is not restricted, there is then no upper limit. Unless the class says
            how the hazard behaves, the third is for its average in bins of about equal deaths.
        times : array-like, optional
            By default the timeline.
        alpha : float, optional
            By default the fit's.
        n_resamples, rng : optional
            For the bootstrap behind mean residual life; by default up to 999 draws.
        n_jobs : int, optional
            Accepted as elsewhere. The bootstrap is vectorised and runs in this process.

        Returns
        -------
        DataFrame
            Columns `lower` and `upper`, indexed by time.

        Examples
        --------
        >>> fit = sb.IFRFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        >>> list(fit.confidence_band(times=[100, 200]))
        ['lower', 'upper']
        """
        of = check_choice("of", of, ("survival", "mean_residual_life", "hazard"))
        model = self._model
        alpha = check_alpha(model.alpha if alpha is None else alpha)
        check_jobs(n_jobs)
        at = self.timeline if times is None else as_times("times", times, model.unit)
        lower, upper = curve_limits.band(model, of, at, alpha, n_resamples, rng)
        columns, index = {"lower": lower, "upper": upper}, pd.Index(at, name="timeline")
        if of == "hazard" and model.pattern is None:
            note = "With no shape for the hazard, this band is for its average in bins of about equal deaths."
            return Annotated.of(columns, index, note)
        return pd.DataFrame(columns, index=index)

    def estimate(
        self,
        of: str,
        at: Any = None,
        *,
        age: Any = None,
        side: str = "both",
        method: str = "safe",
        tail: str | None = None,
        alpha: float | None = None,
        rng: Seed = 0,
        background: Any = None,
    ) -> pd.DataFrame:
        """A number to quote, with limits.

        Parameters
        ----------
        of : {"survival", "quantile", "restricted_mean", "mean", "conditional_survival", "hazard"}
        at : float or array-like, optional
            Times. For a quantile, the shares failed, so that 0.1 is the B10 life; by default 0.5.
            For the restricted mean, by default the last time. The mean takes none.
        age : float or array-like, optional
            For conditional survival, the age already reached; `at` is then the further time. With
            several, the result is indexed by `age` too.
        side : {"both", "lower", "upper"}
            With one side, the other limit is the most extreme possible.
        method : {"safe", "model", "pointwise"}
            "safe" limits assume the shape and nothing else. "model" limits, for smooth fits, also
            trust the smoothness, and are narrower. "pointwise", for survival, gives those of
            `confidence_interval_`. The result's `attrs["method"]` is the kind that it has.
        tail : {"constant", "weibull", "cured"}, optional
            A scenario for life past the data: the last smooth hazard stays as it is, or changes as
            the fitted Weibull's does. Without one, an estimate there is NaN, with a warning, and
            the limits are what the shape allows.
        alpha : float, optional
            By default the fit's.
        rng : int or numpy.random.Generator, default 0
            For "model" limits.
        background : Background, optional
            The population's death rates, which then cap survival past the data. The tail
            "constant" keeps the fit's last excess over them, and "cured" has no excess.

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, indexed by `at`. It prints what it assumes,
            which is also `attrs["assumes"]`. The restricted mean adds Kaplan-Meier's
            `standard_error`. Limits for an average hazard add the `start` and `stop` of its window.

        Examples
        --------
        >>> fit = sb.IFRFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        >>> fit.estimate("quantile", at=0.1, side="lower")["lower"].tolist()
        [44.0]
        """
        options = side, method, tail, alpha, background
        if np.ndim(age):
            return estimates.at_ages(
                [
                    Question.checked(self._model, of, at, x, *options)
                    for x in as_times("age", age, self._model.unit)
                ],
                rng,
            )
        return estimates.answer(Question.checked(self._model, of, at, age, *options), rng)

    def print_summary(self, decimals: int = 3, *, method: str | None = None) -> None:
        """Print what was fitted, and the curve at a few times beside Kaplan-Meier.

        `method` is the kind of limits, as for `estimate`. By default the table has pointwise ones.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).print_summary()  # doctest: +ELLIPSIS
        IFRFitter: IFR_estimate
          shape           IFR: the risk of failure never falls over time
        ...
        """
        print(f"{type(self).__name__}: {self._label}")
        print(summary.text(self._model, decimals, method))

    @property
    def reading_(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(self._model.sample.reading.text)

    def survival_function_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Probability of outliving each time.

        Parameters
        ----------
        times : float or array-like
            In any order. Past the last observed time the result is NaN, with a warning, unless
            the curve has reached 0.
        label : str, optional
            Name of the result; by default the fitter's.

        Returns
        -------
        Series
            Exact values, indexed by `times`.

        Examples
        --------
        >>> fit = sb.NBUFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        >>> fit.survival_function_at_times([150, -1]).round(3).tolist()
        [0.5, 1.0]
        """
        return self._series("survival", times, label)

    def cumulative_density_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Probability of failure by each time; see `survival_function_at_times`.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).cumulative_density_at_times(1).tolist()
        [0.5]
        """
        return 1 - self._series("survival", times, label)

    def cumulative_hazard_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Minus the log of survival at each time; see `survival_function_at_times`.

        Examples
        --------
        >>> sb.DFRFitter().fit([1, 3]).cumulative_hazard_at_times([1, 3]).tolist()
        [0.5, 1.5]
        """
        return self._series("cumulative_hazard", times, label)

    def hazard_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Failure rate at each time; see `survival_function_at_times`.

        A curve that jumps before its end has none, and raises `ValueError`. Atoms at time 0 and
        at the last time are not part of the rate.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).hazard_at_times([0.5, 2, 3.5]).tolist()
        [0.0, 0.25, 1.0]
        """
        return self._series("hazard", times, label)

    def density_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Density at each time; see `hazard_at_times`.

        Examples
        --------
        >>> sb.LogConcaveFitter().fit([1, 3]).density_at_times(2).round(6).tolist()
        [0.5]
        """
        return self._series("density", times, label)

    def odds_rate_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Slope of the odds of failure, F / S, at each time; see `hazard_at_times`.

        Examples
        --------
        >>> sb.IORFitter().fit([1, 2]).odds_rate_at_times([0.5, 1.5]).round(6).tolist()
        [0.5, 2.0]
        """
        return self._series("odds_rate", times, label)

    def mean_residual_life_at_times(self, times: Any, label: str | None = None) -> pd.Series:
        """Expected further life of those alive at each time; see `survival_function_at_times`.

        If the curve stops above 0 this is restricted to the last time, or for IMRL and NWUE
        extrapolated past it, and the Series' default name says so.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit([1, 3]).mean_residual_life_at_times([0, 1]).tolist()
        [2.0, 2.0]
        """
        self._model.caution_on_means()
        if label is None and self._model.means_are:
            label = f"{self._label} ({self._model.means_are})"
        return self._series("mean_residual_life", times, label)

    def predict(self, times: Any, interpolate: bool = False) -> Any:
        """Survival: a float for one time, otherwise a Series.

        `interpolate` is accepted as in lifelines and has no effect, as the values are exact.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).predict(1)
        0.5
        """
        values = self._series("survival", times, None)
        return float(values.iloc[0]) if len(values) == 1 else values

    def percentile(self, p: Any) -> Any:
        """First time at which survival is at or below `p`; inf if there is none.

        As in lifelines, `p` is the survival level, so 0.9 gives the time by which 10% fail.
        Several levels give a Series.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit(range(1, 21)).percentile(0.5)
        10.0
        """
        levels, _ = as_numbers("p", p)
        refuse_rows(~((levels >= 0) & (levels <= 1)), "p", levels, "give a level from 0 to 1.")
        times = self._model.curve.quantile(levels)
        return float(times[0]) if np.ndim(p) == 0 else pd.Series(times, levels, name=self._label)

    def restricted_mean(self, t: Any = None) -> float:
        """Mean of the smaller of the lifetime and `t`, by default the last observed time.

        Examples
        --------
        >>> sb.MeanResidualLifeFitter().fit([1, 3]).restricted_mean(2)
        1.5
        """
        limit = self._model.curve.end if t is None else as_time("t", t, self._model.data.unit)
        return float(self._model.values("restricted_mean", np.array([limit]))[0])

    def sample(self, size: int, rng: Seed = None) -> pd.DataFrame:
        """Draw lifetimes from the fitted curve.

        Parameters
        ----------
        size : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        DataFrame
            Columns `time` and `event`. Draws that outlive the last observed time are censored there.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).sample(100, rng=0).shape
        (100, 2)
        """
        times = self._model.curve.quantile(check_rng(rng).random(check_count("size", size, 0)))
        failed = np.isfinite(times).astype(int)
        return pd.DataFrame({"time": np.minimum(times, self._model.curve.end), "event": failed})

    def subtract(self, other: Any) -> pd.DataFrame:
        """Subtract another fitter's survival curve, on both timelines.

        Examples
        --------
        >>> sb.DORFitter().fit([1]).subtract(sb.DORFitter().fit([1], timeline=[0.25])).shape
        (3, 1)
        """
        ours, theirs = self._beside(other)
        return (ours - theirs).to_frame("diff")

    def divide(self, other: Any) -> pd.DataFrame:
        """Divide by another fitter's survival curve, on both timelines.

        Examples
        --------
        >>> steps = sb.MeanResidualLifeFitter().fit([1], timeline=[0.25])
        >>> sb.DORFitter().fit([1], timeline=[0]).divide(steps)["ratio"].round(6).tolist()
        [1.0, 0.8]
        """
        ours, theirs = self._beside(other)
        return (ours / theirs).to_frame("ratio")

    @cached_property
    def survival_function_(self) -> pd.DataFrame:
        """Survival on the timeline."""
        return self._frame({self._label: self._model.values("survival", self.timeline)})

    @cached_property
    def cumulative_density_(self) -> pd.DataFrame:
        """Probability of failure on the timeline."""
        return 1 - self.survival_function_

    @cached_property
    def cumulative_hazard_(self) -> pd.DataFrame:
        """Minus the log of survival on the timeline."""
        return self._frame({self._label: self._model.values("cumulative_hazard", self.timeline)})

    @cached_property
    def mean_residual_life_(self) -> pd.DataFrame:
        """Mean residual life on the timeline; the column's name says if it is restricted."""
        values = self.mean_residual_life_at_times(self.timeline)
        return self._frame({values.name: values.to_numpy()})

    @cached_property
    def confidence_interval_(self) -> pd.DataFrame:
        """Pointwise limits for survival: Kaplan-Meier's log-log ones, widened to hold the fit.

        Where Kaplan-Meier is 0 or 1 they are the beta product's. In small samples prefer `estimate`.
        """
        return self._frame(
            dict(
                zip(
                    self._ci_labels,
                    curve_limits.pointwise_interval(self._model, self.timeline),
                    strict=True,
                )
            )
        )

    @property
    def confidence_interval_survival_function_(self) -> pd.DataFrame:
        """The same as `confidence_interval_`."""
        return self.confidence_interval_

    @cached_property
    def confidence_interval_cumulative_density_(self) -> pd.DataFrame:
        """Pointwise limits for the probability of failure."""
        return (1 - self.confidence_interval_.iloc[:, ::-1]).set_axis(self._ci_labels, axis=1)

    @cached_property
    def conditional_time_to_event_(self) -> pd.DataFrame:
        """Median further life of those alive at each time of the timeline."""
        alive = self._model.curve.survival(self.timeline)
        remaining = self._model.curve.quantile(np.nan_to_num(alive) / 2) - self.timeline
        name = f"{self._label} - Conditional median duration remaining to event"
        return self._frame({name: np.where(alive > 0, remaining, alive)})

    @cached_property
    def event_table(self) -> pd.DataFrame:
        """Counts at each distinct time. As in lifelines, `at_risk` holds those who enter then."""
        return for_lifelines.event_table(self._model)

    @cached_property
    def kaplan_meier_(self) -> KaplanMeierFitter:
        """The Kaplan-Meier fitter of lifelines, on the same data."""
        return for_lifelines.kaplan_meier_fitter(self._model)

    @cached_property
    def _cumulative_sq_(self) -> pd.Series:
        """Greenwood's sum, which lifelines' fixed-point test reads."""
        table = risk_table(self)
        return pd.Series(greenwood_sum(table), table.time)

    def plot_survival_function(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot survival, with Kaplan-Meier beside it and any horizon marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        band : bool, default False
            Shade the simultaneous `confidence_band` instead of the pointwise interval.
        method : {"pointwise", "safe", "model"}, optional
            The kind of limits to shade, as for `estimate`; the legend then names it. By default
            they are pointwise for survival, or safe with `until`; and the model's for a smooth hazard.
        rng : int or numpy.random.Generator, optional
            For the band of mean residual life.
        until : float, optional
            For survival: go on past the data to this time, showing what the shape still guarantees.
        tail, background : optional
            With `until`, also draw that scenario, or allow for the population; see `estimate`.
        unconstrained : bool, default True
            Draw the unconstrained estimate as a thin line.
        **kwargs
            lifelines' `ci_show`, `ci_alpha`, `ci_legend`, `ci_only_lines`, `ci_force_lines`,
            `ci_no_lines`, `show_censors`, `censor_styles`, `at_risk_counts`, `loc`, `iloc` and
            `logx`; pandas' `title`, `figsize`, `legend`, `grid`, `logy`, `loglog`, `xlim`, `ylim`,
            `xlabel`, `ylabel`, `xticks`, `yticks`, `style`, `fontsize`, `rot` and `colormap`. The
            rest go to `Axes.plot`. Without `loc`, the plot stops at the end of the timeline.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> fit = sb.IFRAFitter().fit(sb.datasets.load_guinea_pigs()["time"])
        >>> ax = fit.plot_survival_function(band=True)
        """
        return self._plot("survival", ax, **kwargs)

    plot = plot_survival_function

    def plot_cumulative_density(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the probability of failure; see `plot_survival_function`.

        Examples
        --------
        >>> ax = sb.IFRFitter().fit([1, 3, 4]).plot_cumulative_density()
        """
        return self._plot("cumulative_density", ax, **kwargs)

    def plot_cumulative_hazard(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot minus the log of survival; see `plot_survival_function`.

        Examples
        --------
        >>> ax = sb.IFRFitter().fit([1, 3, 4]).plot_cumulative_hazard()
        """
        return self._plot("cumulative_hazard", ax, **kwargs)

    def plot_loglogs(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot log cumulative hazard on log time, where a Weibull law is a straight line.

        Examples
        --------
        >>> ax = sb.IFRFitter().fit([1, 3, 4]).plot_loglogs()
        """
        return self._plot("log_cumulative_hazard", ax, **{"logx": True, "ci_show": False, **kwargs})

    def plot_weibull(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the fit and its limits, by default safe ones, on the paper where a Weibull law is straight.

        Examples
        --------
        >>> ax = sb.IFRFitter(smooth=True).fit(sb.datasets.load_guinea_pigs()["time"]).plot_weibull()
        """
        return plot_weibull(self._model, ax, **kwargs)

    def plot_hazard(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the hazard beside crude rates in bins; see `plot_survival_function`.

        A curve that jumps has only those rates. A smooth fit is drawn inside its model's limits.
        `band` shades `confidence_band` instead.

        Examples
        --------
        >>> ax = sb.BathtubFitter().fit(sb.datasets.load_aarset_devices()["time"]).plot_hazard()
        """
        return self._plot("hazard", ax, **kwargs)

    def plot_density(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the density beside a histogram; see `plot_survival_function`.

        Examples
        --------
        >>> ax = sb.LogConcaveFitter().fit([1, 3, 4]).plot_density()
        """
        return self._plot("density", ax, **kwargs)

    def plot_odds_rate(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the odds rate beside crude rates in bins; see `plot_survival_function`.

        Examples
        --------
        >>> ax = sb.IORFitter().fit([1, 3, 4]).plot_odds_rate(logy=True)
        """
        return self._plot("odds_rate", ax, **kwargs)

    def plot_mean_residual_life(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot mean residual life beside the empirical one; see `plot_survival_function`.

        Examples
        --------
        >>> ax = sb.DMRLFitter().fit([1, 3, 4]).plot_mean_residual_life()
        """
        return self._plot("mean_residual_life", ax, **kwargs)

    def _series(self, quantity: str, times: Any, label: Any) -> pd.Series:
        at = as_times("times", times, self._model.data.unit)
        return pd.Series(
            self._model.values(quantity, at), at, name=self._label if label is None else label
        )

    def _frame(self, columns: dict[Any, Array]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=pd.Index(self.timeline, name="timeline"))

    def _beside(self, other: Any) -> tuple[pd.Series, Array]:
        # lifelines carries tabulated values forward, which is right only for step functions.
        times = np.union1d(self.timeline, other.timeline)
        theirs = other.survival_function_at_times(times).to_numpy()
        return self.survival_function_at_times(times), theirs

    def _plot(
        self, quantity: str, ax: "Axes | None", at_risk_counts: bool = False, **options: Any
    ) -> "Axes":
        ax = fits.plot(self._model, self.timeline, quantity, ax, **options)
        if at_risk_counts:
            for_lifelines.add_risk_table([self], ax)
        return ax


def model_of(fit: Any, argument: str = "fit") -> Model:
    """What a fitter has fitted. This is the one way in for the layers that take a fitter."""
    if not isinstance(fit, ShapeFitter) or "_model" not in vars(fit):
        raise RefusalError(
            f"{argument} must be a fitted shapebridge fitter, as from sb.fit(data, shape='ifr')."
        )
    return fit._model


def with_basis(fit: Fitter, basis: str) -> Fitter:
    """Record in a fit where its shape came from; see `Model`."""
    fit._model = replace(fit._model, basis=basis)
    return fit


def fitter_of(model: Model) -> ShapeFitter:
    """A fitter that holds a model which was put together, and not fitted."""
    return FITTERS[model.name](alpha=model.alpha, label=model.label)._holding(
        model, model.data.time.copy()
    )
