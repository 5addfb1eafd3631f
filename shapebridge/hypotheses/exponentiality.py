"""Is there ageing at all? Tests of a constant hazard against one class."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from shapebridge._base import Array, Seed, caution
from shapebridge.data.columns.checks import check_choice, check_jobs, check_rng
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables import cautions
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators.time_on_test import follow_up_is_short
from shapebridge.hypotheses import spacings
from shapebridge.hypotheses.result import HypothesisResult, note_on_adjustment, reading_of_test
from shapebridge.hypotheses.transform import DIRECTIONS, transition_statistic
from shapebridge.shapes import SHAPES
from shapebridge.simulation.engine import Screened, Simulated, draws_for, simulate
from shapebridge.simulation.matched_null import MatchedNull, Observed

LIMIT_LAW_FAILURES = 500


@dataclass(frozen=True)
class Alternative:
    """A statistic, and the sign that it takes under the alternative."""

    name: str
    statistic: Callable[[RiskTable], float]
    sign: float

    def __call__(self, table: RiskTable) -> float:
        """The statistic, signed so that large values reject."""
        return self.sign * self.statistic(table)


AGEING = {
    "ifr": Alternative("Klefsjo's A", spacings.ifr, 1.0),
    "ifra": Alternative("Klefsjo's B", spacings.ifra, 1.0),
    "nbu": Alternative("Hollander-Proschan NBU", spacings.nbu, -1.0),
    "dmrl": Alternative("Hollander-Proschan DMRL", spacings.dmrl, 1.0),
    "nbue": Alternative("Total time on test", spacings.nbue, 1.0),
}
IMPROVING = {
    str(SHAPES[name].dual): replace(test, sign=-test.sign) for name, test in AGEING.items()
}
ALTERNATIVES = {
    **AGEING,
    **IMPROVING,
    **{
        name: Alternative("Hawkins-Kochar", partial(transition_statistic, name), sign)
        for name, sign in DIRECTIONS.items()
    },
}


class GaussianLimit:
    """The limit of root n times psi: twice the integral of a Brownian bridge, less its total."""

    rows = 1000

    def draw(self, rng: np.random.Generator, count: int) -> Iterator[Array]:
        """Yield paths on a grid."""
        walk = rng.standard_normal((count, self.rows)).cumsum(axis=1) / self.rows**0.5
        bridge = walk - np.arange(1, self.rows + 1) / self.rows * walk[:, -1:]
        integral = np.pad(bridge.cumsum(axis=1) / self.rows, ((0, 0), (1, 0)))
        yield from 2 * integral - integral[:, -1:]


def ageing_p_values(
    sample: Observed, names: list[str], n_resamples: int | None, most: int = 9999, **options: Any
) -> tuple[dict[str, Simulated], str]:
    """P-values against several alternatives, and how they were got."""
    tests = {name: ALTERNATIVES[name] for name in names}
    observed = {name: test(sample.untied) for name, test in tests.items()}
    large = n_resamples is None and sample.failures >= LIMIT_LAW_FAILURES
    if large and DIRECTIONS.keys().isdisjoint(names):
        normal = {name: Simulated(float(ndtr(-value)), 0) for name, value in observed.items()}
        return normal, "the standard normal limit law"
    if large and sample.recorded.is_complete and DIRECTIONS.keys() >= set(names):
        maxima = dict.fromkeys(names, np.max)
        results = simulate(GaussianLimit(), maxima, observed, n_resamples=most, **options)
        return results, f"the Gaussian limit law, evaluated on {most:,} simulated paths"
    null = MatchedNull.on_boundary(sample, "exponential")
    draws = draws_for(n_resamples, null.rows, most)
    screened = {
        name: Screened(test, partial(spacings.nbu_at_most, test.sign))
        for name, test in tests.items()
        if test.statistic is spacings.nbu
    }
    results = simulate(null, {**tests, **screened}, observed, n_resamples=draws, **options)
    return results, f"{draws:,} samples simulated from {null}"


@takes_lives
def exponentiality_test(
    durations: Any,
    event_observed: Any = None,
    *,
    alternative: str = "ifra",
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> HypothesisResult:
    """Test a constant hazard against one kind of ageing.

    A small p-value is evidence of ageing in that direction, not that the class holds throughout.
    In particular, rejecting against "nbue-nwue" or "nwue-nbue" does not show a transition: see
    `transition_point`.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
    alternative : str
        "ifr", "ifra", "nbu", "dmrl" or "nbue"; their duals "dfr", "dfra", "nwu", "imrl" or "nwue";
        "nbue-nwue" or "nwue-nbue".
    n_resamples : int, optional
        Simulate with this many draws. By default the limit law is used from 500 failures on,
        where there is one, and otherwise the number of draws is that of `shape_test`.
    rng, n_jobs
        As for `shape_test`.

    Returns
    -------
    HypothesisResult

    Examples
    --------
    >>> lives = [42, 43, 51, 61, 66, 69, 71, 81, 82, 82]
    >>> round(sb.exponentiality_test(lives, alternative="nbue", rng=0).test_statistic, 4)
    3.7421
    """
    name = check_choice("alternative", alternative, ALTERNATIVES)
    rng, n_jobs = check_rng(rng), check_jobs(n_jobs)
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    sample, test = Observed.of(table), ALTERNATIVES[name]
    if name in DIRECTIONS or SHAPES[name].needs_origin:
        cautions.late_origin(table, name.upper())
    if name in DIRECTIONS:
        meaning = "{} up to some age and {} after it".format(*name.upper().split("-"))
        if follow_up_is_short(table):
            caution(
                "Follow-up ends with over 5% alive. The test keeps its size, but its statistic "
                "then reflects the end of follow-up and may have little power."
            )
    else:
        meaning = SHAPES[name].meaning
    results, method = ageing_p_values(sample, [name], n_resamples, rng=rng, n_jobs=n_jobs)
    return HypothesisResult(
        results[name].p_value,
        test.statistic(sample.recorded),
        test_name=f"{test.name} test of exponentiality",
        null_hypothesis="exponential: the risk of failure is the same at every age",
        alternative=f"{name.upper()}: {meaning}",
        method=method + note_on_adjustment(sample, test.statistic(sample.untied)),
        n_resamples=results[name].draws,
        reading=reading_of_test(table),
    )
