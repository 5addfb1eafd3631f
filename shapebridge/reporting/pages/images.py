"""Figures for a page."""

import base64
import io
from collections.abc import Callable
from typing import Any


def panels(draw: Callable[..., None], height: float, **options: Any) -> str:
    """What a function draws on a fresh figure, as a data URI."""
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(6.2, height), layout="constrained"), io.BytesIO()
    draw(figure, **options)
    figure.savefig(buffer, format="png", dpi=180, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def image(draw: Callable[..., None], height: float = 3.9, **options: Any) -> str:
    """The same for what it draws on one pair of axes."""
    return panels(lambda figure: draw(figure.subplots(), **options), height)
