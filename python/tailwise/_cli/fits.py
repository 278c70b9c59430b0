"""The fit and the levels that the flags ask for."""

from __future__ import annotations

import argparse
import re
from typing import Any

from tailwise._base.errors import DataError
from tailwise._base.settings import fit_arguments
from tailwise._calls import single
from tailwise._cli import output
from tailwise._cli.samples import linear_covariates, listed
from tailwise._data.days import DAYS_IN_YEAR
from tailwise._data.history import History
from tailwise._data.sample import Sample
from tailwise._results.confidence import Confidence
from tailwise._results.fit import Fit
from tailwise._results.methods import Method
from tailwise._text import summary
from tailwise._text.summary import ENDS

_FIT_COLUMNS = ("method", "n", "skipped", "k", "threshold", "gamma")
READ_COLUMNS = ("column", "first_date", "last_date", "per_year")
_LEVEL_COLUMNS = ("p", "years", "value", "low", "high", "trusted")


def covariate_of(sample: Sample, name: str) -> Any:
    """No values stand for the column that the sample has. The --time column stands for the year."""
    core = sample._core
    if core.has_covariate(name):
        return []
    return core.years() if core.years().size else 1970 + core.locals() / DAYS_IN_YEAR


def covariates_of(sample: Sample, options: argparse.Namespace) -> dict[str, Any]:
    return {
        role: {name: covariate_of(sample, name) for name in names}
        for role, names in linear_covariates(options).items()
    }


def given_of(options: argparse.Namespace, flag: str = "given") -> dict[str, float]:
    try:
        pairs = (word.rpartition("=") for word in listed(options, flag))
        return {name: float(value) for name, _, value in pairs}
    except ValueError as error:
        raise DataError(
            f"--{flag} takes NAME=VALUE, such as --{flag} year=2025."
            + " A FILE goes with --covariates." * (flag == "given")
        ) from error


def change_of(fit: Fit, options: argparse.Namespace) -> tuple[Any, dict[str, Any]] | None:
    """What --against asks for, and its record."""
    if not options.against:
        if options.event is not None:
            raise DataError("--event goes with --against NAME=VALUE.")
        return None
    from tailwise._text.change import record

    change = fit.against(**({} if options.covariates else given_of(options, "against")))
    ci = change.confidence(options.confidence, **interval_of(options))
    return change, record(change, options.event, ci, options.per_year)


def _flood(word: str) -> Any:
    """Brackets keep a range that begins with a minus from passing for a flag."""
    ends = re.split(r"\.\.|:|(?<=\d)-(?=\d)", word.strip("[]()"))
    return float(ends[0]) if len(ends) == 1 else [float(end) if end else None for end in ends]


def _history(words: list[str]) -> History:
    try:
        years, level, floods = int(words[0]), float(words[1]), list(map(_flood, words[2:]))
    except (ValueError, IndexError) as error:
        raise DataError(
            f"--history takes a count of years, a level and any floods, such as 71 2400 7500 "
            f"5000..6500, and not {' '.join(words)!r}."
        ) from error
    return History(years, level, floods)


def history_of(options: argparse.Namespace) -> list[History]:
    return list(map(_history, options.history or ()))


def placed(fit: Fit, options: argparse.Namespace) -> Fit:
    return fit.given(**given_of(options)) if options.given else fit


def fit_of(sample: Sample, method: Method, options: argparse.Namespace) -> Fit:
    if options.pool:
        raise DataError("--pool needs groups to pool. Name their column with --by.")
    covariates, history = covariates_of(sample, options), history_of(options)
    one = single.fit(
        sample, method, covariates=covariates, history=history, **fit_arguments(vars(options))
    )
    return placed(one, options)


