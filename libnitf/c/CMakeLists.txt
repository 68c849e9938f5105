# libnitfkit.so.1, which exports the functions of nitfkit.h and nothing else.
find_package(fmt REQUIRED)
add_library(nitfkit_c SHARED nitfkit.cpp)
add_library(nitfkit::c ALIAS nitfkit_c)
nitfkit_configure(nitfkit_c)
set_target_properties(nitfkit_c PROPERTIES OUTPUT_NAME nitfkit EXPORT_NAME c VERSION ${PROJECT_VERSION} SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/nitfkit.map)
target_include_directories(nitfkit_c
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}> PRIVATE ../src)
target_link_libraries(nitfkit_c PRIVATE nitfkit::nitf ${NITFKIT_FMT})
target_link_options(nitfkit_c PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/nitfkit.map)
