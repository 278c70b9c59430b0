"""Order statistics, streams and stored objects."""

import hashlib
import os
import pickle
import struct

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import ROOT, every_method_and_auto, frechet

RNG = np.random.default_rng(0)
PATTERNS = {
    "shuffled": lambda n: RNG.normal(size=n),
    "ascending": lambda n: np.arange(n, dtype=float),
    "descending": lambda n: -np.arange(n, dtype=float),
    "tied": lambda n: RNG.integers(0, 4, n).astype(float),
    "spikes": lambda n: np.where(np.arange(n) % 64, 0, np.arange(n, dtype=float)),
    "gaps": lambda n: np.where(RNG.random(n) < 0.7, np.nan, RNG.random(n)),
}


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("n", [9, 129, 5000, 700_001])
def test_order_statistics(pattern, n):
    x = PATTERNS[pattern](n)
    order = np.argsort(-x, kind="stable")[: np.count_nonzero(~np.isnan(x))]
    for count in {0, min(1, order.size), order.size // 100, order.size // 3, order.size}:
        sample = tw.Sample(x, nan_policy="omit")
        assert np.array_equal(sample.top(count), x[order[:count]])
        assert np.array_equal(sample.positions(count), order[:count])


@every_method_and_auto
def test_a_stream_gives_the_answer_in_memory(method):
    x = np.round(frechet(6000, seed=3), 4)
    whole = tw.fit(x, method, k=1500)
    keep = 6000 if "estimate" in repr(method) or method == tw.Auto() else 1501
    chunks = np.split(x, np.sort(np.random.default_rng(1).integers(0, 6000, 40)))
    keep += isinstance(method, tw.GeneralizedHill)  # it reads one value past the threshold
    streamed = tw.Sample(keep=keep)
    for chunk in chunks:
        streamed.update(chunk)
    merged = tw.Sample(keep=keep)
    for chunk in chunks[::-1]:
        merged = tw.Sample(chunk, keep=keep).merge(merged)
    for sample in (streamed, merged):
        fit = tw.fit(sample, method, k=1500)
        assert (fit.n, fit.params, fit.isf(1e-5)) == (6000, whole.params, whole.isf(1e-5))
        assert np.array_equal(sample.positions(1501), np.argsort(-x, kind="stable")[:1501])


def test_the_automatic_fit_of_a_large_stream():
    x = frechet(400_000)
    assert tw.fit(tw.Sample(x, keep=50_000)).isf(1e-7) == tw.fit(x).isf(1e-7)


def test_a_stream_stays_small():
    sample = tw.Sample(keep=100)
    for seed in range(200):
        sample.update(frechet(1000, seed))
    assert sample.n == 200_000
    assert len(pickle.dumps(sample)) < 3000


def test_asking_for_more_than_was_kept():
    x = frechet(1000)
    sample = tw.Sample(x, keep=500).merge(tw.Sample(x, keep=50))
    assert (sample.n, sample.keep, tw.path(sample, "hill").k[-1]) == (2000, 50, 49)
    for settings in ({"k": 50}, {"threshold": 1.0}):
        with pytest.raises(tw.DataError, match="larger keep"):
            tw.fit(sample, "hill", **settings)
    with pytest.raises(tw.DataError, match="other tail"):
        tw.fit(sample, tail="lower")
    with pytest.raises(tw.DataError, match="Fix rho"):
        tw.fit(sample, tw.EPD(rho="estimate"), k=40)


def test_updates_reach_neither_a_fit_nor_a_refused_state():
    sample = tw.Sample(frechet(500))
    fit = tw.fit(sample, "hill", k=50)
    median = fit.quantile(0.5)
    with pytest.raises(tw.DataError, match="NaN"):
        sample.update([1.0, np.nan])
    with pytest.raises(tw.DataError, match="one tail"):
        sample.merge(tw.Sample([1.0], tail="lower"))
    assert sample.merge(sample).update([1e3] * 600).n == 1600
    assert (fit.n, fit.quantile(0.5)) == (500, median)


def test_changing_the_array_never_changes_an_answer():
    small, large = frechet(1000), frechet(300_000)
    fits = [tw.fit(x, "hill", k=100) for x in (small, large)]
    before = [fit.isf(1e-6) for fit in fits], np.median(small)
    small *= -1
    large *= -1
    assert [fit.isf(1e-6) for fit in fits] == before[0]
    assert fits[0].quantile(0.5) == pytest.approx(before[1], rel=0.01)
    with pytest.raises(tw.DataError, match="changed after it was fitted"):
        fits[1].quantile(0.5)


def spoiled_series():
    x = frechet(600, seed=3)
    x[[5, 9]] = np.nan, 1e9
    return pd.Series(x, pd.date_range("2001-01-01", periods=600))


@every_method_and_auto
def test_a_fit_comes_back_whole(method, tmp_path):
    fit = tw.fit(
        spoiled_series()[10 * isinstance(method, tw.WeibullTail) :],
        method,
        k=200,
        nan_policy="omit",
    )
    fit.save(tmp_path / "fit")
    for copy in (tw.load(tmp_path / "fit"), pickle.loads(pickle.dumps(fit))):
        assert copy.to_dict() == fit.to_dict()
        assert str(copy) == str(fit)
        assert copy.quantile(0.3) == fit.quantile(0.3)
    assert str(pickle.loads(pickle.dumps(fit.trusting()))) == str(fit.trusting())


def test_samples_paths_and_batches_come_back_whole(tmp_path):
    x = frechet(900)
    tw.Sample(-x[:500], keep=100, tail="lower").save(tmp_path / "sample")
    assert np.array_equal(tw.load(tmp_path / "sample").update(-x[500:]).top(100), np.sort(-x)[:100])
    for table in (tw.path(x, "moment"), tw.fit_many({"a": x, "b": []})):
        assert pickle.loads(pickle.dumps(table)).to_pandas().equals(table.to_pandas())


@pytest.mark.parametrize("version", range(1, tw._core.FORMAT_VERSION + 1))
def test_files_of_every_format_still_open(version):
    folder = ROOT / "tests" / "stored" / str(version)
    sample = tw.load(folder / "sample.tailwise")
    assert (sample.n, sample.omitted, sample.keep, sample.positions(1)[0]) == (599, 1, 250, 9)
    assert sample.per_year == pytest.approx(365.2425)
    expected = pd.read_csv(folder / "expected.csv")
    for row in expected.itertuples():
        fit = tw.load(folder / row.file)
        assert (repr(fit.method), fit.k, fit.outliers.size) == (row.method, row.k, row.outliers)
        level = fit.isf(0.01) if "volatility" in fit.params else fit.return_level(10)
        assert [fit.gamma, level] == pytest.approx([row.gamma, row.level], rel=1e-9)
    assert len(expected) == len(list(folder.glob("*.tailwise"))) - 1 >= 11


def test_a_stored_regression_gives_a_new_row_the_level_that_it_gave():
    fit = tw.load(ROOT / "tests/stored/4/rows.tailwise")
    again = fit.given(a=0.5, kind="odd")
    assert again.confidence().isf(1e-3) == pytest.approx(fit.confidence().isf(1e-3), rel=1e-9)
    assert again.isf(1e-3) == pytest.approx(fit.isf(1e-3), rel=1e-9)
    assert again.isf(1e-3) > 3 * fit.given(a=-1.5, kind="odd").isf(1e-3)


def test_windows_of_maxima_in_format_2_keep_their_rate():
    file = ROOT / "tests/released/0.2.0/windows_of_maxima.pickle"
    windows, then = pickle.loads(file.read_bytes())
    for stored in (windows, pickle.loads(pickle.dumps(windows))):
        np.testing.assert_allclose(stored.return_level(50), then, rtol=1e-9)


@pytest.mark.parametrize("version", [1, 2])
def test_an_automatic_fit_of_an_old_format_has_a_bootstrap(version):
    for name in ("auto", "trusting"):
        fit = tw.load(ROOT / f"tests/stored/{version}/{name}.tailwise")
        drawn, own = fit.confidence(kind="bootstrap", draws=199), fit.confidence()
        assert drawn.failed == 0
        assert drawn.isf(0.01) == pytest.approx(own.isf(0.01), rel=0.25)
        # From format 2 on it is never narrower than the default interval, and may equal it.
        assert version > 1 or drawn.isf(0.01) != own.isf(0.01)


def test_damaged_and_newer_files_are_refused(tmp_path):
    file = tmp_path / "fit"
    tw.fit(frechet(100)).save(file)
    whole = file.read_bytes()
    cases = {
        "not a file saved": [b"", pickle.dumps(1)],
        "damaged": [
            whole[:-1],
            whole[:40],
            whole + b"x",
            whole[:300] + bytes([whole[300] ^ 1]) + whole[301:],
        ],
        "Upgrade": [whole[:12] + struct.pack("<I", tw._core.FORMAT_VERSION + 1) + whole[16:]],
    }
    for cause, contents in cases.items():
        for content in contents:
            file.write_bytes(content)
            with pytest.raises(tw.DataError, match=cause):
                tw.load(file)


@pytest.mark.parametrize("method", ["auto", "epd"])
def test_a_forged_checksum_cannot_crash_the_loader(method, tmp_path):
    file, rng, refused = tmp_path / "fit", np.random.default_rng(0), 0
    tw.fit(spoiled_series()[:40], method, k=25, nan_policy="omit").save(file)
    whole = file.read_bytes()[:-32]
    for place in range(len(whole) - 8, 60, -8)[-400:]:
        word = rng.choice([0, 1, 2**20, 2**63 - 1, 0x7FF8 << 48]).tobytes()
        body = whole[:place] + word + whole[place + 8 :]
        file.write_bytes(body + hashlib.sha256(body).digest())
        try:
            str(tw.load(file))
        except (tw.DataError, tw.FitError):
            refused += 1
    assert refused > 10


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    file = tmp_path / "sample"
    tw.Sample([1, 2, 3]).save(file)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        tw.Sample([4, 5]).save(file)
    assert tw.load(file).n == 3
    assert list(tmp_path.iterdir()) == [file]
