"""From bytes to pieces of text that end at a line's end."""

from __future__ import annotations

import codecs
import io
import itertools
from collections.abc import Iterator
from typing import IO

from tailwise._base.errors import DataError
from tailwise._files.sheet import LONGEST_LINE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "big5"]


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """A file may look like UTF-8 until its first accent, long after its head."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("tailwise-cp1252", _as_cp1252)


def _guess(head: bytes, names: list[str], remarks: list[str]) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if 2 * as_utf8.count("\ufffd") <= sum(ord(c) > 127 for c in as_utf8):  # a stray byte at most
        return "utf-8"
    from charset_normalizer import from_bytes

    # A column name that the user typed is better evidence than any statistics.
    typed = [name.strip().casefold() for name in names if not name.isascii()]
    pages = [
        page
        for page in _CODE_PAGES
        if typed and all(name in head.decode(page, "replace").casefold() for name in typed)
    ]
    if not pages:
        lines = b"\n".join(line for line in head.splitlines()[:-1] if not line.isascii())
        matches = from_bytes(lines[:20_000], cp_isolation=_CODE_PAGES)
        plausible = [page for match in matches for page in match.could_be_from_charset]
        sparse = 3 * sum(byte > 127 for byte in lines) < sum(chr(byte).isalpha() for byte in lines)
        no_words = not any(a > 127 and b > 127 for a, b in itertools.pairwise(lines))
        pages = ["cp1252"] if sparse or no_words or not plausible else plausible
    remarks.append(f"Read the text as {pages[0]}; --encoding names another code page.")
    return pages[0]


def pieces(
    stream: IO[bytes], head: bytes, encoding: str | None, names: list[str], remarks: list[str]
) -> Iterator[str]:
    """Each is about a megabyte, with every kind of line ending turned into one newline."""
    errors = "strict" if encoding else "replace"
    name = encoding or _guess(head, names, remarks)
    try:
        lenient = name == "utf-8" and not encoding
        text = io.TextIOWrapper(stream, name, "tailwise-cp1252" if lenient else errors)
    except LookupError as error:
        raise DataError(f"There is no text encoding {name!r}. Try utf-8 or cp1252.") from error
    try:
        while piece := text.read(LONGEST_LINE):
            rest = text.readline(LONGEST_LINE + 1)
            if len(piece) - piece.rfind("\n") - 1 + len(rest.rstrip("\n")) > LONGEST_LINE:
                raise DataError(
                    f"A line is longer than the limit of {LONGEST_LINE:,} characters. Check that "
                    "this is a table with one row on each line."
                )
            piece += rest
            if "\0" in piece:
                raise DataError(
                    "The file is binary, or text in an unusual --encoding. Save it as CSV, xlsx, "
                    "Parquet or npy."
                )
            yield piece.replace("\ufeff", "").removesuffix("\x1a")  # marks; the DOS end of file
    except UnicodeError as error:
        raise DataError(f"The file is not {name} text. Give the right --encoding.") from error
