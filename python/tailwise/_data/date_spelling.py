"""Where the parts of a date stand in one shape of text."""

from __future__ import annotations

import itertools
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

Span = tuple[int, int]  # in bytes

# How the names begin, in English and in some other languages of western Europe.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz mrt maa maer", "apr avr abr", "may mai mei maj mag"),
    *("jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt out ott", "nov"),
    "dec dez dic des",
)
_FILLERS = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|at|on|de|t"
    r"|[\u5e74\u6708\u65e5\ub144\uc6d4\uc77c]"
)
_CLOCK = re.compile(
    r"(?<!9)(?P<hour>99?)(?:[:h](?P<minute>99?)(?::(?P<second>99?)(?:[.,](?P<fraction>9+))?)?(?!9)"
    r"|(?= ?[ap]\.?m\b))(?: ?(?P<half>[ap])\.?m\b\.?)?",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r" ?(?:Z\b|UTC|GMT)? ?(?:(?P<sign>[-+])(?P<h>99?)(?::?(?P<m>99))?(?!9))?( ?\(?[A-Z]{2,5}\b\)?)?"
)
_COMPACT_ZONE = re.compile(r"(?<=T)9+(?P<rest>Z|[-+][9:]+)$")
_TOKEN = re.compile(r"9+|[^\W\d_]+")


@dataclass
class Spelling:
    """`layout` is what every date of a column must share: its numbers (Y for four digits, C for
    more, n for fewer), its month name (M), and the first mark between them."""

    layout: str = ""
    mark: str = ""
    numbers: list[Span] = field(default_factory=list)
    month: int = 0  # if it is named
    clock: dict[str, Span] = field(default_factory=dict)
    half: str = ""  # "a" or "p" on a twelve-hour clock
    zone_sign: int = 0


def _month(word: str) -> int:
    plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode()
    return next(
        (i + 1 for i, names in enumerate(_MONTHS) if plain.startswith(tuple(names.split()))), 0
    )


def _take_clock(shape: str, found: Spelling) -> str:
    """Notes the time of day and its zone, and blanks them out."""
    if clock := _CLOCK.search(shape):
        start, zone_start = clock.span()
        found.clock = {
            n: clock.span(n) for n in ("hour", "minute", "second", "fraction") if clock[n]
        }
        found.half = (clock["half"] or "").lower()
    elif compact := _COMPACT_ZONE.search(shape):
        start = zone_start = compact.start("rest")
    else:
        return shape
    zone = _ZONE.match(shape, zone_start)
    if zone is None:
        return shape
    if zone["sign"]:
        found.zone_sign = 1 if zone["sign"] == "+" else -1
        found.clock |= {f"zone_{n}": zone.span(n) for n in "hm" if zone[n]}
    return shape[:start] + " " * (zone.end() - start) + shape[zone.end() :]


def _take_loose_clock(spans: list[Span], found: Spelling) -> bool:
    """Numbers after the date, as from columns of their own: 7 30, or 730, or 073000."""
    if len(spans) == 1 and spans[0][1] - spans[0][0] > 2:
        start, end = spans[0]
        cuts = [start, *range(start + 2 - (end - start) % 2, end + 1, 2)]
        spans = list(itertools.pairwise(cuts))
    if len(spans) > 3 or (spans and "hour" in found.clock) or any(b - a > 2 for a, b in spans):
        return False
    found.clock |= dict(zip(("hour", "minute", "second"), spans, strict=False))
    return True


@lru_cache(maxsize=20_000)
def spelling_of(shape: str) -> Spelling | None:
    found, loose = Spelling(), []
    rest = _take_clock(shape, found)
    previous = 0
    for token in _TOKEN.finditer(rest):
        word = token[0].lower()
        if word[0] == "9" and (len(found.layout) == 3 or found.layout == "C"):
            loose.append(token.span())
            continue
        if word[0] == "9":
            found.layout += "n" if len(word) <= 2 else "Y" if len(word) == 4 else "C"
            found.numbers.append(token.span())
        elif word == "q":
            found.layout += "Q"
        elif _FILLERS.fullmatch(word):
            continue
        elif not found.month and (month := _month(word)):
            found.layout, found.month = found.layout + "M", month
        else:
            return None
        if len(found.layout) == 2 and found.layout.strip("nY") == "":
            found.mark = rest[previous : token.start()].strip()
        previous = token.end()
    if not found.layout or not _take_loose_clock(loose, found):
        return None

    def in_bytes(span: Span) -> Span:
        return len(shape[: span[0]].encode()), len(shape[: span[1]].encode())

    found.numbers = list(map(in_bytes, found.numbers))
    found.clock = {name: in_bytes(span) for name, span in found.clock.items()}
    return found
