#!/usr/bin/env bash
# Builds the release preset into build/. usage: build.sh [TARGET...]      By default all but the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

# Each time, since the headers of GDAL may have come since the last.
cmake --preset release >/dev/null
cmake --build --preset release --target "${@:-tools}"
