"""NumPy's files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns
from tailwise._files.request import Request
from tailwise._files.sheet import DATED_ROWS, Block, Reading, check_width, rows_in_block


def as_cells(array: Any) -> Any:
    if array.dtype == object:
        return array.tolist()
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "backslashreplace")
    kinds = {
        "M": "datetime64[us]",
        "m": "timedelta64[ns]",
        "f": "f4" if array.itemsize == 4 else "f8",
        "b": "f8",
        "i": "i8",
        "u": "u8",
    }
    return pa.array(array.astype(kinds.get(array.dtype.kind, str)))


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

    def head(wanted: Iterable[int]) -> dict[int, Any]:
        flat = (i for i in wanted if kinds[i] != "V")
        return {i: as_cells(part(i, 0, min(DATED_ROWS, shape[0]))) for i in flat}

    numeric = [i for i, kind in enumerate(kinds) if kind in "fium"]
    columns = choose_columns(names, numeric, request, head=head)

    def blocks() -> Iterator[Block]:
        size = rows_in_block(width)
        for start in range(0, shape[0], size):
            count = min(size, shape[0] - start)
            cells = {i: as_cells(part(i, start, count)) for i in columns.wanted}
            yield Block(np.arange(start + 1, start + 1 + count, dtype=np.uintp), cells)

    return Reading(names, columns, blocks(), [])
