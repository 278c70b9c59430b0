"""Delimited text: its layout is found from its first lines, and its bulk is left to Arrow."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
from collections.abc import Iterator

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns
from tailwise._files.delimiters import find_delimiter, split
from tailwise._files.layout import Header, find_header
from tailwise._files.request import Request
from tailwise._files.sections import table_in
from tailwise._files.sheet import DATED_ROWS, HEAD_ROWS, Block, EmptyRows, Reading, Row
from tailwise._files.spelling import is_number
from tailwise._files.splitting import COMMENT, Splitter, records

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_MONTH_TO_A_LINE = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d{6}[A-Z0-9]{4}[- \d]{5}.{240}")
_HEAD_LINES = 20 * HEAD_ROWS


def _first_rows(lines: list[str], delimiter: str, has_comments: bool) -> list[Row]:
    def is_comment(line: str) -> bool:
        return has_comments and bool(COMMENT.match(line))

    rows: list[Row] = []
    with contextlib.suppress(DataError):  # a cell that runs past these lines is judged later
        found = records(iter(lines), len(lines), delimiter, 1, is_comment)
        rows.extend(
            itertools.islice(EmptyRows().drop((n, cells) for n, cells, _ in found), HEAD_ROWS)
        )
    if len(rows) >= 3 or len(lines) < 4 or sum(line.count('"') % 2 for line in lines[:3]) == 0:
        return rows
    # A quotation mark in the first rows has taken the rest, so look at each line by itself.
    each = (
        (n, next(split([line], delimiter), []))
        for n, line in enumerate(lines, 1)
        if not is_comment(line)
    )
    return rows if len(rows) == 2 else list(itertools.islice(EmptyRows().drop(each), HEAD_ROWS))


def _take_names_from_comments(header: Header, above: list[str], delimiter: str) -> None:
    """The comments just above the data may be its names, and then its units."""
    found: list[list[str]] = []
    for line in filter(str.strip, reversed(above)):
        names = [name.strip() for name in next(split([line.lstrip("#%/ \t")], delimiter), [])]
        if not COMMENT.match(line) or len(names) != len(header.names) or any(map(is_number, names)):
            if found or line.strip("#-=*%/ \t\n"):
                break
            continue
        found.insert(0, names)
    if found:
        header.names, *header.other_names = found


def _decimal_mark(header: Header) -> str | None:
    """The one that the first rows show, in any column of numbers."""
    rows = header.first_rows[:DATED_ROWS]
    cells = {row[i] for row in rows for i in header.numeric[:50] if i < len(row)}
    readers = [[mark for mark in ".," if _core.number_in(cell, mark) is not None] for cell in cells]
    shown = {marks[0] for marks in readers if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else None


def read_text(pieces: Iterator[bytes], request: Request, remarks: list[str]) -> Reading:
    first = next(pieces, b"")
    if first.lstrip().startswith(b"["):
        first = table_in(first.decode(), remarks).encode()
    lines = [line.decode() for line in itertools.islice(io.BytesIO(first), _HEAD_LINES)]
    if lines and _MONTH_TO_A_LINE.match(lines[0]):
        raise DataError(
            "This is a GHCN daily file, with a month to a line. Get the station as CSV, with a day "
            "to a row."
        )
    declared = _SEPARATOR_LINE.match(lines[0]) if lines else None
    if declared:
        lines[0] = "\n"
    filled = list(filter(str.strip, lines))
    comments = sum(map(bool, map(COMMENT.match, filled)))
    # If nearly every line starts with #, that is how the first column is written.
    has_comments = len(filled) - comments > min(3, comments / 10)
    data = [line for line in filled if not (has_comments and comments and COMMENT.match(line))]
    delimiter = declared[1] if declared else find_delimiter(data[:HEAD_ROWS], request)

    header = find_header(_first_rows(lines, delimiter, has_comments), request)
    above = lines[: header.last_row + header.last_lines]
    if not any(header.names):
        _take_names_from_comments(header, above, delimiter)
    columns = choose_columns(header.names, header.numeric, request, header.other_names, header.head)
    remarks += header.remarks
    skipped = has_comments * sum(bool(COMMENT.match(line)) for line in above)
    width = max(len(header.names), max(columns.wanted) + 1)
    splitter = Splitter(
        delimiter, width, columns, header.numeric, has_comments, pieces, len(above) + 1, skipped
    )

    def blocks() -> Iterator[Block]:
        body = first.split(b"\n", len(above))[-1]
        yield from splitter.empty.account(splitter.blocks(body), remarks)
        if count := splitter.comments:
            remarks.append(f"Skipped {count} comment line{'s' * (count != 1)}.")

    preamble, mark = "".join(above), _decimal_mark(header)
    return Reading(header.names, columns, blocks(), remarks, preamble, delimiter != ";", mark)
