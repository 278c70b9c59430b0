"""The names under which pickles find things, whichever module holds them today."""

from __future__ import annotations

import sys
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


def settle_names(public: dict[str, Any]) -> None:
    """Public things are pickled as `tailwise.NAME`, and the private ones as they always were."""
    for name in (*_FORMER, *_PRIVATE):
        module = sys.modules[f"tailwise.{name}"] = ModuleType(f"tailwise.{name}")
        vars(module).update(public)
        if name in _PRIVATE:
            _PRIVATE[name].__module__ = module.__name__
            setattr(module, _PRIVATE[name].__name__, _PRIVATE[name])
    for item in public.values():
        if not item.__module__.endswith("_core"):
            item.__module__ = "tailwise"
