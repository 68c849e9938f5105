#!/usr/bin/env bash
# Installs the packages of the named groups in packages.txt that are missing. usage: setup.sh GROUP...
# In an active conda environment that has a compiler, it installs nothing: see environment.yml.
set -euo pipefail
[ ! -x "${CONDA_PREFIX:-/nonexistent}/bin/c++" ] || exit 0

wanted=()
for group in "${@:-build}"; do
  mapfile -t -O "${#wanted[@]}" wanted < <(
    awk -v want="[$group]" '/^\[/ { on = $0 == want; next } on && /^[a-z]/' "$(dirname "$0")/packages.txt")
done

if ! command -v apt-get >/dev/null; then
  cat >&2 <<EOF
This system has no apt, so nothing was installed. What is needed, by its Debian names:
  ${wanted[*]}
Or take it all from conda-forge, and run this command again:
  conda env create -f environment.yml && conda activate nitfkit
EOF
  # Someone who has installed them by hand may go on.
  command -v cmake >/dev/null && command -v ninja >/dev/null
  exit
fi

is_installed() { [[ $'\n'$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null) == *$'\ninstalled'* ]]; }

missing=()
for line in "${wanted[@]}"; do
  read -ra names <<<"$line"
  is_installed "${names[@]}" || missing+=("$line")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
chosen=()
for line in "${missing[@]}"; do
  read -ra names <<<"$line"
  name=${names[0]}
  for other in "${names[@]:1}"; do
    [[ $(apt-cache policy "$name") == *'Candidate: '[0-9]* ]] || name=$other
  done
  chosen+=("$name")
done
echo "Installing: ${chosen[*]}" >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${chosen[@]}"
