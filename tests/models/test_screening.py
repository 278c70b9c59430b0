"""What the automatic fit discounts, what it keeps as suspects, and where its levels stop."""

import pickle

import dask.array as da
import numpy as np
import pytest
from scipy import stats

import tailwise as tw
from common import ROOT, every_method_and_auto, frechet, pareto, says

INPUTS = ROOT / "tests" / "inputs"


def waves(n):
    return np.random.default_rng(0).gamma(4, 0.5, n).round(2)


def second_population(count, n=3000):
    rng = np.random.default_rng(0)
    return np.r_[rng.normal(40, 2, count), rng.exponential(size=n - count)]


@pytest.mark.parametrize("code", [99.0, 99.99, 9999, 32767, 9.96921e36, 1234.5])
@pytest.mark.parametrize(("n", "share"), [(60, 0.1), (600, 0.09), (4000, 0.85), (10**6, 0.3)])
def test_a_code_at_any_share_and_any_n(code, n, share):
    x, bad = waves(n), np.random.default_rng(1).random(n) < share
    for sign, tail in ((1, "upper"), (-1, "lower")):
        fit = tw.fit(sign * np.where(bad, code, x), tail=tail)
        assert np.array_equal(fit.outliers, np.flatnonzero(bad))
        p = [0.7, 0.01, 1e-6]
        assert sign * fit.isf(p) == pytest.approx(tw.fit(x[~bad]).isf(p), rel=1e-9)


def test_two_codes_and_a_code_that_real_values_pass():
    x = pareto(200_000)
    x[::100], x[1::500] = 99.9, 99999
    sound = x[(x != 99.9) & (x != 99999)]
    fit = pickle.loads(pickle.dumps(tw.fit(x)))
    assert sound.max() > 200
    assert set(x[fit.outliers]) == {99.9, 99999} and fit.outliers.size == 2400
    assert fit.isf(1e-5) == pytest.approx(tw.fit(sound).isf(1e-5), rel=1e-9)
    assert fit.layer_premium(1.1, 500) == pytest.approx(tw.fit(sound).layer_premium(1.1, 500))
    assert fit.trusting().isf(0.001) == 99999


def test_a_code_that_fills_what_was_kept():
    x = np.where(np.arange(600_000) % 3, waves(600_000), 99.0)
    with pytest.raises(tw.DataError, match="larger keep"):
        tw.fit(tw.Sample(x, keep=100_000))
    assert tw.fit(da.from_array(x, 100_000)).isf(1e-6) == tw.fit(x).isf(1e-6) < 15


def test_the_buoy_file(cli):
    found = cli(
        "fit",
        INPUTS / "ndbc_missing_99.txt",
        "--column",
        7,
        "--per-year",
        8766,
        "--years",
        100,
        "--json",
    )
    assert 5 < found["levels"][0]["value"] < 15


@pytest.mark.parametrize(
    ("law", "factor"), [(stats.lognorm(1), 100), (stats.gamma(4), 10), (stats.norm(50, 5), 1000)]
)
@pytest.mark.parametrize("n", [10_000, 300_000])
def test_rows_in_the_wrong_unit(law, factor, n):
    x = law.rvs(n, random_state=0)
    x[::100] *= factor
    fit = tw.fit(x)
    assert fit.isf(1e-4) == pytest.approx(law.isf(1e-4), rel=0.3)
    assert np.mean(fit.outliers % 100 == 0) > 0.9


def test_slips_that_cannot_be_named_only_widen_the_interval():
    x = pareto(40_000)
    x[::50] *= 10
    fit = tw.fit(x)
    assert says(fit, "10 times too large")
    assert fit.outliers.size == 0
    assert fit.confidence().isf(1e-4).low < 105 < 140 < fit.isf(1e-4)


def test_a_wildly_scattered_crowd_is_discounted():
    x = frechet(10**6)
    x[::100] = 200 * pareto(10**4, gamma=2)
    fit = tw.fit(x)
    assert np.mean(fit.outliers % 100 == 0) > 0.99
    assert fit.isf(1e-4) == pytest.approx(100, rel=0.3)


def test_a_large_second_population_is_not_discounted():
    assert tw.fit(frechet(2000) * np.where(np.arange(2000) % 5, 1, 1e4)).outliers.size == 0


@pytest.mark.parametrize("count", [5, 15, 120])
def test_a_second_population_is_kept_and_both_readings_are_shown(count):
    x, p = second_population(count), 1e-4
    fit, without = tw.fit(x), tw.fit(x[count:])
    assert fit.outliers.size == 0
    assert sorted(fit.suspects) == list(range(count))
    assert np.all(np.diff(x[fit.suspects]) <= 0)
    assert 38 < fit.isf(p) < 150
    low, high = fit.confidence().isf(p)
    assert low <= without.confidence().isf(p).low and high > x.max()
    assert says(fit, f"{without.isf(p):.4g}")
    assert all(words in str(fit) for words in ("without suspects", "suspect position"))
    again = pickle.loads(pickle.dumps(fit))
    assert (again.confidence().isf(p), again.notes) == ((low, high), fit.notes)


