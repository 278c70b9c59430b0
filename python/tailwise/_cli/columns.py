"""Further columns of the file, row for row beside the values."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._cli import inputs
from tailwise._data.arrays import Floats
from tailwise._data.sample import Sample
from tailwise._data.times import DAYS_IN_YEAR


def _beside(sample: Sample, name: str, options: argparse.Namespace) -> Floats:
    rows, times, _ = sample._core.series()
    if name in (options.time, "time") and times.size:
        years = sample._core.years()
        return years.astype(float) if years.size else 1970 + times / DAYS_IN_YEAR
    own, _, values = inputs.other_column(options, name)._core.series()
    if lacking := np.setdiff1d(rows, own).tolist():
        raise DataError(
            f"Row {lacking[0]} has no value of {name!r}. Fill it in, or remove the row."
        )
    found: Floats = values[np.searchsorted(own, rows)]
    return found


def covariates(sample: Sample, options: argparse.Namespace) -> dict[str, Any] | None:
    """The --time column stands for the year."""
    roles = {role: getattr(options, role) for role in ("location", "scale")}
    return {
        role: {name: _beside(sample, name, options) for name in inputs.listed(names)}
        for role, names in roles.items()
        if names
    } or None


def given(options: argparse.Namespace) -> dict[str, float]:
    try:
        pairs = (word.rpartition("=") for word in inputs.listed(options.given or []))
        return {name: float(value) for name, _, value in pairs}
    except ValueError as error:
        raise DataError("--given takes NAME=VALUE, such as --given year=2025.") from error
