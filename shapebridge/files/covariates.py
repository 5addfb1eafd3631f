"""A file of units that are to be scored."""

from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns.checks import RowError, non_negative
from shapebridge.files.choosing import words_in
from shapebridge.files.columns import Layout, as_compared, position_of
from shapebridge.files.output import inert
from shapebridge.files.reader import open_sheet
from shapebridge.files.sheets.gathering import gather
from shapebridge.files.sheets.tables import DATE_CELL, Key, positions_of, trimmed
from shapebridge.files.values import cells
from shapebridge.files.values.covariates import covariate_in
from shapebridge.messages import RefusalError


class UnitsFile:
    """Its columns are read as the main file's are, but a covariate may have gaps."""

    def __init__(self, path: str, first: str, layout: Layout) -> None:
        if not Path(path).is_file():
            raise RefusalError(f"{path} is not a file.")
        self._path, self._decimal = path, layout.decimal
        self._sheet = open_sheet(
            Path(path), Key((first,), "--covariate"), None, layout.encoding, layout.decimal
        )
        self._rows = gather(self._sheet, {str(at): at for at in range(self._sheet.width)}, None)
        if not len(self._rows.records):
            raise RefusalError(f"{path} has a header but no rows below it.")
        self._doubt_others(layout.where or ())

    def _doubt_others(self, conditions: Sequence[str]) -> None:
        pairs = [x.partition("=")[::2] for x in conditions]
        for name in filter(self.has, dict(pairs)):
            chosen = [as_compared(value) for column, value in pairs if column == name]
            if others := (~np.isin(words_in(pd.Series(self._text(name)[1])), chosen)).sum():
                caution(
                    f"{others:,} row(s) of {self._path} have another {name} than the data that were "
                    "chosen, and are scored as if they had not.",
                    "Make it a covariate, in place of --where.",
                )

    def has(self, name: str) -> bool:
        """Whether there is such a column."""
        return bool(positions_of(name, self._sheet.header))

    def _text(self, name: str) -> tuple[str, Array]:
        if not self.has(name):
            raise RefusalError(
                f"{self._path} has no column {name!r}; it has {self._sheet.header[:20]}."
            )
        place = str(position_of(self._sheet, "predict", name))
        return place, self._rows.text[place]

    def read(self, kinds: Mapping[Hashable, str]) -> pd.DataFrame:
        """Some columns, each as a "number", a "label", an "amount" that cannot be missing, or "either"."""
        found, delimiter = {}, self._sheet.delimiter
        try:
            for name, kind in kinds.items():
                place, text = self._text(str(name))
                if kind != "amount":
                    found[name] = covariate_in(
                        place, str(name), text, self._decimal, delimiter, kind
                    )
                    continue
                mark = self._decimal or cells.decimal_mark({place: text}, delimiter)
                found[name] = non_negative(
                    place, cells.numbers(place, text, mark, bool(self._decimal))
                )[0]
        except RowError as error:
            record = self._rows.records[error.row]
            raise cells.at_its_cell(
                error, self._path, self._sheet, record, int(error.argument)
            ) from None
        return pd.DataFrame(found)

    def with_scores(self, scores: pd.DataFrame) -> bytes:
        """All its columns as they are written, and then these. Semicolons stay, with decimal commas."""
        header, sheet = self._sheet.header[: self._sheet.width], self._sheet
        written = [
            [inert(trimmed(x).removeprefix(DATE_CELL)) for x in column]
            for column in self._rows.text.values()
        ]
        table = pd.DataFrame(np.array(written, object).T, columns=list(map(inert, header)))
        scores = scores.rename(columns={x: f"predicted_{x}" for x in scores if x in header})
        marks = {"sep": ";", "decimal": self._decimal or ","} if sheet.delimiter == ";" else {}
        return str(
            pd.concat([table, scores], axis=1).to_csv(index=False, float_format="%.6g", **marks)
        ).encode()
