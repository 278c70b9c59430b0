"""Prints results for people and for pipelines."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from tailwise._base.display import Grid, number, printable
from tailwise._base.errors import DataError
from tailwise._base.storage import write_whole
from tailwise._text.summary import strict


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(strict(record), allow_nan=False))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would start a new row at a carriage return, and run a formula.
        text = "".join(c if c == "\xa0" else printable(c) for c in value)
        return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + text
    return "" if isinstance(value, float) and math.isnan(value) else value


def print_csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)


def print_remarks(remarks: list[str]) -> None:
    """On standard error. If that is full or gone, the work goes on without them."""
    for remark in remarks if sys.stderr else ():
        with contextlib.suppress(OSError):
            print(f"tailwise: {printable(remark)}", file=sys.stderr)


def grid(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Grid:
    def cell(value: Any) -> str:
        return number(value) if isinstance(value, float) else "" if value is None else str(value)

    return Grid(list(header), [list(map(cell, row)) for row in rows])


def save_figure(figure: Any, file: str) -> None:
    form = os.path.splitext(file)[1].lower().removeprefix(".") or "png"
    if form not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise DataError(f"Cannot draw into a .{form} file. Use .png, .svg or .pdf.")
    image = io.BytesIO()
    figure.savefig(image, format=form, dpi=120)
    write_whole(file, image.getvalue())
