"""Numbers as people write them: with separators, currency signs and accounting negatives."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats

_MISSING_WORDS = ("na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", "<na>")
_MISSING_MARKS = ("", "#n/a", "#na", "\\n", "-", "--", ".", "?", "\u2013", "\u2014")
MISSING = frozenset(_MISSING_WORDS + _MISSING_MARKS)
_CODES = "USD EUR GBP JPY CHF DKK NOK SEK CAD AUD NZD CNY HKD SGD INR BRL MXN ZAR PLN CZK HUF KRW"
_CURRENCY = re.compile(
    r"(?:US|NZ|HK|[RACS])?\$|[\xa2-\xa5\u20a0-\u20c0\uffe5]|kr\.?|Fr\.|z\u0142|K\u010d|"
    + _CODES.replace(" ", "|")
)
_SPELLINGS = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_SPELLINGS |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_SHAPE = re.compile(r"([.,]?\d(?:[\d.,' ]*[\d.,])?)([eE][-+]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of three, or the Indian groups of two before the last three.
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}")


class Written(NamedTuple):
    """A number with everything but its decimal mark worked out."""

    digits: str
    exponent: str
    factor: int  # -1, 1, or either times 100 for a percentage, by which it is divided
    currency: str

    def marks(self) -> str:
        """The decimal marks under which it is a number."""
        return "".join(mark for mark in ".," if self.value(mark) is not None)

    def value(self, mark: str) -> float | None:
        whole, _, fraction = self.digits.partition(mark)
        if fraction and not fraction.isdigit():
            return None
        if whole and not whole.isdigit():
            if not _GROUPED.fullmatch(whole):
                return None
            whole = re.sub(r"\D", "", whole)
        return float(f"{whole}.{fraction}{self.exponent}") / self.factor


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _CURRENCY.sub("", cell, count=1).strip().lower() in MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def written(cell: str) -> Written | None:
    text = cell.translate(_SPELLINGS).strip().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):  # how spreadsheets protect digits
        text = text[2:-1]
    currency = ""
    if found := _CURRENCY.search(text):
        if re.search(r"\d", text[: found.start()]) and re.search(r"\d", text[found.end() :]):
            return None
        currency, text = found[0], (text[: found.start()] + text[found.end() :]).strip()
    factor = 1
    if text.startswith("(") and text.endswith(")"):
        factor, text = -1, text[1:-1]
    elif text.endswith((",-", ".-")):  # whole units, as on a price tag
        text = text[:-1] + "0"
    elif text.startswith("-") or text.endswith("-"):
        factor, text = -1, text[1:] if text.startswith("-") else text[:-1]
    else:
        text = text.removeprefix("+")
    if text.endswith("%"):
        factor, text = 100 * factor, text[:-1]
    found = _SHAPE.fullmatch(text.strip())
    return Written(found[1], found[2] or "", factor, currency) if found else None


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        number = written(cell)
        return number is not None and bool(number.marks())
    return isinstance(cell, (int, float, Decimal)) and not isinstance(cell, bool)


class NumberReader:
    """Reads the cells of one column, which all have the same decimal mark."""

    def __init__(self, decimal: str | None, point_is_usual: bool) -> None:
        self.mark = decimal
        self._point_is_usual = point_is_usual
        self._currency = ""

    def saw_plain_point(self) -> None:
        self.mark = self.mark or "."

    @property
    def takes_plain_point(self) -> bool:
        return self.mark == "." or (self.mark is None and self._point_is_usual)

    def read(self, cells: Any, rows: Any) -> Floats:
        """NaN for a missing value; DataError, with its row, for anything else but a number."""
        values = cells if isinstance(cells, np.ndarray) else self._plain(cells)
        if values is None:
            values = self._careful(cells, rows)
        if np.isinf(values).any():
            row = rows[int(np.argmax(np.isinf(values)))]
            raise DataError(f"Row {row}: the value is infinite. Remove it, or give a number.")
        return values

    def _plain(self, cells: Sequence[Any]) -> Floats | None:
        try:
            text = "".join(cells)
            if "_" in text or not self.takes_plain_point:
                return None
            values = np.array([math.nan if c.lower() in MISSING else float(c) for c in cells])
        except (TypeError, ValueError):
            return None
        if "." in text:
            self.saw_plain_point()
        return values

    def _decide_mark(self, numbers: dict[int, Written], cells: Any, rows: Any) -> None:
        undecided = None
        for i, number in numbers.items():
            marks = number.marks()
            if len(marks) == 1:
                self.mark = marks
                return
            if marks and _AMBIGUOUS.fullmatch(number.digits):
                if "," in number.digits or not self._point_is_usual:
                    undecided = i if undecided is None else undecided
                else:
                    self.saw_plain_point()
        if undecided is not None:
            number = numbers[undecided]
            raise DataError(
                f"Row {rows[undecided]}: {cells[undecided].strip()!r} is ambiguous. It is "
                f"{number.value('.'):g} with --decimal . and {number.value(','):g} with "
                "--decimal , and nothing in the column decides. Give one of them."
            )

    def _careful(self, cells: Sequence[Any], rows: Sequence[Any]) -> Floats:
        values = np.full(len(cells), np.nan)
        numbers: dict[int, Written] = {}
        for i, cell in enumerate(cells):
            if isinstance(cell, str) and (number := written(cell)):
                numbers[i] = number
            elif is_number(cell):
                values[i] = cell
            elif not is_missing(cell):
                raise _not_a_number(cell, rows[i])
        if self.mark is None:
            self._decide_mark(numbers, cells, rows)
        for i, number in numbers.items():
            value = number.value(self.mark or ".")
            if value is None and number.marks():
                raise DataError(
                    f"Row {rows[i]}: {cells[i]!r:.60} does not have the decimal mark "
                    f"{self.mark!r} of the rest. Correct it, or use --decimal {number.marks()}"
                )
            if value is None:
                raise _not_a_number(cells[i], rows[i])
            self._currency = self._currency or number.currency
            if number.currency not in ("", self._currency):
                raise DataError(
                    f"Row {rows[i]}: the column mixes {self._currency} and {number.currency}. "
                    "Convert it to one currency."
                )
            values[i] = value
        return values


def _not_a_number(cell: Any, row: int) -> DataError:
    return DataError(
        f"Row {row}: {str(cell)!r:.60} is text, not a number. Correct it, leave the cell blank to "
        "skip it, or choose another --column."
    )
