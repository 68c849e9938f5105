#!/usr/bin/env bash
# Checks formatting, Python, shell scripts and the order of the folders; then clang-tidy on all C++, unless --quick is given.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts_for() { git grep -lE "^#!.*$1" -- ':!*.md' ':!*.cpp' ':!*.py'; }

git ls-files -z '*.cpp' '*.hpp' '*.h' '*.c' | xargs -0 clang-format --dry-run --Werror
scripts_for bash | xargs shellcheck
{ git ls-files '*.py' '*.pyi'; scripts_for python || true; } | xargs /usr/bin/python3 -m flake8
/usr/bin/python3 -m mypy
/usr/bin/python3 scripts/check_layers.py
[ "${1:-}" != --quick ] || exit 0

cmake --preset checked >/dev/null
run-clang-tidy -p build -quiet -j "$(nproc)" -checks=-bugprone-suspicious-include >build/clang-tidy.log 2>&1 || {
  grep -A3 -E 'error|warning:' build/clang-tidy.log
  exit 1
}
