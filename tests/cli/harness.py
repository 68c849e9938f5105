"""Finding and running the tools."""
import os
import subprocess
from pathlib import Path

import pytest

import outputs

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("NITFKIT_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("NITFKIT_DATA", ROOT.parent / "shared/data"))
TESTDATA = ROOT / "testdata"


def require_data():
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the public test files are not in {DATA}")
    return DATA


def conda_environment(name):
    """The folder of peers that scripts/setup-peers.sh installs. Without it the test is skipped."""
    folder = Path(os.environ.get("NITFKIT_PEERS", ROOT / "build-peers")) / name
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent; scripts/setup-peers.sh makes it")
    return folder


def data_files(pattern):
    """Names under the data folder, for `parametrize`. One placeholder when it is absent, so that a skip is reported."""
    return sorted(str(path.relative_to(DATA)) for path in DATA.glob(pattern) if path.is_file()) or ["absent"]


def run(program, *arguments, status=0, env=None, validate=True, **options):
    """Runs one of our tools or a peer, and checks its exit status unless `status` is None.

    What nitf-encode and nitf-repack write must validate, unless the test sets `validate` to False."""
    path = BUILD / "bin" / program if program.startswith("nitf-") else program
    validator = BUILD / "bin/nitf-validate"
    validate = validate and program in outputs.WRITERS and (validator.exists() or os.environ.get("CI"))
    before = outputs.named_files(arguments, options.get("cwd")) if validate else {}
    result = subprocess.run([str(path), *map(str, arguments)], capture_output=True, text=True, errors="replace",
                            env={**os.environ, **(env or {})}, **options)
    assert status is None or result.returncode == status, f"{program} exited {result.returncode}: {result.stderr}"
    if validate and result.returncode == 0:
        after = outputs.named_files(arguments, options.get("cwd"))
        errors = outputs.new_errors(validator, program, arguments, before, after)
        assert not errors, f"{program} wrote an invalid file: {errors}"
    return result
