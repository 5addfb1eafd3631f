"""The base class of all fitters."""

from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from lifelines.fitters import NonParametricUnivariateFitter
from lifelines.utils import CensoringType

from shapebridge._base import Array, Seed
from shapebridge.curves.base import Curve
from shapebridge.data import cautions
from shapebridge.data.checks import as_times, check_alpha, check_choice, check_jobs, check_rng
from shapebridge.data.risk import RiskTable
from shapebridge.data.sources import risk_table
from shapebridge.fitters.plots import Plots
from shapebridge.inference import bands
from shapebridge.inference.null import require_whole_weights
from shapebridge.inference.simulation import draws_for
from shapebridge.messages import refusal
from shapebridge.shapes import Shape

Fitter = TypeVar("Fitter", bound="ShapeFitter")


class ShapeFitter(Plots, NonParametricUnivariateFitter):  # type: ignore[misc]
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
        "days" if the times were timedeltas.
    log_likelihood_ : float
        Only where the fit maximises one. It leaves out atoms, so it cannot compare shapes.
    kaplan_meier_ : lifelines.KaplanMeierFitter

    Examples
    --------
    >>> isinstance(sb.fit([1, 3, 4], shape="ifr"), sb.ShapeFitter)
    True
    """

    _shape: ClassVar[Shape | None] = None
    _estimate_name = _estimation_method = "survival_function_"
    _settings: dict[str, Any]

    def __init__(self, alpha: float = 0.05, label: str | None = None) -> None:
        super().__init__(alpha=check_alpha(alpha), label=label)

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
    ) -> Fitter:
        """Fit to right-censored data. The arguments are in lifelines' order.

        Parameters
        ----------
        durations, event_observed, entry, weights
            The data, as for `EventTable.from_lifetimes`.
        timeline : array-like, optional
            Where the frames are tabulated; by default at the observed times. It never alters the fit.
        label : str, optional
            Replaces the fitter's label.
        alpha : float, optional
            Used instead of the fitter's, for this fit.
        ci_labels : pair of str, optional
            Names of the lower and upper limits.

        Returns
        -------
        self

        Examples
        --------
        >>> fans = sb.datasets.load_generator_fans()
        >>> round(sb.IFRFitter().fit(fans["time"], fans["event"]).predict(5000), 3)
        0.848
        """
        alpha = check_alpha(self.alpha if alpha is None else alpha)
        if ci_labels is not None and (np.shape(ci_labels) != (2,) or len(set(ci_labels)) != 2):
            raise ValueError(f"ci_labels must be two different names; got {ci_labels!r}.")
        table = risk_table(durations, event_observed, entry, weights)
        grid = (
            table.time
            if timeline is None
            else np.unique(as_times("timeline", timeline, table.unit))
        )
        settings = self._settle(table)
        curve = self._estimate(table, **settings)
        self._warn(table, curve)

        for name in list(vars(self)):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(self, name)
        self._table, self._curve, self._settings, self._alpha = table, curve, settings, alpha
        self.timeline = grid
        self._label = next(
            name for name in (label, self._label, self._default_label) if name is not None
        )
        names = (f"{self._label}_{side}_{1 - alpha:g}" for side in ("lower", "upper"))
        self._ci_labels = list(names if ci_labels is None else ci_labels)
        self._censoring_type = CensoringType.RIGHT
        return self

    def _settle(self, table: RiskTable) -> dict[str, Any]:
        """Check the fitter's own options against the data, and return the estimator's arguments."""
        return {}

    def _estimate(self, table: RiskTable, **settings: Any) -> Curve:
        if self._shape is None:
            raise TypeError(
                "ShapeFitter has no shape of its own: use a subclass, such as IFRFitter."
            )
        return self._shape.estimator(table, **settings)

    def _warn(self, table: RiskTable, curve: Curve) -> None:
        if self._shape is not None:
            cautions.coarse_times(table)
            if self._shape.needs_origin:
                cautions.late_origin(table, self._shape.title)

    @property
    def _default_label(self) -> str:
        return f"{type(self).__name__.removesuffix('Fitter')}_estimate"

    @property
    def _span(self) -> tuple[float, float]:
        """The times between which the shape is imposed."""
        start, stop = self._settings.get("between") or (0.0, self._settings.get("horizon", np.inf))
        return max(start, self._curve.origin), min(stop, self._curve.end)

    @property
    def _marks(self) -> dict[float, str]:  # type: ignore[override]
        if self._settings.get("between"):
            return dict.fromkeys(self._span, "shape imposed between")
        return {self.horizon_: "horizon"} if "horizon" in self._settings else {}

    @property
    def horizon_(self) -> float:
        """Time up to which the shape is imposed."""
        return self._span[1]

    @property
    def time_unit_(self) -> str | None:
        """The unit to which timedeltas were converted; None if the times were numbers."""
        return self._table.unit

    @property
    def log_likelihood_(self) -> float:
        """The maximised log-likelihood, less any atoms at time 0 and at the last time."""
        if self._curve.log_likelihood is None:
            raise AttributeError("log_likelihood_")
        return self._curve.log_likelihood

    def __getattr__(self, name: str) -> Any:
        # Reached only when normal lookup fails, which includes a property that needs a fit.
        if name.startswith("__"):
            raise AttributeError(name)
        kind = type(self).__name__
        if name in ("fit_left_censoring", "fit_interval_censoring"):
            raise AttributeError(f"{kind} takes only right-censored data, so it has no {name}.")
        if "_curve" not in vars(self):
            raise AttributeError(
                f"This {kind} is not fitted yet, so it has no {name}: call fit first."
            )
        if name == "log_likelihood_":
            raise AttributeError(
                f"This {kind} does not maximise a likelihood, so it has no {name}."
            )
        if name in ("durations", "event_observed", "entry", "weights"):
            values = getattr(self._table.rows, name)
            if name == "weights" and values is None:
                return np.ones(len(self.durations))
            return None if values is None else values.copy()
        raise AttributeError(f"{kind!r} object has no attribute {name!r}")

    def __lifetimes__(self) -> RiskTable:
        if "_curve" not in vars(self):
            raise refusal(
                "{@durations} is a {kind} that holds no sample:",
                "fit it first.",
                kind=type(self).__name__,
            )
        return self._table

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_table" in state:
            state["_table"] = risk_table(state["_table"])
        self.__dict__.update(state)

    def __repr__(self) -> str:
        name = f"shapebridge.{type(self).__name__}"
        if "_curve" not in vars(self):
            return f"<{name}>"
        table = self._table
        return (
            f'<{name}:"{self._label}", fitted with {table.total:.12g} total observations, '
            f"{table.censored.sum():.12g} right-censored{', times in days' if table.unit else ''}>"
        )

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
        of : {"survival", "mean_residual_life"}
            With censoring, the second is for the mean restricted to the last time; for an IMRL or
            NWUE fit, which is not restricted, there is then no upper limit.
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
        of = check_choice("of", of, ("survival", "mean_residual_life"))
        alpha = check_alpha(self._alpha if alpha is None else alpha)
        table, generator = self._table, check_rng(rng)
        check_jobs(n_jobs)
        require_whole_weights(table)
        draws = draws_for(n_resamples, len(table.time), 999)
        at: Array = self.timeline if times is None else as_times("times", times, table.unit)
        fitted = self._values(of, at)
        if of == "survival":
            uncut, cut = bands.survival_band(table, self._shape, self._span, at, alpha)
        else:
            self._caution_on_means()
            uncut, cut = bands.residual_life_band(
                table, self._shape, self._span, at, alpha, draws, generator
            )
        # The cut gives way to the fit, as far as the uncut band allows.
        held = np.clip(fitted, *uncut)
        lower, upper = np.minimum(cut[0], held), np.maximum(cut[1], held)
        if of != "survival" and self._curve.tail_mean > 0 and table.censored[1:].any():
            upper[~np.isnan(upper)] = np.inf
        return pd.DataFrame({"lower": lower, "upper": upper}, index=pd.Index(at, name="timeline"))

    def _summary(self) -> dict[str, str]:
        table, curve = self._table, self._curve
        unit = f" {table.unit}" if table.unit else ""
        start, stop = self._span
        rows = {
            "shape": f"{self._shape.title}: {self._shape.meaning}"
            if self._shape
            else "none assumed",
            "observations": f"{table.total:.12g} ({table.observed.sum():.12g} failed, "
            f"{table.censored.sum():.12g} censored)",
            "times": f"{curve.origin:g} to {curve.end:g}{unit}",
        }
        if "horizon" in self._settings:
            rows["horizon"] = f"{stop:g}{unit}; Kaplan-Meier from there on"
        if self._settings.get("between"):
            rows["shape imposed"] = f"from {start:g} to {stop:g}{unit}"
        for name in ("method", "bandwidth", "intervals"):
            if self._settings.get(name) is not None:
                value = self._settings[name]
                rows[name] = value if isinstance(value, str) else f"{value:g}"
        median = self.median_survival_time_
        rows["median"] = f"{median:.6g}{unit}" if np.isfinite(median) else "not reached"
        rows["mean"] = f"{self._mean:.6g}{unit}" + (
            f" ({self._means_are})" if self._means_are else ""
        )
        if curve.log_likelihood is not None:
            rows["log-likelihood"] = f"{curve.log_likelihood:.6g}"
        return rows

    @property
    def _mean(self) -> float:
        return self.restricted_mean() + self._curve.final_survival * self._curve.tail_mean

    def print_summary(self, decimals: int = 3) -> None:
        """Print what was fitted, and the curve at a few times beside Kaplan-Meier.

        Examples
        --------
        >>> sb.IFRFitter().fit([1, 3, 4]).print_summary()  # doctest: +ELLIPSIS
        IFRFitter: IFR_estimate
          shape           IFR: the risk of failure never falls with age
        ...
        """
        print(f"{type(self).__name__}: {self._label}")
        for name, value in self._summary().items():
            print(f"  {name:<15} {value}")
        edges = self._table.failures.edges[1:]
        times = np.unique(np.quantile(edges, [0.1, 0.25, 0.5, 0.75, 0.9], method="nearest"))
        shown = self._curve_table(times).to_string(
            index=False,
            float_format=f"{{:.{decimals}f}}".format,
            formatters={"time": "{:g}".format},
        )
        level = f"{100 * (1 - self._alpha):g}%"
        print(
            f"\n{shown}\nLimits are Kaplan-Meier's pointwise {level} ones, widened to hold the fit."
        )
        if self._shape is not None:
            print("The shape is assumed, not shown: see shape_test.")
