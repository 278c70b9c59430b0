"""The automatic fit settles as the sample grows, wherever its zero lies."""

import numpy as np
import pytest
from scipy import stats

import tailwise as tw
from common import pareto


def error(values, truth):
    return np.sqrt(np.mean(np.log(values / truth) ** 2))


@pytest.mark.parametrize("gamma", [0.3, 1])
@pytest.mark.parametrize("shift", [-50, -1, 0, 9, 1e4])
def test_more_data_help(gamma, shift):
    errors = []
    for n in (2000, 200_000):
        many = tw.fit_many(pareto((16, n), gamma=gamma) + shift)
        errors.append(error(many.isf(0.2 / n) - shift, (5 * n) ** gamma))
    assert errors[1] < min(0.7 * errors[0], 0.25)
    assert np.abs(many.gamma - gamma).max() < 0.12
    assert not any("cut off" in note for notes in many.notes for note in notes)


@pytest.mark.parametrize("freedom, n", [(3, 100_000), (6, 30_000)])
def test_a_tail_that_steepens_is_covered_wherever_its_zero_lies(freedom, n):
    x = 25 + np.random.default_rng(0).standard_t(freedom, (60, n))
    low, high = tw.fit_many(x).confidence().isf(0.2 / n)
    truth = 25 + stats.t.isf(0.2 / n, freedom)
    assert np.mean((low < truth) & (truth < high)) >= 0.8


def test_a_few_missing_top_values_do_not_decide_gamma():
    many = tw.fit_many(pareto((400, 20_000), gamma=1))
    assert np.mean(np.abs(many.gamma - 1) > 0.3) <= 0.005


def test_a_real_cut_is_still_found():
    x = (0.005 + 0.995 * np.random.default_rng(0).random((20, 50_000))) ** -0.5 + 10
    many = tw.fit_many(x)
    assert np.all(many.gamma < -0.3)
    assert many.isf(1e-7) == pytest.approx(0.005**-0.5 + 10, rel=0.01)
