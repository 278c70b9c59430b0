"""The formats that a column of dates can have. Each reads all cells at once, strictly."""

from __future__ import annotations

import re
import time
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tailwise import _core
from tailwise._data.days import DAYS_IN_YEAR, Times
from tailwise._data.strings import as_numpy, matching, to_bytes, where

# What the numbers of each layout can be, in order of preference. date_format.hpp has the letters.
_ROLES = {
    **{"Ynn": ["ymd"], "Yn": ["ym", "ys"], "YY": ["ys"], "nY": ["my"], "nnY": ["dmy", "mdy"]},
    **{"nnn": ["dmy", "mdy", "ymd"], "nMY": ["dy"], "MnY": ["dy"], "YMn": ["yd"], "MY": ["y"]},
    **{"nMn": ["dy", "yd"], "Mnn": ["dy"], "YM": ["y"], "YQn": ["yq"], "QnY": ["qy"], "Y": ["y"]},
}
_NUMBER = r"^[0-9]+(\.[0-9]*)?$"


class Calendar(NamedTuple):
    """Dates with a year, month and day, in one layout."""

    layout: str
    mark: str
    roles: str
    size: int = 0  # of the digits, if they are run together

    @property
    def remark(self) -> str:
        if self.roles == "ys":
            return "Read the dates as split years, each numbered by the year that it ends in."
        short = "Y" not in self.layout and not self.size
        return "Two-digit years were taken to lie in the past hundred years." * short

    @property
    def months(self) -> int:
        """How many one date names; 0 if it names a day."""
        if "d" in self.roles or self.size > 6:
            return 0
        return 3 if "q" in self.roles else 12 if self.layout == "Y" or self.roles == "ys" else 1

    def read(self, cells: Any) -> Times:
        """NaN for whatever is not a date in this format."""
        tomorrow = time.time() / 86400 + 1
        return Times(*_core.read_dates(*to_bytes(cells), tuple(self), tomorrow))


class Count(NamedTuple):
    """Dates as one number."""

    name: str
    least: float
    most: float
    per_day: float
    origin: float = 0  # in days since 1970

    @property
    def remark(self) -> str:
        return f"Read the dates as {self.name}."

    def read(self, cells: Any) -> Times:
        numbers = as_numpy(where(~matching(cells, _NUMBER), "nan", cells).cast(pa.float64()))
        inside = (numbers >= self.least) & (numbers < self.most)
        return Times(np.where(inside, numbers / self.per_day + self.origin, np.nan))


Format = Calendar | Count
_COUNTS = (
    Count("years with a fraction", 1000, 3000, 1 / DAYS_IN_YEAR, -1970 * DAYS_IN_YEAR),
    Count("a spreadsheet's day numbers", 3000, 110_000, 1, -25569),
    *(
        Count(f"{unit}seconds since 1970", 1e8 * scale, 1e10 * scale, 86400 * scale)
        for unit, scale in (("", 1), ("milli", 1e3), ("micro", 1e6), ("nano", 1e9))
    ),
)


def formats_like(text: str) -> list[Format]:
    """Those that this date could be in, the likeliest first."""
    counts: list[Format] = list(_COUNTS) if re.match(_NUMBER, text) else []
    found = _core.date_layout(text)
    if found is None or (counts and "." in text and text[-3:-2] != "."):
        return counts
    layout, mark, size, _ = found
    if layout == "C":
        whole = size in (6, 8, 10, 12, 14) and not (counts and "." in text)
        return [*([Calendar("C", "", "", size)] if whole else []), *counts]
    roles = [r for r in _ROLES.get(layout, ()) if not (r == "ys" and counts)]
    return [*(Calendar(layout, mark, r) for r in roles), *counts]
