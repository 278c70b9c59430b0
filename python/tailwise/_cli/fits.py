"""The levels that the flags ask of a fit, and the fits of groups."""

from __future__ import annotations

import argparse
from typing import Any

from tailwise._base.display import as_text, number
from tailwise._base.errors import DataError, FitError
from tailwise._calls import single
from tailwise._cli import output
from tailwise._cli.samples import listed
from tailwise._data.days import DAYS_IN_YEAR
from tailwise._data.sample import Sample
from tailwise._results.confidence import Confidence
from tailwise._results.fit import Fit
from tailwise._results.methods import Method
from tailwise._text import summary, years

_FIT_COLUMNS = ("method", "n", "skipped", "k", "threshold", "gamma")
_READ_COLUMNS = ("column", "first_date", "last_date", "per_year")
_LEVEL_COLUMNS = ("p", "years", "value", "low", "high", "trusted")
_ENDS = ("value", "low", "high")


def fit_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: getattr(options, name) for name in ("k", "threshold", "target", "bound", "threads")
    }


def _covariate(sample: Sample, name: str) -> Any:
    """No values stand for the column that the sample has. The --time column stands for the year."""
    core = sample._core
    if core.has_covariate(name):
        return []
    return core.years() if core.years().size else 1970 + core.locals() / DAYS_IN_YEAR


def _given(options: argparse.Namespace) -> dict[str, float]:
    try:
        pairs = (word.rpartition("=") for word in listed(options, "given"))
        return {name: float(value) for name, _, value in pairs}
    except ValueError as error:
        raise DataError("--given takes NAME=VALUE, such as --given year=2025.") from error


def fit_of(sample: Sample, method: Method, options: argparse.Namespace) -> Fit:
    covariates = {
        role: {name: _covariate(sample, name) for name in listed(options, role)}
        for role in ("location", "scale")
    }
    one = single.fit(sample, method, covariates=covariates, **fit_settings(options))
    return one.given(**_given(options)) if options.given else one


def levels_of(fit: Fit, options: argparse.Namespace) -> tuple[Confidence, list[summary.Level]]:
    per_year = fit.sample.per_year if options.per_year is None else options.per_year
    if options.years and per_year is None:
        raise DataError("--years needs a rate. Give --time COLUMN or --per-year N.")
    if per_year is not None and (fit._core.has_levels() or options.years):
        fit.return_period(fit.threshold, per_year)  # these two only check their arguments
        fit.return_level(options.years or [], per_year)
    p = [*(options.p or []), *(1 / (period * per_year) for period in options.years or [])]
    draws: dict[str, Any] = {"kind": options.interval, "rng": options.seed}
    if options.bootstrap is not None:
        if options.interval not in (None, "bootstrap"):
            raise DataError(f"--bootstrap does not go with --interval {options.interval}.")
        draws = {"kind": "bootstrap", "draws": options.bootstrap, "rng": options.seed}
    ci = fit.confidence(options.confidence, threads=options.threads, **draws)
    return ci, summary.levels(
        fit, ci, p or None, options.per_year, {**draws, "threads": options.threads}
    )


def record_of(
    fit: Fit, ci: Confidence, levels: list[summary.Level], options: argparse.Namespace
) -> dict[str, Any]:
    interval = {"level": ci.level, "kind": ci.kind, "draws": ci.draws, "failed": ci.failed}
    interval |= {"gamma": list(ci.gamma), "assumptions": ci.assumptions}
    return {**summary.record(fit, options.per_year), "confidence": interval, "levels": levels}


def _slopes(records: list[dict[str, Any]]) -> list[str]:
    return [name for name in max((r.get("params", {}) for r in records), key=len) if "." in name]


def print_records(records: list[dict[str, Any]], leading: tuple[str, ...]) -> None:
    """As CSV: a row for each record, with the columns of each level side by side."""
    count = max(len(record["levels"]) for record in records)
    suffixes = [""] if count == 1 else [f"_{i + 1}" for i in range(count)]
    levels = [name + suffix for suffix in suffixes for name in _LEVEL_COLUMNS]

    slopes = _slopes(records)

    def row(record: dict[str, Any]) -> list[Any]:
        found = record["levels"] or [{}] * len(suffixes)
        return [
            *(record.get(name) for name in (*leading, *_FIT_COLUMNS)),
            *(level.get(name) for level in found for name in _LEVEL_COLUMNS),
            len(record.get("outliers", [])),
            " ".join(record["notes"]),
            len(record.get("suspects", [])),
            *(level.get("without_suspects") for level in found),
            *(record.get(name) for name in _READ_COLUMNS),
            *((level.get("yearly") or {}).get(name) for level in found for name in _ENDS),
            *(record.get("params", {}).get(name) for name in slopes),
            *[record.get("covariate_pvalue")] * bool(slopes),
        ]

    # Programs may read columns by their place, so new ones go at the end.
    header = [*leading, *_FIT_COLUMNS, *levels, "outliers", "notes", "suspects"]
    header += [f"without_suspects{suffix}" for suffix in suffixes] + list(_READ_COLUMNS)
    header += [f"yearly_{name}{suffix}" for suffix in suffixes for name in _ENDS]
    header += [*slopes, *["covariate_pvalue"] * bool(slopes)]
    output.print_csv(header, map(row, records))


