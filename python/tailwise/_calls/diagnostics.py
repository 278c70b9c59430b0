"""Tests and preparations that need no fit."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from tailwise._base.arguments import omits, real_or_none, whole
from tailwise._data.dask import sample_for_clusters
from tailwise._data.days import duration_days
from tailwise._data.rows import Rows
from tailwise._data.sample import NanPolicy, Sample, Tail, as_sample


def truncation_test(
    x: Any, k: int, *, tail: Tail | None = None, nan_policy: NanPolicy = "raise"
) -> float:
    """The p-value of "the top k values follow a Pareto tail that is not cut off"."""
    k = whole(k, "k")
    return as_sample(x, tail, nan_policy, k)._core.truncation_test(k)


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
    rows = Rows(x, tail, omits(nan_policy))
    return sample_for_clusters(rows, threshold).extremal_index(threshold)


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
    length = whole(run, "run") if days is None and run is not None else days
    series = sample_for_clusters(Rows(x, tail, omits(nan_policy)), threshold)
    return Sample._around(series.decluster(length, days is not None, threshold))
