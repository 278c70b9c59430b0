"""Tests and preparations that need no fit."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from tailwise._base.arguments import is_lower, omits, real_or_none, whole
from tailwise._base.display import number
from tailwise._data.arrays import is_dask
from tailwise._data.dask import sample_for_clusters
from tailwise._data.sample import NanPolicy, Sample, Tail, as_sample
from tailwise._data.times import day_length, duration_days, own_dates


def truncation_test(
    x: Any, k: int, *, tail: Tail | None = None, nan_policy: NanPolicy = "raise"
) -> float:
    """The p-value of "the top k values follow a Pareto tail that is not cut off"."""
    return as_sample(x, tail, nan_policy)._core.truncation_test(whole(k, "k"))


def _sample_over(
    x: Any, threshold: float | None, tail: Tail | None, nan_policy: NanPolicy
) -> Sample:
    if not is_dask(x):
        return as_sample(x, tail, nan_policy)
    return Sample._of(sample_for_clusters(x, is_lower(tail), omits(nan_policy), threshold))


def extremal_index(
    x: Any,
    threshold: float | None = None,
    *,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
) -> float:
    """The reciprocal of the mean size of a cluster of exceedances: 1 if they are independent.

    The default threshold is the one that a twentieth of the values pass.
    """
    threshold = real_or_none(threshold, "threshold")
    return _sample_over(x, threshold, tail, nan_policy)._core.extremal_index(threshold)


def _duration(days: float) -> str:
    """In the longest unit that it is a whole number of, as `run` takes it."""
    seconds = max(round(86400 * days), 1)
    units = (("d", 86400), ("h", 3600), ("min", 60), ("s", 1))
    return next(f"{seconds // size}{unit}" for unit, size in units if seconds % size == 0)


def decluster(
    x: Any,
    run: int | str | datetime.timedelta | np.timedelta64 | None = None,
    *,
    threshold: float | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
) -> Sample:
    """Keeps the peak of each cluster of exceedances, as a sample to fit.

    Exceedances at most `run` apart are one cluster: a count of observations, or for dated values
    a duration such as "5d". Without one, the run is chosen from the data, and the sample's
    `remarks` say which. The sample still counts every observation, so a return period becomes
    the time between clusters. The default threshold is the one a twentieth of the values pass.
    """
    threshold, days = real_or_none(threshold, "threshold"), duration_days(run, "run")
    whole_sample = _sample_over(x, threshold, tail, nan_policy)
    if run is None:
        length, dated = whole_sample._core.choose_run(threshold)
        run = _duration(length / day_length(own_dates(x))) if dated else f"{length:.0f}"
        run += ", chosen from the data,"
    else:
        length = whole(run, "run") if days is None else days * day_length(own_dates(x))
        dated = days is not None
    core = whole_sample._core.decluster(length, dated, threshold)
    peaks = Sample._of(core, like=whole_sample)
    over = number(core.top(core.kept())[-1])
    peaks._remarks += (
        f"Declustered with a run of {run} beyond {over}, leaving {core.kept() - 1} peaks.",
    )
    return peaks
