"""A column that puts each row in a group, a stratum or a cause."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from shapebridge._base import Array, Index, caution
from shapebridge.data.columns.checks import one_column
from shapebridge.messages import refusal


class Labels(NamedTuple):
    """Each row's place among some `keys`, or -1 for none.

    `names` are the keys as a sentence has them, and `titles` are the names of the columns.
    """

    codes: Index
    keys: list[Hashable]
    names: list[str]
    titles: tuple[str, ...] = ("",)

    @classmethod
    def of(cls, values: Any, argument: str = "by", title: Any = None) -> "Labels":
        """The levels of a column, in order. A frame gives each combination of its columns'."""
        if isinstance(values, pd.DataFrame):
            parts = [cls.of(column) for _, column in values.items()]
            levels = np.column_stack([part.codes for part in parts])
            known, codes = (levels >= 0).all(axis=1), np.full(len(levels), -1)
            codes[known], found = pd.MultiIndex.from_arrays(levels[known].T).factorize(sort=True)
            keys = [tuple(x.keys[at] for x, at in zip(parts, row, strict=True)) for row in found]
            titles = tuple(map(str, values.columns))
            return cls(codes, list(keys), names_of(keys, titles), titles)
        column = values if isinstance(values, pd.Categorical) else one_column(argument, values)
        try:
            codes, found = pd.factorize(column, sort=True)
        except TypeError:  # numbers among words
            codes, found = pd.factorize(column)
        codes, keys = _spelt_alike(codes, list(pd.Index(found)))
        title = title or getattr(values, "name", None)
        titles = (title if isinstance(title, str) else "",)
        return cls(codes, list(keys), names_of(keys, titles), titles)

    def take(self, rows: Array) -> "Labels":
        """Select rows by mask or position."""
        return self._replace(codes=self.codes[rows])

    def compact(self) -> "Labels":
        """The same without the keys that no row has."""
        used = np.bincount(self.codes + 1, minlength=len(self.keys) + 1)[1:] > 0
        keys, names = ([x[at] for at in used.nonzero()[0]] for x in (self.keys, self.names))
        return Labels(np.append(used.cumsum() - 1, -1)[self.codes], keys, names, self.titles)  # type: ignore[arg-type]

    def members(self) -> list[Index]:
        """The rows of each key."""
        order = self.codes.astype(np.min_scalar_type(-len(self.keys) - 1)).argsort(kind="stable")
        return np.split(order, self.codes[order].searchsorted(np.arange(len(self.keys))))[1:]


def bare(label: str) -> str:
    """A label without what slips in typing: letter case and width, spaces and full stops."""
    return re.sub(r"\s|(?<!\d)\.|\.(?!\d)", "", normalize("NFKC", label).casefold())


def _spelt_alike(codes: Index, keys: list[Any]) -> tuple[Index, list[Any]]:
    """Join labels that differ only in how an accent is encoded, and warn of any that nearly agree."""
    places: dict[Any, int] = {}
    spelt = [normalize("NFC", key) if isinstance(key, str) else key for key in keys]
    joined = [places.setdefault(key, len(places)) for key in spelt]
    first: dict[str, str] = {}
    for key in (key for key in places if isinstance(key, str)):
        if (other := first.setdefault(bare(key), key)) != key:
            caution(
                f"{other!r} and {key!r} are taken as different labels.",
                "If they are one, spell them alike.",
            )
    return codes if len(places) == len(keys) else np.append(joined, -1)[codes], list(places)


def name_of(key: Hashable) -> str:
    """A key as it is written. Codes become floats in a column with gaps, but are still 1 and 2."""
    if isinstance(key, tuple):
        return ", ".join(map(name_of, key))
    return str(int(key) if isinstance(key, float) and key.is_integer() else key)


def names_of(keys: Sequence[Any], titles: Sequence[str]) -> list[str]:
    """Keys in words. A bare number or letter would not read as a name, so it gets its column's title."""
    columns = []
    levels = [
        [name_of(key[at] if len(titles) > 1 else key) for key in keys] for at in range(len(titles))
    ]
    for names, title in zip(levels, titles, strict=True):
        is_bare = any(len(name) < 2 or not any(map(str.isalpha, name)) for name in names)
        is_bare |= set(map(str.casefold, names)) <= {"true", "false", "yes", "no"}
        is_bare |= any(set(names) & set(other) for other in levels if other is not names)
        columns.append([f"{title or 'group'} {name}" for name in names] if is_bare else names)
    return [", ".join(parts) for parts in zip(*columns, strict=True)]


def place_of(
    wanted: Any, keys: list[Hashable], argument: str = "reference", kind: str = "groups"
) -> int:
    """Which key is meant, by itself or by how it is written."""
    written = [str(wanted) in (name_of(key), str(key)) for key in keys]
    for matches in ([key == wanted for key in keys], written):
        found = [place for place, match in enumerate(matches) if match is True or match is np.True_]
        if found:
            return found[0]
    raise refusal(
        "{@" + argument + "} must be one of the {kind}, {names!r}; got {wanted!r}.",
        kind=kind,
        names=[name_of(key) for key in keys[:20]],
        wanted=wanted,
    )
