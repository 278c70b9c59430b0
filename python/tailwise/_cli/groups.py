"""The fits of the groups of a file, each on its own or pooled."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from tailwise._base.display import Block, as_text, number
from tailwise._base.errors import DataError, FitError
from tailwise._base.settings import fit_arguments
from tailwise._calls.job import Job, fitted
from tailwise._cli import fits, output
from tailwise._cli.fits import READ_COLUMNS, slopes_of
from tailwise._cli.samples import linear_covariates
from tailwise._data.labels import Layout
from tailwise._data.rows import ROLES
from tailwise._data.sample import Sample
from tailwise._results.fit import Fit
from tailwise._results.methods import Method
from tailwise._results.pooling import Pooling
from tailwise._results.tables import Batch
from tailwise._text import summary, years
from tailwise._text.summary import ENDS


def _remarks_of(records: list[dict[str, Any]]) -> list[str]:
    """Those that every group has, and then each group's own."""
    records = [record for record in records if record["n"] or record["skipped"]]
    shared = [r for r in records[0]["remarks"] if all(r in record["remarks"] for record in records)]
    own = [(one["group"], r) for one in records for r in one["remarks"] if r not in shared]
    return [
        *shared,
        *(f"{group}: {remark}" for group, remark in own if "blank or missing" not in remark),
    ]


def _cells(levels: list[Any], count: int) -> list[str]:
    cells = ["{} ({}, {})".format(*(number(v[end]) for end in ENDS)) if v else "" for v in levels]
    return (cells + [""] * count)[:count]


def blocks_of(records: list[dict[str, Any]], by: str, pooling: Pooling | None) -> list[Block]:
    rarities = [summary.rarity(v) for v in max((r["levels"] for r in records), key=len)]
    timing = [name for name in READ_COLUMNS[1:] if any(record[name] for record in records)]
    bursts = [record for record in records if (record.get("yearly") or {}).get("leads")]
    yearly = [f"{rarity}, yearly" for rarity in rarities if bursts]
    slopes = slopes_of(records)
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
    at = summary.given_words(max((record.get("given", {}) for record in records), key=len))
    notes = [f"The levels are those{at}."] * bool(at)
    notes += [f"{record['group']}: {note}" for record in records for note in record["notes"]]
    notes += [
        f"{record['group']}, yearly: {note}"
        for record in records
        for note in (record.get("yearly") or {}).get("notes", [])
        if bursts and note not in record["notes"]
    ]
    changes = max(map(fits.change_columns, records), key=len)
    changed = ([r["group"], *map(fits.change_columns(r).get, changes)] for r in records)
    return [
        output.grid(header, rows),
        *[output.grid([by, *(n.replace("_", " ") for n in changes)], changed)] * bool(changes),
        *(pooling._blocks() if pooling else []),
        *([years.difference(bursts[0]["tail"])] if bursts else []),
        *[summary.NO_LEVELS] * (not rarities),
        f"Read the column {max(record['column'] or '' for record in records)!r}.",
        *_remarks_of(records),
        *notes,
    ]


def _pooled(groups: dict[Any, Sample], method: Method, options: argparse.Namespace) -> Batch:
    roles = linear_covariates(options)
    names = [(ROLES.index(role), name) for role, own in roles.items() for name in own]

    def with_years(sample: Sample) -> Sample:
        for _, name in names:
            if sample.n and len(values := fits.covariate_of(sample, name)):
                sample = Sample._around(
                    sample._core.with_covariate(name, np.asarray(values, float))
                )
        return sample

    settings = fit_arguments(vars(options))
    job = Job(method, settings, None, False, pool=True, covariates=tuple(names))
    table = fitted(job.of_list(list(map(with_years, groups.values()))))
    return Batch(table, Layout((len(groups),), keys=list(groups)))


def fitter(
    groups: dict[Any, Sample], method: Method, options: argparse.Namespace
) -> tuple[Callable[[Any], Fit], Batch | None]:
    """What gives the fit of a group by its name, and their batch if they are pooled."""
    if options.history:
        raise DataError("--history belongs to one series, so it does not go with --by.")
    if not options.pool:
        return lambda name: fits.fit_of(groups[name], method, options), None
    batch = _pooled(groups, method, options)
    return lambda name: fits.placed(batch.at(name), options), batch


def records_of(
    groups: dict[Any, Sample], method: Method, options: argparse.Namespace
) -> tuple[list[dict[str, Any]], Batch | None]:
    """One for each group, and their batch if they are pooled."""
    placed = options.given or not linear_covariates(options)
    if placed and not options.p and not options.years:  # the same columns for every group
        if options.volatility:
            options.p = [0.01]
        elif options.per_year or any(sample.per_year for sample in groups.values()):
            options.years = [100.0]
        else:
            reach = max(map(summary.reach_of, groups.values()))
            options.p = summary.usual_probabilities(reach, None)[1:2]
    records, (fit_of, batch) = [], fitter(groups, method, options)
    for name, sample in groups.items():
        record: dict[str, Any] = {"group": name, "status": "ok", "method": method._called}
        if isinstance(name, tuple):
            keys = dict(zip(options.by.split(","), name, strict=True))
            record |= {"group": ", ".join(name), "keys": keys}
        record |= {**summary.what_was_read(sample, options.per_year), "remarks": sample.remarks}
        record |= {"k": None, "threshold": None, "gamma": None}
        try:
            one = fit_of(name)
            ci, levels = fits.levels_of(one, options)
            record |= fits.record_of(one, ci, levels, options, fits.change_of(one, options))
        except (DataError, FitError) as error:
            record |= {"status": getattr(error, "status", "bad_data"), "levels": []}
            record["notes"] = [str(error)]
        records.append(record)
    if not any(record["status"] == "ok" for record in records):
        raise DataError(f"No group has an estimate. The first: {records[0]['notes'][0]}")
    return records, batch


def fit_groups(groups: dict[Any, Sample], method: Method, options: argparse.Namespace) -> None:
    if options.plot and not options.pool:
        raise DataError("--plot draws one fit or a pool, so with --by it needs --pool.")
    records, batch = records_of(groups, method, options)
    pooling = None if batch is None else batch.pooling
    if options.plot and batch is not None:
        from tailwise.plot import pooling as draw

        output.save_figure(draw(batch).figure, options.plot)
    if options.json:
        pooled = {"pooling": pooling._record()} if pooling else {}
        output.print_json({"by": options.by, "groups": records, **pooled})
    elif options.csv:
        fits.print_records(records, ("group", "status"))
        output.print_remarks([*_remarks_of(records), *(pooling._sentences() if pooling else [])])
    else:
        print(as_text(blocks_of(records, options.by, pooling)))
