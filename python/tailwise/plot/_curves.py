"""Plots of estimates as curves: paths, influence functions and simulation studies."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._calls import single
from tailwise._results.influence import Influence
from tailwise._results.methods import Method, WeibullTail
from tailwise._results.study import Study
from tailwise._results.tables import Path
from tailwise.plot._style import (
    GREY,
    axis_name,
    literal,
    new_figure,
    plain_log_ticks,
    prepared,
    series,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Z = 1.959963984540054
_FIRST_K, _BARS = 20, 6


def _interval(path: Path, k: Any, name: str, p: float | None) -> tuple[Any, Any, Any]:
    few = single.path(path._sample, path.method, k=k)
    if p is None:
        margin = _Z * few.stderr[name]
        return few.k, few.params[name] - margin, few.params[name] + margin
    return few.k, *few.confidence().isf(p)


def _bar_places(k: Any, offset: float, logged: bool) -> Any:
    """A few of the sorted k, evenly spread, and moved along by a share of their distance."""
    shares = (np.arange(_BARS) + offset) / _BARS
    at = k[0] * (k[-1] / k[0]) ** shares if logged else k[0] + (k[-1] - k[0]) * shares
    return np.unique(k[np.searchsorted(k, at).clip(max=k.size - 1)])


def _label(method: Method) -> str:
    """With alpha even where it is the default, since paths are drawn to compare its values."""
    return method._words(always="alpha" if getattr(method, "alpha", 0) else "")


def _view(ax: Axes, first: float, logged_levels: bool) -> None:
    """Leaves out the wild ends of the paths, which would flatten the rest."""
    seen = [
        y[x >= first][thinned(int(np.sum(x >= first)), 300)]
        for x, y in (np.transpose(line.get_xydata()) for line in ax.lines)
    ]
    finite = np.concatenate([y[np.isfinite(y)] for y in seen])
    if finite.size <= 20:
        return
    low, middle, high = np.percentile(finite, [5, 50, 90])
    margin = max(0.8 * (high - low), 0.3 * abs(middle), 1e-9)
    if logged_levels and low > 0:
        ax.set(yscale="log", ylim=(low / 3, high * 3))
        plain_log_ticks(ax.yaxis)
    else:
        ax.set_ylim(low - margin, high + margin)


def paths(*paths: Path, ax: Axes | None = None, p: float | None = None, band: bool = True) -> Axes:
    """Estimates against k; with `p`, the level of that probability instead.

    One path has a 95% band, and several have bars. The view of a long path starts at k = 20.
    """
    if not paths or not all(isinstance(path, Path) for path in paths):
        raise DataError("Pass one or more results of tailwise.path.")
    names = ["theta" if isinstance(path.method, WeibullTail) else "gamma" for path in paths]
    level = axis_name(paths[0]._sample._core.column(), "level")
    subject = " or ".join(dict.fromkeys(names)) if p is None else f"{level} at p = {p:g}"
    ax = prepared(ax, "Estimate against k", "k, the number of top values used", subject)
    before = len(ax.get_legend_handles_labels()[0])
    spans = [path.k for path in paths] + [np.asarray(line.get_xdata()) for line in ax.lines]
    last = max(k.max() for k in spans)
    first = max(min(k.min() for k in spans), min(_FIRST_K, last // 10))
    logged = last > 10 * first
    for index, (path, name) in enumerate(zip(paths, names, strict=True), before):
        order = np.argsort(path.k)[thinned(len(path))]
        k = path.k[order]
        if p is None:
            values = (path.gamma if name == "gamma" else path.params[name])[order]
        else:
            values = single.path(path._sample, path.method, k=k).isf(p)
        style = series(index)
        ax.plot(k, values, label=_label(path.method), linewidth=1.4, **style)
        if not band or not (k := k[k >= first]).size:
            continue
        if before + len(paths) == 1:  # at a few hundred k: an interval costs more than an estimate
            ends = _interval(path, k[thinned(k.size, 300 if p is None else 60)], name, p)
            ax.fill_between(*ends, color=style["color"], alpha=0.15, linewidth=0)
        else:  # bands on top of each other would merge into grey
            at = _bar_places(k, 0.2 + index % 7 / 9, logged)
            ax.vlines(*_interval(path, at, name, p), color=style["color"], alpha=0.3, linewidth=4)
    _view(ax, first, p is not None)
    if logged:
        ax.set_xscale("log")
    if last > first:
        ax.set_xlim(first, last)
    if logged:
        plain_log_ticks(ax.xaxis)
    ax.legend(fontsize="small")
    return ax


def influence(found: Influence, ax: Axes | None, param: str, label: str) -> Axes:
    if param not in found.params:
        raise DataError(f"param must be one of {list(found.params)}, not {param!r}.")
    ax = prepared(
        ax, "Influence function", f"contaminating {found.variable}", f"influence on {param}"
    )
    order = np.argsort(found.points)
    points = found.points[order]
    ax.plot(points, found.params[param][order], label=literal(label), **series(len(ax.lines)))
    if points[0] > 0 and points[-1] > 50 * points[0]:
        ax.set_xscale("log")
    if label:
        ax.legend(fontsize="small")
    return ax


def study(found: Study) -> Figure:
    laws = list(dict.fromkeys(row["law"] for row in found.rows))
    methods = list(dict.fromkeys(row["method"] for row in found.rows))
    figure, grid = new_figure(len(laws), 3, (11, 0.7 + 2.4 * len(laws)))
    error = "" if found.p is None else " of log level"
    for law, axes in zip(laws, grid, strict=True):
        rows = [row for row in found.rows if row["law"] == law]
        for ax, key, name in zip(
            axes, ("median", "bias", "mse"), ("median", "bias", "MSE"), strict=True
        ):
            title = textwrap.fill(literal(str(law)), 42) if key == "median" else ""
            prepared(ax, title, "k", name + (error if key != "median" else ""))
            ax.title.set_fontsize("medium")
            for i, method in enumerate(methods):
                own = [row for row in rows if row["method"] == method]
                k = [i if row["k"] is None else row["k"] for row in own]
                marker = "osD^vP"[i % 6] if len(own) < 3 else None
                ax.plot(
                    k, [row[key] for row in own], label=literal(method), marker=marker, **series(i)
                )
            if rows[0]["k"] is None:
                ax.set(xlabel="k chosen by each fit", xticks=[])
        for truth in {row["truth"] for row in rows if np.isfinite(row["truth"])}:
            axes[0].axhline(truth, color=GREY, linewidth=0.8)
        axes[1].axhline(0, color=GREY, linewidth=0.8)
        logged = [(axes[2], "mse")] + [(axes[0], "median")] * (found.p is not None)
        for ax, key in logged:
            if any(0 < row[key] < np.inf for row in rows):
                ax.set_yscale("log")
                plain_log_ticks(ax.yaxis)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure  # type: ignore[no-any-return]
