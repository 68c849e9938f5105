# The module `nitfkit`, and nitf-ingest and nitf-search on top of it. All work from the build tree: python/ and bin/.

# Debian's NumPy and Dask belong to its own interpreter, whichever python3 comes first on the path.
if(NOT Python3_EXECUTABLE AND EXISTS "$ENV{CONDA_PREFIX}/bin/c++")
  set(Python3_EXECUTABLE $ENV{CONDA_PREFIX}/bin/python3)
elseif(NOT Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python3_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_path(NITFKIT_PYBIND11 pybind11/pybind11.h REQUIRED)
set(NITFKIT_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING "Where Python packages go, under the prefix")

Python3_add_library(nitfkit_python MODULE WITH_SOABI core.cpp)
nitfkit_configure(nitfkit_python)
set_target_properties(nitfkit_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/nitfkit CXX_VISIBILITY_PRESET hidden)
target_include_directories(nitfkit_python SYSTEM PRIVATE ${NITFKIT_PYBIND11})
target_include_directories(nitfkit_python PRIVATE ${PROJECT_SOURCE_DIR}/libnitf/src)
target_link_libraries(nitfkit_python PRIVATE nitfkit::nitf)
target_link_options(nitfkit_python PRIVATE LINKER:--exclude-libs,ALL)
# No time is spent in this glue, and optimising it would double the time that it takes to compile.
target_compile_options(nitfkit_python PRIVATE -O0)
install(TARGETS nitfkit_python DESTINATION ${NITFKIT_INSTALL_PYTHONDIR}/nitfkit)

foreach(folder ${CMAKE_CURRENT_SOURCE_DIR}/nitfkit ${CMAKE_CURRENT_SOURCE_DIR}/nitfkit_ingest)
  cmake_path(GET folder FILENAME package)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*.py ${folder}/*.pyi ${folder}/py.typed ${folder}/*.html ${folder}/*.json)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/${package})
  foreach(file ${files})
    cmake_path(GET file FILENAME name)
    file(CREATE_LINK ${file} ${PROJECT_BINARY_DIR}/python/${package}/${name} SYMBOLIC)
  endforeach()
  install(FILES ${files} DESTINATION ${NITFKIT_INSTALL_PYTHONDIR}/${package})
endforeach()

# xarray finds its engines by entry points. A wheel brings its own record of them.
set(record ${PROJECT_BINARY_DIR}/python/nitfkit.egg-info)
file(WRITE ${record}/PKG-INFO "Metadata-Version: 2.1\nName: nitfkit\nVersion: ${PROJECT_VERSION}\n")
file(WRITE ${record}/entry_points.txt "[xarray.backends]\nnitfkit = nitfkit._xarray:Backend\n")
install(DIRECTORY ${record} DESTINATION ${NITFKIT_INSTALL_PYTHONDIR})

# The launcher finds the packages by a path from its own folder, so a prefix can be moved.
function(nitfkit_launcher tool output packages)
  set(launcher ${PROJECT_SOURCE_DIR}/scripts/${tool})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${launcher})
  file(READ ${launcher} text)
  string(REPLACE "../build/python" ${packages} text "${text}")
  string(REPLACE "/usr/bin/python3" ${Python3_EXECUTABLE} text "${text}")
  file(GENERATE OUTPUT ${output} CONTENT "${text}"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()
cmake_path(ABSOLUTE_PATH NITFKIT_INSTALL_PYTHONDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE packages)
cmake_path(RELATIVE_PATH packages BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
foreach(tool nitf-ingest nitf-search)
  nitfkit_launcher(${tool} ${PROJECT_BINARY_DIR}/bin/${tool} ../python)
  nitfkit_launcher(${tool} ${CMAKE_CURRENT_BINARY_DIR}/${tool} ${packages})
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/${tool} TYPE BIN)
endforeach()

# Under /usr/local, Debian's Python looks only in a folder that is named for its version.
set(release ${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR})
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/nitfkit.pth "/usr/local/${NITFKIT_INSTALL_PYTHONDIR}\n")
install(CODE "if(CMAKE_INSTALL_PREFIX MATCHES \"^/usr/local/?$\")
  file(INSTALL \"${CMAKE_CURRENT_BINARY_DIR}/nitfkit.pth\" DESTINATION /usr/local/lib/python${release}/dist-packages)
endif()")

math(EXPR next "${Python3_VERSION_MINOR} + 1")
set_property(GLOBAL PROPERTY NITFKIT_PYTHON_DEPENDS "python3 (>= ${release}~)" "python3 (<< 3.${next})" python3-numpy)

add_custom_target(nitf-ingest DEPENDS nitfkit_python)
