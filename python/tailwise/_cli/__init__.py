"""The `tailwise` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from tailwise._base.display import printable
from tailwise._base.errors import DataError, FitError
from tailwise._cli.commands import COMMANDS
from tailwise._cli.parser import build_parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None and sys.getfilesystemencoding() == "ascii":  # as under LANG=C
        arguments = [os.fsencode(word).decode(errors="surrogateescape") for word in sys.argv[1:]]
        arguments = [
            old if os.path.exists(old) else new
            for old, new in zip(sys.argv[1:], arguments, strict=True)
        ]
    try:
        options = build_parser(COMMANDS).parse_args(arguments)
        options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (DataError, FitError, ImportError, OSError, MemoryError) as error:
        message = str(error) or "There is not enough memory. Try a smaller --keep."
        if isinstance(error, OSError) and error.filename:
            message = f"Cannot use {error.filename!r}: {error.strerror}. Check the path."
        print(f"tailwise: error: {printable(message)}", file=sys.stderr)
        return 2
    return 0
