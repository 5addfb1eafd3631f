"""A regression's numbers. Each is worked out when it is first needed."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from shapebridge._base import Array, muted
from shapebridge.data.rows.cuts import reading_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables.reading import Reading
from shapebridge.limits import widening
from shapebridge.limits.hazard_windows import Limits
from shapebridge.messages import refusal
from shapebridge.regression import evidence, unbounded
from shapebridge.regression.baseline import Baseline
from shapebridge.regression.climbing import Point
from shapebridge.regression.covariates import PATTERNS, Covariate
from shapebridge.regression.design import Design
from shapebridge.regression.effects import Effects
from shapebridge.simulation.engine import draws_for_limits
from shapebridge.trends.scan import Scan

WIDEST = 100.0  # a log risk, past which its square could not be added to others


class Asked(NamedTuple):
    """All that a regression is made from, and all that is stored of it.

    `shapes` are the covariates', and `pattern` is the baseline's: None to let the data choose, or
    "smooth" for none. `names` are those of any columns of "weights" and "id".
    """

    rows: Rows
    shapes: Mapping[Hashable, str | None]
    pattern: str | None
    alpha: float
    seed: int
    names: Mapping[str, Hashable]


class Study:
    """A term is known by its place, as is a stratum."""

    def __init__(self, asked: Asked) -> None:
        self.asked, self.alpha = asked, asked.alpha
        self.design = Design.of(asked.rows, asked.shapes)
        self.effects = Effects.fitted(self.design.terms, self.design.start())
        self.covariates: list[Covariate] = [term.covariate for term in self.design.terms]
        self.level = asked.alpha / len(self.covariates)  # each term's share
        self._baselines: dict[int, Baseline] = {}
        self._drawn: dict[tuple[int, int | None], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return restudied, (self.asked,)

    def rng(self, *stream: int) -> np.random.Generator:
        """A generator of its own for each purpose."""
        return np.random.default_rng([self.asked.seed, *stream])

    @cached_property
    def reading(self) -> Reading:
        """The account of the rows."""
        return reading_of(replace(self.asked.rows, covariates=None))

    # The effects

    def draws(self, count: int) -> Array:
        """Coefficients that the data allow. They are always the same, so that all answers go together."""
        if (count, None) not in self._drawn:
            self._drawn[count, None] = self.effects.draws(count, self.rng(0))
        return self._drawn[count, None]

    def is_unbounded(self, at: int) -> bool:
        """Whether some ratio of a term would be 0 or infinite."""
        return bool(self.effects.held[self.effects.parts[at]].any())

    def contrasts(self, at: int, values: Array, reference: float) -> Array:
        """What each coefficient adds to the log ratio of each value, in a column, to the reference."""
        columns = self.design.terms[at].columns(np.append(values, reference))
        contrasts = np.zeros((len(self.effects.penalty), len(values)))
        contrasts[self.effects.parts[at]] = columns[:, :-1] - columns[:, -1:]
        return contrasts

    def log_ratios(self, at: int, values: Array, reference: float) -> Array:
        """A term's effect at some values, less that at the reference."""
        return self.effects.coefficients @ self.contrasts(at, values, reference)

    def _log_limits(self, at: int, contrasts: Array) -> Limits:
        effects, risk, part = self.effects, self.alpha / 2, self.effects.parts[at]
        if at in effects.chances:
            drawn = contrasts[part].T @ self.draws(draws_for_limits(risk))[:, part].T
            limits = np.quantile(drawn, [risk, 1 - risk], axis=1)
            # A direction rules out the other side of no effect, unless the data do so with it.
            ways = {"rises": 1, "falls": -1}.get(self.covariates[at].shape, 0) * contrasts.sum(
                axis=0
            )
            is_wrong = limits * ways < 0
            return tuple(np.where(is_wrong & ~is_wrong.all(axis=0), 0.0, limits))
        reach = -ndtri(risk) * np.sqrt((contrasts * (effects.covariance @ contrasts)).sum(axis=0))
        lower, upper = effects.coefficients @ contrasts + [-reach, reach]
        if len(contrasts[part]) == 1 and effects.held[part].all():  # all are multiples of one
            ends = np.array(
                unbounded.one_limit(effects, np.eye(len(contrasts))[part][0], self.alpha)
            )
            moves = contrasts[part][0] != 0
            lower[moves], upper[moves] = np.sort(ends[:, None] * contrasts[part][0, moves], axis=0)
            return lower, upper
        for place in np.flatnonzero(np.abs(effects.held @ contrasts) > 0):
            lower[place], upper[place] = unbounded.one_limit(
                effects, contrasts[:, place], self.alpha
            )
        return lower, upper

    def ratios(self, at: int, values: Array, reference: float) -> Array:
        """The hazard at some values over that at the reference: estimates, and lower and upper limits."""
        estimates = self.log_ratios(at, values, reference)
        held = widening.hold_estimate(
            estimates, *self._log_limits(at, self.contrasts(at, values, reference))
        )
        with np.errstate(over="ignore"):
            return np.exp([estimates, held.lower, held.upper])

    @cached_property
    def scans(self) -> dict[int, Scan]:
        """The rises and falls of each term that may bend."""
        return {
            at: evidence.scan_of_steps(self.effects, at, self.level, self.rng(1))
            for at in self.effects.chances
        }

    def _p_value(self, at: int) -> float:
        if at in self.scans:
            return self.scans[at].p_value
        if self.is_unbounded(at):
            return unbounded.p_of_none(self.effects, at)
        return evidence.p_of_zero(self.effects.of_term(at), range(self.design.terms[at].size))

    @cached_property
    def p_values(self) -> list[float]:
        """Against no effect, for each term by itself."""
        return list(map(self._p_value, range(len(self.covariates))))

    def pattern(self, at: int) -> str:
        """What the risk is shown to do as a covariate grows. Among several levels, it only "differs"."""
        if at in self.scans:
            return self.scans[at].pattern
        if not self.p_values[at] <= self.level:
            return "unclear"
        own = self.effects.coefficients[self.effects.parts[at]]
        return "differs" if len(own) > 1 else "rises" if own[0] > 0 else "falls"

    def is_contradicted(self, at: int) -> bool:
        """Whether the data reject the shape that the user named."""
        shape = self.covariates[at].shape
        return shape in PATTERNS and self.scans[at].p_against(shape) <= self.level

    @cached_property
    def p_linear(self) -> list[float]:
        """Against a straight line."""
        return evidence.p_of_lines(self.design, self.effects)

    @cached_property
    def p_constant(self) -> list[float]:
        """Against the same effect at all times."""
        return evidence.p_of_constancy(self.design, self.effects)

    @property
    def coarseness(self) -> float:
        """On average, the hazard that a unit meets in the tie in which it fails; 0 if there are no ties."""
        sets = self.design.sets
        met = self._fitted.partial.expected_in_own_slot * np.isin(sets.own, sets.tied)
        return float(met.sum() / sets.deaths.sum())

    # The baselines

    @cached_property
    def _fitted(self) -> Point:
        return Point(self.design.sets, self.design.columns, self.effects.coefficients)

    @cached_property
    def _blocks(self) -> list[slice]:
        """Each stratum's rows, in the order of the risk sets."""
        strata = self.design.rows.stratum
        ends = (
            [len(self.design.sets.order)]
            if strata is None
            else np.bincount(strata.codes).cumsum().tolist()
        )
        return list(map(slice, [0, *ends[:-1]], ends))

    @property
    def strata(self) -> int:
        """How many there are, or 1."""
        return len(self._blocks)

    def baseline(self, stratum: int) -> Baseline:
        """That of a stratum, which must have failures after its origin."""
        if stratum not in self._baselines:
            design, sets, block = self.design, self.design.sets, self._blocks[stratum]
            lives = design.rows.lives.take(sets.order[block])._replace(weights=sets.weights[block])
            origin = 0.0 if lives.entry is None else lives.entry.min()
            if not (lives.durations[lives.event_observed] > origin).any():
                raise refusal(
                    "No {#unit} {#failed} after the origin{where}, so there is no curve to give.",
                    "Join that stratum to another, or leave its rows out."
                    if design.rows.stratum
                    else "",
                    where=f" in {design.rows.stratum.names[stratum]}"
                    if design.rows.stratum
                    else "",
                )
            middle = float(self.effects.coefficients @ design.centre)
            logs = self.effects.coefficients @ design.columns[:, block] - middle
            if np.abs(logs).max() > WIDEST:
                raise refusal(
                    "The risks of the {#units} are too far apart for a curve to be worked out.",
                    "Look for an extreme value of a straight covariate.",
                )
            own = (block.start < sets.reach) & (sets.reach <= block.stop)
            steps = self._fitted.partial.jumps(middle)[own][::-1].cumsum()
            options = self.asked.pattern, self.alpha / self.strata, self.asked.seed
            self._baselines[stratum] = Baseline(
                lives,
                np.exp(logs),
                self.effects.relative_error,
                steps,
                design.pooled.cells,
                *options,
            )
        return self._baselines[stratum]

    def baseline_draws(self, stratum: int, count: int) -> tuple[Array, Array]:
        """Its rates at its knots, and its atom, under each of the `draws`."""
        if (count, stratum) not in self._drawn:
            design, errors = self.design, self.draws(count) - self.effects.coefficients
            # Errors also spread the risks, which raises their mean to second order.
            spread = (errors @ self.effects.peak.information * errors).sum(axis=1)
            level = spread / (2 * design.sets.deaths.sum())
            self._drawn[count, stratum] = self.baseline(stratum).draws(
                design.columns[:, self._blocks[stratum]],
                errors,
                level - errors @ design.centre,
                self.rng(2, stratum),
            )
        return self._drawn[count, stratum]


@muted()  # given when it was first made
def restudied(asked: Asked) -> Study:
    """A stored one is fitted again."""
    return Study(asked)
