"""What the plots share. Series differ in dash as well as in colour."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tailwise._base.display import number, printable
from tailwise._base.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY = "#444444"
DOTS: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 3, "color": GREY}
PALE: dict[str, Any] = {**DOTS, "markersize": 1.5, "color": "#999999", "rasterized": True}
CROSSES: dict[str, Any] = {"linestyle": "none", "marker": "x", "color": VERMILION}
RINGS: dict[str, Any] = {"linestyle": "none", "marker": "o", "color": ORANGE, "fillstyle": "none"}


def series(index: int) -> dict[str, Any]:
    colours = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY)
    dashes = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
    return {"color": colours[index % len(colours)], "linestyle": dashes[index % len(dashes)]}


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.2)) -> Any:
    pyplot = optional("matplotlib.pyplot", "plot")
    return pyplot.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)


def prepared(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    ready: Axes = new_figure()[1][0, 0] if ax is None else ax
    ready.set(title=title, xlabel=x, ylabel=y)
    ready.grid(color="#dddddd", linewidth=0.6)
    ready.set_axisbelow(True)
    return ready


def outlier_label(fit: Any) -> str:
    return "discounted" if fit._core.low_threshold() is None else "low outlier"


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's dollar signs as mathematics."""
    parsed = optional("matplotlib", "plot").rcParams["text.parse_math"]
    return text.replace("$", r"\$") if parsed else text


def axis_name(column: str | None, otherwise: str, tail: str = "upper") -> str:
    """The column's name if it has one. Give the tail if a lower one is mirrored."""
    name = printable(column or otherwise)
    name = literal(name if len(name) <= 50 else name[:47] + "...")
    return f"-{name}" if tail == "lower" else name


def thinned(size: int, most: int = 1500) -> NDArray[np.int64]:
    """Indices that keep all of the far tail, and enough of the rest to look the same."""
    if size <= most:
        return np.arange(size)
    steps = np.concatenate([np.geomspace(1, size, most * 2 // 3), np.linspace(1, size, most // 3)])
    return np.unique(steps.round().astype(np.int64)) - 1


def plain_log_ticks(axis: Any) -> None:
    """Numbers such as 20 and 50 in place of powers, where the range is short."""
    ticker = optional("matplotlib.ticker", "plot")
    low, high = sorted(axis.get_view_interval())
    if high < 300 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high > 5 * low else "all"))
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: number(value)))
        axis.set_minor_formatter(ticker.NullFormatter())


def view_near(ax: Axes) -> None:
    """Lets a band run off the plot, where showing it whole would flatten the data."""
    scale = ax.yaxis.get_transform()
    drawn = np.concatenate([np.asarray(line.get_ydata(), float) for line in ax.lines])
    drawn = scale.transform(drawn[drawn > 0] if ax.get_yscale() == "log" else drawn)
    drawn = drawn[np.isfinite(drawn)]
    if drawn.size and (span := np.ptp(drawn)) > 0:
        low, high = scale.transform(np.array(ax.get_ylim()))
        ends = max(low, drawn.min() - span / 4), min(high, drawn.max() + span / 2)
        ax.set_ylim(*scale.inverted().transform(np.array(ends)))


def outline(values: Any, most: int = 20_000) -> Any:
    """Indices that keep the least and the greatest of each stretch."""
    if values.size <= most:
        return np.arange(values.size)
    length = -(-2 * values.size // most)
    rows = np.resize(values, (-(-values.size // length), length))
    ends = np.r_[rows.argmin(1), rows.argmax(1)] + length * np.tile(np.arange(len(rows)), 2)
    return np.unique(np.r_[ends % values.size, np.arange(0, values.size, length // 2 + 1)])
