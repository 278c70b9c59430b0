"""Finds the table in a workbook."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import IO, Any

from tailwise._base.errors import DataError
from tailwise._files.books import Sheet, sheets_of
from tailwise._files.choosing import choose_columns
from tailwise._files.layout import Header, find_header
from tailwise._files.request import Request
from tailwise._files.sheet import (
    HEAD_ROWS,
    Columns,
    EmptyRows,
    Reading,
    Row,
    block_of,
    rows_in_block,
)


def _header(sheet: Sheet, request: Request) -> Header | None:
    head = list(itertools.islice(EmptyRows().drop(sheet.rows()), HEAD_ROWS))
    width = max((len(cells) for _, cells in head), default=0)
    padded = [(number, [*cells, *[None] * (width - len(cells))]) for number, cells in head]
    return find_header(padded, request) if len(head) > 1 else None


def _choose_sheet(book: list[Sheet], request: Request) -> tuple[Sheet, Header]:
    sheets = [sheet for sheet in book if not sheet.hidden]
    if request.sheet is not None:
        wanted = request.sheet.strip().casefold()
        sheets = [sheet for sheet in book if sheet.title.strip().casefold() == wanted]
        if not sheets:
            names = ", ".join(repr(sheet.title) for sheet in book)
            raise DataError(f"There is no sheet {request.sheet!r}. Give --sheet one of: {names}.")
    found = [(sheet, header) for sheet in sheets if (header := _header(sheet, request))]
    if not found:
        hidden = ", ".join(repr(sheet.title) for sheet in book if sheet.hidden)
        remedy = (
            f"Name a hidden one with --sheet: {hidden}"
            if hidden
            else "Check that it is the right one"
        )
        raise DataError(f"The workbook's sheets are empty. {remedy}.")
    column = str(request.column).strip().casefold()
    for test in (lambda h: h.numeric, lambda h: column in map(str.casefold, h.names)):
        found = [pair for pair in found if test(pair[1])] or found
    if len(found) > 1:
        names = ", ".join(repr(sheet.title) for sheet, _ in found)
        raise DataError(f"Several sheets hold numbers: {names}. Choose one with --sheet.")
    return found[0]


def _unmerged(rows: Iterator[Row], sheet: Sheet, columns: Columns) -> Iterator[Row]:
    """A merged value is counted once. Any other merged cell holds for all its rows."""
    labels = set(columns.wanted) - {columns.value}
    ends = {(top, left): bottom for top, bottom, left in (sheet.merges() if labels else ())}
    running: dict[int, tuple[int, Any]] = {}
    for number, cells in rows:
        if ends:
            cells = [*cells, *[None] * (max(labels) + 1 - len(cells))]
            for i in labels:
                if (number, i) in ends:
                    running[i] = ends[number, i], cells[i]
                elif i in running and number <= running[i][0]:
                    cells[i] = running[i][1]
        yield number, cells


def read_workbook(stream: IO[bytes], request: Request) -> Reading:
    book = sheets_of(stream)
    sheet, header = _choose_sheet(book, request)
    columns = choose_columns(header.names, header.numeric, request, header.other_names, header.head)
    if len(book) > 1:
        header.remarks.insert(0, f"Read the sheet {sheet.title!r}.")
    above = itertools.islice(sheet.rows(), header.last_row)
    preamble = "\n".join(" ".join(str(c) for c in cells if c is not None) for _, cells in above)

    empty, size = EmptyRows(len(header.names)), rows_in_block(len(header.names))
    rows = _unmerged(
        empty.drop(itertools.islice(sheet.rows(), header.last_row, None)), sheet, columns
    )
    blocks = (
        block_of(some, columns) for some in iter(lambda: list(itertools.islice(rows, size)), [])
    )
    return Reading(
        header.names, columns, empty.account(blocks, header.remarks), header.remarks, preamble
    )
