"""The plot of a year's total."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailwise._base.hooks import provided
from tailwise._results.total import Total, TotalConfidence
from tailwise.plot._style import BLUE, DOTS, GREEN, axis_name, plain_log_ticks, prepared, view_near

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def total(year: Total, ax: Axes | None, ci: TotalConfidence | None = None) -> Axes:
    sample, terms, ci = year._fit.sample, year._terms, ci or year.confidence()
    layer = provided("total").layer_words(terms.retention, terms.limit, sample.tail)
    name = "yearly total of " + axis_name(sample._core.column(), "the losses")
    if terms.deductible or terms.reinstatements is not None:
        name = "what the treaty pays in a year"
    ax = prepared(ax, f"A year's total {layer}", "return period in years", name)
    longest = min(max(1000, 10 / max(year.sf(0.0), 1e-6)), 1e7)
    periods = np.geomspace(1.02, longest, 150)
    levels = year.return_level(periods)
    ax.plot(periods, levels, color=BLUE, label="fit")
    few = np.geomspace(1.02, longest, 40)
    low, high = ci.return_level(few)
    label = f"{100 * ci.level:g}% interval"
    ax.fill_between(few, low, high, color=BLUE, alpha=0.15, linewidth=0, label=label)
    if past := sorted(year._core.past(), reverse=True):
        ax.plot(len(past) / (np.arange(len(past)) + 0.5), past, label="years on record", **DOTS)
    if np.isfinite(year.mean):
        ax.axhline(year.mean, color=GREEN, linestyle="--", linewidth=1, label="mean")
    ax.set_xscale("log")
    if 0 < 8 * levels[0] < levels[-1] and min(past, default=1) > 0:
        ax.set_yscale("log")
    view_near(ax)
    if ax.get_yscale() == "log":
        plain_log_ticks(ax.yaxis)
    ax.legend(fontsize="small")
    return ax
