"""Smooth hazards, with a shape or without: the log hazard is a spline in the log of time.

Deaths and exposure are counted in fine cells, so after that the cost does not depend on n.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from shapebridge._base import Array, running_sum
from shapebridge.curves.smooth import SmoothHazard, rising_basis
from shapebridge.data.tables.course import Riskiness, course_of, exposure_so_far
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators import misfit, splines

CELLS = 120
KNOTS_TO_A_CELL = 3
_MANY_FAILURES = 500  # past this the spline gains coefficients
_SHIFT = 0.05  # time is measured as log(age + this share of the median failure's age)


class Layout(NamedTuple):
    """Knots equally spaced on the spline's scale, and the number of its coefficients."""

    knots: Array
    terms: int

    @classmethod
    def over(
        cls, origin: float, end: float, median: float, failures: float, even: float = _SHIFT
    ) -> "Layout":
        """The layout for a sample. A large one can support more coefficients.

        The scale is about even up to a share `even` of the median, and logarithmic from there.
        """
        shift = even * (median - origin)
        scale = np.linspace(0, np.log1p((end - origin) / shift), CELLS * KNOTS_TO_A_CELL + 1)
        knots = origin + shift * np.expm1(scale)
        knots[-1] = end
        return cls(knots, int(np.clip(14 * (failures / _MANY_FAILURES) ** 0.2, 14, 36)))

    @property
    def edges(self) -> Array:
        """The ends of the cells."""
        return self.knots[::KNOTS_TO_A_CELL]


@dataclass(frozen=True, eq=False)
class HazardSpline:
    """A sample's likelihood for the spline. Coefficients of 0 stand for a constant hazard of `rate`."""

    layout: Layout
    likelihood: splines.Likelihood
    rate: float

    @cached_property
    def modes(self) -> splines.Modes:
        """The fits of no set shape."""
        return splines.free_modes(self.likelihood)

    @property
    def basis(self) -> Array:
        """Each coefficient's part in the log hazard at each knot."""
        return rising_basis(self.layout.terms, len(self.layout.knots))

    def rates(self, coefficients: Array) -> Array:
        """The hazard at the knots, for each row of coefficients."""
        return self.rate * np.exp(np.minimum(coefficients @ self.basis.T, 300))

    def curve(self, pattern: str | None, atom: float) -> SmoothHazard:
        """The fit that has this pattern."""
        x = splines.maximise(self.likelihood, self.modes, pattern)
        # Added up from steps of the right sign, so that round-off cannot spoil the shape.
        steps = np.maximum(np.diff(self.basis[:, 1:], axis=0), 0.0) @ x[1:]
        rates = self.rate * np.exp(np.maximum(self.basis[0] @ x + running_sum(steps), -300))
        return SmoothHazard(knots=self.layout.knots, rates=rates, atom=atom)


@lru_cache
def _products(terms: int) -> Array:
    basis = rising_basis(terms, CELLS, True)
    return (basis[:, :, None] * basis[:, None, :]).reshape(CELLS, -1)


class _Poisson:
    """Deaths in each cell, against those expected at the overall rate."""

    def __init__(self, deaths: Array, expected: Array, terms: int) -> None:
        self.terms, self._basis, self._expected = terms, rising_basis(terms, CELLS, True), expected
        self._seen = deaths @ self._basis

    def _means(self, x: Array) -> Array:
        return self._expected * np.exp(np.minimum(x @ self._basis.T, 300))

    def value(self, coefficients: Array) -> Array:
        return coefficients @ self._seen - self._means(coefficients).sum(axis=1)

    def derivatives(self, coefficients: Array) -> tuple[Array, Array]:
        means = self._means(coefficients)
        information = (means @ _products(self.terms)).reshape(-1, self.terms, self.terms)
        return self._seen - means @ self._basis, information


def counts_between(table: RiskTable, edges: Array) -> tuple[Array, Array]:
    """Deaths and exposure between some times. Tied deaths on a grid are spread over the step before."""
    if table.cells is not None or table.observed[1:].max() > 1:
        time, deaths, exposure = course_of(table)
        return np.diff(np.interp(edges * (1 + 1e-13), time, deaths)), np.diff(
            np.interp(edges, time, exposure)
        )
    passed = table.time.searchsorted(edges * (1 + 1e-13), "right")
    deaths = np.diff(running_sum(table.observed)[passed])
    return deaths, np.diff(np.interp(edges, table.time, exposure_so_far(table)))


def _in_cells(table: RiskTable) -> tuple[Layout, Array, Array]:
    so_far = table.observed[1:].cumsum()
    median = table.time[1 + so_far.searchsorted(so_far[-1] * (0.5 - 1e-12))]
    layout = Layout.over(table.time[0], table.time[-1], median, so_far[-1])
    return layout, *counts_between(table, layout.edges)


def hazard_spline(table: RiskTable, riskiness: Riskiness | None = None) -> HazardSpline:
    """The spline for these deaths and this exposure."""
    layout, deaths, exposure = _in_cells(table)
    if riskiness is not None:
        exposure = exposure * riskiness(layout.edges)
    return spline_of(layout, deaths, exposure)


def spline_of(layout: Layout, deaths: Array, exposure: Array) -> HazardSpline:
    """The same from the counts in each cell."""
    rate = deaths.sum() / exposure.sum()
    return HazardSpline(layout, _Poisson(deaths, rate * exposure, layout.terms), rate)


def smooth_hazard(table: RiskTable, pattern: str | None = None) -> SmoothHazard:
    """The fit whose hazard "rises", "falls", is a "hump" or a "bathtub", or is free."""
    layout, deaths, exposure = _in_cells(table)
    atom = -np.log1p(-table.observed[0] / table.at_risk[0])
    curve = spline_of(layout, deaths, exposure).curve(pattern, float(atom))
    rates = np.diff(curve.cumulative_hazard(layout.edges)) / np.diff(layout.edges)
    return replace(
        curve,
        log_likelihood=float((xlogy(deaths, rates) - rates * exposure).sum()),
        misfit=misfit.of_survival(table, curve, layout.edges, deaths, rates * exposure),
    )
