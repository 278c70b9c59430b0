"""Numbers that stand for a missing value."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats

_NUMBER = r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w'])"
_MISSING = r"(?:missing|no[ _-]?data|fill[ _-]?value|fehlwert|fehlkennung)"
_DECLARED = (
    re.compile(rf"{_MISSING}[a-z_ ]{{0,40}}[:=(]?[ \t\"',;]*({_NUMBER})", re.IGNORECASE),
    re.compile(
        rf"({_NUMBER})[ \"']*(?:=|:|is|means|denotes|indicates|for)[a-z ]{{0,12}}{_MISSING}",
        re.IGNORECASE,
    ),
)
ENOUGH = 20  # other values, to judge a code by


def declared_in(preamble: str) -> set[float]:
    """A count, as in "missing values: 12", is no code. Codes are negative or made of nines."""
    found = {float(text) for pattern in _DECLARED for text in pattern.findall(preamble)}
    return {code for code in found if code <= -9 or _core.is_usual_code(code)}


class Codes:
    """Takes out the codes that were named or declared, and the usual ones if they lie far from the
    data. Each is judged when it first appears."""

    def __init__(self, named: Iterable[float], declared: set[float], guess: bool) -> None:
        self._reasons = dict.fromkeys(declared, "the file declares that code")
        self._reasons |= dict.fromkeys(named, "")
        self._guess = guess
        self._guessed: dict[float, int] = {}  # and how many there were to judge by
        self._counts: Counter[float] = Counter()
        self._low, self._high, self._seen = np.inf, -np.inf, 0

    @property
    def remarks(self) -> list[str]:
        return [
            f"Took {count} value{'s' * (count != 1)} of {code:g} as missing: {self._reasons[code]}."
            for code, count in self._counts.items()
            if count and self._reasons[code]
        ]

    def _candidates(self, values: Floats) -> tuple[dict[float, int], Floats]:
        """The usual codes at either end with their counts, and the values between them."""
        found = {}
        for extreme in (np.fmax, np.fmin):
            while values.size and _core.is_usual_code(code := float(extreme.reduce(values))):
                others = values[values != code]
                found[code], values = values.size - others.size, others
        return found, values

    def can_judge(self, values: Floats) -> bool:
        if self._seen >= ENOUGH or not self._guess:
            return True
        found, others = self._candidates(values)
        return not found or self._seen + int(np.count_nonzero(~np.isnan(others))) >= ENOUGH

    def _far(self, code: float, count: int) -> bool:
        gap = max(code - self._high, self._low - code)
        wanted = (1.5 if count >= 3 else 5) * (self._high - self._low)
        return bool(code < 0 <= self._low or gap > wanted > 0)

    def _take(self, values: Floats, codes: Iterable[float]) -> Floats:
        for code in codes:
            # Within the rounding of single precision, in which many files hold them.
            found = (values == code) | (values == float(np.float32(min(max(code, -3e38), 3e38))))
            if count := int(np.count_nonzero(found)):
                values = np.where(found, np.nan, values)
                self._counts[code] += count
        return values

    def without(self, values: Floats) -> Floats:
        values = self._take(values, self._reasons)
        if not self._guess:
            return values
        found, others = self._candidates(values)
        self._seen += int(np.count_nonzero(~np.isnan(others)))
        self._low = np.fmin.reduce(others, initial=self._low)
        self._high = np.fmax.reduce(others, initial=self._high)
        for code in self._guessed:
            if self._low <= code <= self._high:
                raise DataError(
                    f"{code:g} looked like a missing-value code, but later values pass it. Say "
                    f"which it is: --missing={code:g} skips it, and --missing '' keeps all numbers."
                )
        far = {c: count for c, count in found.items() if self._seen >= 5 and self._far(c, count)}
        self._guessed |= far
        reason = "a usual code, far from the data. --missing '' keeps them"
        self._reasons |= dict.fromkeys(far, reason)
        return self._take(values, far)
