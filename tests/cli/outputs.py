"""Finding the files that a run of a tool wrote, and the errors in them that are that run's fault."""
import json
import os
import subprocess
from pathlib import Path

WRITERS = ("nitf-encode", "nitf-repack")


def named_files(arguments, folder):
    """The files that arguments name, directly, as a folder or as an R-set, each with a stamp of its content."""
    stamps = {}
    for argument in map(str, arguments):
        path = Path(folder or ".", argument)
        if argument.startswith(("-", "/dev/", "/proc/")) or not os.path.isdir(path.parent):
            continue
        if os.path.isdir(path):
            paths = [file for file in path.iterdir() if file.name != "index.geojson"]
        else:
            stems = (path, path.parent / path.stem)
            paths = [path] + [Path(f"{stem}.r{level}") for stem in stems for level in range(10)]
        for file in filter(os.path.isfile, paths):
            stamps[file] = (file.stat().st_ino, file.stat().st_mtime_ns)
    return stamps


def errors(validator, files, options):
    result = subprocess.run([validator, "--json", *options, "--", *files], capture_output=True, text=True)
    assert result.returncode in (0, 1), result.stderr
    return [finding for line in result.stdout.splitlines() for finding in json.loads(line)["findings"]
            if finding["severity"] == "error"]


def new_errors(validator, program, arguments, before, after):
    """Errors in what was written, under rules that no input breaks."""
    written = [file for file, stamp in after.items() if before.get(file) != stamp]
    inputs = [file for file in before if file not in written]
    words = list(map(str, arguments))
    # A bare codestream has no J2KLRA to name its encoding. HTJ2K and Part 2 take only their layout from one.
    claims = "--profile" in words and not {"--ht", "--band-transform"} & set(words)
    options = words[words.index("--profile"):][:2] if claims else []
    found = errors(validator, written, options + ["--parsed"] * (program == "nitf-repack")) if written else []
    inherited = {finding["rule"] for finding in errors(validator, inputs, [])} if found and inputs else set()
    return [f"{finding['rule']}: {finding['message']}" for finding in found if finding["rule"] not in inherited]
