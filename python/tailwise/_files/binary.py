"""Workbooks, Parquet and npy files."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._files.layout import Header, choose_columns, column_name, find_header
from tailwise._files.sheet import (
    BLOCK_ROWS,
    HEAD_ROWS,
    Block,
    EmptyRows,
    Reading,
    Request,
    Row,
    block_of,
    check_width,
    rows_in_block,
)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would hide rows
    return enumerate(sheet.iter_rows(values_only=True), start=1)


def _header(sheet: Any, request: Request) -> Header | None:
    head = list(itertools.islice(EmptyRows().drop(_rows(sheet)), HEAD_ROWS))
    width = max((len(cells) for _, cells in head), default=0)
    padded = [(number, [*cells, *[None] * (width - len(cells))]) for number, cells in head]
    return find_header(padded, request) if len(head) > 1 else None


def _choose_sheet(book: Any, request: Request) -> tuple[Any, Header]:
    sheets = book.worksheets
    if request.sheet is not None:
        wanted = request.sheet.strip().casefold()
        sheets = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted]
        if not sheets:
            names = ", ".join(map(repr, book.sheetnames))
            raise DataError(f"There is no sheet {request.sheet!r}. Give --sheet one of: {names}.")
    found = [(sheet, header) for sheet in sheets if (header := _header(sheet, request))]
    if not found:
        raise DataError("The workbook is empty. Check that it is the right one.")
    column = str(request.column).strip().casefold()
    for test in (lambda h: h.numeric, lambda h: column in map(str.casefold, h.names)):
        found = [pair for pair in found if test(pair[1])] or found
    if len(found) > 1:
        names = ", ".join(repr(sheet.title) for sheet, _ in found)
        raise DataError(f"Several sheets hold numbers: {names}. Choose one with --sheet.")
    return found[0]


def read_workbook(stream: IO[bytes], request: Request) -> Reading:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles, which are not read
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    sheet, header = _choose_sheet(book, request)
    columns = choose_columns(header.names, header.numeric, request)
    if len(book.worksheets) > 1:
        header.remarks.insert(0, f"Read the sheet {sheet.title!r}.")

    def blocks() -> Iterator[Block]:
        empty = EmptyRows()
        rows = empty.drop(itertools.islice(_rows(sheet), header.last_row, None))
        size = rows_in_block(len(header.names))
        while some := list(itertools.islice(rows, size)):
            yield block_of(some, columns)
        yield from empty.account(len(header.names), columns, header.remarks)

    return Reading(column_name(header.names, columns), blocks(), header.remarks)


def _typed_block(start: int, values: Any, groups: Any, times: Any) -> Block:
    def cells(array: Any, kinds: str) -> Any:
        return array if array is None or array.dtype.kind in kinds else array.tolist()

    rows = np.arange(start + 1, start + 1 + len(values), dtype=np.uintp)
    if values.dtype.kind in "fiub":
        values = values.astype(np.float64)
    elif values.dtype.kind in "mM":
        values = values.astype(str)
    return Block(rows, cells(values, "f"), cells(groups, ""), cells(times, "M"))


def read_parquet(stream: IO[bytes], request: Request) -> Reading:
    types = optional("pyarrow.types", "parquet")
    file = optional("pyarrow.parquet", "parquet").ParquetFile(stream)
    names = file.schema_arrow.names
    check_width(len(names))
    numeric = [
        i
        for i, field in enumerate(file.schema_arrow)
        if any(test(field.type) for test in (types.is_integer, types.is_floating, types.is_decimal))
        and not field.name.startswith("__index_level_")
    ]
    columns = choose_columns(names, numeric, request)
    wanted = [None if i is None else names[i] for i in (columns.value, columns.by, columns.time)]

    def blocks() -> Iterator[Block]:
        start = 0
        for batch in file.iter_batches(
            BLOCK_ROWS, columns=list({n for n in wanted if n is not None})
        ):
            arrays = [None if n is None else batch.column(n).to_numpy(False) for n in wanted]
            yield _typed_block(start, *arrays)
            start += batch.num_rows

    return Reading(column_name(names, columns), blocks(), [])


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

    def part(index: int | None, start: int, count: int) -> Any:
        if index is None:
            return None
        if dtype.names:
            return items(start, count)[names[index]]
        if by_columns:
            return items(index * shape[0] + start, count)
        return items(start * width, count * width)[index::width]

    def blocks() -> Iterator[Block]:
        size = rows_in_block(width)
        for start in range(0, shape[0], size):
            count = min(size, shape[0] - start)
            wanted = (columns.value, columns.by, columns.time)
            yield _typed_block(start, *(part(index, start, count) for index in wanted))

    return Reading(column_name(names, columns), blocks(), [])
