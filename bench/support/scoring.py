"""The errors and scores that the scoreboards share."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bench.support.scenarios import Array

WORST_ERROR, WORST_SCORE = 3, 40


def log_errors(levels: Array, truth: Any, centre: Any) -> Array:
    """Of distances from the centre."""
    return np.asarray(np.log(np.maximum((levels - centre) / (truth - centre), 1e-3)))


def root_mean_square(errors: Array) -> Any:
    """Over the first axis. Each error is capped, and a failure counts at the cap."""
    return np.sqrt(np.mean(np.fmin(np.abs(errors), WORST_ERROR) ** 2, axis=0))


def interval_score(low: Array, high: Array) -> Array:
    """Of a 95% interval whose ends are given as errors: its width, and 40 times any miss."""
    return np.asarray(np.fmin(high - low + 40 * (low.clip(0) - high.clip(None, 0)), WORST_SCORE))


def against(ours: pd.Series, theirs: pd.Series, floor: float = 0.02) -> float:
    """The geometric mean of the ratios. The floor keeps one exact answer from deciding it."""
    return float(stats.gmean(ours.clip(floor) / theirs.clip(floor)))
