"""Tables of percentiles. With running counts they are histograms, and without they are no data."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from tailwise._base.errors import DataError

NAMED = r".*(percentile|quantile).*|pctl|%ile"
MAY_BE_NAMED = r"p|q|pct|perc|percent|%"  # as rain and flow are too
_LABEL = r"(?i)(?:p|q) ?(\d+(?:[._]\d+)?)|(\d+(?:[.,]\d+)?) ?(?:%+|st|nd|rd|th)(?: ?(?:p|%).*)?"
_HEADER = r"(?m)^[^\w\n]*Value[^\w\n]+Percentile[^\w\n]+TotalCount.*\n"
_ROW = r"\s*(-?\d.*)?\n"
_IN_REPORT = r"(?m)^[ \t]*(\d+(?:\.\d+)?)%+[ \t]+(?:in )?\d\S*(?: \D*)?$"
_ROUND_STEPS = (0.1, 0.5, 1, 2, 2.5, 5, 10, 20, 25)  # in percent


def refusal(where: str) -> DataError:
    return DataError(
        f"This is a table of percentiles ({where}), and no sample: it does not say how many values "
        "there were. Give the values themselves, or a histogram with its counts."
    )


def label_in(cell: str) -> float | None:
    """Of p99, 99% or 99th. p999 is 99.9."""
    found = re.fullmatch(_LABEL, cell.strip())
    number = found and re.sub("[_,]", ".", found[1] or found[2])
    return float(re.sub(r"^99(?=\d+$)", "99.", number)) if number else None


def are_percentiles(shares: Any, values: Any, named: bool = False) -> bool:
    """Whether they rise together, once or for each group, by steps that are no ranks of a sample.

    Unless they are `named` as percentiles, they must reach far into the tail.
    """
    shares, values = np.asarray(shares, float), np.asarray(values, float)
    if shares.size < 3 or shares.min() < 0:
        return False
    shares = shares * (100 if shares.max() <= 1 else 1)
    way = 1 if shares[1] > shares[0] else -1
    size = next(iter(np.flatnonzero(way * np.diff(shares) <= 0) + 1), shares.size)
    steps, top = way * np.diff(shares[:size]), shares[:size].max()
    repeats = np.array_equal(shares, np.resize(shares[:size], shares.size))
    if size < 3 or not repeats or top > 100 or not (way * np.diff(values[:size]) >= 0).all():
        return False
    if any(np.allclose(steps, step) for step in _ROUND_STEPS):
        return named or (top >= 75 and steps[0] > 2)
    return bool(steps.max() > 2.5 * steps.min() and top >= 90)


def spectrum_in(first: bytes, rest: Iterator[bytes], remarks: list[str]) -> bytes:
    """HdrHistogram's table alone, if the text has one. Its rows keep their numbers."""
    head = first[:65_536].decode(errors="replace")
    if "TotalCount" not in head or not (header := re.search(_HEADER, head)):
        shares = [float(one) for one in re.findall(_IN_REPORT, head)] if "%" in head else []
        if 50 in shares and len(shares) < 200 and are_percentiles(shares, shares):
            raise refusal(f"{shares[0]:g}% to {max(shares):g}%")
        return first
    above, table = head[: header.start()], b"".join([first, *rest]).decode()[header.end() :]
    lines = list(io.StringIO(table))
    rows = list(itertools.takewhile(lambda line: re.fullmatch(_ROW, line), lines))
    if any(line.strip() and line[0] != "#" for line in (*above.split("\n"), *lines[len(rows) :])):
        more = " the first" if re.search(_HEADER, table) else " the"
        remarks.append(f"Read only{more} table of running counts, and not the report around it.")
    cells = (
        re.split(r"[,;]?\s+" if len(row.split()) > 2 else ";" if ";" in row else ",", row.strip())
        for row in rows
    )
    kept = ["Value\tPercentile\tTotalCount", *("\t".join(row[:3]).strip() for row in cells)]
    if len(kept) > 1 and not kept[1]:  # the empty line under the header
        kept[:2] = "", kept[0]
    return ("\n" * above.count("\n") + "\n".join(kept) + "\n").encode()
