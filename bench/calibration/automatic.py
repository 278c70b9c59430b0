"""Fits the automatic fit's constants, and writes them as a C++ header. Takes about 20 minutes.

The loss is the squared error of the log level plus the interval score, each over its mean in the
case at hand, so that easy and hard cases count alike. A level that is too low costs more than one
that is too high. The regimes that only large samples have are fitted second.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.nn import relu
from scipy import stats

from bench.calibration import doubt, header, model
from bench.calibration.cases import SAMPLES, Case, cases, large_cases
from bench.support import real_columns
from bench.support.scenarios import Array

SHARES = {"real": 0.48, "bent": 0.08, "simulated": 0.22, "main": 0.22}
SHARES_WHEN_LARGE = {"real": 0.17, "bent": 0.14, "simulated": 0.07, "power": 0.33, "nearly": 0.16}
SHARES_WHEN_LARGE |= {"student": 0.06, "light": 0.07}
BATCH = 256
# What an estimate and an interval that are too low cost, against 1 if they are too high.
ESTIMATE_TOO_LOW, INTERVAL_TOO_LOW = 1.25, 1.5
# Added afterwards. The best score leaves the upper end too low too often on the columns tuned on,
# above all in large samples, and new columns are harder still.
MARGIN = {"high_z": 0.23, "high_size": 0.056, "low_z": 0.12, "surprise": 0.037}


class Search(NamedTuple):
    start: dict[str, Any]
    constants: Callable[[dict[str, Any]], dict[str, Any]]  # from the values searched
    shares: dict[str, float]  # of the groups of cases
    # What gamma's loss counts over its mean in the case at hand. With None it is taken as it is.
    gamma_share: float | None


def errors(c: dict[str, Any], found: model.Prediction, truths: Any, level: float = 0.95) -> Any:
    """Of the estimate and of the interval's ends, as logs of distances from the centre."""
    z = stats.norm.isf((1 - level) / 2) / stats.norm.isf(0.025)
    low = jnp.exp(found.centre - found.below * z ** c["low_shape"]) - found.margin
    high = jnp.exp(jnp.minimum(found.centre + found.above * z ** c["high_shape"], 60))
    centre = truths[:, -1:]
    return [
        jnp.log(jnp.maximum((x - centre) / jnp.maximum(truths[:, :-1] - centre, 1e-6), 1e-3))
        for x in (jnp.exp(jnp.minimum(found.centre, 60)), low, high + found.margin)
    ]


def interval_score(low: Any, high: Any, level: float, strictness: Any = 1) -> Any:
    return high - low + strictness * 2 / (1 - level) * (relu(low) + INTERVAL_TOO_LOW * relu(-high))


def gamma_loss(found: model.Prediction, gamma: Any) -> Any:
    off = jnp.abs(found.gamma - jnp.nan_to_num(gamma))
    each = 2 * off + 3.92 * found.gamma_error + 40 * relu(off - 1.96 * found.gamma_error)
    return jnp.where(jnp.isnan(gamma), 0, each)


def loss(searched: dict[str, Any], batch: dict[str, Any], search: Search) -> Any:
    c = search.constants(searched)
    found = model.predict(c, batch["features"], batch["rarity"])
    error, low, high = errors(c, found, batch["truths"])
    squared = 2 * optax.huber_loss(error, delta=2) * jnp.where(error < 0, ESTIMATE_TOO_LOW, 1)
    score = interval_score(low, high, 0.95, batch["strictness"])
    for level in (0.8, 0.99):  # these only decide how the width goes with the level
        _, low, high = errors(c, jax.lax.stop_gradient(found), batch["truths"], level)
        score += 0.2 * interval_score(low, high, level)
    total = (0.5 * batch["per_error"] * squared + batch["per_score"] * score).sum()
    total += (batch["per_gamma"] * gamma_loss(found, batch["gamma"])).sum()
    moved = sum(((searched[name] - first) ** 2).sum() for name, first in search.start.items())
    return total / BATCH + 2e-4 * moved


@jax.jit
def measure(c: dict[str, Any], features: Any, truths: Any, rarity: Any, gamma: Any) -> Any:
    found = model.predict(c, features, rarity)
    error, low, high = errors(c, found, truths)
    of_gamma = gamma_loss(found, gamma)[:, None] + 0 * error
    score = jnp.minimum(interval_score(low, high, 0.95), 40)
    return jnp.stack([jnp.minimum(error**2, 9), score, (low > 0) | (high < 0), of_gamma])


