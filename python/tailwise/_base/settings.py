"""The settings of methods and the options of calls, as the C++ library describes them."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.arguments import one_of, real, thread_count, whole
from tailwise._base.errors import DataError


class Setting(NamedTuple):
    name: str
    value: Any  # its default
    kind: str  # "number", "count", "switch", "word" or "pair"
    words: list[str]  # what it takes in place of a number
    help: str
    flag: str  # if that does not follow from the name

    @property
    def choices(self) -> tuple[str, ...]:
        """Python says None where C says "none"."""
        return tuple(word for word in self.words if word != "none")

    def checked(self, value: Any) -> Any:
        if self.kind == "count" and not (self.words and isinstance(value, str)):
            return whole(value, self.name, least=int(self.value != 0))
        if self.kind == "switch":
            if not isinstance(value, (bool, np.bool_)):
                raise DataError(f"{self.name} must be True or False, not {value!r}.")
            return bool(value)
        if self.kind == "word":
            return self.choices[one_of(value, self.name, self.choices)]
        if self.kind == "pair" and value is not None:
            if isinstance(value, (str, Mapping, Set)) or np.shape(np.array(value, object)) != (2,):
                raise DataError(f"{self.name} must be a pair, {self.help}, not {value!r}.")
            return tuple(real(part, self.name) for part in value)
        if "none" in self.words and (value is None or (isinstance(value, str) and value == "none")):
            return None
        if isinstance(value, str) and self.words:
            if value not in self.words:
                allowed = " or ".join(map(repr, self.words))
                raise DataError(f"{self.name} must be a number or {allowed}, not {value!r}.")
            return value
        return None if value is None and self.value is None else real(value, self.name)


OF_FIT, OF_MONITOR = ([Setting(*fields) for fields in each] for each in _core.options())


def picked(settings: list[Setting], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments, or of the parsed flags, that give such settings."""
    return {s.name: s.checked(v) for s in settings if (v := arguments.get(s.name)) is not None}


def fit_arguments(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The options among them as keywords for `fit`, which unlike `fit_options` can be pickled."""
    return picked(OF_FIT, arguments) | {"threads": arguments["threads"]}


def fit_options(arguments: Mapping[str, Any]) -> _core.FitOptions:
    return _core.FitOptions(picked(OF_FIT, arguments), thread_count(arguments.get("threads")))
