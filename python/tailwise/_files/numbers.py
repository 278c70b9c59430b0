"""Reads a column of numbers, judging each shape of text once."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.shapes import DIGITS, Shapes, distinct, from_bytes, strings, to_bytes
from tailwise._files.spelling import AMBIGUOUS, TRACE, Written, is_missing, is_number, written

_FEW = 64
_SWAPPED = bytes.maketrans(b",.", b".!")
_spelled = lru_cache(maxsize=10_000)(written)


def _cast(cells: Any) -> Floats | None:
    with contextlib.suppress(pa.ArrowInvalid):
        cells[:16].cast(pa.float64())  # a cast that fails is slow, so try a few first
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)  # type: ignore[no-any-return]
    return None


class NumberReader:
    """The cells of one column, which all have the same decimal mark and currency."""

    def __init__(self, decimal: str | None, point_is_usual: bool, missing: Sequence[str]) -> None:
        self.mark = decimal
        self._point_is_usual = point_is_usual
        self._missing = {word.strip().casefold() for word in missing}
        self._currency = ""
        self._suffixes: set[str] = set()
        self._flags: set[str] = set()
        self._traces = 0

    @property
    def remarks(self) -> list[str]:
        powers = {"K": "thousands", "M": "millions", "B": "billions"}
        said = [f"Read {s} as {powers[s[0].upper()]}." for s in sorted(self._suffixes - {"", "%"})]
        if flags := sorted(self._flags - {""}):
            said.append(f"Read values marked {' or '.join(flags)} as they stand.")
        if self._traces:
            said.append(f"Read {self._traces} trace{'s' * (self._traces != 1)}, written T, as 0.")
        return said

    def read(self, cells: Any, rows: Any) -> Floats:
        """NaN for a missing value; DataError, with its row, for anything else but a number."""
        if isinstance(cells, np.ndarray):
            values = cells
        elif isinstance(cells, list) and not set(map(type, cells)) <= {str, type(None)}:
            typed = np.array([not isinstance(cell, str) and is_number(cell) for cell in cells])
            values = np.array(
                [c if t else np.nan for c, t in zip(cells, typed, strict=True)], float
            )
            texts = ["" if cells[i] is None else str(cells[i]) for i in np.flatnonzero(~typed)]
            values[~typed] = self._of_text(strings(texts), rows[~typed])
        else:
            values = self._of_text(strings(cells), rows)
        if np.isinf(values).any():
            row = rows[int(np.argmax(np.isinf(values)))]
            raise DataError(f"Row {row}: the value is infinite. Remove it, or give a number.")
        return values

    def _plain(self, cells: Any) -> Floats | None:
        if self.mark == ",":
            offsets, data = to_bytes(cells)
            return _cast(from_bytes(offsets, data.translate(_SWAPPED)))
        values = _cast(cells) if self.mark or self._point_is_usual else None
        if values is not None and self.mark is None and b"." in to_bytes(cells)[1]:
            self.mark = "."
        return values

    def _of_text(self, cells: Any, rows: Any) -> Floats:
        if self.mark is None or np.isnan(self._usual(cells[:_FEW])).sum() > _FEW / 2:
            return self._of_any_text(cells, rows)
        values = self._usual(cells)
        if (rest := np.flatnonzero(np.isnan(values))).size:
            values[rest] = self._of_any_text(cells.take(rest), rows[rest])
        return values

    def _usual(self, cells: Any) -> Floats:
        return _core.plain_numbers(*to_bytes(cells), self.mark or ".")

    def _of_any_text(self, cells: Any, rows: Any) -> Floats:
        if (values := self._plain(cells)) is not None:
            return values
        if any(char.isdigit() for word in self._missing for char in word):  # words with no shape
            named = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), pa.array(self._missing))
            cells = pc.if_else(named, "", cells)
        shapes = Shapes(cells)
        words = [shape.strip().casefold() for shape in shapes.shapes]
        blank = [w in self._missing or is_missing(w) for w in words]
        trace = [w in TRACE and not b for w, b in zip(words, blank, strict=True)]
        spelled = [None if b else _spelled(s) for s, b in zip(shapes.shapes, blank, strict=True)]
        if self.mark is None:
            self._decide_mark(cells, rows, shapes, spelled)
        values, done = self._in_bulk(shapes, spelled)
        values[shapes.spread(blank, bool)] = np.nan
        self._traces += int(shapes.spread(trace, bool).sum())
        rest = np.flatnonzero(~(done | shapes.spread(np.logical_or(blank, trace))))
        if rest.size:
            values[rest] = self._one_by_one(cells.take(rest), rows[rest])
        return values

    def _decide_mark(
        self, cells: Any, rows: Any, shapes: Shapes, spelled: list[Written | None]
    ) -> None:
        undecided = None
        for i, number in enumerate(spelled):
            marks = number.marks() if number else ""
            if number and len(marks) == 2 and AMBIGUOUS.fullmatch(number.digits):
                own = np.flatnonzero(shapes.of_cell == i)
                mark = "," if "," in number.digits else "."
                if pc.any(pc.match_substring_regex(cells.take(own), r"^\D*0")).as_py():
                    marks = mark  # 0,123 is no thousand
                elif mark == "," or not self._point_is_usual:
                    undecided = own[0] if undecided is None else undecided
            if len(marks) == 1:
                self.mark = marks
                return
        if undecided is not None:
            text = cells[undecided].as_py()
            number = written(text)
            assert number is not None
            raise DataError(
                f"Row {rows[undecided]}: {text.strip()!r} is ambiguous. It is "
                f"{number.value('.'):g} with --decimal . and {number.value(','):g} with "
                "--decimal , and nothing in the column decides. Give one of them."
            )
        if any(number and "." in number.digits for number in spelled):
            self.mark = "."

    def _accepts(self, number: Written) -> bool:
        self._currency = self._currency or number.currency
        self._suffixes.add(number.suffix)
        self._flags.add(number.flag)
        return number.currency in ("", self._currency)

    def _in_bulk(self, shapes: Shapes, spelled: list[Written | None]) -> tuple[Floats, Any]:
        """Keeps only the digits and the decimal mark, wherever that leaves the number."""
        mark = self.mark or "."
        kept = DIGITS + mark.encode()
        sizes, signs, powers, leads = [], [], [], []
        for shape, number in zip(shapes.shapes, spelled, strict=True):
            own = "".join(char for char in shape if char in ("9", mark))
            sizes.append(len(own))
            good = number is not None and not number.exponent and number.value(mark) is not None
            good = good and number is not None and self._accepts(number)
            good = (
                good
                and number is not None
                and own == "".join(c for c in number.digits if c in ("9", mark))
            )
            signs.append(number.sign if number and good else 0)
            powers.append(number.power if number and good else 0)
            grouped = number and good and number.digits.partition(mark)[0].strip("9")
            start = shape.encode().find(b"9")
            leads.append((start, start + 1) if grouped else (0, 0))
        sign = shapes.spread(signs, np.int8)
        if any(end for _, end in leads):  # a first group of thousands cannot begin with 0
            sign[shapes.spread([end > 0 for _, end in leads]) & (shapes.number_at(leads) == 0)] = 0
        offsets = np.r_[0, shapes.spread(sizes, np.int32).cumsum()].astype(np.int32)
        dropped = bytes(set(range(256)) - set(kept))
        digits = from_bytes(offsets, shapes.data.translate(bytes.maketrans(b",", b"."), dropped))
        if not sign.all():
            digits = pc.if_else(pa.array(sign != 0), digits, "0")
        if any(powers):
            exponents = pa.array([f"e{power}" for power in powers]).take(shapes.of_cell)
            digits = pc.binary_join_element_wise(digits, exponents, "")
        return sign * digits.cast(pa.float64()).to_numpy(), sign != 0

    def _one_by_one(self, cells: Any, rows: Any) -> Floats:
        if (values := self._plain(pc.utf8_trim_whitespace(cells))) is not None:
            return values
        found, which = distinct(cells)
        texts = found.to_pylist()
        numbers = []
        for i, text in enumerate(texts):
            number = written(text)
            value = number.value(self.mark or ".") if number else None
            if number is None or value is None or not self._accepts(number):
                row = rows[int(np.argmax(which == i))]
                raise DataError(f"Row {row}: {self._fault(text, number, texts[i:])}")
            numbers.append(value)
        return np.array(numbers).take(which)

    def _fault(self, text: str, number: Written | None, later: list[str]) -> str:
        if number and number.value(self.mark or ".") is not None:
            mixed = f"{self._currency} and {number.currency}"
            return f"the column mixes {mixed}. Convert it to one currency."
        if number and number.marks():
            return (
                f"{text!r:.60} does not have the decimal mark {self.mark!r} of the rest. Correct "
                f"it, or use --decimal {number.marks()}"
            )
        others = [f"{other!r:.30}" for other in later[1:200] if not is_number(other)][:4]
        return (
            f"{text!r:.60} is text, not a number{', as are ' * bool(others)}{', '.join(others)}. "
            "Correct it, name it with --missing to skip it, or choose another --column."
        )
