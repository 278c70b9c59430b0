"""Dates as people write them. A column has one format, which is found once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.date_formats import Calendar, Format, formats_like
from tailwise._data.days import Times, is_sorted
from tailwise._data.strings import distinct, is_among, is_empty, matching, strings, trimmed

Place = Callable[[int], str]  # names a cell, as "Row 7" does
_NO_DATE = ["", "na", "n/a", "nan", "nat", "null", "none", "#n/a", "-", "--", "<na>"]


class DateReader:
    """Reads one column, a block at a time."""

    def __init__(self, order: str | None = None, remedy: str = "") -> None:
        self._order, self._remedy = order, remedy
        # Several, for as long as they give the same dates.
        self._formats: list[Format] = []

    @property
    def remark(self) -> str:
        return self._formats[0].remark if self._formats else ""

    @property
    def months(self) -> int | None:
        """How many a date without a time of day names. None for a count, which is an instant."""
        one = self._formats[0]
        return one.months if isinstance(one, Calendar) and one.size <= 8 else None

    def read(self, cells: Any, place: Place, optional: Any = None) -> Times:
        """NaN for no date. An `optional` cell may hold anything."""
        cells = strings(cells)
        if len(self._formats) == 1:  # as it is from the second block on
            found = self._formats[0].read(cells)
            if not (unread := np.isnan(found.times)).any() or is_empty(cells)[unread].all():
                return found
        texts, which = distinct(cells)
        texts = trimmed(texts)
        needed = ~is_among(texts, _NO_DATE)
        if optional is not None and optional.any():
            # A footnote in the column is no bad date, but a bad date is one in any row.
            wanted = matching(texts, "^[0-9]")
            wanted[which[~optional]] = True
            needed &= wanted

        def named(text: int) -> str:
            return f"{place(int(np.argmax(which == text)))}: {texts[text].as_py()!r:.60}"

        if not self._formats and not needed.any():
            return Times(np.full(which.size, np.nan))
        formats = self._formats or self._candidates(texts, needed, named)
        readings = {one: one.read(texts) for one in formats}
        # How far each gets. The column's format is the one that its earliest rows allow.
        reach = {
            f: int(np.argmax(np.r_[np.isnan(t.times) & needed, True])) for f, t in readings.items()
        }
        best = max(formats, key=reach.__getitem__)
        if reach[best] < needed.size:
            first = int(needed.argmax())
            like = f" like {texts[first].as_py()!r} before it" if reach[best] > first else ""
            order = f" in the order {self._order}" if self._order else ""
            raise DataError(f"{named(reach[best])} is not a date{order}{like}. {self._remedy}")
        self._formats = self._settled(
            {f: t.times for f, t in readings.items() if reach[f] == needed.size}, named
        )
        return readings[self._formats[0]].at(which)

    def _candidates(self, texts: Any, needed: Any, named: Place) -> list[Format]:
        first = int(needed.argmax())
        formats = formats_like(texts[first].as_py())
        if not formats:
            raise DataError(f"{named(first)} is not a date. {self._remedy}")
        ordered = [f for f in formats if isinstance(f, Calendar) and f.roles == self._order]
        return list(ordered) or formats

    def _settled(self, readings: dict[Format, Floats], named: Place) -> list[Format]:
        by_roles = {f.roles: f for f in readings if isinstance(f, Calendar)}
        if len(readings) == 1 or len(by_roles) < 2:
            return list(readings)[:1]
        if "ys" in by_roles:  # no series of months has January 2000, February 2001 and so on
            several = np.count_nonzero(~np.isnan(readings[by_roles["ys"]])) > 1
            return [by_roles["ys" if several else "ym"]]
        # With a two-digit year, most dates could begin with it. Only their order can show that.
        for roles in {"ymd", "yd"} & set(by_roles):
            year_first = by_roles.pop(roles)
            others = [is_sorted(readings[other]) for other in by_roles.values()]
            if is_sorted(readings[year_first]) and not any(others):
                return [year_first]
        if len(by_roles) == 2:
            differ = np.abs(readings[by_roles["dmy"]] - readings[by_roles["mdy"]]) > 0
            if differ.any():
                raise DataError(
                    f"{named(int(differ.argmax()))} leaves the order of day and month ambiguous. "
                    "For a file, give --date-order dmy or mdy. Otherwise convert the dates first."
                )
        return list(by_roles.values())
