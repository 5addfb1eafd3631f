"""The covariates that a user names, and what the data hold of each."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns.checks import check_choice, one_column
from shapebridge.data.columns.words import EFFECTS
from shapebridge.data.rows.labels import Labels, name_of
from shapebridge.messages import RefusalError, Terms, in_full, named, refusal, rounded

PATTERNS = ("rises", "falls", "hump", "bathtub")
FEW_VALUES = 6  # a number with more is smooth, unless the user says otherwise
MOST_LEVELS = 100
_MARKS = 200
_FAR = 10  # times the range of all the other values
_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal"}
_ORDERING = Terms(
    "Make it an ordered Categorical", "Make it an ordered() factor", "Code its levels as numbers"
)


def shapes_named(
    covariates: Any, outcome: Sequence[Any] = (), argument: str = "covariates"
) -> dict[Hashable, str | None]:
    """Each column's name, with its shape if the user gives one."""
    if isinstance(covariates, str):
        covariates = [covariates]
    if not pd.api.types.is_list_like(covariates) or not len(covariates):
        raise refusal("{name} must name at least one column.", name=named(argument))
    if used := [x for x in outcome if x is not None and x in list(covariates)]:
        raise refusal("{name!r} is part of the outcome, so it cannot be a covariate.", name=used[0])
    if not isinstance(covariates, Mapping):
        return dict.fromkeys(covariates)
    return {
        name: None if shape is None else check_choice(argument, shape, EFFECTS)
        for name, shape in covariates.items()
    }


