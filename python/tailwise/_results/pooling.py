"""What the series of a pooled batch lent each other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from tailwise._base.display import Block, Displayable, Grid, number

_MOST_NAMED = 20


class Pooled(NamedTuple):
    """One parameter, over the series that were pooled."""

    centre: float
    spread: float  # the standard deviation between the series, beyond what chance gives
    weight: float  # the share of a series' information that comes from the others, on average


@dataclass(frozen=True, repr=False)
class Pooling(Displayable):
    """Made by `fit_many(..., pool=True)`."""

    series: int  # that were pooled
    effective_series: float  # how many independent ones they are worth
    shape: Pooled
    dispersion: Pooled  # its spread is that of the logarithm
    relative: bool  # whether the dispersion is the scale over the size, or the scale itself
    odd: list[Any]  # the labels of the series that kept their own answers

    def _record(self) -> dict[str, Any]:
        return vars(self) | {"shape": self.shape._asdict(), "dispersion": self.dispersion._asdict()}

    def _blocks(self) -> list[Block]:
        if not self.series:
            return ["Nothing was pooled: that takes two series with an estimate."]
        words = f"Pooled {self.series:,} series"
        if self.effective_series < self.series / 2:
            words += f", which share storms and are worth {self.effective_series:,.1f} apart"
        names = ("shape", "scale over size" if self.relative else "scale")
        spreads = f"{self.shape.spread:.3f}", f"{self.dispersion.spread:.0%}"
        rows = [
            [name, number(one.centre), spread, f"{one.weight:.0%}"]
            for name, one, spread in zip(names, (self.shape, self.dispersion), spreads, strict=True)
        ]
        blocks: list[Block] = [words + ".", Grid(["", "centre", "spread", "borrowed"], rows)]
        if self.odd:
            named = ", ".join(map(str, self.odd[:_MOST_NAMED]))
            more = f" and {len(self.odd) - _MOST_NAMED:,} more" * (len(self.odd) > _MOST_NAMED)
            blocks.append(f"Unlike the rest, and left with their own answers: {named}{more}.")
        return blocks
