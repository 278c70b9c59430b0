"""Fails on a C++ include that goes up a layer or across one, as docs/architecture.md orders them.

import-linter does the same for Python. It must overlook imports of the package's root, through
which `_core` is reached, so this checks that nothing else is taken from there.
"""

import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent


def layers() -> dict[str, int]:
    """Each row of the page's table is a layer, and may name several folders."""
    rows = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").splitlines()
    return {
        folder: height
        for height, row in enumerate(rows)
        if row.startswith("| `cpp/src/")
        for folder in re.findall(r"`(?:\w+/)*(\w+)`", row.split("|")[1])
    }


def faults() -> Iterator[str]:
    height = layers()
    for file in sorted((ROOT / "cpp").glob("[si]*/**/*.[ch]pp")):
        place, own = file.relative_to(ROOT), file.parent.name
        if own not in (*height, "tailwise"):
            yield f"{place} is in no layer"
            continue
        for path in re.findall(r'^#include "(.*)"', file.read_text(encoding="utf-8"), re.M):
            other = Path(path).parent.name
            if other not in (own, "tailwise") and height.get(other, 1e9) >= height.get(own, 0):
                yield f"{place} includes {path}, which is not in a layer below it"
    for file in sorted((ROOT / "python/tailwise").rglob("*.py")):
        through_root = r"^ *(import tailwise(?!\.)|from tailwise import (?!_core$))"
        if file != ROOT / "python/tailwise/__init__.py" and re.search(
            through_root, file.read_text(encoding="utf-8"), re.M
        ):
            yield f"{file.relative_to(ROOT)} imports from the package's root"


if __name__ == "__main__":
    raise SystemExit("\n".join(faults()) or 0)
