cmake_minimum_required(VERSION 3.22)
project(sober VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "Large-batch Bayesian optimisation and quadrature")

find_package(doctest QUIET)
option(SOBER_BUILD_TESTS "Build the tests" ${doctest_FOUND})
option(SOBER_AVX512 "Include the vector code for AVX-512, which is used only where the processor has it" ON)
option(SOBER_WERROR "Treat compiler warnings as errors" OFF)
set(SOBER_RDKIT AUTO CACHE STRING "Read SMILES through RDKit: ON, OFF, or AUTO for if it is found")
option(SOBER_SANITIZE "Build with address and undefined-behaviour sanitizers, and the fuzzers (clang)" OFF)
option(SOBER_UNITY "Compile each folder as one unit: a quicker full build, a slower rebuild" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${SOBER_WERROR}>:-Werror>)

if(SOBER_SANITIZE)
  # Without NDEBUG, Eigen checks every index too.
  set(CMAKE_CXX_FLAGS_RELEASE -O1)
  add_compile_options(-gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined -fno-sanitize-recover=all
    -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitizer_exceptions.txt)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/dependencies.cmake)
include(cmake/released_headers.cmake)
sober_write_released_headers(${PROJECT_SOURCE_DIR}/lib/sober ${PROJECT_BINARY_DIR}/released/sober released_headers)
add_subdirectory(lib)
add_subdirectory(apps)
add_subdirectory(benchmarks EXCLUDE_FROM_ALL)

if(SOBER_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
endif()

if(SOBER_SANITIZE)
  target_compile_options(sober PRIVATE -O1 -fsanitize=fuzzer-no-link
    -fsanitize-coverage-allowlist=${PROJECT_SOURCE_DIR}/fuzz/covered.txt)
endif()
add_subdirectory(fuzz EXCLUDE_FROM_ALL)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()

if(SOBER_UNITY)
  include(cmake/unity.cmake)
  sober_enable_unity("${PROJECT_SOURCE_DIR}")
endif()
