"""Where pickles made by 0.1.0 look for `Replacement`."""

from shapebridge.decisions.replacement import Replacement

__all__ = ["Replacement"]
