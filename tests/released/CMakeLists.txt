# A project of its own, which released_test.py builds against an installation.
cmake_minimum_required(VERSION 3.22)
project(uses_released_sober LANGUAGES CXX)

find_package(sober ${RELEASE} REQUIRED)
add_executable(ask_and_tell ${RELEASE}/ask_and_tell.cpp)
target_link_libraries(ask_and_tell PRIVATE sober::sober)

file(GLOB units ${UNITS}/*.cpp)
add_library(headers OBJECT ${units})
target_link_libraries(headers PRIVATE sober::sober)
# Otherwise nearly all of the time goes on these, once for each header.
target_precompile_headers(headers PRIVATE <Eigen/Core> <filesystem> <functional> <map> <memory> <random>)
