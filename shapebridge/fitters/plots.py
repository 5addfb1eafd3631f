"""A fitter's plot methods: they choose what to show, and `plotting` draws it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from lifelines.plotting import add_at_risk_counts
from scipy.special import gammaincinv

from shapebridge import plotting
from shapebridge._base import Array, Seed
from shapebridge.data.checks import as_time
from shapebridge.estimators.odds import odds_exposure
from shapebridge.estimators.star_shaped import kaplan_meier
from shapebridge.fitters.frames import Frames

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OF_SURVIVAL: dict[str, Callable[[Array], Array]] = {
    "survival": lambda survival: survival,
    "cumulative_density": lambda survival: 1 - survival,
    "cumulative_hazard": lambda survival: -np.log(survival),
    "log_cumulative_hazard": lambda survival: np.log(-np.log(survival)),
}


class Plots(Frames):
    """The plot methods of a fitter."""

    confidence_band: Callable[..., pd.DataFrame]
    _marks: dict[float, str]

    def plot_survival_function(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot survival, with Kaplan-Meier beside it and any horizon marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        band : bool, default False
            Shade the simultaneous `confidence_band` instead of the pointwise interval.
        rng : int or numpy.random.Generator, optional
            For the band of mean residual life.
        unconstrained : bool, default True
            Draw the unconstrained estimate as a thin line.
        **kwargs
            lifelines' `ci_show`, `ci_alpha`, `ci_legend`, `ci_only_lines`, `ci_force_lines`,
            `ci_no_lines`, `show_censors`, `censor_styles`, `at_risk_counts`, `loc`, `iloc` and
            `logx`; pandas' `title`, `figsize`, `legend`, `grid`, `logy`, `xlim`, `ylim`, `xlabel`
            and `ylabel`. The rest go to `Axes.plot`.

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

    def plot_hazard(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot the hazard beside crude rates in bins; see `plot_survival_function`.

        Here `band` shades Poisson limits that hold for the average hazard in all bins at once.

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
        self._caution_on_means()
        return self._plot("mean_residual_life", ax, **kwargs)

    def _binned(self, quantity: str, times: Array) -> tuple[Array, Array, int]:
        """Numerator and denominator of the crude rate at each time, and the number of bins.

        The bins hold about equal deaths. Rates between single deaths would be all noise.
        """
        steps = self._table.failures
        count = len(steps.exposure)
        bounds = np.unique(np.linspace(0, count, int(1.5 * count**0.5) + 1).round().astype(int))
        events, over = {
            "hazard": (steps.deaths[1:], steps.exposure),
            "odds_rate": (steps.deaths[1:] * np.exp(steps.atom), odds_exposure(steps)),
            "density": (-np.diff(steps.survival) * np.exp(-steps.atom), steps.widths),
        }[quantity]
        bins = steps.edges[bounds[1:-1]].searchsorted(times)
        events, over = (np.add.reduceat(values, bounds[:-1])[bins] for values in (events, over))
        return events, over, len(bounds) - 1

    def _traces(
        self, quantity: str, start: float, stop: float, logx: bool
    ) -> tuple[Array, Array, Array]:
        """Times to draw, with the fit and the unconstrained estimate at them."""
        reference = kaplan_meier(self._table)
        times = plotting.times_to_draw(
            np.union1d(self._curve.knots, reference.knots), start, stop, logx
        )
        if quantity in _OF_SURVIVAL:
            fitted, convert = self._curve.survival(times), _OF_SURVIVAL[quantity]
            if quantity == "log_cumulative_hazard":
                # A continuous curve comes up from minus infinity, which would dwarf the data.
                fitted[1 - fitted < 0.2 / self._table.size] = 1.0
            with np.errstate(divide="ignore"):
                return times, convert(fitted), convert(reference.survival(times))
        if quantity == "mean_residual_life":
            return times, self._values(quantity, times), reference.mean_residual_life(times)
        return times, self._values(quantity, times), np.divide(*self._binned(quantity, times)[:2])

    def _limits(
        self, quantity: str, times: Array, band: bool, rng: Seed
    ) -> tuple[Array, Array] | None:
        of = "survival" if quantity in _OF_SURVIVAL else quantity
        if band and of == "hazard":
            deaths, exposure, bins = self._binned(of, times)
            tail = self._alpha / (2 * bins)
            lower = np.nan_to_num(gammaincinv(deaths, tail))
            return lower / exposure, gammaincinv(deaths + 1, 1 - tail) / exposure
        if band and of not in ("survival", "mean_residual_life"):
            raise ValueError(f"band: there is none for the {quantity}; the hazard has one.")
        if band:
            lower, upper = self.confidence_band(of, times, rng=rng).to_numpy().T
        elif of == "survival":
            lower, upper = self._interval(times)
        else:
            return None
        if of == "survival":
            with np.errstate(divide="ignore"):
                lower, upper = _OF_SURVIVAL[quantity](lower), _OF_SURVIVAL[quantity](upper)
        return np.minimum(lower, upper), np.maximum(lower, upper)

    def _plot(
        self,
        quantity: str,
        ax: "Axes | None",
        *,
        band: bool = False,
        rng: Seed = None,
        unconstrained: bool = True,
        ci_show: bool = True,
        ci_alpha: float = 0.2,
        ci_legend: bool = False,
        ci_only_lines: bool = False,
        ci_force_lines: bool = False,
        ci_no_lines: bool = False,
        show_censors: bool = False,
        censor_styles: dict[str, Any] | None = None,
        at_risk_counts: bool = False,
        loc: slice | None = None,
        iloc: slice | None = None,
        logx: bool = False,
        **style: Any,
    ) -> "Axes":
        start, stop = self._range(quantity, loc, iloc)
        times, fitted, reference = self._traces(quantity, start, stop, logx)
        limits = self._limits(quantity, times, band, rng) if ci_show or band else None
        region = None
        if limits is not None:
            name = f"{100 * (1 - self._alpha):g}% {'band' if band else 'pointwise interval'}"
            shaded = ci_no_lines or not (ci_only_lines or ci_force_lines)
            region = plotting.Region(
                times, *limits, name if band or ci_legend else None, ci_alpha, shaded
            )
        layout = plotting.take_layout(style)
        layout.setdefault("xlabel", f"time ({self._table.unit})" if self._table.unit else "time")
        restricted = quantity == "mean_residual_life" and self._means_are
        layout.setdefault(
            "ylabel", quantity.replace("_", " ") + (f"\n({restricted})" if restricted else "")
        )
        ax = plotting.axes(ax)
        colour = plotting.draw_estimate(
            ax,
            (times, fitted),
            (times, reference) if unconstrained and not np.array_equal(fitted, reference) else None,
            "Kaplan-Meier" if quantity in _OF_SURVIVAL else "unconstrained",
            region,
            {time: name for time, name in self._marks.items() if start <= time <= stop},
            **{**style, "label": plotting.plain(style.get("label", self._label))},
        )
        if show_censors:
            lost = self._table.time[self._table.censored > 0]
            lost = lost[(lost >= times[0]) & (lost <= times[-1])]
            plotting.draw_censoring(
                ax, (lost, np.interp(lost, times, fitted)), colour, censor_styles or {}
            )
        plotting.lay_out(ax, logx=logx, **layout)
        if at_risk_counts:
            add_at_risk_counts(self, ax=ax, fig=ax.figure, labels=[plotting.plain(self._label)])
            ax.figure.tight_layout()  # type: ignore[union-attr]
        return ax

    def _range(self, quantity: str, loc: slice | None, iloc: slice | None) -> tuple[float, float]:
        if loc is not None and iloc is not None:
            raise ValueError("Give loc or iloc, not both.")
        if not all(part is None or isinstance(part, slice) for part in (loc, iloc)):
            raise ValueError("loc and iloc must be slices, as in loc=slice(0, 100).")
        start, stop = self._curve.origin, self._curve.end
        if quantity not in (*_OF_SURVIVAL, "mean_residual_life"):
            stop = self._require_rates(quantity)
        span = f"{start:g} to {stop:g}"
        if iloc is not None:
            loc = slice(self.timeline[iloc].min(initial=np.inf), self.timeline[iloc].max(initial=0))
        if loc is not None and loc.start is not None:
            start = max(start, as_time("loc", loc.start, self._table.unit))
        if loc is not None and loc.stop is not None:
            stop = min(stop, as_time("loc", loc.stop, self._table.unit))
        if start >= stop:
            raise ValueError(f"loc or iloc must select some of the times from {span}.")
        return start, stop
