find_package(fmt REQUIRED)

nitfkit_sources(sources src)
add_library(nitf STATIC ${sources})
add_library(nitfkit::nitf ALIAS nitf)
nitfkit_configure(nitf)
target_include_directories(nitf
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src)
target_link_libraries(nitf PUBLIC nitfkit::j2k PRIVATE ${NITFKIT_FMT})
set_source_files_properties(src/version.cpp PROPERTIES COMPILE_DEFINITIONS NITFKIT_VERSION="${PROJECT_VERSION}")

# Only the headers of Boost.Iostreams are used, under another name: see src/input/iostreams/private_boost.hpp.
find_path(NITFKIT_BOOST_HEADERS boost/iostreams/stream_buffer.hpp REQUIRED)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/renamed)
file(CREATE_LINK ${NITFKIT_BOOST_HEADERS}/boost ${CMAKE_CURRENT_BINARY_DIR}/renamed/nitfkit_private SYMBOLIC)
target_include_directories(nitf SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/renamed)

# libtiff, libgeotiff, PROJ, libcurl, libbz2, liblzma and libzstd are loaded on first use and need only their headers.
find_path(NITFKIT_GEOTIFF_HEADERS geo_normalize.h PATH_SUFFIXES geotiff libgeotiff REQUIRED)
target_include_directories(nitf SYSTEM PRIVATE ${NITFKIT_GEOTIFF_HEADERS})
foreach(library png z pugixml GeographicLib jpeg)
  nitfkit_link_quickest(nitf ${library})
endforeach()

# The TRE and DES definitions are compiled in, so the library needs no data files.
set(tre_folder ${CMAKE_CURRENT_SOURCE_DIR}/src/tre/definitions)
file(GLOB tre_definitions CONFIGURE_DEPENDS ${tre_folder}/*.xml)
add_custom_command(OUTPUT built_in_tres.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${tre_folder} -DOUTPUT=built_in_tres.cpp -P ${PROJECT_SOURCE_DIR}/cmake/embed_tres.cmake
  DEPENDS ${tre_definitions} ${PROJECT_SOURCE_DIR}/cmake/embed_tres.cmake
  VERBATIM)
target_sources(nitf PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/built_in_tres.cpp)

find_package(nlohmann_json REQUIRED)
# conda-forge's iconv.h hides that of the C library.
find_library(NITFKIT_iconv iconv)
if(NITFKIT_iconv)
  nitfkit_link_quickest(nitf iconv)
endif()
target_link_libraries(nitf PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# Cairo and Little CMS are loaded on first use and need only their headers. GCC vectorises these row loops only at -O3.
set_source_files_properties(src/formats/row_packer.cpp src/formats/plain_readers.cpp
  src/render/composition.cpp src/render/rows.cpp src/render/values.cpp src/render/view.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
