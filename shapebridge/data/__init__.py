"""Checks, tables, and the adapters that lead to them."""
