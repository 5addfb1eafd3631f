"""Repairs and other recurrent events."""
