"""A table with a row for each value, whose other columns say which series that belongs to."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sized
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import as_floats, comes_from
from tailwise._data.direction import backwards_by
from tailwise._data.frames import columns_of, grouped, is_frame
from tailwise._data.holders import Held, one
from tailwise._data.rows import Rows
from tailwise._data.timeline import (
    chosen,
    elapsed_times,
    lacks_any,
    levels_of,
    possible_times,
    times_in,
)


def _is_numeric(column: Any) -> bool:
    return bool(np.asarray(column[:1]).dtype.kind in "fiu")


def _names(given: Any) -> list[Any]:
    listed = isinstance(given, (list, tuple)) or type(given).__name__ == "Index"
    return list(given) if listed else [given]


def _check_alike(columns: list[Any]) -> None:
    """Of a mapping, whose columns are taken by position."""
    lengths = {len(own) if isinstance(own, Sized) else None for own in columns}
    if len(lengths) > 1 or None in lengths:
        raise DataError("The columns of the table differ in length. Make them alike.")
    indexes = [own.index for own in columns if comes_from(own, "pandas") and hasattr(own, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise DataError("The columns of the table are misaligned. Join them in a DataFrame.")


class LongTable:
    def __init__(self, table: Any) -> None:
        self._columns = columns_of(table)
        indexed = is_frame(table) and comes_from(table, "pandas")
        self._levels = levels_of(table.index) if indexed else {}
        self._used: list[Any] = []
        if not is_frame(table):
            _check_alike([column for _, column in self._columns])

    def _column(self, name: Any, argument: str) -> Any:
        if not isinstance(name, Hashable) or comes_from(name, "polars"):
            raise DataError(
                f"{argument} takes the name of a column, and not its values. Add them to the "
                "table, and give that name."
            )
        found = [column for own, column in self._columns if own == name]
        found = found or [level for own, level in self._levels.items() if own == name]
        if len(found) != 1:
            listed = ", ".join(repr(own) for own, _ in self._columns[:20])
            raise DataError(
                f"Several columns are named {name!r}. Rename one."
                if found
                else f"There is no column {name!r}. Give {argument} one of: {listed}."
            )
        return found[0]

    def named(self, name: Any, argument: str) -> Any:
        column = self._column(name, argument)
        self._used.append(name)
        return column

    def beside(self, given: Any, argument: str) -> Any:
        """The column of that name, or else what was given."""
        return self.named(given, argument) if isinstance(given, str) else given

    def covariates(self, given: Any) -> Any:
        """Each role may have a name, or a list of names, in place of a table."""

        def table(own: Any) -> Any:
            if all(isinstance(name, str) for name in _names(own)):
                return {name: self._column(name, "covariates") for name in _names(own)}
            return own

        return {r: table(own) for r, own in given.items()} if isinstance(given, Mapping) else given

    def _values(self, column: Any, time: Any) -> tuple[Any, Any]:
        if column is None:
            spare = [(n, c) for n, c in self._columns if n not in self._used and _is_numeric(c)]
            dated = [] if time is not None else [name for name, _ in times_in(dict(spare))]
            names = [name for name, _ in spare if name not in dated]
            if len(names) != 1:
                raise DataError(f"Say which column holds the values: column= one of {names}.")
            column = names[0]
        if isinstance(column, list):
            raise DataError("column names one column of values. Make a call for each.")
        own = self.named(column, "column")
        try:
            return column, as_floats(own)
        except DataError:
            if np.asarray(own).dtype != object:
                raise
            return column, np.asarray(own)  # text spoils only the groups that it is in

    def _spare(self, among: Mapping[Any, Any]) -> dict[Any, Any]:
        return {name: column for name, column in among.items() if name not in self._used}

    def _directed(self, held: Held) -> Held:
        """A table without dates may still show which way each series runs."""
        if not (elapsed := elapsed_times(self._spare(self._levels | dict(self._columns)))):
            return held
        each = ({name: own[rows] for name, own in elapsed.items()} for rows in held.groups)
        pairs = zip(held.data, map(backwards_by, each), strict=True)
        return held._replace(data=[part._replace(backwards=own) for part, own in pairs])

    def _with_own_time(self, whole: Held, name: Any, needed: bool, of_years: bool) -> Held:
        """That of the index, or else of the columns. Where it is not `needed`, none is taken if
        that would spoil a series, or if it is open which holds it."""
        undecided: list[Any] = []
        for among in (self._levels, dict(self._columns)):
            every = times_in(spare := self._spare(among), of_years)
            if (found := chosen(every)) and (needed or not lacks_any(found)):
                remark = f"Took {found[0]!r} as the time of {name!r}."
                return whole._replace(times=found[1], remark=remark)
            undecided += possible_times(spare) if needed else dict(every)
        if not undecided:
            return whole._replace(times=None)
        listed = ", ".join(map(repr, undecided))
        if needed:
            raise DataError(
                "A pool or a volatility filter needs to know when the values happened, and the "
                f"table leaves that open. Give time one of {listed}, or drop them."
            )
        remark = f"No time was taken from {listed}. If one says when the values happened, name it."
        return whole._replace(times=None, remark=remark)

    def series(self, column: Any, by: Any, time: Any, needs_time: bool, of_years: bool) -> Held:
        """Call it last: what has been asked for by name is neither the values nor their time."""
        if by is None or not _names(by):
            raise DataError("column needs by, the columns that name the series. For one, use fit.")
        layout, groups = grouped(_names(by), [self.named(name, "by") for name in _names(by)])
        time = self.beside(time, "time")
        name, values = self._values(column, time)
        whole = one(self._column(name, "column"))._replace(name=str(name))
        if time is None:
            whole = self._with_own_time(whole, name, needs_time, of_years)
        else:
            rows = Rows(whole, None, True, time)
            rows.check_size(len(values))
            whole = whole._replace(times=rows.times)
        held = whole._replace(data=values).in_groups(layout, groups)._replace(whole=whole)
        return self._directed(held) if needs_time and whole.times is None else held
