"""The levels, intervals and notes of a batch, as the columns of a table."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np

from tailwise._base.errors import DataError, FitError
from tailwise._data.arrays import Floats, as_floats

Question = Callable[[Any], Any]  # put alike to a batch, a fit or their intervals


def _asked(batch: Any, level: float, question: Question, notes: list[list[str]]) -> Floats:
    """The answers and their two ends. A series that has none gets NaN, and the reason as a note."""
    try:
        return np.array([question(batch), *question(batch.confidence(level))])
    except (DataError, FitError) as error:
        refusal = error
    found: dict[int, Any] = {}
    for row in np.flatnonzero(batch.status == "ok").tolist():
        try:
            fit = batch.at(row)
            found[row] = [question(fit), *question(fit.confidence(level))]
        except (DataError, FitError) as error:
            notes[row].append(str(error))
    if not found:  # then the question is at fault
        raise refusal
    missing = np.full(np.shape(next(iter(found.values()))), np.nan)
    return np.stack([found.get(row, missing) for row in range(len(batch))], axis=1)


def answers_of(batch: Any, p: Any, years: Any, level: float, per_year: Any) -> dict[str, Any]:
    """Of a batch without labels."""
    pairs = zip(batch.messages, batch.notes, strict=True)
    notes = [[message] if message else list(own) for message, own in pairs]
    _, low, high = _asked(batch, level, attrgetter("gamma"), notes)
    columns: dict[str, Any] = {"gamma_low": low, "gamma_high": high}
    for name, given, more in (("isf", p, ()), ("return_level", years, (per_year,))):
        for one in () if given is None else as_floats(given).ravel().tolist():
            found = _asked(batch, level, methodcaller(name, one, *more), notes)
            heading = f"{name}({one:.12g})"
            columns |= dict(zip((heading, f"{heading}_low", f"{heading}_high"), found, strict=True))
    counts = {"outlier_count": batch.outlier_count, "suspect_count": batch.suspect_count}
    return columns | counts | {"notes": [" ".join(dict.fromkeys(own)) for own in notes]}
