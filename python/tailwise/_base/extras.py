"""Optional packages, loaded on use."""

from importlib import import_module
from typing import Any


def optional(module: str, extra: str) -> Any:
    """Imports a module, or says which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f'This needs {package}. Install it with: pip install "tailwise[{extra}]" '
            f'(in a source checkout: pip install ".[{extra}]")',
            name=package,
        ) from error
