"""The curve of one unit, or the average of many, as a model that stands wherever a fit's does."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from shapebridge._base import Array
from shapebridge.curves.base import Curve
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.columns.checks import Lifetimes
from shapebridge.data.tables.risk import RiskTable
from shapebridge.estimators.smooth import KNOTS_TO_A_CELL
from shapebridge.estimators.star_shaped import kaplan_meier
from shapebridge.fitters.choice import SHAPE_OF
from shapebridge.messages import Message, RefusalError, UntestableError, refusal
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves, integrated
from shapebridge.model.stand_in import StandIn
from shapebridge.regression.baseline import Baseline, outline_of, table_of
from shapebridge.regression.study import Study
from shapebridge.regression.units import Units, banded
from shapebridge.samples.base import KindTerms
from shapebridge.trends.scan import Scan

FINE, ROUGH = 1000, 16  # groups of like units: for the estimate, and for its limits
_MOST_KNOTS = 400


class Mix(NamedTuple):
    """The units of one stratum in groups: each group's share of all the units, and its mean columns."""

    stratum: int
    shares: Array
    columns: Array

    @classmethod
    def of(cls, study: Study, units: Units, weights: Array, most: int) -> list["Mix"]:
        """One for each stratum."""
        logs, strata, found = units.logs(study), units.by_stratum(), []
        for stratum, rows in strata.items():
            groups = banded(logs[rows], max(most // len(strata), 6))
            shares = np.bincount(groups, weights[rows]) / weights.sum()
            found.append(cls(stratum, shares, units.means(study, rows, groups, weights[rows])))
        return found


def _averaged(parts: Sequence[tuple[Array, Array, Array, Array]]) -> tuple[Array, Array]:
    """The cumulative hazard and hazard of a mixture.

    For each stratum it takes its groups' shares and risks, and its baseline's cumulative hazard and hazard.
    """
    if len(parts) == len(parts[0][0]) == 1:
        _, risk, met, rates = parts[0]
        return risk * met, risk * rates
    least = np.min([risks.min(axis=1)[:, None] * met for _, risks, met, _ in parts], axis=0)
    alive, failing = np.zeros((2, *least.shape))
    for shares, risks, met, rates in parts:
        weighed = np.zeros(least.shape)
        for share, risk in zip(shares, risks.T[..., None], strict=True):
            own = np.exp(least - risk * met) * share  # relative to the group that is most alive
            alive += own
            weighed += own * risk
        failing += weighed * rates
    return least - np.log(alive), failing / alive


class Predicted(StandIn):
    """What a regression says of some units, in the place of a sample of their own.

    Its curve of no set shape is Breslow's.
    If the units are `sampled` from a population, that is their number, and the limits allow for it.
    """

    data: RiskTable
    terms = KindTerms(
        censoring="right",
        curve="Breslow",
        column="breslow",
        usual_limits="model",
        difference_limits="model",
        at_risk="At risk, of all kinds",
        test="the regression's verdict",
        only_limits="model",
    )

    def __init__(
        self, study: Study, fine: list[Mix], rough: list[Mix], sampled: float = 0.0
    ) -> None:
        self._study, self._fine, self._rough, self._sampled = study, fine, rough, sampled
        self.baselines: list[Baseline] = [study.baseline(mix.stratum) for mix in fine]
        self.source = (study.asked.seed, study.effects.coefficients.tobytes())
        self.is_of_one_kind = sum(len(mix.shares) for mix in fine) == 1
        self.knots, self._drawn = self._shared_knots(), dict[int, tuple[Array, Array]]()
        self.data = self.baselines[0].table if len(fine) == 1 else self._shared_table()

    def __reduce__(self) -> tuple[Any, ...]:
        return Predicted, (self._study, self._fine, self._rough, self._sampled)

    def _shared_knots(self) -> Array:
        each = [x.spline.layout.edges for x in self.baselines]
        origin, end = max(x[0] for x in each), min(x[-1] for x in each)
        if origin >= end:
            raise RefusalError(
                "These strata are never followed at the same time, so they have no average curve."
            )
        knots = np.unique(np.concatenate(each).clip(origin, end))
        return np.union1d(knots[:: len(knots) // _MOST_KNOTS + 1], end)

    def _shared_table(self) -> RiskTable:
        (origin, end), parts = self.knots[[0, -1]], []
        for baseline in self.baselines:
            time, failed, entry, weights, unit = baseline.lives
            entry = np.maximum(np.zeros(len(time)) if entry is None else entry, origin)
            assert weights is not None
            kept = ((time > origin) | (baseline.table.time[0] == origin)) & (entry < end)
            parts.append(
                [x[kept] for x in (np.minimum(time, end), failed & (time <= end), entry, weights)]
            )
        table = table_of(Lifetimes(*map(np.concatenate, zip(*parts, strict=True)), unit))  # type: ignore[arg-type, call-arg]
        if not table.observed[1:].any():
            raise refusal("No {#unit} {#failed} while all these strata were followed.")
        return table

    def _mixed(
        self, mixes: list[Mix], effects: Array, bases: Iterable[tuple[Array, Array]]
    ) -> tuple[Array, Array]:
        """Atoms and rates, for each row of effects; from those of each stratum's baseline."""
        parts = []
        for mix, baseline, (rates, atoms) in zip(mixes, self.baselines, bases, strict=True):
            own = baseline.spline.layout.edges
            if len(mixes) > 1:
                rates = make_interp_spline(own, rates, 1, axis=1)(self.knots)
            met = integrated(rates, self.knots) + atoms[:, None] * (own[0] == self.knots[0])
            parts.append((mix.shares, np.exp(effects @ mix.columns), met, rates))
        met, rates = _averaged(parts)
        return np.where(met[:, 0] > 1e-14, met[:, 0], 0.0), rates

    def _estimate(self, mixes: list[Mix], curves: Iterable[SmoothHazard]) -> tuple[Array, Array]:
        bases = ((x.rates[None, ::KNOTS_TO_A_CELL], np.array([x.atom])) for x in curves)
        return self._mixed(mixes, self._study.effects.coefficients[None], bases)

    @cached_property
    def curve(self) -> SmoothHazard:
        """The prediction."""
        curves = [x.curve for x in self.baselines]
        (atom,), (rates,) = self._estimate(self._fine, curves)
        misfit = next(filter(None, (x.misfit for x in curves)), None)
        return SmoothHazard(knots=self.knots, rates=rates, atom=float(atom), misfit=misfit)

    def model(self, label: str, caveat: str = "") -> Model:
        """An average keeps no shape of its parts, but for a risk that falls."""
        patterns = {x.fitted[0] for x in self.baselines}
        pattern = patterns.pop() if patterns == {"falls"} or self.is_of_one_kind else None
        basis = "chosen" if self._study.asked.pattern is None else "given"
        if pattern and basis == "given" and any(x.is_contradicted for x in self.baselines):
            basis = "contradicted"
        name, alpha = SHAPE_OF.get(str(pattern), "smooth"), self._study.alpha
        return Model(
            name, self.data, self.curve, {}, alpha, label, basis, caveat=caveat, stand_in=self
        )

    def _resampled(self, mix: Mix, count: int) -> Mix:
        shares = self._study.rng(3).dirichlet(mix.shares * self._sampled, count)
        return mix._replace(shares=shares.T[..., None])

    def _draws(self, count: int) -> tuple[Array, Array]:
        if count not in self._drawn:
            bases = (self._study.baseline_draws(mix.stratum, count) for mix in self._rough)
            mixes = (
                [self._resampled(mix, count) for mix in self._rough]
                if self._sampled
                else self._rough
            )
            atoms, rates = self._mixed(mixes, self._study.draws(count), bases)
            rough = self._estimate(self._rough, (x.curve for x in self.baselines))[1]
            self._drawn = {count: (atoms, rates * (self.curve.rates / rough))}
        return self._drawn[count]

    def smooth_rates(self, count: int, rng: np.random.Generator) -> Array:
        """Hazards that the data allow, with the effects and the baseline drawn together."""
        return self._draws(count)[1]

    def atoms(self, atom: float, count: int, rng: np.random.Generator) -> Array:
        """Those that go with them."""
        return self._draws(count)[0][:, None]

    def curves(self, count: int) -> PlausibleCurves:
        """The same as cumulative hazards."""
        atoms, rates = self._draws(count)
        return PlausibleCurves(self.knots, atoms[:, None] + integrated(rates, self.knots))

    @cached_property
    def last_free_rate(self) -> float:
        """That under baselines of no set shape."""
        return float(
            self._estimate(self._fine, (x.spline.curve(None, x.atom) for x in self.baselines))[1][
                0, -1
            ]
        )

    @cached_property
    def outline(self) -> RiskTable:
        """Counts whose Kaplan-Meier curve is Breslow's for these units."""
        times, origin = self.data.time[self.data.observed > 0], self.knots[0]
        parts = []
        for mix, baseline in zip(self._rough, self.baselines, strict=True):
            own, steps = (
                baseline.table.time[baseline.table.observed > 0],
                np.append(0.0, baseline.steps),
            )
            before = steps[own.searchsorted(origin, "right")] * (baseline.table.time[0] < origin)
            met = steps[None, own.searchsorted(times, "right")] - before
            risks = np.exp(self._study.effects.coefficients[None] @ mix.columns)
            parts.append((mix.shares, risks, met, np.zeros(1)))
        return outline_of(self.data, _averaged(parts)[0][0])

    @property
    def failures(self) -> float:
        """Those of the regression."""
        return float(self._study.design.sets.deaths.sum())

    @property
    def reading(self) -> Any:
        """That of the regression."""
        return self._study.reading

    def numbers_at_risk(self, times: Array) -> Array:
        """In these strata."""
        return self.data.at_risk_at(times)

    @cached_property
    def unconstrained(self) -> Curve:
        """Breslow's curve."""
        return kaplan_meier(self.outline)

    def scan(self, alpha: float, draws: int | None = None, seed: int = 0) -> Scan:
        """That of the baseline, if the units are alike."""
        if not self.is_of_one_kind:
            raise UntestableError(Message("This curve is an average of unlike {#units}."))
        return replace(self.baselines[0].scan, alpha=alpha)
