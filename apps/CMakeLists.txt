find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)

file(GLOB program_sources CONFIGURE_DEPENDS sober-run/*.cpp)
add_executable(sober-run ${program_sources})
# Nothing here is hot, and CLI11 is slow to optimise.
target_compile_options(sober-run PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(sober-run PRIVATE sober::sober CLI11::CLI11 fmt::fmt spdlog::spdlog)
set_target_properties(sober-run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
