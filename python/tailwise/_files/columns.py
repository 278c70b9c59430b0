"""Readers of the columns that hold no numbers: flags, dates and the names of groups."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from tailwise._data.arrays import Floats, comes_from
from tailwise._data.date_text import DateReader
from tailwise._data.days import Times
from tailwise._data.strings import as_numpy, computed, distinct, is_empty, strings, trimmed, where
from tailwise._data.times import as_times, date_text
from tailwise._files.request import Request
from tailwise._files.sheet import Block, Reading, is_dates, texts

_FIRST_ROWS = 2000
_FLAGS = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "open", "censored"), 1.0)
_FLAGS |= dict.fromkeys(("0", "0.0", "false", "f", "no", "n", "closed"), 0.0)


class Flags:
    """1 for yes, 0 for no, and NaN for anything else."""

    remarks: tuple[str, ...] = ()

    def read(self, cells: Any, rows: Any) -> Floats:
        words, which = distinct(texts(cells))
        return np.array([_FLAGS.get(w.strip().casefold(), np.nan) for w in words.to_pylist()]).take(
            which
        )


class Dates:
    """One column, or several from the year down."""

    def __init__(
        self,
        reading: Reading,
        request: Request,
        columns: tuple[int, ...],
        remedy: str = "Write every date in one format, or choose another --time column.",
    ) -> None:
        self._columns, order = columns, request.date_order
        if order is None and len(self._columns) >= 3:  # unless their names say otherwise
            initials = "".join(reading.name(i)[:1].lower() for i in self._columns[:3])
            order = initials if initials in ("dmy", "mdy") else "ymd"
        self._year = (order or "ymd").index("y")
        self.reader = DateReader(order, remedy)

    def read(self, block: Block, optional: Any) -> Times:
        parts = [block.cells[i] for i in self._columns]
        if len(parts) == 1 and (is_dates(parts[0]) or comes_from(parts[0][0], "cftime")):
            return as_times(parts[0])
        parts = [
            texts(part, lambda cell: date_text(cell).removesuffix(" 00:00:00")) for part in parts
        ]
        if len(parts) >= 3:  # beside a year, a blank day or month is one that is unknown
            blank = [is_empty(trimmed(part)) for part in parts[:3]]
            parts[:3] = (
                where(own & ~blank[self._year], "0", part)
                for own, part in zip(blank, parts, strict=False)
            )
        cells = parts[0]
        if len(parts) > 1:
            cells = computed("binary_join_element_wise", *parts, strings([" "])[0])
        return self.reader.read(cells, lambda i: f"Row {block.rows[i]}", optional)


def _of_codes(codes: Any) -> tuple[Any, Any]:
    """As `distinct`. Codes that count the names as they appear, and all early, stay as they are."""
    if len(codes) > _FIRST_ROWS and codes.type == pa.int32() and not codes.null_count:
        found, which = distinct(codes[:_FIRST_ROWS])[0], as_numpy(codes)
        if found.to_pylist() == list(range(min(which.max(), _FIRST_ROWS) + 1)):
            return found, which
    return distinct(codes)


class Names:
    """Numbers the groups in the order that they appear. Several columns name each by a tuple."""

    def __init__(self) -> None:
        self.numbers: dict[Any, int] = {}

    @staticmethod
    def _of_column(cells: Any) -> tuple[list[str], Any]:
        coded = isinstance(cells, pa.DictionaryArray)
        found, which = _of_codes(cells.indices) if coded else distinct(texts(cells))
        names = (computed("take", cells.dictionary, found) if coded else found).to_pylist()
        return [name.strip() or "(blank)" for name in names], which

    def read(self, columns: list[Any]) -> Any:
        names: list[Any]
        names, which = self._of_column(columns[0])
        names = [(name,) for name in names] if columns[1:] else names
        for more, own in map(self._of_column, columns[1:]):
            pairs, which = distinct(pa.array(which.astype(np.int64) * len(more) + own))
            names = [(*names[i // len(more)], more[i % len(more)]) for i in pairs.to_pylist()]
        numbers = [self.numbers.setdefault(name, len(self.numbers)) for name in names]
        return np.array(numbers, np.int64).take(which)
