"""tailwise compare, and the report's comparison of a fit with other methods."""

from __future__ import annotations

import argparse
from typing import Any, NamedTuple

from tailwise._base.display import Grid, as_text
from tailwise._base.settings import fit_arguments, fit_options
from tailwise._calls.compare import OF_MAXIMA, OF_VALUES, compare, compared
from tailwise._cli import fits, methods, output
from tailwise._cli.samples import samples
from tailwise._data.history import add_history
from tailwise._data.sample import Sample
from tailwise._results.comparison import Comparison, Question
from tailwise._results.fit import Fit
from tailwise._text import comparison as words
from tailwise._text import summary


def run(options: argparse.Namespace) -> None:
    chosen = methods.listed_methods(options.methods) if options.methods else None
    sample = samples(options)[""]
    found = compare(
        sample,
        chosen,
        years=options.years,
        p=options.p,
        level=options.confidence,
        per_year=options.per_year,
        given=fits.given_of(options) or None,
        covariates=fits.covariates_of(sample, options) or None,
        history=fits.history_of(options) or None,
        **fit_arguments(vars(options)),
    )
    if options.plot:
        output.save_figure(found.plot().figure, options.plot)
    if options.json:
        read = summary.what_was_read(sample, found._question.per_year)
        output.print_json(
            {"tail": sample.tail, **read, **found.to_dict(), "remarks": sample.remarks}
        )
    elif options.csv:
        rows = found._flat_rows()
        output.print_csv(list(rows[0]), (row.values() for row in rows))
        output.print_remarks([summary.read_line(sample), *sample.remarks])
    else:
        print(as_text(found._blocks()))


class Beside(NamedTuple):
    found: Comparison
    grid: Grid
    measures: str
    notes: dict[str, list[str]]  # each note that the fit itself lacks, and the methods that have it


def beside(fit: Fit, sample: Sample, question: Question, lead: summary.Level) -> Beside:
    """The others choose their own k, and have no covariates. Those that do not take such data are
    left out, and so is the fit's own twin. `lead` is its level, with the interval asked for."""
    usual = OF_MAXIMA if fit.method._fits_maxima else OF_VALUES
    volatility = None if fit._core.shift() is None else "garch"
    options = fit_options({"bound": fit._core.bound(), "volatility": volatility})
    add_history(options, fit._history())
    others = {str(method): method for method in usual}
    (own, *rest), top = compared(sample._core, others, options, fit)
    twins = [one for one in rest if one.fit and one.fit.params == fit.params and one.fit.k == fit.k]
    assumes: dict[str, Any] = {str(method): tail for method, tail in usual.items()}
    if twins:
        own = own._replace(label=f"This fit, {twins[0].label}")
        assumes[own.label] = assumes[twins[0].label]
    found = Comparison(
        [own, *(one for one in rest if not (one.refused or one in twins))], top, question
    )
    (name,), first = question.headings(), found._rows[0]
    first |= {name: lead["value"], f"{name}_low": lead["low"], f"{name}_high": lead["high"]}
    said = {*fit.notes, *first["notes"]}
    rows: list[dict[str, Any]] = [
        row | {"notes": [n for n in row["notes"] if n not in said]} for row in found._rows
    ]
    cells = [
        [
            row["method"] + " *" * bool(row["notes"]),
            assumes.get(row["method"], ""),
            *words.fit_cells(row),
            *words.level_cells(row, name),
            *words.measure_cells(found, row),
        ]
        for row in rows
    ]
    header = ["method", "tail assumed", "k", "gamma", "level", f"{100 * question.level:g}% low"]
    grid = Grid([*header, "high", *words.measures(found).values()], cells)
    return Beside(found, grid, words.measures_in_words(found), words.notes_by_method(rows))
