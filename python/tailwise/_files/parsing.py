"""The numbers of a file's rows, block by block, up to the end of its first table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._files.columns import Flags
from tailwise._files.durations import SECONDS_IN
from tailwise._files.layout import name_key
from tailwise._files.numbers import Numbers
from tailwise._files.request import ROLES, Name, Request, flag_of
from tailwise._files.sheet import Block, Reading, texts
from tailwise._files.spelling import is_number

_MOST_WAITING = 64  # blocks of nothing but blanks, or what may be a code


class Parsed(NamedTuple):
    block: Block
    values: Floats
    beside: dict[tuple[str, Name], Floats]  # as in Columns. Without a value, a row has NaN.
    censored: Any = None  # where a value's own cell says so, as >3000 does

    def only(self, keep: Any) -> Parsed:
        if keep.all():
            return self
        beside = {key: column[keep] for key, column in self.beside.items()}
        return Parsed(
            self.block.only(keep),
            self.values[keep],
            beside,
            None if self.censored is None else self.censored[keep],
        )

    def is_censored(self) -> Any:
        """As its own cell or a column of marks says."""
        return (self.column("censored", 0) == 1) | (
            False if self.censored is None else self.censored
        )

    def column(self, role: str, otherwise: float) -> Any:
        return next((own for key, own in self.beside.items() if key[0] == role), otherwise)


def _second_header(block: Block, reading: Reading, last_row: int) -> int | None:
    """How many rows come before a gap after which the column's name stands again."""
    name = reading.name(reading.columns.value)
    cells = texts(block.cells[reading.columns.value]).to_pylist()
    at = next((i for i, cell in enumerate(cells) if name_key(cell) == name_key(name)), None)
    if at is None:
        return None
    end = next((i + 1 for i in range(at)[::-1] if is_number(cells[i])), 0)
    if not 1 < block.rows[at] - (block.rows[end - 1] if end else last_row) <= 8:
        return None
    reading.remarks.append(
        f"Read only the first table: another begins at row {block.rows[at]}. If they are one, "
        f"give --missing {name!r}."
    )
    return end


def _counts_of_missing(block: Block, column: int, reader: Numbers) -> Floats:
    """Rows without a value may be counted too, as a GROUP BY counts its nulls.

    Such a row without a count is one missing value, as in any file, and a total is none.
    """
    counts = np.ones(block.rows.size)
    counts[list(block.labels)] = 0
    cells = texts(block.cells[column]).to_pylist()
    given = block.only(has := np.array([is_number(cell.strip()) for cell in cells]) & (counts > 0))
    if given.rows.size:
        counts[has] = np.nan_to_num(reader.read(given.cells[column], given.rows), nan=1)
    return counts


class Parser:
    def __init__(self, reading: Reading, request: Request) -> None:
        self._reading, self._constants = reading, request.constants
        self._values = Numbers(reading, request, reading.columns.value, 0)
        self._beside = {
            (role, name): Flags()
            if ROLES[role].is_flag
            else Numbers(reading, request, i, ROLES[role].least_code)
            for (role, name), i in reading.columns.beside.items()
            if not ROLES[role].is_any
        }

    @property
    def remarks(self) -> list[str]:
        readers = (self._values, *self._beside.values())
        return list(dict.fromkeys(remark for reader in readers for remark in reader.remarks))

    def _in_own_unit(self, unit: str, role: str) -> float:
        """What turns a limit or a threshold into the unit of the values."""
        own = self._values.unit
        if unit == own or not (unit and own):
            return 1
        if not {unit, own} <= SECONDS_IN.keys():
            raise DataError(
                f"The values are in {own!r}, and {flag_of(role)} in {unit!r}. Convert one of them."
            )
        return float(f"{SECONDS_IN[unit] / SECONDS_IN[own]:.15g}")

    def _parsed(self, block: Block) -> Parsed:
        def cells_of(part: Block, column: int) -> Any:
            cells = part.cells[column]
            for i, label in part.labels.items():
                if str(cells[i]).strip() == label:  # "Total: 1234" in a number's own cell
                    cells = cells if isinstance(cells, list) else cells.to_pylist()
                    cells[i] = re.sub(r"^[^\d(-]*", "", label)
            return cells

        columns = self._reading.columns
        values = self._values.parse(cells_of(block, columns.value), block.rows)
        beside: dict[tuple[str, Name], Floats] = {
            (role, role): np.full(values.size, one) for role, one in self._constants.items()
        }
        present = block.only(has := ~np.isnan(values)) if self._beside else block
        for key, reader in self._beside.items():
            beside[key] = np.full(values.size, np.nan)
            if present.rows.size:
                beside[key][has] = reader.read(cells_of(present, columns.beside[key]), present.rows)
            if ROLES[key[0]].may_be_constant and isinstance(reader, Numbers):
                beside[key] *= self._in_own_unit(reader.unit, key[0])
            if key[0] == "counts" and isinstance(reader, Numbers) and not has.all():
                beside[key][~has] = _counts_of_missing(
                    block.only(~has), columns.beside[key], reader
                )
        return Parsed(block, values, beside, self._values.censored)

    def _first_table(self) -> Iterator[Parsed]:
        last_row = 0
        for block in filter(lambda block: block.rows.size, self._reading.blocks):
            try:
                parsed = self._parsed(block)
            except DataError:
                if (end := _second_header(block, self._reading, last_row)) is None:
                    raise
                if end:
                    yield self._parsed(block.only(np.arange(block.rows.size) < end))
                return
            yield parsed
            filled = block.rows[~np.isnan(parsed.values) if np.isnan(parsed.values[-1]) else [-1]]
            last_row = filled.max(initial=last_row)

    def _without_codes(self) -> Iterator[Parsed]:
        waiting: list[Parsed] = []

        def released() -> Iterator[Parsed]:
            # A value at its limit is no code, however many nines it has.
            sure = None
            if any(p.beside or p.censored is not None for p in waiting):
                sure = np.concatenate(
                    [p.is_censored() | (p.values == p.column("limit", np.nan)) for p in waiting]
                )
            values = np.concatenate([p.values for p in waiting])
            values = self._values.without_codes(values, sure)
            for parsed in waiting:
                own, values = np.split(values, [parsed.values.size])
                yield parsed._replace(values=own)
            waiting.clear()

        for parsed in self._first_table():
            waiting.append(parsed)
            if self._values.codes.can_judge(parsed.values) or len(waiting) >= _MOST_WAITING:
                yield from released()
        yield from released() if waiting else ()

    def blocks(self) -> Iterator[tuple[Parsed, bool]]:
        """Says too which is the last that has any values."""
        held: list[Parsed] = []
        for parsed in self._without_codes():
            if held and (len(held) >= _MOST_WAITING or not np.isnan(parsed.values).all()):
                yield from ((one, False) for one in held)
                held = []
            held.append(parsed)
        yield from ((one, i == 0) for i, one in enumerate(held))
