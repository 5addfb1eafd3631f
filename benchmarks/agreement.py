"""The comparison with R on all the bundled data, as one table."""

import pandas as pd

from benchmarks.harness import main, publish
from r_compare.__main__ import compare_all
from shapebridge.data import bundled
from shapebridge.data.rows.sources import any_table
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes


def _listed(quantities):
    """Such as "DFR, IFR survival; transition point"."""
    shapes = {}
    for name in sorted(set(quantities)):
        first, _, rest = name.partition(" ")
        shapes.setdefault(rest if first.isupper() else name, []).extend([first] * first.isupper())
    return "; ".join(f"{', '.join(x)} {rest}".strip() for rest, x in shapes.items())


def agreement():
    tables = (
        any_table(**read_lifetimes(name, Layout()).rows.to_dict("series"))
        for name in bundled.SAMPLES
    )
    results, rows = pd.concat(map(compare_all, tables)), []
    results["verdict"] = results["verdict"].str.split(":").str[-1].str.strip()
    for (package, version, tolerance, verdict), group in results.groupby(
        ["package", "version", "tolerance", "verdict"], dropna=False
    ):
        rows.append(
            [
                f"{package} {version}".strip(),
                _listed(group["quantity"]),
                len(group),
                "not compared" if pd.isna(most := group["difference"].max()) else f"{most:.1e}",
                f"{tolerance:.0e}",
                verdict,
            ]
        )
    header = [
        "Reference",
        "Quantities",
        "Comparisons",
        "Largest difference",
        "Tolerance",
        "Verdict",
    ]
    publish("validation.md", "agreement", header, rows)


if __name__ == "__main__":
    main(__doc__, [agreement])
