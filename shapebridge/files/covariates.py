"""Columns of covariates, in the main file and in one of units to be scored."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shapebridge.data.columns.checks import RowError
from shapebridge.files.columns import position_of
from shapebridge.files.reader import open_sheet
from shapebridge.files.sheets.gathering import gather
from shapebridge.files.sheets.tables import DATE_CELL, Key, trimmed
from shapebridge.files.values import cells
from shapebridge.files.values.covariates import covariate_in
from shapebridge.messages import RefusalError


def read_units(
    path: str,
    covariates: Sequence[Hashable],
    labels: Sequence[Hashable],
    decimal: str | None,
    encoding: str | None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All of a file's columns as they are written; and the named ones, with their gaps as missing."""
    if not Path(path).is_file():
        raise RefusalError(f"{path} is not a file.")
    sheet = open_sheet(
        Path(path), Key((str(covariates[0]),), "--covariate"), None, encoding, decimal
    )
    places = {name: position_of(sheet, "predict", str(name)) for name in (*covariates, *labels)}
    rows = gather(sheet, {str(at): at for at in range(sheet.width)}, None)
    if not len(rows.records):
        raise RefusalError(f"{path} has a header but no rows below it.")
    try:
        units = {
            name: covariate_in(
                str(at), rows.text[str(at)], decimal, sheet.delimiter, True, name in labels
            )
            for name, at in places.items()
        }
    except RowError as error:
        raise cells.at_its_cell(
            error, path, sheet, rows.records[error.row], int(error.argument)
        ) from None
    written = [
        [trimmed(x).removeprefix(DATE_CELL) for x in column] for column in rows.text.values()
    ]
    return pd.DataFrame(
        np.array(written, object).T, columns=sheet.header[: sheet.width]
    ), pd.DataFrame(units)
