"""Finds what separates the columns of a text file."""

from __future__ import annotations

import csv
import io
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator

from tailwise._base.errors import DataError
from tailwise._files.durations import seconds_in
from tailwise._files.request import Request
from tailwise._files.sheet import LONGEST_RECORD, MOST_COLUMNS, check_width
from tailwise._files.spelling import UNIT, is_missing, is_number, split_unit

NONE = "\x1f"  # stands for "no delimiter": a character that text does not hold
SPACE = " "
_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE, "none": NONE}


def split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_RECORD))
    if delimiter == SPACE:
        lines = (line.replace("\t", " ").strip(" \n") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _one_number_a_line(lines: list[str], delimiter: str, width: int, request: Request) -> bool:
    """Whether the commas or spaces lie inside numbers, as in 1,5 and 1 234."""
    numbers = [line for line in lines if is_number(line)]
    others = [line for line in lines if not is_number(line) and not is_missing(line)]
    if len(numbers) < 0.8 * (len(numbers) + len(others) - 2) or not numbers:
        return False
    if request.decimal == delimiter or len({line.count(delimiter) for line in numbers}) > 1:
        return True
    heading = list(itertools.takewhile(lambda line: not is_number(line), lines))
    if heading:
        return len(next(split(heading[-1:], delimiter))) != width
    if request.decimal is not None or (delimiter == SPACE and not numbers[0].strip()[0].isdigit()):
        return True
    if request.column is None:
        raise DataError(
            f"{numbers[0].strip()!r} is ambiguous: one number, or {width} columns. Choose a "
            "--column by its number, or give the --decimal mark to read it as one."
        )
    return False


def _one_quantity_a_line(lines: list[str], request: Request) -> bool:
    """Whether the spaces stand before units, as in 5 kg, or inside lengths of time."""
    heading, cells = lines[0].split(), [line for line in lines[1:] if not is_missing(line)]
    if len(heading) > 1 and (request.column in heading or request.by):
        return False
    units = {split_unit(cell)[1] for cell in cells[:3]}
    if len(heading) == 1 and units and all(units):
        return len(units) == 1 or all(map(UNIT.fullmatch, units)) or _are_durations(cells)
    return _are_durations(cells) and len({tuple(cell.split()[1:]) for cell in cells}) > 1


def _are_durations(cells: list[str]) -> bool:
    return 5 * sum(seconds_in(cell) is not None for cell in cells) > 4 * len(cells)


def _merits(rows: list[list[str]], width: int) -> tuple[bool, bool]:
    """Whether some column holds numbers, and whether a row of as many words stands above them."""
    later = [row for row in rows[len(rows) // 3 :] if len(row) == width][:20]
    numeric = any(
        2 * sum(map(is_number, column)) > len(later)
        for column in list(zip(*later, strict=True))[:200]
    )
    above = itertools.takewhile(
        lambda row: len(row) != width or not any(map(is_number, row[:200])), rows
    )
    return numeric, any(len(row) == width for row in above)


def find_delimiter(lines: list[str], request: Request) -> str:
    """`lines` are the first that are neither blank nor comments."""
    if request.delimiter is not None:
        delimiter = _NAMED.get(request.delimiter, request.delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise DataError("--delimiter must be one character, or tab, space or none.")
        return delimiter
    text = "".join(lines)
    found: dict[str, tuple[tuple[bool, bool], int]] = {}
    for delimiter in ("\t", ";", "|", ",", SPACE):
        if delimiter not in text or (delimiter == SPACE and found):
            continue
        if text.count(delimiter) > MOST_COLUMNS * len(lines) and delimiter != SPACE:
            check_width(MOST_COLUMNS + 1)
        # Taken line by line too, in case a stray quotation mark has joined them.
        for rows in (
            list(split(io.StringIO(text), delimiter)),
            [next(split([x], delimiter), []) for x in lines],
        ):
            later = rows[len(rows) // 3 :]
            if 2 * sum(len(row) > 1 for row in later) > len(later):
                width = Counter(len(row) for row in later if len(row) > 1).most_common(1)[0][0]
                found[delimiter] = _merits(rows, width), width
                break
    if not found:
        return NONE
    delimiter = max(found, key=lambda one: found[one][0])
    if delimiter == SPACE and _one_quantity_a_line(lines, request):
        return NONE
    if delimiter in ", " and _one_number_a_line(lines, delimiter, found[delimiter][1], request):
        return NONE
    return delimiter
