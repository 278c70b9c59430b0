"""Dates as people write them. A column has one format, which is found once."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.date_formats import Calendar, Format, formats_like
from tailwise._data.shapes import Shapes, distinct

Place = Callable[[int], str]  # names a cell, as "Row 7" does
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?$")
_NO_DATE = frozenset(("", "na", "n/a", "nan", "nat", "null", "none", "#n/a", "-", "--", "<na>"))


def _iso_days(cells: Any) -> Floats | None:
    """By Arrow, if every cell is blank or strictly ISO 8601 without a zone."""
    try:
        stamps = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.timestamp("us"))
    except pa.ArrowInvalid:
        return None
    days: Floats = stamps.to_numpy(zero_copy_only=False).view(np.int64) / 86_400e6
    return np.where(stamps.is_null().to_numpy(zero_copy_only=False), np.nan, days)


def _in_order(days: Floats) -> bool:
    steps = np.diff(days[~np.isnan(days)])
    return bool((steps >= 0).all() or (steps <= 0).all())


class DateReader:
    """Reads one column, a block at a time."""

    def __init__(self, order: str | None = None, remedy: str = "") -> None:
        self._order, self._remedy = order, remedy
        # Several, for as long as they give the same dates.
        self._formats: list[Format] = []
        self._is_iso = False

    @property
    def remark(self) -> str:
        return self._formats[0].remark if self._formats else ""

    def read(self, cells: Any, place: Place, optional: Any = None) -> Floats:
        """Days since 1970, and NaN for no date. An `optional` cell may hold anything."""
        if self._is_iso and (days := _iso_days(cells)) is not None:
            return days
        texts, which = distinct(cells)
        texts = pc.utf8_trim_whitespace(texts)
        shapes = Shapes(texts)
        needed = shapes.spread([s.lower() not in _NO_DATE for s in shapes.shapes], bool)
        if optional is not None and optional.any():
            # A footnote in the column is no bad date, but a bad date is one in any row.
            wanted = shapes.spread([shape[:1] == "9" for shape in shapes.shapes], bool)
            wanted[which[~optional]] = True
            needed &= wanted

        def named(text: int) -> str:
            return f"{place(int(np.argmax(which == text)))}: {texts[text].as_py()!r:.60}"

        if not self._formats and not needed.any():
            return np.full(which.size, np.nan)
        formats = self._formats or self._candidates(shapes, needed, named)
        readings = {one: one.days(texts, shapes) for one in formats}
        # How far each gets. The column's format is the one that its earliest rows allow.
        reach = {
            f: int(np.argmax(np.r_[np.isnan(days) & needed, True])) for f, days in readings.items()
        }
        best = max(formats, key=reach.__getitem__)
        if reach[best] < needed.size:
            first = int(needed.argmax())
            like = f" like {texts[first].as_py()!r} before it" if reach[best] > first else ""
            order = f" in the order {self._order}" if self._order else ""
            raise DataError(f"{named(reach[best])} is not a date{order}{like}. {self._remedy}")
        self._formats = self._settled(
            {f: d for f, d in readings.items() if reach[f] == needed.size}, named
        )
        one = self._formats[0]
        is_iso = isinstance(one, Calendar) and one.roles == "ymd" and bool(needed.any())
        self._is_iso = is_iso and bool(_ISO.match(texts[int(needed.argmax())].as_py()))
        return readings[one].take(which)

    def _candidates(self, shapes: Shapes, needed: Any, named: Place) -> list[Format]:
        first = int(needed.argmax())
        formats = formats_like(shapes.shapes[shapes.of_cell[first]])
        if not formats:
            raise DataError(f"{named(first)} is not a date. {self._remedy}")
        ordered = [f for f in formats if isinstance(f, Calendar) and f.roles == self._order]
        return list(ordered) or formats

    def _settled(self, readings: dict[Format, Floats], named: Place) -> list[Format]:
        by_roles = {f.roles: f for f in readings if isinstance(f, Calendar)}
        if len(readings) == 1 or len(by_roles) < 2:
            return list(readings)[:1]
        # With a two-digit year, most dates could begin with it. Only their order can show that.
        for roles in {"ymd", "yd"} & set(by_roles):
            year_first = by_roles.pop(roles)
            others = [_in_order(readings[other]) for other in by_roles.values()]
            if _in_order(readings[year_first]) and not any(others):
                return [year_first]
        if len(by_roles) == 2:
            differ = np.abs(readings[by_roles["dmy"]] - readings[by_roles["mdy"]]) > 0
            if differ.any():
                raise DataError(
                    f"{named(int(differ.argmax()))} leaves the order of day and month ambiguous. "
                    "For a file, give --date-order dmy or mdy. Otherwise convert the dates first."
                )
        return list(by_roles.values())
