find_package(doctest REQUIRED)

# Tests spend their time in the library, so they are compiled for a quick build.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC sober::sober doctest::doctest nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# Debian's matplotlib belongs to Debian's Python, which need not be the first on the PATH.
find_program(SOBER_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME scripts COMMAND ${SOBER_PYTHON} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/scripts -p *_test.py)
set_tests_properties(scripts PROPERTIES ENVIRONMENT SOBER_PROGRAM=${PROJECT_BINARY_DIR}/sober-run)

# Against a real Slurm on loopback; skipped without one, unless SOBER_REQUIRE_SLURM is set.
add_test(NAME slurm COMMAND ${SOBER_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/slurm/slurm_test.py $<TARGET_FILE:sober-run>)
set_tests_properties(slurm PROPERTIES SKIP_RETURN_CODE 77)

# One program a folder: tests/gp/*_test.cpp becomes gp_tests, and the CTest entry gp.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  set(sources ${test_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support)
  add_test(NAME ${folder} COMMAND ${folder}_tests)
endforeach()

# Where support/program.cpp finds the real binary and the shipped configs.
set_source_files_properties(support/program.cpp PROPERTIES COMPILE_DEFINITIONS
  "SOBER_PROGRAM=\"${PROJECT_BINARY_DIR}/sober-run\";SOBER_CHECKOUT=\"${PROJECT_SOURCE_DIR}\"")
add_dependencies(program_tests sober-run)
add_dependencies(inference_tests sober-run)

add_test(NAME package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/package_test.sh ${PROJECT_BINARY_DIR})
add_test(NAME released COMMAND ${SOBER_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/released/released_test.py ${PROJECT_BINARY_DIR})
set_tests_properties(package released PROPERTIES SKIP_RETURN_CODE 77 DISABLED ${SOBER_SANITIZE})
