"""Joins whatever describes the rows of a series: by label where both have labels, and otherwise by
position. What disagrees is refused."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from tailwise import _core
from tailwise._base.arguments import as_utf8, is_lower
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import Floats, as_column, as_floats, comes_from, is_dask, is_floats
from tailwise._data.days import Times, days_of, is_plain_dates, iso, years_of
from tailwise._data.direction import backwards_index
from tailwise._data.frames import columns_of, is_frame
from tailwise._data.holders import EXTREME, Held, one, several
from tailwise._data.timeline import are_years, years_of_index
from tailwise._data.times import as_times


def _named(table: Any) -> Iterator[tuple[str, Any]]:
    """Columns without names are x0, x1 and so on."""
    if not isinstance(table, Mapping) and np.ndim(table) != 2:
        return iter([(str(getattr(table, "name", None) or "x0"), table)])
    if is_frame(table):
        return ((str(name), column) for name, column in columns_of(table))
    found = several(table, None if isinstance(table, Mapping) else 0, in_memory=True)
    names = [
        str(name) if found.layout.is_labelled else f"x{name}" for name in found.layout.labels()
    ]
    return zip(names, found.each(), strict=True)


ROLES = ("location", "scale", "size", "rate")  # of covariates, in the order of the C++ table


def is_table(covariates: Any, automatic: bool = False) -> bool:
    """Whether they are a table for the automatic fit, and not those of a whole law or a GPD.

    A size and a rate are likely names for columns too, and the `automatic` fit takes them so.
    """
    if not isinstance(covariates, Mapping):
        return covariates is not None
    nested = any(is_frame(one) or isinstance(one, Mapping) for one in covariates.values())
    return not (nested or set(covariates) <= set(ROLES[:2] if automatic else ROLES))


def covariates_in(covariates: Any) -> Iterator[tuple[int, str, Any]]:
    """The place of each one's role among ROLES, its name and its column."""
    if not isinstance(covariates, Mapping) or not set(covariates) <= set(ROLES):
        raise DataError(
            "covariates maps 'location', 'scale', 'size' or 'rate' to a table or a mapping of "
            "columns."
        )
    for role, table in covariates.items():
        for name, column in _named(table):
            yield ROLES.index(role), as_utf8(name), column


# What the entries of each column are called, in the order in which they are joined to a Sample.
_ENTRIES = {
    "time": "times",
    "censored": "marks of censoring",
    "reported_above": "reporting thresholds",
    "counts": "counts",
}
_BARE_YEARS = "Took the numbers in the index as years. If they are not, pass the values alone."
_sample_options = lru_cache(maxsize=16)(_core.SampleOptions)


def origin(name: str | None, remark: str | None, newest_first: bool = False) -> _core.Origin:
    remarks = [as_utf8(remark)] if remark else []
    return _core.Origin(name and as_utf8(name), False, remarks, newest_first, "")


def plain_sample(x: Any, tail: Any, omit: bool) -> _core.Sample | None:
    """Of an array of doubles, or a pandas series of them by dates that have no zone; else None.

    There is nothing to join or to check in those, which would take much of a small fit's time.
    """
    columns: dict[str, Any] = {}
    if type(x).__name__ == "Series" and is_plain_dates(index := getattr(x, "index", None)):
        name, x = x.name, x.values
        if is_floats(x):
            columns["times"] = days_of(index.values)
        if isinstance(name, str) and name:
            columns["origin"] = origin(name, None)
    if not (is_floats(x) and x.ndim == 1):
        return None
    return _core.Sample(_core.Rows(x, columns, {}), _sample_options(0, is_lower(tail), omit), True)


