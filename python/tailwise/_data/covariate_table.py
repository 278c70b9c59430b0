"""Turns a table of covariates into the numbers, categories and dates that the core takes."""

from __future__ import annotations

import datetime
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from tailwise._base.arguments import as_utf8
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats, as_floats, comes_from, is_dask, type_name
from tailwise._data.frames import columns_of, is_frame
from tailwise._data.holders import Held, one
from tailwise._data.rows import Rows
from tailwise._data.times import as_times, date_text

Holds = Literal["numbers", "categories", "dates"]
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")


class Column(NamedTuple):
    """As the core's Covariate."""

    name: str
    values: Floats
    categories: list[str]
    is_date: bool = False

    @property
    def holds(self) -> Holds:
        return "categories" if self.categories else "dates" if self.is_date else "numbers"


class TableOfFile(NamedTuple):
    columns: dict[str, Column]
    row_numbers: Any
    remarks: list[str]


def is_file(x: Any) -> bool:
    return isinstance(x, str) or hasattr(type(x), "__fspath__")


def is_cell(x: Any) -> bool:
    return isinstance(x, str | bytes) or not hasattr(x, "__len__") or getattr(x, "ndim", 1) == 0


def named_columns(table: Any) -> Iterator[tuple[str, Any]]:
    """Columns without names are x0, x1 and so on."""
    table = table.compute() if is_dask(table) else table
    if is_frame(table) or isinstance(table, Mapping):
        named = columns_of(table)
    elif fields := getattr(getattr(table, "dtype", None), "names", None):
        named = [(name, table[name]) for name in fields]
    elif isinstance(table, list | tuple) and table and isinstance(table[0], Mapping):
        names = dict.fromkeys(name for record in table for name in record)
        named = [(name, [record.get(name) for record in table]) for name in names]
    elif (array := _as_array(table)).ndim == 2:
        named = [(f"x{i}", column) for i, column in enumerate(array.T)]
    else:
        named = [(getattr(table, "name", None) or "x0", table)]
    return ((as_utf8(str(name)), column) for name, column in named)


def _as_array(cells: Any) -> Any:
    """NumPy would make text of the numbers in a list that has both."""
    if isinstance(cells, list | tuple) and not set(map(type, cells)) <= {float, int}:
        return np.array(cells, object)
    return np.asanyarray(cells)


def _distinct(cells: Any) -> tuple[list[Any], Any]:
    """The different cells, and which each one is. A missing one may have -1."""
    if comes_from(cells, "pandas"):
        which, found = cells.factorize()
        return list(found), which
    if comes_from(cells, "polars") and not type_name(cells).startswith("object"):
        cells = cells.to_arrow()
    if comes_from(cells, "pyarrow"):
        cells = cells.combine_chunks() if hasattr(cells, "chunks") else cells
        cells = cells.cast("large_string") if type_name(cells) == "string_view" else cells
        coded = cells if hasattr(cells, "indices") else cells.dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.cast("int64").fill_null(-1).to_numpy()
    places: dict[Any, int] = {}
    listed = cells if isinstance(cells, list | tuple) else np.asanyarray(cells).tolist()
    which = np.array([places.setdefault(cell, len(places)) for cell in listed], np.int64)
    return list(places), which


def of_categories(name: str, labels: list[str], which: Any) -> Column:
    """An empty label is a missing value, and so is -1."""
    used = np.bincount(which + 1, minlength=len(labels) + 1)[1:] > 0
    names = sorted({label for label, is_used in zip(labels, used, strict=True) if is_used} - {""})
    codes = {label: code for code, label in enumerate(names)}
    return Column(name, np.array([*(codes.get(x, np.nan) for x in labels), np.nan])[which], names)


def _as_number(cell: Any) -> Any:
    """Lengths of time are in seconds, and times of day in hours."""
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return cell / np.timedelta64(1, "s")
    if isinstance(cell, datetime.time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    return cell


def _held_in(cells: list[Any]) -> Holds:
    def is_date(cell: Any) -> bool:
        if isinstance(cell, str):
            return bool(_ISO_DATE.fullmatch(cell))
        typed = isinstance(cell, datetime.date | np.datetime64) or comes_from(cell, "cftime")
        return typed or hasattr(cell, "to_timestamp")

    def is_number(cell: Any) -> bool:
        return isinstance(_as_number(cell), numbers.Real | np.bool_) or comes_from(cell, "decimal")

    if all(map(is_number, cells)):
        return "numbers"
    return "dates" if all(map(is_date, cells)) else "categories"


def _label(cell: Any) -> str:
    if isinstance(cell, bool | np.bool_):
        return str(cell)
    return date_text(cell).strip()


def _converted(name: str, cells: Any, wanted: Holds | None) -> Column:
    cells = cells if hasattr(cells, "dtype") or hasattr(cells, "type") else _as_array(cells)
    kind = type_name(cells)
    if len(getattr(cells, "shape", "-")) != 1 or re.match(
        "(large_|fixed_size_)?(list|array|struct|complex)", kind
    ):
        raise DataError("It must be one column, with a number, a word or a date for each row.")
    if wanted in (None, "dates") and kind.startswith(("date", "timestamp", "period")):
        return Column(name, as_times(cells).local, [], True)
    if wanted in (None, "numbers") and re.match(r"u?int\d|float|double|bool", kind):
        return Column(name, as_floats(cells), [])
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "mM":
        cells = cells.astype(f"{cells.dtype.kind}8[us]")  # which become Python's own
    found, which = _distinct(cells)
    labels = list(map(_label, found))
    present = [cell for cell, label in zip(found, labels, strict=True) if label]
    holds = _held_in(present)
    if wanted == "categories" or (
        not wanted and kind.startswith(("categor", "enum", "dictionary"))
    ):
        holds = "categories"
    if holds == "categories":
        return of_categories(name, labels, which)
    if wanted not in (None, holds) and present:
        raise DataError(f"It held {wanted} in the fit, and here holds {holds}. Convert it.")
    values = np.full(len(found) + 1, np.nan)
    values[np.flatnonzero([bool(label) for label in labels])] = (
        as_times(np.array(present, object)).local
        if holds == "dates"
        else as_floats(list(map(_as_number, present)))
    )
    return Column(name, values[which], [], holds == "dates")


def column_of(name: str, cells: Any, wanted: Holds | None = None) -> Column:
    """`wanted` is what the column held in the fit."""
    if isinstance(cells, Column):
        return cells
    try:
        return _converted(name, cells, wanted)
    except (DataError, TypeError) as error:  # the second for cells such as lists
        raise DataError(f"The covariate {name!r} cannot be used. {error}") from error


def joined_table(table: Any, rows: Rows) -> list[Column]:
    """Its rows are matched to the data's by label if both have labels, or else by position."""
    is_words = isinstance(table, list) and table and all(isinstance(one, str) for one in table)
    if is_words and len(set(table)) == len(table):
        raise DataError(
            f"covariates takes columns, and not their names. Give table[{table!r:.60}]."
        )
    columns = []
    for name, cells in named_columns(table):
        held = Held(cells) if isinstance(cells, Column) else one(cells, in_memory=True)
        column = column_of(name, held.data)
        if not column.values.size:
            raise DataError(f"The covariate {name!r} is empty. Give it a value for each row.")
        if np.isnan(column.values).all():  # as categories, it lets new rows hold anything
            column = Column(name, column.values, [""])
        order = rows.order_of(held, f"The covariate {name!r}")
        columns.append(column if order is None else column._replace(values=column.values[order]))
    if not columns:
        raise DataError("The table of covariates has no columns. Give some, or leave it out.")
    return columns
