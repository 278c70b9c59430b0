"""Checks the types of scalar arguments. Their ranges are checked by the C++ core."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from tailwise._base.errors import DataError


def real(value: Any, name: str) -> float:
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, (bool, str, bytes, complex, np.complexfloating, np.ndarray)):
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise DataError(f"{name} must be a number, not {value!r}.")


def real_or_none(value: Any, name: str) -> float | None:
    return None if value is None else real(value, name)


def whole(value: Any, name: str, least: int = 1) -> int:
    if type(value) is int and least <= value < 2**62:
        return value
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise DataError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise DataError(f"{name} must be at least {least}, not {value}.")
    if int(value) >= 2**62:
        raise DataError(f"{name} is larger than any data set could be.")
    return int(value)


def as_utf8(name: str) -> str:
    """Bytes that were no UTF-8 are written as escapes."""
    return name.encode(errors="backslashreplace").decode()


def one_of(value: Any, name: str, allowed: tuple[str, ...]) -> int:
    if not isinstance(value, str) or value not in allowed:
        raise DataError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
    return allowed.index(value)


def is_lower(tail: Any) -> bool:
    return tail is not None and one_of(tail, "tail", ("upper", "lower")) == 1


def omits(nan_policy: Any) -> bool:
    return one_of(nan_policy, "nan_policy", ("raise", "omit")) == 1


def thread_count(threads: Any) -> int:
    return 0 if threads is None else min(whole(threads, "threads"), 4096)


def k_list(k: Any) -> list[int]:
    """A number or a sequence of them. None, meaning every k, is the empty list."""
    if k is None:
        return []
    listed = [whole(one, "k") for one in (k if np.iterable(k) and not isinstance(k, str) else [k])]
    if not listed:
        raise DataError("The list of k is empty. Give at least one, or leave it out.")
    return listed


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise DataError("rng must be a seed of 0 or more, a NumPy Generator or None.") from error
