find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)
# Linked statically: each shared library adds to the time a tool takes to start.
find_library(NITFKIT_PROGRAM_OPTIONS NAMES libboost_program_options.a boost_program_options REQUIRED)

nitfkit_sources(sources common)
add_library(apps_common STATIC ${sources})
nitfkit_configure(apps_common)
set_source_files_properties(common/fmt_runtime.cpp PROPERTIES COMPILE_OPTIONS "-O1;-fno-inline")
target_include_directories(apps_common PUBLIC . ${PROJECT_SOURCE_DIR}/libnitf/src)
target_link_libraries(apps_common PUBLIC nitfkit::nitf ${NITFKIT_FMT} PRIVATE spdlog::spdlog_header_only ${NITFKIT_PROGRAM_OPTIONS})
if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES sanitize)
  target_link_options(apps_common INTERFACE -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL)
endif()

# Each folder named nitf-* is one tool.
file(GLOB tools CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} nitf-*)
foreach(tool ${tools})
  nitfkit_sources(sources ${tool})
  add_executable(${tool} ${sources})
  nitfkit_configure(${tool})
  target_link_libraries(${tool} PRIVATE apps_common)
endforeach()
add_custom_target(tools DEPENDS ${tools})
