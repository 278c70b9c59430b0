"""The numbers and words that stand for a missing value."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import as_utf8

_NUMBER = r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w'])"
_MISSING = r"(?:missing|no[ _-]?data|fill[ _-]?value|fehlwert|fehlkennung)"
_DECLARED = (
    re.compile(rf"{_MISSING}[a-z_ ]{{0,40}}[:=(]?[ \t\"',;]*({_NUMBER})", re.IGNORECASE),
    re.compile(
        rf"({_NUMBER})[ \"']*(?:=|:|is|means|denotes|indicates|for)[a-z ]{{0,12}}{_MISSING}",
        re.IGNORECASE,
    ),
)


def declared_in(preamble: str) -> set[float]:
    """A count, as in "missing values: 12", is no code. Codes are negative or made of nines."""
    found = {float(text) for pattern in _DECLARED for text in pattern.findall(preamble)}
    return {code for code in found if code <= -9 or _core.is_usual_code(code)}


def listed(given: Any) -> list[str]:
    """One code or many, each as text."""
    items = given if np.iterable(given) and not isinstance(given, (str, bytes)) else [given]
    return [] if given is None else [as_utf8(str(item)) for item in items]


def _are_codes(item: str, has_comma: bool) -> bool:
    """Commas part codes, unless they belong to one number: 77,88 is two and 1,000 or -99,9 one."""
    first, *rest = item.split(",")
    if not rest or not _core.is_number(item):
        return True
    fraction = has_comma or first.startswith("-") or len(rest[0]) < len(first) or rest[0] == first
    return not (re.search(r",0\d|\.", item) or (fraction and len(rest[0]) < 3))


def numbers_in(items: list[str], has_comma: bool) -> list[float]:
    """`has_comma` is whether that is the column's decimal mark."""
    found = []
    for item in items:
        for part in item.split(",") if _are_codes(item, has_comma) else [item]:
            decimal = (has_comma and "." not in part) or re.fullmatch(r"-9+,0+", part)
            readings = (_core.number_in(part, mark) for mark in (",." if decimal else ".,"))
            found += [number for number in readings if number is not None][:1]
    return found


def words_in(items: list[str]) -> list[str]:
    parts = {part.strip().lower() for item in items for part in (item, *item.split(","))}
    return [part for part in parts if part and not _core.is_number(part)]
