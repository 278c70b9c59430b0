"""The `monitor` command."""

from __future__ import annotations

import argparse
import contextlib
import errno
import os
import signal
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from tailwise._base.errors import DataError
from tailwise._base.settings import OF_MONITOR, picked
from tailwise._base.storage import load
from tailwise._calls.monitor import Monitor
from tailwise._cli import methods, output

if TYPE_CHECKING:
    from tailwise._cli.stream import Stream


def _monitor(options: argparse.Namespace) -> Monitor:
    given = picked(OF_MONITOR, vars(options))
    if any(getattr(options, name) is not None for name in ("method", *methods.SETTINGS)):
        given["method"] = methods.method(options)
    if options.state is None or not os.path.exists(options.state):
        return Monitor(**given)
    saved = load(options.state)
    if not isinstance(saved, Monitor):
        raise DataError(f"{options.state!r} does not hold a monitor. Name another --state.")
    for name, value in given.items():
        if value != saved.settings[name] and (name, value) != ("k", "auto"):
            raise DataError(
                f"The monitor in {options.state!r} has the {name} {saved.settings[name]!r}, not "
                f"{value!r}. Leave --{name} out to resume it, or name another --state."
            )
    return saved


def _stop(number: int, _frame: Any) -> None:
    raise SystemExit(128 + number)


@contextlib.contextmanager
def _kept_in(file: str, watcher: Monitor) -> Iterator[None]:
    """Saves it however the watch ends, short of a kill."""
    watcher.save(file)  # a path that will not do must fail now, and not after a month
    names = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    stops = [name for name in names if signal.getsignal(name) == signal.SIG_DFL]
    for name in stops:
        signal.signal(name, _stop)
    try:
        yield
    finally:
        for name in stops:
            signal.signal(name, signal.SIG_IGN)
        try:
            watcher.save(file)
        finally:
            for name in stops:
                signal.signal(name, signal.SIG_DFL)


def _sound(alarm: dict[str, Any]) -> bool:
    """Whether it could be printed. On a full disk the watch goes on, and standard error has it."""
    try:
        output.print_json(alarm)
        sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        output.print_remarks([f"Could not print the alarm {alarm}: {error.strerror}."])
        return False
    return True


def _watch(watcher: Monitor, stream: Stream) -> int:
    """Gives the number of alarms that could not be printed."""
    core, was, lost = watcher._core, (False, False), 0
    for lot in stream:
        for line, value in lot:
            level, stale = core.alarm_level(), core.stale()
            if watcher.update(value):
                alarm = {"line": line, "position": watcher.seen - 1, "value": value}
                lost += not _sound({**alarm, "level": level, "stale": stale})
        if (now := (core.failing(), core.stale())) != was:
            output.print_remarks(watcher.notes[:1] if now[0] else ["The level is up to date."])
            was = now
    return lost


def monitor(options: argparse.Namespace) -> None:
    """Read numbers from standard input, and print each alarm as a line of JSON."""
    from tailwise._cli.stream import Stream  # the readers are slow to load

    watcher = _monitor(options)
    stream = Stream(options.decimal, options.missing, watcher.seen > watcher.missing)
    with _kept_in(options.state, watcher) if options.state else contextlib.nullcontext():
        lost = _watch(watcher, stream)
    output.print_remarks([str(block) for block in watcher._blocks()])
    if lost:
        raise DataError(f"Of the alarms, {lost:,} could not be printed. Each is named above.")
    if stream.unread:
        raise DataError(
            f"Of the lines, {stream.unread:,} could not be read and counted as missing. Each is "
            "named above."
        )
