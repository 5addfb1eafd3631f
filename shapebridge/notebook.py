"""How a result shows in Jupyter."""

from html import escape

import pandas as pd

from shapebridge.messages import Prose

# It sets no colour of text or ground, so it suits a dark theme too.
_BOX = "border-left: 4px solid #1f77b4; padding: .1em 1em; max-width: 50em"


def _number(x: float) -> str:
    return f"{x:,.0f}" if 1e3 <= abs(x) < 1e15 else f"{x:.4g}"


def _table(table: pd.DataFrame | pd.Series) -> str:
    frame = table.to_frame() if isinstance(table, pd.Series) else table
    options = {
        "header": frame is table,
        "index": not isinstance(frame.index, pd.RangeIndex),
        "max_rows": 30,
    }
    with pd.option_context("display.max_colwidth", None):
        return str(
            pd.DataFrame(frame).to_html(border=0, na_rep="", float_format=_number, **options)
        )


def box(said: str, *tables: pd.DataFrame | pd.Series, note: str = "") -> str:
    """The first sentence in bold, the others, any tables that have rows, and a note in small type."""
    first, *rest = Prose(said).parts or [""]
    body = "".join(_table(x) for x in tables if len(x))
    text = f"<p><strong>{escape(first)}</strong> {escape(' '.join(rest))}</p>"
    return f'<div style="{_BOX}">{text}{body}<p><small>{escape(note)}</small></p></div>'
