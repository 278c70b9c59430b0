"""Calls the shared library given through ctypes, and compares it with the Python package."""

import ctypes as c
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

import tailwise as tw
from common import METHODS, ROOT, real

library, error = c.CDLL(sys.argv[1]), c.create_string_buffer(1024)
size, x = c.c_size_t, real("danish")


def passed(argument):
    if isinstance(argument, np.ndarray):
        return argument.ctypes
    if isinstance(argument, (str, Path)):
        return str(argument).encode()
    return c.c_double(argument) if isinstance(argument, float) else argument


def call(name, *arguments, status=0):
    found = getattr(library, f"tailwise_{name}")(*map(passed, arguments), error)
    assert found == status, error.value


def new(name, *arguments):
    handle = c.c_void_p()
    call(name, *arguments, c.byref(handle))
    return handle


def numbers(name, *arguments, count=1):
    out = [c.c_double() for _ in range(count)]
    call(name, *arguments, *map(c.byref, out))
    return [number.value for number in out]


def copied(name, handle):
    needed = size()
    call(name, handle, None, size(0), c.byref(needed))
    buffer = c.create_string_buffer(needed.value)
    call(name, handle, buffer, needed, None)
    return buffer.raw


def same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-7)


def fits_agree():
    for method in (*METHODS, tw.Auto(), tw.Auto("keep"), tw.GEV(prior=True), tw.GEV(gamma=0.5)):
        settings = ", ".join(f"{n}={v}" for n, v in vars(method).items() if v is not None)
        handle, fit = new("fit_new", x, size(x.size), method.name, settings), tw.fit(x, method)
        for name, value in fit.params.items():
            same(numbers("fit_get", handle, name), value)
        same(numbers("fit_answer", handle, 0, 1e-4, 0.0), fit.isf(1e-4))
        same(numbers("fit_answer", handle, 6, 50.0, 150.0), fit.layer_premium(50, 150))
        assert copied("fit_notes", handle).decode() == "\n".join(fit.notes) + "\0"
        ci = new("confidence_new", handle, 0.9, None)
        same(numbers("confidence_answer", ci, 0, 1e-4, 0.0, count=2), fit.confidence(0.9).isf(1e-4))
        library.tailwise_confidence_free(ci)
        library.tailwise_fit_free(handle)
    returns = real("bmw")
    handle = new("fit_new", returns, size(returns.size), None, "tail=lower volatility=garch")
    fit = tw.fit(returns, tail="lower", volatility="garch")
    same(numbers("fit_answer", handle, 5, 0.975, 0.0), fit.expected_shortfall(0.975))


def batches_agree():
    gauges, levels = np.random.default_rng(0).gumbel(5, size=(12, 30)), np.empty(12)
    lengths = np.full(12, 30, np.uintp)
    batch = new("batch_new", gauges, size(360), lengths, size(12), "gev", "prior=true pool=true")
    call("batch_answer", batch, 3, 100.0, 1.0, levels, size(12))
    same(levels, tw.fit_many(gauges, tw.GEV(prior=True), pool=True).return_level(100, 1))


def monitors_agree(file):
    monitor, alarms = tw.Monitor(p=0.01, window=500), np.empty(x.size - 900, bool)
    monitor.update(x[:900])
    monitor.save(file)
    handle = new("monitor_load", file)
    call("monitor_update", handle, x[900:], size(alarms.size), alarms)
    assert np.array_equal(alarms, monitor.update(x[900:])) and alarms.any()
    file.chmod(0o600)
    link = file.with_name("link")
    link.symlink_to(file)
    call("monitor_save", handle, link)
    same(tw.load(file).level, monitor.level)
    assert link.is_symlink() and file.stat().st_mode & 0o777 == 0o600
    assert len(list(file.parent.iterdir())) == 2


def stored_fits_open_whole():
    """What C writes again is what Python writes again, byte for byte."""
    for file in sorted((ROOT / "tests/stored").glob("*/*.tailwise")):
        if file.name != "sample.tailwise":
            assert (
                copied("fit_serialize", new("fit_load", file)) == tw.load(file)._core.to_bytes()
            ), file


def bad_calls_are_refused():
    call("fit_new", None, size(5), None, None, c.byref(c.c_void_p()), status=1)
    assert b"null" in error.value
    batch = tw.fit_many([x, x])._core.to_bytes()
    call("fit_deserialize", batch, size(len(batch)), c.byref(c.c_void_p()), status=1)
    assert b"Only Python" in error.value


header = (ROOT / "cpp/include/tailwise/tailwise.h").read_text()
assert all(hasattr(library, name) for name in re.findall(r"(tailwise_\w+)\(", header))
library.tailwise_version.restype = c.c_char_p
assert library.tailwise_version().decode() == tw.__version__
with tempfile.TemporaryDirectory() as folder:
    monitors_agree(Path(folder) / "état")
for check in (fits_agree, batches_agree, stored_fits_open_whole, bad_calls_are_refused):
    check()
print("through ctypes, the shared library agrees with Python")
