"""Decides what counts as time, among the labels of rows or the columns beside the values.

Dates count in any form. Whole numbers and text count if they can be nothing else, as 20240131, or
if their name says so. Bare numbers such as 1961 may be row numbers, so they are years only to a
caller that has its own reason to expect years.
"""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats, comes_from, type_name
from tailwise._data.days import Times, days_of, is_plain_dates, month_start
from tailwise._data.times import as_times, date_text, text_reader

# These are compiled on first use, to keep the import short.
_YEAR = (
    r"((water|hydro|hydrological|calendar|fiscal|accident|loss)[ _.-]?)?(years?|yr)|wy|yyyy|season"
    r"|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok"
)
_DATE = r"date|datum|fecha|time|datetime|period|month"
_FINER = r"mo|mon|month|mm|dd|dy|day|doy|hh|hr|hour|mn|min|minute|ss|sec|second|time"
_EPOCH = r"@?timestamp|ts|epoch|date|datetime"
_MOMENT = r"date|datum|fecha|time|datetime|@?timestamp|ts|day"
_WITH_YEAR = r"(.*[\W_])?(year|yr|wy)([\W_].*)?"
_WITH_DATE = r"(.*[\W_])?(date|datum|fecha|datetime|timestamp)([\W_].*)?"
_WITH_TIME = r".*(time|epoch|unix).*|(.*[\W_])?(date|t|ts|at)"
# Lengths of time that shrink as time goes on.
_COUNTDOWN = (
    r"(.*[\W_])?(to|until|left|remaining|countdown|tt[elm]|dte|tenor|expir.*|maturity)([\W_].*)?"
)
# Dates that tables often have, and that are not when the values happened.
_ASIDE = (
    r"(.*[\W_])?(dob|born|built|(birth|manufactur|expir|maturity|loaded|ingest|modified|updated).*)"
    r"([\W_].*)?"
)
_DATE_TEXT = (
    r"\s*([A-Za-z]{3,9}\.?,? )?"  # the day of the week
    r"(\d{4}[-/.年]\d\d?(?![\d.])|\d{4}\.\d\d?\.\d|\d{4}[-/]\d{4}$|\d{4}[- ]?Q[1-4]$|\d{8}T\d"
    r"|\d\d?[-/. ]\w{1,9}[-/. ]\d{4}|[A-Za-z]{3,9}\.? +(\d\d?,? (\d\d:.* )?)?\d{4}"
    r"|\d\d?[-/]\w{1,3}[-/]\d\d\b|\d\d[A-Za-z]{3}\d{4})"
)
_LIKELY_YEARS = 1500, 2300  # from the longest records to the furthest projections

Named = tuple[Any, Times]  # a column's name, and the time that it holds


def _is_named(name: Any, pattern: str) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(pattern, name.strip().casefold()))


def _first(labels: Any) -> Any:
    first = labels.iloc[0] if hasattr(labels, "iloc") else labels[0]
    return first.as_py() if hasattr(first, "as_py") else first


def _numbers(labels: Any) -> Any:
    """Of numbers, or of text that spells them. None for anything else."""
    array = np.asarray(labels)
    try:
        return array.astype(float) if array.dtype.kind in "iufUSOT" and array.ndim == 1 else None
    except (TypeError, ValueError):
        return None


def _read(labels: Any) -> Times | None:
    try:
        found = as_times(labels)
    except DataError:  # then they are mere labels
        return None
    return None if np.isnan(found.times).any() else found


def are_years(labels: Any, span: tuple[int, int] = (1000, 3000)) -> bool:
    """Whether they could be."""
    whole = labels is not None and len(labels) and labels.dtype.kind in "iuf"
    inside = whole and labels.min() >= span[0] and labels.max() < span[1]
    return bool(inside and not (labels % 1).any())


def _is_date_type(labels: Any) -> bool:
    return type_name(labels).startswith(("date", "timestamp[", "period["))


