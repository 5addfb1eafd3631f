"""What has one form for exact and right-censored times, and another for inspection data."""

from shapebridge.curves.exponential import PiecewiseExponential
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.intervals import Intervals, Table
from shapebridge.data.risk import RiskTable
from shapebridge.estimators import smooth, star_shaped
from shapebridge.estimators.inspected import smooth as smooth_inspected
from shapebridge.estimators.inspected import turnbull


def smooth_hazard(data: Table, pattern: str | None = None) -> SmoothHazard:
    """The smooth fit of a pattern, or of none."""
    if isinstance(data, Intervals):
        return smooth_inspected.smooth_hazard(data, pattern)
    return smooth.smooth_hazard(data, pattern)


def unconstrained(data: Table) -> PiecewiseExponential:
    """Kaplan and Meier's curve, or Turnbull's."""
    return (
        turnbull.turnbull(data) if isinstance(data, Intervals) else star_shaped.kaplan_meier(data)
    )


def unconstrained_name(data: Table) -> str:
    """Whose it is."""
    return "Turnbull" if isinstance(data, Intervals) else "Kaplan-Meier"


def counts_of(data: Table) -> RiskTable:
    """Deaths and numbers at risk. For inspections that share no grid these are shares, fit only to draw."""
    if isinstance(data, Intervals):
        return data.life_table or turnbull.expected_table(data)
    return data
