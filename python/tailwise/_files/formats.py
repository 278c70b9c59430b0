"""Opens a file and tells its format from its first bytes, whatever its name."""

from __future__ import annotations

import errno
import gzip
import io
import itertools
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from tailwise._base.errors import DataError
from tailwise._files.decoding import pieces
from tailwise._files.json_lines import read_json_lines
from tailwise._files.request import Request
from tailwise._files.sheet import Block, Reading
from tailwise._files.text import read_text
from tailwise._files.typed import read_npy, read_parquet
from tailwise._files.workbook import read_workbook

_HEAD_BYTES = 65_536
_BINARY = {
    b"PK\x03\x04": read_workbook,
    b"\xd0\xcf\x11\xe0": read_workbook,
    b"PAR1": read_parquet,
    b"\x93NUMPY": read_npy,
}


class _Rewound(io.RawIOBase):
    """Puts back the bytes that were read to tell the format. A pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _peek(stream: Any) -> tuple[bytes, IO[bytes]]:
    head = stream.read(_HEAD_BYTES)
    if isinstance(head, str):
        raise DataError("The file is open as text. Open it with mode 'rb', or pass its path.")
    return head, io.BufferedReader(_Rewound(head, stream), 1 << 20)


def _only_member(archive: zipfile.ZipFile) -> str | None:
    """None for a workbook."""
    names = [
        name for name in archive.namelist() if not re.search(r"/$|__MACOSX/|\.DS_Store$", name)
    ]
    if {"[Content_Types].xml", "content.xml"} & set(names):
        return None
    if len(names) != 1:
        raise DataError(f"The zip archive holds {len(names)} files. Unpack it, and name one.")
    return names[0]


def _open(source: Any, request: Request, stack: ExitStack, zipped: bool = False) -> Reading:
    head, stream = _peek(source)
    direct = not zipped and source.seekable() and source.tell() == len(head)
    if head.startswith(b"\x1f\x8b"):
        (head, stream), direct = _peek(stack.enter_context(gzip.GzipFile(fileobj=stream))), False
    for magic, reader in _BINARY.items():
        if head.startswith(magic):
            if not direct:
                source = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                shutil.copyfileobj(stream, source)
            if magic.startswith(b"PK") and not zipped:
                archive = stack.enter_context(zipfile.ZipFile(source))
                if member := _only_member(archive):
                    return _open(stack.enter_context(archive.open(member)), request, stack, True)
            source.seek(0)
            return reader(source, request)
    remarks: list[str] = []
    text = pieces(stream, head, request.encoding, request.names, remarks)
    first = next(text, b"")
    first += next(text, b"") if len(first) < _HEAD_BYTES else b""  # a last line without its end
    read = read_json_lines if re.match(rb'\s*\{\s*"[^\n]*\}[ \t]*\n', first) else read_text
    return read(itertools.chain([first], text), request, remarks)


@contextmanager
def _damage_named() -> Iterator[None]:
    """A parser may raise anything for a file that is cut short or is not what it seems."""
    try:
        yield
    except (DataError, ImportError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise DataError(
            f"The file is damaged, encrypted or not in a supported format ({reason}). Save it "
            "again as CSV, xlsx, Parquet or npy."
        ) from error


def _guarded(blocks: Iterator[Block]) -> Iterator[Block]:
    with _damage_named():
        yield from blocks


@contextmanager
def opened(file: Any, request: Request) -> Iterator[Reading]:
    with ExitStack() as stack:
        if isinstance(file, str) and file == "-":
            file = sys.stdin.buffer
        elif not hasattr(file, "read"):
            file = stack.enter_context(open(file, "rb"))
        with _damage_named():
            reading = _open(file, request, stack)
        reading.blocks = _guarded(reading.blocks)
        yield reading
