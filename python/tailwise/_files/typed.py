"""Parquet and npy files, whose columns have types."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns
from tailwise._files.request import Request
from tailwise._files.sheet import BLOCK_ROWS, Block, Reading, check_width, rows_in_block

# pandas stores a period as a count of these since 1970.
_PERIODS = {
    **{"Y": "Y", "A": "Y", "Q": "3M", "M": "M", "W": "W", "D": "D", "h": "h", "H": "h"},
    **{"min": "m", "T": "m", "s": "s", "S": "s", "ms": "ms", "us": "us", "ns": "ns"},
}
# How much later than NumPy's a period starts, by the month or the day that it ends with.
_MONTHS, _DAYS = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC", "SUNMONTUEWEDTHUFRISAT"
_SHIFTS: dict[str, Any] = {_MONTHS[3 * i :][:3]: np.timedelta64(i - 11, "M") for i in range(12)}
_SHIFTS |= {_DAYS[3 * i :][:3]: np.timedelta64(i - 10, "D") for i in range(7)}


def _is_number(kind: Any) -> bool:
    return any(
        test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    )


def _frequency(field: Any) -> str | None:
    about = field.metadata or {}
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return str(field.type.freq)
    is_period = about.get(b"ARROW:extension:name") == b"pandas.period"
    return json.loads(about[b"ARROW:extension:metadata"])["freq"] if is_period else None


def _plain(column: Any, frequency: str | None, name: str) -> Any:
    """Periods become the times that they start at."""
    if frequency is None:
        return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    base, _, end = frequency.lstrip("0123456789").partition("-")
    if base not in _PERIODS:
        raise DataError(f"The periods in {name!r} have an unusual frequency. Save them as dates.")
    counts = getattr(column, "storage", column).fill_null(np.iinfo(np.int64).min).to_numpy()
    starts = counts.view(f"datetime64[{_PERIODS[base]}]")
    starts = starts + _SHIFTS[end] if end else starts
    return pa.array(starts.astype("datetime64[us]"))


def read_parquet(stream: IO[bytes], request: Request) -> Reading:
    file = pyarrow.parquet.ParquetFile(
        stream, page_checksum_verification=True, coerce_int96_timestamp_unit="us"
    )
    names, units = file.schema_arrow.names, list(map(_frequency, file.schema_arrow))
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
            cells = {i: _plain(batch.column(names[i]), units[i], names[i]) for i in columns.wanted}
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

    def typed(array: Any) -> Any:
        kinds = {
            "M": "datetime64[us]",
            "f": "f4" if array.itemsize == 4 else "f8",
            "b": "f8",
            "i": "i8",
            "u": "u8",
        }
        return pa.array(array.astype(kinds.get(array.dtype.kind, str)))

    def blocks() -> Iterator[Block]:
        size = rows_in_block(width)
        for start in range(0, shape[0], size):
            count = min(size, shape[0] - start)
            cells = {i: typed(part(i, start, count)) for i in columns.wanted}
            yield Block(np.arange(start + 1, start + 1 + count, dtype=np.uintp), cells)

    return Reading(names, columns, blocks(), [])
