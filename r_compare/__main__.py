"""Check every shape against R: `python -m r_compare [FILE]`."""

import sys
from collections.abc import Sequence

import numpy as np
import pandas as pd

import shapebridge as sb
from r_compare._checks import STEP_FIT
from r_compare._comparison import COLUMNS, compare
from shapebridge._base import collected_cautions
from shapebridge.commands.abbreviations import AbbreviatingParser
from shapebridge.commands.files import read_file, rows_of
from shapebridge.commands.flags import add_file_arguments
from shapebridge.data.bundled import SAMPLES
from shapebridge.data.rows.cuts import table_of
from shapebridge.data.tables.intervals import Intervals, Table
from shapebridge.messages import RefusalError
from shapebridge.shapes import SHAPES


def compare_all(table: Table) -> pd.DataFrame:
    """Every shape's comparison on one sample, with the rows that they share given once."""
    frames = []
    for shape in ("none", "bathtub") if isinstance(table, Intervals) else ("none", *SHAPES):
        try:
            with collected_cautions():
                fit = sb.fit(table, shape=shape, **STEP_FIT.get(shape, {}))
        except RefusalError as error:
            row = (shape, "", "", np.nan, np.nan, f"not run: {error}")
            frames.append(pd.DataFrame([row], columns=COLUMNS))
        else:
            frames.append(compare(fit))
    return pd.concat(frames).drop_duplicates("quantity")


def main(argv: Sequence[str] | None = None) -> int:
    """Return 1 after a mismatch or a failure in R, 2 if nothing could be compared, and otherwise 0."""
    parser = AbbreviatingParser(
        prog="python -m r_compare", description="Check every shape against R."
    )
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="by default, all the bundled data sets"
    )
    add_file_arguments(parser)
    arguments = parser.parse_args(argv)
    verdicts = []
    try:
        for source in [arguments.file] if arguments.file else SAMPLES:
            with collected_cautions() as notes:
                table = table_of(rows_of(read_file(source, arguments), arguments))
            result = compare_all(table)
            text = result.to_string(index=False, na_rep="", float_format="{:.1e}".format)
            print(source, *notes, text, sep="\n", end="\n\n")
            verdicts += [verdict.split(":")[0] for verdict in result["verdict"]]
    except (RefusalError, OSError, ImportError) as error:
        print(f"r_compare: error: {error}", file=sys.stderr)
        return 2
    print("; ".join(f"{name}: {verdicts.count(name)}" for name in dict.fromkeys(verdicts)))
    if {"MISMATCH", "R failed"} & set(verdicts):
        return 1
    return 0 if "agrees" in verdicts else 2


if __name__ == "__main__":
    raise SystemExit(main())
