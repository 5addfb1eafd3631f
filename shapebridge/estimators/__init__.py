"""Pure functions from an event table to a curve, one module to a family."""
