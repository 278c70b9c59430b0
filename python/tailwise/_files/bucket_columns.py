"""Tells from a table's flags, names and first cells whether its rows are buckets."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._files import percentiles
from tailwise._files.bands import are_bands, are_open_bands, ends_of, infinity_in
from tailwise._files.layout import name_key
from tailwise._files.request import Request
from tailwise._files.sheet import DATED_ROWS, Buckets, texts
from tailwise._files.spelling import without_unit

_WORD = r"(.*[ _.-])?({})([ _.(-].*)?".format
_UPPER = _WORD("le|lt|upper|high|hi|max|to|right|end|upperbound")
_LOWER = _WORD("ge|gt|lower|low|lo|min|from|left|start|floor|lowerbound")
_COUNT = _WORD("n|counts?|freq|frequency|number|total ?count")
_RUNNING = r"(.*[ _.-])?(cum|running).*"
_FEW_COLUMNS = 8  # only so many are searched for bands or labels that nobody named


Find = Callable[[Any, str], tuple[int, ...]]  # the columns that a flag names


class Chosen(NamedTuple):
    edges: int
    counts: int | None
    layout: Buckets


def _number(cell: str) -> float:
    found = (_core.number_in(str(without_unit(cell)), mark) for mark in ".,")
    return infinity_in(cell) or next((one for one in found if one is not None), np.nan)


class Table:
    """`spare` are the columns that have no other use."""

    def __init__(
        self,
        names: Sequence[str],
        numeric: Sequence[int],
        spare: list[int],
        head: Callable[[Iterable[int]], dict[int, Any]] | None,
    ) -> None:
        self.names, self.numeric, self.spare, self._head = names, numeric, spare, head
        self._cells: dict[int, list[str]] = {}
        self.worded = [i for i in spare if i not in numeric] if len(names) <= _FEW_COLUMNS else []

    def cells(self, index: int) -> list[str]:
        """The first ones, if they are numbers or text."""
        if index not in self._cells:
            own = self._head([index]).get(index, []) if self._head else []
            plain = isinstance(own, list) or re.search(
                "string|int|float|double|decimal", str(own.type)
            )
            found = texts(own).to_pylist() if plain else []
            self._cells[index] = [cell.strip() for cell in found if cell]
        return self._cells[index]

    def numbers(self, index: int) -> Any:
        return np.array([_number(cell) for cell in self.cells(index)])

    def named(self, pattern: str, among: Iterable[int]) -> list[int]:
        return [i for i in among if re.fullmatch(pattern, name_key(self.names[i]))]

    def has_bands(self, index: int) -> bool:
        return are_bands(self.cells(index))

    def is_running(self, edges: int, counts: int | None) -> bool:
        """Whether a name says so, and the counts rise with the edges."""
        if counts is None:
            return False
        # Plain counts may rise for long too, so a name that says little needs the whole table.
        is_short = len(self.cells(edges)) < DATED_ROWS
        called = self.named(f"{_RUNNING}|total[ _]?count" if is_short else _RUNNING, [counts])
        if not (called or self.named("le", [edges])):
            return False
        ends = (ends_of(cell) or (cell, cell) for cell in self.cells(edges))
        pairs = zip((_number(high) for _, high in ends), self.numbers(counts), strict=False)
        steps = np.diff(np.array(list(pairs)).reshape(-1, 2).clip(-1e300, 1e300), axis=0)
        steps = steps * (-1 if steps.size and steps[0, 0] < 0 else 1)
        rises = steps[steps[:, 0] > 0, 1]  # the others begin a new group
        return bool(1 < rises.size > len(steps) / 2 and not (rises < 0).any() and rises.any())

    def is_table_of_bands(self, bands: int, counts: int) -> bool:
        """Each band once and in order, and whole numbers beside them. Seasons are no bands."""
        found = [list(map(_number, ends)) for ends in map(ends_of, self.cells(bands)) if ends]
        ends, sizes = np.array(found).clip(-1e300, 1e300), self.numbers(counts)
        steps = np.diff(ends[:, 0])
        in_order = len(ends) < DATED_ROWS and ((steps > 0).all() or (steps < 0).all())
        years = ((ends[:, 0] > 1500) & (ends[:, 0] < 2200)).all()
        is_sound = (ends[:, 0] <= ends[:, 1]).all() and not (sizes % 1 > 0).any()
        return bool(in_order and is_sound and not years)


def _only(found: list[int], what: str, flag: str) -> int:
    if len(found) != 1:
        raise DataError(f"Which column holds the {what} cannot be told. Name it with {flag}.")
    return found[0]


def _likely_edges(table: Table) -> list[int]:
    lower, upper = table.named(_LOWER, table.spare), table.named(_UPPER, table.spare)
    if len(lower) == len(upper) == 1:
        return lower + upper
    counts = table.named(f"{_COUNT}|{_RUNNING}", table.spare)
    numbers = [i for i in table.spare if i in table.numeric and i not in counts]
    banded = [i for i in table.worded if table.has_bands(i)]
    return [_only(banded or upper or lower or numbers, "edges", "--column")]


def _asked_for(
    table: Table, request: Request, value: int | None, counts: int | None, find: Find
) -> Chosen:
    """The flags say that the rows are buckets."""
    given = request.buckets
    side = given if given in ("upper", "lower") and not table.named(str(given), table.spare) else ""
    edges = list(find(None if side or isinstance(given, bool) else given, "--buckets"))
    if len(edges) > 2:
        raise DataError("--buckets takes one column of edges, or the lower and the upper.")
    if edges and value not in edges and counts is None:
        counts = value
    edges = edges or (_likely_edges(table) if value is None else [value])
    others = [i for i in table.spare if i in table.numeric and i not in edges]
    if counts is None and (others or request.cumulative):
        named = table.named(_RUNNING, others) if request.cumulative else []
        counts = _only(named or table.named(_COUNT, others) or others, "counts", "--counts")
    if len(edges) == 2:
        return Chosen(edges[1], counts, Buckets("both", lows=edges[0]))
    if table.has_bands(edges[0]) or are_open_bands(table.cells(edges[0])):
        return Chosen(edges[0], counts, Buckets("bands"))
    is_lower = table.named(_LOWER, edges) or any(c.endswith("+") for c in table.cells(edges[0]))
    return Chosen(edges[0], counts, Buckets(str(side or ("lower" if is_lower else "upper"))))


def _seen(table: Table, value: int | None, counts: int | None) -> Chosen | None:
    """No flag says so, but the table can be nothing else."""
    numeric = [i for i in table.spare if i in table.numeric and i != value]
    if value is None:
        banded = [i for i in table.worded if table.has_bands(i)]
        if len(banded) == 1 and len(numeric) == (counts is None):
            is_table = counts is not None or table.is_table_of_bands(banded[0], numeric[0])
            value = banded[0] if is_table else None
        elif len(banded) == len(table.names) == 1:
            value = banded[0]
        elif counts is not None and len(numeric) == 1:
            value = numeric[0]
    if value is None:
        return None
    if table.has_bands(value):
        cells = table.cells(value)
        if counts is None and numeric and len(set(cells)) == len(cells):
            counts = _only(table.named(_COUNT, numeric) or numeric, "counts", "--counts")
        return Chosen(value, counts, Buckets("bands"))
    return Chosen(value, counts, Buckets("upper")) if table.is_running(value, counts) else None


def _refuse_percentiles(table: Table, value: int | None) -> None:
    numeric = [i for i in table.spare if i in table.numeric]
    if len(table.names) == 1 or not numeric:
        return
    named = table.named(percentiles.NAMED, numeric)
    plain = named + [i for i in table.named(percentiles.MAY_BE_NAMED, numeric) if i != value]
    first = numeric[:1] if len(table.names) <= _FEW_COLUMNS else []  # 99% is a number too
    for index in dict.fromkeys(plain + table.worded + first):
        labels = map(percentiles.label_in, table.cells(index))
        shares = table.numbers(index) if index in plain else np.array(list(labels), float)
        if (known := np.isfinite(shares)).sum() < max(3, shares.size / 3):
            continue
        other = next((i for i in (value, *numeric) if i is not None and i != index), index)
        values = np.resize(table.numbers(other), shares.size)
        if percentiles.are_percentiles(shares[known], values[known], index in named):
            raise percentiles.refusal(f"column {table.names[index] or index + 1!r}")


def bucket_columns(table: Table, request: Request, counts: int | None, find: Find) -> Chosen | None:
    """None if the rows are single values."""
    value = None if request.column is None else find([request.column], "--column")[0]
    if list(map(name_key, table.names[:3])) == ["value", "percentile", "totalcount"]:
        if value not in (None, 0) or counts not in (None, 2):
            raise DataError(
                "This is HdrHistogram's table of percentiles and running counts. Leave --column "
                "and --counts out to read it as a histogram."
            )
        return Chosen(0, 2, Buckets("upper", cumulative=True, percentiles=1))
    if request.buckets or request.cumulative:
        found = _asked_for(table, request, value, counts, find)
    elif "covariates" in request.beside:  # which may well be bands
        return None
    elif seen := _seen(table, value, counts):
        found = seen
    else:
        if counts is None:
            _refuse_percentiles(table, value)
        return None
    running = bool(request.cumulative or table.is_running(found.edges, found.counts))
    return found._replace(layout=found.layout._replace(cumulative=running))
