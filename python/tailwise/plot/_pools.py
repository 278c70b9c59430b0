"""The plot of a pooled batch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailwise._base.errors import DataError
from tailwise._results.tables import Batch
from tailwise.plot._style import BLUE, CROSSES, DOTS, literal, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN, _MOST_NAMED = 3000, 10


def pooling(batch: Batch, *, ax: Axes | None = None) -> Axes:
    """Each series' shape by itself and once it is pooled, with the odd series named."""
    found = batch.pooling
    if found is None:
        raise DataError("This batch was not pooled. Fit it with pool=True.")
    own, pooled = batch._core.own_shapes(), batch._core.gamma()
    title = f"The shapes of {found.series:,} pooled series"
    ax = prepared(ax, title, "series, in the order of their own shapes", "gamma")
    order = np.argsort(own)[: np.count_nonzero(~np.isnan(own))]
    place = np.full(own.size, np.nan)
    place[order] = np.arange(1, order.size + 1)
    shown = order[:: order.size // _MOST_DRAWN + 1]
    ax.plot(place[shown], own[shown], label="by itself", **DOTS)
    ax.plot(
        place[shown], pooled[shown], label="as fitted", **{**DOTS, "color": BLUE, "marker": "s"}
    )
    centre, spread, _ = found.shape
    ax.axhline(centre, color=BLUE, linewidth=1)
    band = centre - 2 * spread, centre + 2 * spread
    ax.axhspan(*band, color=BLUE, alpha=0.12, linewidth=0, label="95% of the true shapes")
    if odd := [batch._rows[label] for label in found.odd]:
        ax.plot(place[odd], own[odd], label="odd", markersize=9, **CROSSES)
    for label, row in zip(found.odd, odd if len(odd) <= _MOST_NAMED else [], strict=False):
        side = 1 if place[row] < order.size / 2 else -1
        ax.annotate(
            literal(str(label)),
            (place[row], own[row]),
            xytext=(8 * side, -3),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            fontsize="small",
        )
    ax.legend(fontsize="small")
    return ax
