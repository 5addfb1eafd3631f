"""Accelerated life tests: the log of life is a sum of the stresses' effects and an error."""
