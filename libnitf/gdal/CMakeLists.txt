# The GDAL driver NITFKIT. It is built where GDAL's headers are found; nothing else links GDAL.
find_package(fmt REQUIRED)
find_path(NITFKIT_GDAL_HEADERS gdal_priv.h PATH_SUFFIXES gdal)
find_library(NITFKIT_GDAL_LIBRARY gdal)
if(NOT NITFKIT_GDAL_HEADERS OR NOT NITFKIT_GDAL_LIBRARY)
  message(STATUS "GDAL's headers were not found, so its plugin is not built")
  return()
endif()
# Debian's GDAL looks in the folder of the machine's architecture.
cmake_path(GET NITFKIT_GDAL_LIBRARY PARENT_PATH gdal_folder)
string(REGEX MATCH "lib(64)?(/[^/]+-linux-[^/]+)?$" gdal_folder ${gdal_folder})
set(NITFKIT_INSTALL_GDALDIR ${gdal_folder}/gdalplugins CACHE STRING "Where GDAL looks for plugins, under the prefix")

nitfkit_sources(sources .)
function(nitfkit_plugin target folder headers library)
  add_library(${target} MODULE ${sources})
  nitfkit_configure(${target})
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME gdal_NITFKIT LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  target_include_directories(${target} SYSTEM PRIVATE ${headers})
  target_include_directories(${target} PRIVATE ../src)
  target_link_libraries(${target} PRIVATE nitfkit::nitf ${NITFKIT_FMT} ${library})
  target_link_options(${target} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/plugin.map)
endfunction()
nitfkit_plugin(gdal_NITFKIT gdalplugins ${NITFKIT_GDAL_HEADERS} ${NITFKIT_GDAL_LIBRARY})

set(NITFKIT_OTHER_GDAL "" CACHE PATH "The prefix of a second GDAL, for the target gdal_NITFKIT_other")
if(NITFKIT_OTHER_GDAL)
  # The program that loads it has that GDAL already.
  nitfkit_plugin(gdal_NITFKIT_other gdalplugins-other ${NITFKIT_OTHER_GDAL}/include "")
  set_target_properties(gdal_NITFKIT_other PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)
endif()
install(TARGETS gdal_NITFKIT DESTINATION ${NITFKIT_INSTALL_GDALDIR} COMPONENT gdal)
