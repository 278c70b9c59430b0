"""Reads a column of numbers, less its own missing codes."""

from __future__ import annotations

import re
from collections import Counter
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.strings import (
    distinct,
    is_among,
    matching,
    replaced,
    strings,
    taken,
    to_bytes,
    where,
)
from tailwise._files import missing
from tailwise._files.durations import SECONDS_IN, seconds_in
from tailwise._files.request import Request
from tailwise._files.sheet import Reading
from tailwise._files.spelling import AT_LEAST, AT_MOST, BOUND_IN_WORDS, is_missing, is_number

_KNOWN, _GUESSED, _KEPT, _PASSED = range(4)  # the verdicts of _core.Codes


class Numbers:
    """Keeps what it learns from one block for the next. `least_code` is 0 for the values."""

    def __init__(self, reading: Reading, request: Request, index: int, least_code: float) -> None:
        given = reading.columns.missing.get(index, reading.columns.missing.get(None))
        self._items = missing.listed(given)
        guesses = given is None or any(self._items)
        self._declared = missing.declared_in(reading.preamble) if guesses else set()
        self._least, self._words = least_code if guesses else None, missing.words_in(self._items)
        self._text = _core.NumberColumn(
            request.decimal, reading.decimal_mark, reading.point_is_usual
        )
        self._single = False  # whether they are held in single precision
        self._takes_bounds, self._lower = least_code == 0, request.tail == "lower"
        self.censored: Any = None  # among the cells that were parsed last, if any are
        self._bounds: Counter[str] = Counter()
        self._begun = False
        self._converted = ""  # the unit that lengths of time are turned into, if they are
        self._in = f" in {reading.name(index)!r}" if least_code else ""
        self._flag = f"--missing {reading.name(index)}=" if least_code else "--missing ''"

    @property
    def unit(self) -> str:
        return self._converted or self._text.unit()

    def _without_bounds(self, cells: Any, rows: Any) -> Any:
        """Reads >3000 as 3000, and as censored if it lies towards the tail."""
        at_least = matching(cells, AT_LEAST)
        if at_least.any():
            if self._lower:
                self._bounds.update(taken(cells, np.flatnonzero(at_least)).to_pylist())
            else:
                self.censored = at_least
            cells = replaced(cells, AT_LEAST, r"\1\2")
        at_most = matching(cells, AT_MOST)
        if not at_most.any():
            return cells
        if self._lower:
            at = int(at_most.argmax())
            raise DataError(
                f"Row {rows[at]}: {cells[at].as_py()!r:.60} is censored, and only an upper tail "
                "can be. Negate the values, and write such a one as >-5 for <5."
            )
        self._bounds.update(taken(cells, np.flatnonzero(at_most)).to_pylist())
        return replaced(cells, AT_MOST, r"\1")

    def _of_durations(self, cells: Any) -> tuple[Floats, tuple[int, str] | None]:
        words, which = distinct(cells)
        mark, found = self._text.mark() or ".", []
        for i, word in enumerate(words.to_pylist()):
            if (seconds := seconds_in(word, mark)) is not None:
                found.append(seconds / SECONDS_IN[self._converted])
            elif is_missing(word) or word.strip() == "NaT":
                found.append(np.nan)
            elif (bare := _core.number_in(word, mark)) == 0 or _core.is_usual_code(bare or 0):
                found.append(bare or 0)
            else:
                fault = "is no length of time, as the others are. Give it a unit, as in 1.5s."
                return np.empty(0), (int(np.argmax(which == i)), fault)
        return np.array(found).take(which), None

    def _read(self, cells: Any, packed: tuple[Any, bytes]) -> tuple[Floats, tuple[int, str] | None]:
        if self._converted:
            return self._of_durations(cells)
        values, fault = self._text.read(*packed)
        if fault is None or seconds_in(cells[fault[0]].as_py(), self._text.mark() or ".") is None:
            return values, fault
        # The rows that have been read already decide the unit.
        self._converted = self._text.unit() if self._begun else "s"
        if self._converted in SECONDS_IN and (own := self._of_durations(cells))[1] is None:
            return own
        self._converted = ""
        return values, fault

    def _of_text(self, cells: Any, rows: Any) -> Floats:
        if self._words:
            cells = where(is_among(cells, list(self._words)), "", cells)
        packed = to_bytes(cells)
        if self._takes_bounds and any(byte in packed[1] for byte in b"><+\xe2"):  # \xe2 begins ≥
            packed = to_bytes(cells := self._without_bounds(cells, rows))
        values, fault = self._read(cells, packed)
        if fault is None:
            return values
        text, *later = distinct(cells[fault[0] :])[0][:200].to_pylist()
        others = [f"{c!r:.30}" for c in later if not (is_number(c) or is_missing(c))][:4]
        words = fault[1] or (
            f"is text, not a number{', as are ' * bool(others)}{', '.join(others)}. Correct it, "
            "name it with --missing to skip it, or choose another column."
        )
        if re.fullmatch(r"\s*\d+:\d\d\s*", text):
            words = "may be hours and minutes, or minutes and seconds. Write it as h:mm:ss."
        elif self._takes_bounds and BOUND_IN_WORDS.search(text[:80]):
            words = "looks like a bound. Write it as >3000 or <0.5 is written, and do not skip it."
        raise DataError(f"Row {rows[fault[0]]}: {text.strip()!r:.60}{self._in} {words}")

    def parse(self, cells: Any, rows: Any) -> Floats:
        """NaN for a missing value; DataError, with its row, for anything else but a number."""
        values: Floats
        kind = pa.null() if isinstance(cells, list) else cells.type
        self._single, self.censored = kind == pa.float32(), None
        if pa.types.is_duration(kind):
            self._converted = "s"
            values = cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
        elif pa.types.is_decimal(kind):  # only by way of its digits is it rounded correctly
            values = np.array(cells.cast(pa.string()).cast(pa.float64()))
        elif pa.types.is_integer(kind) or pa.types.is_floating(kind):
            values = np.array(cells.to_numpy(zero_copy_only=False), float)
        elif isinstance(cells, list):
            typed = np.array([not isinstance(c, (str, timedelta)) and is_number(c) for c in cells])
            values = np.array(
                [c if t else np.nan for c, t in zip(cells, typed, strict=True)], float
            )
            texts = ["" if cells[i] is None else str(cells[i]) for i in np.flatnonzero(~typed)]
            values[~typed] = self._of_text(strings(texts), rows[~typed])
            if self.censored is not None:
                self.censored = np.isin(rows, rows[~typed][self.censored])
            if self._converted and (bare := rows[typed & (np.abs(values) > 0)]).size:
                raise DataError(f"Row {bare[0]} has no unit, and the others are lengths of time.")
        else:
            values = self._of_text(strings(cells), rows)
        if (infinite := rows[np.isinf(values)]).size:
            raise DataError(
                f"Row {infinite[0]}: the value{self._in} is infinite. Remove it, or give a number."
                + " If it is the edge of an open bucket, give --buckets." * self._takes_bounds
            )
        self._begun = self._begun or not np.isnan(values).all()
        return values

    @cached_property
    def _named(self) -> list[float]:
        return missing.numbers_in(self._items, self._text.mark(), self._text.suffixes())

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
        said = self._text.remarks()
        if self._converted:
            said = [
                f"Read lengths of time in {self._converted!r}, which is the unit of the results."
            ]
        if self._bounds:
            listed = ", ".join(repr(bound.strip()) for bound, _ in self._bounds.most_common(5))
            said.append(
                f"Read {self._bounds.total():,} bounds as their numbers, which does no harm unless "
                f"they are in the fitted tail: {listed}."
            )
        said = [f"{remark[:-1]}{self._in}." for remark in said]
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
