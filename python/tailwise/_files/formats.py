"""Opens a file and tells its format from its first bytes, whatever its name."""

from __future__ import annotations

import errno
import io
import itertools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import IO, Any

import pyarrow as pa

from tailwise._base.errors import DataError
from tailwise._files.decoding import pieces
from tailwise._files.json_text import may_be_document, read_json, read_json_lines
from tailwise._files.percentiles import spectrum_in
from tailwise._files.request import Request
from tailwise._files.sheet import Block, Reading
from tailwise._files.text import read_text


def _later(module: str, name: str) -> Any:
    """A function that is imported only for a file that needs it."""
    return lambda *given: getattr(import_module(module, __package__), name)(*given)


_HEAD_BYTES = 65_536
_COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": _later("gzip", "open"),
    rb"BZh\d1AY&SY": _later("bz2", "open"),
    rb"\xfd7zXZ\0": _later("lzma", "open"),
    rb"\x28\xb5\x2f\xfd": lambda stream: pa.CompressedInputStream(stream, "zstd"),
    rb"\x04\x22\x4d\x18": lambda stream: pa.CompressedInputStream(stream, "lz4"),
}
# A bucket of a histogram, or a quantile of a summary, as Prometheus writes them.
_OF_SCRAPE = rb'(?m)^[ \t]*[\w:.]*\{(?:[^\n]{0,2000}, ?)?(?:le|quantile)="[^\n]{0,2000}\} +[-+\dN]'
_ZIP, _TAR = rb"PK\x03\x04", rb"(?s).{257}ustar[ \0]"
_BINARY: dict[bytes, Any] = {
    _ZIP: _later(".workbook", "read_workbook"),
    _TAR: None,
    rb"\xd0\xcf\x11\xe0": _later(".workbook", "read_workbook"),
    rb"PAR1": _later(".arrow", "read_parquet"),
    rb"ARROW1\0|\xff{4}": _later(".arrow", "read_feather"),
    rb"(?s)ORC.{0,20}[\0-\x08]": _later(".arrow", "read_orc"),
    rb"\x93NUMPY": _later(".npy", "read_npy"),
    rb"CDF[\x01\x02\x05]|\x89HDF": _later(".netcdf", "read_netcdf"),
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


def _only_member(source: IO[bytes], is_zip: bool, stack: ExitStack) -> Any:
    """The one file in an archive, opened. None for a workbook."""
    import tarfile
    import zipfile

    archive: Any = zipfile.ZipFile(source) if is_zip else tarfile.TarFile(fileobj=source)
    stack.enter_context(archive)
    names = archive.namelist() if is_zip else [one.name for one in archive if one.isfile()]
    names = [name for name in names if not re.search(r"/$|__MACOSX/|\.DS_Store$|(^|/)\._", name)]
    if is_zip and {"[Content_Types].xml", "content.xml"} & set(names):
        return None
    if len(names) != 1:
        raise DataError(f"The archive holds {len(names)} files. Unpack it, and name one.")
    return stack.enter_context((archive.open if is_zip else archive.extractfile)(names[0]))


def _open_text(head: bytes, stream: IO[bytes], request: Request) -> Reading:
    if may_be_document(head):
        stream = io.BytesIO(content := stream.read())
        if reading := read_json(content, request):
            return reading
    remarks: list[str] = []
    text = pieces(stream, head, request.encoding, request.names, remarks)
    first = next(text, b"")
    first += next(text, b"") if len(first) < _HEAD_BYTES else b""  # a last line without its end
    read = read_json_lines if re.match(rb'\s*\{\s*"[^\n]*\}[ \t]*\n', first) else read_text
    if read is read_text and (b'le="' in first) and re.search(_OF_SCRAPE, first):
        read = _later(".prometheus", "read_scrape")
    elif read is read_text:
        first = spectrum_in(first, text, remarks)
    return read(itertools.chain([first], text), request, remarks)


def _open(source: Any, request: Request, stack: ExitStack, unpacked: bool = False) -> Reading:
    head, stream = _peek(source)
    direct = not unpacked and source.seekable() and source.tell() == len(head)
    for magic, inflated in _COMPRESSED.items():
        if re.match(magic, head):
            (head, stream), direct = _peek(stack.enter_context(inflated(stream))), False
    for magic, reader in _BINARY.items():
        if not re.match(magic, head) or (unpacked and reader is None):
            continue
        if not direct:
            import shutil
            import tempfile

            source = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            shutil.copyfileobj(stream, source)
        source.seek(0)
        packed = magic in (_ZIP, _TAR) and not unpacked
        if packed and (member := _only_member(source, magic == _ZIP, stack)):
            return _open(member, request, stack, True)
        source.seek(0)
        found: Reading = reader(source, request)
        return found
    return _open_text(head, stream, request)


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
        is_folder = not hasattr(file, "read") and os.path.isdir(file)
        if not (is_folder or hasattr(file, "read")):
            file = stack.enter_context(open(file, "rb"))
        with _damage_named():
            reading = (
                _later(".arrow", "read_folder")(file, request)
                if is_folder
                else _open(file, request, stack)
            )
        reading.blocks = _guarded(reading.blocks)
        yield reading
