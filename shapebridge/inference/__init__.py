"""Tests, the transition point, bands, and the simulation behind them."""
