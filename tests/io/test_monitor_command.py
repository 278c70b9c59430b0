"""tailwise monitor."""

import io
import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import tailwise as tw
from common import frechet
from tailwise._cli import main

FLAGS = ["--p", "0.01", "--window", "500"]
X = np.round(1000 * frechet(2000), 2)


def lines(values, form="{}"):
    return "".join(form.format(value) + "\n" for value in values)


@pytest.fixture
def watch(capsys, monkeypatch):
    def run(text, *flags, status=0):
        content = text.encode() if isinstance(text, str) else text
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        code = main(["monitor", *map(str, flags)])
        out, err = capsys.readouterr()
        assert code == status, err
        return [json.loads(line, parse_constant=pytest.fail) for line in out.splitlines()], err

    return run


def test_it_prints_the_alarms_of_the_library(watch):
    monitor = tw.Monitor(tw.EPD(0.2), p=0.01, window=500, step=10, k=80, tail="lower")
    expected = []
    for position, value in enumerate(-X):
        level = monitor.level
        if monitor.update(value):
            alarm = {"line": position + 2, "position": position, "value": value}
            expected.append({**alarm, "level": level, "stale": False})
    flags = [*FLAGS, "--alpha", 0.2, "--step", "1e1", "--k", 80, "--tail", "lower"]
    alarms, said = watch("loss\n" + lines(-X), *flags)
    assert alarms == expected != []
    assert "took 'loss' for a heading" in said and f"Alarms: {len(alarms)}." in said


@pytest.mark.parametrize(
    "text, flags",
    [
        (lines(X).replace("\n", "\r\n").encode("utf-16"), []),
        (lines(X).replace("\n", "\r").encode("utf-8-sig"), []),
        (lines(X).strip(), []),
        (lines(X, ' "{:,.2f}", '), []),
        (lines(X, "{:.12e}"), []),
        (lines(X).replace(".", ","), ["--decimal", ","]),
    ],
    ids=["utf-16", "bom", "unended", "grouped", "exponent", "comma"],
)
def test_spellings(watch, text, flags):
    assert watch(text, *FLAGS, *flags)[0] == watch(lines(X), *FLAGS)[0]


def test_missing_values(watch):
    text = lines(X[:900]) + "\nNA\nnan\n99999\ntimeout\n" + lines(X[900:])
    alarms, said = watch(text, *FLAGS, "--missing", "99999", "timeout")
    assert [a["value"] for a in alarms] == [a["value"] for a in watch(lines(X), *FLAGS)[0]]
    assert "Missing: 5." in said


@pytest.mark.parametrize(
    "bad, cause",
    [
        *(("oops\x1b[2J", "not a number"), ("1_000", "not a number"), ("inf", "not a number")),
        *(("1,234", "--decimal"), ("12 ms", "unit"), ("12 345", "single column")),
        ("1e999", "infinite"),
    ],
)
def test_a_bad_line_is_named_and_the_watch_goes_on(watch, bad, cause):
    alarms, said = watch(lines(X[:900]) + bad + "\n" + lines(X[900:]), *FLAGS, status=2)
    assert len(alarms) == len(watch(lines(X), *FLAGS)[0])
    assert "Line 901" in said and cause in said and "\x1b" not in said


def test_a_table_is_refused_early(watch):
    alarms, said = watch(lines(X, "2024-01-01,{}"), status=2)
    assert not alarms and "No line so far" in said and len(said.splitlines()) <= 20


def test_it_says_when_it_cannot_judge(watch):
    assert "no level yet" in watch("")[1]
    alarms, said = watch(lines(X) + "7\n" * 1000 + "1e9\n", *FLAGS, "--method", "hill", "--k", 50)
    assert "no estimate" in said and alarms[-1]["value"] == 1e9 and alarms[-1]["stale"]


def test_it_resumes(watch, tmp_path):
    file = tmp_path / "state"
    first, _ = watch(lines(X[:1111]), *FLAGS, "--state", file)
    second, _ = watch(lines(X[1111:]), "--state", file, "--window", 500)
    whole = watch(lines(X), *FLAGS)[0]
    assert [a | {"line": 0} for a in first + second] == [a | {"line": 0} for a in whole]
    assert "has the p 0.01, not 0.1" in watch("1\n", "--state", file, "--p", 0.1, status=2)[1]
    assert tw.load(file).seen == X.size
    tw.fit(X).save(file)
    assert "does not hold a monitor" in watch("1\n", "--state", file, status=2)[1]
    assert "Check the path" in watch("1\n", "--state", tmp_path / "no/such", status=2)[1]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_alarms_come_at_once_and_a_signal_saves(tmp_path, stop):
    command = [sys.executable, "-m", "tailwise", "monitor", *FLAGS, "--state", tmp_path / "state"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, preexec_fn=default, **pipes) as process:
        process.stdin.write(lines(X[:600]) + "1e9\n")
        process.stdin.flush()
        while json.loads(process.stdout.readline())["value"] != 1e9:
            pass
        process.send_signal(stop)
        assert process.wait(30) == 128 + stop
    assert tw.load(tmp_path / "state").seen == 601
