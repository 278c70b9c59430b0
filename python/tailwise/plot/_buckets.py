"""Plots of a histogram's buckets."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._results.fit import Fit
from tailwise.plot._style import BLUE, GREY, axis_name, plain_log_ticks, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _facing_up(fit: Fit) -> tuple[Any, Any, int]:
    """The counts and the edges from the first filled bucket to the last, and their sign."""
    counts, edges = fit.sample._core.histogram()
    first, last = np.flatnonzero(counts)[[0, -1]]
    sign = 1 if fit.sample.tail == "upper" else -1
    return (
        counts[first : last + 1][::sign].astype(float),
        sign * edges[first : last + 2][::sign],
        sign,
    )


def at_edges(fit: Fit) -> tuple[Any, Any]:
    """The inner edges of the filled buckets, the most extreme first, and the share beyond each."""
    counts, edges, sign = _facing_up(fit)
    beyond, beside = np.cumsum(counts[::-1])[:-1] / fit.n, (counts[1:] + counts[:-1])[::-1] > 0
    return sign * edges[-2:0:-1][beside], beyond[beside]


def bucket_counts(fit: Fit, ax: Axes) -> None:
    """The count of each bucket, beside the count that the fit expects."""
    counts, edges, sign = _facing_up(fit)
    name = axis_name(fit.sample._core.column(), "level", fit.sample.tail)
    prepared(ax, "Counts in the buckets", name, "count")
    logs = 0 < 30 * edges[1] < edges[-2] and edges[0] >= 0
    # An open bucket is drawn as wide as its neighbour, and so is one from zero on a log scale.
    if np.isinf(edges[0]) or (logs and edges[0] == 0):
        edges[0] = edges[1] ** 2 / edges[2] if logs else 2 * edges[1] - edges[2]
    if is_open := np.isinf(edges[-1]):
        edges[-1] = edges[-2] ** 2 / edges[-3] if logs else 2 * edges[-2] - edges[-3]
    ax.stairs(counts, edges, fill=True, color="#cccccc", label="data")
    if is_open:
        style: dict[str, Any] = {"fill": False, "hatch": "//", "color": GREY, "linewidth": 0}
        ax.stairs(counts[-1:], edges[-2:], label="open bucket", **style)
    if fit._core.yearly_rate() is None:  # or else its probabilities are not those of one value
        expected = -fit.n * np.diff(np.r_[1, fit.sf(sign * edges[1:-1]), 0])
        ax.stairs(expected, edges, baseline=None, color=BLUE, linewidth=1.5, label="fit")
    ax.set(yscale="log", ylim=(0.3, 3 * counts.max()))
    if logs:
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis)
    ax.legend(fontsize="small")
