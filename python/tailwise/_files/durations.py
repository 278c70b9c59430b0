"""Lengths of time as text: 840µs, 1m30.5s, PT2H, 0:20:42 and 2 days 01:00:00."""

from __future__ import annotations

import datetime
import re
from typing import Any

from tailwise import _core

SECONDS_IN = {
    word: seconds
    for seconds, words in {
        1e-9: "ns",
        1e-6: "µs μs us usec",
        1e-3: "ms msec",
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes",
        3600.0: "h hr hrs hour hours",
        86400.0: "d day days",
    }.items()
    for word in words.split()
}
_PART = re.compile(r"(\d[\d.,]*?) ?([a-zµμ]+),? ?")
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(?:(\d+):(?=\d\d:)|(?=\d+:\d\d\.))(\d+):([0-5]\d(?:\.\d+)?)"
)
_ISO = re.compile(r"P(\d+D)?T[\d.HMS]+")


def is_clock(cell: Any) -> bool:
    """It could as well be a time of day."""
    return isinstance(cell, datetime.time) or bool(_CLOCK.fullmatch(str(cell).strip()))


def seconds_in(cell: Any, mark: str = ".") -> float | None:
    """None unless it is a length of time. Whether 1:30 is in hours or minutes cannot be told."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    text = str(cell).strip()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 86400 * days + 3600 * hours + 60 * minutes + seconds
    text = text[1:].replace("T", "").lower() if _ISO.fullmatch(text) else text
    total, end = 0.0, 0
    while part := _PART.match(text, end):
        number = _core.number_in(part[1], mark)
        if number is None or part[2] not in SECONDS_IN:
            return None
        total, end = total + number * SECONDS_IN[part[2]], part.end()
    return total if end == len(text) > 0 else None
