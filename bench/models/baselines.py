"""EPD and ERM in vectorised NumPy with analytic gradients, under scipy.optimize."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import optimize

from bench.support.scenarios import Array

ALPHA, RHO = 0.5, -1.0
NODES, WEIGHTS = np.polynomial.laguerre.laggauss(40)
# Just tight enough to agree with the other side to 1e-4.
OPTIONS = {"ftol": 1e-13, "gtol": 1e-7}


def epd_log_density(t: Array, gamma: float, delta: float) -> tuple[Array, Array, Array]:
    """At log excesses t, with its derivatives in gamma and delta."""
    tau = RHO / gamma
    v = np.exp(tau * t)
    a, b = 1 - v, 1 - (1 + tau) * v
    big_a, big_b = 1 + delta * a, 1 + delta * b
    s = t + np.log(big_a)
    power = 1 + 1 / gamma
    by_tau = delta * v * (power * t / big_a - (1 + (1 + tau) * t) / big_b)
    return (
        np.log(big_b) - power * s - np.log(gamma),
        s / gamma**2 - 1 / gamma - by_tau * tau / gamma,
        b / big_b - power * a / big_a,
    )


def epd_criterion(x: Array, t: Array) -> tuple[float, Array]:
    gamma, delta = x
    if delta <= max(-1, gamma / RHO):
        return 1e3, np.zeros(2)
    rate = (1 + ALPHA + ALPHA * gamma) / gamma
    log_f, by_gamma, by_delta = epd_log_density(NODES / rate, gamma, delta)
    model = WEIGHTS / rate * np.exp((1 + ALPHA) * log_f + NODES / rate + NODES)
    gradient = np.array([model @ by_gamma, model @ by_delta])
    log_f, by_gamma, by_delta = epd_log_density(t, gamma, delta)
    data = np.exp(ALPHA * log_f)
    gradient -= np.array([data @ by_gamma, data @ by_delta]) / t.size
    return model.sum() - (1 + 1 / ALPHA) * data.mean(), (1 + ALPHA) * gradient


def erm_criterion(x: Array, z: Array, w: Array) -> tuple[float, Array]:
    theta = x[0] + x[1] * w
    if theta[-1] <= 0:
        return 1e3, np.zeros(2)
    power, q = theta**-ALPHA, z / theta
    e = np.exp(-ALPHA * q)
    slope = -(1 + ALPHA) * power / theta * (ALPHA / (1 + ALPHA) ** 2 + (q - 1) * e)
    value = power @ (1 / (1 + ALPHA) - (1 + 1 / ALPHA) * e)
    return value / z.size, np.array([slope.sum(), slope @ w]) / z.size


def minimise(criterion: Callable[..., Any], start: Array, *data: Array) -> Array:
    found = optimize.minimize(
        criterion, start, data, "L-BFGS-B", True, bounds=[(0.02, 5), (-5, 5)], options=OPTIONS
    )
    return np.asarray(found.x)


def epd_fit(x: Array, k: int) -> float:
    top = np.partition(x, x.size - k - 1)[-k - 1 :]
    t = np.log(top[1:] / top[0])
    return float(minimise(epd_criterion, np.array([np.median(t) / np.log(2), 0]), t)[0])


def path(x: Array, method: str, ks: Iterable[int]) -> Array:
    """Each k starts from the answer at the one before, unless that ran away."""
    logs = np.log(np.sort(x)[::-1])
    ranks = np.arange(1.0, x.size)
    z = ranks * -np.diff(logs)
    found, last = [], None
    for k in ks:
        if last is None or not (0.1 < last[0] < 2 and abs(last[1]) < 0.8 * last[0]):
            last = np.array([(logs[k // 2] - logs[k]) / np.log(2), 0])
        if method == "epd":
            last = minimise(epd_criterion, last, logs[:k] - logs[k])
        else:
            last = minimise(erm_criterion, last, z[:k], ranks[:k] / (k + 1))
        found.append(last[0])
    return np.array(found)


def hill_path(x: Array) -> Array:
    logs = np.log(np.sort(x)[::-1])
    return np.asarray(np.cumsum(logs[:-1]) / np.arange(1, x.size) - logs[1:])
