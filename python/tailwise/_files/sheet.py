"""What the readers of all formats have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailwise._base.arguments import one_of, whole
from tailwise._base.errors import DataError
from tailwise._files.totals import total_label

LONGEST_LINE = 1_000_000  # characters
LONGEST_RECORD = 2**25  # a row whose quoted cells run over many lines
MOST_COLUMNS = 20_000
HEAD_ROWS = 300  # looked at to find the layout
BLOCK_ROWS = 65_536

Row: TypeAlias = tuple[int, Sequence[Any]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Request:
    """The settings of `read` that concern the file."""

    column: str | int | None
    by: str | int | None
    time: str | int | Sequence[str | int] | None
    sheet: str | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: int | None
    date_order: str | None
    keep_total: bool
    missing: Sequence[str | float] | None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            one_of(self.decimal, "decimal", (".", ","))
        if self.date_order is not None:
            one_of(self.date_order, "date_order", ("dmy", "mdy", "ymd"))
        if self.header is not None:
            whole(self.header, "header", least=0)

    @property
    def names(self) -> list[str]:
        """The columns that were asked for by name."""
        times = self.time if isinstance(self.time, (list, tuple)) else [self.time]
        return [name for name in (self.column, self.by, *times) if isinstance(name, str)]


@dataclass(frozen=True)
class Columns:
    """Which columns to read, counted from 0."""

    value: int
    by: int | None
    time: tuple[int, ...]

    @property
    def wanted(self) -> list[int]:
        return [self.value, *([] if self.by is None else [self.by]), *self.time]


@dataclass
class Block:
    """Some rows of those columns: Arrow text, NumPy arrays, or lists of cells."""

    rows: NDArray[np.uintp]
    cells: dict[int, Any]
    labels: dict[int, str] = field(default_factory=dict)  # index in the block: "Total" or the like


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

    def name(self, index: int) -> str:
        return (self.names[index : index + 1] or [""])[0] or f"column {index + 1}"


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def cell_text(cell: Any) -> str:
    """A whole number that a workbook holds as a float loses its ".0"."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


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
        if label := next(filter(None, map(total_label, row)), None):
            block.labels[i] = label
    return block


class EmptyRows:
    """Drops empty rows, and counts those that have data after them."""

    def __init__(self) -> None:
        self.count = 0
        self._waiting = 0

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
            if not row[1] or (is_blank(row[1][0]) and all(map(is_blank, row[1]))):
                self._waiting += 1
                continue
            if self._waiting:
                self.data_follows()
            yield row

    def account(self, width: int, columns: Columns, remarks: list[str]) -> Iterator[Block]:
        """With a single column, an empty row is a blank cell."""
        if width > 1 and self.count:
            remarks.append(f"Skipped {self.count} empty row{'s' * (self.count != 1)}.")
        for done in range(0, self.count if width == 1 else 0, BLOCK_ROWS):
            yield block_of([(0, ())] * min(BLOCK_ROWS, self.count - done), columns)
