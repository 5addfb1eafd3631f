"""Life at one stress, as a model that stands wherever a fit's does."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shapebridge._base import Array, muted
from shapebridge.accelerated.laws import LOG_HAZARDS
from shapebridge.accelerated.likelihood import Logs
from shapebridge.accelerated.study import LAWS, Study
from shapebridge.curves.base import Curve
from shapebridge.curves.smooth import SmoothHazard
from shapebridge.data.rows.sources import any_table
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.reading import Reading
from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import UntestableError, refusal
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import PlausibleCurves
from shapebridge.model.stand_in import StandIn
from shapebridge.samples import sample_of
from shapebridge.samples.base import KindTerms, Sample
from shapebridge.trends.scan import Scan

_AT_KNOTS = np.exp(np.linspace(-20, 3.6, 800))  # cumulative hazards
_LARGEST = 200.0  # a log of time
_NODES = np.linspace(-14, 3.4, 175)  # logs of the cumulative hazard, over which a mean is summed
_MASSES = np.exp(_NODES - np.exp(_NODES)) / np.exp(_NODES - np.exp(_NODES)).sum()


def table_from(logs: Logs, unit: str | None) -> Table:
    """Their lives as one sample."""
    if (logs.lower == logs.upper)[logs.failed].all():
        return any_table(np.exp(logs.lower), logs.failed, weights=logs.weights, unit=unit)
    return any_table(np.exp(logs.lower), weights=logs.weights, unit=unit, upper=np.exp(logs.upper))


@dataclass(frozen=True, eq=False, kw_only=True)
class Pinned(SmoothHazard):
    """Its cumulative hazard is known at each knot, so errors do not add up along it."""

    met: Array

    @cached_property
    def _starts(self) -> Array:
        return self.met

    @cached_property
    def _slopes(self) -> Array:
        return 2 * (np.diff(self.met) / self._widths - self.rates[:-1]) / self._widths


class _Drawn(PlausibleCurves):
    """They differ too much in scale to share knots, so each keeps its law."""

    def __init__(self, study: Study, law: str, columns: Array, count: int) -> None:
        draws = study.draws(law, count)
        self._centres, self._spreads = (
            (draws.coefficients @ columns)[:, None],
            draws.spreads[:, None],
        )
        self._members = draws.members
        vars(self).update(time=np.array([0.0, np.inf]), tail=None, watched=None)

    def _lives(self, log_hazards: Array) -> Array:
        errors = [
            np.tile(np.interp(log_hazards, LOG_HAZARDS, x.table), (len(rows), 1))
            for x, rows in self._members.items()
        ]
        return np.exp(np.minimum(self._centres + self._spreads * np.vstack(errors), _LARGEST))

    def cumulative_hazard(self, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            z = (np.log(np.maximum(times, 0.0)) - self._centres) / self._spreads
        return np.exp(
            np.vstack(
                [
                    np.interp(z[rows], x.table, LOG_HAZARDS, -np.inf)
                    for x, rows in self._members.items()
                ]
            )
        )

    def quantile(self, shares: Array) -> Array:
        return self._lives(np.log(-np.log1p(-shares)))

    def restricted_mean(self, times: Array) -> Array:
        lives = self._lives(_NODES)
        return np.column_stack([np.minimum(lives, time) @ _MASSES for time in times])


class AtStress(StandIn):
    """Its data are all the test's lives, each carried to this stress by its acceleration factor."""

    is_whole = True
    terms = KindTerms(
        censoring="right",
        curve="The test, carried over",
        column="carried_over",
        usual_limits="model",
        difference_limits="model",
        at_risk="At risk",
        test="the test's verdict",
        only_limits="model",
    )

    def __init__(self, study: Study, values: Array, law: str) -> None:
        self._study, self._values, self._law = study, values, law
        self._columns, coefficients = study.columns_at(values[None])[0], study.coefficients(law)
        self.source = (study.asked.seed, coefficients.tobytes())
        errors, self._slopes = study.errors_at(_AT_KNOTS, law)
        logs = self._columns @ coefficients + errors
        if np.abs(logs).max() > _LARGEST:
            raise refusal(
                "That stress is too far from those tested for a {#life} to be worked out."
            )
        self.knots = np.append(0.0, np.exp(logs))
        self.data = table_from(
            study.logs.shifted((self._columns - study.columns) @ coefficients), study.rows.unit
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return AtStress, (self._study, self._values, self._law)

    @cached_property
    def curve(self) -> Pinned:
        """Each quantile's log is the average of those under the laws."""
        rates = _AT_KNOTS / (self.knots[1:] * self._slopes)
        rates = np.append(_AT_KNOTS[0] / self.knots[1], rates)
        return Pinned(
            knots=self.knots, rates=rates, met=np.append(0.0, _AT_KNOTS), final_drop=np.inf
        )

    def model(self, label: str, caveat: str) -> Model:
        """It has no set shape."""
        return Model(
            "smooth",
            self.data,
            self.curve,
            {},
            self._study.alpha,
            label,
            caveat=caveat,
            stand_in=self,
        )

    def rivals(self) -> dict[str, tuple[Model, float]]:
        """The same under each law, with the p-value of that law."""
        return {
            x: (AtStress(self._study, self._values, x).model(x, ""), self._study.p_of_law(x))
            for x in LAWS
        }

    def curves(self, count: int) -> PlausibleCurves:
        """With the effects of stress, the spread and the law drawn together."""
        return _Drawn(self._study, self._law, self._columns, count)

    def smooth_rates(self, count: int, rng: np.random.Generator) -> Array:
        """Their hazards at the knots."""
        return np.gradient(
            self.curves(count).cumulative_hazard(self.knots), self.knots, axis=1
        ).clip(0)

    def failures_by(self, times: Array) -> Array:
        """Vast, since the draws already allow for how few there are."""
        return np.full(len(times), 1e12)

    @cached_property
    @muted()
    def _carried(self) -> Sample:
        return sample_of(self.data)

    @property
    def outline(self) -> RiskTable:
        """That of the lives carried over."""
        return self._carried.outline

    @property
    def unconstrained(self) -> Curve:
        """Their curve of no set shape."""
        return self._carried.unconstrained

    alive_at_end = 0.0

    @property
    def failures(self) -> float:
        """Those of the test."""
        return self._study.failures

    @property
    def reading(self) -> Reading:
        """That of the test."""
        return self._study.reading

    @property
    def last_free_rate(self) -> float:
        """The law's."""
        return float(self.curve.rates[-1])

    def numbers_at_risk(self, times: Array) -> Array:
        """Of the lives carried over."""
        return self.outline.at_risk_at(times)

    def scan(self, alpha: float, draws: int | None = None, seed: int = 0) -> Scan:
        """That of the lives carried over would ignore the error in their factors."""
        raise UntestableError("A test's curve has the shape of its law.")
