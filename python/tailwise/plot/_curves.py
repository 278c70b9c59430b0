"""Plots of estimates as curves: paths, influence functions and simulation studies."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._calls import single
from tailwise._results.influence import Influence
from tailwise._results.methods import WeibullTail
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


def _band(path: Path, k: Any, name: str, p: float | None) -> tuple[Any, Any, Any]:
    """At a few hundred k: a standard error costs more than an estimate."""
    few = single.path(path._sample, path.method, k=k[thinned(k.size, 300 if p is None else 60)])
    if p is None:
        margin = _Z * few.stderr[name]
        return few.k, few.params[name] - margin, few.params[name] + margin
    return few.k, *few.confidence().isf(p)


def paths(*paths: Path, ax: Axes | None = None, p: float | None = None, band: bool = True) -> Axes:
    """Estimates against k with 95% bands; with `p`, the level of that probability instead."""
    if not paths or not all(isinstance(path, Path) for path in paths):
        raise DataError("Pass one or more results of tailwise.path.")
    names = ["theta" if isinstance(path.method, WeibullTail) else "gamma" for path in paths]
    level = axis_name(paths[0]._sample._core.column(), "level")
    subject = " or ".join(dict.fromkeys(names)) if p is None else f"{level} at p = {p:g}"
    ax = prepared(ax, "Estimate against k", "k, the number of top values used", subject)
    seen: list[float] = []
    for path, name in zip(paths, names, strict=True):
        order = np.argsort(path.k)[thinned(len(path))]
        k = path.k[order]
        if p is None:
            values = (path.gamma if name == "gamma" else path.params[name])[order]
        else:
            values = single.path(path._sample, path.method, k=k).isf(p)
        style = series(len(ax.get_legend_handles_labels()[0]))
        ax.plot(k, values, label=str(path.method), linewidth=1.4, **style)
        if band:
            ax.fill_between(*_band(path, k, name, p), color=style["color"], alpha=0.15, linewidth=0)
        seen += list(values[thinned(k.size, 300)])
    for line in ax.lines[: -len(paths)]:
        seen += list(np.asarray(line.get_ydata())[thinned(len(line.get_ydata()), 300)])  # type: ignore[arg-type]
    finite = np.array(seen)[np.isfinite(seen)]
    if finite.size > 20:  # the wild ends of a path would flatten the rest
        low, middle, high = np.percentile(finite, [5, 50, 90])
        margin = max(0.8 * (high - low), 0.3 * abs(middle), 1e-9)
        if p is not None and low > 0:
            ax.set(yscale="log", ylim=(low / 3, high * 3))
            plain_log_ticks(ax.yaxis)
        else:
            ax.set_ylim(low - margin, high + margin)
    if max(path.k.max() / path.k.min() for path in paths) > 30:
        ax.set_xscale("log")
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
