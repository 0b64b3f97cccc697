file(GLOB_RECURSE sober_sources CONFIGURE_DEPENDS sober/*.cpp)
add_library(sober STATIC ${sober_sources})
add_library(sober::sober ALIAS sober)

# The library itself sees only today's headers.
target_include_directories(sober PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
  INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/released> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_features(sober PUBLIC cxx_std_20)
# Products go to OpenBLAS. Threads are ours alone (core/parallel.hpp), so results do not depend on their number.
target_compile_definitions(sober PUBLIC EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
# Hot loops live in BLAS and in core/simd.cpp; elsewhere -O3 only slows the build.
target_compile_options(sober PRIVATE $<$<CONFIG:Release>:-O2> -fno-math-errno)
target_link_libraries(sober
  PUBLIC Eigen3::Eigen PkgConfig::OpenBLAS
  PRIVATE OpenMP::OpenMP_CXX Boost::boost fmt::fmt PkgConfig::LAPACKE PkgConfig::NLopt PkgConfig::Highway
          PkgConfig::Utf8proc nlohmann_json::nlohmann_json PkgConfig::YamlCpp ZLIB::ZLIB
          PkgConfig::LibZip PkgConfig::Expat PkgConfig::XlsxWriter)
set_source_files_properties(sober/core/build_info.cpp PROPERTIES COMPILE_DEFINITIONS SOBER_VERSION="${PROJECT_VERSION}")
set_source_files_properties(sober/config/search_paths.cpp PROPERTIES
  COMPILE_DEFINITIONS SOBER_CHECKOUT="${PROJECT_SOURCE_DIR}")
if(NOT SOBER_AVX512)
  file(GLOB vector_sources sober/core/simd*.cpp)
  set_source_files_properties(${vector_sources} PROPERTIES COMPILE_DEFINITIONS SOBER_WITHOUT_AVX512)
endif()

target_link_libraries(sober PRIVATE ${LIBSVM_LIBRARY} ${RDKIT_LIBRARIES})
if(NOT LIBSVM_HEADER_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
  target_include_directories(sober SYSTEM PRIVATE ${LIBSVM_HEADER_DIR})
endif()
if(RDKIT_LIBRARIES)
  set_source_files_properties(sober/chem/morgan.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_DEFINITIONS SOBER_WITH_RDKIT COMPILE_OPTIONS "-isystem${RDKIT_INCLUDE_DIR}")
endif()
