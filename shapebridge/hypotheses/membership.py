"""Does the shape hold? Tests of an ageing class against everything outside it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from shapebridge._base import Seed
from shapebridge.data.columns.checks import check_choice, check_rng
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables import cautions
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators.isotonic import monotone_rate
from shapebridge.estimators.odds import odds_exposure
from shapebridge.hypotheses.result import HypothesisResult, note_on_adjustment, reading_of_test
from shapebridge.hypotheses.screens import window_gaps_at_most
from shapebridge.messages import refusal
from shapebridge.shapes import SHAPES, find_shape
from shapebridge.simulation.engine import Screened, Simulated, draws_for, simulate
from shapebridge.simulation.laws import Fitted
from shapebridge.simulation.matched_null import MatchedNull, Observed
from shapebridge.trends.scan import Scan, scanned

Test = tuple[str, str]


def ks_distance(shape: str, table: RiskTable, damped: bool = False) -> float:
    """Largest gap between Kaplan-Meier and the constrained fit, left limits included.

    `damped` weighs each gap by the root of the share of survivors still under observation, which
    is 1 on complete data. Without it the boundary is not least favourable under censoring: a law
    inside the class can leave many alive where few are at risk, and Kaplan-Meier's noise rejects.
    """
    steps = table.failures
    before, at = SHAPES[shape].estimator(table).at_edges(steps.edges[1:])
    alive = steps.survival[:-1]
    squares = np.maximum(np.square(before - alive), np.square(at - steps.survival[1:]))
    if damped:
        squares *= steps.at_risk[1:] / alive
    return math.sqrt(squares[squares.argmax()] / (table.total if damped else 1))


def _window_distance_at_most(shape: str, damped: bool, table: RiskTable) -> float:
    """A quick cap on `ks_distance` for NBU or NWU."""
    steps, gaps = table.failures, window_gaps_at_most(table, most=shape == "nwu")
    if damped:
        gaps *= np.sqrt(
            steps.at_risk[1 : len(gaps) + 1] / steps.survival[: len(gaps)] / table.total
        )
    return float(gaps.max())


def kt_distance(shape: str, table: RiskTable) -> float:
    """Largest gap between the share failed, as a step function of exposure, and its minorant."""
    steps = table.failures
    exposure = odds_exposure(steps) if shape == "ior" else steps.exposure
    # The minorant runs through the lower corners, so each death counts in the interval after it.
    bounds, rates = monotone_rate(steps.deaths[:-1], exposure, increasing=True)
    minorant = (rates.repeat(bounds[1:] - bounds[:-1]) * exposure).cumsum()
    failed = steps.deaths[1:].cumsum()
    return float((failed - minorant).max() / failed[-1])


_DISTANCES = {"ks": ks_distance, "kt": kt_distance}


def _calibrated(sample: Observed, shape: str, statistic: str) -> Callable[[RiskTable], float]:
    """The form of the statistic on which the p-value rests."""
    if statistic != "ks":
        return partial(_DISTANCES[statistic], shape)
    damped = not sample.recorded.is_complete
    exact = partial(ks_distance, shape, damped=damped)
    if shape in ("nbu", "nwu"):
        return Screened(exact, partial(_window_distance_at_most, shape, damped))
    return exact


def _stand_in(shape: str) -> str:
    """The shape whose fit stands for the inside of a class: a continuous one, shared if possible."""
    inside = [name for name in ("ifr", "dfr") if SHAPES[name].lies_in(shape)]
    return inside[0] if len(inside) == 1 and SHAPES[shape].boundary == "exponential" else shape


def membership_p_values(
    sample: Observed,
    tests: Sequence[Test],
    rng: Seed,
    settled_above: float = 1.0,
    scan: Scan | None = None,
    **options: Any,
) -> tuple[dict[Test, Simulated], str]:
    """P-values of (shape, statistic) tests, which share draws where they can, and their source.

    A law inside the class can meet the censoring differently from the fitted boundary law, as
    when nothing fails until most of the censoring is over. So for an incomplete sample draws are
    also taken from a fit inside the class, and the larger p-value stands. That is skipped for a
    p-value already over `settled_above`.

    KS barely sees a gentle turn the wrong way, so a hump or bathtub is also tested by its `scan`.
    """
    rng, sources = check_rng(rng), []
    statistics = {test: _calibrated(sample, *test) for test in tests}
    observed = {test: statistic(sample.untied) for test, statistic in statistics.items()}
    results: dict[Test, Simulated] = {}

    def run(null: MatchedNull, chosen: list[Test]) -> None:
        sources.append(str(null))
        found = simulate(null, {t: statistics[t] for t in chosen}, observed, rng=rng, **options)
        results.update({t: max(found[t], results.get(t, found[t])) for t in chosen})

    for law in dict.fromkeys(str(SHAPES[shape].boundary) for shape, _ in tests):
        run(
            MatchedNull.on_boundary(sample, law), [t for t in tests if SHAPES[t[0]].boundary == law]
        )
    if not sample.recorded.is_complete:
        doubtful = [test for test in tests if results[test].p_value <= settled_above]
        for name in dict.fromkeys(_stand_in(shape) for shape, _ in doubtful):
            fit = Fitted(SHAPES[name].estimator(sample.untied))
            null = MatchedNull(sample, fit, f"the {SHAPES[name].title} fit")
            run(null, [test for test in doubtful if _stand_in(test[0]) == name])
    source = ", and from ".join(sources)
    if len(sources) > 1:
        source += ", whichever gives the larger p-value"
    for test in tests:
        if (pattern := SHAPES[test[0]].hazard_pattern) in ("hump", "bathtub"):
            scan = scan or scanned(sample, 0.05)
            # A constant hazard, where KS is at its level, all but never shows both a rise and a fall.
            if (p_value := scan.p_against(pattern)) < results[test].p_value:
                results[test] = results[test]._replace(p_value=p_value)
                source += "; the p-value is that of hazard_trends for a turn the other way, which is smaller"
    return results, source


@takes_lives
def shape_test(
    durations: Any,
    event_observed: Any = None,
    *,
    shape: str,
    statistic: str = "ks",
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> HypothesisResult:
    """Test whether the data could come from an ageing class.

    The class is the null hypothesis: a small p-value is evidence against it, and a large one does
    not show that it holds. The p-value is simulated from the law on the class's boundary, with the
    data's own censoring, entry times and rounding. Tied failures are first spread over their grid cell. With
    censoring or entry, KS gaps count for less where the sample is thin, and a second simulation
    from a fit inside the class may raise the p-value. `test_statistic` is the unadjusted value.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
    shape : str
        Any shape but "log-concave". "bathtub" and "hump" are also rejected if `hazard_trends`
        shows a turn the other way, and the smaller p-value stands.
    statistic : {"ks", "kt"}
        "ks" is the largest gap between Kaplan-Meier and the fit. "kt", for "ior" and "ifr", is the
        largest gap between a transform of the data and its convex minorant.
    n_resamples : int, optional
        Number of draws. By default 9,999, falling to 199 as rows rise from 2,000 to 100,000.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same answer for any `n_jobs`.
    n_jobs : int, optional
        Number of joblib workers. By default 1, or what an enclosing `parallel_config` says.

    Returns
    -------
    HypothesisResult

    Examples
    --------
    >>> fluid = sb.datasets.load_insulating_fluid()
    >>> result = sb.shape_test(fluid["time"], shape="ior", n_resamples=999, rng=0)
    >>> round(result.test_statistic, 4), result.p_value > 0.4
    (0.1406, True)
    """
    row = find_shape(shape)
    statistic = check_choice("statistic", statistic, _DISTANCES)
    if row.boundary is None:
        raise refusal(
            "shape {name!r} has no test.",
            "Test the wider class {wider!r}: rejecting that rejects this too.",
            name=row.name,
            wider=row.wider[0],
        )
    if statistic == "kt" and row.name not in ("ior", "ifr"):
        raise refusal(
            "{@statistic='kt'} is for IOR and IFR;",
            "use {ks!r} for {name!r}.",
            ks="ks",
            name=row.name,
        )
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    sample = Observed.of(table)
    if row.needs_origin:
        cautions.late_origin(table, row.title)
    test, draws = (row.name, statistic), draws_for(n_resamples, table.total)
    results, source = membership_p_values(sample, [test], rng, n_resamples=draws, n_jobs=n_jobs)
    damped = statistic == "ks" and not sample.recorded.is_complete
    note = note_on_adjustment(sample, _calibrated(sample, *test)(sample.untied), damped)
    return HypothesisResult(
        results[test].p_value,
        _DISTANCES[statistic](row.name, sample.recorded),
        test_name=f"{statistic.upper()} test of the {row.title} class",
        null_hypothesis=f"{row.title}: {row.meaning}",
        alternative=f"not {row.title}",
        method=f"{draws:,} samples simulated from {source}{note}",
        n_resamples=draws,
        reading=reading_of_test(table),
    )
