"""From flags to methods and laws."""

from __future__ import annotations

import argparse
import ast
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tailwise._base.errors import DataError
from tailwise._results.methods import METHODS, NAMES, Method, named, settings_of

LAWS = (
    *("pareto", "frechet", "burr", "half_normal", "gamma", "weibull"),
    *("extended_pareto", "d_class", "truncated", "contaminated"),
)
# Each setting of any method, with the names of those that take it.
TAKERS = {
    setting.name: [
        name
        for name, (kind, fixed) in NAMES.items()
        if setting.name in vars(kind).keys() - fixed.keys()
    ]
    for method in METHODS
    for setting in settings_of(method)
}
SETTINGS = {setting.name: setting for method in METHODS for setting in settings_of(method)}


def flag_of(name: str) -> str:
    """A switch that is on by default has a flag that turns it off."""
    if name in SETTINGS:
        setting = SETTINGS[name]
        name = setting.flag or ("no-" + name if setting.value is True else name)
    return "--" + name.replace("_", "-")


def method(options: argparse.Namespace) -> Method:
    given = {n: getattr(options, n) for n in SETTINGS if getattr(options, n) is not None}
    # A robustness or a second-order parameter with no method named is taken to mean EPD.
    yearly = options.maxima or getattr(options, "history", None) or "prior" in given
    name = options.method or (
        "gev" if yearly else "epd" if {"alpha", "rho"} & set(given) else options.default_method
    )
    if yearly and options.method is None and set(given) <= {"outliers"}:
        given["prior"] = True
    kind, fixed = NAMES[name]
    for setting in given:
        if kind.name not in TAKERS[setting]:
            raise DataError(
                f"{flag_of(setting)} does not apply to {name}. It goes with --method "
                f"{' or '.join(TAKERS[setting])}."
            )
        if given[setting] != fixed.get(setting, given[setting]):
            raise DataError(f"{name} has its own {flag_of(setting)}. Use --method {kind.name}.")
    return kind(**given | fixed)


def listed_methods(texts: list[str]) -> dict[str, Method]:
    """Each is a name or a call, as "gev" or "epd(alpha=0.1)". Commas may part them too."""
    makers = {name: partial(named, name) for name in NAMES}
    parts = (part for text in texts for part in ([text] if "(" in text else text.split(",")))
    return {part.strip(): built(part, makers) for part in parts if part.strip()}


def built(text: str, makers: Mapping[str, Callable[..., Any]]) -> Any:
    """Reads "name" or "name(1, key=2)" as a call of one of `makers`. Nothing is evaluated."""
    known = {name.replace("-", "_"): maker for name, maker in makers.items()}

    def value(node: ast.expr) -> Any:
        if isinstance(node, ast.Name):
            return known[node.id.lower()]() if node.id.lower() in known else node.id
        if not isinstance(node, ast.Call):
            return ast.literal_eval(node)
        maker = known[ast.unparse(node.func).lower()]
        return maker(*map(value, node.args), **{str(k.arg): value(k.value) for k in node.keywords})

    try:
        result = value(
            ast.parse(re.sub(r"(?<=[a-z]{2})-(?=[a-z])", "_", text.strip()), mode="eval").body
        )
        if isinstance(result, Method) or hasattr(result, "rvs"):
            return result
    except DataError:
        raise
    except (SyntaxError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    raise DataError(
        f"Cannot read {text!r}. Write name(parameters), with one of: {', '.join(makers)}."
    )
