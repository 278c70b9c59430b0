"""Numbers from standard input as they arrive, one to a line."""

from __future__ import annotations

import codecs
import itertools
import math
import sys
from collections.abc import Iterator

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._cli.output import print_remarks
from tailwise._files import missing
from tailwise._files.decoding import marked_encoding

_MOST_BEFORE_A_NUMBER = 20  # lines of titles and column names
_LONGEST = 1000  # characters of a line that are looked at
_PLAIN = frozenset("0123456789+-.eE \t")


def _chunks() -> Iterator[bytes]:
    if sys.stdin is None:
        raise DataError("Standard input is closed. Pipe the numbers in, one to a line.")
    read = getattr(sys.stdin.buffer, "read1", sys.stdin.buffer.read)
    return iter(lambda: read(1 << 16), b"")


def _lines() -> Iterator[list[str]]:
    """Those that each read completes, whatever bytes they hold and however long they are."""
    chunks = _chunks()
    head = next(chunks, b"")
    if len(head) == 1 and not head.isascii():  # half of a byte order mark
        head += next(chunks, b"")
    # Rotating a log can leave NULs in it, which are no sign of UTF-16 and no part of a line.
    encoding = marked_encoding(head) if b"\0\0" not in head or head[0] > 127 else None
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")("replace")
    rest, after_return = "", False
    for chunk in itertools.chain([head], chunks):
        text = decoder.decode(chunk).replace("\0", "").replace("\ufeff", "")
        text, after_return = text.removeprefix("\n" * after_return), text.endswith("\r")
        *lines, rest = (rest + text).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        rest = rest[: _LONGEST + 1]
        yield lines
    if rest := rest.removesuffix("\x1a"):  # the DOS end of file
        yield [rest]


class Stream:
    """A line that is no number must not end the watch. It is reported, and counts as missing."""

    def __init__(self, decimal: str | None, codes: list[str] | None, resumed: bool) -> None:
        items = missing.listed(codes)
        self._decimal, self._words = decimal, missing.words_in(items)
        self._codes = frozenset(missing.numbers_in(items, decimal or ""))
        self._begun, self._resumed = False, resumed
        self.unread = 0

    def _spelled(self, line: str) -> float:
        """Raises ValueError with the reason."""
        text = line.strip().rstrip(",;").strip('"').strip()
        if _core.is_missing(text) or text.lower() in self._words:
            return math.nan
        if _core.split_unit(text)[1]:
            raise ValueError("has a unit. Send bare numbers, all in one unit")
        if any(space in text for space in " \t"):
            raise ValueError("is not one number. Send a single column, with no spaces inside")
        if self._decimal is None and "," in text and "." not in text.partition(",")[2]:
            raise ValueError("has a comma. Send a single column, and give its --decimal mark")
        value = _core.number_in(text, self._decimal or ".")
        if value is None:
            raise ValueError("is not a number. If it means no value, name it with --missing")
        return value

    def _value(self, line: str) -> float:
        if len(line) > _LONGEST:
            raise ValueError("is too long for a number")
        try:
            if self._decimal == "," or not _PLAIN.issuperset(line):
                raise ValueError
            value = float(line)
        except ValueError:
            value = self._spelled(line)
        if math.isinf(value):
            raise ValueError("is infinite")
        return math.nan if value in self._codes else value

    def _values(self, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, float]]:
        for number, line in lines:
            try:
                value = self._value(line)
            except ValueError as error:
                fault = f"Line {number}: {line.strip()!r:.60} {error}."
                if not (self._begun or self._resumed) and number >= _MOST_BEFORE_A_NUMBER:
                    raise DataError(f"{fault} No line so far has been read.") from None
                if not self._begun and not line.strip(' \t"+-.')[:1].isdigit():
                    print_remarks([f"Line {number}: took {line.strip()!r:.60} for a heading."])
                    continue
                print_remarks([f"{fault} It counts as missing."])
                self.unread += 1
                value = math.nan
            self._begun = self._begun or not math.isnan(value)
            yield number, value

    def __iter__(self) -> Iterator[Iterator[tuple[int, float]]]:
        """For each lot that has arrived, the number and the value of each of its lines."""
        first = 1
        for lines in _lines():
            yield self._values(enumerate(lines, first))
            first += len(lines)
