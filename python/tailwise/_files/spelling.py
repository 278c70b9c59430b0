"""What a cell of any type holds. The core knows how text spells a number."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any

from tailwise import _core


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return _core.is_missing(cell)
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return _core.is_number(cell.encode(errors="replace"))
    return isinstance(cell, (int, float, Decimal)) and not isinstance(cell, bool)


def split_unit(cell: Any) -> tuple[Any, str]:
    return _core.split_unit(cell) if isinstance(cell, str) else (cell, "")
