"""What the series of a pooled batch lent each other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from tailwise._base.display import Block, Displayable, number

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

    def _sentences(self) -> list[str]:
        if not self.series:
            return ["Nothing was pooled: that takes two series that have an estimate."]
        words = f"Pooled {self.series:,} series"
        if self.effective_series < self.series / 2:
            words += f", which share storms and are worth {self.effective_series:,.1f} that do not"
        size = "scale over the size" if self.relative else "scale"
        found = [
            f"{words}. The shape is about {self.shape.centre:.3f}, and varies between them by "
            f"{self.shape.spread:.3f}. The {size} is about {number(self.dispersion.centre)}, and "
            f"varies by {self.dispersion.spread:.0%}. On average a series borrows "
            f"{self.shape.weight:.0%} of what it knows of the first, and "
            f"{self.dispersion.weight:.0%} for the second."
        ]
        if self.odd:
            named = ", ".join(map(str, self.odd[:_MOST_NAMED]))
            more = f" and {len(self.odd) - _MOST_NAMED:,} more" * (len(self.odd) > _MOST_NAMED)
            found.append(f"Unlike the rest, and left with their own answers: {named}{more}.")
        return found

    def _blocks(self) -> list[Block]:
        return list(self._sentences())
