"""Turns rows that are buckets into a histogram for each group."""

from __future__ import annotations

import functools
import math
import re
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.arguments import as_utf8, is_lower
from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.strings import strings
from tailwise._files.bands import buckets_of, ends_of, infinity_in
from tailwise._files.columns import Names
from tailwise._files.numbers import Numbers
from tailwise._files.request import Request, flag_of
from tailwise._files.sheet import TOTAL_WORDS, Block, Buckets, Reading, texts
from tailwise._files.spelling import is_missing

_READ_AS = {
    "upper": "Took each value as the upper edge of its bucket",
    "lower": "Took each value as the lower edge of its bucket, and the last bucket as open",
    "both": "Took each row as a bucket between its two edges",
    "bands": "Took each band as a bucket",
}


class _Rows(NamedTuple):
    lows: Floats
    highs: Floats
    counts: Floats
    numbers: Any  # in the file

    def at(self, chosen: Any) -> _Rows:
        return _Rows(*(column[chosen] for column in self))


def _ends_in(cell: Any, layout: Buckets, row: int) -> tuple[str, str]:
    """As text. One that the row does not give is the other."""
    cells = cell if isinstance(cell, tuple) else (cell,)
    given = [own != "(blank)" and not is_missing(own) for own in cells]
    if not any(given):
        return "", ""
    if layout.lows is not None:
        return cells[0] if given[0] else "-inf", cells[1] if given[1] else "inf"
    ends = ends_of(cell)
    if ends is None or layout.edges == "bands":
        return ends or (cell, cell)
    if ends[1] != "inf" and ends[0] != "-inf":
        raise DataError(f"Row {row}: {cell!r:.60} is a band among edges. Write them all alike.")
    return (ends[layout.edges == "upper"],) * 2


def _ends(cells: list[Any], rows: Any, layout: Buckets, reader: Numbers) -> Any:
    """A lower and an upper end for each distinct cell, which first comes in these rows."""
    words = [
        end for cell, row in zip(cells, rows, strict=True) for end in _ends_in(cell, layout, row)
    ]
    infinite = np.array(list(map(infinity_in, words)), float)
    finite = strings(["" if own else word for word, own in zip(words, infinite, strict=True)])
    ends = reader.read(finite, np.repeat(rows, 2))
    return np.where(infinite == 0, ends, infinite).reshape(-1, 2)


def _check_counts(rows: _Rows) -> None:
    if (bad := ~((rows.counts >= 0) & (rows.counts == np.floor(rows.counts)))).any():
        raise DataError(
            f"The count at row {rows.numbers[bad.argmax()]} is missing, negative or not a whole "
            "number. Shares and rates are not counts. Write 0 for an empty bucket."
        )


def _of_running(rows: _Rows, edges: Floats, rising: bool) -> _Rows:
    """Each row's own count. An edge that is given again at once keeps its last count."""
    last = np.r_[edges[1:] != edges[:-1], True]
    rows = rows.at(
        np.flatnonzero(last)[np.argsort(edges[last] if rising else -edges[last], kind="stable")]
    )
    if (again := (rows.lows[1:] == rows.lows[:-1]) & (rows.highs[1:] == rows.highs[:-1])).any():
        raise DataError(
            f"Row {rows.numbers[again.argmax() + 1]} gives a bucket's running count again. If the "
            "rows are of several histograms, name those with --by."
        )
    counts = np.diff(rows.counts, prepend=0)
    if (counts < 0).any():
        raise DataError(
            f"Row {rows.numbers[(counts < 0).argmax()]}: the running count falls. Correct it; or "
            "if each count is that of its own bucket, give --buckets in place of --cumulative, "
            "and a plain name to any column that is called cumulative or le."
        )
    return rows._replace(counts=counts)


def _in_order(rows: _Rows) -> _Rows:
    """With the counts of like buckets added up."""
    pairs, first, which = np.unique(np.c_[rows.lows, rows.highs], True, True, axis=0)
    counts = np.bincount(which.ravel(), rows.counts).astype(float)
    return _Rows(pairs[:, 0], pairs[:, 1], counts, rows.numbers[first])


def _histogram(rows: _Rows, layout: Buckets) -> tuple[Floats, Floats]:
    side, running = layout.edges, layout.cumulative
    # Bands that are open at one end, and differ at the other, each count all that lie that way.
    if side == "bands" and len(set(rows.highs[np.isinf(rows.lows)])) > 1:
        side, running = "upper", True
    elif side == "bands" and len(set(rows.lows[np.isinf(rows.highs)])) > 1:
        side, running = "lower", True
    if side in ("upper", "lower"):
        edges = rows.highs if side == "upper" else rows.lows
        rows = rows._replace(lows=edges, highs=edges)
    if running:
        falls = (
            side == "lower" and rows.counts[rows.lows.argmin()] > rows.counts[rows.lows.argmax()]
        )
        rows = _of_running(rows, rows.highs, not falls)
    rows = _in_order(rows)
    if side == "lower":
        counts, edges = rows.counts, np.r_[rows.lows, np.inf]
    elif side == "upper":
        counts, edges = rows.counts, np.r_[-np.inf, rows.highs]
    else:
        counts, edges = buckets_of(*rows)
    # Sizes and times are never negative.
    if edges[0] == -np.inf and (edges[1] > 0 or (edges[1] == 0 and side == "upper")):
        edges[0] = 0
    return counts, edges


