"""Confidence limits and bands, as functions of a table or a curve. None knows of a fit."""