def _is_numeric(name: Hashable, column: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind.startswith(("date", "time", "period")):
        text = "{name!r} holds dates or spans of time."
        raise refusal(text, "Turn it into numbers, such as years.", name=name)
    if kind.startswith("mixed") and kind not in _NUMBERS:
        text = "{name!r} has both numbers and text."
        raise refusal(text, "Correct it, or make it all one or the other.", name=name)
    return kind in _NUMBERS


def _is_truth(column: pd.Series) -> bool:
    return bool(pd.api.types.infer_dtype(column) == "boolean")


def _numbers(name: Hashable, column: pd.Series) -> Array:
    values: Array = column.to_numpy(float, na_value=np.nan)
    if np.isinf(values).any():
        raise refusal("{name!r} has an infinite value.", "Correct the row or remove it.", name=name)
    return np.where(np.isnan(values), np.nan, values)  # R's NA is a NaN of which NumPy warns


@dataclass(frozen=True, eq=False)
class Covariate:
    """One column. A factor has `levels`, and its values are their places.

    `marks` are its quantiles among the units, at equal steps from least to greatest. `values` are
    its distinct ones, if it is a factor or has few.
    """

    name: Hashable
    shape: str
    levels: list[Hashable] | None
    marks: Array
    values: Array | None

    @classmethod
    def of(
        cls, name: Hashable, shape: str | None, column: pd.Series, shares: Array | None
    ) -> tuple["Covariate", Array]:
        """From a column with no gaps, and the number of units that each row stands for; with its values."""
        levels = None
        if shape != "factor" and _is_numeric(name, column):
            x = _numbers(name, column)
        else:
            labels = Labels.of(column)
            x, levels = labels.codes.astype(float), labels.keys
            _doubt_levels(name, shape, column, levels)
            shape = _of_factor(name, shape, column, len(levels))
        if shares is None:
            ordered, so_far = np.sort(x), np.arange(1.0, len(x) + 1)
        else:
            ordered, so_far = x[order := x.argsort()], shares[order].cumsum()
        values = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        if len(values) < 2:
            text = (
                "{name!r} is the same in every row that is used, so it has no effect to estimate."
            )
            raise refusal(text, "Leave it out.", name=name)
        if len(values) < 3 and shape in ("hump", "bathtub"):
            raise RefusalError(f"{name!r} has only two values, so its effect cannot turn.")
        if shape is None or (shape == "smooth" and len(values) == 2):
            shape = "smooth" if len(values) > FEW_VALUES else "linear"
        marks = ordered[so_far.searchsorted(np.linspace(0, 1 - 1e-9, _MARKS + 1) * so_far[-1])]
        marks[-1] = ordered[-1]
        is_few = levels is not None or len(values) <= FEW_VALUES
        found = cls(name, shape, levels, marks, values if is_few else None)
        if levels is None and len(values) > 2:
            found._doubt_outliers()
        return found, x

    def _doubt_outliers(self) -> None:
        gaps = np.diff(self.marks)
        at, rest = int(gaps.argmax()), gaps.sum() - gaps.max()
        if 0 < rest < gaps[at] / _FAR and not _MARKS / 5 < at < 4 * _MARKS / 5:
            far = self.marks[0 if at < _MARKS / 2 else -1]
            caution(
                f"{self.name!r} has the value {in_full(far)}, which is far from all the others.",
                "If it is a slip, or a code for a missing value, correct it.",
            )

    def quantile(self, share: float) -> float:
        """One of its own values."""
        return float(self.marks[round(share * _MARKS)])

    @property
    def ends(self) -> tuple[float, float]:
        """The least value and the greatest."""
        return float(self.marks[0]), float(self.marks[-1])

    @property
    def typical_pair(self) -> tuple[float, float]:
        """The lower quartile and the upper; or if those are equal, the nearest such pair that is not."""
        pairs = ((self.quantile(x), self.quantile(1 - x)) for x in (0.25, 0.1, 0.05, 0.01, 0))
        return next(pair for pair in pairs if pair[0] < pair[1])

    def coded(self, given: Any) -> Array:
        """New values as numbers, with NaN for a missing one."""
        column = pd.Series(one_column("at", [given] if isinstance(given, str) else given))
        if self.levels is None:
            column = column.astype(object) if column.dtype == "category" else column
            if column.notna().any() and not (_is_truth(column) or _is_numeric(self.name, column)):
                raise RefusalError(f"{self.name!r} must be numbers, as it was in the data.")
            return _numbers(self.name, column)
        return places_among(self.name, self.levels, column)

    def label(self, value: float) -> Hashable:
        """A value as the user has it."""
        return value if self.levels is None else self.levels[int(value)]

    def text(self, value: float) -> str:
        """The same in a sentence, with the digits that tell it from the other values."""
        if self.levels is not None:
            return name_of(self.label(value))
        if float(value).is_integer() or self.values is not None:
            return in_full(value)
        return rounded(value, 3, min(abs(value), np.ptp(self.typical_pair)))


def _spelt(level: Hashable) -> str:
    return normalize("NFC", name_of(level))


def places_among(name: Hashable, levels: list[Hashable], column: pd.Series) -> Array:
    """Which level each new value is, by how it is written; NaN for a missing one."""
    places = {_spelt(level): place for place, level in enumerate(levels)}
    if [x.casefold() for x in places] == ["false", "true"]:
        places |= {"0": 0, "1": 1}
    codes, found = pd.factorize(column)
    if unknown := [x for x in found if _spelt(x) not in places]:
        raise refusal(
            "{name!r} has {level!r}, which the data do not: their levels are {levels!r}.",
            name=name,
            level=name_of(unknown[0]),
            levels=[name_of(x) for x in levels[:20]],
        )
    return np.array([*(places[_spelt(x)] for x in found), np.nan])[codes]


def _doubt_levels(
    name: Hashable, shape: str | None, column: pd.Series, levels: list[Hashable]
) -> None:
    if "" in levels:
        caution(
            f"In {name!r}, empty text is taken as a level.",
            "If it is a missing value, make it one.",
        )
    is_text = column.dtype != "category" and shape != "factor" and len(levels) > FEW_VALUES
    if is_text and pd.to_numeric(pd.Series(levels), "coerce").notna().all():
        caution(
            f"{name!r} holds numbers as text, so each is a level of its own.",
            "Convert it to numbers.",
        )


def _of_factor(name: Hashable, shape: str | None, column: pd.Series, count: int) -> str:
    """Only ordered levels can be given a shape."""
    if count > MOST_LEVELS:
        raise refusal(
            "{name!r} has {count:,} different labels, and a factor may have {most}.",
            "If they are numbers, convert them; if they are sites or sets, use them as strata.",
            name=name,
            count=count,
            most=MOST_LEVELS,
        )
    if shape in (None, "linear", "factor"):
        return "factor"
    is_ordered = getattr(column.dtype, "ordered", False)
    if not (is_ordered or _is_truth(column)):
        raise refusal(
            "The levels of {name!r} have no order, so its effect cannot be {shape!r}.",
            "{how}, or give it no shape.",
            name=name,
            shape=shape,
            how=_ORDERING,
        )
    return "factor" if shape == "smooth" and count == 2 else str(shape)
