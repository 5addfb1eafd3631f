"""The stresses that a user names, and the scale on which each acts."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import as_numbers, check_choice
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.messages import Message, Terms, in_full, refusal
from shapebridge.regression.covariates import places_among

_PER_VOLT, _ZERO = 11604.52, 273.15  # kelvins to an electronvolt, and in 0 degrees Celsius
_COLDEST = 200  # kelvins, under which all the values are more likely Celsius
_AS_KELVIN = Terms("'arrhenius-kelvin'", "arrhenius_kelvin()", "COL:arrhenius-kelvin")
_AS_CELSIUS = Terms("'arrhenius'", "arrhenius()", "COL:arrhenius")


def relations_named(stresses: Any) -> dict[Hashable, str]:
    """Each column's name, with its relation."""
    if not isinstance(stresses, Mapping) or not stresses:
        raise refusal(
            "{@stresses} must give each stress's column and its relation, which is one of {all!r}.",
            all=list(words.RELATIONS),
        )
    return {name: check_choice("stresses", x, words.RELATIONS) for name, x in stresses.items()}


def _question_scale(name: Hashable, relation: str, values: Array) -> None:
    """The column's name settles it, if that says which scale it is."""
    parts, fields = (
        set(words.parts_of(str(name))),
        {"name": name, "low": values.min(), "high": values.max()},
    )
    is_kelvin = parts & {"k", "kelvin", "kelvins", "degk", "tempk"}
    is_celsius = parts & {"c", "celsius", "centigrade", "degc", "tempc"}
    opening = "{name!r} runs from {low:g} to {high:g}."
    if parts & {"f", "fahrenheit", "degf", "tempf"}:
        raise refusal(
            opening + " By its name those are Fahrenheit.", "Convert them to Celsius.", **fields
        )
    if relation == "arrhenius" and (is_kelvin or (values.min() >= _ZERO and not is_celsius)):
        remedy = "If so, use {how}. If they are Celsius, say so in the column's name."
        raise refusal(opening + " Are those kelvins?", remedy, how=_AS_KELVIN, **fields)
    if relation != "arrhenius" and (is_celsius or (values.min() < _COLDEST and not is_kelvin)):
        remedy = "If so, use {how}. If they are kelvins, say so in the column's name."
        raise refusal(opening + " Are those Celsius?", remedy, how=_AS_CELSIUS, **fields)


class Stress(NamedTuple):
    """One column. A factor has `levels`, and its values are their places."""

    name: Hashable
    relation: str
    levels: list[Hashable] | None = None

    @classmethod
    def of(cls, name: Hashable, relation: str, column: pd.Series) -> "Stress":
        """From a column with no gaps."""
        stress = cls(name, relation, Labels.of(column).keys if relation == "factor" else None)
        values = stress.coded(column)
        if relation.startswith("arrhenius"):
            _question_scale(name, relation, values)
        if values.min() == values.max():
            text = (
                "Every {#unit} has {where}, and the effect of a stress takes at least two levels."
            )
            raise refusal(
                text,
                "For life at that one stress, leave it out and fit a plain curve.",
                where=stress.text(values[0]),
            )
        return stress

    def coded(self, column: pd.Series) -> Array:
        """Values as numbers, which are checked."""
        if self.levels is not None:
            values = places_among(self.name, self.levels, column)
        else:
            values = as_numbers(str(self.name), column)[0]
        least = {"arrhenius": -_ZERO, "arrhenius-kelvin": 0.0, "power": 0.0}.get(
            self.relation, -np.inf
        )
        if (bad := ~((values > least) & (values < np.inf))).any():
            text = "{name!r} has {value!r}, and must be " + (
                "a number above {least:g}." if least > -np.inf else "known and finite."
            )
            raise refusal(text, name=self.name, value=values[bad][0], least=least)
        return values

    def doubt_scale(self, values: Array, tested: Array) -> None:
        """Warn of a new temperature that seems to be on the other scale."""
        is_off = (
            values.max() > max(_ZERO, tested.max() + 100)
            if self.relation == "arrhenius"
            else values.min() < min(_COLDEST, tested.min() - 100)
        )
        if self.relation.startswith("arrhenius") and is_off:
            scale = "Celsius" if self.relation == "arrhenius" else "kelvins"
            caution(
                Message(
                    "{name!r} is taken in {scale}, as in the data. Check its value.",
                    name=self.name,
                    scale=scale,
                )
            )

    def columns(self, values: Array) -> Array:
        """What the log of life is straight in; a row to a value."""
        if self.levels is not None:
            return 1.0 * (values[:, None] == np.arange(1, len(self.levels)))
        if self.relation.startswith("arrhenius"):
            return _PER_VOLT / (values[:, None] + _ZERO * (self.relation == "arrhenius"))
        return np.log(values[:, None]) if self.relation == "power" else values[:, None]

    @property
    def terms(self) -> dict[Hashable, str]:
        """The name of each coefficient, and what it is."""
        if self.levels is None:
            return {
                self.name: {"power": "exponent", "exponential": "log of life, for each 1 more"}.get(
                    self.relation, "activation energy, eV"
                )
            }
        first, *others = map(name_of, self.levels)
        return {
            f"{self.name} {x}" if others[1:] else self.name: f"log of life, {x} against {first}"
            for x in others
        }

    def text(self, value: float) -> str:
        """Such as "celsius 40"."""
        return f"{self.name} {in_full(value) if self.levels is None else name_of(self.levels[int(value)])}"
