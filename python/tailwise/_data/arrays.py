"""Turns what users call a column into an array of doubles, copying only if it must."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Iterator, Mapping, Set, ValuesView
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from tailwise._base.errors import DataError

Floats: TypeAlias = NDArray[np.float64]


@functools.lru_cache(256)
def _packages(kind: Any) -> frozenset[str]:
    return frozenset(base.__module__.partition(".")[0] for base in kind.__mro__)


def type_name(column: Any) -> str:
    """Of its cells, in lower case, whichever library holds them."""
    return str(getattr(column, "dtype", None) or getattr(column, "type", "")).lower()


def comes_from(x: Any, package: str) -> bool:
    """Asks without importing the package."""
    kind: Any = type(x)
    return package in _packages(kind)


def is_arrow_table(x: Any) -> bool:
    return comes_from(x, "pyarrow") and hasattr(x, "column_names")


def is_dask(x: Any) -> bool:
    return hasattr(type(x), "__dask_graph__") and x.__dask_graph__() is not None


def _number(value: Any, position: int) -> float:
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return np.nan
    if isinstance(value, (numbers.Real, np.bool_)) or comes_from(value, "decimal"):
        try:
            return float(value)
        except OverflowError:
            return np.inf
    if type(value).__name__ == "Interval":
        raise DataError("The data are intervals. Use tailwise.histogram(counts, intervals).")
    kind = "text" if isinstance(value, (str, bytes)) else "not a real number"
    raise DataError(
        f"The value at position {position}, {value!r:.40}, is {kind}. Convert the data to "
        "numbers first; tailwise.read does that for files."
    )


def with_mask(x: Any) -> Any:
    """As a masked array, if it would give one when asked, or is a list that holds some."""
    if isinstance(x, (np.ndarray, np.generic, float)):
        return x
    if isinstance(x, (list, tuple)):
        kinds = set(map(type, x))
        if kinds <= {float, int}:
            return x
        rows = [with_mask(row) for row in x]
        if not any(isinstance(row, np.ma.MaskedArray) for row in rows):
            return x
        if len({np.shape(row) for row in rows}) > 1:
            return x  # ragged, which the caller refuses
        return np.ma.stack([np.ma.asarray(row) for row in rows])
    known = any(comes_from(x, package) for package in ("pandas", "polars", "dask"))
    return np.asanyarray(x) if hasattr(x, "__array__") and not known else x


def is_floats(x: Any) -> TypeGuard[Floats]:
    """Whether the core can read it as it is."""
    plain = type(x) is np.ndarray and x.dtype == np.float64
    return bool(plain and x.flags.c_contiguous and x.flags.aligned)


def as_floats(x: Any) -> Floats:
    """Of any shape. Missing values become NaN."""
    if is_floats(x):
        return x
    if isinstance(x, (str, bytes)) or hasattr(x, "__fspath__"):
        raise DataError("The data are text, not numbers. To fit a file, use tailwise.read(file).")
    if isinstance(x, (Iterator, Set, ValuesView)):
        x = list(x)
    if isinstance(x, Mapping):
        raise DataError("The data are a mapping. Pass one column, or use fit_many for all.")
    if comes_from(x, "polars") and hasattr(type(x), "get_columns"):  # would make numbers of dates
        return np.column_stack([as_floats(column) for column in x.get_columns()])
    if is_arrow_table(x):
        return np.column_stack([as_floats(column) for column in x.columns])
    try:
        x = with_mask(x)
        if isinstance(x, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(x), np.nan, as_floats(x.filled(0)))
        array = np.asarray(x)
    except DataError:
        raise
    except ValueError as error:
        raise DataError(
            "The data are ragged, not one-dimensional. Use fit_many for several series."
        ) from error
    if array.dtype.kind in "USOT":
        items = np.asarray(x, dtype=object).ravel()
        array = np.array([_number(item, i) for i, item in enumerate(items)]).reshape(array.shape)
    if array.dtype.kind == "m":
        raise DataError(
            "The data are durations. Convert them to numbers in one unit, as x / "
            "np.timedelta64(1, 's') does."
        )
    if array.dtype.kind not in "fiub":
        raise DataError(f"The data are of type {array.dtype}. Convert them to real numbers.")
    with np.errstate(over="ignore"):  # a long double that overflows is refused as infinite
        return np.require(array, np.float64, ["C", "A"])


def _not_a_column(shape: tuple[int, ...]) -> DataError:
    return DataError(
        f"The data are {'two' if len(shape) == 2 else len(shape)}-dimensional, of shape {shape}. "
        "Pass one column, or use fit_many for several series."
    )


def as_column(x: Any, omit: bool) -> tuple[Floats, bool]:
    """The values, and whether to omit NaN among them. Masked values are always omitted."""
    if comes_from(x, "pandas") and isinstance(getattr(x, "dtype", None), np.dtype):
        x = x.to_numpy()  # NumPy's own conversion is slow to probe it
    if is_floats(x) and x.ndim == 1:
        return x, omit
    if hasattr(type(x), "columns") and hasattr(x, "shape"):  # whatever its columns hold
        raise _not_a_column(x.shape)
    x = with_mask(x)
    values = as_floats(x)
    if values.ndim == 0:
        raise DataError("The data are a single value or none, which is too short. Pass a column.")
    if values.ndim > 1:
        raise _not_a_column(values.shape)
    if isinstance(x, np.ma.MaskedArray) and not omit:
        unmasked = np.flatnonzero(np.isnan(values) & ~np.ma.getmaskarray(x))
        if unmasked.size:
            raise DataError(
                f"The value at position {unmasked[0]} is NaN but not masked. Mask it, or set "
                "nan_policy to 'omit'."
            )
        omit = True
    return values, omit
