"""Turns the blocks of a file into one sample for each group."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.date_text import DateReader
from tailwise._data.sample import Sample, Tail
from tailwise._data.shapes import strings
from tailwise._data.times import as_days, date_text, iso, period_of
from tailwise._files.codes import Codes, declared_in
from tailwise._files.formats import opened
from tailwise._files.groups import Groups
from tailwise._files.numbers import NumberReader
from tailwise._files.sheet import Block, Reading, Request
from tailwise._files.totals import Totals

_MOST_WAITING = 64  # blocks of nothing but what may be a code
Parsed = tuple[Block, Floats]


def _missing(request: Request) -> tuple[list[float], list[str]]:
    """The numbers and the words."""
    numbers, words = [], []
    for item in request.missing or ():
        try:
            numbers.append(float(str(item).replace(",", ".")))
        except ValueError:
            words.append(str(item))
    return numbers, words


def _parsed(reading: Reading, numbers: NumberReader) -> Iterator[Parsed]:
    for block in reading.blocks:
        cells = block.cells[reading.columns.value]
        for i, label in block.labels.items():
            if str(cells[i]).strip() == label:  # "Total: 1234" in the value's own cell
                cells = cells if isinstance(cells, list) else cells.to_pylist()
                cells[i] = re.sub(r"^[^\d(-]*", "", label)
        if block.rows.size:
            yield block, numbers.read(cells, block.rows)


def _without_codes(parsed: Iterator[Parsed], codes: Codes) -> Iterator[Parsed]:
    waiting: list[Parsed] = []

    def released() -> Iterator[Parsed]:
        values = codes.without(np.concatenate([own for _, own in waiting]))
        ends = np.cumsum([own.size for _, own in waiting])
        yield from zip((block for block, _ in waiting), np.split(values, ends[:-1]), strict=True)
        waiting.clear()

    for pair in parsed:
        waiting.append(pair)
        if codes.can_judge(pair[1]) or len(waiting) >= _MOST_WAITING:
            yield from released()
    if waiting:
        yield from released()


def _marking_last(parsed: Iterator[Parsed]) -> Iterator[tuple[Block, Floats, bool]]:
    """Says which block is the last that has any values."""
    held: list[Parsed] = []
    for block, values in parsed:
        if held and (len(held) >= _MOST_WAITING or not np.isnan(values).all()):
            yield from ((*pair, False) for pair in held)
            held = []
        held.append((block, values))
    yield from ((*pair, i == 0) for i, pair in enumerate(held))


def _chosen(cells: Any, keep: Any) -> Any:
    if keep.all():
        return cells
    if isinstance(cells, list):
        return [cells[i] for i in np.flatnonzero(keep)]
    return cells[keep] if isinstance(cells, np.ndarray) else cells.filter(pa.array(keep))


def _date_order(names: Sequence[str], request: Request) -> str | None:
    """Columns of their own are a year, a month and a day, unless their names say otherwise."""
    if request.date_order or len(names) < 3:
        return request.date_order
    initials = "".join(name[:1].lower() for name in names[:3])
    return initials if initials in ("dmy", "mdy") else "ymd"


def _days(parts: list[Any], dates: DateReader, rows: Any, values: Floats) -> Floats:
    if len(parts) == 1 and isinstance(parts[0], np.ndarray):
        return as_days(parts[0])

    def text(cells: Any) -> Any:
        if isinstance(cells, np.ndarray):
            cells = ["" if np.isnan(day) else iso(day) for day in as_days(cells)]
        if isinstance(cells, list) and not set(map(type, cells)) <= {str}:
            cells = [date_text(cell).removesuffix(" 00:00:00") for cell in cells]
        return strings(cells)

    cells = pc.binary_join_element_wise(*map(text, parts), " ") if parts[1:] else text(parts[0])
    return dates.read(cells, lambda i: f"Row {rows[i]}", np.isnan(values))


def collect(
    file: Any, request: Request, keep: int | None, tail: Tail, period: Any
) -> dict[str, Sample]:
    groups, (named, words), undated = Groups(keep, tail), _missing(request), 0
    if period is not None:
        period_of(period)  # refuses a bad one before the file is read
    with opened(file, request) as reading:
        columns, totals = reading.columns, Totals(reading.remarks)
        numbers = NumberReader(request.decimal, reading.point_is_usual, words)
        guess = request.missing is None or bool(named or any(words))
        codes = Codes(named, declared_in(reading.preamble) if guess else set(), guess)
        order = _date_order([reading.name(i) for i in columns.time], request)
        dates = DateReader(
            order, "Write every date in one format, or choose another --time column."
        )
        for block, values, last in _marking_last(_without_codes(_parsed(reading, numbers), codes)):
            data, days = np.ones(block.rows.size, dtype=bool), None
            if not request.keep_total:
                data = totals.data_rows(values, block.rows, block.labels, last)
            if columns.time and data.any():
                parts = [_chosen(block.cells[i], data) for i in columns.time]
                days = _days(parts, dates, block.rows[data], values[data])
                if (lost := np.isnan(days) & ~np.isnan(values[data])).any():
                    row = block.rows[data][lost.argmax()]
                    raise DataError(f"Row {row} has a value but no date. Add it, or omit --time.")
                undated += int(np.isnan(days).sum())
                data[data] = ~np.isnan(days)
                days = days[~np.isnan(days)]
            if data.any():
                names = None if columns.by is None else _chosen(block.cells[columns.by], data)
                groups.add(_chosen(values, data), _chosen(block.rows, data), days, names)
    remarks = [*reading.remarks, *numbers.remarks, *codes.remarks, *filter(None, [dates.remark])]
    if undated:
        remarks.append(f"Skipped {undated} rows with neither a date nor a value.")
    samples = groups.samples(remarks, reading.name(columns.value), period)
    if not any(sample.n for sample in samples.values()):
        raise DataError(
            f"The column {reading.name(columns.value)!r} is empty. Check the file and --column."
        )
    return samples
