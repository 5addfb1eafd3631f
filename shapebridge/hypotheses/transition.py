"""The age at which ageing turns (Hawkins and Kochar, 1997)."""

import textwrap
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from shapebridge._base import Array, Seed, caution
from shapebridge.data.columns.checks import check_alpha, check_choice, check_jobs, check_rng
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import risk_table
from shapebridge.data.tables import cautions
from shapebridge.data.tables.risk import RiskTable
from shapebridge.drawing import ageing
from shapebridge.estimators.time_on_test import Transform, follow_up_is_short
from shapebridge.hypotheses.result import reading_of_test
from shapebridge.hypotheses.transform import DIRECTIONS, transition_statistic
from shapebridge.hypotheses.transition_intervals import (
    inverted_intervals,
    sum_after,
    wald_intervals,
)
from shapebridge.messages import percent, rounded
from shapebridge.notebook import box
from shapebridge.simulation.engine import draws_for, require_enough_draws, simulate
from shapebridge.simulation.matched_null import MatchedNull, Observed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class TransitionPoint:
    """The result of `transition_point`.

    Attributes
    ----------
    time, probability : float
        Where psi is extreme: the age, and the share failed by then. They are an estimate of a
        transition only if `significant` is true.
    time_interval, probability_interval : tuple of float
        Confidence intervals, given that there is a transition. An upper time may be inf.
    interior : bool
        False if the extreme lies in the first or last step of the total time on test.
    significant : bool
        Whether the data show ageing one way before `time` and the other way after it.
    p_value : float
        The larger of the two sides' p-values; 1 if the extreme is at the edge or follow-up is short.
    statistic : float
        Root n times the extreme of psi.
    direction, interval, alpha
        As asked for.
    conclusion, method : str
        The finding in words, and how the p-value was got.
    reading : str
        How the rows were read.

    Examples
    --------
    >>> sb.transition_point(sb.datasets.load_guinea_pigs()["time"], rng=0).significant
    False
    """

    time: float
    probability: float
    time_interval: tuple[float, float]
    probability_interval: tuple[float, float]
    interior: bool
    significant: bool
    p_value: float
    statistic: float
    direction: str
    interval: str
    alpha: float
    conclusion: str
    method: str
    _transform: Transform = field(compare=False)
    reading: str = field(default="", compare=False)  # none was stored before 0.4.0

    def _repr_html_(self) -> str:
        rows = {
            "time": (self.time, *self.time_interval),
            "share failed": (self.probability, *self.probability_interval),
        }
        table = pd.DataFrame(rows, ["estimate", "lower", "upper"]).T
        return box(
            self.conclusion,
            table,
            note=f"P-value {self.p_value:.4g}: {self.method}. {self.reading}",
        )

    def __repr__(self) -> str:
        lines = [f"Transition point, {self.direction.upper()}", self.conclusion]
        for name, value, (low, high) in (
            ("Time", self.time, self.time_interval),
            ("Share failed", self.probability, self.probability_interval),
        ):
            lines.append(
                f"{name} at the extreme of psi: {value:.4g} "
                f"({100 * (1 - self.alpha):g}% {self.interval} interval {low:.4g} to {high:.4g})"
            )
        lines.append(f"P-value {self.p_value:.4g}: {self.method}")
        lines += [self.reading] if self.reading else []
        return "\n".join(textwrap.fill(line, 92, subsequent_indent="  ") for line in lines)

    def plot(self, ax: "Axes | None" = None, **kwargs: Any) -> "Axes":
        """Plot psi, with its extreme and the interval for the share failed.

        Examples
        --------
        >>> ax = sb.transition_point(sb.datasets.load_aarset_devices()["time"], rng=0).plot()
        """
        return ageing.draw_psi(
            *psi_curve(self),
            self.probability,
            self.probability_interval if self.significant else None,
            ax,
            **kwargs,
        )


def psi_curve(turn: TransitionPoint) -> tuple[Array, Array]:
    """Shares failed, the extreme among them, and psi at each."""
    grid = np.union1d(np.linspace(0, 1, 801), [turn.probability])
    return grid, turn._transform.psi(grid)


def _evidence(table: RiskTable, side: float) -> tuple[Array, Array]:
    """Share failed at each inner failure time, and the evidence that phi is on that side there.

    The evidence is a signed likelihood ratio, which unlike a z-score weighs the ends fairly.
    """
    steps, transform = table.failures, Transform(table)
    alive = steps.survival
    # A censored last time counts as a death here, or the area before it would seem free of error.
    terms = np.append(0.0, np.maximum(steps.deaths[1:], 1) * (alive[:-1] / steps.at_risk[1:]) ** 2)
    variance = (alive**2 * terms.cumsum() + (1 - alive) ** 2 * sum_after(terms))[1:-1]
    failed, height = transform.failed[1:-1], np.clip(transform.height[1:-1], 1e-300, 1 - 1e-16)
    # Stopping the mean at a censored last time lifts phi. That cannot fake a dip, but it can fake
    # a hump, so a hump is measured from the line that an exponential law cut off there would give.
    line = np.minimum(failed / (1 - alive[-1]), 1.0) if side > 0 else failed
    divergence = rel_entr(line, height) + rel_entr(1 - line, 1 - height)
    return failed, np.sign(side * (height - line)) * divergence * failed * (1 - failed) / variance


