"""Covariates: their effects on the hazard, what is shown of each, and the curves that follow."""
