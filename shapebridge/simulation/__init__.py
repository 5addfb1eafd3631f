"""Simulated p-values: one engine, and samples from a null law that are observed as the data were."""
