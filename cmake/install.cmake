include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The program finds its data in ../share/sober, so an installation can be moved.
set(shared share/sober)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/sober)

install(TARGETS sober-run RUNTIME DESTINATION bin)
install(TARGETS sober EXPORT sober-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
sober_install_headers(${PROJECT_SOURCE_DIR}/lib/sober ${PROJECT_BINARY_DIR}/released/sober
                      sober.hpp ${released_headers})
install(DIRECTORY configs benchmarks_data examples scripts DESTINATION ${shared} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE PATTERN results EXCLUDE PATTERN CMakeLists.txt EXCLUDE
        # These need the sources.
        REGEX "scripts/((build|test|quickstart|lint|package|sanitize|benchmark|check_portability)\\.sh|check_layers\\.py)$" EXCLUDE)
install(FILES README.md LICENSE DESTINATION share/doc/sober-run)
install(DIRECTORY docs DESTINATION share/doc/sober-run)

install(EXPORT sober-targets NAMESPACE sober:: DESTINATION ${package})
write_basic_package_version_file(sober-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/sober-config.cmake cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/sober-config-version.cmake
        DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME sober-run)
set(CPACK_PACKAGE_CONTACT "The sober-run authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What the scripts need is recommended, and what linking the library needs is suggested.
foreach(level_and_pattern IN ITEMS "RECOMMENDS;^[^#].* (plot|fetch)$" "SUGGESTS;^(lib|nlohmann|zlib|pkgconf).* build$")
  list(POP_FRONT level_and_pattern level)
  file(STRINGS scripts/packages.txt packages REGEX "${level_and_pattern}")
  list(TRANSFORM packages REPLACE " .*" "")
  list(JOIN packages ", " CPACK_DEBIAN_PACKAGE_${level})
endforeach()
include(CPack)