def _remarks_of(records: list[dict[str, Any]]) -> list[str]:
    """Those that every group has, and then each group's own."""
    shared = [r for r in records[0]["remarks"] if all(r in record["remarks"] for record in records)]
    own = [(one["group"], r) for one in records for r in one["remarks"] if r not in shared]
    return [
        *shared,
        *(f"{group}: {remark}" for group, remark in own if "blank or missing" not in remark),
    ]


def _cells(levels: list[Any], count: int) -> list[str]:
    cells = ["{} ({}, {})".format(*(number(v[end]) for end in _ENDS)) if v else "" for v in levels]
    return (cells + [""] * count)[:count]


def _print_groups(records: list[dict[str, Any]], by: str, remarks: list[str]) -> None:
    rarities = [summary.rarity(v) for v in max((r["levels"] for r in records), key=len)]
    timing = [name for name in _READ_COLUMNS[1:] if any(record[name] for record in records)]
    bursts = [record for record in records if (record.get("yearly") or {}).get("leads")]
    yearly = [f"{rarity}, yearly" for rarity in rarities if bursts]
    slopes = _slopes(records)
    figures = [
        "n",
        "skipped",
        *timing,
        "k",
        "threshold",
        "gamma",
        *["covariate_pvalue"] * bool(slopes),
    ]
    rows = [
        [
            *(record.get(name) for name in ("group", *figures)),
            *(record.get("params", {}).get(name) for name in slopes),
            *_cells([level.get("yearly") for level in record["levels"]], len(yearly)),
            *_cells(record["levels"], len(rarities)),
            record["status"],
        ]
        for record in records
    ]
    header = [
        by,
        *(name.replace("_", " ") for name in figures),
        *slopes,
        *yearly,
        *rarities,
        "status",
    ]
    notes = [f"{record['group']}: {note}" for record in records for note in record["notes"]]
    notes += [
        f"{record['group']}, yearly: {note}"
        for record in records
        for note in (record.get("yearly") or {}).get("notes", [])
        if bursts and note not in record["notes"]
    ]
    print(
        as_text(
            [
                output.grid(header, rows),
                *([years.difference(bursts[0]["tail"])] if bursts else []),
                *[summary.NO_LEVELS] * (not rarities),
                f"Read the column {records[0]['column']!r}.",
                *remarks,
                *notes,
            ]
        )
    )


def fit_groups(groups: dict[str, Sample], method: Method, options: argparse.Namespace) -> None:
    if options.plot:
        raise DataError("--plot draws one fit, so it does not go with --by.")
    placed = options.given or not (options.location or options.scale)
    if placed and not options.p and not options.years:  # the same columns for every group
        if options.per_year or any(sample.per_year for sample in groups.values()):
            options.years = [100.0]
        else:
            options.p = summary.usual_probabilities(max(one.n for one in groups.values()), None)[
                1:2
            ]
    records = []
    for name, sample in groups.items():
        record: dict[str, Any] = {"group": name, "status": "ok", "method": method.name}
        record |= {**summary.what_was_read(sample, options.per_year), "remarks": sample.remarks}
        record |= {"k": None, "threshold": None, "gamma": None}
        try:
            one = fit_of(sample, method, options)
            record |= record_of(one, *levels_of(one, options), options)
        except (DataError, FitError) as error:
            record |= {"status": getattr(error, "status", "bad_data"), "levels": []}
            record["notes"] = [str(error)]
        records.append(record)
    if not any(record["status"] == "ok" for record in records):
        raise DataError(f"No group has an estimate. The first: {records[0]['notes'][0]}")
    remarks = _remarks_of(records)
    if options.json:
        output.print_json({"by": options.by, "groups": records})
    elif options.csv:
        print_records(records, ("group", "status"))
        output.print_remarks(remarks)
    else:
        _print_groups(records, options.by, remarks)
