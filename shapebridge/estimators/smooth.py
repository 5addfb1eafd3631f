"""Smooth hazards, with a shape or without: the log hazard is a spline in the log of time.

Deaths and exposure are counted in fine cells, so after that the cost does not depend on n.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from shapebridge._base import Array, running_sum
from shapebridge.curves.smooth import SmoothHazard, rising_basis
from shapebridge.data.counting import deviance
from shapebridge.data.course import course_of, exposure_so_far
from shapebridge.data.risk import RiskTable
from shapebridge.estimators import splines

CELLS = 120
_KNOTS_TO_A_CELL = 3
_MANY_FAILURES = 500  # past this the spline gains coefficients
_SHIFT = 0.05  # time is measured as log(age + this share of the median failure's age)
_MISFIT = 4.0  # standard errors, in the worst of many windows
_MATERIAL = 0.1  # a smaller relative gap is not worth a warning at any sample size


class Layout(NamedTuple):
    """Knots equally spaced on the spline's scale, and the number of its coefficients."""

    knots: Array
    terms: int

    @classmethod
    def over(cls, origin: float, end: float, median: float, failures: float) -> "Layout":
        """The layout for a sample. A large one can support more coefficients."""
        shift = _SHIFT * (median - origin)
        scale = np.linspace(0, np.log1p((end - origin) / shift), CELLS * _KNOTS_TO_A_CELL + 1)
        knots = origin + shift * np.expm1(scale)
        knots[-1] = end
        return cls(knots, int(np.clip(14 * (failures / _MANY_FAILURES) ** 0.2, 14, 36)))

    @property
    def edges(self) -> Array:
        """The ends of the cells."""
        return self.knots[::_KNOTS_TO_A_CELL]

    def curve(
        self, likelihood: splines.Likelihood, rate: float, pattern: str | None, **fields: Any
    ) -> SmoothHazard:
        """Maximise a likelihood in which coefficients of 0 stand for a constant hazard of `rate`."""
        x, uncertainty = splines.maximise(likelihood, pattern)
        # Added up from steps of the right sign, so that round-off cannot spoil the shape.
        basis = rising_basis(self.terms, len(self.knots))
        steps = np.maximum(np.diff(basis[:, 1:], axis=0), 0.0) @ x[1:]
        rates = rate * np.exp(np.maximum(basis[0] @ x + running_sum(steps), -300))
        return SmoothHazard(knots=self.knots, rates=rates, uncertainty=uncertainty, **fields)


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


def smooth_hazard(table: RiskTable, pattern: str | None = None) -> SmoothHazard:
    """The fit whose hazard "rises", "falls", is a "hump" or a "bathtub", or is free."""
    so_far = table.observed[1:].cumsum()
    median = table.time[1 + so_far.searchsorted(so_far[-1] * (0.5 - 1e-12))]
    layout = Layout.over(table.time[0], table.time[-1], median, so_far[-1])
    deaths, exposure = counts_between(table, layout.edges)
    rate, atom = deaths.sum() / exposure.sum(), -np.log1p(-table.observed[0] / table.at_risk[0])
    curve = layout.curve(
        _Poisson(deaths, rate * exposure, layout.terms), rate, pattern, atom=float(atom)
    )
    rates = np.diff(curve.cumulative_hazard(layout.edges)) / np.diff(layout.edges)
    return replace(
        curve,
        log_likelihood=float((xlogy(deaths, rates) - rates * exposure).sum()),
        misfit=misfit(layout.edges, deaths, rates * exposure),
    )


@lru_cache
def _windows(cells: int) -> Array:
    """Start, middle and stop of windows whose lengths double."""
    halves = [2**power for power in range(max(cells // 2, 1).bit_length())]
    return np.hstack(
        [np.arange(-h, cells, max(h // 4, 1)) + h * np.arange(3)[:, None] for h in halves]
    ).clip(0, cells)


def misfit(edges: Array, seen: Array, expected: Array) -> tuple[float, float, float, float] | None:
    """The stretch in which counts most plainly reject their fitted means, if any does.

    Neighbouring windows are judged together, since a fit that smooths over a jump is too high on
    one side of it and too low on the other.
    """
    bounds = _windows(len(seen))
    found, due = (np.diff(running_sum(counts)[bounds], axis=0) for counts in (seen, expected))
    each = deviance(found, due) * (np.abs(found - due) > _MATERIAL * due)
    window = int(each.sum(axis=0).argmax())
    if each[:, window].sum() < _MISFIT**2:
        return None
    side = int(each[:, window].argmax())
    start, stop = edges[bounds[side : side + 2, window]]
    return float(start), float(stop), float(found[side, window]), float(due[side, window])
