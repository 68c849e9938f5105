{% set version = load_file_regex(load_file="CMakeLists.txt", regex_pattern="nitfkit VERSION ([0-9.]+)")[1] %}

package:
  name: nitfkit
  version: {{ version }}

source:
  path: ../..

build:
  number: 0
  script:
    - cmake -S . -B build-conda -G Ninja ${CMAKE_ARGS} -DCMAKE_UNITY_BUILD=ON -DCMAKE_INSTALL_PREFIX=$PREFIX
      -DCMAKE_INSTALL_LIBDIR=lib -DPython3_EXECUTABLE=$PYTHON -DNITFKIT_INSTALL_PYTHONDIR=${SP_DIR#$PREFIX/}
    - cmake --build build-conda --target install

requirements:
  build: [{{ compiler("cxx") }}, {{ stdlib("c") }}, cmake, ninja, pkg-config]
  host: [python, pybind11, bzip2, cairo, fmt, geographiclib-cpp, geotiff, lcms2, libboost-devel, libcurl, libgdal-core,
         libhwy, libjpeg-turbo, liblzma-devel, libpng, libtiff, nlohmann_json, proj, pugixml, spdlog >=1.15, zlib, zstd]
  run: [python, numpy]

test:
  imports: [nitfkit]
  source_files: [testdata/scene.ntf]
  commands:
    - nitf-repack testdata/scene.ntf chip.ntf --window 0,0,512,512
    - nitf-decode chip.ntf chip.tif

about:
  summary: NITF/NSIF imagery toolkit with its own JPEG 2000 codec
