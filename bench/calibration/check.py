"""Checks the JAX model against the C++ that it copies, both with the constants of the header.

Constants that were fitted to a model which has drifted from the product would be wrong for it.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import jax
import numpy as np

import tailwise as tw
from bench.calibration import header, model
from bench.support.scenarios import Array

# Depths of the C++ curve's own knots, past that of the largest value. Nearer in, the C++ holds its
# curve to the data, which the model leaves out.
DEPTHS = np.array([3.0, 5.0, 8.0])
# Levels are on the log scale. The C++ takes a few short cuts, which cost it about 1e-6.
TOLERANCE = 1e-5


def samples(n: int) -> Iterator[Array]:
    rng = np.random.default_rng(n)
    for _ in range(3):
        yield from (rng.pareto(2, n) + 1, rng.pareto(1.5, n) + 50, rng.lognormal(0, 1, n))
        yield from (rng.standard_t(4, n), rng.exponential(size=n), rng.normal(10, 1, n))


def differences(n: int) -> dict[str, float]:
    """The largest over the samples of one size."""
    values = list(samples(n))
    used = min(n // 2, model.DEEPEST) + 1
    read = [model.features(np.sort(x)[::-1][:used], n) for x in values]
    rows, origins, units = (np.array([one[i] for one in read if one]) for i in range(3))
    constants = header.read(large=used > model.FEWEST_FOR_ORIGIN)[0]
    rarity = np.tile(np.exp(DEPTHS), (len(values), 1))
    copy = jax.jit(lambda: model.predict(constants, rows, rarity))()
    worst: dict[str, float] = {}
    for i, x in enumerate(values):
        fit, p = tw.fit(x, tw.Auto("keep")), np.exp(-DEPTHS) / n
        level, low, high = np.log(
            (np.array([fit.isf(p), *fit.confidence().isf(p)]) - origins[i]) / units[i]
        )
        found = {
            "level": level - copy.centre[i],
            "low": low - (copy.centre[i] - copy.below[i]),
            "high": high - (copy.centre[i] + copy.above[i]),
            "gamma": fit.gamma - copy.gamma[i],
            "gamma_error": fit.stderr["gamma"] - copy.gamma_error[i],
        }
        for name, gap in found.items():
            worst[name] = float(np.max(np.abs(gap), initial=worst.get(name, 0)))
    return worst


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    agree = True
    for n in (300, 3000, 100_000):
        worst = differences(n)
        print(f"n = {n:,}:", ", ".join(f"{name} {value:.1e}" for name, value in worst.items()))
        agree &= all(gap <= TOLERANCE for gap in worst.values())
    sys.exit(0 if agree else "The JAX model and the C++ differ. Change both alike.")


if __name__ == "__main__":
    main()
