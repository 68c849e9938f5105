#!/usr/bin/env bash
# Installs newer peers from conda-forge, for the tests that are skipped without them. It needs micromamba.
# usage: setup-peers.sh [gdal] [openjph] [sarpy] [seaweedfs]     By default all. They go to $NITFKIT_PEERS, or build-peers/.
set -euo pipefail
folder=${NITFKIT_PEERS:-$(cd "$(dirname "$0")/.." && pwd)/build-peers}

[ $# -gt 0 ] || set -- gdal openjph sarpy seaweedfs
for peer in "$@"; do
  packages=("$peer")
  [ "$peer" != gdal ] || packages=(libgdal-core=3.12.3 libgdal-jp2openjpeg=3.12.3)
  [ -d "$folder/$peer" ] || micromamba create -q -y -p "$folder/$peer" -c conda-forge --override-channels "${packages[@]}"
done
