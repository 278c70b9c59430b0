"""Compares examples/consumer, built in the folder given, with Python."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import tailwise as tw
from common import real
from tailwise._results.methods import METHODS

folder, x = Path(sys.argv[1]), real("danish")
printed = subprocess.check_output([folder / "consumer"], input=" ".join(map(str, x)), text=True)
expected = []
for method in METHODS:
    fit = tw.fit(x, method)
    intervals = (fit.confidence(), fit.confidence(kind="bootstrap", draws=99))
    expected.append([fit.gamma, fit.isf(1e-4), *(end for ci in intervals for end in ci.isf(1e-4))])
np.testing.assert_allclose(np.loadtxt(printed.splitlines()), expected, rtol=1e-7)

commands = json.loads((folder / "compile_commands.json").read_text())
(own,) = (entry["command"] for entry in commands if entry["file"].endswith("main.cpp"))
assert not [
    flag for flag in ("-mavx", "Eigen", "eigen", "-W", "-fno-", "-fvis", "cpp/src") if flag in own
], own
print("the consumer agrees with Python")
