"""The numbers and words that stand for a missing value."""

from __future__ import annotations

import re
from collections.abc import Iterable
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


def _are_codes(item: str, mark: str) -> bool:
    """Commas part codes, unless they belong to one number: 77,88 is two and 1,000 or -99,9 one."""
    first, *rest = item.split(",")
    if not rest or not _core.is_number(item):
        return True
    if mark == "." and rest in (["0"], ["99"]) and set(first + rest[0]) - set("-9"):
        return True
    fraction = mark == "," or first.startswith("-") or len(rest[0]) < len(first) or rest[0] == first
    return not (re.search(r",0\d|\.", item) or (fraction and len(rest[0]) < 3))


def numbers_in(items: list[str], mark: str, suffixes: Iterable[str] = ()) -> list[float]:
    """`mark` is the column's decimal mark, if it has one. A code matches with any of the suffixes
    that its cells have too, as -99.99 does -99.99%."""
    found = []
    for item in items:
        for part in item.split(",") if _are_codes(item, mark) else [item]:
            comma = (mark == "," and "." not in part) or re.fullmatch(r"-9+,0+", part)
            for text in (part + suffix for suffix in ("", *suffixes)):
                readings = (_core.number_in(text, own) for own in (",." if comma else ".,"))
                found += [number for number in readings if number is not None][:1]
    return found


def words_in(items: list[str]) -> list[str]:
    parts = {part.strip().lower() for item in items for part in (item, *item.split(","))}
    return [part for part in parts if part and not _core.is_number(part)]
