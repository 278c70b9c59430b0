"""What is said about the year's most extreme value, beside a fit of single values."""

from __future__ import annotations

from typing import Any

from tailwise._base.errors import DataError, FitError
from tailwise._results.fit import Fit


def rate_of(fit: Fit, per_year: float | None = None) -> float | None:
    """How many of the values that the fit describes a year has."""
    if per_year is None:
        return fit.sample.per_year if fit._core.yearly_rate() is None else 1.0
    return per_year


def extreme(tail: str) -> str:
    return "the year's highest value" if tail == "upper" else "the year's lowest value"


def difference(tail: str) -> str:
    return (
        f"The extremes come in bursts, so the levels of {extreme(tail)} come first: they count a "
        "storm once, where the levels of single values count each of its values."
    )


def leading(fit: Fit, per_year: float | None = None) -> Fit | None:
    """The yearly fit, if dated values cluster and there is one."""
    try:
        return fit.yearly(per_year) if fit._core.has_storms() else None
    except (DataError, FitError):
        return None


def record(fit: Fit, per_year: float | None = None) -> dict[str, Any] | None:
    """How the yearly fit was made, or why there is none. None without a rate."""
    if rate_of(fit, per_year) is None:
        return None
    found: dict[str, Any] = {"leads": fit._core.has_storms()}
    try:
        year = fit.yearly(per_year)
    except (DataError, FitError) as error:
        notes = [f"There are no yearly levels. {error}"]
        return {"leads": False, "k": None, "gamma": None, "explanation": "", "notes": notes}
    found |= {"k": year.k, "gamma": year.gamma, "explanation": year.explanation}
    return found | {"notes": year.notes}
