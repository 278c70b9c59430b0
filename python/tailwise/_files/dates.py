"""Dates as people write them."""

from __future__ import annotations

import datetime
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats, as_days
from tailwise._files.numbers import is_missing
from tailwise._files.sheet import cell_text

_DAY_OR_MONTH_FIRST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?(\s.*)?")
_ISO = re.compile(r"\d{4}-\d\d.*")
_EPOCH = datetime.datetime(1970, 1, 1)


class DateReader:
    """Reads the cells of one column, which all put day and month in the same order."""

    def __init__(self, order: str | None) -> None:
        self._order = order

    def read(self, cells: Sequence[Any], rows: Sequence[Any]) -> Floats:
        """Days since 1970, and NaN for a missing date."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
            return as_days(cells)
        texts = [cell.strip() if isinstance(cell, str) else cell_text(cell) for cell in cells]
        if all(map(_ISO.fullmatch, texts)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # NumPy converts a zone to UTC, and says so
                try:
                    return as_days(np.array(texts, dtype="datetime64[us]"))
                except ValueError:
                    pass
        first_rows = dict(zip(reversed(texts), reversed(rows), strict=True))
        self._order = self._order or _order_of(texts, first_rows)
        days = {text: self._day(text, first_rows[text]) for text in dict.fromkeys(texts)}
        return np.array([days[text] for text in texts])

    def _day(self, text: str, row: int) -> float:
        from dateutil import parser

        if is_missing(text):
            return np.nan
        try:
            spelled = text
            if found := _DAY_OR_MONTH_FIRST.fullmatch(text):
                # Put in ISO order first: dateutil would swap an impossible month without a word.
                day, month = found.group(1, 3) if self._order == "dmy" else found.group(3, 1)
                year = parser.parserinfo().convertyear(int(found[4]), len(found[4]) == 4)
                spelled = f"{datetime.date(year, int(month), int(day))}{found[5] or ''}"
            elif re.fullmatch(r"[\d.]+", text) and not re.match(
                r"[12]\d{3}(\d{4}$|$|\.\d+\.)", text
            ):
                raise ValueError
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                moment, other = (
                    parser.parse(spelled, default=_EPOCH.replace(year=year))
                    for year in (1972, 1976)
                )
            if moment != other:  # the text gave no year
                raise ValueError
        except (ValueError, OverflowError) as error:
            order = f" in the order {self._order}" if self._order else ""
            raise DataError(
                f"Row {row}: {text!r:.60} is not a date{order}. Write it as 2024-01-31, or choose "
                "another --time column."
            ) from error
        if moment.tzinfo is not None:
            moment = moment.astimezone(datetime.timezone.utc).replace(tzinfo=None)
        return float((moment - _EPOCH) / datetime.timedelta(days=1))


def _order_of(texts: Sequence[str], first_rows: dict[str, int]) -> str | None:
    undecided = None
    for text in texts:
        if found := _DAY_OR_MONTH_FIRST.fullmatch(text):
            if max(int(found[1]), int(found[3])) > 12:
                return "dmy" if int(found[1]) > 12 else "mdy"
            if int(found[1]) != int(found[3]):
                undecided = undecided or text
    if undecided:
        raise DataError(
            f"Row {first_rows[undecided]}: the order of day and month in {undecided!r} is "
            "ambiguous. Give --date-order dmy or --date-order mdy."
        )
    return None
