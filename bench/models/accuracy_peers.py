"""Other packages' estimates of the level exceeded with probability p."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Callable

import numpy as np
from heavytails import tail_index
from scipy import stats
from tailestim import HillEstimator

from bench.support.scenarios import Array


def weissman(x: Array, k: int, gamma: float, p: float) -> float:
    return float(np.sort(x)[-k - 1] * (k / (x.size * p)) ** gamma)


def double_bootstrap(x: Array, p: float) -> float:
    estimator = HillEstimator(base_seed=0)
    estimator.fit(x[x > 0])
    result = estimator.get_result()
    return weissman(x, int(result.k_star_), result.xi_star_, p)


def scipy_gpd(x: Array, p: float) -> float:
    threshold = np.quantile(x, 0.9)
    excess = x[x > threshold] - threshold
    shape, _, scale = stats.genpareto.fit(excess, floc=0)
    return float(threshold + stats.genpareto.isf(p * x.size / excess.size, shape, 0, scale))


def trimmed_hill(x: Array, p: float) -> float:
    k = x.size // 20
    return weissman(x, k, tail_index.adaptive_trimmed_hill_estimator(x[x > 0].tolist(), k), p)


def reduced_hill(x: Array, p: float) -> float:
    k = x.size // 10
    return weissman(x, k, tail_index.bias_reduced_hill_estimator(x[x > 0].tolist(), k), p)


PEERS: dict[str, Callable[[Array, float], float]] = {
    "tailestim": double_bootstrap,
    "SciPy GPD": scipy_gpd,
    "trimmed Hill": trimmed_hill,
    "reduced Hill": reduced_hill,
}


def levels(peer: str, samples: Array, p: float) -> Array:
    """One level per row; NaN where the peer gives up."""
    found = np.full(len(samples), np.nan)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        for row, x in enumerate(samples):
            with contextlib.suppress(ValueError, RuntimeError, ArithmeticError, IndexError):
                found[row] = PEERS[peer](x, p)
    return found
