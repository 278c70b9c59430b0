"""Says where a keyword belongs that a call does not take."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from tailwise._base.errors import DataError
from tailwise._results.methods import METHODS, as_method, settings_of

Call = TypeVar("Call", bound=Callable[..., Any])


class UnknownKeyword(DataError, TypeError):
    """Python itself would raise the second."""


def _remedy(name: str, value: Any, method: Any) -> str:
    own = as_method(method)
    for kind in (type(own), *METHODS.values()):
        if any(setting.name == name for setting in settings_of(kind.name)):
            changed = own._changed() if kind is type(own) else {}
            kept = "".join(f"{key}={old!r}, " for key, old in changed.items() if key != name)
            call = f"{kind.__name__}({kept}{name}={value!r:.30})"
            return f"It is a setting of a method: pass tailwise.{call}."
    if name in ("time", "period", "keep", "censored", "reported_above", "counts"):
        return f"Give it to the data, as in tailwise.Sample(x, {name}=...)."
    if name in ("edges", "buckets", "cumulative"):
        return "Make a histogram of the data, as in tailwise.histogram(counts, edges)."
    if name in ("p", "years", "per_year", "level"):
        return "Ask the result, as in isf(p), return_level(years, per_year) or confidence(level)."
    if name in ("column", "by"):
        return "Pass one column, or use fit_many(table, column=..., by=...)."
    return "Its help lists what it does take."


def explains_keywords(call: Call) -> Call:
    @functools.wraps(call)
    def explained(*placed: Any, **named: Any) -> Any:
        try:
            return call(*placed, **named)
        except TypeError:
            known = inspect.signature(call).parameters
            if (name := next((name for name in named if name not in known), None)) is None:
                raise
        method = {**dict(zip(known, placed, strict=False)), **named}.get("method", "auto")
        title = call.__qualname__.removesuffix(".__init__")
        raise UnknownKeyword(f"{title} takes no {name}. {_remedy(name, named[name], method)}")

    return cast(Call, explained)
