"""What the readers of all formats have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tailwise._base.errors import DataError
from tailwise._data.days import iso
from tailwise._data.strings import is_empty, strings, taken, trimmed
from tailwise._data.times import as_times
from tailwise._files.request import Name

LONGEST_LINE = 1_000_000  # characters
LONGEST_RECORD = 2**25  # a row whose quoted cells run over many lines
MOST_COLUMNS = 20_000
HEAD_ROWS = 300  # looked at to find the layout
DATED_ROWS = 50  # looked at to tell whether a column holds dates
BLOCK_ROWS = 65_536

TOTAL_WORDS = ("total", "sum", "gesamt", "somme", "totaal", "i alt", "razem")
_TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:total(?:s|e|t)?|sum(?:me|ma|a)?|gesamt(?:summe)?|somme|totaal|i alt"
    r"|razem)\b.{0,40}|.{1,40} total:?",
    re.IGNORECASE,
)

Row: TypeAlias = tuple[int, Sequence[Any]]  # its number in the file, and its cells


class Buckets(NamedTuple):
    """How the rows of a histogram are written."""

    edges: (
        str  # what the value is: a bucket's "upper" or "lower" edge, "bands", or "both" with lows
    )
    cumulative: bool = False
    lows: int | None = None  # the column of the lower edges
    series: tuple[int, ...] = ()  # those that tell apart the histograms that a group adds up
    percentiles: int | None = None  # that which shows whether the table is whole


@dataclass(frozen=True)
class Columns:
    """Which columns to read, counted from 0."""

    value: int
    by: tuple[int, ...]
    time: tuple[int, ...]
    beside: dict[tuple[str, Name], int]  # by role, and the name that each was asked for by
    missing: dict[int | None, Any]  # the codes of each, and under None those of all others
    order: tuple[int, ...] = ()  # dates that were not asked for, and show the order of the rows
    buckets: Buckets | None = None

    @property
    def wanted(self) -> list[int]:
        own = self.buckets
        more = [i for i in (own.lows, own.percentiles, *own.series) if i is not None] if own else []
        return [self.value, *self.by, *self.time, *self.beside.values(), *self.order, *more]


@dataclass
class Block:
    """Some rows of those columns: Arrow arrays, or lists of cells."""

    rows: NDArray[np.uintp]
    cells: dict[int, Any]
    labels: dict[int, str] = field(default_factory=dict)  # index in the block: "Total" or the like

    def only(self, keep: NDArray[np.bool_]) -> Block:
        if keep.all():
            return self
        at = np.flatnonzero(keep)
        cells = {
            i: [own[j] for j in at] if isinstance(own, list) else taken(own, at)
            for i, own in self.cells.items()
        }
        labels = {int(at.searchsorted(i)): text for i, text in self.labels.items() if keep[i]}
        return Block(self.rows[at], cells, labels)


@dataclass
class Reading:
    """A file whose columns have been found. `remarks` grows as its blocks are read."""

    names: Sequence[str]
    columns: Columns
    blocks: Iterator[Block]
    remarks: list[str]
    preamble: str = ""  # the text above the data, which may declare a missing-value code
    # Semicolons are the delimiter where the comma is the decimal mark and 1.234 is a thousand.
    point_is_usual: bool = True
    decimal_mark: str | None = None  # that some column shows, for those that are in doubt

    def name(self, index: int) -> str:
        return (self.names[index : index + 1] or [""])[0] or f"column {index + 1}"


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def cell_text(cell: Any) -> str:
    """A whole number that a workbook holds as a float loses its ".0"."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def is_dates(cells: Any) -> bool:
    return not isinstance(cells, list) and (
        pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type)
    )


def texts(cells: Any, write: Callable[[Any], str] = cell_text) -> Any:
    """Any cells as Arrow text, in which any integer is exact."""
    if is_dates(cells):
        cells = ["" if np.isnan(day) else iso(day) for day in as_times(cells).local]
    elif not isinstance(cells, list) and pa.types.is_floating(cells.type):
        cells = cells.to_pylist()
    if isinstance(cells, list) and not set(map(type, cells)) <= {str}:
        cells = ["" if cell is None or cell != cell else write(cell) for cell in cells]
    return strings(cells)


def total_label(cells: Iterable[Any]) -> str | None:
    """The first that says "Total" or the like."""
    return next(
        (c.strip() for c in cells if isinstance(c, str) and _TOTAL.fullmatch(c.strip())), None
    )


def rows_in_block(width: int) -> int:
    """Fewer in a wide table, so that a block's memory stays bounded."""
    return max(1, 16 * BLOCK_ROWS // max(16, width))


def check_width(width: int) -> None:
    if width > MOST_COLUMNS:
        raise DataError(
            f"The file has more than {MOST_COLUMNS:,} columns. If its values run along one row, "
            "put each on a line of its own."
        )


def block_of(rows: Sequence[Row], columns: Columns, may_have_labels: bool = True) -> Block:
    numbers = np.array([number for number, _ in rows], dtype=np.uintp)
    cells = {i: [row[i] if i < len(row) else None for _, row in rows] for i in columns.wanted}
    block = Block(numbers, cells)
    for i, (_, row) in enumerate(rows if may_have_labels else ()):
        if label := total_label(row):
            block.labels[i] = label
    return block


class EmptyRows:
    """Drops empty rows, and counts those that have data after them. In a single column they are
    blank cells, and keep their places."""

    def __init__(self, width: int = 2) -> None:
        self.drops, self.count, self._waiting = width > 1, 0, 0

    def data_follows(self) -> None:
        self.count, self._waiting = self.count + self._waiting, 0

    def saw(self, empty: NDArray[np.bool_]) -> None:
        """For rows that are dropped elsewhere."""
        filled = np.flatnonzero(~empty)
        if filled.size:
            self._waiting += int(empty[: filled[-1]].sum())
            self.data_follows()
        self._waiting += int(empty[filled[-1] if filled.size else 0 :].sum())

    def drop(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            if self.drops and (not row[1] or (is_blank(row[1][0]) and all(map(is_blank, row[1])))):
                self._waiting += 1
                continue
            if self._waiting:
                self.data_follows()
            yield row

    def account(self, blocks: Iterator[Block], remarks: list[str]) -> Iterator[Block]:
        waiting: list[Block] = []  # blank cells that may end the file
        for block in blocks:
            if self.drops:
                yield block
                continue
            filled = ~is_empty(trimmed(texts(block.cells[0], str)))
            inside = np.arange(len(filled)) <= np.flatnonzero(filled).max(initial=-1)
            if inside.any():
                yield from (*waiting, block.only(inside))
                waiting.clear()
            waiting.append(block.only(~inside))
        if self.count:
            remarks.append(f"Skipped {self.count} empty row{'s' * (self.count != 1)}.")
