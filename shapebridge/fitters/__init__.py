"""The lifelines face of the estimators."""
