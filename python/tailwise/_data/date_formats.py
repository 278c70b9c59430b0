"""The formats that a column of dates can have. Each reads all cells at once, strictly."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwise._data.arrays import Floats
from tailwise._data.date_spelling import Span, Spelling, spelling_of
from tailwise._data.shapes import Shapes

# What the numbers of each layout can be, in order of preference.
_ROLES = {
    **{"Ynn": ["ymd"], "Yn": ["ym"], "nY": ["my"], "nnY": ["dmy", "mdy"]},
    **{"nnn": ["dmy", "mdy", "ymd"], "nMY": ["dy"], "MnY": ["dy"], "YMn": ["yd"], "MY": ["y"]},
    **{"nMn": ["dy", "yd"], "Mnn": ["dy"], "YM": ["y"], "YQn": ["yq"], "QnY": ["qy"], "Y": ["y"]},
}
_COMPACT = {
    "y": (0, 4),
    "m": (4, 6),
    "d": (6, 8),
    "hour": (8, 10),
    "minute": (10, 12),
    "second": (12, 14),
}
_NUMBER = re.compile(r"9+(\.9*)?")


def month_start(year: Any, month: Any) -> Any:
    """In days since 1970."""
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)


def _calendar_days(year: Any, month: Any, day: Any) -> Floats:
    """NaN for a date that does not exist."""
    months = 12 * (year - 1970) + month - 1
    every = np.arange(months.min(), months.max() + 2)
    starts = month_start(np.int64(1970), every + 1)
    first, following = (starts.take(months - every[0] + i) for i in (0, 1))
    days = first + day - 1
    return np.where((month >= 1) & (month <= 12) & (day >= 1) & (days < following), days, np.nan)


@dataclass(frozen=True)
class Calendar:
    """Dates with a year, month and day, in one layout."""

    layout: str
    mark: str
    roles: str
    size: int = 0  # of the digits, if they are run together

    @property
    def remark(self) -> str:
        if "Y" in self.layout or self.size:
            return ""
        return "Two-digit years were taken to lie in the past hundred years."

    def _spans(self, found: Spelling | None) -> dict[str, Span] | None:
        if found is None or (found.layout, found.mark) != (self.layout, self.mark):
            return None
        if not self.size:
            return {**dict(zip(self.roles, found.numbers, strict=True)), **found.clock}
        start, end = found.numbers[0]
        own = {name: (start + a, start + b) for name, (a, b) in _COMPACT.items() if b <= self.size}
        return {**own, **found.clock} if end - start == self.size else None

    def days(self, cells: Any, shapes: Shapes) -> Floats:
        """NaN for whatever is not a date in this format."""
        spellings = [spelling_of(shape) for shape in shapes.shapes]
        spans = [self._spans(found) for found in spellings]
        fits = shapes.spread([one is not None for one in spans])
        present = {name for one in spans if one for name in one}

        def part(name: str, otherwise: int = 0) -> Any:
            if name not in present:
                return np.int64(otherwise)
            return shapes.number_at([(one or {}).get(name, (0, 0)) for one in spans])

        def constant(get: Callable[[Spelling], Any]) -> Any:
            return shapes.spread([get(found or Spelling()) for found in spellings])

        month = constant(lambda s: s.month) if "M" in self.layout else part("m", 1)
        if "q" in self.roles:
            month = 3 * part("q") - 2
        year, day = part("y") + np.zeros(fits.size, np.int64), part("d", 1)
        if self.layout == "Ynn":  # agencies write 00 for a day or month that is unknown
            month, day = np.where((month == 0) & (day == 0), 7, month), np.where(day == 0, 15, day)
        if self.remark:
            today = datetime.date.today() + datetime.timedelta(1)
            year += today.year // 100 * 100
            year -= 100 * (10_000 * year + 100 * month + day > int(f"{today:%Y%m%d}"))
        days = _calendar_days(np.where(fits, year, 1970), month, day)
        if "hour" in present:
            hour, minute, second = part("hour"), part("minute"), part("second")
            if any(found and found.half for found in spellings):
                half = constant(lambda s: ("", "a", "p").index(s.half))
                fits &= (half < 1) | (hour <= 12) | (half == 2)
                hour = np.where((half > 0) & (hour <= 12), hour % 12 + 12 * (half - 1), hour)
            fits &= (hour <= 24) & (minute < 60) & (second < 62)
            seconds = 3600 * hour + 60 * minute + second
            if "zone_h" in present:
                offset = 3600 * part("zone_h") + 60 * part("zone_m")
                seconds = seconds - constant(lambda s: s.zone_sign) * offset
            if "fraction" in present:
                places = constant(lambda s: np.diff(s.clock.get("fraction", (0, 0)))[0])
                seconds = seconds + part("fraction") / 10.0**places
            days = (86400 * days + seconds) / 86400
        return np.where(
            fits & (year >= (1000 if self.size or self.layout == "Y" else 1)), days, np.nan
        )


@dataclass(frozen=True)
class Count:
    """Dates as one number."""

    name: str
    least: float
    most: float
    per_day: float
    origin: float = 0  # in days since 1970

    @property
    def remark(self) -> str:
        return f"Read the dates as {self.name}."

    def days(self, cells: Any, shapes: Shapes) -> Floats:
        plain = shapes.spread([bool(_NUMBER.fullmatch(shape)) for shape in shapes.shapes])
        numbers = pc.if_else(pa.array(plain), cells, "nan").cast(pa.float64()).to_numpy()
        inside = (numbers >= self.least) & (numbers < self.most)
        return np.where(inside, numbers / self.per_day + self.origin, np.nan)


Format = Calendar | Count
_COUNTS = (
    Count("years with a fraction", 1000, 3000, 1 / 365.2425, -1970 * 365.2425),
    Count("a spreadsheet's day numbers", 3000, 110_000, 1, -25569),
    *(
        Count(f"{unit}seconds since 1970", 1e8 * scale, 1e10 * scale, 86400 * scale)
        for unit, scale in (("", 1), ("milli", 1e3), ("micro", 1e6), ("nano", 1e9))
    ),
)


def formats_like(shape: str) -> list[Format]:
    """Those that a date of this shape could be in, the likeliest first."""
    counts: list[Format] = list(_COUNTS) if _NUMBER.fullmatch(shape) else []
    found = spelling_of(shape)
    if found is None or (counts and "." in shape and not shape.endswith(".99")):
        return counts
    if found.layout == "C":
        size = found.numbers[0][1] - found.numbers[0][0]
        whole = size in (6, 8, 10, 12, 14) and not (counts and "." in shape)
        return [*([Calendar("C", "", "", size)] if whole else []), *counts]
    return [*(Calendar(found.layout, found.mark, r) for r in _ROLES.get(found.layout, ())), *counts]
