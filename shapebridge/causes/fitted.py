"""A model for each cause, and what follows from them together."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shapebridge._base import Array, caution
from shapebridge.causes.counts import CauseCounts
from shapebridge.curves.competing import Competing
from shapebridge.data.tables.intervals import Table
from shapebridge.fitters.base import ShapeFitter, model_of
from shapebridge.fitters.choice import assumed_fit, misses, smooth_fit, unshaped_fit
from shapebridge.limits import widening
from shapebridge.limits.incidence import aalen_johansen, incidence_limits
from shapebridge.messages import Message, RefusalError, message_of
from shapebridge.model.model import Model
from shapebridge.model.plausible_curves import smooth_curves
from shapebridge.model.tails import tail_of
from shapebridge.samples import Sample, sample_of
from shapebridge.shapes import SHAPES
from shapebridge.simulation.engine import draws_for_limits
from shapebridge.trends.scan import Scan

RARE = 5  # failures; a cause with fewer gets no shape and no test
NET = Message(
    "This is {#life} if no other cause acted, which assumes that the causes are independent. 1 less "
    "that {#survival} overstates the share who {#fail} through this cause: for that, see the incidence."
)


class Incidence(NamedTuple):
    """Each has a row to a cause, and a column to a time."""

    estimate: Array
    lower: Array
    upper: Array
    aalen_johansen: Array


@dataclass(frozen=True, eq=False)
class FittedCauses:
    """The counts, and each cause's scan for trends and its model, with the others censored."""

    counts: CauseCounts
    scans: list[Scan]
    models: list[Model]
    alpha: float

    @classmethod
    def of(
        cls, counts: CauseCounts, shapes: Mapping[Hashable, str], alpha: float
    ) -> "FittedCauses":
        """Fit each cause, under any shape that is named for it."""
        samples = [sample_of(counts.table_of([place])) for place in range(len(counts.names))]
        tested = max(sum(not _is_rare(sample) for sample in samples), 1)
        scans = [_scan(sample, alpha / tested) for sample in samples]
        models = [
            _model(name, sample, scan, shapes.get(name), alpha)
            for name, sample, scan in zip(counts.names, samples, scans, strict=True)
        ]
        return cls(counts, scans, models, alpha)

    def competing(self, times: Array | None = None) -> Competing:
        """Survival and the incidences, at the knots and these times."""
        return Competing([model.curve for model in self.models], times)

    def incidence(self, times: Array, risk: float) -> Incidence:
        """Past the data there is no estimate unless all have failed.

        The upper limit there allows for all those whom the other causes have not taken.
        """
        table, deaths = self.counts.table, self.counts.deaths
        inside, past = np.minimum(times, table.time[-1]), times > table.time[-1]
        estimate = self.competing(inside).incidence(inside)
        plain = np.array([aalen_johansen(table, own, inside) for own in deaths])
        lower, upper = np.array(
            [incidence_limits(table, own, inside, risk) for own in deaths]
        ).swapaxes(0, 1)
        held = widening.hold_estimate(estimate, lower, upper)
        most = held.upper
        if table.survival[-1] > 0 and past.any():
            taken = [
                incidence_limits(table, deaths.sum(axis=0) - x, inside, risk)[0] for x in deaths
            ]
            most = np.where(past, np.maximum(1 - np.array(taken), most), most)
        unknown = past & (estimate.sum(axis=0) < 1 - 1e-12)
        return Incidence(
            np.where(unknown, np.nan, estimate),
            held.lower,
            most,
            np.where(past & (table.survival[-1] > 0), np.nan, plain),
        )

    def with_tail(self, times: Array, risk: float, tail: str) -> Incidence:
        """Past the data, those still alive are shared out as the causes' own tails would take them.

        The limits there are the smooth model's.
        """
        whole, rng = self.joined(range(len(self.models))), np.random.default_rng(0)
        end, found = whole.curve.end, self.incidence(np.minimum(times, whole.curve.end), risk)
        grid = np.union1d(
            whole.smooth_curve.knots[:: len(whole.smooth_curve.knots) // 40 + 1], [end, *times]
        )
        met, later = (
            np.zeros((len(self.models), draws_for_limits(risk), len(grid))),
            np.zeros(found.estimate.shape),
        )
        for place, model in enumerate(self.models):
            if model.sample.outline.observed[1:].any():
                met[place] = smooth_curves(model, met.shape[1], rng, tail).cumulative_hazard(grid)
                later[place] = tail_of(model, tail).cumulative(times)[0]
        lost = whole.curve.final_survival * -np.expm1(-tail_of(whole, tail).cumulative(times)[0])
        estimate = found.estimate + lost * _shares(later)
        falls = -np.diff(np.exp(-met.sum(axis=0)), prepend=1.0)
        drawn = (falls * _shares(np.diff(met, prepend=0.0))).cumsum(axis=-1)[
            ..., grid.searchsorted(times)
        ]
        limits = np.where(times > end, np.quantile(drawn, [risk, 1 - risk], axis=1), found[1:3])
        held = widening.hold_estimate(estimate, *limits)
        return Incidence(estimate, held.lower, held.upper, found.aalen_johansen)

    def joined(self, kept: Sequence[int]) -> Model:
        """Life under these causes alone."""
        parts = tuple(self.models[place] for place in kept)
        gone = [str(name) for place, name in enumerate(self.counts.names) if place not in kept]
        curve = Competing([part.curve for part in parts]).curve()
        patterns = {part.pattern for part in parts if part.sample.failures}
        name = (
            {"rises": "ifr", "falls": "dfr"}.get(str(patterns.pop()))
            if len(patterns) == 1
            else None
        )
        name = parts[0].name if len(parts) == 1 else name
        bases = {part.basis for part in parts}
        model = Model(
            name or ("smooth" if all(part.is_smooth for part in parts) else "none"),
            self.counts.table_of(kept) if gone else self.counts.data,
            curve,
            parts[0].settings if len(parts) == 1 else {},
            self.alpha,
            f"without {' and '.join(gone)}" if gone else "all causes",
            next(basis for basis in ("contradicted", "chosen", "given") if basis in bases),
            parts,
        )
        if not gone:
            return model
        everything = self.competing()
        caveat = Message(
            "{#Life} without {gone} assumes that the causes are independent, which no data can check.",
            gone=" and ".join(gone),
        )
        return replace(
            model, caveat=caveat, bounds=(everything.curve(), everything.spared_by(kept))
        )


def _shares(parts: Array) -> Array:
    total = parts.sum(axis=0)
    return np.divide(parts, total, np.zeros(parts.shape), where=total > 0)


def _is_rare(sample: Sample) -> bool:
    later = sample.outline.observed[1:]
    return bool(later.sum() < RARE or np.count_nonzero(later) < 2)


def _scan(sample: Sample, alpha: float) -> Scan:
    untested = Scan.untested(sample.clock.origin, sample.clock.end, alpha)
    if _is_rare(sample):
        return untested
    try:
        return sample.quick_scan(alpha)
    except RefusalError as error:
        return replace(untested, limit=message_of(error))


def _chosen(data: Table, scan: Scan, alpha: float) -> ShapeFitter:
    sample = sample_of(data)
    if _is_rare(sample) or sample.is_coarse:
        return unshaped_fit(data, alpha)
    smooth = smooth_fit(data, scan.pattern, alpha)
    return unshaped_fit(data, alpha) if misses(smooth) else smooth


def _model(name: Hashable, sample: Sample, scan: Scan, shape: str | None, alpha: float) -> Model:
    if shape is None:
        model = model_of(_chosen(sample.data, scan, alpha))
        return replace(model, label=name, caveat=NET, basis="chosen")
    if shape == "none" or not sample.outline.observed[1:].any():
        fit = unshaped_fit(sample.data, alpha)
    elif shape == "smooth":
        fit = smooth_fit(sample.data, "unclear", alpha)
    else:
        fit = assumed_fit(sample.data, SHAPES[shape], alpha)
    model = replace(model_of(fit), label=name, caveat=NET)
    if model.pattern is None or not scan.p_against(model.pattern) <= scan.alpha:
        return model
    caution(Message("For {a}, the data contradict the assumption {b}.", a=name, b=model.assumption))
    return replace(model, basis="contradicted")
