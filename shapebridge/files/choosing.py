"""Leave out the rows that the user does not want, and keep account of them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.rows.labels import bare
from shapebridge.data.tables.reading import LeftOut
from shapebridge.files.columns import COVARIATE, Layout, as_compared, conditions
from shapebridge.files.sheets import guards
from shapebridge.files.sheets.gathering import without_blank_rows
from shapebridge.files.sheets.tables import DATE_CELL, Sheet
from shapebridge.files.values.covariates import GAPS
from shapebridge.messages import RefusalError


def words_in(cells: pd.Series) -> Array:
    """Each cell as it is compared."""
    codes, distinct = pd.factorize(cells)
    spelt = [as_compared(cell.removeprefix(DATE_CELL)) for cell in distinct]
    return np.array(spelt, dtype=object)[codes]


def require_values(
    sheet: Sheet, allowed: dict[int, set[str]], seen: dict[int, set[str]], flag: str
) -> None:
    """Refuse a value that is in no row, since it is more likely mistyped than absent."""
    for at, values in allowed.items():
        if absent := values - seen[at]:
            raise RefusalError(
                f"--{flag} asks for {min(absent)!r}, which is not in column {sheet.header[at]!r}. "
                f"That has {sorted(seen[at])[:12]}."
            )
        wanted = set(map(bare, values))
        for other in sorted(x for x in seen[at] - values if bare(x) in wanted):
            caution(
                f"Rows with {other!r} in column {sheet.header[at]!r} are left out.",
                f"If they are meant too, repeat --{flag} with that value.",
            )


def _gaps(layout: Layout, positions: dict[str, int]) -> dict[int, set[str]]:
    """What counts as missing in each column in use. Where an empty cell has a meaning, it is not."""
    meant = {words.word(x) for x in (*(layout.failed or ()), *(layout.censored or ()))}
    meant |= {""} if "blank" in meant else set()
    may_be_empty = {"end", "last_seen", "withdrawn", "upper"}
    may_be_empty |= {"durations"} if positions.keys() & {"upper", "last_seen"} else set()
    may_be_empty |= {"weights"} if "withdrawn" in positions else set()
    gaps = {}
    for name, at in positions.items():
        if name == "cause":  # there a gap is a survivor, unless the user has named another label
            is_named = meant and "event_observed" not in positions
            gaps[at] = (words.NOT_KNOWN if is_named else words.WITHHELD) - meant
        elif name.startswith(COVARIATE):
            gaps[at] = GAPS
        elif name in ("by", "stratum", "id"):
            gaps[at] = words.NOT_KNOWN
        elif name == "event_observed":
            gaps[at] = (words.MISSING | words.WITHHELD) - meant - {"none"}
        else:
            gaps[at] = words.WITHHELD | (set() if name in may_be_empty else words.MISSING)
    return gaps


class Choice:
    """A `sheet` of the chosen rows. Once it is read through, `left_out` accounts for the others.

    With `keeps_ids`, `ids_outside` then has the ids of the rows that `--where` left out.
    """

    def __init__(
        self,
        sheet: Sheet,
        layout: Layout,
        positions: dict[str, int],
        skipped: int | None,
        keeps_ids: bool = False,
    ):
        self._id, self.ids_outside = positions.get("id") if keeps_ids else None, set[str]()
        self._allowed = conditions(sheet, layout.where, "where")
        self._gaps = _gaps(layout, positions) if layout.drop_missing else {}
        self._counts: Counter[str] = Counter()
        self._asked = ", ".join(layout.where or ())
        self._labels: dict[int, set[str]] = {
            at: set() for name, at in positions.items() if name in ("event_observed", "cause")
        }
        is_needed = self._allowed or self._gaps
        chunks = self._chunks(sheet, skipped) if is_needed else sheet.chunks
        self.sheet = replace(sheet, chunks=chunks, unchosen=self._labels)

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """Those that were not chosen, and then those with a gap."""
        return tuple(LeftOut(why, rows, None) for why, rows in self._counts.items() if rows)

    def _chunks(self, sheet: Sheet, skipped: int | None) -> Iterator[pd.DataFrame]:
        seen: dict[int, set[str]] = {at: set() for at in self._allowed}
        for chunk in sheet.chunks:
            chunk = without_blank_rows(chunk, 0).drop([skipped], errors="ignore")
            if sheet.delimiter is not None:  # a shifted row could otherwise be left out unseen
                guards.refuse_shifted_cells(sheet, chunk, sheet.width)
            for at in seen:
                seen[at] |= set(words_in(chunk[at]))
            for at, values in self._allowed.items():
                gone = ~np.isin(words_in(chunk[at]), list(values))
                if self._id is not None:
                    self.ids_outside.update(chunk[self._id].to_numpy()[gone])
                chunk = self._without(chunk, gone, f"outside {self._asked}")
            for at, gaps in self._gaps.items():
                chunk = self._without(
                    chunk, np.isin(words_in(chunk[at]), list(gaps)), f"with no {sheet.header[at]}"
                )
            yield chunk
        require_values(sheet, self._allowed, seen, "where")

    def _without(self, chunk: pd.DataFrame, gone: Array, why: str) -> pd.DataFrame:
        self._counts[why] += int(gone.sum())
        for at, labels in self._labels.items():
            labels.update(pd.unique(chunk[at].to_numpy()[gone]))
        return chunk[~gone]
