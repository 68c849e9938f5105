"""Checks that each folder includes only from those before it. docs/architecture.md says what each is for."""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ORDERS = {
    "libj2k/src": "io block syntax layout transform packet profile decode encode repack validate",
    "libnitf/src": "input header tre security image geo formats dataset render describe validate product convert "
                   "options jobs",
}
# What a library's folders may never include.
FORBIDDEN = {"support": ("j2k", "nitf"), "libj2k": ("nitf",)}


def included_folders(folder: Path) -> list[tuple[Path, str]]:
    return [(path, name) for path in sorted(folder.rglob("*.?pp"))
            for name in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)]


def faults() -> list[str]:
    found = [f"{path} includes {name}/" for library, names in FORBIDDEN.items()
             for path, name in included_folders(ROOT / library) if name in names]
    for sources, names in ORDERS.items():
        order = names.split()
        for folder in filter(Path.is_dir, (ROOT / sources).iterdir()):
            if folder.name not in order:
                found.append(f"{folder} has no place in the order")
                continue
            above = order[order.index(folder.name) + 1:]
            found += [f"{path} includes {name}/, which is above it" for path, name in included_folders(folder)
                      if name in above]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
