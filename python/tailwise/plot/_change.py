"""The plot of a change: the levels before and after, and the event."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from tailwise._base.arguments import real
from tailwise._base.display import number
from tailwise._base.hooks import provided
from tailwise._results.change import Change
from tailwise.plot._fits import scatter
from tailwise.plot._style import BLUE, GREY, VERMILION, axis_name, literal, prepared, view_near

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def change(found: Change, event: float | None, ax: Axes | None, rate: float | None = None) -> Axes:
    x = found.record if event is None else real(event, "event")
    ratio, now = found.probability_ratio(x), found.factual
    rate = now._rate(rate)
    title = "impossible in both" if math.isnan(ratio) else f"probability ratio {number(ratio)}"
    ax = prepared(
        ax,
        f"The event of {x:.6g}: {title.replace('inf', 'infinite')}",
        f"return period in {'years' if rate else 'observations'}",
        axis_name(now.sample._core.column(), "level"),
    )
    rate = rate or 1
    laws = ((now, VERMILION, "-"), (found.counterfactual, BLUE, "--"))
    edge = 0.2 / now.n if now._core.yearly_rate() is None else 1e-3
    chances = [p for fit, *_ in laws if (p := fit.sf(x)) > 1e-4 * edge]
    scatter(ax, now, lambda value, p: (1 / (p * rate), value))
    ax.lines[0].set_label("data, moved to the factual covariates")
    for fit, colour, dashes in laws:
        most = min(fit.sf(fit.threshold), 0.98) if math.isfinite(fit.threshold) else 0.98
        p = np.geomspace(most, min(edge, most, *chances) / 3, 30)
        p = np.r_[np.linspace(p[0], p[2], 10, endpoint=False), p[2:]]  # a whole law bends there
        label = literal(provided("summary").given_words(fit._core.given_values()).strip())
        ax.plot(1 / (p * rate), fit.isf(p), color=colour, linestyle=dashes, label=label)
        ends = fit.confidence().isf(p)
        ax.fill_between(1 / (p * rate), *ends, color=colour, alpha=0.15, linewidth=0)
    ax.plot(1 / (np.array(chances) * rate), [x] * len(chances), "o", color="black", zorder=3)
    ax.axhline(x, color=GREY, linewidth=0.9, linestyle=":", label="the event")
    ax.set_xscale("log")
    view_near(ax)
    ax.legend(fontsize="small", title="bands are 95% intervals", title_fontsize="small")
    return ax
