"""What an accelerated test found, as data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.accelerated.checks import Checks
from shapebridge.accelerated.laws import NAMED
from shapebridge.accelerated.study import LAWS, Study
from shapebridge.messages import refusal
from shapebridge.regression.units import frame_of


@dataclass(frozen=True, eq=False)
class Tested:
    """A study, the values of the stresses in any `use`, and the cautions that were given of its rows."""

    study: Study
    use: Array | None = None
    notes: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Tested, (self.study, self.use, self.notes)

    @cached_property
    def checks(self) -> Checks:
        """Of the spread and of the relation."""
        return Checks(self.study)

    def values_of(self, given: Any) -> Array:
        """A row to each setting of the stresses that a user gives."""
        study = self.study
        frame = frame_of(given, [x.name for x in study.stresses])
        values = np.column_stack([x.coded(frame[x.name]) for x in study.stresses])
        for stress, own, tested in zip(study.stresses, values.T, study.values.T, strict=True):
            stress.doubt_scale(own, tested)
        return values

    def one_setting(self, given: Any) -> Array:
        """The same where there must be just one."""
        if len(values := self.values_of(given)) != 1:
            raise refusal("Give one value of each stress; got {count}.", count=len(values))
        return values[0]

    def name_of(self, values: Array) -> str:
        """Such as "celsius 10, volts 5"."""
        return ", ".join(
            x.text(value) for x, value in zip(self.study.stresses, values, strict=True)
        )

    def factors(self, values: Array, use: Array) -> Array:
        """Life in use over life at each setting: estimates, and lower and upper limits."""
        with np.errstate(over="ignore"):
            return np.exp(
                self.study.contrasts(
                    self.study.columns_at(use[None]) - self.study.columns_at(values)
                )
            )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row to a stress, or to each level of a factor but its first."""
        terms = {name: meaning for x in self.study.stresses for name, meaning in x.terms.items()}
        frame = pd.DataFrame(
            self.study.effects().T,
            pd.Index(list(terms), name="stress"),
            ["estimate", "lower", "upper"],
        )
        return frame.assign(meaning=list(terms.values()))

    @cached_property
    def laws(self) -> pd.DataFrame:
        """A row to a law."""
        study, rows = self.study, []
        for name in LAWS:
            fit = study.fit(NAMED[name]) if name in NAMED else None
            numbers = (fit.spread, fit.log_likelihood) if fit else (np.nan, np.nan)
            rows.append((*study.effects(name)[0], *numbers, study.p_of_law(name)))
        return pd.DataFrame(
            rows,
            pd.Index(LAWS, name="law"),
            [*self.summary.index, "sigma", "log_likelihood", "p_value"],
        )

    def record(self) -> dict[str, Any]:
        """For JSON."""
        checks = {"spread": self.checks.spread, "relation": self.checks.relation}
        return {
            "law": self.study.asked.law,
            "summary": self.summary.reset_index().to_dict("records"),
            "laws": self.laws.reset_index().to_dict("records"),
            **{f"p_{name}": x.p_value for name, x in checks.items()},
        }
