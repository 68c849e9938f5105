# Builds nitfkit without apt: conda env create -f environment.yml && conda activate nitfkit && scripts/quickstart.sh
name: nitfkit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - python >=3.11
  - numpy
  - pybind11
  - bzip2
  - cairo
  - fmt
  - geographiclib-cpp
  - geotiff
  - lcms2
  - libboost-devel
  - libcurl
  - libhwy
  - libjpeg-turbo
  - liblzma-devel
  - libpng
  - libtiff
  - nlohmann_json
  - proj
  - pugixml
  - spdlog >=1.15  # older ones carry a second fmt
  - zlib
  - zstd
  # For the GDAL plugin.
  - libgdal-core =3.12.3
  - libgdal-jp2openjpeg =3.12.3
  # For the unit tests.
  - catch2
