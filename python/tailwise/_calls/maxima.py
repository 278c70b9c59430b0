"""block_maxima."""

from __future__ import annotations

from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import is_lower, real, whole
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import Floats, as_floats, comes_from, is_dask
from tailwise._data.sample import Sample, Tail, as_sample
from tailwise._data.times import as_days, dates_in, own_dates, stamps_of


def _listed(years: list[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}" + f" to {run[-1]}" * (run.size > 1) for run in runs)


def _of_cells(cells: Any, days: Floats, settings: Any, lower: bool, years: range) -> Any:
    options = _core.BlockOptions(*settings)
    found = _core.grid_maxima(as_floats(cells), days, lower, options, years[0], len(years))
    return found.reshape(*cells.shape[:-1], len(years))


def _of_grid(x: Any, settings: tuple[int, int, float], lower: bool) -> Any:
    dated = [dim for dim in x.dims if dates_in(x.indexes.get(dim)) is not None]
    if len(dated) != 1 or settings[1] != 1:
        raise DataError("A grid needs one dimension of dates, and r = 1.")
    (dim,) = dated
    days, start = as_days(x.indexes[dim]), settings[0]
    _core.block_maxima(
        Sample(np.ones(days.size), time=x.indexes[dim])._core, _core.BlockOptions(*settings)
    )
    months = stamps_of(np.array([days.min(), days.max()])).astype("datetime64[M]").astype(int)
    first, last = (months + (13 - start) % 12) // 12 + 1970
    years = range(first, last + 1)
    if is_dask(x):
        x = x.chunk({**dict.fromkeys(x.dims, "auto"), dim: -1})
    found = optional("xarray", "all").apply_ufunc(
        _of_cells,
        x,
        kwargs={"days": days, "settings": settings, "lower": lower, "years": years},
        input_core_dims=[[dim]],
        output_core_dims=[[dim]],
        exclude_dims={dim},
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {dim: len(years)}},
    )
    starts = (np.array(years) - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return found.assign_coords({dim: starts}).transpose(*x.dims)


def block_maxima(
    x: Any,
    *,
    start_month: int = 1,
    r: int = 1,
    coverage: float = 0.8,
    tail: Tail | None = None,
    time: Any = None,
) -> Any:
    """The most extreme value of each year, as a Sample for the GEV. Missing values are passed over.

    Args:
        x: Dated values, or a table with a block in each row. An xarray grid gives a grid of
            yearly maxima for `fit_many`, with NaN for the years left out.
        start_month: 10 gives water years. A year has the number of the one that it ends in.
        r: How many values each block gives, if it has so many.
        coverage: A year with values on less than this share of a full year's days is left out,
            and named in the sample's remarks.
        tail: "lower" gives minima.
        time: The dates, if the values do not carry them.
    """
    settings = min(whole(start_month, "start_month"), 99), whole(r, "r"), real(coverage, "coverage")
    if comes_from(x, "xarray") and x.ndim > 1:
        return _of_grid(x, settings, is_lower(tail))
    x, series = x.compute() if is_dask(x) else x, None
    zoned = own_dates(x) if time is None else getattr(time, "array", time)
    if getattr(zoned, "tz", None) is not None:  # years begin by the local clock
        time = zoned.tz_localize(None)
    if not isinstance(x, Sample) and (rows := as_floats(x)).ndim == 2:
        core, left_out = _core.row_maxima(rows.tolist(), settings[1], is_lower(tail))
    else:
        series = as_sample(
            x if time is None else Sample(x, time=time, nan_policy="omit"), tail, "omit"
        )
        core, left_out = _core.block_maxima(series._core, _core.BlockOptions(*settings))
    maxima = Sample._of(core, like=series)
    one, several = ("minima", "smallest") if core.lower() else ("maxima", "largest")
    what, count = one if r == 1 else f"{r} {several} values", np.unique(core.years()).size
    source = "blocks" if series is None else f"years, from {series.n:,} values"
    missing = f" and {series.omitted:,} missing" if series and series.omitted else ""
    maxima._remarks += (f"Took the {what} of {count} {source}{missing}.",)
    if left_out:
        maxima._remarks += (f"Left out for too little data: {_listed(left_out)}.",)
    return maxima
