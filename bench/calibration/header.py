"""Writes the automatic fit's constants as a C++ header, and reads them back."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from bench.calibration import model

HEADER = Path(__file__).parents[2] / "cpp/src/models/automatic/constants.hpp"
FIELDS = (*model.REGIME_FIELDS, "lost")


def written(c: dict[str, Any], doubt: Any) -> str:
    columns = [c[name] for name in (*FIELDS, *model.ADDED_WHEN_LARGE)]
    rows = (", ".join(f"{value:.3g}" for value in row) for row in zip(*columns, strict=True))
    shared = (*model.SHARED, "uncut", *model.SHARED_WHEN_LARGE)
    return "\n".join(
        [
            "// Written by bench/calibration/automatic.py. kernels/drift.hpp explains each.",
            '#pragma once\n\n#include <array>\n\n#include "support/kernels/drift.hpp"\n',
            "namespace tailwise::detail {\n\n// clang-format off",
            f"constexpr std::array<Regime, {c['lost'].size}> kRegimes{{{{",
            *(f"    {{{row}}}," for row in rows),
            "}};\n\nconstexpr Calibration kCalibration{",
            *(f"    {c[name]:.3g},  // {name}" for name in shared),
            "};\n",
            "/// The score of doubt: a constant, and factors on the logs of gap, count and slope.",
            f"constexpr std::array<double, 4> kDoubt{{{', '.join(f'{w:.3g}' for w in doubt)}}};",
            "// clang-format on\n\n}  // namespace tailwise::detail\n",
        ]
    )


def read(large: bool = False) -> tuple[dict[str, Any], list[float]]:
    """The constants that serve every sample, with or without those of large ones; and the score of
    doubt."""
    text = HEADER.read_text()
    rows = [row.split(",") for row in re.findall(r"^    \{(.*)\},$", text, re.MULTILINE)]
    columns = np.array(rows, float)[: None if large else model.ROWS.size].T
    c: dict[str, Any] = dict(zip((*FIELDS, *model.ADDED_WHEN_LARGE), columns, strict=True))
    for value, name in re.findall(r"^    (\S+),  // (\w+)$", text, re.MULTILINE):
        c[name] = float(value)
    of_large = () if large else (*model.ADDED_WHEN_LARGE, *model.SHARED_WHEN_LARGE)
    doubt = [float(w) for w in re.findall(r"kDoubt\{(.*)\}", text)[0].split(",")]
    return {name: value for name, value in c.items() if name not in of_large}, doubt
