"""Parquet and npy files, whose columns have types."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from tailwise._base.errors import DataError
from tailwise._data.shapes import strings
from tailwise._files.choosing import choose_columns
from tailwise._files.sheet import BLOCK_ROWS, Block, Reading, Request, check_width, rows_in_block

# pandas stores a period as a count of these since 1970.
_PERIODS = {
    **{"Y": "Y", "A": "Y", "Q": "3M", "M": "M", "W": "W", "D": "D", "h": "h", "H": "h"},
    **{"min": "m", "T": "m", "s": "s", "S": "s", "ms": "ms", "us": "us", "ns": "ns"},
}


def _is_number(kind: Any) -> bool:
    return any(
        test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    )


def cells_of(column: Any, as_values: bool) -> Any:
    """Values as doubles, dates as NumPy's, and all else as text, in which any integer is exact."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if as_values and _is_number(column.type):
        return np.array(column.cast(pa.float64(), safe=False))
    if not as_values and (pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)):
        return np.array(column)
    return column.to_pylist() if pa.types.is_floating(column.type) else strings(column)


def _period_unit(field: Any) -> str | None:
    about = field.metadata or {}
    if getattr(field.type, "extension_name", "") == "pandas.period":
        frequency = field.type.freq
    elif about.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    else:
        return None
    return _PERIODS.get(frequency.lstrip("0123456789").partition("-")[0], "")


def _of_periods(column: Any, unit: str, name: str) -> Any:
    if not unit:
        raise DataError(f"The periods in {name!r} have an unusual frequency. Save them as dates.")
    counts = getattr(column, "storage", column).fill_null(np.iinfo(np.int64).min).to_numpy()
    return pa.array(counts.view(f"datetime64[{unit}]").astype("datetime64[us]"))


def read_parquet(stream: IO[bytes], request: Request) -> Reading:
    file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True)
    names, units = file.schema_arrow.names, list(map(_period_unit, file.schema_arrow))
    check_width(len(names))
    numeric = [
        i
        for i, field in enumerate(file.schema_arrow)
        if _is_number(field.type)
        and units[i] is None
        and not field.name.startswith("__index_level_")
    ]
    columns = choose_columns(names, numeric, request)

    def blocks() -> Iterator[Block]:
        start = 1
        for batch in file.iter_batches(
            BLOCK_ROWS, columns=list({names[i] for i in columns.wanted})
        ):
            cells = {}
            for i in columns.wanted:
                column, unit = batch.column(names[i]), units[i]
                column = column if unit is None else _of_periods(column, unit, names[i])
                cells[i] = cells_of(column, i == columns.value)
            yield Block(np.arange(start, start + batch.num_rows, dtype=np.uintp), cells)
            start += batch.num_rows

    return Reading(names, columns, blocks(), [])


def read_npy(stream: IO[bytes], request: Request) -> Reading:
    form = np.lib.format
    reader = (
        form.read_array_header_1_0
        if form.read_magic(stream)[0] == 1
        else form.read_array_header_2_0
    )
    shape, by_columns, dtype = reader(stream)
    if dtype.hasobject:
        raise DataError(
            "The npy file holds Python objects, which are unsafe to load. Save numbers."
        )
    if len(shape) not in ((1,) if dtype.names else (1, 2)):
        raise DataError(f"The array has shape {shape}. Save one column, or a table of columns.")
    width = shape[1] if len(shape) == 2 else 1
    check_width(width)
    names = list(dtype.names or [""] * width)
    kinds = [dtype[name].kind if dtype.names else dtype.kind for name in names]
    columns = choose_columns(names, [i for i, kind in enumerate(kinds) if kind in "fiu"], request)
    origin = stream.tell()

    def items(first: int, count: int) -> Any:
        stream.seek(origin + first * dtype.itemsize)
        return np.frombuffer(stream.read(count * dtype.itemsize), dtype, count)

    def part(index: int, start: int, count: int) -> Any:
        if dtype.names:
            return items(start, count)[names[index]]
        if by_columns:
            return items(index * shape[0] + start, count)
        return items(start * width, count * width)[index::width]

    def typed(array: Any, as_values: bool) -> Any:
        if as_values:
            return (
                array.astype(np.float64)
                if array.dtype.kind in "fiub"
                else array.astype(str).tolist()
            )
        return array if array.dtype.kind == "M" else array.tolist()

    def blocks() -> Iterator[Block]:
        size = rows_in_block(width)
        for start in range(0, shape[0], size):
            count = min(size, shape[0] - start)
            cells = {i: typed(part(i, start, count), i == columns.value) for i in columns.wanted}
            yield Block(np.arange(start + 1, start + 1 + count, dtype=np.uintp), cells)

    return Reading(names, columns, blocks(), [])
