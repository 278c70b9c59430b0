"""--covariates and --given FILE: a fit to a table of covariates, and its levels for each row."""

from __future__ import annotations

import argparse
import os
import re
from typing import Any

from tailwise._base.display import Block, grid_of
from tailwise._base.errors import DataError
from tailwise._base.settings import fit_arguments
from tailwise._calls import single
from tailwise._calls.job import refuse_table
from tailwise._cli import fits, output
from tailwise._cli.samples import linear_covariates, missing_codes, sample_and_table
from tailwise._data.covariate_table import Holds
from tailwise._files.covariate_file import names_in, read_table
from tailwise._files.layout import name_key
from tailwise._files.spelling import is_missing
from tailwise._results.fit import Fit
from tailwise._results.given import GivenRows, kinds_in
from tailwise._results.methods import Method
from tailwise._text import rows as words


def given_file(options: argparse.Namespace) -> str | None:
    (first, *more) = options.given or [None]
    return first if first and not more and ("=" not in first or os.path.exists(first)) else None


def _cell(name: str, text: str, holds: Holds | None) -> Any:
    if holds != "numbers" or not text:
        return text
    try:
        return float(
            {"true": 1, "false": 0}.get(text.casefold(), "nan" if is_missing(text) else text)
        )
    except ValueError as error:
        raise DataError(f"--given {name} takes a number, not {text!r}.") from error


def fit_of(method: Method, options: argparse.Namespace) -> Fit:
    """At the row that --given NAME=VALUE names, if it does."""
    if options.by is not None or options.pool:
        refuse_table(method)
    if roles := linear_covariates(options):
        raise DataError(f"Give --covariates or --{next(iter(roles))}, not both.")
    sample, table = sample_and_table(options)
    fit = single.fit(
        sample,
        method,
        covariates=table,
        history=fits.history_of(options),
        **fit_arguments(vars(options)),
    )
    if not options.given or given_file(options):
        return fit
    kinds = kinds_in(fit._core)
    comma = f",(?=(?:{'|'.join(map(re.escape, kinds))})=)"  # a category may have commas of its own
    pairs = [part.partition("=") for word in options.given for part in re.split(comma, word)]
    return fit.given(**{name: _cell(name, text, kinds.get(name)) for name, _, text in pairs})


class Answers:
    """For the rows of the file that --given names. If it has the fitted column too, `sf` says how
    unusual each of its values is."""

    def __init__(self, fit: Fit, file: str, options: argparse.Namespace) -> None:
        wanted, column = kinds_in(fit._core), str(fit.sample._core.column())
        settings = {
            name: getattr(options, name)
            for name in ("delimiter", "decimal", "encoding", "date_order")
        }
        if os.path.isfile(file) and name_key(column) in map(
            name_key, names_in(file, next(iter(wanted)), **settings)
        ):
            wanted[column] = "numbers"
        codes = (missing_codes(options.missing) or {}).items()
        missing = {name: own for name, own in codes if name is None or name in wanted}
        table = read_table(file, wanted, missing=missing or None, **settings)
        rows = GivenRows(fit._core, table, options.threads)
        asked: list[tuple[str, tuple[Any, ...]]] = [("isf", (p,)) for p in options.p or ()]
        asked += [("return_level", (years, options.per_year)) for years in options.years or ()]
        kind = "bootstrap" if options.bootstrap else options.interval
        asked = asked or [("isf", (p,)) for p in words.USUAL_P]
        self.columns = words.columns_of(rows, asked, options.confidence, kind)
        if column in wanted:
            values = table.columns[column].values
            self.columns |= {"value": values, "sf": rows.sf(values)}
        self.notes, self._level = rows.notes, options.confidence

    def record(self) -> dict[str, Any]:
        return {**{name: own.tolist() for name, own in self.columns.items()}, "notes": self.notes}

    def print_csv(self) -> None:
        output.print_csv(
            list(self.columns), zip(*(c.tolist() for c in self.columns.values()), strict=True)
        )

    def blocks(self) -> list[Block]:
        size = len(self.columns["row"])
        title = f"Levels and their {100 * self._level:g}% intervals for {size:,} rows"
        title += ", all of which `tailwise fit --csv` gives:" if size > 12 else ":"
        grid = grid_of(self.columns)
        header = [name.rpartition(")_")[2] for name in grid.header]
        return [title, grid._replace(header=header), *(f"Note: {note}" for note in self.notes)]
