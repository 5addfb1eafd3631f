"""Is a Weibull good enough? A test of a parametric family against all other laws."""

import warnings
from functools import partial
from typing import Any

import lifelines
import numpy as np
from lifelines.exceptions import ConvergenceError

from shapebridge._base import Seed, caution, running_sum
from shapebridge.data.columns.checks import check_choice, check_jobs, check_rng
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators.parametric import FAMILIES, Parametric
from shapebridge.hypotheses.result import HypothesisResult, reading_of_test
from shapebridge.simulation.engine import Simulated, draws_for, simulate
from shapebridge.simulation.matched_null import MatchedNull, Observed

_PLAINLY_LARGE = 100  # draws as extreme as the data, after which the default simulation stops


def distance(family: str, table: RiskTable) -> float:
    """Anderson and Darling's distance between the failures seen so far and those that the fit expects.

    Counting failures, in place of comparing survival, gives a thin risk set its due weight.
    """
    hazard = Parametric.fit(table, family).cumulative_hazard(table.time)
    due = running_sum(table.at_risk[1:] * np.diff(hazard))
    seen, failed = table.observed.cumsum() - table.observed / 2, table.observed > 0
    failures = table.observed.sum()
    share = seen[failed] / failures
    gaps = seen[failed] - due[failed] * failures / due[-1]
    return float(table.observed[failed] @ (gaps**2 / (share * (1 - share))) / failures**2)


def family_p_value(sample: Observed, family: str, **options: Any) -> tuple[Simulated, float, str]:
    """The p-value, the statistic, and where the draws came from."""
    statistic = distance(family, sample.untied)
    law = Parametric.fit(sample.untied, family)
    null = MatchedNull(sample, law, f"the fitted {FAMILIES[family].title} law")
    found = simulate(null, {family: partial(distance, family)}, {family: statistic}, **options)
    return found[family], statistic, str(null)


def _lifelines_fitter(table: RiskTable, family: str) -> Any:
    """The family's own fitter from lifelines, started at our maximum, on those who survive the origin."""
    law, rows = Parametric.fit(table, family), table.rows
    rows = rows.take(rows.durations > table.time[0])
    start = (
        [law.log_scale, 1 / law.shape]
        if family == "lognormal"
        else [np.exp(law.log_scale), law.shape]
    )
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return getattr(lifelines, FAMILIES[family].fitter)().fit(
                rows.durations,
                rows.event_observed,
                entry=rows.entry,
                weights=rows.weights,
                initial_point=np.array(start[: 1 + FAMILIES[family].has_shape]),
            )
        except ConvergenceError:
            pass
    caution(
        f"lifelines could not fit its {FAMILIES[family].fitter}, so `fitter` is None. The test "
        "does not need it."
    )
    return None


@takes_lives
def parametric_test(
    durations: Any,
    event_observed: Any = None,
    *,
    family: str = "weibull",
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    n_resamples: int | None = None,
    rng: Seed = 0,
    n_jobs: int | None = None,
) -> HypothesisResult:
    """Test whether the data could come from a parametric family.

    A small p-value is evidence against the family. A large one does not show that it holds, least of
    all past the data. Samples are simulated from the fitted law, with the data's own censoring,
    entry times and rounding, and the family is fitted again to each.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
    family : {"weibull", "exponential", "lognormal", "log-logistic"}
    n_resamples : int, optional
        Number of draws. By default up to 999, stopping early once the p-value is plainly large.
    rng, n_jobs
        As for `shape_test`, but by default the same data give the same answer.

    Returns
    -------
    HypothesisResult
        It also has `fitter`: lifelines' own fitter of the family, fitted to the data.

    Examples
    --------
    >>> result = sb.parametric_test(sb.datasets.load_aarset_devices()["time"], n_resamples=99)
    >>> result.p_value, round(float(result.fitter.rho_), 2)
    (0.01, 0.95)
    """
    family = check_choice("family", family, FAMILIES)
    rng, n_jobs = check_rng(rng), check_jobs(n_jobs)
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    options = {
        "n_resamples": draws_for(n_resamples, table.total, 999),
        "rng": rng,
        "n_jobs": n_jobs,
    }
    stop_after = _PLAINLY_LARGE if n_resamples is None else None
    found, statistic, source = family_p_value(
        Observed.of(table), family, stop_after=stop_after, **options
    )
    title = FAMILIES[family].title
    if table.observed[0] > 0:
        caution(
            f"No {title} law has failures at the origin itself, so those are left out of the test."
        )
    return HypothesisResult(
        found.p_value,
        statistic,
        test_name=f"Anderson-Darling test of the {title} family",
        null_hypothesis=f"the lifetimes follow some {title} law",
        alternative=f"not {title}",
        method=f"{found.draws:,} samples simulated from {source}, each fitted afresh",
        n_resamples=found.draws,
        reading=reading_of_test(table),
        fitter=_lifelines_fitter(table, family),
    )
