"""On a processor that has AVX-512, runs the comparisons with NumPy with both sides held to AVX2."""

from __future__ import annotations

import os
import subprocess
import sys

import numpy as np

if __name__ == "__main__":
    found = np.show_config(mode="dicts")["SIMD Extensions"]["found"]
    wide = " ".join(name for name in found if name.startswith(("AVX512", "X86_V4")))
    held = {**os.environ, "TAILWISE_SIMD": "avx2", "NPY_DISABLE_CPU_FEATURES": wide}
    codes = [
        subprocess.run([sys.executable, "-m", f"bench.models.{job}"], env=held).returncode
        for job in ("default_call", "beside_a_sort")
    ]
    raise SystemExit(max(codes))
