#!/usr/bin/env bash
# Installs what is needed, builds, and runs the tests. Arguments go to pytest.
# Tests on public files look in $NITFKIT_DATA, by default ../shared/data, and are skipped if it is absent.
set -euo pipefail
cd "$(dirname "$0")/.."

[ ! -x "${CONDA_PREFIX:-/nonexistent}/bin/c++" ] || NITFKIT_CONDA=$CONDA_PREFIX
scripts/setup.sh build gdal test
# A compiler's new warning must not stop a user.
cmake --preset checked "-DNITFKIT_WERROR=${CI:-false}" >/dev/null
scripts/build.sh all
ctest --test-dir build --output-on-failure --parallel "$(nproc)"
"${NITFKIT_CONDA:-/usr}/bin/python3" -m pytest -q -rs -n auto --dist loadfile tests "$@"
