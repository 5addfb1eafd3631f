"""Data for the tests of regression."""

import numpy as np
import pandas as pd
from lifelines.datasets import load_rossi

import shapebridge as sb
from shapebridge.reporting.of_regression.regression import found_of

ROSSI = load_rossi()


def units(seed, n=300, effect=lambda x: x, power=1.5):
    """x is uniform, and the cumulative hazard is t ** power times exp(effect(x) - z / 2)."""
    rng = np.random.default_rng(seed)
    x, z = rng.random(n), rng.integers(2, size=n)
    life = (rng.exponential(size=n) / np.exp(effect(x) - z / 2)) ** (1 / power)
    limit = rng.uniform(0.5, 2.5, n)
    return pd.DataFrame({"t": np.minimum(life, limit), "e": life <= limit, "x": x, "z": z})


def fit(rows, covariates, **options):
    return sb.fit_regression(rows, "t", "e", covariates, **options)


def study_of(model):
    return found_of(model).study
