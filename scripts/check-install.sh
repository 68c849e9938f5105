#!/usr/bin/env bash
# Installs nitfkit in each way into an empty folder, and runs the main job there from the shell, C++ and Python.
# The programs are the examples in docs/cpp.md, docs/install.md and docs/python.md. Only `fetch` builds the libraries
# again, from the last commit; the rest reuse build/. The system is not changed.
# usage: check-install.sh [WAY...]      By default: prefix deb wheel fetch. These take minutes each, and are on request:
#   portable, conda and clang (they need micromamba); debian13 (it needs root).
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH

fail() {
  echo "check-install.sh: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail "failed: $*"; }; }

# example PAGE LANGUAGE N: the Nth block of that language.
example() {
  awk -v fence="\`\`\`$2" -v want="$3" '/^```/ { on = $0 == fence && ++seen == want; next } on' "$root/docs/$1"
}

enter() {
  mkdir "$work/$1"
  cd "$work/$1"
  cp "$root/testdata/scene.ntf" .
  example cpp.md cpp 1 >chip.cpp
}

run_cpp() {
  quietly "$1" scene.ntf cpp-chip.ntf
  [ "$("$root/build/bin/nitf-info" --field images/1/subheader/NCOLS cpp-chip.ntf)" = 512 ] || fail "$1: wrong chip"
  rm cpp-chip.ntf
}

# build_cpp N OPTION...: with the Nth CMakeLists.txt of docs/install.md.
build_cpp() {
  example install.md cmake "$1" >CMakeLists.txt
  quietly cmake -S . -B out -G Ninja "${@:2}"
  quietly cmake --build out
  run_cpp out/chip
}

# run_python PYTHON FOLDER: the module must come from FOLDER.
run_python() {
  example python.md python 1 >example.py
  quietly "$1" -c "import nitfkit; assert nitfkit.__file__.startswith('$2'), nitfkit.__file__"
  quietly "$1" example.py
}

run_ingest() {
  quietly "$1" scene.ntf library
  grep -q '"rel": "item"' library/catalog.json || fail "$1 catalogued nothing"
  [ -f "$("${1%ingest}search" library)" ] || fail "nitf-search found nothing"
}

run_tools() {
  local bin=$1
  quietly "$bin/nitf-info" scene.ntf
  quietly "$bin/nitf-repack" scene.ntf shell-chip.ntf --window 1024,0,1024,1024 --reduce 1
  quietly "$bin/nitf-validate" shell-chip.ntf
  quietly "$bin/nitf-decode" shell-chip.ntf shell-chip.tif
  quietly "$bin/nitf-encode" shell-chip.tif again.ntf
  run_ingest "$bin/nitf-ingest"
}

run_shell() {
  local tool
  run_tools "$1/bin"
  for tool in "$1"/bin/*; do
    tool=${tool##*/}
    LC_ALL=C man --warnings -M "$1/share/man" "$tool" >page 2>warnings
    if ! grep -q -- --overwrite page || [ -s warnings ]; then fail "the man page of $tool: $(cat warnings)"; fi
    # shellcheck disable=SC2016  # The inner shell expands these.
    bash -c '. "$1"; "_${2//-/_}" "$2" --overw "$2"; [ "${COMPREPLY[*]}" = --overwrite ]' \
      - "$1/share/bash-completion/completions/$tool" "$tool" || fail "the completion of $tool"
  done
}

# A host's own copy of a library must never be linked to ours. Only fmt and nlohmann, whose names hold their version,
# and the standard library may be in the archives; a shared object exports only its entry points.
check_symbols() {
  if nm -C --defined-only --extern-only "$1"/lib/lib{j2k,nitf}.a |
    grep -E '^[0-9a-f]+ . ([^(<]* )?(boost|asio|hwy|spdlog)::'; then fail "these symbols could collide with a host's"; fi
  if nm -D --defined-only "$1"/lib/libnitfkit.so.1 "$1"/lib/*/gdalplugins/*.so |
    grep -E '^[0-9a-f]+ ' | grep -vE ' (nitfkit_|NITFKIT_1|GDALRegister)'; then fail "these symbols must not be exported"; fi
}

check_prefix() {
  quietly cmake --install "$root/build" --prefix "$PWD/first"
  mv first moved
  if grep -rIl -e "$root" -e "$PWD/first" moved/bin moved/lib; then fail "these files hold a path of the build"; fi
  run_ingest moved/bin/nitf-ingest
  check_symbols moved
  local flags
  read -ra flags < <(PKG_CONFIG_PATH=$PWD/moved/lib/pkgconfig pkg-config --cflags --libs nitfkit)
  quietly g++ -std=c++20 chip.cpp -o chip "${flags[@]}"
  run_cpp ./chip
  example c.md c 1 >read.c
  quietly gcc read.c -o read -Imoved/include -Lmoved/lib -lnitfkit "-Wl,-rpath,$PWD/moved/lib"
  quietly ./read scene.ntf c-chip.ntf
}

# Each library that is loaded by name, or that a program must link, has to come with the package.
check_dependencies() {
  local depends library package
  depends=$(dpkg-deb -f "$1" Depends)
  grep -rhP 'LazyLibrary \w+\{' "$root/libnitf" | grep -oP '\{"\K[\w-]+\.so[^"]*' | while read -r library; do
    package=$(dpkg -S "*/$library" | grep -m1 -oP '^[^:]+')
    [[ ", $depends," == *", $package"[,\ ]* ]] || fail "the package does not depend on $package, for $library"
  done
  quietly apt-get install --simulate "$1"
}

