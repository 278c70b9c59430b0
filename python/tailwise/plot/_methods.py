"""What stands behind the results' own `plot` methods."""

from tailwise.plot._curves import influence, paths, study
from tailwise.plot._fits import diagnostics

__all__ = ["diagnostics", "influence", "paths", "study"]
