"""Time as the core counts it: in days since 1970."""

from __future__ import annotations

import datetime
import re
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats

DAYS_IN_YEAR = 365.2425
_DAYS_IN = {"s": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "w": 7.0, "y": DAYS_IN_YEAR}
_TICKS_A_DAY = {"<M8[D]": 1.0, "<M8[s]": 864e2, "<M8[ms]": 864e5, "<M8[us]": 864e8}


class Times(NamedTuple):
    """Instants, in UTC if there is a zone, and what the local calendar makes of them."""

    times: Floats
    locals: Floats | None = None
    day: float = 1  # the length of a climate model's, once its year is stretched over the real one

    @property
    def local(self) -> Floats:
        return self.times if self.locals is None else self.locals

    def at(self, rows: Any) -> Times:
        return Times(self.times[rows], None if self.locals is None else self.locals[rows], self.day)


def days_of(stamps: Any) -> Floats:
    unit = stamps.dtype.str
    if unit not in _TICKS_A_DAY:
        stamps, unit = stamps.astype("<M8[us]"), "<M8[us]"
    days = _core.days(stamps.view(np.int64), _TICKS_A_DAY[unit])
    found: Floats = days if stamps.ndim == 1 else days.reshape(stamps.shape)[()]
    return found


def is_plain_dates(index: Any) -> TypeGuard[Any]:
    return type(index).__name__ == "DatetimeIndex" and index.tz is None


def is_sorted(days: Floats) -> bool:
    """In either direction, missing ones aside."""
    steps = np.diff(days[~np.isnan(days)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def month_start(year: Any, month: Any) -> Floats:
    return days_of((12 * (year - 1970) + month - 1).astype("datetime64[M]"))


def years_of(days: Floats, start_month: int = 1) -> Any:
    """Each has the number of the one that it ends in."""
    months = stamps_of(days).astype("datetime64[M]").astype(np.int64)
    return (months + (13 - start_month) % 12) // 12 + 1970


def stamps_of(days: Floats) -> Any:
    """To the millisecond, which is as fine as days hold them."""
    return np.rint(86_400_000 * days).astype(np.int64).view("datetime64[ms]")


def iso(days: float) -> str:
    """The date, and the time of day if it has one."""
    moment = np.datetime64(round(86400 * days), "s")
    return str(moment).removesuffix("T00:00:00")


def duration_days(length: Any, name: str) -> float | None:
    """None if it is not written as a duration."""
    if isinstance(length, datetime.timedelta):
        return length / datetime.timedelta(days=1)
    if isinstance(length, np.timedelta64):
        return float(length.astype("timedelta64[us]") / np.timedelta64(1, "D"))
    if not isinstance(length, str):
        return None
    found = re.fullmatch(r"(\d+\.?\d*) ?(s|min|h|d|w|y)", length.strip().lower())
    if not found:
        raise DataError(
            f"The {name} {length!r} is neither a count nor a duration such as 48h, 5d, 2w or 3y."
        )
    return float(found[1]) * _DAYS_IN[found[2]]
