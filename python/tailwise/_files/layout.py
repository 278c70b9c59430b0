"""Finds the header and the wanted columns among the first rows of a file."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tailwise._base.errors import DataError
from tailwise._files.numbers import is_missing, is_number
from tailwise._files.sheet import Columns, Request, Row, check_width, is_blank

_STARTS_LIKE_DATA = re.compile(r"\W{0,3}\d[^ ]*( \d[^ ]*)?")
_MOST_CELLS = 20_000  # tested for being numbers


@dataclass
class Header:
    names: list[str]  # empty strings where there are none
    numeric: list[int]  # the columns that hold numbers
    last_row: int  # the data start after this row
    remarks: list[str]


def _key(name: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def _joined(cells: Sequence[Any]) -> str:
    return " ".join(str(cell) for cell in cells if not is_blank(cell))


def _filled(cells: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _has_digit_first(cell: Any) -> bool:
    return str(cell).lstrip()[:1].isdigit()


def _numeric_columns(rows: Sequence[Row], width: int) -> list[int]:
    """Judged from the later rows, where no title stands."""
    sample = [cells for _, cells in rows[len(rows) // 3 :][-max(3, _MOST_CELLS // width) :]]
    found = []
    for i in range(width):
        cells = [row[i] for row in sample if i < len(row) and not is_missing(row[i])]
        if cells and 2 * sum(map(is_number, cells)) >= len(cells):
            found.append(i)
    return found


def _header_index(rows: Sequence[Row], numeric: list[int], width: int, name: Any) -> int | None:
    """Titles stand above the header; whatever follows it is data, good or bad."""

    def is_data(cells: Sequence[Any]) -> bool:
        numbers = [cells[i] for i in numeric if i < len(cells)]
        if 2 * _filled(cells) <= min(usual, 4) and usual > 2:
            return False
        if width == 1:
            return is_number(cells[0]) or bool(_STARTS_LIKE_DATA.fullmatch(str(cells[0]).strip()))
        if any(
            not is_blank(cells[i]) and not _has_digit_first(cells[i])
            for i in dated
            if i < len(cells)
        ):
            return False  # "Fire claims, 2020" above a column of dates
        return any(map(is_number, numbers)) and not str(cells[0]).rstrip().endswith(":")

    usual = Counter(_filled(cells) for _, cells in rows).most_common(1)[0][0]
    later = [cells for _, cells in rows[len(rows) // 3 :] if len(cells) >= width][:20]
    dated = [
        i
        for i in range(min(width, 20))
        if i not in numeric and later and all(_has_digit_first(c[i]) for c in later)
    ]
    first_data = next((i for i, (_, cells) in enumerate(rows) if is_data(cells)), len(rows))
    above = range(first_data)
    if isinstance(name, str):
        named = [i for i in above if _key(name) in map(_key, rows[i][1])]
        if named:
            return max(named, key=lambda i: (_filled(rows[i][1]), i))
        in_first = first_data < len(rows) and name.strip() in map(str, rows[first_data][1])
        if in_first and not (name.strip().isdigit() and int(name) <= width):
            return first_data  # a column named by a number, such as a year
    if width == 1:
        above = range(next((i for i in above if is_missing(rows[i][1][0])), first_data))
        words = [
            i
            for i in above
            if len(str(rows[i][1][0]).split()) == 1
            and rows[i:][1:2]
            and rows[i + 1][0] == rows[i][0] + 1
        ]
        return words[0] if words else max(above, default=None)
    full = [
        i
        for i in above
        if all(j < len(rows[i][1]) and not is_missing(rows[i][1][j]) for j in numeric[-1:])
        and not str(rows[i][1][0]).rstrip().endswith(":")
        and not any(is_number(rows[i][1][j]) for j in numeric[-1:])
    ]
    return max(full, key=lambda i: (_filled(rows[i][1]), -i), default=None)


def find_header(rows: Sequence[Row], request: Request) -> Header:
    """`rows` are the first that are not empty."""
    if not rows:
        raise DataError("The file is empty. Check that it is the right one.")
    width = Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]
    check_width(width)
    numeric = _numeric_columns(rows, width)
    if len(rows) == 1 and not numeric:
        raise DataError(
            "The file is empty but for one line of text. Check that it is the right one."
        )
    if request.header is None:
        index = _header_index(rows, numeric, width, request.column)
    else:
        index = next((i for i, row in enumerate(rows) if row[0] == request.header), None)
        if index is None and request.header > 0:
            raise DataError(f"Row {request.header} is empty or too far down to be the --header.")

    if index is None:
        # Without a header, only a lone cell in a wider table can be told for a title.
        titles = 0
        while request.header is None and width > 1 and titles < len(rows) - 1:
            cells = rows[titles][1]
            if _filled(cells) > 1 or is_blank(cells[0]) or _STARTS_LIKE_DATA.match(str(cells[0])):
                break
            titles += 1
        names, last_row = [""] * width, rows[titles][0] - 1
    else:
        titles, last_row = index, rows[index][0]
        names = ["" if is_blank(cell) else str(cell).strip() for cell in rows[index][1]]
        check_width(len(names))
        if (
            len(names) == width - 1
            and all(_filled(c[-1:]) for _, c in rows[index + 1 :])
            and width > 2
        ):
            names.insert(0, "")  # R leaves its row names without a heading
    remarks = [
        f"Skipped row {number} as a title: {_joined(cells)!r:.80}."
        for number, cells in rows[: min(titles, 3)]
    ]
    if titles > 3:
        remarks.append(f"Skipped {titles - 3} more rows above the data.")
    return Header(names, numeric, last_row, remarks)


def _listed(names: Sequence[str], indices: Sequence[int]) -> str:
    shown = [
        repr(names[i][:40]) if i < len(names) and names[i] else str(i + 1) for i in indices[:20]
    ]
    return ", ".join(shown) + " ..." * (len(indices) > 20)


def _index_of(wanted: str | int, names: Sequence[str], flag: str) -> int:
    if isinstance(wanted, str):
        matches = [i for i, name in enumerate(names) if name == wanted] or [
            i for i, name in enumerate(names) if _key(name) == _key(wanted)
        ]
        if len(matches) > 1:
            numbers = " or ".join(str(i + 1) for i in matches)
            raise DataError(f"Several columns are named {wanted!r}. Give {flag} {numbers}.")
        if matches:
            return matches[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    everything = _listed(names, range(len(names)))
    raise DataError(f"There is no column {wanted!r}. Give {flag} one of: {everything}.")


def choose_columns(names: Sequence[str], numeric: Sequence[int], request: Request) -> Columns:
    by = None if request.by is None else _index_of(request.by, names, "--by")
    time = None if request.time is None else _index_of(request.time, names, "--time")
    if request.column is not None:
        return Columns(_index_of(request.column, names, "--column"), by, time)
    candidates = [i for i in numeric if i not in (by, time)]
    if len(candidates) > 1 and candidates[0] == 0 and any(names) and names[0] in ("", "Unnamed: 0"):
        del candidates[0]  # the row numbers that pandas and R write
    if len(candidates) > 1:
        raise DataError(
            f"Several columns hold numbers: {_listed(names, candidates)}. Choose one with --column."
        )
    if not candidates and len(names) != 1:
        raise DataError(
            f"No column holds numbers; the columns are {_listed(names, range(len(names)))}. Choose "
            "one with --column, or give --delimiter if they were split wrongly."
        )
    return Columns(candidates[0] if candidates else 0, by, time)


def column_name(names: Sequence[str], columns: Columns) -> str:
    return (names[columns.value : columns.value + 1] or [""])[0] or f"column {columns.value + 1}"
