"""fit and path."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from tailwise import _core
from tailwise._base.arguments import fit_options, is_lower, k_list, omits, thread_count
from tailwise._base.progress import progress
from tailwise._data.arrays import is_dask
from tailwise._data.covariates import add_covariates
from tailwise._data.dask import sample_for
from tailwise._data.sample import NanPolicy, Sample, Tail, as_sample
from tailwise._results.fit import Fit
from tailwise._results.methods import Method, as_method
from tailwise._results.tables import Path

Rule = Literal["auto", "amse", "bootstrap", "stability", "ks"]


def _sample_for(
    x: Any,
    tail: Tail | None,
    nan_policy: NanPolicy,
    k: Any,
    censored: Any,
    threshold: float | None = None,
) -> Sample:
    if not is_dask(x) or censored is not None:
        return as_sample(x, tail, nan_policy, censored)
    return Sample._of(sample_for(x, is_lower(tail), omits(nan_policy), k, threshold))


def fit(
    x: Any,
    method: Method | str = "auto",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    target: float | None = None,
    bound: float | None = None,
    censored: Any = None,
    covariates: Mapping[str, Any] | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Fit:
    """Estimates the tail of a column of numbers.

    Args:
        x: A list, an array, a pandas, polars or Dask column, or a Sample.
        method: A method or its name. The default chooses for itself and resists outliers.
        k: How many top values to use, or the name of a rule that chooses it.
        threshold: Use the values beyond this level instead.
        target: The exceedance probability of most interest, which guides the choice of k.
        bound: A known limit, such as 0 for low flows. No level passes it.
        censored: True where a value is only a lower bound, as a claim at its policy limit is.
        covariates: For GEV and GPD, {"location": table, "scale": table}, or one of the two. A
            table is a data frame or a mapping of columns, with a row for each value or block.
        tail: "upper" or "lower". The default is a Sample's own, and otherwise "upper".
        nan_policy: "omit" leaves missing values out and counts them.
        threads: The default is every processor. No result depends on it.

    Raises:
        DataError: The data or an argument cannot be used.
        FitError: The method has no estimate for these data.
    """
    handle = as_method(method)._handle()
    options = fit_options(k, threshold, target, threads, bound)
    sample = _sample_for(x, tail, nan_policy, k, censored, threshold)
    if covariates is not None:
        add_covariates(options, covariates, x, sample._core.years())
    return Fit(_core.Fit(sample._core, handle, options), sample)


def path(
    x: Any,
    method: Method | str = "epd",
    *,
    k: int | Iterable[int] | None = None,
    censored: Any = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Path:
    """The estimate at every usable k, or at those given. Each equals the single fit at that k.

    A k without an estimate gives NaN and a status. The arguments are those of `fit`.
    """
    handle, listed = as_method(method)._handle(), k_list(k)
    sample = _sample_for(x, tail, nan_policy, max(listed, default=None), censored)
    with progress("path") as report:
        core = _core.Table.path(sample._core, handle, listed, thread_count(threads), report)
    return Path(core, sample)
