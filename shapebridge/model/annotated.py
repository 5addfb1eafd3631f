"""A data frame that says what its numbers assume."""

import textwrap
from html import escape
from typing import Any

import pandas as pd


class Annotated(pd.DataFrame):  # type: ignore[misc]
    """A frame that prints `attrs["assumes"]` below itself."""

    @property
    def _constructor(self) -> type:
        return Annotated

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{textwrap.fill(self.attrs.get('assumes', ''), 92)}".rstrip()

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_() or ''}<p>{escape(self.attrs.get('assumes', ''))}</p>"

    @classmethod
    def of(
        cls, columns: dict[str, Any], index: pd.Index, assumes: str, method: str | None = None
    ) -> "Annotated":
        """A frame with its note, and the kind of its limits."""
        frame = cls(columns, index=index)
        frame.attrs["assumes"] = assumes
        if method is not None:
            frame.attrs["method"] = method
        return frame
