"""Run the tests behind an assessment, and combine them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtri

from shapebridge.data.risk import RiskTable
from shapebridge.inference.exponentiality import (
    AGEING,
    IMPROVING,
    LIMIT_LAW_FAILURES,
    ageing_p_values,
)
from shapebridge.inference.membership import membership_p_values
from shapebridge.inference.null import Observed
from shapebridge.inference.simulation import draws_for
from shapebridge.inference.transform import DIRECTIONS, follow_up_is_short
from shapebridge.inference.transition import TransitionPoint, locate_transition
from shapebridge.shapes import SHAPES

CLASSES = [name for name, shape in SHAPES.items() if shape.boundary]
_PLAINLY_LARGE = 20  # draws as extreme as the data, after which a simulation stops
_MOST_FOR_NBU = 5000  # failures; past this NBU and NWU would take longer than all the rest


def _weibull_shapes(table: RiskTable, alpha: float) -> tuple[float, float]:
    """Likelihood interval for a Weibull shape: a yardstick for a missed trend."""
    log_age = np.log((table.time[1:] - table.time[0]) / (table.time[-1] - table.time[0]))
    failures, total = table.observed.sum(), table.observed[1:] @ log_age

    def cost(shape: float) -> float:
        exposure = table.at_risk[1:] @ np.diff(np.exp(shape * log_age), prepend=0.0)
        return float(failures * np.log(exposure / shape) - shape * total)

    best = minimize_scalar(cost, bounds=(0.01, 100))
    cutoff = best.fun + ndtri(alpha / 2) ** 2 / 2
    low, high = (
        brentq(lambda shape: cost(shape) - cutoff, best.x, end) if cost(end) > cutoff else end
        for end in (0.01, 100)
    )
    return low, high


@dataclass(frozen=True)
class Evidence:
    """P-values by alternative (`trends`), by class (`classes`) and by direction of transition."""

    table: RiskTable
    alpha: float
    trends: dict[str, float]
    classes: dict[str, float]
    transitions: list[TransitionPoint]
    weibull_shapes: tuple[float, float]

    @classmethod
    def gather(
        cls, table: RiskTable, alpha: float, n_resamples: int | None, **options: Any
    ) -> "Evidence":
        """Run every test."""
        sample = Observed.of(table)
        options["stop_after"] = _PLAINLY_LARGE
        skipped = ("nbu", "nwu") if sample.failures > _MOST_FOR_NBU else ()

        def draws(most: int, tests: int) -> int:
            # With fewer, not even the most extreme sample could be significant after adjustment.
            return max(
                draws_for(n_resamples, table.total, most), int(np.ceil(2 * tests / alpha)) - 1
            )

        names = [name for name in (*AGEING, *IMPROVING) if name not in skipped]
        asked = None if sample.failures >= LIMIT_LAW_FAILURES else draws(1999, len(names))
        trends, _ = ageing_p_values(sample, names, asked, **options)
        tests = [(name, "ks") for name in CLASSES if name not in skipped]
        classes, _ = membership_p_values(
            sample, tests, settled_above=alpha, n_resamples=draws(499, 1), **options
        )
        transitions = [
            locate_transition(
                table, sample, way, alpha, "inversion", n_resamples=draws(999, 1), **options
            )
            for way in DIRECTIONS
        ]
        return cls(
            table,
            alpha,
            {name: result.p_value for name, result in trends.items()},
            {name: classes[name, "ks"].p_value for name, _ in tests},
            transitions,
            _weibull_shapes(sample.untied, alpha),
        )

    @property
    def adjusted(self) -> dict[str, float]:
        """Holm's adjustment of the p-values for ageing, over both directions together."""
        order = sorted(self.trends, key=self.trends.__getitem__)
        scaled = [self.trends[name] * (len(order) - rank) for rank, name in enumerate(order)]
        return dict(
            zip(order, np.minimum(np.maximum.accumulate(scaled), 1.0).tolist(), strict=True)
        )

    def strongest(self, alternatives: Any) -> float:
        """Least adjusted p-value among some alternatives."""
        return min(p for name, p in self.adjusted.items() if name in alternatives)

    @property
    def transition(self) -> TransitionPoint | None:
        """The significant transition, if there is exactly one."""
        found = [turn for turn in self.transitions if turn.significant]
        return found[0] if len(found) == 1 else None

    def rejection(self, name: str) -> str | None:
        """Why a class is rejected, if it is."""
        if self.classes.get(name, 1.0) <= self.alpha:
            return "rejected"
        for wider, p_value in reversed(self.classes.items()):
            if p_value <= self.alpha and SHAPES[name].lies_in(wider):
                return f"rejected, as it lies within {SHAPES[wider].title}"
        one_way = SHAPES[name].lies_in("nbue") or SHAPES[name].lies_in("nwue")
        if one_way and any(turn.significant for turn in self.transitions):
            return "rejected by the transition"
        return None

    @property
    def not_rejected(self) -> list[str]:
        """Names of the classes that stand."""
        return [name for name in CLASSES if self.rejection(name) is None]

    def summary(self) -> pd.DataFrame:
        """One row to a test."""
        rows: list[tuple[str, str, float, float, str]] = []
        for question, names in (("wear-out?", AGEING), ("improvement?", IMPROVING)):
            for name in filter(self.trends.__contains__, names):
                adjusted = self.adjusted[name]
                reading = "evidence" if adjusted <= self.alpha else "no clear evidence"
                rows.append((question, name, self.trends[name], adjusted, reading))
        for name in CLASSES:
            reading = self.rejection(name) or (
                "not rejected" if name in self.classes else "not tested"
            )
            rows.append(("class holds?", name, self.classes.get(name, np.nan), np.nan, reading))
        for turn in self.transitions:
            reading = f"found, near {turn.time:.4g}" if turn.significant else "none found"
            if follow_up_is_short(self.table):
                reading += "; follow-up is too short to judge"
            rows.append(("transition?", turn.direction, turn.p_value, np.nan, reading))
        return pd.DataFrame(
            rows, columns=["question", "shape", "p_value", "adjusted_p_value", "conclusion"]
        )
