"""Finding the newest copy of each peer's programs."""
import os
import re
import subprocess
from functools import cache
from pathlib import Path

PROJECTS = {"opj_": "OpenJPEG", "grk_": "Grok", "ojph_": "OpenJPH", "gdal": "GDAL"}
used: dict[str, str] = {}  # The version of each project that has been run.


def folders() -> list[Path]:
    prefixes = [*os.environ.get("NITFKIT_PEERS", "").split(os.pathsep), os.environ.get("CONDA_PREFIX", "")]
    return [Path(prefix) / "bin" for prefix in prefixes if prefix] + [Path(folder) for folder in os.get_exec_path()]


def version(project: str, program: Path) -> tuple[int, ...]:
    # OpenJPH's programs do not print theirs, but its library's file is named for it.
    words = {"OpenJPH": ["ldd", str(program)], "GDAL": [str(program), "--version"]}.get(project, [str(program), "-h"])
    text = subprocess.run(words, capture_output=True, text=True, errors="replace").stdout
    if library := re.search(r"libopenjph\S* => (/\S+)", text):
        text = Path(library[1]).resolve().name
    found = re.search(r"(?: v|GDAL |libopenjph\.so\.)(\d+(?:\.\d+)+)", text)
    return tuple(int(part) for part in found[1].split(".")) if found else ()


@cache
def find(name: str) -> str:
    """A peer's newest program of this name, or the first of any other."""
    copies = [folder / name for folder in folders() if (folder / name).is_file()]
    if not copies:
        raise SystemExit(f"benchmark: {name} is neither on PATH nor in a prefix of NITFKIT_PEERS")
    project = next((project for start, project in PROJECTS.items() if name.startswith(start)), None)
    if not project:
        return str(copies[0])
    number, newest = max(((version(project, copy), copy) for copy in copies), key=lambda pair: pair[0])
    used[project] = ".".join(map(str, number)) or "of unknown version"
    return str(newest)
