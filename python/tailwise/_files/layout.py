"""Finds the header among the first rows of a file."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from tailwise._base.errors import DataError
from tailwise._files.bands import are_bands, ends_of
from tailwise._files.durations import seconds_in
from tailwise._files.request import Request
from tailwise._files.sheet import DATED_ROWS, Row, check_width, is_blank
from tailwise._files.spelling import UNIT, is_missing, is_number, is_quantity, without_unit

_STARTS_LIKE_DATA = re.compile(r"\W{0,3}\d[^ ]*( \d[^ ]*)?")
_FORMAT = re.compile(r"\d+[sdn]")  # the widths and types that the USGS puts under its names
_MOST_CELLS = 20_000  # tested for being numbers


@dataclass
class Header:
    names: list[str]  # empty strings where there are none
    numeric: list[int]  # the columns that hold numbers
    last_row: int  # the data start after this row
    remarks: list[str]
    other_names: list[list[str]]  # further rows of the header, such as units
    last_lines: int  # how many more lines a name in its last row runs over
    first_rows: list[Sequence[Any]]  # of the data

    def head(self, wanted: Iterable[int]) -> dict[int, list[Any]]:
        rows = self.first_rows[:DATED_ROWS]
        return {
            i: [row[i] for row in rows if i < len(row) and not is_blank(row[i])] for i in wanted
        }


def name_key(name: Any) -> str:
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
    return [i for i in range(width) if is_quantity([row[i] for row in sample if i < len(row)])]


class _Table:
    """What the later rows look like, by which to judge the earlier ones."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = [cells for _, cells in rows]
        self.width = Counter(map(len, reversed(self.rows))).most_common(1)[0][0]
        check_width(self.width)
        self.numeric = _numeric_columns(rows, self.width)
        self._filled = Counter(map(_filled, self.rows)).most_common(1)[0][0]
        later = [cells for cells in self.rows[len(rows) // 3 :] if len(cells) >= self.width][:20]
        self._dated = [
            i
            for i in range(min(self.width, 20))
            if i not in self.numeric
            and 5 * sum(_has_digit_first(c[i]) for c in later) > 4 * len(later)
        ]
        self._later = later

    def _has_date(self, cells: Sequence[Any]) -> bool:
        """One that is written as those of the later rows are."""
        forms = (
            [re.sub(r"\d+", "0", str(row[i])) for row in (cells, *self._later[:1])]
            for i in self._dated
            if i < len(cells)
        )
        return any(own == usual and own.count("0") > 2 for own, usual in forms)

    def _has_band(self, cells: Sequence[Any]) -> bool:
        """As the first row of a table of bands does, whatever its count."""
        return any(
            ends_of(str(cell)) and are_bands([str(row[i]) for row in self._later])
            for i, cell in enumerate(cells[: min(self.width, 4)])
        )

    def _numbers(self, cells: Sequence[Any]) -> list[Any]:
        return [cells[i] for i in self.numeric[:200] if i < len(cells)]

    def lacks_date(self, cells: Sequence[Any]) -> bool:
        """As "Fire claims, 2020" does above a column of dates."""
        return any(
            not is_blank(cells[i]) and not _has_digit_first(cells[i])
            for i in self._dated
            if i < len(cells)
        )

    def may_be_data(self, cells: Sequence[Any]) -> bool:
        if 2 * _filled(cells) <= min(self._filled, 4) and self._filled > 2:
            return False
        if self.width == 1:
            return is_number(cells[0]) or bool(_STARTS_LIKE_DATA.fullmatch(str(cells[0]).strip()))
        titled = self.lacks_date(cells) or str(cells[0]).rstrip().endswith(":")
        return any(map(is_number, self._numbers(cells))) and not titled

    def is_data(self, cells: Sequence[Any]) -> bool:
        sound = all(is_number(cell) or is_missing(cell) for cell in self._numbers(cells))
        return len(cells) == self.width and sound and self.may_be_data(cells)

    def may_be_names(self, cells: Sequence[Any]) -> bool:
        wide = self.width - 1 <= len(cells) and _filled(cells[self.width :]) == 0
        if not (wide and self.numeric):
            return wide
        last = cells[min(self.numeric[-1], len(cells) - 1)] if cells else None
        named = (
            not is_blank(last) and not is_number(last) and not str(cells[0]).rstrip().endswith(":")
        )
        # "Threshold, 30" is a setting, and "Period, 1 Oct 1990, 30 Sep 2010" is too.
        setting = self.lacks_date(cells) and all(map(_has_digit_first, cells[1:]))
        is_row = self.may_be_data(cells) or self._has_date(cells) or self._has_band(cells)
        return named and not (is_row or setting or len(cells) < self.width == 2)

    def has_no_number(self, cells: Sequence[Any]) -> bool:
        words = [cell for cell in self._numbers(cells) if not is_missing(cell)]
        return self.is_more_header(cells) or (bool(words) and not any(map(is_number, words)))

    def is_more_header(self, cells: Sequence[Any]) -> bool:
        """Units, formats or second names. A first row of bad data must not pass for them."""
        texts = [str(cell).strip() for cell in cells if not is_blank(cell)]
        if all(map(_FORMAT.fullmatch, texts)):
            return True
        own = [str(cell).strip() for cell in self._numbers(cells) if not is_blank(cell)]
        if (
            any(map(is_number, own))
            or self._has_band(cells)
            or any(_has_digit_first(cells[i]) for i in self._dated if i < len(cells))
        ):
            return False
        units = [
            text for text in own if UNIT.fullmatch(text) and (text == "mm" or not is_missing(text))
        ]
        words = [text for text in own if not is_missing(text)]
        return self.lacks_date(cells) or bool(units) or len(words) >= 2


def _lone_header(rows: Sequence[Row], first_data: int) -> int | None:
    """In a single column: the first lone word that data follow at once, or else the last title."""
    above = range(next((i for i in range(first_data) if is_missing(rows[i][1][0])), first_data))
    words = [
        i
        for i in above
        if len(str(rows[i][1][0]).split()) == 1
        and rows[i:][1:2]
        and rows[i + 1][0] == rows[i][0] + 1
    ]
    return words[0] if words else max(above, default=None)


def _header_index(rows: Sequence[Row], table: _Table, name: Any) -> int | None:
    """Titles stand above the header; whatever follows it is data, good or bad."""
    cells = table.rows
    first = next((i for i, row in enumerate(cells) if table.may_be_data(row)), len(cells))
    # A preamble may have numbers in it, but seldom three full rows of them.
    sound = [table.is_data(row) for row in cells[: 100 if table.width > 1 else 0]]
    body = next((i for i in range(len(sound)) if all(sound[i : i + 3])), first)
    if isinstance(name, str):
        reach = range(body if is_number(name) else max(body, len(cells) // 3))
        named = [i for i in reach if name_key(name) in map(name_key, cells[i])]
        if named:
            return max(
                named,
                key=lambda i: (
                    min(_filled(cells[i]), table.width),
                    i < body,
                    i if i < body else -i,
                ),
            )
        in_first = first < len(cells) and name.strip() in map(str, cells[first])
        if in_first and not (name.strip().isdigit() and int(name) <= table.width):
            return first  # a column named by a number, such as a year
    if table.width == 1:
        return _lone_header(rows, first)
    found = [i for i in range(body) if table.may_be_names(cells[i])]
    # Of those, only the last that nothing but more of the header parts from the data.
    close = [i for i in found if all(table.is_more_header(row) for row in cells[i + 1 : body])]
    if not (close and table.numeric):  # without numbers, any row would pass for more of the header
        close = [i for i in found if i < first] or found
    return max(close, key=lambda i: (_filled(cells[i]), i < first, -i), default=None)


def _titles(table: _Table) -> int:
    """How many rows stand above data that have no header. A title is a lone word in a wider table,
    has words where the rest have a date, or starts with a phrase where they have a number."""
    count = 0
    for i, cells in enumerate(table.rows[:-1]):
        first = "" if is_blank(cells[0]) else str(cells[0]).strip()
        words = bool(first) and not _STARTS_LIKE_DATA.match(first)
        phrase = words and " " in first and 0 in table.numeric and len(cells) != table.width
        if (words and _filled(cells) == 1) or phrase or table.lacks_date(cells):
            count = i + 1
        elif len(cells) == table.width:
            break
    return count


def _texts(cells: Sequence[Any]) -> list[str]:
    return ["" if is_blank(cell) else str(cell).strip() for cell in cells]


def find_header(rows: Sequence[Row], request: Request) -> Header:
    """`rows` are the first that are not empty."""
    if not rows:
        raise DataError("The file is empty. Check that it is the right one.")
    table = _Table(rows)
    last = rows[-1][1]
    with_units = [i for i in table.numeric if i < len(last) and seconds_in(last[i]) is not None]
    if with_units or not table.numeric:
        plain = set(with_units or range(200))
        table = _Table(
            [
                (number, [without_unit(c) if i in plain else c for i, c in enumerate(cells)])
                for number, cells in rows
            ]
        )
    width, numeric = table.width, table.numeric
    if len(rows) == 1 and not numeric:
        raise DataError(
            "The file is empty but for one line of text. Check that it is the right one."
        )
    if request.header is None:
        index = _header_index(rows, table, request.column)
    else:
        index = next((i for i, row in enumerate(rows) if row[0] == request.header), None)
        if index is None and request.header > 0:
            raise DataError(f"Row {request.header} is empty or too far down to be the --header.")

    more: list[Row] = []
    if index is None:
        titles = _titles(table) if request.header is None and width > 1 else 0
        names, last_row = [""] * width, rows[titles][0] - 1
    else:
        titles, names = index, _texts(rows[index][1])
        check_width(len(names))
        more = list(
            itertools.takewhile(
                lambda row: table.has_no_number(row[1]), rows[index + 1 : index + 4]
            )
        )
        while more and not table.is_more_header(more[-1][1]):
            more.pop()
        more = more if numeric and index + len(more) + 1 < len(rows) else []
        last_row = (more or [rows[index]])[-1][0]
        if len(names) == width - 1 > 1 and all(_filled(c[-1:]) for _, c in rows[index + 1 :]):
            names.insert(0, "")  # R leaves its row names without a heading
    remarks = [
        f"Skipped row {number} as a title: {_joined(cells)!r:.80}."
        for number, cells in rows[: min(titles, 3)]
    ]
    if titles > 3:
        remarks.append(f"Skipped {titles - 3} more rows above the data.")
    remarks += [
        f"Skipped row {n} as part of the header: {_joined(cells)!r:.80}." for n, cells in more
    ]
    above = rows[max(titles - 3, 0) : titles] if index else ()
    others = [_texts(cells) for _, cells in (*more, *above) if len(cells) == len(names)]
    last_lines = 0 if more else "".join(names).count("\n")
    data = [cells for number, cells in rows if number > last_row]
    return Header(names, numeric, last_row, remarks, others, last_lines, data)
