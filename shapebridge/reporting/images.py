"""Figures for a page."""

import base64
import io
from collections.abc import Callable

from shapebridge._base import collected_cautions


def image(draw: Callable[..., None], height: float = 3.9) -> str:
    """What a function draws on fresh axes, as a data URI."""
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(6.2, height), layout="constrained"), io.BytesIO()
    with collected_cautions():  # these repeat the assessment's own
        draw(figure.subplots())
    figure.savefig(buffer, format="png", dpi=180, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
