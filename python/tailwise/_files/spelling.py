"""What a cell of any type holds. The core knows how text spells a number."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from tailwise import _core
from tailwise._files.durations import is_clock, seconds_in

# A number that is known only to lie on one side, as in >3000, 3000+ and <0.5.
AT_LEAST, AT_MOST = r"^\s*(?:>=?|≥)\s*(.*\d.*)$|^\s*(.*\d)\s?\+\s*$", r"^\s*(?:<=?|≤)\s*(.*\d.*)$"
_BOUND = re.compile(f"{AT_LEAST}|{AT_MOST}")
BOUND_IN_WORDS = re.compile(
    r"(\b(over|above|than|least|exceed\w*|under|below)|&[gl][te];|=[<>])\W*\d"
    r"|\d\W*((or|and) (more|less|over|above|under|up)|plus)\b",
    re.IGNORECASE,
)
UNIT = re.compile(
    r"[(\[].*[)\]]|\S*[/°%^²³]\S*|deg ?[CFKT]?|[cmk]?m|m?s|k?g|k?W|h?Pa|mbar|ft|in|cfs|kts?"
    r"|knots|mph|days|hours|sec|[kKMGT]i?B|EUR|USD|GBP|[$€£CFK]"
)


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _core.is_missing(cell)
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        if _core.is_number(cell.encode(errors="replace")):
            return True
        bound = _BOUND.match(cell[:80])
        return bool(bound and _core.is_number(bound[bound.lastindex or 0].encode(errors="replace")))
    return isinstance(cell, (int, float, Decimal, datetime.timedelta)) and not isinstance(
        cell, bool
    )


def split_unit(cell: Any) -> tuple[Any, str]:
    return _core.split_unit(cell) if isinstance(cell, str) else (cell, "")


def without_unit(cell: Any) -> Any:
    seconds = seconds_in(cell) if isinstance(cell, (str, datetime.time)) else None
    return split_unit(cell)[0] if seconds is None else seconds


def is_quantity(cells: Sequence[Any]) -> bool:
    """Whether most are numbers, or lengths of time that are neither labels nor times of day."""
    cells = [cell for cell in cells if not is_missing(cell)]
    if not cells or 2 * sum(map(is_number, cells)) >= len(cells):
        return bool(cells)
    some = [cell for cell in cells[-40:] if isinstance(cell, str) and not is_clock(cell)]
    return 2 * len({seconds_in(cell) for cell in some} - {None}) > max(len(cells[-40:]), 4)
