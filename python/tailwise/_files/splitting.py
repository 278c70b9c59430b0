"""Cuts pieces of delimited text into cells: by Arrow where each line is one full row, and
otherwise by the csv module, which can say which row is at fault."""

from __future__ import annotations

import concurrent.futures
import contextlib
import csv
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tailwise._base.errors import DataError
from tailwise._data.strings import (
    as_numpy,
    computed,
    from_bytes,
    is_empty,
    matching,
    taken,
    to_bytes,
)
from tailwise._files.delimiters import SPACE, split
from tailwise._files.sheet import (
    LONGEST_RECORD,
    TOTAL_WORDS,
    Block,
    Columns,
    EmptyRows,
    Row,
    block_of,
    is_blank,
    total_label,
)
from tailwise._files.spelling import is_missing, is_number

# The rules of a printed table, and the count of its rows that a database adds.
_FURNITURE = (
    r"[-=+|: ]*(?:----|====|--\+|--[-:] ?[+|])[-=+|: ]*\n|[┌├└]?─[─┬┼┴]+[┐┤┘]?\n"
    r"|\(\d+ rows?[a-z ]*\)\s*\n|\d+ rows? (?:in set|selected)"
)
# Spreadsheet errors such as #N/A and #DIV/0! are cells, not comments.
_COMMENT_START = rf"^[ \t]*(?:#|//|% |```|\[[A-Za-z ]+\][ \t]*\n|{_FURNITURE})"
# Text without any of these has no comment. Rules and counts of rows are sought only near its ends.
_MARKS = (b"#", b"//", b"% ", b"`", b"]\n")
_MARKS_AT_ENDS = (b"---", b"-+", b"====", "─".encode(), b" row")
COMMENT = re.compile(rf"(?![ \t]*#(?:[A-Z/0]+[!?]|N/A|NA\b)){_COMMENT_START}")


def records(
    lines: Iterator[str], count: int, delimiter: str, first: int, is_comment: Callable[[str], bool]
) -> Iterator[tuple[int, list[str], list[str]]]:
    """The rows that start within `count` lines: each one's number, its cells and its lines."""
    own: list[str] = []
    used = size = 0

    def feed() -> Iterator[str]:
        nonlocal used, size
        for line in lines:
            used += 1
            if not own and is_comment(line):
                if used >= count:
                    return
                continue
            own.append(line)
            size += len(line)
            if size > LONGEST_RECORD:
                raise csv.Error
            yield line
        if own:
            raise csv.Error

    try:
        for cells in split(feed(), delimiter):
            yield first + used - len(own), cells, own
            own, size = [], 0
            if used >= count:
                return
    except csv.Error as error:
        raise DataError(
            f"Row {first + used - len(own)}: a quotation mark is never closed. Remove it."
        ) from error


def _may_have_total(piece: bytes) -> bool:
    # One character is far quicker to look for than a word.
    words = [word.encode() for word in TOTAL_WORDS]
    has = functools.cache(lambda letter: letter in piece or letter - 32 in piece)
    likely = [word for word in words if all(map(has, word.replace(b" ", b"")))]
    lowered = piece.lower() if likely else b""
    return any(word in lowered for word in likely)


def _lines(piece: bytes) -> Any:
    """With their newlines, so that they can be joined again at no cost."""
    ends = np.flatnonzero(np.frombuffer(piece, np.uint8) == 10) + 1
    return from_bytes(np.r_[0, ends].astype(np.int32), piece)


def _blank_rows(cells: Any, piece: bytes) -> Any:
    spaced = b" " in piece or b"\t" in piece
    return np.flatnonzero(is_empty(computed("ascii_trim_whitespace", cells) if spaced else cells))


@contextlib.contextmanager
def _in_background(work: Callable[[bytes], Any]) -> Iterator[Callable[[bytes], Callable[[], Any]]]:
    """Gives a way to begin the work on a piece. While Python exits, it gets no thread."""
    with contextlib.ExitStack() as stack:
        pool = None
        with contextlib.suppress(RuntimeError):
            pool = stack.enter_context(concurrent.futures.ThreadPoolExecutor(1))

        def begin(piece: bytes) -> Callable[[], Any]:
            with contextlib.suppress(RuntimeError):
                if pool:
                    return pool.submit(work, piece).result
            return lambda: work(piece)

        yield begin


