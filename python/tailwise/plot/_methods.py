"""What stands behind the results' own `plot` methods."""

from tailwise.plot._curves import influence, paths, study
from tailwise.plot._fits import diagnostics
from tailwise.plot._series import backtest

__all__ = ["backtest", "diagnostics", "influence", "paths", "study"]
