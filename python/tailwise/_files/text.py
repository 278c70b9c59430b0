"""Delimited text. A piece of plain numbers goes to NumPy's parser, and any other to csv's."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from tailwise._base.errors import DataError
from tailwise._files import totals
from tailwise._files.delimiters import SPACE, find_delimiter, split
from tailwise._files.layout import choose_columns, column_name, find_header
from tailwise._files.numbers import NumberReader, is_number
from tailwise._files.plain import plain_column
from tailwise._files.sheet import (
    HEAD_ROWS,
    LONGEST_LINE,
    Block,
    Columns,
    EmptyRows,
    Reading,
    Request,
    Row,
    block_of,
    is_blank,
)

# Spreadsheet errors such as #N/A and #DIV/0! are cells, not comments.
_COMMENT = re.compile(r"^[ \t]*(?:#(?![A-Z/0]+[!?]|N/A|NA\b)|//|% |```).*", re.MULTILINE)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


def _lines(piece: str) -> list[str]:
    return list(io.StringIO(piece))


def _may_have_comment(piece: str) -> bool:
    # One character is far quicker to look for than two.
    return any(mark[0] in piece and mark in piece for mark in ("#", "//", "% ", "`"))


def _may_have_total(piece: str) -> bool:
    likely = [word for word in totals.WORDS if word[0] in piece or word[0].upper() in piece]
    lowered = piece.lower() if likely else ""
    return any(word in lowered for word in likely)


class _Text:
    def __init__(self, pieces: Iterator[str], request: Request, remarks: list[str]) -> None:
        first = next(pieces, "")
        declared = _SEPARATOR_LINE.match(first)
        if declared:
            first = "\n" + first[declared.end() :]
        head = list(itertools.islice(filter(str.strip, io.StringIO(first)), 20 * HEAD_ROWS))
        comments = [line for line in head if _COMMENT.match(line)]
        # If nearly every line starts with #, that is how the first column is written.
        self.has_comments = len(head) - len(comments) > min(3, len(comments) / 10)
        data = [line for line in head if not (self.has_comments and _COMMENT.match(line))]
        self.delimiter = declared[1] if declared else find_delimiter(data[:HEAD_ROWS], request)
        self.remarks = remarks
        self.comments = 0
        self.empty = EmptyRows()
        self.pieces = pieces
        self.next_line = 1

        self.first = _lines(first)
        rows = self._rows(iter(self.first), len(self.first))
        self.header = find_header(
            list(itertools.islice(EmptyRows().drop(rows), HEAD_ROWS)), request
        )
        self.comments = sum(self._is_comment(line) for line in self.first[: self.header.last_row])
        if not any(self.header.names):
            self._take_names_from_comment()

    def _is_comment(self, line: str) -> bool:
        return self.has_comments and bool(_COMMENT.match(line))

    def _take_names_from_comment(self) -> None:
        """As numpy.savetxt writes them."""
        above = self.first[: self.header.last_row][-1:]
        if above and self._is_comment(above[0]):
            names = next(split([above[0].lstrip("#%/ \t")], self.delimiter), [])
            if len(names) == len(self.header.names) and not any(map(is_number, names)):
                self.header.names = [name.strip() for name in names]

    def _rows(self, lines: Iterator[str], count: int, commented: bool = True) -> Iterator[Row]:
        """The rows that start within `count` lines. A quoted cell may run on past them."""
        start = used = 0
        size = 0

        def feed() -> Iterator[str]:
            nonlocal start, used, size
            for line in lines:
                used += 1
                if commented and used == start + 1 and self._is_comment(line):
                    self.comments += 1
                    start += 1
                    continue
                size += len(line)
                if size > 2 * LONGEST_LINE:
                    raise csv.Error
                yield line
            if used > start:
                raise csv.Error

        try:
            for cells in split(feed(), self.delimiter):
                yield self.next_line + start, cells
                start, size = used, 0
                if used >= count:
                    break
        except csv.Error as error:
            raise DataError(
                f"Row {self.next_line + start}: a quotation mark is never closed. Close it."
            ) from error
        self.lines_used = used

    def _plain(self, piece: str, columns: Columns, numbers: NumberReader) -> Block | None:
        """The quick way, taken only if it is sure to agree with the careful one."""
        if columns.by is not None or columns.time is not None or '"' in piece or not piece.strip():
            return None
        if self.has_comments and _may_have_comment(piece):
            return None
        if numbers.mark == "," and self.delimiter != ",":
            piece = piece.replace(".", "\x01").replace(",", ".")
        elif not numbers.takes_plain_point:
            return None
        values = plain_column(piece, self.delimiter, len(self.header.names), columns.value)
        if values is None:
            return None
        if numbers.mark is None and (values > np.floor(values)).any():
            numbers.saw_plain_point()
        self.empty.data_follows()
        self.lines_used = values.size
        return Block(
            np.arange(self.next_line, self.next_line + values.size, dtype=np.uintp), values
        )

    def _careful(self, piece: str, columns: Columns, labelled: bool) -> Block:
        lines = _lines(piece)
        spare: list[str] = []

        def more() -> Iterator[str]:
            for later in self.pieces:
                spare.extend(reversed(_lines(later)))
                while spare:
                    yield spare.pop()

        found = self._rows(itertools.chain(lines, more()), len(lines), _may_have_comment(piece))
        rows = list(self.empty.drop(found))
        self.left_over = "".join(reversed(spare))
        width = len(self.header.names)
        for number, cells in rows:
            if len(cells) > width and not all(map(is_blank, cells[width:])):
                raise DataError(
                    f"Row {number} has {len(cells)} cells where the others have {width}. Put "
                    "quotes round any cell that holds the delimiter, or give --delimiter."
                )
            # Between spaces a blank cell leaves no trace, and the rest move left.
            shifted = self.delimiter == SPACE and columns.value < len(cells) < width
            if shifted and not totals.total_label(cells[0]):
                raise DataError(
                    f"Row {number} has {len(cells)} cells where the others have {width}, so which "
                    "is missing cannot be told. Write NA in its place."
                )
        return block_of(rows, columns, labelled)

    def blocks(self, columns: Columns, numbers: NumberReader) -> Iterator[Block]:
        self.next_line = self.header.last_row + 1
        piece = "".join(self.first[self.header.last_row :]) or next(self.pieces, "")
        self.first = []
        while piece:
            self.left_over = ""
            labelled = _may_have_total(piece)
            block = None if labelled else self._plain(piece, columns, numbers)
            yield block or self._careful(piece, columns, labelled)
            self.next_line += self.lines_used
            piece = self.left_over or next(self.pieces, "")
        yield from self.empty.account(len(self.header.names), columns, self.remarks)
        if self.comments:
            self.remarks.append(
                f"Skipped {self.comments} comment line{'s' * (self.comments != 1)}."
            )


def read_text(
    pieces: Iterator[str], request: Request, remarks: list[str]
) -> tuple[Reading, NumberReader]:
    text = _Text(pieces, request, remarks)
    header = text.header
    columns = choose_columns(header.names, header.numeric, request)
    remarks += header.remarks
    # Semicolons are the delimiter where the comma is the decimal mark and 1.234 is a thousand.
    numbers = NumberReader(request.decimal, point_is_usual=text.delimiter != ";")
    return Reading(
        column_name(header.names, columns), text.blocks(columns, numbers), remarks
    ), numbers
