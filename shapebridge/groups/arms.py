"""The data of the groups that are compared."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import caution, collected_cautions, muted
from shapebridge.data.columns import words
from shapebridge.data.rows.cuts import cut, reading_of
from shapebridge.data.rows.labels import Labels, names_of, place_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.tables.intervals import Table
from shapebridge.data.tables.pooling import pooled
from shapebridge.data.tables.reading import Reading
from shapebridge.data.tables.risk import NoRowsError
from shapebridge.data.tables.wholeness import require_reach, require_sound, unbroken
from shapebridge.messages import Clock, Message, RefusalError, Terms, message_of, of_group, refusal
from shapebridge.samples import Sample, sample_of

_MOST_LEVELS = 20
_REGRESSION = Terms("`fit_regression`", "fit_regression()", "--covariate in place of --by")


@dataclass(frozen=True, eq=False)
class Arms:
    """Each group's key and table, and which is the reference.

    A table need not give a whole curve. `strata` has, for each stratum, the tables of the groups
    that are in it, by their place. `names` are the keys in words.
    """

    keys: list[Hashable]
    tables: list[Table]
    strata: list[dict[int, Table]]
    reference: int
    names: list[str]
    reading: Reading | None = None
    is_reference_named: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        title = state.pop("title", "")  # 0.3.0 kept this in place of the names
        vars(self).update({"names": names_of(state["keys"], [title]), **state})

    @classmethod
    def of(cls, rows: Rows, reference: Any = None) -> "Arms":
        """Cut settled rows by their groups and strata."""
        groups = rows.split()
        keys = list(groups)
        if rows.group is None or len(keys) < 2:
            raise refusal(
                "There is only one group, {key!r}, so there is nothing to compare.", key=keys[0]
            )
        _doubt_covariate(rows.group)
        tables = [group_cut(key, own)[1] for key, own in groups.items()]
        strata = [{at: table for at, (_, table) in part.items()} for part in stratum_cuts(rows)]
        place = 0 if reference is None else place_of(reference, keys)
        return cls(
            keys,
            tables,
            strata or [dict(enumerate(tables))],
            place,
            rows.group.names,
            reading_of(replace(rows, covariates=None)),
            reference is not None,
        )

    @cached_property
    def curves(self) -> list[Table]:
        """Each group's table as far as it gives a curve."""
        return list(map(unbroken, self.tables))

    @property
    def others(self) -> list[int]:
        """The places of the groups that are compared with the reference."""
        return [place for place in range(len(self.keys)) if place != self.reference]

    @property
    def start_apart(self) -> bool:
        """Whether the groups have different origins."""
        return len({table.time[0] for table in self.tables}) > 1

    @cached_property
    def pooled(self) -> Sample:
        """All the groups as one sample, whose kind is that of the comparison."""
        return sample_of(pooled(self.tables))

    @property
    def has_whole_weights(self) -> bool:
        """Whether the weights are counts, as every test needs."""
        return all(table.has_whole_weights for table in self.tables)

    @property
    def clock(self) -> Clock:
        """Writes times in the data's own terms."""
        origins, ends = np.transpose([table.time[[0, -1]] for table in self.tables])
        return Clock(self.tables[0].unit, float(origins.min()), float(ends.max()))


def _doubt_covariate(group: Labels) -> None:
    """Warn if the groups look like the values of a measurement."""
    are_many = len(group.keys) > _MOST_LEVELS and not any(map(words.is_numbered, group.titles))
    if are_many and pd.to_numeric(pd.Series(group.keys, dtype=object), "coerce").notna().all():
        caution(
            f"{group.titles[0]!r} has {len(group.keys)} different numbers, and each is taken as a "
            "group. It looks like a covariate, whose effect such small groups cannot show.",
            Message("For its effect, use {how}.", how=_REGRESSION),
        )


def group_cut(key: Hashable, rows: Rows, check: Any = require_sound) -> tuple[Rows, Table]:
    """One group's rows and table, with its key on whatever is said of them."""
    try:
        with collected_cautions() as messages:
            rows, table = cut(rows, check)
            require_reach(before_gap := unbroken(table))
    except RefusalError as error:
        raise RefusalError(of_group(key, message_of(error))) from None
    if before_gap is not table:
        text = (
            "its Kaplan-Meier curve stops at {time}, "
            "as nobody is followed past that but some who enter later."
        )
        remedy = "Ratios and tests use all its rows. For a whole curve, give a later {@start_time}."
        messages.append(Message(text, remedy, time=Clock.of(table).at(before_gap.time[-1], 6)))
    for message in messages:
        caution(of_group(key, message))
    return rows, table


@muted()  # the groups' own tables have given them
def stratum_cuts(rows: Rows) -> list[dict[int, tuple[Rows, Table]]]:
    """For each stratum, if there are any, the rows and table of each group in it, by its place."""
    strata: dict[Hashable, dict[int, tuple[Rows, Table]]] = {}
    for place, own in enumerate(rows.split().values() if rows.stratum else ()):
        for key, part in own.split("stratum").items():
            with suppress(NoRowsError):
                found = cut(part, lambda _: None)
                strata.setdefault(key, {})[place] = found
    return list(strata.values())
