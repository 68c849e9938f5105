#!/usr/bin/env bash
# Builds a wheel that carries its libraries and the tools, for any Linux with glibc 2.28 or later. It needs micromamba.
# usage: build.sh [PYTHON_VERSION [FOLDER]]      By default 3.12, into dist/. The toolchain stays in build-wheel-VERSION/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
version=${1:-3.12}
out=$(realpath -m "${2:-$root/dist}")
work=$root/build-wheel-$version

if [ ! -d "$work/env" ]; then
  mapfile -t packages < <(sed -nE '/For the GDAL plugin/q; s/ *#.*//; s/^  - //p' "$root/environment.yml" |
    grep -vE '^(conda-forge|nodefaults|python )')
  micromamba create -q -y -p "$work/env" -c conda-forge --override-channels "${packages[@]}" "python=$version" \
    "sysroot_linux-$(uname -m | sed s/x86_64/64/)=2.28" patchelf pip setuptools wheel
fi
inside() { micromamba run -p "$work/env" "$@"; }

inside cmake -S "$root" -B "$work/build" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG" \
  -DNITFKIT_C=OFF -DNITFKIT_GDAL=OFF -DNITFKIT_INSTALL=OFF >/dev/null
inside cmake --build "$work/build" --target tools
rm -rf "$work/plain"
NITFKIT_BUILD=$work/build inside python -m pip wheel -q --no-index --no-build-isolation --no-deps -w "$work/plain" "$root"
inside python "$root/packaging/wheel/bundle.py" "$work"/plain/*.whl "$work/build/bin" "$out"
