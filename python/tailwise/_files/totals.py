"""Rows that sum up the others, and would otherwise become the largest loss."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailwise._data.arrays import Floats

WORDS = ("total", "sum", "gesamt", "somme", "totaal", "i alt", "razem")
_LABEL = re.compile(
    r"(?:grand |sub-? ?)?(?:total(?:s|e|t)?|sum(?:me|ma|a)?|gesamt(?:summe)?|somme|totaal|i alt"
    r"|razem)\b.{0,40}|.{1,40} total:?",
    re.IGNORECASE,
)
_AFTER_TOTAL = 5  # rows, such as the mean and the count


def total_label(cell: Any) -> str | None:
    if isinstance(cell, str) and _LABEL.fullmatch(cell.strip()):
        return cell.strip()
    return None


def _agrees(value: float, total: float, tolerance: float) -> bool:
    return value != 0 and abs(value - total) <= tolerance * abs(total)


class Totals:
    """Sees a column a block at a time. "Total" may also be a kind of claim, so a row goes only
    if it adds up, or if it closes the file and its label is new."""

    def __init__(self, remarks: list[str]) -> None:
        self._remarks = remarks
        self._sum = 0.0
        self._sum_at_subtotal = 0.0
        self._count = 0
        self._count_at_subtotal = 0
        self._ordinary_labels = 0
        self._dropped: list[int] = []

    def data_rows(
        self, values: Floats, rows: NDArray[Any], labels: dict[int, str], last: bool
    ) -> NDArray[np.bool_]:
        keep = np.ones(values.size, dtype=bool)
        present = np.flatnonzero(~np.isnan(values))
        final = int(present[-1]) if last and present.size else -1
        done = 0
        with np.errstate(over="ignore", invalid="ignore"):
            for i in sorted({*labels, final} - {-1}):
                if i < done:
                    continue
                self._add(values[done:i])
                done = i
                if i in labels and math.isnan(values[i]):
                    keep[i] = False
                elif self._is_total(float(values[i]), i in labels, i == final):
                    end = i + 1
                    if final - _AFTER_TOTAL <= i < final and self._only_statistics(
                        values, i, final
                    ):
                        end = final + 1
                    keep[i:end], done = False, end
                    self._dropped += rows[i:end].tolist()
                    self._sum_at_subtotal, self._count_at_subtotal = self._sum, self._count
                else:
                    self._ordinary_labels += i in labels
            self._add(values[done:])
        if last and self._dropped:
            listed = ", ".join(map(str, self._dropped[:10])) + " ..." * (len(self._dropped) > 10)
            self._remarks.append(
                f"Skipped row{'s' * (len(self._dropped) > 1)} {listed} as a total of the others; "
                "--keep-total reads it as data."
            )
        return keep

    def _add(self, values: Floats) -> None:
        self._sum += float(np.nansum(values))
        self._count += int(np.count_nonzero(~np.isnan(values)))

    def _is_total(self, value: float, labelled: bool, final: bool) -> bool:
        if not labelled:
            return self._count >= 10 and _agrees(value, self._sum, 1e-5)
        # Among many ordinary rows with such a label, a near agreement could be chance.
        tolerance = 1e-9 if self._ordinary_labels else 2e-3
        section = self._sum - self._sum_at_subtotal
        return (
            (final and not self._ordinary_labels)
            or (self._count > 1 and _agrees(value, self._sum, tolerance))
            or (self._count > self._count_at_subtotal and _agrees(value, section, tolerance))
        )

    def _only_statistics(self, values: Floats, total: int, final: int) -> bool:
        """Whether the rows after a total are the mean or the count."""
        known = (self._count, self._sum / max(self._count, 1))
        rest = values[total + 1 : final + 1]
        return all(any(_agrees(v, s, 5e-3) for s in known) for v in rest[~np.isnan(rest)])