check_deb() {
  quietly cpack --config "$root/build/CPackConfig.cmake" -B "$PWD/packed"
  check_dependencies "$PWD"/packed/nitfkit_*.deb
  if dpkg-deb -f packed/nitfkit_*.deb Depends | grep gdal; then fail "the tools must not need GDAL"; fi
  dpkg-deb -x packed/nitfkit_*.deb system
  dpkg-deb -x packed/nitfkit-gdal_*.deb plugin
  [[ $(GDAL_DRIVER_PATH=$(echo "$PWD"/plugin/usr/lib/*/gdalplugins) gdalinfo scene.ntf) == 'Driver: NITFKIT'* ]] ||
    fail "GDAL does not load the packaged plugin"
  run_shell "$PWD/system/usr"
  build_cpp 1 "-DCMAKE_PREFIX_PATH=$PWD/system/usr"
  PYTHONPATH=$PWD/system/usr/lib/python3/dist-packages run_python /usr/bin/python3 "$PWD/system"
}

check_wheel() {
  NITFKIT_BUILD=$root/build quietly /usr/bin/python3 -m pip wheel --no-index --no-build-isolation --no-deps -w . "$root"
  /usr/bin/python3 -m venv --system-site-packages --without-pip environment
  quietly environment/bin/python -m pip install --no-index nitfkit-*.whl
  run_python environment/bin/python "$PWD/environment"
  run_ingest environment/bin/nitf-ingest
}

check_fetch() {
  # Unoptimised, and a folder at a time, it costs a fraction of a release build.
  build_cpp 2 "-DNITFKIT_URL=file://$root" "-DNITFKIT_TAG=$(git -C "$root" rev-parse HEAD)" -DCMAKE_UNITY_BUILD=ON
  if grep -E 'Werror|Catch2|nitf-info|nitfkit_python' out/build.ninja; then fail "FetchContent builds too much"; fi
}

# In a Python of another version, with nothing but NumPy. The TIFF in Lambert-93 needs PROJ's database.
check_portable() {
  quietly "$root/packaging/wheel/build.sh" 3.12 "$PWD"
  quietly micromamba create -y -p "$PWD/bare" -c conda-forge --override-channels python=3.12 numpy pip
  quietly bare/bin/python -m pip install --no-index nitfkit-*manylinux_2_28*.whl
  run_tools "$PWD/bare/bin"
  run_python bare/bin/python "$PWD/bare"
  quietly bare/bin/python -c '
import nitfkit, numpy, sys
coded = nitfkit.encode(numpy.ones((9, 9), "u1"), format="jp2", map=(2154, (7e5, 1, 0, 66e5, 0, -1)))
nitfkit.decode(coded, "lambert.tif", compress="zstd")
assert abs(nitfkit.open("lambert.tif").image.pixel_to_ground(0, 0)[1] - 46.5) < 1e-6
assert not [line for line in open("/proc/self/maps") if "/usr/" in line and ("proj" in line or "tiff" in line)]'
  [[ $(bare/bin/nitf-info lambert.tif) == *46.49* ]] || fail "the wheel's tools do not find PROJ"
}

# The README's first command, and the unit tests, with conda-forge's newest toolchain. Warnings are errors.
check_conda() {
  git clone -q "$root" source
  quietly micromamba create -y -p "$PWD/env" --override-channels -c conda-forge -f source/environment.yml "$@"
  cd source
  quietly micromamba run -p ../env cmake --preset checked ${1:+-DCMAKE_CXX_COMPILER=clang++}
  quietly micromamba run -p ../env scripts/quickstart.sh
  quietly micromamba run -p ../env scripts/build.sh all
  quietly micromamba run -p ../env ctest --test-dir build --output-on-failure --parallel "$(nproc)"
}

check_clang() { check_conda clangxx; }

# The README's two commands, on a bare system.
check_debian13() {
  "$root/scripts/setup.sh" debootstrap
  local mirror
  # shellcheck disable=SC2016  # apt expands it.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Created-By: Packages' | grep -v security | head -1)
  quietly debootstrap --variant=minbase trixie system "$mirror"
  cp -r /etc/apt/apt.conf.d/. system/etc/apt/apt.conf.d/
  git clone -q "$root" system/nitfkit
  # In a namespace of its own, the mounts end with the command.
  quietly unshare --mount sh -c 'mount -t proc proc system/proc && mount --rbind /dev system/dev &&
    chroot system env -u CI sh -c "cd /nitfkit && scripts/quickstart.sh && scripts/test.sh"'
}

"$root/scripts/setup.sh" build gdal package
"$root/scripts/build.sh" tools
[ $# -gt 0 ] || set -- prefix deb wheel fetch
for way in "$@"; do
  enter "$way"
  "check_$way"
  echo "$way: installed and ran, at $SECONDS s"
done
