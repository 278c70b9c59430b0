"""What is asked of a file."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from tailwise._base.arguments import one_of, whole
from tailwise._base.errors import DataError
from tailwise._data import rows

Name = str | int  # of a column, or its number from 1


class Role(NamedTuple):
    """What a column beside the values is for. Its flag has its name."""

    least_code: float = math.inf  # a positive number below this is never guessed to be a code
    is_flag: bool = False  # it says yes or no
    is_covariate: bool = False
    may_be_constant: bool = False  # a number stands for itself, and not for a column
    is_any: bool = False  # it may hold words or dates, so its cells are read once all are in


ROLES = {
    "censored": Role(is_flag=True),
    "limit": Role(may_be_constant=True),
    "reported_above": Role(may_be_constant=True),
    "counts": Role(),
    **dict.fromkeys(rows.ROLES, Role(999, is_covariate=True)),
    "covariates": Role(999, is_any=True),
}


def flag_of(role: str) -> str:
    return "--" + role.replace("_", "-")


@dataclasses.dataclass(frozen=True)
class Request:
    """The settings of `read`. `beside` maps each role to its column, its columns or a number."""

    column: Name | None
    by: Name | Sequence[Name] | None
    time: Name | Sequence[Name] | None
    period: Any
    missing: Any
    keep: int | None
    tail: str
    sheet: str | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: int | None
    date_order: str | None
    keep_total: bool
    buckets: bool | Name | Sequence[Name] | None
    cumulative: bool
    beside: dict[str, Any]

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Request:
        beside = {role: given[role] for role in ROLES if given.get(role) is not None}
        own = cls(*(given.get(field.name) for field in dataclasses.fields(cls)[:-1]), beside)  # type: ignore[call-arg, arg-type]
        if own.decimal is not None:
            one_of(own.decimal, "decimal", (".", ","))
        if own.date_order is not None:
            one_of(own.date_order, "date_order", ("dmy", "mdy", "ymd"))
        if own.header is not None:
            whole(own.header, "header", least=0)
        for role, constant in own.constants.items():
            if not math.isfinite(constant):
                raise DataError(
                    f"{flag_of(role)} must be a finite number or a column, not {constant}."
                )
        return own

    @property
    def constants(self) -> dict[str, float]:
        """The roles that have one number for every row."""
        given = {role: one for role, one in self.beside.items() if ROLES[role].may_be_constant}
        return {role: float(one) for role, one in given.items() if isinstance(one, numbers.Real)}

    def columns_beside(self) -> Iterator[tuple[str, Name]]:
        for role, given in self.beside.items():
            if role not in self.constants:
                yield from ((role, one) for one in (given if isinstance(given, list) else [given]))

    @property
    def names(self) -> list[str]:
        """The columns that were asked for by name."""
        lists = (
            own if isinstance(own, (list, tuple)) else [own]
            for own in (self.by, self.time, self.buckets)
        )
        asked = (self.column, *chain(*lists), *(name for _, name in self.columns_beside()))
        return [name for name in asked if isinstance(name, str)]
