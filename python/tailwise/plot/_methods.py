"""What stands behind the results' own `plot` methods."""

from tailwise.plot._change import change
from tailwise.plot._comparison import comparison
from tailwise.plot._curves import influence, paths, study
from tailwise.plot._fits import diagnostics
from tailwise.plot._series import backtest
from tailwise.plot._total import total

__all__ = [
    "backtest",
    "change",
    "comparison",
    "diagnostics",
    "influence",
    "paths",
    "study",
    "total",
]
