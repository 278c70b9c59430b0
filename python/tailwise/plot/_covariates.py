"""Plots of what the covariates of a fit do."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._base.hooks import provided
from tailwise._results.fit import Fit
from tailwise.plot._rows import against
from tailwise.plot._style import (
    DOTS,
    GREEN,
    PALE,
    VERMILION,
    axis_name,
    literal,
    outline,
    prepared,
    view_near,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: tuple[dict[str, Any], ...] = ({"color": VERMILION}, {"color": GREEN, "linestyle": "--"})


def covariates_of(fit: Fit) -> dict[str, Any]:
    """Each covariate's column, with a row for each of the sample's values."""
    names = (name.partition(".")[2] for name in fit.params if "." in name)
    return {name: fit.sample._core.covariate(name) for name in names}


def draw_levels(fit: Fit, ax: Axes, at: Any, rows: list[dict[str, float]]) -> float | None:
    """A rare level and a common one, at each row of covariates. Returns the first's probability."""
    rate = fit._rate(None)
    rarities = [100, 2] if np.isinf(fit.threshold) else [100, 10]
    if rate is None and np.isfinite(fit.threshold):
        rarities = [10 ** np.ceil(np.log10(fit.n / share)) for share in (1, 10)]
    rarities = [one for one in rarities if one * (rate or 1) > 1]
    p = [1 / (one * (rate or 1)) for one in rarities]
    levels = np.transpose([fit.given(**row).isf(p) for row in rows])
    for one, curve, style in zip(rarities, levels, _STYLES, strict=False):
        label = f"1-in-{one:,.0f} level" if rate is None else f"{one:g}-year level"
        ax.plot(at, curve, label=label, linewidth=1.2, zorder=1.9, **style)
    return p[0] if p else None


def covariate(fit: Fit, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The data and two levels against one covariate, the first by default.

    The other covariates are held at the values given to the fit, or else at their means. For a
    table of covariates, the default is the most important, and the level is the median over the
    rows that have about that value of it.
    """
    if fit._core.table():
        return against(fit, name, ax)
    columns = covariates_of(fit)
    if not columns:
        raise DataError("This fit has no covariates. Fit it with covariates=.")
    name = next(iter(columns)) if name is None else name
    if name not in columns:
        raise DataError(f"name must be one of {list(columns)}, not {name!r}.")
    values = fit.sample._core.values()
    usable = np.isfinite([values, *columns.values()]).all(axis=0)
    held = {one: own[usable].mean() for one, own in columns.items()} | fit._core.given_values()
    del held[name]
    others = literal(provided("summary").given_words({k: round(v, 3) for k, v in held.items()}))
    title = "Levels against a covariate" + (others if len(others) < 30 else ", the others held")
    ax = prepared(ax, title, axis_name(name, ""), axis_name(fit.sample._core.column(), "value"))
    order = np.argsort(columns[name][usable], kind="stable")
    across, values = columns[name][usable][order], values[usable][order]
    shown = outline(values)
    label = "data, whatever their other covariates" if held else "data"
    ax.plot(across[shown], values[shown], label=label, **(PALE if values.size > 500 else DOTS))
    at = np.linspace(across[0], across[-1], 15)
    rows = [{**held, name: value} for value in at]
    if (p := draw_levels(fit, ax, at, rows)) is not None:
        ends = np.transpose([fit.given(**row).confidence().isf(p) for row in rows])
        ax.fill_between(at, *ends, color=VERMILION, alpha=0.15, linewidth=0, label="95% interval")
    view_near(ax)
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
    return ax
