"""tailwise total, and the total that a report can show."""

from __future__ import annotations

import argparse
from typing import Any

from tailwise._base.display import Block, as_text
from tailwise._base.errors import DataError, FitError
from tailwise._cli import fits, output
from tailwise._cli.samples import EXAMPLES
from tailwise._data.sample import Sample
from tailwise._results.fit import Fit
from tailwise._results.methods import Method
from tailwise._results.total import Terms, Total, TotalConfidence
from tailwise._text import summary
from tailwise._text import total as words


def with_layer(options: argparse.Namespace) -> argparse.Namespace:
    """In a total, --limit is the layer's. The reader gets --policy-limit in its place."""
    given = {**vars(options), "retention": options.retention or 0.0}
    if isinstance(options.limit, str):
        raise DataError(
            "In a total, --limit is the width of the layer, and takes a number. Name a column of "
            "limits that censor the losses with --policy-limit."
        )
    if options.example and options.per_year is None:
        given["per_year"] = EXAMPLES[options.example][1]
    terms = Terms.of(given | {"deductible": options.deductible or 0.0})
    return argparse.Namespace(**given | {"terms": terms, "limit": options.policy_limit})


def of_report(options: argparse.Namespace) -> argparse.Namespace:
    """A report has a total if it is given a retention."""
    if options.retention is not None:
        if options.by is not None:
            raise DataError("A report shows the total of one series. Use tailwise total --by.")
        return with_layer(options)
    for name in ("deductible", "reinstatements", "dispersion", "policy_limit"):
        if getattr(options, name) is not None:
            flag = name.replace("_", "-")
            raise DataError(f"--{flag} is for a total. Give --retention too, or 0 for every loss.")
    return options


def total_of(
    fit: Fit, options: argparse.Namespace
) -> tuple[Total, TotalConfidence, dict[str, Any]]:
    if options.per_year is None and fit.sample.per_year is None:
        raise DataError("A total needs a rate. Give --time COLUMN, --period or --per-year N.")
    total = Total(fit, options.terms)
    ci = total.confidence(options.confidence, **fits.interval_of(options))
    if any(not years > 1 for years in options.years or ()):
        raise DataError("A total's return period must be over a year. Check --years.")
    p = [1 / years for years in options.years or ()]
    if options.run.__name__ == "total":  # a report's are of single values
        p += options.p or []
    return total, ci, words.record(total, ci, p)


def _about(fit: Fit, options: argparse.Namespace) -> list[Block]:
    read = [summary.read_line(fit.sample, options.per_year, fit), *fit.sample.remarks]
    return [f"{summary.headline(fit)}, gamma = {fit.gamma:.3g}.", " ".join(read)]


def _flat(found: dict[str, Any]) -> dict[str, Any]:
    columns = {name: found[name] for name in ("per_year", "frequency", "dispersion", "count")}
    figures = {name: found[name] for name in ("mean", "premium")}
    figures |= {f"return_level({level['years']:.12g})": level for level in found["levels"]}
    figures[f"expected_shortfall({words.SHORTFALL})"] = found["expected_shortfall"]
    return columns | fits.columns_of(figures) | {"notes": " ".join(found["notes"])}


def show(fit: Fit, options: argparse.Namespace) -> None:
    total, ci, found = total_of(fit, options)
    if options.plot:
        from tailwise.plot._total import total as draw

        output.save_figure(draw(total, None, ci).figure, options.plot)
    if options.json:
        output.print_json({**found, "fit": summary.record(fit, options.per_year)})
    elif options.csv:
        row = _flat(found)
        output.print_csv(list(row), [row.values()])
        output.print_remarks(fit.sample.remarks)
    else:
        print(as_text([*words.blocks(found), *_about(fit, options)]))


def show_groups(groups: dict[Any, Sample], method: Method, options: argparse.Namespace) -> None:
    from tailwise._cli.groups import fitter

    if options.plot:
        raise DataError("--plot draws one total, so it does not go with --by.")
    fit_of, records = fitter(groups, method, options)[0], []
    blocks: list[Block] = []
    for name in groups:
        record: dict[str, Any] = {"group": ", ".join(name) if isinstance(name, tuple) else name}
        blocks.append(f"{options.by}: {record['group']}")
        try:
            fit = fit_of(name)
            found = total_of(fit, options)[2]
            record |= {"status": "ok", **found, "fit": summary.record(fit, options.per_year)}
            blocks += [*words.blocks(found), *_about(fit, options)]
        except (DataError, FitError) as error:
            record |= {"status": getattr(error, "status", "bad_data"), "notes": [str(error)]}
            blocks.append(str(error))
        records.append(record)
    flat = [_flat(r) if r["status"] == "ok" else {"notes": r["notes"][0]} for r in records]
    if len(header := max(flat, key=len)) == 1:
        raise DataError(f"No group has a total. The first: {flat[0]['notes']}")
    if options.json:
        output.print_json({"by": options.by, "groups": records})
    elif options.csv:
        pairs = zip(records, flat, strict=True)
        rows = ([r["group"], r["status"], *map(own.get, header)] for r, own in pairs)
        output.print_csv(["group", "status", *header], rows)
        output.print_remarks(list(dict.fromkeys(r for s in groups.values() for r in s.remarks)))
    else:
        print(as_text(blocks))
