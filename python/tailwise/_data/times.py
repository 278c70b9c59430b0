"""Turns what users call dates into days since 1970, in UTC if they have a zone."""

from __future__ import annotations

import datetime
import numbers
import re
from typing import Any, NamedTuple

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats, comes_from

DAYS_IN_YEAR = 365.2425
_DAYS_IN = {"s": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "w": 7.0, "y": DAYS_IN_YEAR}
_DATE_INDEXES = ("DatetimeIndex", "PeriodIndex", "CFTimeIndex")
_MODEL_YEARS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}


class Days(NamedTuple):
    """Times that have been read already."""

    days: Floats


def _of_stamps(stamps: Any) -> Floats:
    since = stamps.astype("datetime64[us]") - np.datetime64(0, "us")
    days: Floats = since / np.timedelta64(1, "D")
    return days


def _of_cftimes(times: Any) -> Floats:
    """A climate model's year is stretched over the real one, so that rates and years are right."""
    years, day = np.array(
        [(t.year, t.dayofyr - 1 + (t.hour + (t.minute + t.second / 60) / 60) / 24) for t in times]
    ).T
    start, end = (
        _of_stamps((years.astype(int) - 1970 + i).astype("datetime64[Y]")) for i in (0, 1)
    )
    days: Floats = start + day * (end - start) / _MODEL_YEARS.get(times[0].calendar, end - start)
    return days


def date_text(cell: Any) -> str:
    if cell is None or cell is np.ma.masked or type(cell).__name__ == "NAType" or cell != cell:
        return ""
    if isinstance(cell, numbers.Real) and float(cell).is_integer():
        return str(int(cell))  # type: ignore[call-overload]
    if hasattr(cell, "to_timestamp"):
        cell = cell.to_timestamp()
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _of_text(cells: Any) -> Floats:
    from tailwise._data.date_text import DateReader
    from tailwise._data.shapes import strings

    reader = DateReader(
        remedy="Times must be dates, all in one format. Convert them, or use per_year."
    )
    return reader.read(strings([date_text(cell) for cell in cells]), "Position {}".format)


def as_days(time: Any) -> Floats:
    """Text and numbers are read as a file's column is. NaN stands for no date."""
    if isinstance(time, Days):
        return time.days
    if comes_from(time, "pandas"):
        time = getattr(time, "array", time)
        if hasattr(time, "to_timestamp"):
            time = time.to_timestamp()
        if getattr(time, "tz", None) is not None:
            time = time.tz_convert(None)
    array = np.asanyarray(time)
    first = array.flat[0] if array.size else None
    if array.dtype.kind == "m" or isinstance(first, datetime.timedelta):
        raise DataError("Times must be dates, not durations. Add the date that they count from.")
    plain = np.ma.getdata(array).ravel()
    if array.dtype.kind == "M":
        days = _of_stamps(plain)
    elif comes_from(first, "cftime"):
        days = _of_cftimes(plain)
    else:
        days = _of_text(array.ravel().tolist()) if array.size else np.empty(0)
    return np.where(np.ma.getmaskarray(array), np.nan, days.reshape(array.shape))


def dates_in(index: Any) -> Any:
    """A pandas or xarray index if it holds dates, and otherwise None."""
    arrow = str(getattr(index, "dtype", "")).startswith(("timestamp[", "date32[", "date64["))
    return index if arrow or type(index).__name__ in _DATE_INDEXES else None


def own_dates(x: Any) -> Any:
    if comes_from(x, "xarray"):
        return dates_in(x.indexes.get(x.dims[0]))
    return dates_in(getattr(x, "index", None))


def day_length(time: Any) -> float:
    """That of a climate model's day, once its year has been stretched."""
    first = next(iter(time), None) if np.iterable(time) else None
    own = _MODEL_YEARS.get(getattr(first, "calendar", ""))
    return 1 if own is None else 366 / own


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


def stamps_of(days: Floats) -> Any:
    """To the millisecond, which is as fine as days hold them."""
    return np.rint(86_400_000 * days).astype(np.int64).view("datetime64[ms]")


def days_of(x: Any, time: Any, size: int) -> Floats | None:
    """The times given, or else those in a pandas or xarray index."""
    if time is None and (isinstance(x, np.ndarray) or (time := own_dates(x)) is None):
        return None
    days = as_days(time)
    if days.shape != (size,):
        raise DataError(f"There are {size} values and {days.size} times. Give one time for each.")
    return days


def iso(days: float) -> str:
    """The date, and the time of day if it has one."""
    moment = np.datetime64(round(86400 * days), "s")
    return str(moment).removesuffix("T00:00:00")


def period_of(period: Any) -> tuple[float, tuple[float, float] | None]:
    """The years in a period, and its ends if they are known. A last year, month or day is whole."""
    if isinstance(period, numbers.Real):
        return float(period), None
    if (
        isinstance(period, (str, bytes))
        or not np.iterable(period)
        or len(ends := list(period)) != 2
    ):
        raise DataError(
            f"period must be a first and a last date, or a number of years, not {period!r}."
        )
    first, last = (float(as_days([end])[0]) for end in ends)
    digits = len(date_text(ends[1]).strip())
    if digits <= 10:
        unit = "Y" if digits <= 4 else "M" if digits <= 7 else "D"
        last = float(_of_stamps(np.datetime64(int(last), "D").astype(f"datetime64[{unit}]") + 1))
    if not first < last:
        raise DataError("The period must end after it begins. Give its first and its last date.")
    return (last - first) / DAYS_IN_YEAR, (first, last)
