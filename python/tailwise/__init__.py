"""The far tail of a distribution: its index, the one-in-N value, and how sure that is.

Start with `fit`. `tailwise.plot` and `tailwise.laws` load on first use.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from tailwise import _core
from tailwise._base.errors import DataError, FitError
from tailwise._base.hooks import provide as _provide
from tailwise._base.storage import load
from tailwise._calls.diagnostics import decluster, extremal_index, truncation_test
from tailwise._calls.many import fit_many
from tailwise._calls.maxima import block_maxima
from tailwise._calls.monitor import Monitor
from tailwise._calls.simulate import simulate
from tailwise._calls.single import fit, path
from tailwise._calls.windows import backtest, rolling
from tailwise._core import vector_level
from tailwise._data.history import History
from tailwise._data.sample import Sample
from tailwise._files import read
from tailwise._pickled import settle_names as _settle_names
from tailwise._results.backtest import Backtest
from tailwise._results.confidence import Confidence, Interval
from tailwise._results.fit import Fit
from tailwise._results.influence import Influence
from tailwise._results.methods import (
    EPD,
    ERM,
    GEV,
    GPD,
    Auto,
    DualDivergence,
    GeneralizedHill,
    Hill,
    Kernel,
    Method,
    Moment,
    Pickands,
    RatioERM,
    TruncatedPareto,
    WeibullTail,
)
from tailwise._results.pooling import Pooled, Pooling
from tailwise._results.study import Study
from tailwise._results.tables import Batch, Path

__version__: str = _core.VERSION
__all__ = [
    "EPD",
    "ERM",
    "GEV",
    "GPD",
    "Auto",
    "Backtest",
    "Batch",
    "Confidence",
    "DataError",
    "DualDivergence",
    "Fit",
    "FitError",
    "GeneralizedHill",
    "Hill",
    "History",
    "Influence",
    "Interval",
    "Kernel",
    "Method",
    "Moment",
    "Monitor",
    "Path",
    "Pickands",
    "Pooled",
    "Pooling",
    "RatioERM",
    "Sample",
    "Study",
    "TruncatedPareto",
    "WeibullTail",
    "backtest",
    "block_maxima",
    "decluster",
    "extremal_index",
    "fit",
    "fit_many",
    "load",
    "path",
    "read",
    "rolling",
    "simulate",
    "truncation_test",
    "vector_level",
]

_provide(
    summary=lambda: _import_module("tailwise._text.summary"),
    plots=lambda: _import_module("tailwise.plot._methods"),
)
_settle_names({name: globals()[name] for name in __all__})

if _TYPE_CHECKING:
    from tailwise import laws as laws
    from tailwise import plot as plot
else:

    def __getattr__(name: str) -> object:
        if name in ("laws", "plot"):
            return _import_module(f"tailwise.{name}")
        raise AttributeError(f"module 'tailwise' has no attribute {name!r}")
