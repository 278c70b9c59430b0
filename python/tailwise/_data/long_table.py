"""A table with a row for each value, whose other columns say which series that belongs to."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import as_floats, comes_from
from tailwise._data.frames import columns_of, grouped, is_frame
from tailwise._data.holders import Held, one
from tailwise._data.rows import Rows
from tailwise._data.timeline import levels_of, time_among, time_of_every_row


def _is_numeric(column: Any) -> bool:
    return bool(np.asarray(column[:1]).dtype.kind in "fiu")


def _names(given: Any) -> list[Any]:
    return list(given) if isinstance(given, (list, tuple)) else [given]


class LongTable:
    def __init__(self, table: Any) -> None:
        self._columns = columns_of(table)
        indexed = is_frame(table) and comes_from(table, "pandas")
        self._levels = levels_of(table.index) if indexed else {}
        self._used: list[Any] = []
        if len({len(column) for _, column in self._columns}) > 1:
            raise DataError("The columns of the table differ in length. Make them alike.")

    def _column(self, name: Any, argument: str) -> Any:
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
        self._used.append(name)
        return self._column(name, argument)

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
            spare = [(n, own) for n, own in self._columns if n not in self._used]
            dated = time is None and time_among(dict(spare))
            names = [n for n, own in spare if _is_numeric(own) and not (dated and n == dated[0])]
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

    def _with_own_time(self, whole: Held, name: Any) -> Held:
        """That of the index, or else of the one column that holds time in every row."""
        for among in (self._levels, dict(self._columns)):
            if found := time_of_every_row({n: c for n, c in among.items() if n not in self._used}):
                remark = f"Took {found[0]!r} as the time of {name!r}."
                return whole._replace(times=found[1], remark=remark)
        return whole._replace(times=None)

    def series(self, column: Any, by: Any, time: Any) -> Held:
        """Call it last: what has been asked for by name is neither the values nor their time."""
        if by is None or not _names(by):
            raise DataError("column needs by, the columns that name the series. For one, use fit.")
        layout, groups = grouped(_names(by), [self.named(name, "by") for name in _names(by)])
        time = self.beside(time, "time")
        name, values = self._values(column, time)
        whole = one(self._column(name, "column"))._replace(name=str(name))
        if time is None:
            whole = self._with_own_time(whole, name)
        else:
            rows = Rows(whole, None, True, time)
            rows.check_size(len(values))
            whole = whole._replace(times=rows.times)
        return whole._replace(data=values).in_groups(layout, groups)._replace(whole=whole)
