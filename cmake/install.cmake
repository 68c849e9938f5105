# Installing, and the Debian package. The Python packages are installed by libnitf/python/CMakeLists.txt.
include(CMakePackageConfigHelpers)

set(libraries j2k)
if(NITFKIT_NITF)
  list(APPEND libraries nitf)
endif()
install(TARGETS ${libraries} EXPORT nitfkit)
foreach(library ${libraries})
  install(DIRECTORY lib${library}/include/ TYPE INCLUDE REGEX /j2k/error.hpp$ EXCLUDE)
endforeach()
install(FILES support/include/support/error.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/j2k)
if(TARGET nitfkit_c)
  install(TARGETS nitfkit_c EXPORT nitfkit)
  install(FILES libnitf/c/nitfkit.h TYPE INCLUDE)
endif()
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
install(FILES README.md CHANGELOG.md TYPE DOC OPTIONAL)

# find_package(nitfkit)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/nitfkit)
install(EXPORT nitfkit NAMESPACE nitfkit:: FILE nitfkit-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(nitfkit-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/nitfkit-config.cmake ${PROJECT_BINARY_DIR}/nitfkit-config-version.cmake DESTINATION ${package_folder})

# pkg-config. The libraries are archives, so what they link goes in Libs.
set(pc_prefix ${CMAKE_INSTALL_PREFIX})
cmake_path(RELATIVE_PATH pc_prefix BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_LIBDIR BASE_DIRECTORY "\${prefix}" OUTPUT_VARIABLE pc_libdir)
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_INCLUDEDIR BASE_DIRECTORY "\${prefix}" OUTPUT_VARIABLE pc_includedir)
get_property(linked GLOBAL PROPERTY NITFKIT_LINKED)
list(REMOVE_DUPLICATES linked)
list(REVERSE libraries)
set(pc_libraries ${libraries} ${linked} fmt ${CMAKE_DL_LIBS})
list(JOIN pc_libraries " -l" pc_libraries)
configure_file(cmake/nitfkit.pc.in nitfkit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/nitfkit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NITFKIT_NITF AND NITFKIT_APPS)
  get_directory_property(tools DIRECTORY apps DEFINITION tools)
  install(TARGETS ${tools})
  # Made from each tool's --help while installing, so they cannot go stale.
  find_program(NITFKIT_PYTHON3 python3 HINTS /usr/bin)
  if(NITFKIT_PYTHON3 AND NOT CMAKE_CROSSCOMPILING)
    if(NITFKIT_PYTHON)
      list(APPEND tools nitf-ingest nitf-search)
    endif()
    list(JOIN tools " " tools)
    install(CODE "execute_process(COMMAND \"${NITFKIT_PYTHON3}\" \"${PROJECT_SOURCE_DIR}/scripts/make_manuals.py\"
      \"${PROJECT_BINARY_DIR}/bin\" \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\" \"${CMAKE_INSTALL_MANDIR}\"
      \"${CMAKE_INSTALL_DATADIR}\" ${tools} OUTPUT_VARIABLE made OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
      list(APPEND CMAKE_INSTALL_MANIFEST_FILES \${made})")
  endif()
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The nitfkit maintainers" CACHE STRING "The Maintainer field of the package")
set(CPACK_PACKAGE_DESCRIPTION "Tools, C++ libraries and a Python module that inspect, validate, chip, reduce,
decode, encode and catalogue NITF, NSIF and JPEG 2000 imagery.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
get_property(python GLOBAL PROPERTY NITFKIT_PYTHON_DEPENDS)
set(depends ${python}
  # Loaded with dlopen, so dpkg-shlibdeps cannot see them; and the font of CGM text and labels.
  libbz2-1.0 libcairo2 "libcurl4 | libcurl4t64" libgeotiff5 liblcms2-2 liblzma5 libproj25 libtiff6 libzstd1 proj-data
  "fonts-liberation2 | fonts-liberation"
  # What a program needs to link the archives.
  libfmt-dev libgeographiclib-dev libjpeg-dev libpng-dev libpugixml-dev zlib1g-dev)
# The plugin is a package of its own, so that the tools do not bring GDAL with them.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_NAME nitfkit)
set(CPACK_DEBIAN_GDAL_PACKAGE_NAME nitfkit-gdal)
set(CPACK_DEBIAN_GDAL_DESCRIPTION "The GDAL driver NITFKIT, for JPEG 2000 in NITF, NSIF and JP2.")
list(JOIN depends ", " CPACK_DEBIAN_UNSPECIFIED_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_GDAL_PACKAGE_DEPENDS "libgeotiff5, libproj25, libtiff6")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, python3-distributed")
if(python)
  set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/debian/postinst ${PROJECT_SOURCE_DIR}/cmake/debian/prerm)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
endif()
include(CPack)
