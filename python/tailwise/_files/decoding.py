"""From bytes in any encoding to pieces of UTF-8 that end at a line's end."""

from __future__ import annotations

import codecs
import itertools
from collections.abc import Iterator
from typing import IO

from tailwise._base.errors import DataError
from tailwise._files import code_pages
from tailwise._files.sheet import LONGEST_LINE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """For a stray byte in what is otherwise UTF-8."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("tailwise-cp1252", _as_cp1252)


def marked_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _guess(text: bytes, names: list[str], remarks: list[str]) -> str:
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(text[:200_000])
    if 2 * as_utf8.count("\ufffd") <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")):
        return "utf-8"
    page = code_pages.guess(text, names)
    remarks.append(f"Read the text as {page}; --encoding names another code page.")
    return page


def _as_utf8(
    chunks: Iterator[bytes], name: str | None, strict: bool, names: list[str], remarks: list[str]
) -> Iterator[bytes]:
    """Without a name, the encoding is guessed where the text first leaves ASCII."""
    decoder = None
    for chunk in itertools.chain(chunks, [b""]):
        if name is None and not chunk.isascii():
            foreign = b"\n".join(line for line in chunk.splitlines() if not line.isascii())
            name = _guess(foreign, names, remarks)
        if name is None:
            yield chunk
            continue
        if decoder is None:
            lenient = "tailwise-cp1252" if name == "utf-8" else "replace"
            decoder = codecs.getincrementaldecoder(name)("strict" if strict else lenient)
        yield decoder.decode(chunk, not chunk).replace("\ufeff", "").encode()


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        text, held = rest + chunk, b""
        if b"\0" in chunk:
            raise DataError(
                "The file is binary, or text in an unusual --encoding. Save it as CSV, xlsx, "
                "Parquet or npy."
            )
        if b"\r" in text:
            held = b"\r" * text.endswith(b"\r")  # its line feed may be in the next chunk
            text = text.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = text.rfind(b"\n") + 1
        first = text[: text.find(b"\n") if end else None]
        if len(first) > LONGEST_LINE and len(first.decode(errors="ignore")) > LONGEST_LINE:
            raise DataError(
                f"A line is longer than the limit of {LONGEST_LINE:,} characters. Check that "
                "this is a table with one row on each line."
            )
        rest = text[end:] + held
        if end:
            yield text[:end]
    if last := rest.removesuffix(b"\x1a").removesuffix(b"\r"):  # the DOS end of file
        yield last + b"\n"


def pieces(
    stream: IO[bytes], head: bytes, encoding: str | None, names: list[str], remarks: list[str]
) -> Iterator[bytes]:
    """Each is about a megabyte, with every kind of line ending turned into one newline."""
    try:
        b"\0\0\0\0".decode(encoding or "utf-8", "ignore")
    except LookupError as error:
        raise DataError(f"There is no text encoding {encoding!r}. Try utf-8 or cp1252.") from error
    name, chunks = encoding or marked_encoding(head), iter(lambda: stream.read(LONGEST_LINE), b"")
    try:
        yield from _whole_lines(_as_utf8(chunks, name, bool(encoding), names, remarks))
    except UnicodeError as error:
        raise DataError(f"The file is not {name} text. Give the right --encoding.") from error
