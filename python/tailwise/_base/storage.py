"""The envelope of saved and pickled objects. docs/storage.md describes the format."""

from __future__ import annotations

import hashlib
import json
import os
import struct
from pathlib import Path
from typing import Any, ClassVar

from tailwise import _core
from tailwise._base.errors import DataError

_MAGIC = b"\x89tailwise\r\n\x1a"
_HEAD = struct.Struct("<12sIQ")  # magic, format version, length of the JSON
_DIGEST = hashlib.sha256().digest_size


class Storable:
    """Gives `save` and pickling to a class that can rebuild itself from its core's bytes."""

    _kinds: ClassVar[dict[str, type[Storable]]] = {}
    _kind: ClassVar[str]
    _core: Any

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind is not None:
            cls._kind = kind
            cls._kinds[kind] = cls

    @classmethod
    def _unpack(cls, record: dict[str, Any], payload: bytes, version: int) -> Storable:
        raise NotImplementedError

    def _to_bytes(self) -> bytes:
        header, payload = json.dumps({"kind": self._kind}).encode(), self._core.to_bytes()
        body: bytes = _HEAD.pack(_MAGIC, _core.FORMAT_VERSION, len(header)) + header + payload
        return body + hashlib.sha256(body).digest()

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bytes, (self._to_bytes(),)


class Savable(Storable):
    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a file for `tailwise.load`. If that fails, an earlier file is left whole."""
        write_whole(file, self._to_bytes())


def write_whole(file: str | os.PathLike[str], content: bytes) -> None:
    """Replaces a file in one step, keeping its permissions and any link to it."""
    if os.path.exists(file) and not os.path.isfile(file):  # a pipe or a device has no old content
        Path(file).write_bytes(content)
        return
    target = Path(file).resolve()
    scratch = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with scratch.open("xb") as out:
            if target.exists() and os.name != "nt":  # there, read-only files cannot be removed
                scratch.chmod(target.stat().st_mode)
            out.write(content)
            out.flush()
            os.fsync(out.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(file)) from error
    finally:
        scratch.unlink(missing_ok=True)


def _check_head(head: bytes) -> tuple[int, int]:
    if not head.startswith(_MAGIC) or len(head) < _HEAD.size:
        raise DataError("This is not a file saved by tailwise, or its start is damaged.")
    _, version, length = _HEAD.unpack_from(head)
    if version > _core.FORMAT_VERSION:
        raise DataError(
            f"This file has format version {version}, newer than the {_core.FORMAT_VERSION} that "
            "this tailwise reads. Upgrade tailwise."
        )
    return int(version), int(length)


def from_bytes(content: bytes) -> Any:
    """Pickles name this function: see _pickled.py."""
    version, length = _check_head(content)
    end = _HEAD.size + length
    damaged = "The saved data are damaged. Restore them from a copy, or make them again."
    if hashlib.sha256(memoryview(content)[:-_DIGEST]).digest() != content[-_DIGEST:]:
        raise DataError(damaged)
    try:
        record = json.loads(content[_HEAD.size : end])
        return Storable._kinds[record["kind"]]._unpack(record, content[end:-_DIGEST], version)
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise DataError(damaged) from error


def load(file: str | os.PathLike[str]) -> Any:
    """Reads what `save` wrote: a Sample, a Fit or a Monitor. No code from the file is run."""
    with open(file, "rb") as source:
        head = source.read(_HEAD.size)
        _check_head(head)
        return from_bytes(head + source.read())
