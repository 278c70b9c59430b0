"""Plots. Each draws on `ax`, or on a new figure, and returns the axes. They need matplotlib."""

from tailwise.plot._covariates import covariate
from tailwise.plot._curves import paths
from tailwise.plot._data import mean_excess, qq
from tailwise.plot._fits import return_levels, survival, weights
from tailwise.plot._pools import pooling
from tailwise.plot._series import series

__all__ = [
    "covariate",
    "mean_excess",
    "paths",
    "pooling",
    "qq",
    "return_levels",
    "series",
    "survival",
    "weights",
]
