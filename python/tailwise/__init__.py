"""The far tail of a distribution: its index, the one-in-N value, and how sure that is.

Start with `fit`. What a single fit does not need, such as `tailwise.plot`, loads on first use.
"""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from tailwise import _core
from tailwise._base.errors import DataError, FitError
from tailwise._base.hooks import provide as _provide
from tailwise._base.storage import load
from tailwise._calls.monitor import Monitor
from tailwise._calls.single import fit, path
from tailwise._core import vector_level
from tailwise._data.history import History
from tailwise._data.sample import Sample
from tailwise._pickled import keep_former_modules as _keep_former_modules
from tailwise._pickled import settle_names as _settle_names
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
    GeneralizedLogistic,
    Hill,
    Kernel,
    Method,
    Moment,
    Normal,
    Pearson3,
    Pickands,
    RatioERM,
    TruncatedPareto,
    WeibullTail,
)
from tailwise._results.pooling import Pooled, Pooling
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
    "BatchChange",
    "BatchTotal",
    "Change",
    "Comparison",
    "Confidence",
    "DataError",
    "DualDivergence",
    "Fit",
    "FitError",
    "GeneralizedHill",
    "GeneralizedLogistic",
    "GivenRows",
    "Hill",
    "History",
    "Influence",
    "Interval",
    "Kernel",
    "Method",
    "Moment",
    "Monitor",
    "Normal",
    "Path",
    "Pearson3",
    "Pickands",
    "Pooled",
    "Pooling",
    "RatioERM",
    "Sample",
    "Study",
    "Total",
    "TruncatedPareto",
    "WeibullTail",
    "backtest",
    "block_maxima",
    "compare",
    "decluster",
    "extremal_index",
    "fit",
    "fit_many",
    "histogram",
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
    comparison=lambda: _import_module("tailwise._text.comparison"),
    change=lambda: _import_module("tailwise._text.change"),
    total=lambda: _import_module("tailwise._text.total"),
    rows=lambda: _import_module("tailwise._text.rows"),
    files=lambda: _import_module("tailwise._files.covariate_file"),
    plots=lambda: _import_module("tailwise.plot._methods"),
)
_settle_names(globals()[name] for name in __all__ if name in globals())
_keep_former_modules()

if _TYPE_CHECKING:
    from tailwise import laws as laws
    from tailwise import plot as plot
    from tailwise._calls.compare import compare
    from tailwise._calls.diagnostics import decluster, extremal_index, truncation_test
    from tailwise._calls.many import fit_many
    from tailwise._calls.maxima import block_maxima
    from tailwise._calls.simulate import simulate
    from tailwise._calls.windows import backtest, rolling
    from tailwise._data.histogram import histogram
    from tailwise._files import read
    from tailwise._results.backtest import Backtest
    from tailwise._results.change import BatchChange, Change
    from tailwise._results.comparison import Comparison
    from tailwise._results.given import GivenRows
    from tailwise._results.study import Study
    from tailwise._results.total import BatchTotal, Total
else:
    _HOMES = {
        **dict.fromkeys(("decluster", "extremal_index", "truncation_test"), "_calls.diagnostics"),
        "compare": "_calls.compare",
        "fit_many": "_calls.many",
        "block_maxima": "_calls.maxima",
        "simulate": "_calls.simulate",
        **dict.fromkeys(("backtest", "rolling"), "_calls.windows"),
        "histogram": "_data.histogram",
        "read": "_files",
        "Backtest": "_results.backtest",
        **dict.fromkeys(("BatchChange", "Change"), "_results.change"),
        **dict.fromkeys(("BatchTotal", "Total"), "_results.total"),
        "Comparison": "_results.comparison",
        "GivenRows": "_results.given",
        "Study": "_results.study",
    }

    def __getattr__(name: str) -> object:
        if name in ("laws", "plot"):
            return _import_module(f"tailwise.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'tailwise' has no attribute {name!r}")
        found = globals()[name] = getattr(_import_module(f"tailwise.{_HOMES[name]}"), name)
        # The classes of its results came in with it.
        homes = {own: _sys.modules.get(f"tailwise.{home}") for own, home in _HOMES.items()}
        _settle_names(getattr(home, own) for own, home in homes.items() if hasattr(home, own))
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