def dates_in(labels: Any, name: Any = None) -> Times | None:
    """One column that holds dates. Only one whose type is that of dates may lack some."""
    if is_plain_dates(labels):
        return Times(days_of(labels.values))
    if _is_date_type(labels):
        return as_times(labels)
    first = _first(labels) if len(labels) else None
    if isinstance(first, datetime.date) or comes_from(first, "cftime"):
        return _read(labels)
    text = date_text(first) if isinstance(first, bytes) else str(first)
    if not re.fullmatch(r"\d+(\.\d*)?", text):
        return (
            _read(labels)
            if isinstance(first, (str, bytes)) and re.match(_DATE_TEXT, text)
            else None
        )
    digits = len(text.partition(".")[0])
    year = int(text[:4]) if digits in (6, 8, 10, 12, 14) else 0
    epoch = digits >= 9 and _is_named(name, _EPOCH)
    fraction = digits == 4 and (_is_named(name, _YEAR) or _is_named(name, _DATE))
    if not (epoch or fraction or _LIKELY_YEARS[0] <= year < _LIKELY_YEARS[1]):
        return None
    if (numbers := _numbers(labels)) is None or are_years(numbers):
        return None
    if epoch or fraction:
        return _read(labels)
    # Any long number could be a count of seconds, and a few row numbers could be months.
    months, days = numbers // 10 ** (digits - 6), numbers // 10 ** (digits - 8) % 100
    on_days = digits == 6 or ((days >= 1) & (days <= 31)).all()
    in_months = ((months % 100 >= 1) & (months % 100 <= 12)).all()
    several = _is_named(name, _DATE) or np.ptp(months) >= (100 if digits == 6 else 1)
    return _read(labels) if on_days and in_months and several else None


def years_in(labels: Any, name: Any = None, expected: bool = False) -> Times | None:
    """One column that holds years, each of which stands at its first day."""
    named = _is_named(name, _YEAR)
    spelled = name is None and len(labels) and isinstance(_first(labels), (str, float))
    short = str(name).upper() == "YY"  # which other numbers may be called too
    if not (named or short or spelled or expected or _is_named(name, _DATE)):
        return None
    years: Any = None if not len(labels) or _is_date_type(labels) else _numbers(labels)
    if not are_years(years, (0, 10_000) if named else _LIKELY_YEARS):
        return None
    if not (named or short) and np.unique(years).size < years.size:
        return None
    if named and np.ptp(years) < 100 and years.max() < 100 and years.min() > 1:
        return None  # two digits leave the century open
    return Times(month_start(years.astype(np.int64), 1))


def _by_parts(columns: Mapping[Any, Any], starts: Times) -> Times:
    """Years, with the columns of their months and days if there are such."""
    parts = {str(name).strip().casefold(): column for name, column in columns.items()}
    month, day = (_numbers(parts.get(name, ())) for name in ("month", "day"))
    if not are_years(month, (1, 13)):
        return starts
    first = starts.times.astype("datetime64[D]").astype("datetime64[M]")
    days = days_of(first + (month - 1).astype("timedelta64[M]"))
    return Times(days + (day - 1 if are_years(day, (1, 32)) else 0))


def times_in(columns: Mapping[Any, Any], expected: bool = False) -> list[Named]:
    """Each column of dates or of years. If years are `expected`, any name with that word does."""
    found = []
    for name, column in columns.items():
        worded = expected and _is_named(name, _WITH_YEAR)
        called = "year" if worded and are_years(_numbers(column), _LIKELY_YEARS) else name
        if (dates := dates_in(column, name)) is not None:
            found.append((name, dates))
        elif (starts := years_in(column, called)) is not None:
            found.append((name, _by_parts(columns, starts)))
    return found


def _step(days: Floats) -> float:
    """The least between two of them, and 0 if they are all the same."""
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    return float(steps.min()) if steps.size else 0.0


def _agree(first: Floats, second: Floats, step: float) -> bool:
    """Whether they tell the same time but for a little, as a trade and its settlement do."""
    slack = 2 * step + (np.nanmax(first) - np.nanmin(first)) / 20
    return bool(np.mean(np.abs(first - second) > slack) < 0.01)


def chosen(found: list[Named]) -> Named | None:
    """The time of the values. Several must agree, unless one is called no more than a date."""
    found = [own for own in found if not _is_named(own[0], _ASIDE)]
    if len(found) < 2:
        return found[0] if found else None
    steps = {name: _step(times.local) for name, times in found}
    found = [own for own in found if steps[own[0]]] or found[:1]
    plain = [own for own in found if is_called_time(own[0])]
    best = min(found, key=lambda own: (lacks_any(own), not is_called_time(own[0]), steps[own[0]]))
    others = (own for own in found if own is not best)
    if all(_agree(best[1].local, own.local, max(steps[best[0]], steps[n])) for n, own in others):
        return best
    return plain[0] if len(plain) == 1 else None


