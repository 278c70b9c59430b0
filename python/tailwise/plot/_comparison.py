"""The plot of a comparison of methods."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.display import number, printable
from tailwise._base.errors import DataError
from tailwise._results.comparison import Comparison
from tailwise.plot._fits import curve_probabilities, levels_axes, levels_over_data
from tailwise.plot._style import GREY, literal, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS: dict[str, Any] = {"alpha": 0.35, "linewidth": 3}


def comparison(found: Comparison, ax: Axes | None) -> Axes:
    """Each curve runs as far as its fit does. Bars give the intervals of the rarest level asked."""
    question = found._question
    fits, per_year = found._drawn, question.rate
    if not fits:
        raise DataError("No method has an estimate, so there is nothing to draw. See the notes.")
    # The data are drawn as the fit that sets the most of them apart sees them.
    lead = max(fits.values(), key=lambda fit: (fit.outliers.size + fit.suspects.size, fit.k))
    ax = levels_axes(lead, ax, per_year)
    sign, rate = 1 if lead.sample.tail == "upper" else -1, lead._rate(per_year) or 1
    periods = [1 / (p * rate) for p in question.p if not question.yearly] + list(question.years)
    furthest = max(periods)
    name = question.headings()[periods.index(furthest) - len(periods)]
    drawn = []
    for index, row in enumerate(row for row in found._rows if row["method"] in fits):
        own, style = fits[row["method"]], series(index)
        own_rate = own._rate(per_year) or 1
        p = curve_probabilities(own, min(0.1 / own.n, 0.5 / (furthest * own_rate)))
        drawn.append(sign * own.isf(p))
        label = literal(printable(row["method"])).lstrip("_")
        ax.plot(1 / (p * own_rate), drawn[-1], label=label, linewidth=1.4, **style)
        ends = sign * np.array([row[f"{name}_low"], row[f"{name}_high"]])
        at = furthest * 1.07 ** (index - (len(fits) - 1) / 2)
        ax.vlines(at, *ends.clip(-1e100, 1e100), color=style["color"], **_BARS)
    label = f"{100 * question.level:g}% intervals at {number(furthest)}"
    ax.vlines([], [], [], color=GREY, label=label, **_BARS)
    levels_over_data(ax, lead, per_year, np.ravel(drawn))
    return ax
