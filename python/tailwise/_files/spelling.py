"""Numbers as people write them: with separators, currency signs and accounting negatives."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

_MISSING_WORDS = ("na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", "<na>")
_MISSING_MARKS = ("", "#n/a", "#na", "\\n", "-", "--", ".", "?", "\u2013", "\u2014")
MISSING = frozenset(_MISSING_WORDS + _MISSING_MARKS + ("---", "m", "mm", "****"))
TRACE = frozenset(("t", "tr", "trace"))  # too little rain to measure
_POWERS = {"%": -2, "K": 3, "k": 3, "M": 6, "B": 9, "bn": 9}
_SUFFIX = re.compile(r"(?<=[\d.,]) ?(%|[KkMB]|bn)$")
# Marks of an estimated, approved or provisional value.
_FLAG = re.compile(r"(?<=\d) ?([*#\u2020]+|[AEPe]|\([AEPe]\))$")
_CODES = "USD EUR GBP JPY CHF DKK NOK SEK CAD AUD NZD CNY HKD SGD INR BRL MXN ZAR PLN CZK HUF KRW"
_CURRENCY = re.compile(
    r"(?:US|NZ|HK|[RACS])?\$|[\xa2-\xa5\u20a0-\u20c0\uffe5]|kr\.?|Fr\.|z\u0142|K\u010d|"
    + _CODES.replace(" ", "|")
)
_SPELLINGS = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_SPELLINGS |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_SHAPE = re.compile(r"([.,]?\d(?:[\d.,' ]*[\d.,])?)([eE][-+]?\d+)?", re.ASCII)
AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Groups of three, or the Indian groups of two before the last three.
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}")


class Written(NamedTuple):
    """A number with everything but its decimal mark worked out."""

    digits: str
    exponent: str
    sign: int
    currency: str
    suffix: str
    flag: str

    @property
    def power(self) -> int:
        return _POWERS.get(self.suffix, 0)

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
        return self.sign * float(f"{whole}.{fraction}e{int(self.exponent[1:9] or 0) + self.power}")


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _CURRENCY.sub("", cell, count=1).strip().lower() in MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def written(cell: str) -> Written | None:
    text = cell.translate(_SPELLINGS).strip().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):  # how spreadsheets protect digits
        text = text[2:-1]
    currency = flag = suffix = ""
    if found := _FLAG.search(text):
        flag, text = found[1], text[: found.start()]
    if found := _CURRENCY.search(text):
        if re.search(r"\d", text[: found.start()]) and re.search(r"\d", text[found.end() :]):
            return None
        currency, text = found[0], (text[: found.start()] + text[found.end() :]).strip()
    sign = 1
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1, text[1:-1]
    elif text.endswith((",-", ".-")):  # whole units, as on a price tag
        text = text[:-1] + "0"
    elif text.startswith("-") or text.endswith("-"):
        sign, text = -1, text[1:] if text.startswith("-") else text[:-1]
    else:
        text = text.removeprefix("+")
    if found := _SUFFIX.search(text):
        suffix, text = found[1], text[: found.start()]
    found = _SHAPE.fullmatch(text.strip())
    return Written(found[1], found[2] or "", sign, currency, suffix, flag) if found else None


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        if _PLAIN.fullmatch(cell):
            return True
        number = written(cell)
        return number is not None and bool(number.marks())
    return isinstance(cell, (int, float, Decimal)) and not isinstance(cell, bool)