def _strongest_evidence(side: float, table: RiskTable) -> float:
    return float(_evidence(table, side)[1].max(initial=-1e300))


def _both_sides_p_value(
    sample: Observed, sign: float, probability: float, alpha: float, **options: Any
) -> tuple[float, str]:
    """Test each side of the extreme against the exponential's strongest evidence at any age."""
    statistics, observed = {}, {}
    for name, side in (("early", sign), ("late", -sign)):
        failed, evidence = _evidence(sample.untied, side)
        within = (failed <= probability + 1e-12) == (name == "early")
        observed[name] = float(evidence[within].max(initial=-1e300))
        statistics[name] = partial(_strongest_evidence, side)
    null = MatchedNull.on_boundary(sample, "exponential")
    if options.get("stop_after"):
        # Where one side is plainly weak, the other need not be simulated at all.
        name = min(observed, key=observed.__getitem__)
        alone = simulate(null, {name: statistics[name]}, observed, **options)[name]
        if alone.draws < options["n_resamples"] and alone.p_value > alpha:
            return alone.p_value, f"one side's, from {alone.draws:,} samples simulated from {null}"
    weaker = max(simulate(null, statistics, observed, **options).values())
    return weaker.p_value, f"the weaker side's, from {weaker.draws:,} samples simulated from {null}"


def locate_transition(
    table: RiskTable, sample: Observed, direction: str, alpha: float, interval: str, **options: Any
) -> TransitionPoint:
    """`transition_point` on checked arguments, without its warnings."""
    steps, transform, sign = table.failures, Transform(table), DIRECTIONS[direction]
    extreme = transform.extreme(sign)
    interior = bool(transform.failed[1] < extreme.probability < transform.failed[-2])
    time, p_value, method = float(steps.edges[extreme.edge]), 1.0, "not simulated"
    if follow_up_is_short(table):
        finding = f"follow-up ends with {percent(steps.survival[-1])} alive, which can fake one."
    elif not interior:
        finding = "the extreme lies at the edge, as it does when ageing goes one way only."
    else:
        p_value, method = _both_sides_p_value(sample, sign, extreme.probability, alpha, **options)
        finding = "the data do not show ageing one way before the extreme and the other way after."
    conclusion = f"No transition found: {finding}"
    if p_value <= alpha:
        early, late = ("less", "more") if sign > 0 else ("more", "less")
        conclusion = (
            f"Before about age {rounded(time, 4)} a used unit has {early} life left on average "
            f"than a new one, and after it {late}."
        )
    if interval == "wald":
        intervals = wald_intervals(steps, transform, extreme, sample.recorded.total, alpha)
    else:
        intervals = inverted_intervals(steps, transform, extreme, sign, alpha)
    return TransitionPoint(
        time,
        extreme.probability,
        *intervals,
        interior=interior,
        significant=p_value <= alpha,
        p_value=p_value,
        statistic=transition_statistic(direction, table),
        direction=direction,
        interval=interval,
        alpha=alpha,
        conclusion=conclusion,
        method=method,
        _transform=transform,
        reading=reading_of_test(table),
    )


@takes_lives
def transition_point(
    durations: Any,
    event_observed: Any = None,
    *,
    direction: str = "nwue-nbue",
    alpha: float = 0.05,
    interval: str = "inversion",
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> TransitionPoint:
    """Estimate the age at which mean residual life crosses the mean, and test that it does.

    This is not the age at which the hazard is lowest; for that see `BathtubFitter`.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
    direction : {"nwue-nbue", "nbue-nwue"}
        "nwue-nbue": used is at first better than new, and later worse, as after burn-in or surgery.
    alpha : float
        Level of the test, and 1 less the confidence of the intervals.
    interval : {"inversion", "wald"}
        "inversion" keeps the ages at which the sign of ageing is in doubt. "wald" is the paper's
        interval, which is shorter and covers less often than it claims.
    n_resamples : int, optional
        Number of draws; by default 1,999, or fewer for a large sample.
    rng, n_jobs
        As for `shape_test`.

    Returns
    -------
    TransitionPoint

    Examples
    --------
    >>> turn = sb.transition_point(sb.datasets.load_aarset_devices()["time"], rng=0)
    >>> turn.time, turn.significant
    (21.0, True)
    """
    direction = check_choice("direction", direction, DIRECTIONS)
    interval = check_choice("interval", interval, ("inversion", "wald"))
    alpha, rng, n_jobs = check_alpha(alpha), check_rng(rng), check_jobs(n_jobs)
    table = risk_table(durations, event_observed, entry, weights, id, start_time)
    sample = Observed.of(table)
    draws = draws_for(n_resamples, table.total, 1999)
    require_enough_draws(draws, alpha)
    cautions.late_origin(table, "The transition")
    if follow_up_is_short(table):
        alive = table.failures.survival[-1]
        caution(
            f"Follow-up ends with {percent(alive)} alive. Mean residual life restricted to the last "
            "time falls to 0 and fakes a transition, so none is claimed."
        )
    return locate_transition(
        table, sample, direction, alpha, interval, n_resamples=draws, rng=rng, n_jobs=n_jobs
    )
