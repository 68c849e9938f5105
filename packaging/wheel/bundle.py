"""Adds the tools and every library that they need to a wheel, from the conda environment that this runs in.

usage: bundle.py WHEEL TOOLS OUT
"""
import json
import os
import platform
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

PREFIX = Path(sys.prefix)
TOOLS = ("nitf-decode", "nitf-encode", "nitf-info", "nitf-repack", "nitf-validate")
# These are opened by name, so they keep their names. Cairo is left to the system, whose fonts it needs.
LOADED_ON_USE = ("libbz2.so.1.0", "libcurl.so.4", "libgeotiff.so.5", "liblcms2.so.2", "liblzma.so.5", "libproj.so.25",
                 "libtiff.so.6", "libzstd.so.1")
GEOID_GRIDS = (PREFIX / "share/proj/egm96_15.gtx", Path("/usr/share/proj/egm96_15.gtx"))
OLDEST_GLIBC = (2, 28)


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def needed(path: Path) -> list[str]:
    """What the environment provides; the rest is glibc. A process must have only one unwinder, so that stays too."""
    return [name for name in run("patchelf", "--print-needed", path).split()
            if (PREFIX / "lib" / name).exists() and not name.startswith("libgcc_s")]


def private_name(name: str) -> str:
    """A process may hold another version under the usual name."""
    return name if name in LOADED_ON_USE else name.replace(".so", "-nitfkit.so", 1)


def unshare_symbols(path: Path) -> None:
    """Makes unique symbols weak. Otherwise every C++ runtime in the process shares them, whatever its version."""
    dynamic_symbols, unique, weak = 11, 10, 2
    data = bytearray(path.read_bytes())
    (table,), (size, count) = struct.unpack_from("<Q", data, 0x28), struct.unpack_from("<HH", data, 0x3A)
    for header in range(table, table + size * count, size):
        kind, start, length = struct.unpack_from("<4xI16xQQ", data, header)
        for info in range(start + 4, start + length, 24) if kind == dynamic_symbols else ():
            if data[info] >> 4 == unique:
                data[info] = weak << 4 | data[info] & 15
    path.write_bytes(data)


def check_glibc(path: Path) -> None:
    versions = [(int(major), int(minor)) for major, minor in re.findall(rb"GLIBC_(\d)\.(\d+)", path.read_bytes())]
    if max(versions, default=OLDEST_GLIBC) > OLDEST_GLIBC:
        sys.exit(f"{path.name} needs glibc {max(versions)}")


def adopt(path: Path, libraries: Path) -> None:
    """Points a file at the bundle's libraries, and brings in those that it lacks."""
    check_glibc(path)
    unshare_symbols(path)
    for name in needed(path):
        if not (libraries / private_name(name)).exists():
            add_library(name, libraries)
        run("patchelf", "--replace-needed", name, private_name(name), path)
    # The older kind of search path comes before LD_LIBRARY_PATH.
    run("patchelf", "--force-rpath", "--set-rpath", f"$ORIGIN/{os.path.relpath(libraries, path.parent)}", path)


def add_library(name: str, libraries: Path) -> None:
    copy = libraries / private_name(name)
    shutil.copyfile(PREFIX / "lib" / name, copy)
    run("strip", "--strip-unneeded", copy)
    run("patchelf", "--set-soname", copy.name, copy)
    adopt(copy, libraries)


def list_packages(libraries: Path) -> str:
    """Each package that a library came from, with its licence and its source."""
    names = {f"lib/{path.name.replace('-nitfkit', '')}" for path in libraries.iterdir()}
    records = [json.loads(path.read_text()) for path in sorted((PREFIX / "conda-meta").glob("*.json"))]
    return "".join(f"{record['name']} {record['version']}, from conda-forge: {record.get('license')}\n"
                   for record in records if names & set(record["files"]))


def fill(package: Path, tools: Path) -> None:
    bundle = package / "_bundle"
    for folder in "bin", "lib", "share/proj":
        (bundle / folder).mkdir(parents=True)
    for name in LOADED_ON_USE:
        if not (bundle / "lib" / name).exists():
            add_library(name, bundle / "lib")
    for tool in TOOLS:
        run("strip", "-o", bundle / "bin" / tool, tools / tool)
    for program in [*(bundle / "bin").iterdir(), *package.glob("_core*.so")]:
        adopt(program, bundle / "lib")
    # PROJ looks here, beside its library.
    shutil.copy(PREFIX / "share/proj/proj.db", bundle / "share/proj")
    grid = next(filter(Path.exists, GEOID_GRIDS), None)
    if not grid:
        sys.exit("egm96_15.gtx is missing; Debian has it in proj-data")
    shutil.copy(grid, bundle / "share/proj")
    (bundle / "LIBRARIES.txt").write_text(list_packages(bundle / "lib"))


def main(wheel: Path, tools: Path, out: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        run(sys.executable, "-m", "wheel", "unpack", wheel, "-d", work)
        root, = Path(work).iterdir()
        record, = root.glob("*.dist-info")
        fill(root / "nitfkit", tools)
        shutil.copy(Path(__file__).with_name("nitfkit_tools.py"), root)
        points, tags = record / "entry_points.txt", record / "WHEEL"
        commands = "".join(f"{tool} = nitfkit_tools:main\n" for tool in TOOLS)
        points.write_text(points.read_text().replace("[console_scripts]\n", "[console_scripts]\n" + commands))
        machine = platform.machine()
        tags.write_text(tags.read_text().replace(f"linux_{machine}", "manylinux_%d_%d_" % OLDEST_GLIBC + machine))
        out.mkdir(parents=True, exist_ok=True)
        print(run(sys.executable, "-m", "wheel", "pack", root, "-d", out), end="")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