def _check_whole(block: Block, column: int, reader: Numbers) -> None:
    last = reader.parse(texts(block.cells[column]), block.rows)[-1]
    if last not in (1, 100):
        raise DataError(
            f"The table ends at the percentile {last:g}, in row {block.rows[-1]}, so its largest "
            "values are missing. Give the whole table."
        )


def _totals_in(block: Block, edges: int) -> list[int]:
    """A label such as "Total loss" beside a bucket names a kind of claim."""
    cells = texts(block.cells[edges]).to_pylist() if block.labels else []
    return [
        i
        for i, label in block.labels.items()
        if label.lower() in TOTAL_WORDS or not re.search(r"\d", cells[i].replace(label, ""))
    ]


def _check_request(request: Request) -> None:
    roles = ["time"] * (request.time is not None) + [r for r in request.beside if r != "counts"]
    if roles:
        raise DataError(
            f"The rows are the buckets of a histogram, and {flag_of(roles[0])} needs single "
            "values. Leave it out. --by gives each group its own histogram, and --period a rate."
        )


def _rows_in(reading: Reading, request: Request, layout: Buckets, keys: Names) -> tuple[_Rows, Any]:
    """Also the number that `keys` gave to the series of each."""
    columns, cells, parts, totals = reading.columns, Names(), [], []
    if reading.point_is_usual and not reading.decimal_mark:
        reading.decimal_mark = "."  # round edges and whole counts show no decimals
    numbers_in = functools.cache(lambda index: Numbers(reading, request, index, math.inf))
    for block in reading.blocks:
        is_total = np.zeros(block.rows.size, bool)
        is_total[[] if request.keep_total else _totals_in(block, columns.value)] = True
        totals += block.rows[is_total].tolist()
        data = block.only(~is_total)
        if not data.rows.size:
            continue
        which = cells.read([data.cells[i] for i in (layout.lows, columns.value) if i is not None])
        named = [data.cells[i] for i in (*columns.by, *layout.series)]
        counted = [numbers_in(i).parse(data.cells[i], data.rows) for i in columns.beside.values()]
        counts = counted[0] if counted else np.ones(which.size)
        parts.append((which, keys.read(named) if named else 0 * which, counts, data.rows))
        last = data
    if not parts:
        raise DataError("The histogram has no bucket. Check the file.")
    if layout.percentiles is not None:
        _check_whole(last, layout.percentiles, numbers_in(layout.percentiles))
    which, series, counts, numbers = map(np.concatenate, zip(*parts, strict=True))
    firsts = numbers[np.unique(which, return_index=True)[1]]
    lows, highs = _ends(list(cells.numbers), firsts, layout, numbers_in(columns.value))[which].T
    reading.remarks += numbers_in(columns.value).remarks
    has_commas = request.decimal is None and re.search(r"\d,\d{3}\b", str(list(cells.numbers)))
    if has_commas and reading.decimal_mark == ".":
        reading.remarks.append("Took the commas in the edges as thousands; --decimal changes that.")
    if totals:
        listed = ", ".join(map(str, totals[:10])) + " ..." * (len(totals) > 10)
        reading.remarks.append(f"Skipped row{'s' * (len(totals) > 1)} {listed} as a total.")
    if (blank := np.isnan(lows) | np.isnan(highs)).any():
        reading.remarks.append(
            f"Skipped {blank.sum():,} row{'s' * int(blank.sum() > 1)} without a bucket, from row "
            f"{numbers[blank][0]} on. The count there is {np.nansum(counts[blank]):,.0f}."
        )
    rows = _Rows(lows, highs, counts, numbers).at(~blank)
    _check_counts(rows)
    return rows, series[~blank]


def _how_read(reading: Reading, layout: Buckets) -> list[str]:
    if layout.series or layout.percentiles is not None:
        return []  # their formats leave no doubt
    counted = [reading.name(i) for i in reading.columns.beside.values()]
    count = "running count" if layout.cumulative else "count"
    return [_READ_AS[layout.edges] + (f", with its {count} in {counted[0]!r}." if counted else ".")]


def histograms_in(reading: Reading, request: Request, layout: Buckets) -> dict[Any, _core.Sample]:
    _check_request(request)
    keys, name = Names(), reading.name(reading.columns.value)
    rows, series = _rows_in(reading, request, layout, keys)
    if not series.size:
        raise DataError(f"The column {name!r} is empty. Check the file and --column.")
    remarks = list(map(as_utf8, (*reading.remarks, *_how_read(reading, layout))))
    origin = _core.Origin(as_utf8(name), True, remarks, False, "")
    order, names = np.argsort(series, kind="stable"), list(keys.numbers) or [()]
    groups: dict[Any, _core.Sample] = {}
    for members in np.split(order, np.flatnonzero(np.diff(series[order])) + 1):
        counts, edges = _histogram(rows.at(members), layout)
        sample = _core.Sample.of_histogram(counts, edges, False, is_lower(request.tail), origin)
        key = names[series[members[0]]]
        labels = (key if isinstance(key, tuple) else (key,))[: len(reading.columns.by)]
        group = labels if len(labels) > 1 else "".join(labels)
        if groups.setdefault(group, sample) is not sample:
            groups[group].merge(sample)
    return groups
