"""That a monitor left to itself neither goes blind nor stops."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import tailwise as tw
from common import ROOT, python

RNG = np.random.default_rng(0)
STREAMS = {
    "constant": lambda n: np.full(n, 3.0),
    "zeros and ones": lambda n: 1.0 * (RNG.random(n) < 0.002),
    "coin": lambda n: RNG.integers(2, size=n).astype(float),
    "coarse": lambda n: np.round(RNG.normal(5, 0.5, n)),
    "timeouts": lambda n: np.minimum(RNG.lognormal(3, 1, n), 100),
    "large": lambda n: RNG.lognormal(9, 0.5, n),
    "negative": lambda n: -RNG.lognormal(0, 1, n),
}


@pytest.mark.parametrize("method", ["auto", "hill", "gpd"])
@pytest.mark.parametrize("after", STREAMS)
@pytest.mark.parametrize("before", ["constant", "coarse", "large"])
def test_it_recovers_from_any_change(method, before, after):
    monitor = tw.Monitor(method, p=2e-3, window=2000, k=None if method == "auto" else 100)
    monitor.update(STREAMS[before](5000))
    monitor.update(x := STREAMS[after](8000))
    monitor = pickle.loads(pickle.dumps(monitor))
    assert monitor.update(STREAMS[after](2000)).mean() < 0.015
    assert monitor.update(x.max() + 30 * max(np.ptp(x), 1)) is True


def test_it_follows_a_shift_to_coarse_values():
    monitor, now = tw.Monitor(), STREAMS["coarse"](400_000)
    monitor.update(RNG.poisson(50, 150_000))
    monitor.update(now)
    assert monitor.level == pytest.approx(tw.fit(now[-100_000:]).isf(1e-4), rel=0.2)


@pytest.mark.parametrize(("tail", "sign"), [("upper", 1), ("lower", -1)])
@pytest.mark.parametrize("seen", [0, 50, 5000])
def test_a_value_past_the_bound_is_always_an_alarm(tail, sign, seen):
    monitor = tw.Monitor(p=0.01, window=1000, tail=tail, bound=100 * sign)
    monitor.update(np.zeros(seen))
    assert monitor.update(101.0 * sign) is True
    assert monitor.update([0.0, 101.0 * sign]).tolist() == [False, True]


def test_a_window_that_memory_cannot_hold_is_refused():
    with pytest.raises(tw.DataError, match="shorter window"):
        tw.Monitor(window=10**9, p=0.004)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_while_another_thread_feeds_it():
    code = """
import os, signal, threading, time, numpy as np, tailwise as tw
monitor, x = tw.Monitor(p=0.01, window=3000, step=5), np.random.default_rng(0).normal(size=30_000)
thread = threading.Thread(target=monitor.update, args=[x])
thread.start()
time.sleep(0.05)
if (child := os.fork()) == 0:
    signal.alarm(20)
    os._exit(0 if monitor.update(1e9) else 1)
print(os.waitpid(child, 0)[1])
"""
    assert python(code) == "0"


def watch(content, status=0, **settings):
    command = [sys.executable, "-m", "tailwise", "monitor", "--p", "0.01", "--window", "1000"]
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    done = subprocess.run(command, input=content, **settings)
    assert done.returncode == status, done.stderr
    return done


SOUND = b"".join(b"%.3f\n" % x for x in RNG.lognormal(size=1200))


def test_no_line_ends_the_watch():
    bad = b"\0" * 5000, b"\xff\xfe\x80", b"7" * 3_000_000, b'"open', b"1e999", b"{", b"\x1a"
    content = SOUND.join([b"", *(line + b"\n" for line in bad), b"9999\n"])
    assert b"9999" in watch(content, status=2).stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_disk_under_its_messages():
    with open("/dev/full", "wb") as full:
        assert b"9999" in watch(SOUND + b"oops\n" + SOUND + b"9999\n", status=2, stderr=full).stdout


def test_quiet_and_capped_streams():
    assert b"5000" in watch((ROOT / "tests/inputs/quiet_stream.txt").read_bytes()).stdout
    assert b"--censored" not in watch((ROOT / "tests/inputs/timeouts.txt").read_bytes()).stderr
