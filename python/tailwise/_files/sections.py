"""Text in sections that run from [Name] to [END], as hydrological archives write it."""

from __future__ import annotations

import re

from tailwise._base.errors import DataError
from tailwise._data.times import as_days, ends_of

_SECTION = re.compile(r"^\[([^\]\n]+)\] *\n(.*?)^\[end\]", re.I | re.M | re.S)
_FIRST_MONTH = re.compile(r"water year, *([a-z]{3})", re.I)


def _period(line: str, month: str) -> tuple[float, float]:
    """A first and a last date or year. A year has the number of the one that it begins in."""
    first, _, last = (part.strip() for part in line.partition(","))
    if not first.isdecimal():
        return ends_of([first, last or first])
    start, end = as_days([f"1 {month} {first}", f"1 {month} {int(last or first) + 1}"])
    return start, end


def table_in(text: str, remarks: list[str]) -> str:
    """The longest section is the table. Other lines, and the rows in any period that a section
    calls rejected, become comments, so that every row keeps its number."""
    sections = list(_SECTION.finditer(text))
    if not sections or text[: sections[0].start()].strip() or text[sections[-1].end() :].strip():
        return text
    table = max(sections, key=lambda section: section[2].count("\n"))
    listed = "".join(own[2] for own in sections if "rejected" in own[1].lower())
    rows = table[2].splitlines(keepends=True)
    if listed.strip():
        month = found[1] if (found := _FIRST_MONTH.search(text)) else "Jan"
        try:
            periods = [_period(line, month) for line in listed.splitlines() if line.strip()]
            days = as_days([row.partition(",")[0] for row in rows])
        except (DataError, ValueError) as error:
            raise DataError(
                f"The file lists rejected periods, which cannot be matched to its rows. {error} "
                "Remove those rows and the list."
            ) from error
        gone = [any(start <= day < end for start, end in periods) for day in days]
        rows = ["#" * out + row for row, out in zip(rows, gone, strict=True)]
        count, named = sum(gone), "; ".join(listed.split("\n")[:-1])
        remarks.append(f"Left out {count} row{'s' * (count != 1)} that the file rejects: {named}.")
    remarks.append(f"Read the section {table[1]!r}.")
    above, below = (re.sub(r"(?m)^(?=.)", "#", own) for own in text.split(table[2], 1))
    return above + "".join(rows) + below
