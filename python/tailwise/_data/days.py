"""Time as the core counts it: in days since 1970."""

from __future__ import annotations

import datetime
import re
from typing import Any, NamedTuple

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats

DAYS_IN_YEAR = 365.2425
_DAYS_IN = {"s": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "w": 7.0, "y": DAYS_IN_YEAR}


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
    since = stamps.astype("datetime64[us]") - np.datetime64(0, "us")
    days: Floats = since / np.timedelta64(1, "D")
    return days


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
