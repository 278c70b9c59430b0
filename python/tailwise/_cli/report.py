"""The self-contained HTML report."""

from __future__ import annotations

import argparse
import base64
import io
from collections.abc import Sequence
from functools import partial
from importlib import resources
from typing import Any, NamedTuple

from tailwise import _core
from tailwise._base.display import Block, number
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._cli.comparison import beside
from tailwise._cli.fits import change_of
from tailwise._cli.total import total_of
from tailwise._data.sample import Sample
from tailwise._results.comparison import Question
from tailwise._results.confidence import Confidence
from tailwise._results.fit import Fit
from tailwise._results.tables import Batch
from tailwise._text import change, summary, total, years
from tailwise.plot import mean_excess, pooling, series, weights
from tailwise.plot._change import change as draw_change
from tailwise.plot._fits import diagnostics
from tailwise.plot._style import new_figure
from tailwise.plot._total import total as draw_total

_MOST_ROWS_LISTED = 200


def _embedded(figure: Any) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    optional("matplotlib.pyplot", "plot").close(figure)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


class Section(NamedTuple):
    title: str
    blocks: list[Block]
    figure: str


def sections_of(fit: Fit, options: argparse.Namespace) -> list[Section]:
    """Those that the flags add. The fit's own notes stand elsewhere on the page."""
    said = [f"Note: {note}" for note in fit.notes]

    def section(title: str, blocks: list[Block], draw: Any) -> Section:
        figure, ((ax,),) = new_figure(1, 1, (10, 4.5))
        draw(ax)
        return Section(title, [one for one in blocks if one not in said], _embedded(figure))

    found = []
    if asked := change_of(fit, options):
        drawn = partial(draw_change, asked[0], options.event, rate=options.per_year)
        found.append(section("What has changed", change.blocks(asked[1]), drawn))
    if options.retention is not None:
        year, ci, record = total_of(fit, options)
        drawn = partial(draw_total, year, ci=ci)
        found.append(section("A year's total", total.blocks(record), drawn))
    return found


def _page(sections: Sequence[Section] = (), **parts: Any) -> str:
    jinja2 = optional("jinja2", "plot")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["number"] = number
    template = resources.files("tailwise._cli").joinpath("report.html").read_text(encoding="utf-8")
    page = environment.from_string(template)
    return str(page.render(version=_core.VERSION, sections=sections, **parts))


def _of_single_values(fit: Fit) -> str | None:
    if fit.sample._core.is_histogram():
        return None
    figure, ((left, right),) = new_figure(1, 2, (10, 3.5))
    mean_excess(fit.sample, ax=left)
    try:
        weights(fit, ax=right)
    except DataError:  # more counted values than can be listed
        right.remove()
    return _embedded(figure)


def render(
    fit: Fit,
    sample: Sample,
    ci: Confidence,
    levels: list[summary.Level],
    title: str,
    command: str,
    given_rate: float | None,
    sections: list[Section],
) -> str:
    first = summary.leading_levels(fit, levels)
    year = fit._leading(given_rate) if first else None
    lead = (first or levels)[(len(first or levels) - 1) // 2]
    outliers, suspects = summary.apart_grids(fit, _MOST_ROWS_LISTED)
    asked = ([], [lead["years"]]) if "years" in lead else ([lead["p"]], [])
    others = beside(fit, sample, Question(*asked, ci.level, given_rate, year is not None), lead)
    figure, ((ax,),) = new_figure(1, 1, (10, 5))
    others.found.plot(ax)
    curves, in_time = _embedded(figure), None
    if fit.sample._core.time_range() or fit._core.given_values():
        figure, ((ax,),) = new_figure(1, 1, (10, 3.5))
        series(fit, ax=ax)
        in_time = _embedded(figure)
    return _page(
        sections,
        title=title,
        fit=fit,
        ci=ci,
        lead=lead,
        read=summary.read_line(fit.sample, given_rate, fit),
        headline=summary.headline(fit),
        rarity=summary.rarity(lead),
        levels=summary.level_grids(fit, levels, ci.level),
        year=year,
        difference=years.difference(fit.sample.tail),
        notes=[*fit.notes, *summary.yearly_notes(fit, given_rate)],
        parameters=summary.parameter_grid(fit, ci),
        outliers=outliers,
        suspects=suspects,
        comparison=others,
        curves=curves,
        low_threshold=fit._core.low_threshold(),
        figures=[_embedded(diagnostics(fit, given_rate, ci)), _of_single_values(fit)],
        in_time=in_time,
        command=command,
    )


def render_groups(blocks: list[Block], batch: Batch | None, title: str, command: str) -> str:
    figure = None if batch is None else _embedded(pooling(batch).figure)
    alt = "Each group's shape by itself, and once it is pooled"
    return _page(title=title, blocks=blocks, figure=figure, alt=alt, command=command)


def render_rows(
    blocks: list[Block], fit: Fit, title: str, command: str, sections: list[Section]
) -> str:
    """For a fit to a table of covariates."""
    alt = "The fit beside the data, and its checks"
    return _page(
        sections, title=title, blocks=blocks, figure=_embedded(fit.plot()), alt=alt, command=command
    )
