"""Turns the rows of a file, in one pass, into a sample for each group."""

from __future__ import annotations

import dataclasses
import os
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import as_utf8, is_lower, whole
from tailwise._base.errors import DataError
from tailwise._data.sample import Sample
from tailwise._data.times import stated
from tailwise._files.columns import Dates, Names
from tailwise._files.formats import opened
from tailwise._files.order import Order
from tailwise._files.parsing import Parsed, Parser
from tailwise._files.request import ROLES, Request
from tailwise._files.rollups import Rollups
from tailwise._files.sheet import Block, Reading, texts

_AS_THEY_ARE = ("reported_above", "counts")  # the core checks them


class _NeedsEveryValue(DataError):
    """A censored value came after others had been let go."""


class _Table:
    """Sorts out the rows that are data, and hands them to the core."""

    def __init__(self, reading: Reading, request: Request, groups: _core.Groups) -> None:
        self._columns, self._groups, self.names = reading.columns, groups, Names()
        self._totals = None if request.keep_total else _core.Totals()
        self._counted = "counts" in request.beside
        self._dates = Dates(reading, request, reading.columns.time)
        self.order, self._rollups = Order(reading, request), Rollups()
        self._in_doubt: list[Parsed] = []  # counted rows that may be totals
        self._all_names = Names()  # with those that only a total has
        self._keep, self._seen, self._marked = request.keep, 0, False
        self._total_rows: list[int] = []
        self._undated = self._over = 0
        self.blocks: list[Block] | None = [] if "covariates" in request.beside else None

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
        return [remark for remark, applies in said.items() if applies] + self.order.remarks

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
        return rows.is_censored() | (values >= limits) | level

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
        if self._counted and self._totals is not None and rows.values.size:
            counts = rows.column("counts", 1)
            doubted = self._rollups.in_doubt(
                rows.block.rows, rows.values, counts, self._keys(rows, self._all_names)
            )
            self._in_doubt += [rows.only(doubted)] * bool(doubted.any())
            rows = rows.only(~doubted)
        self._hand_over(rows)

    def finish(self) -> None:
        if not self._counted:
            return
        totals = self._rollups.totals()
        self._total_rows = sorted(self._total_rows + totals)
        for rows in self._in_doubt:
            self._hand_over(rows.only(~np.isin(rows.block.rows, totals)))

    def _keys(self, rows: Parsed, names: Names) -> Any:
        """The number of each row's group, if there are groups."""
        columns = [rows.block.cells[i] for i in self._columns.by]
        return names.read(columns) if columns else None

    def _hand_over(self, rows: Parsed) -> None:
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
        if rows.censored is not None or any(r in ("censored", "limit") for r, _ in rows.beside):
            if not self._marked and self._keep and self._seen > self._keep:
                raise _NeedsEveryValue(
                    f"Row {rows.block.rows[rows.censored][0]} is censored, so every value is "
                    "needed, and some have been let go. Give a --keep above the number of rows."
                )
            columns["censored"], self._marked = self._marks(rows), True
        self._seen += rows.values.size
        columns |= {role: own for (role, _), own in rows.beside.items() if role in _AS_THEY_ARE}
        covariates = {
            as_utf8(str(name)): own
            for (role, name), own in rows.beside.items()
            if ROLES[role].is_covariate
        }
        which = self._keys(rows, self.names)
        self.order.add(rows.block, which)
        if self.blocks is not None:
            self.blocks.append(rows.block.only(~np.isnan(rows.values)))
        self._groups.add(
            _core.Rows(rows.values, {**columns, "labels": rows.block.rows}, covariates), which
        )


def collect(file: Any, request: Request) -> dict[Any, Sample]:
    """Without groups there is one sample, under the empty name."""
    return collect_with_table(file, request)[0]


def collect_with_table(file: Any, request: Request) -> tuple[dict[Any, Sample], Any]:
    """Also any table of covariates that was asked for, with a row for each value."""
    try:
        return _collected(file, request)
    except _NeedsEveryValue:
        if (
            hasattr(file, "read")
            or file == "-"
            or not (os.path.isfile(file) or os.path.isdir(file))
        ):
            raise
    return _collected(file, dataclasses.replace(request, keep=None))


def _collected(file: Any, request: Request) -> tuple[dict[Any, Sample], Any]:
    keep = 0 if request.keep is None else whole(request.keep, "keep", least=2)
    groups = _core.Groups(_core.SampleOptions(keep, is_lower(request.tail), True))
    period = None if request.period is None else stated(request.period, request.date_order)
    with opened(file, request) as reading:
        if reading.columns.buckets is not None:
            from tailwise._files.histograms import histograms_in

            found = histograms_in(reading, request, reading.columns.buckets).items()
            return {
                name: Sample._around(one if period is None else one.with_period(period))
                for name, one in found
            }, None
        parser, table = Parser(reading, request), _Table(reading, request, groups)
        for rows, last in parser.blocks():
            table.add(rows, last)
        table.finish()
    name = reading.name(reading.columns.value)
    remarks = list(map(as_utf8, (*reading.remarks, *parser.remarks, *table.remarks)))
    order = table.order.newest_first, as_utf8(table.order.note)
    cores = groups.samples(_core.Origin(as_utf8(name), True, remarks, *order))
    if not any(core.n() for core in cores):
        raise DataError(f"The column {name!r} is empty. Check the file and --column.")
    cores = (
        _core.share_period(cores) if period is None else [one.with_period(period) for one in cores]
    )
    samples = dict(zip(table.names.numbers or [""], map(Sample._around, cores), strict=True))
    if table.blocks is None:
        return samples, None
    from tailwise._files.covariate_file import table_of

    names = request.beside["covariates"]
    return samples, table_of(table.blocks, reading, request, dict.fromkeys(names))
