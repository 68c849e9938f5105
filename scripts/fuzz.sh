#!/usr/bin/env bash
# Fuzzes under AddressSanitizer and UndefinedBehaviorSanitizer. usage: fuzz.sh [SECONDS [TARGET...]]
# Each target runs for SECONDS, 600 by default, and JOBS of them at once. Seeds are the files that the tests make.
# An input that finds a fault is left in tests/fuzz/found/, where it becomes a test.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-600}
work=build-fuzz/fuzz
scripts/setup.sh build test ci
cmake --preset fuzz >/dev/null
cmake --build --preset fuzz --target fuzzer

if [ ! -d $work/corpus ]; then
  cmake --preset checked >/dev/null
  scripts/build.sh all
  mkdir -p $work
  env -u CI NITFKIT_DATA=/nonexistent /usr/bin/python3 -m pytest -q -n auto --basetemp $work/made tests/cli
  /usr/bin/python3 tests/fuzz/gather_seeds.py $work/made $work/corpus
  rm -rf $work/made
fi

fuzz() {
  mkdir -p "tests/fuzz/found/$1"
  FUZZ_TARGET=$1 build-fuzz/tests/fuzzer "$work/corpus/$1" -max_total_time="$seconds" -timeout=60 -malloc_limit_mb=1024 \
    -entropic=0 -print_final_stats=1 -artifact_prefix="tests/fuzz/found/$1/" >"$work/$1.log" 2>&1 || {
    echo "$1: found a fault; see $work/$1.log"
    return 1
  }
  echo "$1: $(grep -m1 -o 'number_of_executed_units.*' "$work/$1.log" | grep -o '[0-9]*') inputs, no fault"
}
export -f fuzz
# Short allocation stacks and a small quarantine give more inputs a second.
export ASAN_OPTIONS=quarantine_size_mb=16:malloc_context_size=4
export seconds work LSAN_OPTIONS=suppressions=$PWD/tests/leaks.supp
if [ $# -gt 1 ]; then printf '%s\n' "${@:2}"; else ls $work/corpus; fi |
  xargs -P "${JOBS:-$(nproc)}" -I TARGET bash -c 'fuzz TARGET'
