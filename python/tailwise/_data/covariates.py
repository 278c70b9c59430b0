"""Turns what users call covariates into named columns that line up with the data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import as_floats, comes_from


def _named(table: Any) -> Iterator[tuple[str, Any]]:
    """Columns without names are x0, x1 and so on."""
    if comes_from(table, "polars") and hasattr(table, "get_columns"):
        table = table.to_dict()
    if isinstance(table, Mapping) or (comes_from(table, "pandas") and table.ndim == 2):
        yield from ((str(name), column) for name, column in table.items())
    elif np.ndim(table) == 2:
        yield from ((f"x{i}", column) for i, column in enumerate(as_floats(table).T))
    else:
        yield str(getattr(table, "name", None) or "x0"), table


def _aligned(name: str, column: Any, x: Any, years: Any) -> Any:
    """Labels must agree, where both have them. Those of block maxima are their years."""
    if not (comes_from(column, "pandas") and hasattr(column, "index")):
        return column
    index = column.index
    if years.size and index.dtype.kind in "iu" and np.isin(years, index).any() and index.is_unique:
        if np.isin(years, index).all():
            return column.loc[np.unique(years)]
        if np.array_equal(index, np.arange(len(index))):  # mere row numbers
            return column
        lacking = np.setdiff1d(years, index)[0]
        raise DataError(f"The covariate {name!r} has no value for the year {lacking}. Add it.")
    if comes_from(x, "pandas") and hasattr(x, "index") and not index.equals(x.index):
        raise DataError(
            f"The covariate {name!r} is misaligned: its index is not the data's. Reindex it, or "
            "pass its values alone."
        )
    return column


def add_covariates(options: _core.FitOptions, covariates: Any, x: Any, years: Any) -> None:
    if not isinstance(covariates, Mapping) or not set(covariates) <= {"location", "scale"}:
        raise DataError("covariates maps 'location' or 'scale' to a table or a mapping of columns.")
    for role, table in covariates.items():
        for name, column in _named(table):
            try:
                values = as_floats(column)
            except DataError as error:
                raise DataError(f"The covariate {name!r}: {error}") from error
            if values.ndim != 1:
                raise DataError(f"The covariate {name!r} must be one column of numbers.")
            options.add_covariate(
                role == "scale", name, as_floats(_aligned(name, column, x, years))
            )
