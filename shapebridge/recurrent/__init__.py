"""Repairs and other events that recur. A unit stays at risk after each."""
