"""Opens a file and tells its format from its first bytes, whatever its name."""

from __future__ import annotations

import gzip
import io
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from tailwise._base.errors import DataError
from tailwise._files import binary
from tailwise._files.decoding import pieces
from tailwise._files.numbers import NumberReader
from tailwise._files.sheet import Reading, Request
from tailwise._files.text import read_text

_HEAD_BYTES = 65_536
_BINARY = {
    b"PK\x03\x04": binary.read_workbook,
    b"PAR1": binary.read_parquet,
    b"\x93NUMPY": binary.read_npy,
}
# What the parsers raise for a file that is cut short or is not what it seems.
_DAMAGE = (EOFError, KeyError, SyntaxError, ValueError, TypeError, zipfile.BadZipFile, zlib.error)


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


def _open(source: Any, request: Request, stack: ExitStack) -> tuple[Reading, NumberReader]:
    head, stream = _peek(source)
    direct = source.seekable() and source.tell() == len(head)
    if head.startswith(b"\x1f\x8b"):
        (head, stream), direct = _peek(stack.enter_context(gzip.GzipFile(fileobj=stream))), False
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old .xls or an encrypted workbook. Save it as xlsx or CSV.")
    for magic, reader in _BINARY.items():
        if head.startswith(magic):
            if not direct:
                source = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                shutil.copyfileobj(stream, source)
            source.seek(0)
            return reader(source, request), NumberReader(request.decimal, point_is_usual=True)
    remarks: list[str] = []
    names = [n for n in (request.column, request.by, request.time) if isinstance(n, str)]
    return read_text(pieces(stream, head, request.encoding, names, remarks), request, remarks)


@contextmanager
def opened(file: Any, request: Request) -> Iterator[tuple[Reading, NumberReader]]:
    with ExitStack() as stack:
        if isinstance(file, str) and file == "-":
            file = sys.stdin.buffer
        elif not hasattr(file, "read"):
            file = stack.enter_context(open(file, "rb"))
        try:
            yield _open(file, request, stack)
        except DataError:
            raise
        except (*_DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.errno is not None:
                raise
            reason = " ".join(str(error).split())[:120]
            raise DataError(
                f"The file is damaged or not in a supported format ({reason}). Save it again as "
                "CSV, xlsx, Parquet or npy."
            ) from error
