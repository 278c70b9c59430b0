"""Tables of percentiles. With running counts they are histograms, and without they are no data."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from tailwise._base.errors import DataError

NAMED = r"(?i).*(percentile|quantile).*|p|q|pct|pctl|perc|%|%ile"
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
    """Of p99, 99% or 99th."""
    found = re.fullmatch(_LABEL, cell.strip())
    return float(re.sub("[_,]", ".", found[1] or found[2])) if found else None


def are_percentiles(shares: Sequence[float], values: Sequence[float]) -> bool:
    """Whether the first rows rise together, by steps that are not the ranks of a sample."""
    if len(shares) > 1 and shares[0] > shares[1]:
        shares, values = -np.array(shares), -np.array(values)  # type: ignore[assignment]
    steps = np.array(list(itertools.takewhile(lambda step: step > 0, np.diff(shares))))
    sizes = np.abs(shares[: steps.size + 1])
    if steps.size < 2 or not (np.diff(values[: sizes.size]) >= 0).all() or sizes.max() > 9999:
        return False
    steps *= 100 if sizes.max() <= 1 else 1
    is_round = any(np.allclose(steps, step) for step in _ROUND_STEPS)
    top = sizes.max() * (100 if sizes.max() <= 1 else 1)
    return is_round or (steps.max() > 2.5 * steps.min() and (top >= 90 or steps.size > 40))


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
