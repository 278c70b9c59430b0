"""Intervals on series whose extremes come in bursts, and bootstraps at small k."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import tailwise as tw
from common import ROOT, every_method_and_auto, frechet, pareto, real, says, simulation


def dated(x, index=None):
    index = pd.date_range("1990", periods=x.shape[-1]) if index is None else index
    return pd.Series(x, index) if x.ndim == 1 else pd.DataFrame(x.T, index)


def slow(shape, seed=0, phi=0.95):
    noise = np.random.default_rng(seed).standard_normal(shape) * np.sqrt(1 - phi**2)
    return np.exp(0.6 * signal.lfilter([1], [1, -phi], noise))


@every_method_and_auto
def test_dated_clusters_widen_every_method(method):
    x = (-np.log(stats.norm.cdf(np.log(slow(6000, 3)) / 0.6))) ** -0.5
    k = None if isinstance(method, tw.Auto) else 600
    if method == tw.DualDivergence():  # at beta = 2 it often has no estimate
        method = tw.DualDivergence(beta=0.5)
    fit, undated = tw.fit(dated(x), method, k=k), tw.fit(x, method, k=k)
    wide, plain = fit.confidence(), fit.confidence(kind="asymptotic")
    assert (wide.kind, plain.kind, undated.confidence().kind) == ("block", *["asymptotic"] * 2)
    assert says(fit, "cluster in time")
    assert "dependence" in wide.assumptions
    for p in (1e-3, 0.3):
        assert np.ptp(wide.isf(p)) > 1.5 * np.ptp(plain.isf(p))
        assert undated.confidence(kind="block").isf(p) == pytest.approx(wide.isf(p), rel=1e-3)


@pytest.mark.parametrize(("method", "k"), [("auto", None), ("gpd", 200)])
@simulation
def test_coverage(method, k):
    batch = tw.fit_many(dated(slow((200, 5000))), method, k=k)
    truth = np.exp(0.6 * stats.norm.isf(1e-3))
    shares = [
        np.mean((low < truth) & (truth < high))
        for low, high in (batch.confidence(kind=kind).isf(1e-3) for kind in (None, "asymptotic"))
    ]
    assert shares[0] > 0.88 and shares[0] - shares[1] > 0.23


def test_values_said_five_times_have_five_times_the_variance():
    fit = tw.fit(np.repeat(pareto(20_000), 5), "hill", k=5000)
    wide, plain = (np.ptp(fit.confidence(kind=kind).gamma) for kind in ("block", None))
    assert wide / plain == pytest.approx(np.sqrt(5), rel=0.15)


def test_a_value_held_for_days_is_no_cap():
    x = np.repeat(frechet(300), 15)
    fit = tw.fit(dated(x))
    assert not says(fit, "pile up")
    assert fit.isf(1e-4) == pytest.approx(tw.fit(x[::15]).isf(1e-4), rel=0.1)


DAYS = pd.date_range("1960", "2019")
CALENDARS = {
    "a long gap": DAYS[:1500].append(DAYS[-1500:]),
    "winters": DAYS[DAYS.month.isin([12, 1, 2])][:3000],
    "newest first": DAYS[:3000][::-1],
    "thirty a day": DAYS[:100].repeat(30),
}


@pytest.mark.parametrize("keep", [None, 400])
@pytest.mark.parametrize("name", CALENDARS)
def test_no_false_alarms(name, keep):
    rows = frechet((50, 3000))
    if name == "thirty a day":  # and sorted by size within it
        rows = np.sort(rows.reshape(50, 100, 30)).reshape(50, -1)
    samples = [tw.Sample(x, time=CALENDARS[name], keep=keep) for x in rows]
    assert sum(says(tw.fit(s, "hill", k=100), "cluster") for s in samples) <= 2
    assert np.median([tw.extremal_index(s) for s in samples]) > 0.9


def test_blank_stretches_and_ties_are_no_clusters():
    rows = np.round(frechet((50, 3000)))
    rows[:, 500:2000] = np.nan
    batch = tw.fit_many(dated(rows), "hill", k=100, nan_policy="omit")
    assert sum("cluster" in " ".join(notes) for notes in batch.notes) <= 2


def test_a_stream_and_a_shuffled_file_give_the_same_interval():
    x = dated(slow(6000))
    whole = tw.fit(x, "gpd", k=200).confidence().isf(1e-4)
    stream = tw.Sample(keep=700)
    for start in range(0, 6000, 500):
        stream.update(x.iloc[start : start + 500])
    for other in (stream, x.sample(frac=1, random_state=0)):
        assert tw.fit(other, "gpd", k=200).confidence().isf(1e-4) == pytest.approx(whole)


def test_a_storm_is_kept_and_scattered_errors_are_not():
    x = np.random.default_rng(0).gamma(3, size=4000)
    storm, scattered, stuck = x.copy(), x.copy(), x.copy()
    storm[2000:2006] = scattered[100:3700:600] = [150, 420, 900, 610, 330, 170]
    stuck[2000:2006] = 9999
    assert tw.fit(storm).outliers.size == 6
    assert tw.fit(dated(scattered)).outliers.size == tw.fit(dated(stuck)).outliers.size == 6
    fit = tw.fit(dated(storm))
    assert (fit.outliers.size, sorted(fit.suspects)) == (0, list(range(2000, 2006)))
    assert says(tw.fit(dated(storm), tw.GPD(alpha=0.5), k=200), "a storm's values")


def test_blocks_need_enough_values():
    with pytest.raises(tw.DataError, match="at least 100"):
        tw.fit(frechet(60)).confidence(kind="block")


def test_an_unstable_bootstrap_warns():
    x = np.loadtxt(ROOT / "tests/inputs/epd_bootstrap.txt")
    unstable, sound = (tw.fit(x, m, k=30).confidence(kind="bootstrap") for m in ("epd", "hill"))
    assert "unstable" in unstable.assumptions
    assert "unstable" not in sound.assumptions
    assert sound.isf(1e-3).low < 31.6 < sound.isf(1e-3).high


@pytest.mark.parametrize(("method", "k"), [("auto", None), ("gpd", 200), ("hill", 150)])
def test_no_end_is_one_that_the_data_rule_out(method, k):
    losses = pd.Series(-real("bmw"), pd.bdate_range("1973", periods=6146))
    maxima = losses.groupby(losses.index.year).max()
    ci = tw.fit(losses, method, k=k).confidence()
    low, high = ci.return_level(10)
    assert (maxima > low).sum() < 12
    assert high < 2 * losses.max()
    assert (losses > ci.isf(0.01).high).sum() > 15
    assert ci.return_period(0.04).high < maxima.size / (maxima > 0.04).sum()
    assert np.ptp(ci.gamma) < 0.8


def test_bursts_low_in_the_tail_hardly_widen_a_far_level():
    x = frechet(20_000)
    bunched = x.copy()
    bunched[x < 6] = np.sort(x[x < 6])[np.argsort(np.argsort(slow(np.sum(x < 6), 1, 0.99)))]
    fit = tw.fit(dated(bunched), "gpd", k=300)
    wide, plain = fit.confidence(), fit.confidence(kind="asymptotic")
    assert np.ptp(wide.isf(0.07)) > 3 * np.ptp(plain.isf(0.07))
    assert np.ptp(wide.isf(1e-4)) < 1.3 * np.ptp(plain.isf(1e-4))


def test_errors_and_limits_are_not_counted_against_an_interval():
    x = slow(8000)
    spoiled = np.where(np.arange(x.size) % 200 == 0, 1e4 + np.arange(x.size), x)
    fit = tw.fit(dated(spoiled), tw.GPD(alpha=0.5), k=800)
    assert (fit.outliers.size, fit.confidence().kind) == (40, "block")
    assert fit.confidence().isf(1e-3).high < 100
    limited = tw.fit(dated(x.clip(max=2)), censored=x > 2)
    assert limited.confidence().isf(0.02).high > 3