class Rows:
    """One series, with the columns that were given beside it."""

    def __init__(
        self, x: Any, tail: Any, omit: bool, time: Any = None, whole: bool = False, **beside: Any
    ) -> None:
        beside = {name: column for name, column in beside.items() if column is not None}
        self.held = held = one(x, whole or bool(beside))
        self.core = held.data if isinstance(held.data, _core.Sample) else None
        if held.tail and tail and is_lower(tail) != (held.tail == "lower"):
            raise DataError(
                f"These are the other tail's block extremes. Give tail={held.tail!r}; or if they "
                f"were negated, remove {EXTREME!r} from the attributes of their dates."
            )
        self.lower = (
            self.core.lower() if self.core and tail is None else is_lower(tail or held.tail)
        )
        self.omit, self.times, self._index = omit or bool(held.tail), held.times, held.index
        if time is not None:
            if self.core:
                raise DataError("A Sample cannot take other times. Give them when it is made.")
            given = one(time, in_memory=True) if getattr(time, "ndim", 0) == 1 else Held(time)
            order = self.order_of(given, "time", by_date=False)
            self.times = as_times(time).at(slice(None) if order is None else order)
            held = held._replace(remark=None)
        self.remark, self._by_years = held.remark, False
        self.columns = {name: self.joined(column, name) for name, column in beside.items()}
        self._take_years(False)

    def _take_years(self, expected: bool) -> bool:
        if self.times is not None or self.held.index is None:
            return False
        self.times = years_of_index(self.held.index, expected)
        self._by_years = self.times is not None
        return self._by_years

    def expect_years(self) -> None:
        """For work on yearly values, to which an index such as 1961 to 2020 is no row numbers."""
        if not self.held.numbered and self._take_years(True):
            self.remark = _BARE_YEARS

    @property
    def tail(self) -> Literal["upper", "lower"]:
        return "lower" if self.lower else "upper"

    @property
    def is_lazy(self) -> bool:
        return type(self.held.data) is not np.ndarray and is_dask(self.held.data)

    def _keys(self, other: Held) -> tuple[Any, Any, Any]:
        """The rows' dates or years, the other's, and how to name one. None if neither will do."""
        core, own, years, month = self.core, self.times, None, 1
        if core:
            years, month = core.years() if core.years().size else None, core.start_month()
            own = Times(core.instants(), core.locals()) if core.time_range() else None
        elif own is not None and self._by_years:
            years = years_of(own.local)
            own = None
        if other.times is not None and (own is not None or years is not None):
            theirs = years_of(other.times.local, month)
            if years is not None and (own is None or np.unique(theirs).size == theirs.size):
                return years, theirs, "the year {}".format
            if own is not None and own.locals is not None and other.times.locals is not None:
                return own.times, other.times.times, iso
            return own and own.local, other.times.local, iso
        if years is not None and other.index.dtype.kind in "iuf":
            numbered = own is None and np.isin(years, other.index).all()
            if numbered or (are_years(other.index) and years.min() >= 1000):
                return years, other.index, "the year {}".format
        elif own is not None and are_years(other.index):
            years = years_of(own.local)
            count = core.n() + core.omitted() if core else years.size
            if len(other.index) != count or np.unique(years).size == count:  # or else row numbers
                return years, other.index, "the year {}".format
        return None, None, repr

    def order_of(self, other: Held, name: str, by_date: bool = True) -> Any:
        """Which of the other's rows is each of these. None if they are to be taken by position."""
        if other.index is None or (self._index is not None and other.index.equals(self._index)):
            return None
        shared = self._index is not None and self._index.to_flat_index().isin(other.index).any()
        by_label = not by_date or (shared and self.held.index is not None)
        own, theirs, word = (None, None, repr) if by_label else self._keys(other)
        if own is None:
            labelled = self.held.index is not None
            both = labelled and all(comes_from(held.data, "pandas") for held in (self.held, other))
            if not (shared or (both and by_date)):
                self._index = other.index if self._index is None else self._index
                return None
            if self.held.index is None:
                raise DataError(
                    f"{name} is misaligned with another column, and the data have no index to "
                    "settle it. Put them in one order."
                )
            own, theirs, word = self._index.to_flat_index(), other.index.to_flat_index(), repr
        theirs = optional("pandas", "all").Index(theirs)
        if not theirs.is_unique:
            rows = self.core.labels() if self.core else np.arange(len(own))
            inside = rows < len(theirs)  # the threshold of a declustered sample is no row
            if inside[:-1].all() and np.array_equal(theirs[rows[inside]], own[inside]):
                return None
            raise DataError(
                f"{name} is misaligned, and its index has repeats. Put it in the data's order."
            )
        order = theirs.get_indexer(own)
        if (order < 0).any():
            raise DataError(
                f"{name} is misaligned: it has no value for {word(own[order < 0].tolist()[0])}. "
                "Add it, or pass the values alone to have them matched by position."
            )
        return order

    def joined(self, column: Any, name: str) -> Floats:
        other = one(column, in_memory=True)
        try:
            values = as_floats(other.data)
        except DataError as error:
            raise DataError(f"{name}: {error}") from error
        if values.ndim == 0 and name == "reported_above":
            return values  # one for every row
        if values.ndim != 1:
            raise DataError(f"{name} must be one column, with an entry for each value.")
        order = self.order_of(other, name)
        return values if order is None else values[order]

    def covariate(self, name: str, column: Any) -> Floats:
        return self.joined(column, f"The covariate {name!r}")

    def check_size(self, size: int) -> None:
        for name, column in (("time", self.times and self.times.times), *self.columns.items()):
            if column is not None and column.ndim and column.size != size:
                what = _ENTRIES.get(name) or f"entries for {name[0].lower()}{name[1:]}"
                each = "one time for each" if name == "time" else "one for each"
                raise DataError(f"There are {size} values and {column.size} {what}. Give {each}.")

    def _filled(self, size: int) -> dict[str, Floats]:
        return {n: c if c.ndim else np.full(size, c) for n, c in self.columns.items()}

    def backwards(self) -> str | None:
        """A remark, if the rows have no time and yet plainly run newest first."""
        known = self.held.backwards if self.times is None else ""
        return backwards_index(self.held.index) if known is None else known

    def intake(self, keep: int = 0) -> tuple[_core.Rows, _core.SampleOptions]:
        values, omit = as_column(self.held.data, self.omit)
        self.check_size(values.size)
        columns: dict[str, Any] = self._filled(values.size)
        columns |= self.times._asdict() if self.times else {}
        if backwards := self.backwards():
            columns["origin"] = origin(self.held.name, backwards, True)
        elif self.held.name is not None or self.remark:
            columns["origin"] = origin(self.held.name, self.remark)
        if self.held.positions is not None:
            columns["labels"] = self.held.positions
        return _core.Rows(values, columns, {}), _sample_options(keep, self.lower, omit)

    def sample(self, keep: int = 0, may_borrow: bool = False) -> _core.Sample:
        """Of data in memory. Later updates to a Sample that was given cannot reach it."""
        if self.core is None:
            return _core.Sample(*self.intake(keep), may_borrow)
        sample = self.core.with_tail(self.lower)
        constant = any(column.ndim == 0 for column in self.columns.values())
        columns = self._filled(self.core.values().size) if constant else self.columns
        for name in filter(columns.__contains__, _ENTRIES):
            sample = getattr(sample, f"with_{name}")(columns[name])
        return sample
