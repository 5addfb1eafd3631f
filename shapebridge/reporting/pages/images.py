"""Figures for a page."""

import base64
import io
from collections.abc import Callable
from typing import Any


def _png(figure: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=180, metadata={"Software": None})
    return buffer.getvalue()


def panels(draw: Callable[..., None], height: float, **options: Any) -> str:
    """What a function draws on a fresh figure, as a data URI."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.2, height), layout="constrained")
    draw(figure, **options)
    return "data:image/png;base64," + base64.b64encode(_png(figure)).decode()


def image(draw: Callable[..., None], height: float = 3.9, **options: Any) -> str:
    """The same for what it draws on one pair of axes."""
    return panels(lambda figure: draw(figure.subplots(), **options), height)
