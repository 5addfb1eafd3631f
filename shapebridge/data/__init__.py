"""Checked input, the event table, files and bundled data."""
