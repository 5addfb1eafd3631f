"""Life under several causes, each with its own hazard."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from shapebridge._base import Array
from shapebridge.curves.base import Curve
from shapebridge.curves.exponential import PiecewiseExponential
from shapebridge.curves.smooth import SmoothHazard

_PIECES = 200
_CERTAIN = 700.0  # a cumulative hazard that leaves nobody


def _of_one_kind(curves: Sequence[Curve]) -> Sequence[Curve]:
    """Unless all are smooth, give each a constant hazard between the knots of all, as their sum will have."""
    if all(isinstance(curve, SmoothHazard) for curve in curves):
        return curves
    evenly = np.linspace(
        curves[0].origin, curves[0].end, _PIECES + 1
    )  # some step fits bend between knots
    knots = np.unique(np.concatenate([evenly, *(curve.knots for curve in curves)]))
    return [
        through(knots, curve.cumulative_hazard(knots, left=True), curve.cumulative_hazard(knots))
        for curve in curves
    ]


def through(knots: Array, before: Array, at: Array) -> Curve:
    """The curve with this cumulative hazard just before and at each knot, and constant hazards between."""
    before = np.minimum(before, _CERTAIN)
    starts = np.minimum(at[:-1], before[1:])
    return PiecewiseExponential(
        knots=knots,
        starts=starts - starts[0],
        rates=(before[1:] - starts) / np.diff(knots),
        atom=float(starts[0]),
        final_drop=float(max(at[-1] - before[-1], 0.0)),
    )


class Competing:
    """Survival and each cause's incidence, exactly at the curves' knots and at any further `times`.

    At a knot the causes' chances of striking add up, as in Aalen and Johansen's estimate. Between
    knots their hazards do, and the fall in survival is shared out among them by those.
    """

    def __init__(self, curves: Sequence[Curve], times: Array | None = None) -> None:
        self._curves = curves = _of_one_kind(curves)
        origin, end = curves[0].knots[[0, -1]]
        more = np.array([]) if times is None else np.clip(times, origin, end)
        self.knots = np.unique(np.concatenate([more, *(curve.knots for curve in curves)]))
        at = np.array([curve.cumulative_hazard(self.knots) for curve in curves])
        before = np.array([curve.cumulative_hazard(self.knots, left=True) for curve in curves])
        jumps = at - before
        jumps[jumps < 1e-13 * (1 + before)] = 0.0  # round-off, where a curve is continuous
        self._strikes = -np.expm1(-jumps)
        self._strikes /= np.maximum(self._strikes.sum(axis=0), 1)  # round-off, where all fail
        self._met = np.maximum(before[:, 1:] - at[:, :-1], 0.0)

    @cached_property
    def _survival(self) -> tuple[Array, Array]:
        """Just before each knot, and at it."""
        spared = np.maximum(1 - self._strikes.sum(axis=0), 0.0)
        before = np.append(1.0, (spared[:-1] * np.exp(-self._met.sum(axis=0))).cumprod())
        return before, before * spared

    @cached_property
    def _incidence(self) -> Array:
        before, at = self._survival
        total = self._met.sum(axis=0)
        shares = np.divide(self._met, total, out=np.zeros(self._met.shape), where=total > 0)
        gained = before * self._strikes
        gained[:, 1:] += shares * (at[:-1] - before[1:])
        return gained.cumsum(axis=1)

    def _place(self, times: Array) -> Array:
        return self.knots.searchsorted(times, "right")

    def survival(self, times: Array) -> Array:
        """At some of the knots; before the first it is 1, and past the last it stays as there."""
        return np.append(1.0, self._survival[1])[self._place(times)]

    def incidence(self, times: Array) -> Array:
        """The same for the share that have failed of each cause; a row to a cause."""
        return np.pad(self._incidence, ((0, 0), (1, 0)))[:, self._place(times)]

    def curve(self) -> Curve:
        """Survival under all the causes."""
        before, at = self._survival
        smooth = [curve for curve in self._curves if isinstance(curve, SmoothHazard)]
        if len(smooth) < len(self._curves):
            return self._through(before, at)
        rates = np.sum([np.interp(self.knots, x.knots, x.rates) for x in smooth], axis=0)
        misfit = next(filter(None, (curve.misfit for curve in smooth)), None)
        return SmoothHazard(
            knots=self.knots, rates=rates, atom=float(-np.log(at[0])), misfit=misfit
        )

    def spared_by(self, causes: Sequence[int]) -> Curve:
        """The share that have not failed of these causes, though they may have of others."""
        at = 1 - self._incidence[list(causes)].sum(axis=0)
        return self._through(at + self._survival[0] * self._strikes[list(causes)].sum(axis=0), at)

    def _through(self, before: Array, at: Array) -> Curve:
        """The curve with this survival just before and at each knot."""
        with np.errstate(divide="ignore"):
            return through(self.knots, -np.log(np.maximum(before, 0)), -np.log(np.maximum(at, 0)))