@dataclass
class Splitter:
    delimiter: str
    width: int
    columns: Columns
    numeric: list[int]
    has_comments: bool
    pieces: Iterator[bytes]
    next_line: int
    comments: int

    def __post_init__(self) -> None:
        self.empty = EmptyRows(self.width)

    def blocks(self, piece: bytes) -> Iterator[Block]:
        """Arrow splits the next piece on another thread while this one is being used."""
        with _in_background(self._as_it_is) as begin:
            ahead: list[tuple[bytes, Callable[[], Any]]] = []

            def begun(pieces: Iterator[bytes]) -> Iterator[bytes]:
                """Each is at the head of `ahead` while it is out."""
                for one in filter(None, pieces):
                    ahead.append((one, begin(one)))
                    if len(ahead) > 1:
                        yield ahead[0][0]
                        del ahead[0]
                while ahead:
                    yield ahead[0][0]
                    del ahead[0]

            self.pieces = begun(itertools.chain([piece], self.pieces))
            rest = b""  # of a piece that a quoted cell ran into
            while piece := rest or next(self.pieces, b""):
                count, cells = self._as_it_is(rest) if rest else ahead[0][1]()
                if (block := self._by_arrow(piece, count, cells)) is None:
                    block, rest = self._by_csv(piece)
                else:
                    self.next_line, rest = self.next_line + count, b""
                yield block

    def _has_marks(self, piece: bytes) -> bool:
        if not self.has_comments:
            return False
        ends = piece[:8192] + piece[-8192:]
        anywhere = any(m[0] in piece and m in piece for m in _MARKS)
        return anywhere or any(m in ends for m in _MARKS_AT_ENDS)

    def _as_it_is(self, piece: bytes) -> tuple[int, dict[int, Any] | None]:
        """The number of lines, and their cells unless some may be comments."""
        count = int(np.count_nonzero(np.frombuffer(piece, np.uint8) == 10))
        return count, None if self._has_marks(piece) else self._cells(piece, count)

    def _cells(self, text: bytes, count: int) -> dict[int, Any] | None:
        """None unless each of the `count` lines is one row of full width."""
        mark, wanted = self.delimiter.encode(), self.columns.wanted
        spaced = b'"' in text and b" " in text and mark + b' "' in text
        if len(mark) > 1 or spaced or (mark == b" " and b'"' in text):
            return None
        if self.delimiter == SPACE:
            words = computed(
                "ascii_split_whitespace", computed("ascii_trim_whitespace", _lines(text))
            )
            starts = as_numpy(words.offsets)
            if (np.diff(starts) != self.width).any():
                return None
            return {i: taken(words.values, starts[:-1] + i) for i in wanted}
        names = list(map(str, range(self.width)))
        kinds = {names[i]: pa.string() for i in wanted}
        coded = pa.dictionary(pa.int32(), pa.string())
        kinds |= {names[i]: coded for i in self.columns.by if wanted.count(i) == 1}
        # If a quotation mark is left open, it takes this last row with it.
        text += mark * (self.width - 1) + b"0\n"
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(text),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(text) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False,
                    column_types=kinds,
                    include_columns=[names[i] for i in set(wanted)],
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != count + 1:
            return None
        return {i: table[names[i]].chunk(0)[:count] for i in wanted}

    def _by_arrow(self, piece: bytes, count: int, cells: dict[int, Any] | None) -> Block | None:
        dropped = empty = np.zeros(count, bool)
        marked = cells is None and self._has_marks(piece)
        # An empty row shows as a blank cell, if it does not spoil the table.
        doubted = (
            np.arange(count) if cells is None else _blank_rows(cells[self.columns.value], piece)
        )
        if doubted.size:
            lines = _lines(piece)
            nothing = rf'^(?:[ \t\x{{{ord(self.delimiter):x}}}]|"")*\n'
            empty[doubted] = matching(taken(lines, doubted), nothing) & self.empty.drops
            dropped = empty.copy()
            for i in np.flatnonzero(matching(lines, _COMMENT_START)) if marked else ():
                dropped[i] = bool(COMMENT.match(lines[i].as_py()))
            left = np.flatnonzero(~dropped)
            if cells is not None and dropped.any():
                cells = {i: taken(own, left) for i, own in cells.items()}
            elif dropped.any() or marked:
                cells = self._cells(piece := to_bytes(taken(lines, left))[1], left.size)
        if cells is None:
            return None
        rows = np.arange(self.next_line, self.next_line + count, dtype=np.uintp)
        if dropped.any():
            self.comments += int(np.count_nonzero(dropped & ~empty))
            self.empty.saw(empty[empty | ~dropped])
            rows = rows[~dropped]
        else:
            self.empty.data_follows()
        block = Block(rows, cells)
        if _may_have_total(piece):
            lines = _lines(piece)
            if len(lines) > block.rows.size:
                lines = taken(lines, np.flatnonzero(~dropped))
            found = np.flatnonzero(matching(lines, "|".join(TOTAL_WORDS), ignore_case=True))
            for i, row in zip(
                found, split(taken(lines, found).to_pylist(), self.delimiter), strict=True
            ):
                if label := total_label(row):
                    block.labels[int(i)] = label
        return block

    def _by_csv(self, piece: bytes) -> tuple[Block, bytes]:
        """Also gives what is left of a later piece that a quoted cell ran into."""
        lines = list(io.StringIO(piece.decode()))
        spare: list[str] = []
        taken = len(lines)

        def more() -> Iterator[str]:
            nonlocal taken
            for later in self.pieces:
                spare.extend(reversed(list(io.StringIO(later.decode()))))
                while spare:
                    taken += 1
                    yield spare.pop()

        def is_comment(line: str) -> bool:
            found = self.has_comments and bool(COMMENT.match(line))
            self.comments += found
            return found

        found = records(
            itertools.chain(lines, more()), len(lines), self.delimiter, self.next_line, is_comment
        )
        rows = list(self.empty.drop(self._checked(*record) for record in found))
        self.next_line += taken
        return block_of(rows, self.columns, _may_have_total(piece)), "".join(
            reversed(spare)
        ).encode()

    def _is_row(self, line: str) -> bool:
        bare = line.replace('"', "")
        for cells in (next(split([text], self.delimiter), []) for text in (line, bare)):
            if len(cells) == self.width:
                value = cells[self.columns.value].replace('"', "")
                if is_number(value) or (self.width > 2 and is_missing(value)):
                    return True
        return False

    def _closes_mid_cell(self, lines: list[str]) -> bool:
        tidy = (re.sub(r'"[ ]+(?=\W|$)', '"', line) for line in lines)
        try:
            next(csv.reader(tidy, delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return True
        return False

    def _checked(self, number: int, cells: list[str], lines: list[str]) -> Row:
        odd = len(lines) > 1 or len(cells) < self.width
        if odd and self.delimiter != SPACE and '"' in lines[0] and self._closes_mid_cell(lines):
            raise DataError(
                f"Row {number}: a quotation mark is left open, and would swallow the cells that "
                "follow it. Remove it, or close it in its own cell."
            )
        if len(lines) > 1:
            later = lines[1:][:: len(lines) // 200 + 1]
            # The last line of a sound cell can look like a row, but then its first does not.
            begins = len(later) >= 4 or self._is_row(lines[0])
            if begins and 2 * sum(map(self._is_row, later)) > len(later):
                raise DataError(
                    f"Row {number}: a quotation mark runs on to row {number + len(lines) - 1}, and "
                    "would swallow the rows between. Remove it, or close it in its own row."
                )
        extra = cells[self.width :]
        # After a last column of numbers, words such as "Provisional" can shift nothing.
        remark = (
            self.delimiter == SPACE
            and self.width - 1 in self.numeric
            and not re.search(r"\d", "".join(extra))
        )
        if extra and not remark and not all(map(is_blank, extra)):
            raise DataError(
                f"Row {number} has {len(cells)} cells where the others have {self.width}. Put "
                "quotes round any cell that holds the delimiter, or give --delimiter."
            )
        # Between spaces a blank cell leaves no trace, and the rest move left.
        shifted = self.delimiter == SPACE and self.columns.value < len(cells) < self.width
        if shifted and not total_label(cells[:1]):
            raise DataError(
                f"Row {number} has {len(cells)} cells where the others have {self.width}, so which "
                "is missing cannot be told. Write NA in its place."
            )
        return number, cells
