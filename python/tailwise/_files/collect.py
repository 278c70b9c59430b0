"""Turns the rows of a file, in one pass, into a sample for each group."""

from __future__ import annotations

from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import as_utf8, is_lower, whole
from tailwise._base.errors import DataError
from tailwise._data.sample import Sample
from tailwise._data.times import stated
from tailwise._files.columns import Dates, Names
from tailwise._files.formats import opened
from tailwise._files.parsing import Parsed, Parser
from tailwise._files.request import ROLES, Request
from tailwise._files.sheet import Reading, texts

_AS_THEY_ARE = ("reported_above", "counts")  # the core checks them


class _Table:
    """Sorts out the rows that are data, and hands them to the core."""

    def __init__(self, reading: Reading, request: Request, groups: _core.Groups) -> None:
        self._columns, self._groups, self.names = reading.columns, groups, Names()
        self._totals = None if request.keep_total else _core.Totals()
        self._counted = "counts" in request.beside
        self._dates = Dates(reading, request)
        self._total_rows: list[int] = []
        self._undated = self._over = 0

    @property
    def remarks(self) -> list[str]:
        rows = self._total_rows
        listed = ", ".join(map(str, rows[:10])) + " ..." * (len(rows) > 10)
        said = {
            f"Skipped row{'s' * (len(rows) > 1)} {listed} as a total of the others; "
            "--keep-total reads it as data.": rows,
            self._dates.reader.remark: self._dates.reader.remark,
            f"Skipped {self._undated} rows with neither a date nor a value.": self._undated,
            f"{self._over:,} values pass their limit, and were taken as censored too.": self._over,
        }
        return [remark for remark, applies in said.items() if applies]

    def _marks(self, rows: Parsed) -> Any:
        values, flags, limits = (
            rows.values,
            rows.column("censored", 0),
            rows.column("limit", np.inf),
        )
        if (unclear := np.isnan(flags) & ~np.isnan(values)).any():
            (column,) = (i for key, i in self._columns.beside.items() if key[0] == "censored")
            word = texts(rows.block.cells[column])[int(unclear.argmax())].as_py()
            raise DataError(
                f"Row {rows.block.rows[unclear.argmax()]}: {word!r:.40} does not say whether the "
                "value is censored. Write 1 or 0, true or false, yes or no, or open or closed."
            )
        if (bad := (limits <= 0) & ~np.isnan(values)).any() and any(
            r == "limit" for r, _ in self._columns.beside
        ):
            raise DataError(
                f"Row {rows.block.rows[bad.argmax()]}: the limit is not positive. If that means no "
                "limit, leave it blank, or name it as in --missing COLUMN=0."
            )
        with np.errstate(over="ignore"):  # one of the two may have been held in single precision
            level = (values == np.float32(limits)) | (np.float32(values) == limits)
        self._over += int(np.count_nonzero((values > limits) & ~level))
        return (flags == 1) | (values >= limits) | level

    def _total_rows_in(self, rows: Parsed, last: bool) -> list[int]:
        # Nobody adds up the values of counted rows, so only a label can mark their total.
        if self._totals is None or (self._counted and not rows.block.labels):
            return []
        return self._totals.rows_in(rows.values, set(rows.block.labels), last)

    def add(self, rows: Parsed, last: bool) -> None:
        if found := self._total_rows_in(rows, last):
            self._total_rows += rows.block.rows[found][~np.isnan(rows.values[found])].tolist()
            rows = rows.only(~np.isin(np.arange(rows.values.size), found))
        if self._counted:
            rows = rows.only(rows.column("counts", 1) != 0)
        columns: dict[str, Any] = {}
        if self._columns.time and rows.values.size:
            times = self._dates.read(rows.block, np.isnan(rows.values))
            if (undated := np.isnan(times.times)).any():
                if (lost := rows.block.rows[undated & ~np.isnan(rows.values)]).size:
                    raise DataError(
                        f"Row {lost[0]} has a value but no date. Add it, or omit --time."
                    )
                self._undated += int(undated.sum())
                rows, times = rows.only(~undated), times.at(~undated)
            columns |= times._asdict()
        if not rows.values.size:
            return
        if any(role in ("censored", "limit") for role, _ in rows.beside):
            columns["censored"] = self._marks(rows)
        columns |= {role: own for (role, _), own in rows.beside.items() if role in _AS_THEY_ARE}
        covariates = {
            as_utf8(str(name)): own
            for (role, name), own in rows.beside.items()
            if ROLES[role].is_covariate
        }
        which = (
            None
            if self._columns.by is None
            else self.names.read(rows.block.cells[self._columns.by])
        )
        self._groups.add(
            _core.Rows(rows.values, {**columns, "labels": rows.block.rows}, covariates), which
        )


def collect(file: Any, request: Request) -> dict[str, Sample]:
    """Without groups there is one sample, under the empty name."""
    keep = 0 if request.keep is None else whole(request.keep, "keep", least=2)
    groups = _core.Groups(_core.SampleOptions(keep, is_lower(request.tail), True))
    period = None if request.period is None else stated(request.period, request.date_order)
    with opened(file, request) as reading:
        parser, table = Parser(reading, request), _Table(reading, request, groups)
        for rows, last in parser.blocks():
            table.add(rows, last)
    name = reading.name(reading.columns.value)
    remarks = list(map(as_utf8, (*reading.remarks, *parser.remarks, *table.remarks)))
    cores = groups.samples(_core.Origin(as_utf8(name), True, remarks))
    if not any(core.n() for core in cores):
        raise DataError(f"The column {name!r} is empty. Check the file and --column.")
    cores = (
        _core.share_period(cores) if period is None else [one.with_period(period) for one in cores]
    )
    return dict(zip(table.names.numbers or [""], map(Sample._around, cores), strict=True))