def lacks_any(found: Named) -> bool:
    return bool(np.isnan(found[1].times).any())


def time_among(columns: Mapping[Any, Any]) -> Named | None:
    """None if no column holds it, or if it is open which does."""
    return chosen(times_in(columns))


def time_of_every_row(columns: Mapping[Any, Any]) -> Named | None:
    """The same, unless some row lacks its time."""
    found = time_among(columns)
    return None if found is None or lacks_any(found) else found


def _doubtful_times(labels: Any, name: Any) -> Floats | None:
    """Dates with gaps or an open order of day and month, a spreadsheet's numbers for dates, and
    counts of ticks under other names."""
    head = np.asarray(getattr(labels, "iloc", labels)[:10]).tolist()
    spelled = (date_text(cell) for cell in head if isinstance(cell, (str, bytes, int, float)))
    first = next(filter(None, spelled), "")
    if re.fullmatch(r"(\d{5}|\d{9,})(\.\d*)?", first):
        names = _WITH_DATE if float(first) < 1e5 else _WITH_TIME
        return _numbers(labels) if _is_named(name, names) else None
    if not re.match(_DATE_TEXT, first):
        return None
    cells = list(map(date_text, np.asarray(labels).tolist()))
    for order in (None, "dmy"):
        with contextlib.suppress(DataError):
            return np.asarray(text_reader(order).read(cells, str).times)
    return None


def possible_times(columns: Mapping[Any, Any]) -> dict[Any, Floats]:
    """The columns that may be time, however doubtful, as numbers that sort as they do."""
    sure = {name: found.times for name, found in times_in(columns, True)}
    each = ((n, sure[n] if n in sure else _doubtful_times(own, n)) for n, own in columns.items())
    return {name: times for name, times in each if times is not None}


def elapsed_times(columns: Mapping[Any, Any]) -> dict[Any, Floats]:
    """The columns that hold spans of dates or the time since some start, as days."""
    found = {}
    for name, column in columns.items():
        if (kind := type_name(column)).startswith("interval[datetime"):
            found[name] = as_times(column.array.left).times
        elif kind.startswith(("timedelta", "duration")) and not _is_named(name, _COUNTDOWN):
            found[name] = np.asarray(column) / np.timedelta64(1, "D")
    return found


def is_called_time(name: Any) -> bool:
    return _is_named(name, _MOMENT)


def likely_columns(names: Sequence[Any]) -> list[int]:
    """Where a wide table has its time: near either end, or under a name that says so."""
    ends = {*range(len(names))[:5], *range(len(names))[-5:]}
    named = (i for i, name in enumerate(names) if is_called_time(name))
    return sorted(ends.union(named))


def is_part_of_time(name: Any) -> bool:
    """Whether a column of this name that follows a year or a date says when within it."""
    return _is_named(name, _FINER)


def levels_of(index: Any) -> dict[Any, Any]:
    """Those without a name go by their numbers."""
    return {
        i if name is None else name: index.get_level_values(i) for i, name in enumerate(index.names)
    }


def dates_of_index(index: Any) -> Times | None:
    """Of a pandas index, or of the one level of it that holds dates."""
    if index is None or getattr(index, "nlevels", 1) == 1:
        return None if index is None else dates_in(index, getattr(index, "name", None))
    levels = zip(index.names, index.levels, strict=True)
    dated = [i for i, (name, level) in enumerate(levels) if dates_in(level, name) is not None]
    if len(dated) > 1:
        return found[1] if (found := time_of_every_row(levels_of(index))) else None
    return dates_of_index(index.get_level_values(dated[0])) if dated else None


def years_of_index(index: Any, expected: bool = False) -> Times | None:
    """The same for an index that holds no dates."""
    if index is None or index.nlevels == 1:
        return None if index is None else years_in(index, index.name, expected)
    levels = levels_of(index)
    likely = [level for level in levels.values() if expected and are_years(level, _LIKELY_YEARS)]
    found = time_of_every_row(levels) or (len(likely) == 1 and time_among({"year": likely[0]}))
    return found[1] if found else None
