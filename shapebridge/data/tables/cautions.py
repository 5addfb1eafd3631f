"""Warnings that depend on the data alone, shared by fits and tests."""

import numpy as np

from shapebridge._base import Array, caution
from shapebridge.data.tables import counting
from shapebridge.data.tables.grid import coarse_cells, failure_times
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import Clock, Message, advice, in_full, percent, rounded


def coarse_row(table: RiskTable) -> int | None:
    """First row whose ties bias a shaped estimate by more than its sampling error."""
    if table.observed[1:].max() < 4:
        return None
    rows = table.given_rows
    if rows is not None and rows.weights is not None and not table.has_whole_weights:
        table = RiskTable(counting.count(rows._replace(weights=None)))  # a heavy row is no tie
    deaths, at_risk = table.observed[1:], table.at_risk[1:]
    heavy = (at_risk >= 20) & (deaths >= np.maximum(np.sqrt(at_risk), 0.05 * at_risk))
    return 1 + int(heavy.argmax()) if heavy.any() else None


def _rounding_hides_early_failures(table: RiskTable) -> bool:
    """Whether rounding up moves the mean log failure time by enough to bias a shape.

    Where few fail, no tie is a large share of those at risk, but the first few cells still matter.
    """
    deaths = table.observed[1:][table.observed[1:] > 0]
    if len(deaths) < 3 or deaths.max() < 4 or not table.has_whole_weights or table.time[0] > 0:
        return False
    cells = coarse_cells(table)
    if cells is None:
        return False
    shift = deaths @ np.log(failure_times(table) / np.mean(cells, axis=0)) / deaths.sum()
    return bool(shift > max(0.04, 2 / deaths.sum() ** 0.5))


def coarse_times(table: RiskTable, spread: bool = False) -> None:
    """Warn of such a row. With `spread`, the fit has spread ties over their cells."""
    row = coarse_row(table)
    if row is None and _rounding_hides_early_failures(table):
        row = 1 + int(table.observed[1:].argmax())
    if row is not None:
        effect = (
            "Times are taken as rounded up, and the hazard within each step is a guess."
            if spread
            else advice(
                "Times are taken as exact, so grouping biases a step fit at any sample size, and "
                "tests must assume that times were rounded up, unless some are 0."
            )
        )
        caution(
            Message(
                "Times are coarse: {tied} of the {at_risk} at risk are tied at {time}, so the "
                "curve shows no finer detail. {effect}",
                "If each {#failure} came at some time in the step before its record, use "
                "{@grouped=True} for a fit or a trend.",
                tied=rounded(table.observed[row], 9),
                at_risk=rounded(table.at_risk[row], 9),
                time=Clock.of(table).at(table.time[row], 6),
                effect=effect,
            )
        )


def fractional_weights(table: Table) -> None:
    """Warn that an interval takes weights as counts, where they plainly are not."""
    if not table.has_whole_weights:
        caution(
            "The weights are not whole numbers, but intervals take them as counts of rows. For "
            "sampling or propensity weights the curve is sound and its intervals are not."
        )


def far_from(fitted: Array, reference: Array, table: RiskTable, what_and_remedy: str) -> None:
    """Warn if two survival curves differ by more than Kolmogorov's 95% distance."""
    gap = np.abs(fitted - reference).max()
    if gap > 1.36 / table.size**0.5:
        caution(Message("This fit is up to {gap:.2f} from {rest}", gap=gap, rest=what_and_remedy))


def late_origin(table: RiskTable, title: str) -> None:
    """Warn that a class which compares used with new is being measured from a late origin."""
    if table.time[0] > 0:
        caution(
            f"The earliest entry is {in_full(table.time[0])}, so that age is the origin. {title} "
            "depends on the origin: it may hold from age 0 and fail from there."
        )


def restricted_means(table: RiskTable, extrapolated: bool = False) -> None:
    """Warn if so many outlive the last time that mean residual life is mostly unobserved."""
    alive = table.failures.survival[-1]
    if alive <= 0.1:
        return
    effect = (
        "The survival curve is sound, but the level of mean residual life is an extrapolation."
        if extrapolated
        else "Mean residual life is restricted to that time, so it falls to 0 whatever its shape."
    )
    caution(
        f"An estimated {percent(alive)} outlive the last time, {in_full(table.time[-1])}. {effect}"
    )


def unequal_origins(origins: list[float]) -> None:
    """Warn that groups which are to be compared start at different times."""
    if min(origins) < max(origins):
        caution(
            Message(
                "The groups' earliest entries run from {low:g} to {high:g}. Each curve is "
                "conditional on reaching its own.",
                "To compare them give them one origin, with {@start_time}.",
                low=min(origins),
                high=max(origins),
            )
        )


def no_failures() -> None:
    """Say what a sample without failures gives, in case its events were miscoded."""
    caution(
        Message(
            "No {#unit} {#failed}, so the curve stays at 1 and only its lower limit tells anything.",
            "If some did, check how {#failures} are coded.",
        )
    )
