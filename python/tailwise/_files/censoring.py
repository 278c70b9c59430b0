"""Marks the values of a file as censored, by a column of flags or by their limits."""

from __future__ import annotations

import dataclasses
import io
import numbers
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.sample import Sample
from tailwise._files.collect import collect
from tailwise._files.sheet import Request

_YES = ("1", "1.0", "true", "t", "yes", "y", "open", "censored")
_NO = ("0", "0.0", "false", "f", "no", "n", "closed")


def rereadable(file: Any) -> Callable[[], Any]:
    if not (hasattr(file, "read") or file == "-"):
        return lambda: file
    content = (sys.stdin.buffer if file == "-" else file).read()
    return lambda: io.BytesIO(content.encode() if isinstance(content, str) else content)


def _flagged(file: Any, request: Request, column: str | int) -> Any:
    """The rows whose flag says yes."""
    rows = [np.empty(0, np.uint64)]
    for word, sample in collect(
        file, dataclasses.replace(request, by=column, time=None), None, "upper", None
    ).items():
        own = sample._core.series()[0]
        if word.casefold() in _YES:
            rows.append(own)
        elif word.casefold() not in _NO and own.size:
            raise DataError(
                f"Row {own[0]}: {word!r:.40} does not say whether the value is censored. Write "
                "1 or 0, true or false, yes or no, or open or closed."
            )
    return np.concatenate(rows)


def _limits(file: Any, request: Request, limit: Any) -> Callable[[Any], Any]:
    """The limit in each of some rows. A blank is no limit."""
    if isinstance(limit, numbers.Real):
        if not np.isfinite(float(limit)):
            raise DataError(f"--limit must be a finite number or a column, not {limit}.")
        return lambda rows: np.full(rows.size, float(limit))
    own = dataclasses.replace(request, column=limit, by=None, time=None, keep_total=True)
    known, _, limits = collect(file, own, None, "upper", None)[""]._core.series()
    if (limits <= 0).any():
        raise DataError(
            f"Row {known[np.argmax(limits <= 0)]}: the limit is not positive. If that means no "
            "limit, leave it blank, or name it with --missing."
        )
    return lambda rows: np.where(
        np.isin(rows, known), limits.take(np.searchsorted(known, rows), mode="clip"), np.inf
    )


def mark_all(
    groups: dict[str, Sample], source: Callable[[], Any], request: Request, flags: Any, limit: Any
) -> None:
    flagged = () if flags is None else _flagged(source(), request, flags)
    limits_in = None if limit is None else _limits(source(), request, limit)
    for sample in groups.values():
        rows, _, values = sample._core.series()
        limits = np.inf if limits_in is None else limits_in(rows)
        if over := np.count_nonzero(values > limits):
            sample._remarks += (
                f"{over:,} values pass their limit, and were taken as censored too.",
            )
        sample._core.set_censored(np.isin(rows, flagged) | (values >= limits))
