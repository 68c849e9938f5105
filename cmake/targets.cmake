# Settings shared by every target of the project.
function(nitfkit_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON UNITY_BUILD_MODE GROUP
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/support/include ${PROJECT_SOURCE_DIR}/libj2k/internal)
  # Fused multiply-adds would make results depend on the instruction set.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -fno-semantic-interposition -ffunction-sections -fdata-sections
    -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${NITFKIT_WERROR}>:-Werror>)
  # A tool loads only the libraries it uses, so that it starts in milliseconds.
  target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections)
endfunction()

# Every .cpp file under the given folders. A unity build, which the presets use because it is three times faster,
# compiles each folder as one unit, apart from files that set up an instruction set or a library for themselves.
function(nitfkit_sources result)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${patterns})
  foreach(file ${files})
    file(STRINGS ${file} stands_alone LIMIT_COUNT 1 REGEX "foreach_target|NITFKIT_BEGIN_|FMT_HEADER_ONLY|CATCH_CONFIG_RUNNER")
    if(NOT stands_alone AND NOT file MATCHES "(avx[0-9]*|neon)\\.cpp$")
      cmake_path(GET file PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Each shared library adds to the time a program takes to start, so programs take a library's archive if it has one.
# Shared objects cannot: the archives are not position-independent.
function(nitfkit_link_quickest target name)
  find_library(NITFKIT_${name} ${name} REQUIRED)
  set_property(GLOBAL APPEND PROPERTY NITFKIT_LINKED ${name})  # For pkg-config.
  find_library(NITFKIT_${name}_ARCHIVE NAMES lib${name}.a ${name} REQUIRED)
  target_link_libraries(${target} PRIVATE
    $<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${NITFKIT_${name}_ARCHIVE},${NITFKIT_${name}}>)
endfunction()