def test_a_user_who_knows_decides():
    x, p = second_population(15), 1e-4
    keep, discount = (tw.fit(x, tw.Auto(outliers=word)) for word in ("keep", "discount"))
    assert keep.isf(p) == tw.fit(x).isf(p) == discount.trusting().isf(p)
    assert keep.confidence().isf(p).low > 30 and not says(keep, "apart")
    assert sorted(discount.outliers) == list(range(15)) and discount.suspects.size == 0
    assert discount.isf(p) == tw.fit(x[15:]).isf(p)

    x[0] = 1e9
    keep = tw.fit(x, tw.Auto(outliers="keep"))
    assert keep.outliers.size == 0 and keep.suspects[0] == 0
    assert keep.isf(p) >= 1e9 > 200 > tw.fit(x).isf(p)
    with pytest.raises(tw.DataError, match="'keep'"):
        tw.Auto(outliers="drop")


def test_the_flags(cli, tmp_path):
    file = tmp_path / "x.txt"
    np.savetxt(file, second_population(15))
    found = cli("fit", file, "--p", 1e-4, "--json")
    gone = cli("fit", file, "--p", 1e-4, "--outliers", "discount", "--json")
    assert sorted(found["suspects"]) == sorted(gone["outliers"]) == list(range(1, 16))
    assert found["levels"][0]["without_suspects"] == gone["levels"][0]["value"]
    assert "--method auto" in cli("fit", file, "--method", "hill", "--outliers", "keep", status=2)


@pytest.mark.parametrize("n", [100, 5000, 300_000])
@pytest.mark.parametrize("limit", [1.2, 2, 2.5])
def test_a_pile_up_is_a_bound(n, limit):
    fit = tw.fit(np.minimum(pareto(n), limit))
    assert fit.isf([0.05, 1e-3, 1e-12]).tolist() == [limit] * 3
    assert fit.confidence().isf(1e-6) == (limit, limit)
    assert (fit.endpoint, fit.sf(limit), fit.outliers.size) == (limit, 0, 0)
    assert fit.expected_shortfall(0.999) == limit
    assert says(fit, "levels stop there")


def test_a_few_values_past_a_limit_keep_their_rate():
    fit = tw.fit(np.r_[np.minimum(100 * pareto(20_000), 250), 252, 265])
    assert fit.isf([0.1, 1e-3, 1e-9]).tolist() == [250, 250, 265]
    assert says(fit, "pile up at 250")


def test_a_small_heap_on_top_leaves_the_interval_open():
    x = pareto(2000)
    x = np.minimum(x, np.sort(x)[-6])
    fit = tw.fit(x)
    assert fit.isf(1e-5) == x.max() < fit.confidence().isf(1e-5).high


def test_low_flows(cli):
    def low(name, *flags):
        flags = ("--time", "date", "--tail", "lower", "--years", 1000, "--json", *flags)
        found = cli("fit", INPUTS / name, *flags)
        return found["levels"][0], " ".join(found["notes"])

    level, notes = low("low_flow_zeros.csv")
    assert (level["value"], level["low"]) == (0, 0) and "pile up at 0" in notes
    assert "bound" in low("low_flow_positive.csv")[1]
    level, notes = low("low_flow_positive.csv", "--bound", 0)
    assert 0 <= level["low"] <= 68.5 <= level["high"] and "bound" not in notes


@every_method_and_auto
def test_no_answer_passes_a_declared_bound(method):
    x, bound = pareto(2000), 80
    free, fit = (tw.fit(x, method, k=400, bound=b) for b in (None, bound))
    p = np.geomspace(0.1, 1e-12, 12)
    assert np.array_equal(fit.isf(p), np.minimum(free.isf(p), bound))
    assert fit.endpoint <= bound and fit.sf(bound) == 0
    assert fit.layer_premium(10) == pytest.approx(free.layer_premium(10, bound - 10), rel=1e-6)
    for ci in (fit.confidence(), fit.confidence(0.8, kind="bootstrap", draws=40)):
        assert max(ci.isf(1e-9).high, ci.expected_shortfall(0.9999).high, ci.endpoint.high) <= bound
    assert pickle.loads(pickle.dumps(fit)).isf(1e-12) == fit.isf(1e-12)
    assert tw.fit_many([x], method, k=400, bound=bound).isf(1e-12)[0] == fit.isf(1e-12)


def test_a_bound_that_the_data_pass_is_refused():
    x = pareto(500)
    with pytest.raises(tw.DataError, match="is passed by the value"):
        tw.fit(x, bound=2)
    with pytest.raises(tw.DataError, match="finite"):
        tw.fit(x, bound=np.nan)
    assert tw.fit(np.r_[x, 99999, 99999], bound=1000).outliers.size == 2


def test_a_level_of_the_other_sign_gets_a_note():
    rng = np.random.default_rng(0)
    assert says(tw.fit(rng.normal(10, 2.5, 500).clip(0.5), "gpd", k=100, tail="lower"), "bound=0")
    assert says(tw.fit(-rng.gamma(6, size=500)), "bound=0")
    assert not tw.fit(rng.normal(1000, 2, 500), tail="lower").notes