def train(found: list[Case], search: Search, steps: int, seed: int) -> dict[str, Any]:
    features, truths, rarity, gamma, group = (
        np.array([getattr(case, name) for case in found])
        for name in ("features", "truths", "rarity", "gamma", "group")
    )
    real = np.isin(group, ["real", "bent"])[:, None]
    worth = np.where(np.isnan(rarity), 0, np.where(rarity > 100, 0.5, 1))
    chance = np.where(real[:, 0], worth.sum(axis=1), 1)
    for name, share in search.shares.items():
        chance[group == name] *= share / chance[group == name].sum()
    worth /= worth.sum(axis=1, keepdims=True)
    rarity = np.nan_to_num(rarity, nan=1)

    def case_weights(searched: dict[str, Any]) -> dict[str, Any]:
        c, share = search.constants(searched), search.gamma_share
        squared, score, missed, of_gamma = np.transpose(
            [
                measure(c, x[:96], t[:96], np.tile(r, (96, 1)), g).mean(axis=1)
                for x, t, r, g in zip(features, truths, rarity, gamma, strict=True)
            ],
            (1, 0, 2),
        )
        floor = np.where(real, 0.02, 0.005)
        return {
            "per_error": worth / (squared + floor**2) * np.where(real, 0.8, 1.4),
            "per_score": worth / (score + 5 * floor) * np.where(real, 0.9, 0.4),
            "per_gamma": share / (of_gamma[:, 0] + 0.02) if share else np.full(len(found), 0.1),
            # Cases that the interval often misses count for more, so that none is given up.
            "strictness": np.clip(missed / np.where(real, 0.15, 0.07), 1, np.where(real, 2, 4)),
        }

    rate = optax.cosine_decay_schedule(0.03, steps, 0.02)
    optimiser = optax.chain(optax.zero_nans(), optax.clip_by_global_norm(2), optax.adam(rate))

    @jax.jit
    def improve(searched: dict[str, Any], state: Any, batch: dict[str, Any]) -> Any:
        change, state = optimiser.update(jax.grad(loss)(searched, batch, search), state)
        return optax.apply_updates(searched, change), state

    rng, searched = np.random.default_rng(seed), search.start
    state = optimiser.init(searched)
    for step in range(steps):
        if step % -(-steps // 4) == 0:
            print(f"step {step} of {steps}", flush=True)
            by_case = {"rarity": rarity, "gamma": gamma, **case_weights(searched)}
        i, j = rng.choice(len(found), BATCH, p=chance), rng.integers(SAMPLES, size=BATCH)
        batch = {name: column[i] for name, column in by_case.items()}
        batch |= {"features": features[i, j], "truths": truths[i, j]}
        searched, state = improve(searched, state, batch)
    return search.constants(searched)


def fit_for_all(columns: dict[str, Array], steps: int, seed: int) -> dict[str, Any]:
    search = Search(model.start(model.REGIMES, model.SHARED), model.constants, SHARES, None)
    return train(list(cases(columns, seed)), search, steps, seed)


def fit_for_large(
    first: dict[str, Any], columns: dict[str, Array], steps: int, seed: int
) -> dict[str, Any]:
    """Adds the regimes of large samples, and leaves the `first` constants as they are."""
    start = model.start(model.FROM_FITTED_ORIGIN, model.SHARED_WHEN_LARGE | model.ADDED_WHEN_LARGE)
    search = Search(start, partial(model.constants_when_large, first), SHARES_WHEN_LARGE, 0.15)
    return train(large_cases(columns, seed), search, steps, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the real columns, as for real.py")
    parser.add_argument("--steps", type=int, default=2400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--large", action="store_true", help="refit only what large samples add")
    parser.add_argument("--output", type=Path, default=header.HEADER)
    options = parser.parse_args()
    columns = real_columns.load(options.folder)
    if options.large:
        first, rule = header.read()
        first |= {name: first[name] - more for name, more in MARGIN.items()}
    else:
        first = fit_for_all(columns, options.steps, options.seed)
        rule = doubt.fit(columns, options.seed)
    constants = fit_for_large(first, columns, options.steps, options.seed)
    constants |= {name: constants[name] + more for name, more in MARGIN.items()}
    options.output.write_text(header.written(constants, rule))


if __name__ == "__main__":
    main()
