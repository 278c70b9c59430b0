"""Lets a result present itself without importing the layers that do it."""

from collections.abc import Callable
from typing import Any

_LOADERS: dict[str, Callable[[], Any]] = {}


def provide(**loaders: Callable[[], Any]) -> None:
    """The package's root says here what stands behind each name. Each loads on first use."""
    _LOADERS.update(loaders)


def provided(name: str) -> Any:
    return _LOADERS[name]()
