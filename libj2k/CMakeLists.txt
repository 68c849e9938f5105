find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(Threads REQUIRED)

nitfkit_sources(sources src ${PROJECT_SOURCE_DIR}/support/src)
add_library(j2k STATIC ${sources})
add_library(nitfkit::j2k ALIAS j2k)
# The tsan preset optimises only the kernels: for the rest, that would take longer than the tests do.
if(NITFKIT_KERNEL_FLAGS)
  list(FILTER sources INCLUDE REGEX "/(block|transform)/.*(avx|scalar|portable|kernels|reference)")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS ${NITFKIT_KERNEL_FLAGS})
endif()
nitfkit_configure(j2k)
target_include_directories(j2k
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src)
# Only Highway's headers are used; see transform/dispatch.hpp.
target_include_directories(j2k SYSTEM PRIVATE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(j2k PRIVATE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_COMPILE_DEFINITIONS>)
target_link_libraries(j2k PRIVATE ${NITFKIT_FMT} Threads::Threads ${CMAKE_DL_LIBS})
