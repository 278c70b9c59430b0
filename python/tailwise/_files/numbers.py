"""Reads a column of numbers, less its own missing codes."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.strings import distinct, strings, to_bytes
from tailwise._files import missing
from tailwise._files.request import Request
from tailwise._files.sheet import Reading
from tailwise._files.spelling import is_missing, is_number

_KNOWN, _GUESSED, _KEPT, _PASSED = range(4)  # the verdicts of _core.Codes


class Numbers:
    """Keeps what it learns from one block for the next. `least_code` is 0 for the values."""

    def __init__(self, reading: Reading, request: Request, index: int, least_code: float) -> None:
        given = reading.columns.missing.get(index, reading.columns.missing.get(None))
        self._items = missing.listed(given)
        guesses = given is None or any(self._items)
        self._declared = missing.declared_in(reading.preamble) if guesses else set()
        self._least, self._words = least_code if guesses else None, missing.words_in(self._items)
        self._text = _core.NumberColumn(request.decimal, reading.point_is_usual)
        self._single = False  # whether they are held in single precision
        self._in = f" in {reading.name(index)!r}" if least_code else ""
        self._flag = f"--missing {reading.name(index)}=" if least_code else "--missing ''"

    def _of_text(self, cells: Any, rows: Any) -> Floats:
        if self._words:
            named = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), pa.array(self._words))
            cells = pc.if_else(named, "", cells)
        values, fault = self._text.read(*to_bytes(cells))
        if fault is None:
            return values
        text, *later = distinct(cells[fault[0] :])[0][:200].to_pylist()
        others = [f"{c!r:.30}" for c in later if not (is_number(c) or is_missing(c))][:4]
        words = fault[1] or (
            f"is text, not a number{', as are ' * bool(others)}{', '.join(others)}. Correct it, "
            "name it with --missing to skip it, or choose another column."
        )
        raise DataError(f"Row {rows[fault[0]]}: {text.strip()!r:.60}{self._in} {words}")

    def parse(self, cells: Any, rows: Any) -> Floats:
        """NaN for a missing value; DataError, with its row, for anything else but a number."""
        kind = pa.null() if isinstance(cells, list) else cells.type
        self._single = kind == pa.float32()
        if pa.types.is_decimal(kind):  # only by way of its digits is it rounded correctly
            values = np.array(cells.cast(pa.string()).cast(pa.float64()))
        elif pa.types.is_integer(kind) or pa.types.is_floating(kind):
            values = np.array(cells.to_numpy(zero_copy_only=False), float)
        elif isinstance(cells, list):
            typed = np.array([not isinstance(cell, str) and is_number(cell) for cell in cells])
            values = np.array(
                [c if t else np.nan for c, t in zip(cells, typed, strict=True)], float
            )
            texts = ["" if cells[i] is None else str(cells[i]) for i in np.flatnonzero(~typed)]
            values[~typed] = self._of_text(strings(texts), rows[~typed])
        else:
            values = self._of_text(strings(cells), rows)
        if (infinite := rows[np.isinf(values)]).size:
            raise DataError(
                f"Row {infinite[0]}: the value{self._in} is infinite. Remove it, or give a number."
            )
        return values

    @cached_property
    def _named(self) -> list[float]:
        return missing.numbers_in(self._items, self._text.has_comma())

    @cached_property
    def codes(self) -> _core.Codes:
        """Made once the first cells have shown the decimal mark."""
        return _core.Codes([*self._named, *self._declared], self._least)

    def without_codes(self, values: Floats, sure: Any = None) -> Floats:
        self.codes.take(values, sure, self._single)
        if passed := [code for code, _, verdict in self.codes.found() if verdict == _PASSED]:
            raise DataError(
                f"{passed[0]:g}{self._in} looked like a missing-value code, but later values pass "
                f"it. Say which it is: --missing={passed[0]:g} skips it, and {self._flag} "
                "keeps all numbers."
            )
        return values

    def read(self, cells: Any, rows: Any) -> Floats:
        return self.without_codes(self.parse(cells, rows))

    @property
    def remarks(self) -> list[str]:
        said = [f"{remark[:-1]}{self._in}." for remark in self._text.remarks()]
        for code, count, verdict in self.codes.found():
            what = f"{count} value{'s' * (count != 1)} of {code:g}{self._in}"
            if verdict == _GUESSED:
                reason = f"a usual code, far from the data. {self._flag} keeps them"
                said.append(f"Took {what} as missing: {reason}.")
            elif verdict == _KEPT and self._least != np.inf:
                flag = self._flag.removesuffix("''")
                said.append(
                    f"Kept {what}. If that is a missing-value code, give {flag}{code:.15g}."
                )
            elif verdict == _KNOWN and (code not in self._named or "," in "".join(self._items)):
                reason = "--missing names" if code in self._named else "the file declares"
                said.append(f"Took {what} as missing: {reason} that code.")
        return said
