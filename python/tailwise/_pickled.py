"""The names under which pickles find things, whichever module holds them today."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from tailwise._base.storage import from_bytes
from tailwise._data.labels import Layout

# Pickles of 0.1 name these modules for what is public.
_FORMER = (
    *("_api", "_confidence", "_diagnostics", "_errors", "_fit", "_influence", "_many"),
    *("_methods", "_sample", "_study", "_tables"),
)
_PRIVATE: dict[str, Any] = {"_storage": from_bytes, "_labels": Layout}


def _public(name: str) -> Any:
    root = sys.modules["tailwise"]
    if name not in root.__all__:
        raise AttributeError(f"tailwise has no {name!r}")
    return getattr(root, name)


def keep_former_modules() -> None:
    """Private things are pickled as they always were."""
    for name in (*_FORMER, *_PRIVATE):
        module = sys.modules[f"tailwise.{name}"] = ModuleType(f"tailwise.{name}")
        vars(module)["__getattr__"] = _public
        if name in _PRIVATE:
            _PRIVATE[name].__module__ = module.__name__
            setattr(module, _PRIVATE[name].__name__, _PRIVATE[name])


def settle_names(public: Iterable[Any]) -> None:
    """Public things are pickled as `tailwise.NAME`."""
    for item in public:
        if not item.__module__.endswith("_core"):
            item.__module__ = "tailwise"
