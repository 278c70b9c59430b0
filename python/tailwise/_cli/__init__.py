"""The `tailwise` command."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence

from tailwise._base.errors import DataError, FitError
from tailwise._cli.commands import COMMANDS
from tailwise._cli.output import print_remarks
from tailwise._cli.parser import build_parser


def _is_closed_pipe(error: Exception) -> bool:
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (os.name == "nt" and invalid)


def _drop_unwritten() -> None:
    """Python would try again as it exits, and on a full disk would change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # The process is ours. Most of its objects belong to modules, and collecting garbage among
        # them, now and at exit, would take a tenth of a small job's time.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected on Windows, output would be in a code page that loses most names.
        piped = os.name == "nt" and not sys.stdout.isatty()
        sys.stdout.reconfigure(encoding="utf-8" if piped else None, errors="backslashreplace")
    if arguments is None and sys.getfilesystemencoding() == "ascii":  # as under LANG=C
        arguments = [os.fsencode(word).decode(errors="surrogateescape") for word in sys.argv[1:]]
        arguments = [
            old if os.path.exists(old) else new
            for old, new in zip(sys.argv[1:], arguments, strict=True)
        ]
    try:
        first = next(iter(sys.argv[1:] if arguments is None else arguments), None)
        options = build_parser(COMMANDS, first).parse_args(arguments)
        options.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except (DataError, FitError, ImportError, OSError, MemoryError) as error:
        if _is_closed_pipe(error):  # the reader, such as `head`, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        message = str(error) or "There is not enough memory. Try a smaller --keep."
        if isinstance(error, OSError) and error.filename:
            message = f"Cannot use {error.filename!r}: {error.strerror}. Check the path."
        print_remarks([f"error: {message}"])
        return 2
    finally:
        _drop_unwritten()
    return 0