def interval_of(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of a `confidence` call."""
    draws = {"kind": options.interval, "rng": options.seed, "threads": options.threads}
    if options.bootstrap is None:
        return draws
    if options.interval not in (None, "bootstrap"):
        raise DataError(f"--bootstrap does not go with --interval {options.interval}.")
    return draws | {"kind": "bootstrap", "draws": options.bootstrap}


def levels_of(fit: Fit, options: argparse.Namespace) -> tuple[Confidence, list[summary.Level]]:
    per_year = fit._rate(options.per_year)
    if options.years and options.volatility:
        fit.return_level(options.years)  # says why not
    if options.years and per_year is None:
        raise DataError("--years needs a rate. Give --time COLUMN or --per-year N.")
    if per_year is not None and (fit._core.has_levels() or options.years):
        fit.return_period(fit.threshold, per_year)  # these two only check their arguments
        fit.return_level(options.years or [], per_year)
    p = [*(options.p or []), *(1 / (period * per_year) for period in options.years or [])]
    draws = interval_of(options)
    ci = fit.confidence(options.confidence, **draws)
    return ci, summary.levels(fit, ci, p or None, options.per_year, draws)


def record_of(
    fit: Fit,
    ci: Confidence,
    levels: list[summary.Level],
    options: argparse.Namespace,
    change: tuple[Any, dict[str, Any]] | None,
) -> dict[str, Any]:
    interval = {"level": ci.level, "kind": ci.kind, "draws": ci.draws, "failed": ci.failed}
    interval |= {"gamma": list(ci.gamma), "assumptions": ci.assumptions}
    found = {**summary.record(fit, options.per_year), "confidence": interval, "levels": levels}
    return found | ({"change": change[1]} if change else {})


def columns_of(figures: dict[str, Any]) -> dict[str, Any]:
    """Three for each estimate with its interval."""
    return {
        name + f"_{end}" * (end != "value"): own[end]
        for name, own in figures.items()
        for end in ENDS
    }


def change_columns(record: dict[str, Any]) -> dict[str, Any]:
    if not (found := record.get("change")):
        return {}
    figures = {name: found[name] for name in ("probability_ratio", "intensity")}
    return {"event": found["event"]} | columns_of(figures)


def slopes_of(records: list[dict[str, Any]]) -> list[str]:
    return [name for name in max((r.get("params", {}) for r in records), key=len) if "." in name]


def print_records(records: list[dict[str, Any]], leading: tuple[str, ...]) -> None:
    """As CSV: a row for each record, with the columns of each level side by side."""
    count = max(len(record["levels"]) for record in records)
    suffixes = [""] if count == 1 else [f"_{i + 1}" for i in range(count)]
    levels = [name + suffix for suffix in suffixes for name in _LEVEL_COLUMNS]

    slopes, changes = slopes_of(records), max(map(change_columns, records), key=len)

    def row(record: dict[str, Any]) -> list[Any]:
        found = record["levels"] or [{}] * len(suffixes)
        return [
            *(record.get(name) for name in (*leading, *_FIT_COLUMNS)),
            *(level.get(name) for level in found for name in _LEVEL_COLUMNS),
            len(record.get("outliers", [])),
            " ".join(record["notes"]),
            len(record.get("suspects", [])),
            *(level.get("without_suspects") for level in found),
            *(record.get(name) for name in READ_COLUMNS),
            *((level.get("yearly") or {}).get(name) for level in found for name in ENDS),
            *(record.get("params", {}).get(name) for name in slopes),
            *[record.get("covariate_pvalue")] * bool(slopes),
            *record.get("keys", {}).values(),
            *map(change_columns(record).get, changes),
        ]

    # Programs may read columns by their place, so new ones go at the end.
    header = [*leading, *_FIT_COLUMNS, *levels, "outliers", "notes", "suspects"]
    header += [f"without_suspects{suffix}" for suffix in suffixes] + list(READ_COLUMNS)
    header += [f"yearly_{name}{suffix}" for suffix in suffixes for name in ENDS]
    header += [*slopes, *["covariate_pvalue"] * bool(slopes), *records[0].get("keys", {})]
    output.print_csv([*header, *changes], map(row, records))
