"""What stands behind the results' own `plot` methods."""

from tailwise.plot._comparison import comparison
from tailwise.plot._curves import influence, paths, study
from tailwise.plot._fits import diagnostics
from tailwise.plot._series import backtest

__all__ = ["backtest", "comparison", "diagnostics", "influence", "paths", "study"]
