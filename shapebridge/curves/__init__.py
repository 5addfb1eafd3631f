"""Exact functions of time."""
