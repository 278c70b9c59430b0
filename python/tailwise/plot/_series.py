"""Plots of values in their order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.days import stamps_of
from tailwise._data.timeline import dates_of_index
from tailwise._results.backtest import Backtest
from tailwise._results.fit import Fit
from tailwise.plot._covariates import covariates_of, draw_levels
from tailwise.plot._style import (
    BLUE,
    CROSSES,
    DOTS,
    PALE,
    RINGS,
    VERMILION,
    axis_name,
    outlier_label,
    outline,
    prepared,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _finished(ax: Axes, dated: bool) -> Axes:
    if dated:
        dates = optional("matplotlib.dates", "plot")
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=5)
    return ax


def _moving_levels(fit: Fit, ax: Axes, at: Any, rows: Any) -> None:
    """For a fit with covariates: its levels at each row's own."""
    if not (columns := {name: own[rows] for name, own in covariates_of(fit).items()}):
        return
    usable = np.flatnonzero(np.isfinite(list(columns.values())).all(axis=0))
    usable = usable[np.argsort(at[usable], kind="stable")][:: usable.size // 1000 + 1]
    draw_levels(
        fit, ax, at[usable], [{name: own[i] for name, own in columns.items()} for i in usable]
    )


def series(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """The data in their order, with the most extreme hundredth marked and any trend drawn."""
    sample = fit.sample
    if sample._core.is_histogram():
        raise DataError("A histogram's values are in no order. Use plot.survival to see its edges.")
    places, times, values = sample._core.labels(), sample._core.times(), sample._core.values()
    present = np.flatnonzero(~np.isnan(values))
    at = (stamps_of(times) if times.size else places)[present]
    places, values = places[present], values[present]
    whole = sample._core.kept() == fit.n
    title = "The series" if whole else f"The {values.size:,} values that were kept"
    title += "" if fit._core.shift() is None else ", rescaled to the next value's volatility"
    ax = prepared(
        ax,
        title,
        "date" if times.size else sample._core.label_word(),
        axis_name(sample._core.column(), "value"),
    )
    shown = outline(values)
    ax.plot(at[shown], values[shown], label="data", **(PALE if values.size > 500 else DOTS))
    count = min(max(fit.n // 100, 10), fit.k, 2000)
    top = np.setdiff1d(sample.positions(count), np.r_[fit.outliers, fit.suspects])
    for marked, label, style in (
        (top, f"top {count:,}", {**DOTS, "color": BLUE}),
        (fit.suspects, "suspect", RINGS),
        (fit.outliers, outlier_label(fit), CROSSES),
    ):
        if (own := np.isin(places, marked)).any():
            ax.plot(at[own], values[own], label=label, **style)
    _moving_levels(fit, ax, at, present)
    return _finished(ax, bool(times.size))


def backtest(check: Backtest, ax: Axes | None) -> Axes:
    at = check.labels if (times := dates_of_index(check.labels)) is None else stamps_of(times.local)
    at = np.asarray(at) if np.asarray(at).dtype.kind in "Miuf" else np.arange(len(at))
    dated = at.dtype.kind == "M"
    title = f"{check.observed:,} exceedances, where {check.expected:,.1f} were expected"
    years = check.method._fits_maxima and not dated and at.size and 1000 < at[0] < 3000
    across = "date" if dated else "year" if years else "position"
    ax = prepared(ax, title, across, axis_name(check._column, "value"))
    shown, passed = outline(check.values), check.exceeded
    ax.plot(at[shown], check.values[shown], label="data", **PALE)
    ax.plot(
        at[shown], check.levels[shown], color=BLUE, linewidth=1, label=f"level at p = {check.p:g}"
    )
    ax.plot(at[passed], check.values[passed], label="exceedance", **{**DOTS, "color": VERMILION})
    return _finished(ax, dated)
